//! Cheapest hitting sets: a local search and, if the system is small enough, an exact search take
//! turns.

use fastrand::Rng;

use super::hitting::Hitting;
use super::weighting::Weighting;
use crate::lists::Lists;
use crate::search::structure::meter::Meter;

const TURN: u64 = 10_000;

/// A cost, and the elements that have it.
type Solution = (i128, Vec<u32>);

pub struct SetCover {
    local: Weighting,
    exact: Option<Hitting>,
    /// The work of the local search, the work up to which it is worth a try, and all work.
    searched: u64,
    patience: u64,
    spent: u64,
}

impl SetCover {
    pub fn new(sets: Lists<u32>, costs: Vec<i128>) -> Self {
        let (exact, patience) = (Hitting::new(&sets, &costs), 200 * costs.len() as u64);
        let local = Weighting::new(sets, costs, std::iter::empty());
        Self { local, exact, searched: 0, patience, spent: 0 }
    }

    /// The best solution that it finds below `limit`, and a cost below which there is none.
    pub fn improve(
        &mut self,
        mut limit: i128,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> (Option<Solution>, i128) {
        let mut best = None;
        while !meter.is_spent() {
            let before = meter.spent();
            let is_locals_turn = self.searched <= self.patience + self.spent / 10;
            let found = meter.slice(TURN, |meter| match &mut self.exact {
                Some(exact) if !is_locals_turn => exact.improve(limit, meter),
                _ => {
                    self.searched += TURN;
                    let found = self.local.improve(limit, random, meter)?;
                    self.patience = self.patience.max(2 * self.searched);
                    Some(found)
                }
            });
            self.spent += meter.spent() - before;
            if let Some(found) = found {
                limit = found.0;
                best = Some(found);
            }
            if self.exact.as_ref().is_some_and(Hitting::is_exhausted) {
                return (best, limit);
            }
        }
        (best, 0)
    }

    pub fn share(&self) -> f32 {
        match self.exact {
            Some(_) => 2.0,
            None if self.searched < self.patience => 0.5,
            None => 0.1,
        }
    }
}
