//! Finds models of a [`Formula`].
//!
//! The formula is normalised, and then engines take turns on it: specialists for the structure that
//! it has, and provers that run a SAT solver. They meet on a board of the best model and bound.

mod board;
mod circuit;
mod encode;
pub mod export;
mod halt;
mod linear;
pub mod normalise;
mod optimize;
mod oracle;
mod parts;
mod prover;
mod sat;
mod schedule;
mod session;
mod specialist;
pub mod structure;
#[cfg(test)]
mod tests;

pub use session::Session;
pub use specialist::{Finding, Specialist};

use std::sync::Arc;

use crate::control::{Control, Stopped};
use crate::error::Error;
use crate::formula::{Formula, Lit, Model};
use board::Board;
use circuit::Circuit;
use halt::Halt;
use schedule::Seat;

/// Each thread holds a copy of the clauses.
const MOST_THREADS: usize = 256;

/// How a search ended.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// A model, proved least in cost if there are objectives. It is right on every variable.
    Best(Model),
    /// Stopped early, with the best model so far and a cost that no model ranks below.
    Unproved { model: Model, bound: Vec<i128> },
    /// No model exists in which these assumptions hold.
    Impossible(Vec<Lit>),
    /// Stopped early with no model.
    Unknown,
}

/// Finds one best model, with every technique that `control` allows.
pub fn solve(formula: &Formula, control: &Control) -> Result<Verdict, Error> {
    let Ok((normal, renaming)) = normalise::normalise(formula, &[], control) else {
        return Ok(Verdict::Unknown);
    };
    let board = Board::new(Arc::new(normal), Some(control));
    Halt::split(search(&board, control))?;
    board.verdict(|model| renaming.lift(formula, model))
}

/// Works on the board's formula, which is in normal form, until it is decided.
fn search(board: &Board, control: &Control) -> Result<(), Halt> {
    let formula = &board.formula;
    control.count("variables", formula.variables as u64 - 1);
    control.count("clauses", formula.clauses.len() as u64);
    if !control.settings.command.is_empty() {
        return schedule::run(prover::provers(formula, 1, control), 1, board, control);
    }
    if formula.is_refuted() {
        board.refute(Vec::new());
        return Ok(());
    }
    let mut seats = specialised(formula, control);
    seats.extend(parts::engines(formula, control));
    let threads = control.settings.threads.clamp(1, MOST_THREADS);
    seats.extend(prover::provers(formula, threads, control));
    schedule::run(seats, threads, board, control)
}

/// The engines that suit a formula in normal form, other than the provers.
fn specialised(formula: &Formula, control: &Control) -> Vec<Seat> {
    let specialists = structure::specialists(formula, control).into_iter();
    let mut seats: Vec<Seat> = specialists.map(|own| Seat::new(Box::new(own), 0)).collect();
    seats.extend(Circuit::recognize(formula, control).map(|own| Seat::new(Box::new(own), 0)));
    if seats.is_empty() { linear::engines(formula, control) } else { seats }
}

/// Asks `control` on every few thousandth step of a loop.
#[inline]
fn poll(step: usize, control: &Control) -> Result<(), Stopped> {
    if step % 4096 == 4095 { control.check() } else { Ok(()) }
}
