//! Finds models of a [`Formula`].

pub mod normalise;
mod specialist;
pub mod structure;

pub use specialist::{Finding, Specialist};

use crate::control::{Control, Stopped};
use crate::error::Error;
use crate::formula::{Formula, Lit, Model};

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
    unimplemented!()
}

/// A formula kept open for many questions. It loses no model, so it uses no symmetry. It is `Send`.
pub struct Session {}

impl Session {
    /// Later calls may mention only the variables of `kept`, constants, and fresh variables.
    /// Returns `None` if stopped.
    pub fn open(
        formula: std::sync::Arc<Formula>,
        kept: &[Lit],
        control: &Control,
    ) -> Result<Option<Self>, Error> {
        unimplemented!()
    }

    /// A new free variable. Models need not cover it.
    pub fn fresh(&mut self) -> Lit {
        unimplemented!()
    }

    /// The clause may hold constants and repeated variables.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        unimplemented!()
    }

    /// Any model under the assumptions, as `Best`, whatever it costs.
    pub fn satisfy(&mut self, assumptions: &[Lit], control: &Control) -> Result<Verdict, Error> {
        unimplemented!()
    }

    /// A least-cost model under the assumptions. Leaves the set of models as it was.
    pub fn optimize(&mut self, assumptions: &[Lit], control: &Control) -> Result<Verdict, Error> {
        unimplemented!()
    }

    /// Finds a least-cost model and, if it returns `Best`, rules out all models that cost more.
    /// Comes before any added clause, so the optimum may be found by [`solve`].
    pub fn keep_optimal(&mut self, control: &Control) -> Result<Verdict, Error> {
        unimplemented!()
    }
}

/// Asks `control` on every few thousandth step of a loop.
#[inline]
fn poll(step: usize, control: &Control) -> Result<(), Stopped> {
    if step % 4096 == 4095 { control.check() } else { Ok(()) }
}
