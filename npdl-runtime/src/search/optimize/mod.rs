//! Minimizes ranked objectives on one SAT solver, one objective after another.

mod cores;
mod descent;
mod softs;

pub use descent::ladder_limit;

use super::Halt;
use super::board::Board;
use super::oracle::Oracle;
use super::sat::Reply;
use crate::control::Control;
use crate::formula::Lit;
use crate::technique::Technique;
use cores::Cores;
use descent::Descent;
use softs::Softs;

/// The effort spent on cores before an objective is held to an optimum that was proved otherwise.
/// Cores give a far better encoding of that limit than a sum does.
const CATCHING_UP: u64 = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    Cores,
    Descent,
}

impl Strategy {
    /// The strategy that usually proves an optimum first, of those allowed.
    pub fn preferred(control: &Control) -> Self {
        // An outside solver tells no cores.
        let has_cores = control.settings.command.is_empty() && control.allows(Technique::Cores);
        if has_cores { Self::Cores } else { Self::Descent }
    }
}

/// After an error or a stop it must not be used again; its oracle may be.
#[derive(Default)]
pub struct Minimizer {
    /// The objectives before this one are held to their optima.
    level: usize,
    cores: Option<Cores>,
    descent: Option<Descent>,
}

impl Minimizer {
    /// Works until the board is decided, or for about `effort`.
    pub fn work(
        &mut self,
        strategy: Strategy,
        oracle: &mut Oracle,
        board: &Board,
        effort: u64,
        control: &Control,
    ) -> Result<(), Halt> {
        let until = oracle.spent().saturating_add(effort);
        if board.best_cost().is_none() {
            find_model(oracle, board, &[], effort, control)?;
        }
        while oracle.spent() < until
            && let Some(gap) = board.gap()
        {
            let best = board.best_cost().unwrap_or_default();
            self.hold_optima(&best[..gap.level], oracle, board, control)?;
            if strategy == Strategy::Descent || oracle.formula.objectives[gap.level].is_ladder {
                let descent =
                    self.descent.get_or_insert_with(|| Descent::new(gap.level, oracle, control));
                descent.work(oracle, board, until, control)?;
            } else {
                let cores = self.take_cores(oracle, control)?;
                self.cores.insert(cores).work(oracle, board, until, control)?;
            }
        }
        Ok(())
    }

    fn take_cores(&mut self, oracle: &mut Oracle, control: &Control) -> Result<Cores, Halt> {
        self.cores.take().map_or_else(|| Cores::new(self.level, oracle, control), Ok)
    }

    /// Holds the first objectives to their proved `optima`.
    pub fn hold_optima(
        &mut self,
        optima: &[i128],
        oracle: &mut Oracle,
        board: &Board,
        control: &Control,
    ) -> Result<(), Halt> {
        let formula = oracle.formula.clone();
        while let Some(&optimum) = optima.get(self.level) {
            let objective = &formula.objectives[self.level];
            if objective.is_ladder {
                oracle.hold(ladder_limit(objective, optimum).0);
            } else if Strategy::preferred(control) == Strategy::Cores {
                let mut cores = self.take_cores(oracle, control)?;
                let until = oracle.spent() + CATCHING_UP + 200 * formula.literals() as u64;
                while cores.softs.low < optimum
                    && cores.step(optimum, oracle, board, until, control)?
                {}
                cores.softs.limit(optimum, oracle, control)?;
            } else {
                Softs::new(objective).limit(optimum, oracle, control)?;
            }
            *self = Self { level: self.level + 1, ..Self::default() };
        }
        Ok(())
    }
}

/// Puts a model under the assumptions on the board, or the assumptions to blame for there being none.
pub fn find_model(
    oracle: &mut Oracle,
    board: &Board,
    assumptions: &[Lit],
    effort: u64,
    control: &Control,
) -> Result<(), Halt> {
    match oracle.solve(assumptions, effort, control)? {
        Reply::Model(model) => drop(board.offer(model)?),
        Reply::Core(core) => board.refute(core),
        Reply::Undecided => {}
    }
    Ok(())
}
