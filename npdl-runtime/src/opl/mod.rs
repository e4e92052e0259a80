//! A program and its input as an OPL model and data file, and a solver's solution read back.
//!
//! `written` reads the rules, `simplify` leaves only what OPL can say, and `values` and `sorts`
//! find what each variable ranges over. `statements` and the modules below it write the model.

mod constraint;
mod expression;
mod model;
mod names;
mod notes;
mod problem;
mod scope;
mod script;
mod simplify;
mod solution;
mod sorts;
mod statements;
mod syntax;
mod values;
mod written;

pub use notes::Notes;
pub use solution::{is_solution, read_solution};

use crate::ask::{Assumed, Outcome, Solver};
use crate::error::Error;
use crate::program::Program;
use crate::run::AnyRun;
use model::Model;
use problem::{Kind, Problem};

/// A problem in the modelling language OPL.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Opl {
    /// The rules, for a `.mod` file.
    pub model: String,
    /// The rows and numbers, for a `.dat` file.
    pub data: String,
}

/// The ways to write a program in OPL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OplStyle {
    /// An integer linear model. The rules that depend on no guess are evaluated into the data.
    #[default]
    Linear,
    /// The translation of the NP Datalog paper: sets of strings, logical constraints, and scripts
    /// for the rules outside the search.
    Paper,
}

pub fn emit(run: &mut AnyRun<'_>, assumed: &[Assumed], style: OplStyle) -> Result<Opl, Error> {
    let mut model = Model::new(Problem::gather(run, assumed, style)?);
    if model.is_paper() {
        model.choose_scripted();
    }
    model.write_search()?;
    if model.is_paper() {
        model.write_scripts();
    }
    for &(relation, _) in model.problem.plan.queries {
        if matches!(model.problem.relations[relation].kind, Kind::Data) {
            model.set(relation);
        }
    }
    model.finish()
}

impl<P: Program> Solver<'_, P> {
    /// The program, its input and the assumptions as OPL. The optimizer's four passes are
    /// techniques, which [`without`](Self::without) switches off.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), and if OPL cannot say a rule. The error names it.
    pub fn emit_opl(&self, style: OplStyle) -> Result<Opl, Error> {
        let (mut run, assumed) = self.start();
        emit(run.any(), &assumed, style)
    }

    /// Reads what a solver printed for the OPL of this same input, in either style. The guesses
    /// are checked against the rules. A claim that none exist, or that they are optimal, is trusted.
    ///
    /// # Errors
    ///
    /// If the text is no solution of this model, or violates a rule.
    pub fn read_opl_solution(&self, output: &str) -> Result<Outcome<P::Answer>, Error> {
        let (mut run, assumed) = self.start();
        Ok(read_solution(run.any(), &assumed, output)?.map(|solution| run.answer(&solution)))
    }
}
