//! Bisects a ladder, such as a makespan, and asks each rung as a problem of its own.
//!
//! With its rung fixed, a sum with thousands of bounds has one, so local search and the linear
//! relaxation can work on it. Rungs that prove too hard are stepped around from both sides, and tried
//! again with more effort when no other is left.

use super::{Part, unnamed_values};
use crate::control::Control;
use crate::formula::{Formula, Lit, Objective};
use crate::search::board::Board;
use crate::search::optimize::ladder_limit;
use crate::search::schedule::Engine;
use crate::search::{Halt, Verdict};
use crate::technique::Technique;

pub struct Rungs {
    /// The first objective, or a count of values that only symmetry makes a ladder.
    ladder: Objective,
    effort: u64,
    /// The lowest and the highest cost that `effort` was not enough for.
    hard: Option<(i128, i128)>,
    asked: u64,
    is_done: bool,
}

impl Rungs {
    pub fn new(ladder: Objective, copying: u64) -> Self {
        Self { ladder, effort: 500_000 + 2 * copying, hard: None, asked: 0, is_done: false }
    }

    /// A cost to ask for, from `low` up to just below `high`.
    fn target(&mut self, low: i128, high: i128) -> i128 {
        match self.hard {
            Some((_, highest)) if highest + 1 < high => {
                return low.max(highest + 1).midpoint(high - 1);
            }
            Some((lowest, _)) if low < lowest => return low.midpoint(lowest.min(high) - 1),
            Some(_) => (self.effort, self.hard) = (self.effort.saturating_mul(3), None),
            None => {}
        }
        low.midpoint(high - 1)
    }
}

impl Engine for Rungs {
    fn work(&mut self, _: u64, board: &Board, control: &Control) -> Result<u64, Halt> {
        let (ladder, low) = (self.ladder.clone(), board.bound()[0]);
        let top = ladder.offset + ladder.terms.iter().map(|term| term.0).sum::<i128>();
        let high = board.best_cost().map_or(top + 1, |best| best[0]);
        self.is_done = low >= high;
        if self.is_done {
            return Ok(0);
        }
        let target = self.target(low, high);
        let (within, next_cost) = ladder_limit(&ladder, target);
        let mut part = Formula { objectives: Vec::new(), ..Formula::clone(&board.formula) };
        let paid = ladder.terms.iter().take_while(|term| term.1 != !within).count();
        ladder.terms[paid..].iter().for_each(|term| part.clauses.push([!term.1]));
        if !board.formula.objectives[0].is_ladder {
            part.symmetries.truncate(1);
            let symmetry = part.symmetries.remove(0);
            let barred: Vec<Lit> = symmetry.rows[0][paid..].to_vec();
            part.symmetries.extend(unnamed_values(&symmetry, &barred));
        }
        let mut part = Part::new(part, control)?;
        match part.work(self.effort, control)? {
            Verdict::Best(model) => drop(board.offer(model)?),
            Verdict::Impossible(_) if target == top => board.refute(Vec::new()),
            Verdict::Impossible(_) => board.raise(vec![next_cost]),
            _ => {
                // All costs up to the next rung ask the same question.
                let costs = ladder.terms.iter().scan(ladder.offset, |cost, term| {
                    *cost += term.0;
                    Some(*cost)
                });
                let first =
                    costs.take_while(|&cost| cost <= target).last().unwrap_or(ladder.offset);
                let last = target.max(next_cost - 1);
                self.hard = Some(
                    self.hard.map_or((first, last), |hard| (hard.0.min(first), hard.1.max(last))),
                );
            }
        }
        self.asked += 1;
        control.fired(Technique::Bisection, format!("{} costs asked for", self.asked));
        Ok(part.spent)
    }

    fn share(&self, _: &Board) -> f32 {
        if self.is_done { 0.0 } else { 4.0 }
    }
}
