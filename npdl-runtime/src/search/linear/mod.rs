//! Engines that read any formula without recursion as linear inequalities.

mod branching;
mod elimination;
mod exact;
mod focused;
mod local;
mod packing;
mod relaxation;
mod repair;
mod rows;
mod simplex;
mod walk;

use rustc_hash::FxHashSet;

use super::Halt;
use super::board::Board;
use super::schedule::{Engine, Seat};
use super::structure::meter::Meter;
use crate::control::Control;
use crate::formula::Formula;
use crate::technique::Technique;
use exact::{Eliminating, Relaxing};
use local::{Focusing, Stowing, Walking};
pub use repair::Repair;
use rows::Rows;

/// In literals of the formula. Beyond these an engine is too slow to start, or to be of use.
const LARGEST_WALKED: usize = 2_000_000;
const LARGEST_EXACT: usize = 200_000;
/// The effort to make the rows, for each literal.
const PER_LITERAL: usize = 8;
/// Above every folded cost.
const NO_CUTOFF: i64 = 1 << 53;

pub fn engines(formula: &Formula, control: &Control) -> Vec<Seat> {
    let size = formula.literals();
    let mut seats = Vec::new();
    if !formula.recursions.is_empty() {
        return seats;
    }
    // The provers go first, by about the time that they take to load and solve an easy formula.
    let head_start = 500_000 + 200 * size as u64;
    let has_sums = !formula.sums.is_empty();
    let has_weights = has_sums || !formula.objectives.is_empty();
    if size < LARGEST_WALKED && control.allows(Technique::LocalSearch) {
        if !has_sums && looks_random(formula) {
            seats.push(Seat::new(Box::new(Lazy::<Focusing>::Waiting), 0));
        }
        if has_sums && formula.objectives.is_empty() {
            seats.push(Seat::new(Box::new(Lazy::<Stowing>::Waiting), 0));
        }
        let delay = if has_sums { 0 } else { head_start };
        seats.push(Seat::new(Box::new(Lazy::<Walking>::Waiting), delay));
    }
    if size < LARGEST_EXACT && control.allows(Technique::Elimination) {
        let delay = if has_weights { 300 * size as u64 } else { 4 * head_start };
        seats.push(Seat::new(Box::new(Lazy::<Eliminating>::Waiting), delay));
    }
    if size < LARGEST_EXACT && has_weights && control.allows(Technique::Relaxation) {
        let delay = if has_sums {
            0
        } else if has_many_weights(formula) {
            head_start / 4
        } else {
            2 * head_start
        };
        seats.push(Seat::new(Box::new(Lazy::<Relaxing>::Waiting), delay));
    }
    seats
}

/// Encoded problems are full of binary constraints, and random ones have hardly any.
fn looks_random(formula: &Formula) -> bool {
    let lists = formula.clauses.iter().chain(formula.conjunctions.iter());
    formula.at_most_one.is_empty()
        && 10 * lists.clone().filter(|lits| lits.len() < 3).count() < lists.count()
}

/// Each core splits off a new weight, so cores make slow progress on these.
fn has_many_weights(formula: &Formula) -> bool {
    let terms = formula.objectives.iter().flat_map(|objective| &objective.terms);
    terms.map(|term| term.0).collect::<FxHashSet<_>>().len() > 30
}

trait Method: Sized + Send {
    /// Whether it takes soft clauses of any length.
    const INLINES: bool;
    /// Whether starting heeds the meter.
    const RETRIES: bool = false;

    fn start(problem: &mut Rows, formula: &Formula, meter: &mut Meter) -> Option<Self>;

    fn work(&mut self, problem: &Rows, board: &Board, meter: &mut Meter) -> Result<(), Halt>;

    fn share(&self) -> f32;
}

/// Makes its rows only once it gets a turn.
enum Lazy<M> {
    Waiting,
    Running(Rows, M),
    Unfit,
}

impl<M: Method> Engine for Lazy<M> {
    fn work(&mut self, effort: u64, board: &Board, control: &Control) -> Result<u64, Halt> {
        let mut meter = Meter::new(effort, control);
        if let Self::Waiting = self {
            let reading = PER_LITERAL * board.formula.literals();
            meter = Meter::new(effort + reading as u64, control);
            meter.spend(reading);
            let started = Rows::new(&board.formula, M::INLINES).and_then(|mut problem| {
                let method = M::start(&mut problem, &board.formula, &mut meter)?;
                Some(Self::Running(problem, method))
            });
            // A start that ran out of effort is tried again with more.
            let may_retry = M::RETRIES && meter.is_spent();
            *self = started.unwrap_or(if may_retry { Self::Waiting } else { Self::Unfit });
        }
        if let Self::Running(problem, method) = self {
            method.work(problem, board, &mut meter)?;
        }
        Ok(meter.spent())
    }

    fn share(&self, _: &Board) -> f32 {
        match self {
            Self::Waiting => 0.1,
            Self::Running(_, method) => method.share(),
            Self::Unfit => 0.0,
        }
    }
}

/// The folded bound, and the folded cost to beat.
fn range(problem: &Rows, board: &Board) -> (i64, i64) {
    let fold = |values: Vec<i128>| problem.fold(&board.formula, &values);
    (fold(board.bound()), board.best_cost().map_or(NO_CUTOFF, fold))
}
