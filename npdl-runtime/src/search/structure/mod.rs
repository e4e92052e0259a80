//! Recognises the structure of a formula, and supplies engines and clauses that use it.

mod adjacency;
mod clique;
mod coloring;
mod cover;
pub(super) mod meter;
mod selection;
pub(super) mod sets;
mod symmetry;
#[cfg(test)]
mod tests;

use self::coloring::Coloring;
use self::cover::Cover;
use self::selection::Selection;
use super::{Finding, Specialist};
use crate::control::Control;
use crate::formula::Formula;
use crate::technique::Technique;

/// Memory matters more than a second seed above this many literals.
const TOO_LARGE_TO_COPY: usize = 2_000_000;
const MOST_COPIES: usize = 8;

/// Engines for the structure that `formula` (in normal form) has. Cheap when there is none.
///
/// Local search takes a random time, so each thread gets a copy with a seed of its own.
pub fn specialists(formula: &Formula, control: &Control) -> Vec<Box<dyn Specialist>> {
    let threads = control.settings.threads.clamp(1, MOST_COPIES);
    let copies = if threads > 1 && formula.literals() > TOO_LARGE_TO_COPY { 1 } else { threads };
    let mut control = control.clone();
    let copy = |_| {
        let specialist = recognize(formula, &control);
        control.settings.seed = fastrand::Rng::with_seed(control.settings.seed).u64(..);
        specialist
    };
    (0..copies).map_while(copy).collect()
}

fn recognize(formula: &Formula, control: &Control) -> Option<Box<dyn Specialist>> {
    if let Some(coloring) = Coloring::recognize(formula, control) {
        return Some(Box::new(coloring));
    }
    control.check().ok()?;
    if let Some(cover) = Cover::recognize(formula, control) {
        return Some(Box::new(cover));
    }
    control.check().ok()?;
    Some(Box::new(Selection::recognize(formula, control)?))
}

/// Changes `formula` (in normal form) so that it loses models, but keeps one of least cost.
/// Called only when the CDCL solver is needed, before it is loaded; the result is normalised again.
pub fn strengthen(formula: &mut Formula, control: &Control) {
    // Each could drop the very models that the other keeps.
    let is_cover = control.allows(Technique::Cover) && cover::simplify(formula, control);
    if !is_cover && control.allows(Technique::Symmetry) && !control.is_stopped() {
        symmetry::break_symmetry(formula, control);
    }
}
