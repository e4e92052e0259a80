//! The interface of an engine that solves some formulas without the CDCL solver.

use crate::control::Control;
use crate::formula::Model;

pub trait Specialist: Send {
    /// Resumes for about `effort` units (one is roughly 10 ns of work), given the best cost known.
    fn work(&mut self, effort: u64, best: Option<&[i128]>, control: &Control) -> Finding;

    /// The share of the effort it deserves now, where the CDCL solver has 1.0. Zero when it has
    /// given up.
    fn share(&self) -> f32;
}

/// What one slice of work found.
#[derive(Default)]
pub struct Finding {
    /// Only its free variables need be set.
    pub model: Option<Model>,
    /// No model ranks below this cost.
    pub bound: Option<Vec<i128>>,
    pub impossible: bool,
}
