//! The local searches as engines, each with the share of the effort that its luck earns.

use fastrand::Rng;

use super::focused::Focused;
use super::packing::Packing;
use super::rows::Rows;
use super::walk::Walk;
use super::{Method, range};
use crate::formula::{Formula, Model};
use crate::search::Halt;
use crate::search::board::Board;
use crate::search::structure::meter::Meter;
use crate::technique::Technique;

pub struct Walking {
    walk: Walk,
    random: Rng,
    spent: u64,
    /// What it had spent when it last found a better model.
    lucky_at: Option<u64>,
}

impl Method for Walking {
    const INLINES: bool = true;

    fn start(problem: &mut Rows, _: &Formula, meter: &mut Meter) -> Option<Self> {
        let walk = Walk::new(problem, Model::new(problem.variables()));
        Some(Self {
            walk,
            random: Rng::with_seed(meter.control.settings.seed),
            spent: 0,
            lucky_at: None,
        })
    }

    fn work(&mut self, problem: &Rows, board: &Board, meter: &mut Meter) -> Result<(), Halt> {
        let (floor, cutoff) = range(problem, board);
        let found = self.walk.run(problem, floor, cutoff, &mut self.random, meter);
        self.spent += meter.spent();
        if let Some(model) = found {
            board.offer(model)?;
            self.lucky_at = Some(self.spent);
            meter.control.fired(Technique::LocalSearch, "found a model");
        }
        Ok(())
    }

    fn share(&self) -> f32 {
        if self.lucky_at.is_some_and(|spent| self.spent < 3 * spent) { 0.3 } else { 0.08 }
    }
}

pub struct Focusing {
    search: Focused,
    random: Rng,
    spent: u64,
    clauses: usize,
}

impl Method for Focusing {
    const INLINES: bool = true;

    fn start(problem: &mut Rows, _: &Formula, meter: &mut Meter) -> Option<Self> {
        let mut random = Rng::with_seed(meter.control.settings.seed);
        Some(Self {
            search: Focused::new(problem, &mut random),
            random,
            spent: 0,
            clauses: problem.len(),
        })
    }

    fn work(&mut self, problem: &Rows, board: &Board, meter: &mut Meter) -> Result<(), Halt> {
        if let Some(assignment) = self.search.run(problem, &mut self.random, meter)
            && board.propose(assignment)?
        {
            meter.control.fired(Technique::LocalSearch, "found a model");
        }
        self.spent += meter.spent();
        Ok(())
    }

    /// If a model exists, it is usually found soon; on a large formula nothing else has a chance.
    fn share(&self) -> f32 {
        let is_close = self.search.fewest_broken <= 3 + self.clauses / 200;
        let is_early = self.spent < 5_000 * self.clauses as u64;
        match (is_close, is_early || self.clauses > 3_000) {
            (true, true) => 6.0,
            (true, false) => 0.3,
            (false, _) if self.spent < 200 * self.clauses as u64 => 2.0,
            (false, _) => 0.02,
        }
    }
}

pub struct Stowing {
    packing: Packing,
    random: Rng,
    is_done: bool,
}

impl Method for Stowing {
    const INLINES: bool = true;

    fn start(problem: &mut Rows, _: &Formula, meter: &mut Meter) -> Option<Self> {
        let mut random = Rng::with_seed(meter.control.settings.seed);
        Some(Self { packing: Packing::new(problem, &mut random, meter)?, random, is_done: false })
    }

    fn work(&mut self, problem: &Rows, board: &Board, meter: &mut Meter) -> Result<(), Halt> {
        if self.packing.is_overloaded() {
            board.refute(Vec::new());
        } else if let Some(assignment) =
            self.packing.run(problem.variables(), &mut self.random, meter)
        {
            self.is_done = true;
            if board.propose(assignment)? {
                meter.control.fired(Technique::LocalSearch, "found a packing");
            }
        }
        Ok(())
    }

    fn share(&self) -> f32 {
        if self.is_done { 0.0 } else { 3.0 }
    }
}
