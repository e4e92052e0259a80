//! The engines that run a SAT solver: the only ones that can decide every formula.

use std::sync::{Arc, Mutex, PoisonError};

use super::board::Board;
use super::normalise::normalise;
use super::optimize::{Minimizer, Strategy};
use super::oracle::{Oracle, Variant};
use super::sat::Tuning;
use super::schedule::{Engine, Seat};
use super::{Halt, structure};
use crate::control::Control;
use crate::formula::Formula;
use crate::technique::Technique;

/// The effort to encode and load one literal of a formula.
const PER_LITERAL: u64 = 20;
/// Memory matters more than a second opinion above this many literals.
const TOO_LARGE_TO_COPY: usize = 20_000_000;
/// A sum of more terms than this takes much memory and hardly propagates.
const TOO_MANY_TO_SUM: usize = 50_000;

/// The strengthened formula and its view of the board, made by the first prover that needs them.
type Stage = Arc<Mutex<Option<(Arc<Formula>, Board)>>>;

struct Prover {
    stage: Stage,
    number: usize,
    variant: Variant,
    strategy: Strategy,
    share: f32,
    /// Whether it starts anew, in another variable order, with every slice.
    restarts: bool,
    running: Option<(Oracle, Minimizer)>,
    /// How many batches of shared clauses it has read.
    read: usize,
}

/// At least one prover for each thread.
pub fn provers(formula: &Formula, threads: usize, control: &Control) -> Vec<Seat> {
    let stage = Stage::default();
    let loading = PER_LITERAL * formula.literals() as u64;
    let mut seeds = fastrand::Rng::with_seed(control.settings.seed);
    let preferred = Strategy::preferred(control);
    let mut seats = Vec::new();
    let mut seat = |strategy, tuning, share, restarts, delay| {
        let number = seats.len();
        let seed = if number == 0 { control.settings.seed } else { seeds.u64(1..) };
        let variant = Variant { seed, tuning, shares: threads > 1 };
        let (stage, running) = (stage.clone(), None);
        let prover = Prover { stage, number, variant, strategy, share, restarts, running, read: 0 };
        seats.push(Seat::new(Box::new(prover), delay + loading));
    };
    seat(preferred, Tuning::Default, 1.0, false, 50_000);
    let has_room = control.settings.command.is_empty() && formula.literals() < TOO_LARGE_TO_COPY;
    let has_sum = formula.objectives.iter().any(|objective| !objective.is_ladder);
    let terms: usize = formula.objectives.iter().map(|objective| objective.terms.len()).sum();
    let descends = has_room && has_sum && terms < TOO_MANY_TO_SUM && preferred == Strategy::Cores;
    if descends {
        seat(Strategy::Descent, Tuning::Default, 0.4, false, 3_000_000 + 5 * loading);
    }
    for extra in 1 + usize::from(descends)..threads {
        let tuning = [Tuning::Unsatisfiable, Tuning::Satisfiable, Tuning::Default][extra % 3];
        let strategy =
            if extra % 2 == 0 || terms >= TOO_MANY_TO_SUM { preferred } else { Strategy::Descent };
        seat(strategy, tuning, 1.0, false, 1_000_000);
    }
    if has_room && control.allows(Technique::Reordering) {
        seat(preferred, Tuning::Satisfiable, 0.3, true, 10_000_000 + 10 * loading);
    }
    seats
}

impl Prover {
    fn stage(&self, board: &Board, control: &Control) -> Result<(Arc<Formula>, Board), Halt> {
        let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(stage) = &*stage {
            return Ok(stage.clone());
        }
        control.check()?;
        let size = |own: &Formula| (own.variables, own.clauses.len(), own.literals());
        let mut formula = Formula::clone(&board.formula);
        structure::strengthen(&mut formula, control);
        let made = if size(&formula) == size(&board.formula) {
            (board.formula.clone(), board.clone())
        } else {
            let (formula, renaming) = normalise(&formula, &[], control)?;
            (Arc::new(formula), board.through(renaming))
        };
        Ok(stage.insert(made).clone())
    }
}

impl Engine for Prover {
    fn work(&mut self, mut effort: u64, board: &Board, control: &Control) -> Result<u64, Halt> {
        let (formula, board) = self.stage(board, control)?;
        if self.restarts {
            effort = 3 * effort + 10 * PER_LITERAL * formula.literals() as u64;
            self.variant.seed = fastrand::Rng::with_seed(self.variant.seed).u64(1..);
            self.read = 0;
            control.fired(Technique::Reordering, "tried other variable orders");
        }
        let (mut oracle, mut minimizer) = match self.running.take() {
            Some(running) => running,
            None => (Oracle::new(formula, self.variant, control)?, Minimizer::default()),
        };
        let before = oracle.spent();
        if self.variant.shares {
            // Every prover keeps every optimal model, so its learnt clauses are safe for the others.
            let learnt = oracle.solver.take_learnt();
            for batch in board.swap_learnt(self.number, learnt, &mut self.read) {
                control.count("shared clauses", batch.len() as u64);
                batch.iter().for_each(|clause| oracle.encoder.cnf.add(clause));
            }
        }
        if self.restarts {
            super::optimize::find_model(&mut oracle, &board, &[], effort, control)?;
            return Ok(oracle.spent());
        }
        minimizer.work(self.strategy, &mut oracle, &board, effort, control)?;
        let spent = oracle.spent() - before;
        self.running = Some((oracle, minimizer));
        Ok(spent)
    }

    fn is_essential(&self) -> bool {
        self.number == 0
    }

    fn share(&self, board: &Board) -> f32 {
        if self.restarts && board.best_cost().is_some() { 0.0 } else { self.share }
    }
}
