//! A formula kept open in one SAT solver for many questions.
//!
//! That is fastest for easy questions. A hard one is also put to a search of its own, with its
//! assumptions as facts, where the other engines can work on it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::board::Board;
use super::linear::Repair;
use super::normalise::{Renaming, clean_clause, normalise};
use super::optimize::{Minimizer, Strategy, find_model};
use super::oracle::{Oracle, Variant};
use super::parts::{Part, unnamed_values};
use super::{Halt, Verdict, search};
use crate::control::Control;
use crate::error::Error;
use crate::formula::{Formula, Lit, Model};
use crate::lists::Lists;

/// The effort that the open solver gets first: a base, and more for each literal.
const FIRST_SLICE: u64 = 3_000_000;
const PER_LITERAL: u64 = 200;
const LARGEST_HANDICAP: u64 = 64;
const MOST_STRETCHES: usize = 64;

/// A formula kept open for many questions. It loses no model, and it is `Send`.
pub struct Session {
    original: Arc<Formula>,
    renaming: Renaming,
    oracle: Oracle,
    /// The clauses added so far, renamed.
    added: Lists<Lit>,
    /// The least cost under no assumptions, once it is known.
    optimum: Option<Vec<i128>>,
    /// Whether models that cost more than `optimum` are ruled out.
    keeps_optimal: bool,
    /// A model found before, which may answer the next question too.
    witness: Option<Model>,
    repair: Repair,
    pub(super) first_slice: u64,
    /// Divides the open solver's effort. It grows while questions prove too hard for it.
    handicap: u64,
    pub(super) narrowed_to: usize,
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
            Ok(Self {
                original: formula,
                renaming,
                first_slice: FIRST_SLICE + PER_LITERAL * normal.literals() as u64,
                oracle: Oracle::new(Arc::new(normal), variant, control)?,
                added: Lists::default(),
                optimum: None,
                keeps_optimal: false,
                witness: None,
                repair: Repair::default(),
                handicap: 1,
                narrowed_to: MOST_STRETCHES,
            })
        };
        Halt::split(open())
    }

    /// A new free variable. Models need not cover it.
    pub fn fresh(&mut self) -> Lit {
        self.renaming.push(self.oracle.encoder.cnf.fresh())
    }

    /// The clause may hold constants and repeated variables.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        let mut clause = self.renamed(clause);
        if clean_clause(&mut clause) {
            self.witness = None;
            self.oracle.encoder.add_clause(&clause);
            self.added.push(clause);
        }
    }

    /// Any model under the assumptions, as `Best`, whatever it costs.
    pub fn satisfy(&mut self, assumptions: &[Lit], control: &Control) -> Result<Verdict, Error> {
        let board = Board::new(self.oracle.formula.clone(), None);
        let outcome = self.answer(&self.renamed(assumptions), false, &board, control);
        Ok(match self.conclude(outcome, assumptions, &board)? {
            Verdict::Unproved { model, .. } => Verdict::Best(model),
            verdict => verdict,
        })
    }

    /// A least-cost model under the assumptions. Leaves the set of models as it was.
    pub fn optimize(&mut self, assumptions: &[Lit], control: &Control) -> Result<Verdict, Error> {
        let board = Board::new(self.oracle.formula.clone(), Some(control));
        let outcome = self.answer(&self.renamed(assumptions), true, &board, control);
        if assumptions.is_empty() && board.is_decided() && !self.keeps_optimal {
            self.optimum = board.best_cost();
        }
        self.conclude(outcome, assumptions, &board)
    }

    /// Finds a least-cost model and, if it returns `Best`, rules out all models that cost more.
    /// Comes before any added clause, so the optimum may be found as [`solve`](super::solve) does.
    pub fn keep_optimal(&mut self, control: &Control) -> Result<Verdict, Error> {
        let board = Board::new(self.oracle.formula.clone(), Some(control));
        let outcome = search(&board, control).and_then(|()| self.hold_optimum(&board, control));
        Ok(match self.conclude(outcome, &[], &board)? {
            Verdict::Best(model) if !self.keeps_optimal => {
                Verdict::Unproved { bound: self.original.cost(&model), model }
            }
            verdict => verdict,
        })
    }

    fn hold_optimum(&mut self, board: &Board, control: &Control) -> Result<(), Halt> {
        let Some(optimum) = board.best_cost().filter(|_| board.is_decided()) else { return Ok(()) };
        // They become clauses only when all are known, so that a stop rules nothing out.
        self.oracle.premises = Some(Vec::new());
        Minimizer::default().hold_optima(&optimum, &mut self.oracle, board, control)?;
        for lit in self.oracle.premises.take().unwrap_or_default() {
            self.oracle.hold(lit);
        }
        (self.optimum, self.keeps_optimal, self.witness) = (Some(optimum), true, None);
        Ok(())
    }

    fn renamed(&self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().map(|&lit| self.renaming.of(lit)).collect()
    }

    /// Puts a model on the board, a best one if `minimizes`, or the assumptions to blame.
    fn answer(
        &mut self,
        assumptions: &[Lit],
        minimizes: bool,
        board: &Board,
        control: &Control,
    ) -> Result<(), Halt> {
        control.check()?;
        self.optimum.iter().for_each(|optimum| board.raise(optimum.clone()));
        let holds = |model: &Model, lit: &Lit| {
            lit.variable() < board.formula.variables && model.holds(*lit)
        };
        if let Some(witness) =
            self.witness.as_ref().filter(|model| assumptions.iter().all(|lit| holds(model, lit)))
        {
            board.offer(witness.clone())?;
        } else if let Some(witness) = &self.witness
            && self.added.is_empty()
            && board.formula.objectives.is_empty()
            && control.settings.command.is_empty()
            && let Some(model) = self.repair.near(&board.formula, witness, assumptions, control)
        {
            board.offer(model)?;
        }
        let is_answered = || board.is_decided() || (!minimizes && board.best_cost().is_some());
        let (mut slice, mut minimizer, mut part) = (self.first_slice, None, None);
        while !is_answered() {
            let effort = slice / self.handicap + 1;
            if board.best_cost().is_none() {
                find_model(&mut self.oracle, board, assumptions, effort, control)?;
            }
            if minimizes && board.gap().is_some() {
                self.oracle.premises.get_or_insert_with(|| assumptions.to_vec());
                let minimizer: &mut Minimizer = minimizer.get_or_insert_default();
                minimizer.work(
                    Strategy::preferred(control),
                    &mut self.oracle,
                    board,
                    effort,
                    control,
                )?;
            }
            if is_answered() {
                self.handicap = self.handicap.div_ceil(2);
            } else if control.settings.command.is_empty() {
                let part = match &mut part {
                    Some(part) => part,
                    None => part.insert(self.part(assumptions, minimizes, control)?),
                };
                self.take_in(part.work(slice, control)?, assumptions, minimizes, board)?;
                self.narrow_blame(slice, board, control)?;
                if is_answered() {
                    self.handicap = LARGEST_HANDICAP.min(4 * self.handicap);
                }
            }
            slice = slice.saturating_mul(2);
        }
        Ok(())
    }

    /// A search of its own can only blame every assumption. If they are far more than the last
    /// time, this drops those stretches of them that another such search can do without.
    fn narrow_blame(&mut self, effort: u64, board: &Board, control: &Control) -> Result<(), Halt> {
        let Some(mut blamed) = board.blamed().filter(|blamed| blamed.len() > 2 * self.narrowed_to)
        else {
            return Ok(());
        };
        let mut stretch = blamed.len() / 2;
        while stretch * MOST_STRETCHES >= blamed.len().max(1) {
            let mut start = 0;
            while start < blamed.len() {
                let rest =
                    [&blamed[..start], blamed.get(start + stretch..).unwrap_or_default()].concat();
                if let Verdict::Impossible(_) =
                    self.part(&rest, false, control)?.work(effort, control)?
                {
                    board.refute(rest.clone());
                    blamed = rest;
                } else {
                    start += stretch;
                }
            }
            stretch /= 2;
        }
        self.narrowed_to = blamed.len().max(self.narrowed_to);
        Ok(())
    }

    /// The question as a formula. It has objectives if the answer depends on them.
    fn part(&self, assumptions: &[Lit], minimizes: bool, control: &Control) -> Result<Part, Halt> {
        let mut formula = Formula::clone(&self.oracle.formula);
        formula.variables = self.oracle.encoder.cnf.variables;
        let named = [self.added.items(), assumptions].concat();
        formula.symmetries =
            formula.symmetries.iter().filter_map(|own| unnamed_values(own, &named)).collect();
        if !minimizes && !self.keeps_optimal {
            formula.objectives.clear();
        }
        let clauses = self.added.iter().chain(assumptions.chunks(1));
        for clause in clauses.filter(|clause| *clause != [Lit::TRUE]) {
            formula.clauses.push(clause.iter().copied().filter(|&lit| lit != Lit::FALSE));
        }
        let floor = self.optimum.clone().filter(|_| !formula.objectives.is_empty());
        Ok(Part::new(formula, control)?.in_full(floor, control))
    }

    /// Copies what the search of a question has found to its board.
    fn take_in(
        &self,
        verdict: Verdict,
        assumptions: &[Lit],
        minimizes: bool,
        board: &Board,
    ) -> Result<(), Halt> {
        let (bound, model) = match verdict {
            Verdict::Best(model) => (board.formula.cost(&model), model),
            Verdict::Unproved { model, bound } => (bound, model),
            Verdict::Impossible(_) => {
                board.refute(assumptions.to_vec());
                return Ok(());
            }
            Verdict::Unknown => return Ok(()),
        };
        let is_ruled_out =
            |cost: &Vec<i128>| self.keeps_optimal && Some(cost) > self.optimum.as_ref();
        if is_ruled_out(&bound) {
            board.refute(assumptions.to_vec());
        } else if !is_ruled_out(&board.formula.cost(&model)) {
            board.offer(model)?;
            if minimizes {
                board.raise(bound);
            }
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
        self.oracle.premises = None;
        Halt::split(outcome)?;
        let is_optimal = |model: &Model| Some(board.formula.cost(model)) == self.optimum;
        if !self.witness.as_ref().is_some_and(is_optimal) {
            self.witness = board.best_model().or(self.witness.take());
        }
        let mut verdict = board.verdict(|model| self.renaming.lift(&self.original, model))?;
        if let Verdict::Impossible(core) = &mut verdict {
            // Of several assumptions that mean the same, one is enough.
            let mut unnamed: FxHashSet<Lit> = core.drain(..).collect();
            core.extend(assumptions.iter().filter(|&&lit| unnamed.remove(&self.renaming.of(lit))));
        }
        Ok(verdict)
    }
}
