//! Engines that search a part of the problem: the formula with some literals made true.
//!
//! A part is normalised anew, so it is smaller, and may show a structure that the whole hides.

mod neighbourhoods;
mod rungs;

use std::sync::{Arc, Mutex};

use super::board::Board;
use super::normalise::normalise;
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
    if first.is_ladder && control.allows(Technique::Bisection) {
        seats.push(Seat::new(Box::new(Rungs::new(copying)), 0));
    } else if control.allows(Technique::Neighbourhoods) {
        seats.push(Seat::new(Box::new(Neighbourhoods::new(control)), 10_000_000 + 50 * copying));
    }
    seats
}

/// Searches `part` for about `effort`, and tells what that took.
fn search(part: &Formula, effort: u64, control: &Control) -> Result<(Verdict, u64), Halt> {
    let (normal, renaming) = normalise(part, &[], control)?;
    let mut spent = PER_LITERAL * part.literals() as u64;
    if normal.is_refuted() {
        return Ok((Verdict::Impossible(Vec::new()), spent));
    }
    let mut alone = control.clone();
    alone.settings.threads = 1;
    let board = Board::new(Arc::new(normal), None);
    let mut seats = specialised(&board.formula, &alone);
    seats.extend(prover::provers(&board.formula, 1, &alone));
    spent += schedule::serve(&Mutex::new(seats), effort, u64::MAX, &board, &alone)?;
    Ok((board.verdict(|model| renaming.lift(part, model))?, spent))
}
