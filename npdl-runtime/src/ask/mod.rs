//! The ways to ask. Each works on a run without types; `solver` and `what_if` put the types back.

pub mod conflict;
pub mod derivation;
pub mod instance;
pub mod listing;
mod outcome;
pub mod plans;
pub mod solve;
mod solver;
mod what_if;

pub use conflict::Conflict;
pub use derivation::{Derivation, Origin, Step};
pub use instance::{Instance, write_grouped};
pub use outcome::Outcome;
pub use plans::Checked;
pub use solver::{Answers, Assumption, Solver};
pub use what_if::WhatIf;

/// A row, and whether it is assumed to hold.
pub type Assumed = (crate::program::Fact, bool);
