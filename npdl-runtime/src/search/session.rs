//! A formula kept open in one SAT solver for many questions.

use std::sync::Arc;

use super::board::Board;
use super::normalise::{Renaming, normalise};
use super::optimize::{Minimizer, Strategy, find_model};
use super::oracle::{Oracle, Variant};
use super::{Halt, Verdict, search};
use crate::control::Control;
use crate::error::Error;
use crate::formula::{Formula, Lit};

/// The effort that cores get before a search from above joins in.
const FIRST_SLICE: u64 = 10_000_000;

/// A formula kept open for many questions. It loses no model, so it uses no symmetry. It is `Send`.
pub struct Session {
    original: Arc<Formula>,
    renaming: Renaming,
    oracle: Oracle,
}

static_assertions::assert_impl_all!(Session: Send);

impl Session {
    /// Later calls may mention only the variables of `kept`, constants, and fresh variables.
    /// Returns `None` if stopped.
    pub fn open(
        formula: Arc<Formula>,
        kept: &[Lit],
        control: &Control,
    ) -> Result<Option<Self>, Error> {
        let open = || {
            let (normal, renaming) = normalise(&formula, kept, control)?;
            let variant = Variant { seed: control.settings.seed, ..Variant::default() };
            let mut oracle = Oracle::new(Arc::new(normal), variant, control)?;
            oracle.premises = Some(Vec::new());
            Ok(Self { original: formula, renaming, oracle })
        };
        Halt::split(open())
    }

    /// A new free variable. Models need not cover it.
    pub fn fresh(&mut self) -> Lit {
        self.renaming.push(self.oracle.encoder.cnf.fresh())
    }

    /// The clause may hold constants and repeated variables.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        let clause = self.renamed(clause);
        self.oracle.encoder.add_clause(&clause);
    }

    /// Any model under the assumptions, as `Best`, whatever it costs.
    pub fn satisfy(&mut self, assumptions: &[Lit], control: &Control) -> Result<Verdict, Error> {
        let board = Board::new(self.oracle.formula.clone(), None);
        let outcome = self.find_model(assumptions, &board, control);
        Ok(match self.conclude(outcome, assumptions, &board)? {
            Verdict::Unproved { model, .. } => Verdict::Best(model),
            verdict => verdict,
        })
    }

    /// A least-cost model under the assumptions. Leaves the set of models as it was.
    pub fn optimize(&mut self, assumptions: &[Lit], control: &Control) -> Result<Verdict, Error> {
        let board = Board::new(self.oracle.formula.clone(), Some(control));
        let outcome = self.minimize(assumptions, &board, control);
        self.conclude(outcome, assumptions, &board)
    }

    /// Finds a least-cost model and, if it returns `Best`, rules out all models that cost more.
    /// Comes before any added clause, so the optimum may be found as [`solve`](super::solve) does.
    pub fn keep_optimal(&mut self, control: &Control) -> Result<Verdict, Error> {
        let board = Board::new(self.oracle.formula.clone(), Some(control));
        let mut outcome = search(&board, control);
        let mut is_held = false;
        if outcome.is_ok()
            && board.is_decided()
            && let Some(optima) = board.best_cost()
        {
            outcome = Minimizer::default().hold_optima(&optima, &mut self.oracle, &board, control);
            is_held = outcome.is_ok();
        }
        if is_held {
            for lit in self.oracle.premises.replace(Vec::new()).unwrap_or_default() {
                self.oracle.encoder.add_clause(&[lit]);
            }
        }
        Ok(match self.conclude(outcome, &[], &board)? {
            Verdict::Best(model) if !is_held => {
                Verdict::Unproved { bound: self.original.cost(&model), model }
            }
            verdict => verdict,
        })
    }

    fn renamed(&self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().map(|&lit| self.renaming.of(lit)).collect()
    }

    fn find_model(
        &mut self,
        assumptions: &[Lit],
        board: &Board,
        control: &Control,
    ) -> Result<(), Halt> {
        let assumptions = self.renamed(assumptions);
        find_model(&mut self.oracle, board, &assumptions, u64::MAX, control)
    }

    fn minimize(
        &mut self,
        assumptions: &[Lit],
        board: &Board,
        control: &Control,
    ) -> Result<(), Halt> {
        self.find_model(assumptions, board, control)?;
        self.oracle.premises = Some(self.renamed(assumptions));
        let mut minimizer = Minimizer::default();
        let mut slice = FIRST_SLICE + 200 * self.oracle.formula.literals() as u64;
        while !board.is_decided() {
            minimizer.work(
                Strategy::preferred(control),
                &mut self.oracle,
                board,
                slice,
                control,
            )?;
            minimizer.work(Strategy::Descent, &mut self.oracle, board, slice / 2, control)?;
            slice = slice.saturating_mul(2);
        }
        Ok(())
    }

    /// Ends a question, and puts its outcome in the terms of the original formula.
    fn conclude(
        &mut self,
        outcome: Result<(), Halt>,
        assumptions: &[Lit],
        board: &Board,
    ) -> Result<Verdict, Error> {
        self.oracle.premises = Some(Vec::new());
        Halt::split(outcome)?;
        let mut verdict = board.verdict(|model| self.renaming.lift(&self.original, model))?;
        if let Verdict::Impossible(core) = &mut verdict {
            // Of several assumptions that mean the same, one is enough.
            let mut unnamed: rustc_hash::FxHashSet<Lit> = core.drain(..).collect();
            core.extend(assumptions.iter().filter(|&&lit| unnamed.remove(&self.renaming.of(lit))));
        }
        Ok(verdict)
    }
}
