//! The SAT solvers: CaDiCaL, or an outside program.

mod cadical;
#[cfg(feature = "files")]
mod outside;
#[cfg(feature = "files")]
mod process;

pub use self::cadical::{Cadical, Steering, Tuning};
#[cfg(feature = "files")]
pub use outside::Outside;

use super::Halt;
use super::encode::Cnf;
use crate::control::Control;
use crate::formula::{Lit, Model};
use crate::lists::Lists;

pub enum Reply {
    /// The values of the formula's own variables.
    Model(Model),
    /// Assumptions that cannot all hold.
    Core(Vec<Lit>),
    /// The effort ran out.
    Undecided,
}

pub trait Sat: Send {
    /// Takes the new clauses of `cnf` and solves, for about `effort` units of 10 ns.
    fn solve(
        &mut self,
        cnf: &mut Cnf,
        assumptions: &[Lit],
        effort: u64,
        control: &Control,
    ) -> Result<Reply, Halt>;

    /// The effort of all calls so far, estimated without the clock.
    fn spent(&self) -> u64;

    /// The short clauses learnt since the last call, if the solver was asked to keep them.
    fn take_learnt(&mut self) -> Lists<Lit> {
        Lists::default()
    }
}
