//! Lowers one objective by asking for a model below the best.
//!
//! The step doubles after a success, halves the gap after a refutation, and shrinks when the solver
//! cannot tell. A ladder is bounded by one of its own literals; any other objective by a sum.

use crate::control::Control;
use crate::formula::{Lit, Objective};
use crate::search::Halt;
use crate::search::board::{Board, Gap};
use crate::search::encode::Sum;
use crate::search::normalise::common_divisor;
use crate::search::oracle::Oracle;
use crate::search::sat::Reply;

pub struct Descent {
    level: usize,
    step: i128,
    /// Every cost is the offset plus a multiple of this.
    grain: i128,
    /// The encoded objective, and the highest limit that it was planned for.
    sum: Option<(Sum, i128)>,
}

impl Descent {
    pub fn new(level: usize, oracle: &Oracle, control: &Control) -> Self {
        let objective = &oracle.formula.objectives[level];
        let bisects = objective.is_ladder || !control.settings.command.is_empty();
        let step = if bisects { i128::MAX } else { 1 };
        Self { level, step, grain: common_divisor(&objective.terms), sum: None }
    }

    /// Works until the objective's optimum is proved, or the oracle has spent `until`.
    pub fn work(
        &mut self,
        oracle: &mut Oracle,
        board: &Board,
        until: u64,
        control: &Control,
    ) -> Result<(), Halt> {
        let formula = oracle.formula.clone();
        let objective = &formula.objectives[self.level];
        while oracle.spent() < until
            && let Some(gap) = board.gap().filter(|gap| gap.level == self.level)
        {
            self.step = self.step.min((gap.high - gap.low + 1) / 2);
            let target = gap.high - self.step;
            let (within, next_cost) = self.at_most(objective, target, gap, oracle, control)?;
            let effort = until.saturating_sub(oracle.spent());
            let is_bold = self.step > self.grain;
            match oracle.solve(&[within], if is_bold { effort / 2 } else { effort }, control)? {
                Reply::Model(model) => {
                    board.offer(model)?;
                    self.step *= 2;
                }
                Reply::Core(_) => {
                    board.raise_level(self.level, next_cost);
                    self.step = i128::MAX;
                }
                Reply::Undecided => self.step = (self.step / 4).max(1),
            }
        }
        Ok(())
    }

    /// A literal that keeps the cost to `target`, and the least cost that may lie above it.
    fn at_most(
        &mut self,
        objective: &Objective,
        target: i128,
        gap: Gap,
        oracle: &mut Oracle,
        control: &Control,
    ) -> Result<(Lit, i128), Halt> {
        if objective.is_ladder {
            return Ok(ladder_limit(objective, target));
        }
        let (limit, highest) = (target - objective.offset, gap.high - 1 - objective.offset);
        // Under a much lower limit a stronger encoding may fit.
        let usable = |(sum, planned): &(Sum, i128)| sum.propagates() || highest > planned / 2;
        let (sum, _) = match self.sum.take().filter(usable) {
            Some(sum) => self.sum.insert(sum),
            None => {
                let sum = oracle.sum(
                    &objective.terms,
                    limit.min(gap.low - objective.offset)..=highest,
                    control,
                )?;
                self.sum.insert((sum, highest))
            }
        };
        let within = sum.at_most(limit, &mut oracle.encoder.cnf, control)?;
        Ok((within, objective.offset + (limit.div_euclid(self.grain) + 1).max(0) * self.grain))
    }
}

/// The literal that keeps a ladder to `target`, and the cost if it is false.
pub fn ladder_limit(objective: &Objective, target: i128) -> (Lit, i128) {
    let mut cost = objective.offset;
    if cost > target {
        return (Lit::FALSE, cost);
    }
    for &(weight, lit) in &objective.terms {
        cost += weight;
        if cost > target {
            return (!lit, cost);
        }
    }
    (Lit::TRUE, cost)
}
