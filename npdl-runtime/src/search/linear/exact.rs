//! Elimination and branch and bound as engines.

use super::branching::Branching;
use super::elimination::Elimination;
use super::rows::Rows;
use super::{Method, NO_CUTOFF, has_many_weights, range};
use crate::formula::Formula;
use crate::search::Halt;
use crate::search::board::Board;
use crate::search::structure::meter::Meter;
use crate::technique::Technique;

pub struct Eliminating(Elimination);

impl Method for Eliminating {
    const INLINES: bool = true;

    const RETRIES: bool = true;

    fn start(problem: &mut Rows, _: &Formula, meter: &mut Meter) -> Option<Self> {
        Elimination::plan(problem, meter).map(Self)
    }

    fn work(&mut self, problem: &Rows, board: &Board, meter: &mut Meter) -> Result<(), Halt> {
        match self.0.run(problem, meter) {
            Some(Some((model, cost))) => {
                board.offer(model)?;
                board.raise(problem.unfold(&board.formula, cost));
            }
            Some(None) => board.refute(Vec::new()),
            None => return Ok(()),
        }
        meter
            .control
            .fired(Technique::Elimination, format!("{} variables", problem.variables() - 1));
        Ok(())
    }

    fn share(&self) -> f32 {
        if self.0.effort < 1_000_000 { 20.0 } else { 2.0 }
    }
}

pub struct Relaxing {
    branching: Branching,
    share: f32,
}

impl Method for Relaxing {
    const INLINES: bool = false;

    fn start(problem: &mut Rows, formula: &Formula, _: &mut Meter) -> Option<Self> {
        problem.link_capacities(formula);
        let share = if formula.sums.is_empty() && !has_many_weights(formula) { 0.3 } else { 3.0 };
        Some(Self { branching: Branching::new(problem), share })
    }

    fn work(&mut self, problem: &Rows, board: &Board, meter: &mut Meter) -> Result<(), Halt> {
        let (floor, mut cutoff) = range(problem, board);
        while let Some((model, cost)) = self.branching.run(problem, cutoff, meter) {
            board.offer(model)?;
            cutoff = cost;
        }
        let bound = self.branching.bound().map_or(cutoff, |bound| bound.min(cutoff));
        if bound == NO_CUTOFF {
            board.refute(Vec::new());
        } else {
            board.raise(problem.unfold(&board.formula, bound));
        }
        // It earns its share while nothing else has proved more than it has.
        self.share = match self.branching.nodes {
            0 => (0.9 * self.share).max(0.1),
            _ if bound >= floor && bound > 0 => {
                if cutoff - bound > 2 {
                    4.0
                } else {
                    0.5
                }
            }
            _ => 0.05,
        };
        meter.control.fired(Technique::Relaxation, format!("{} nodes", self.branching.nodes));
        Ok(())
    }

    fn share(&self) -> f32 {
        self.share
    }
}
