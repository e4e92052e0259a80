//! Recognises the structure of a formula, and supplies engines and clauses that use it.

mod adjacency;
mod clique;
mod coloring;
mod cover;
mod meter;
mod selection;
mod sets;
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

/// Engines for the structure that `formula` (in normal form) has. Cheap when there is none.
pub fn specialists(formula: &Formula, control: &Control) -> Vec<Box<dyn Specialist>> {
    if let Some(coloring) = Coloring::recognize(formula, control) {
        vec![Box::new(coloring)]
    } else if let Some(cover) = Cover::recognize(formula, control) {
        vec![Box::new(cover)]
    } else if let Some(selection) = Selection::recognize(formula, control) {
        vec![Box::new(selection)]
    } else {
        Vec::new()
    }
}

/// Changes `formula` (in normal form) so that it loses models, but keeps one of least cost.
/// Called only when the CDCL solver is needed, before it is loaded; the result is normalised again.
pub fn strengthen(formula: &mut Formula, control: &Control) {
    // Each could drop the very models that the other keeps.
    if control.allows(Technique::Symmetry) && symmetry::break_symmetry(formula, control) {
        return;
    }
    if control.allows(Technique::Cover) {
        cover::simplify(formula, control);
    }
}
