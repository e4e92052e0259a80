//! Engines that search a part of the problem: the formula with some literals made true.
//!
//! A part is normalised anew, so it is smaller, and may show a structure that the whole hides.

mod neighbourhoods;
mod rungs;
mod symmetry;

pub use symmetry::unnamed_values;

use std::sync::{Arc, Mutex};

use super::board::Board;
use super::normalise::{Renaming, normalise};
use super::schedule::{self, Seat};
use super::{Halt, Verdict, prover, specialised};
use crate::control::Control;
use crate::formula::Formula;
use crate::technique::Technique;
use neighbourhoods::Neighbourhoods;
use rungs::Rungs;

/// The effort to copy and normalise one literal.
const PER_LITERAL: u64 = 10;
/// In literals. Each part begins as a copy of the formula.
const LARGEST: usize = 4_000_000;

pub fn engines(formula: &Formula, control: &Control) -> Vec<Seat> {
    let copying = PER_LITERAL * formula.literals() as u64;
    let mut seats = Vec::new();
    let Some(first) = formula.objectives.first().filter(|_| formula.literals() < LARGEST) else {
        return seats;
    };
    // Without sums a count of values is a colouring, which has engines of its own.
    let counts = !formula.sums.is_empty() && control.allows(Technique::Symmetry);
    let ladder = first
        .is_ladder
        .then(|| first.clone())
        .or_else(|| counts.then(|| symmetry::count_of_values(formula))?);
    if let Some(ladder) = ladder.filter(|_| control.allows(Technique::Bisection)) {
        seats.push(Seat::new(Box::new(Rungs::new(ladder, copying)), 0));
    } else if control.allows(Technique::Neighbourhoods) {
        seats.push(Seat::new(Box::new(Neighbourhoods::new(control)), 10_000_000 + 50 * copying));
    }
    seats
}

/// A search of its own, on one thread, that can be paused.
pub struct Part {
    formula: Formula,
    renaming: Renaming,
    board: Board,
    seats: Mutex<Vec<Seat>>,
    pub spent: u64,
}

impl Part {
    pub fn new(formula: Formula, control: &Control) -> Result<Self, Halt> {
        let (normal, renaming) = normalise(&formula, &[], control)?;
        let board = Board::new(Arc::new(normal), None);
        let mut seats = Vec::new();
        if board.formula.is_refuted() {
            board.refute(Vec::new());
        } else {
            let mut alone = control.clone();
            alone.settings.threads = 1;
            seats = specialised(&board.formula, &alone);
            seats.extend(prover::provers(&board.formula, 1, &alone));
        }
        let spent = PER_LITERAL * formula.literals() as u64;
        Ok(Self { formula, renaming, board, seats: Mutex::new(seats), spent })
    }

    /// Lets it search parts of its own, and tells it a cost that no model ranks below.
    pub fn in_full(mut self, floor: Option<Vec<i128>>, control: &Control) -> Self {
        floor.into_iter().for_each(|floor| self.board.raise(floor));
        if let Ok(seats) = self.seats.get_mut() {
            seats.extend(engines(&self.board.formula, control));
        }
        self
    }

    /// Resumes for about `effort`, or until it is stopped.
    pub fn work(&mut self, effort: u64, control: &Control) -> Result<Verdict, Halt> {
        let spent = schedule::serve(&self.seats, effort, u64::MAX, &self.board, control);
        self.spent += Halt::split(spent)?.unwrap_or(0);
        Ok(self.board.verdict(|model| self.renaming.lift(&self.formula, model))?)
    }
}
