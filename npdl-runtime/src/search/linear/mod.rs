//! Engines that read any formula without recursion as linear inequalities.

mod branching;
mod elimination;
mod focused;
mod relaxation;
mod rows;
mod simplex;
mod walk;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::Halt;
use super::board::Board;
use super::schedule::{Engine, Seat};
use super::structure::meter::Meter;
use crate::control::Control;
use crate::formula::{Formula, Model};
use crate::technique::Technique;
use branching::Branching;
use elimination::Elimination;
use focused::Focused;
use rows::Rows;
use walk::Walk;

/// In literals of the formula. Beyond these an engine is too slow to start, or to be of use.
const LARGEST_WALKED: usize = 4_000_000;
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

struct Walking {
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

struct Focusing {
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

struct Eliminating(Elimination);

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

struct Relaxing {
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
