//! Recognises the structure of a formula, and supplies engines and clauses that use it.

use super::Specialist;
use crate::control::Control;
use crate::formula::Formula;

/// Engines for the structure that `formula` (in normal form) has. Cheap when there is none.
pub fn specialists(_formula: &Formula, _control: &Control) -> Vec<Box<dyn Specialist>> {
    Vec::new()
}

/// Adds clauses (and fresh variables) that keep at least one least-cost model.
/// Called only when the CDCL solver is needed, before it is loaded; the result is normalised again.
pub fn strengthen(_formula: &mut Formula, _control: &Control) {}
