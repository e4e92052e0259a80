//! The builder for calls with limits and options.

use std::ffi::OsString;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::listing::{Listing, Quantifier, consequences};
use super::{
    Assumed, Checked, Conflict, Derivation, Outcome, WhatIf, conflict, derivation, plans, solve,
};
use crate::control::{Cancel, Control, Progress, Settings};
use crate::error::Error;
use crate::program::{Fact, Program, Typed};
use crate::run::{Run, Solution};
use crate::stats::Stats;
use crate::technique::Technique;

/// That a row holds, or that it does not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumption<R> {
    /// A row of any relation.
    pub row: R,
    /// Whether it is assumed to hold.
    pub holds: bool,
}

impl<R> Assumption<R> {
    /// Assumes that the row holds.
    pub fn holds(row: impl Into<R>) -> Self {
        Self { row: row.into(), holds: true }
    }

    /// Assumes that the row does not hold.
    pub fn fails(row: impl Into<R>) -> Self {
        Self { row: row.into(), holds: false }
    }
}

/// Asks a program with limits and options. A program's `solver()` method makes one.
///
/// Every call starts afresh, with its own time limit.
#[must_use]
pub struct Solver<'p, P: Program> {
    pub(super) program: &'p P,
    pub(super) settings: Settings,
    assumptions: Vec<Assumption<P::Row>>,
    last_call: Mutex<Option<Control>>,
}

pub type TypedRun<'p, P> = Run<Typed<'p, P>>;

impl<P: Program> TypedRun<'_, P> {
    pub fn answer(&mut self, solution: &Solution) -> P::Answer {
        P::answer(&mut self.rules.pools, &solution.tables, &solution.cost)
    }

    pub fn fact(&mut self, row: &P::Row) -> Fact {
        P::encode(&mut self.rules.pools, row)
    }

    pub fn assumed(&mut self, assumptions: &[Assumption<P::Row>]) -> Vec<Assumed> {
        assumptions
            .iter()
            .map(|assumption| (self.fact(&assumption.row), assumption.holds))
            .collect()
    }
}

impl<'p, P: Program> Solver<'p, P> {
    /// A solver with no time limit, the default size limit, one thread and seed 0.
    pub fn new(program: &'p P) -> Self {
        Self {
            program,
            settings: Settings::default(),
            assumptions: Vec::new(),
            last_call: Mutex::new(None),
        }
    }

    /// Stops a call after this long, in whichever phase.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit);
        self
    }

    /// Fails a call whose rules store more than this many values and literals.
    /// The default is 200,000,000, and the most is 4,000,000,000.
    pub fn size_limit(mut self, limit: u64) -> Self {
        self.settings.size_limit = limit.min(crate::control::LARGEST_SIZE_LIMIT);
        self
    }

    /// Stops a call when the handle is cancelled.
    pub fn cancel(mut self, handle: Cancel) -> Self {
        self.settings.cancel = handle;
        self
    }

    /// Searches on this many threads. With more than one, equally good answers may vary by run.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads.max(1);
        self
    }

    /// Varies the search. On one thread, the same input and seed give the same answer.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Calls back at each new phase, better answer and better bound.
    pub fn progress(mut self, callback: impl FnMut(&Progress) + Send + 'static) -> Self {
        self.settings.progress = Some(Arc::new(Mutex::new(callback)));
        self
    }

    /// Switches a technique off.
    pub fn without(mut self, technique: Technique) -> Self {
        self.settings.switched_off.push(technique);
        self
    }

    /// Searches with an outside SAT solver: its program, then its arguments. It is run without a
    /// shell, gets the path of a DIMACS file as its last argument, and answers in the format of
    /// the SAT competition.
    pub fn command(mut self, words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.settings.command = words.into_iter().map(Into::into).collect();
        self
    }

    /// Considers only answers that have this row.
    pub fn assume(mut self, row: impl Into<P::Row>) -> Self {
        self.assumptions.push(Assumption::holds(row));
        self
    }

    /// Considers only answers that lack this row.
    pub fn assume_not(mut self, row: impl Into<P::Row>) -> Self {
        self.assumptions.push(Assumption::fails(row));
        self
    }

    /// What the latest call has spent.
    #[must_use]
    pub fn stats(&self) -> Stats {
        let last_call = self.last_call.lock().unwrap_or_else(PoisonError::into_inner);
        last_call.as_ref().map(Control::stats).unwrap_or_default()
    }

    pub(crate) fn start(&self) -> (TypedRun<'p, P>, Vec<Assumed>) {
        let control = Control::new(self.settings.clone());
        *self.last_call.lock().unwrap_or_else(PoisonError::into_inner) = Some(control.clone());
        let mut run = Run::new(self.program, control);
        let assumed = run.assumed(&self.assumptions);
        (run, assumed)
    }

    /// Looks for an answer, optimal if there is an objective.
    ///
    /// # Errors
    ///
    /// If an input is outside its domain, a rule's arithmetic fails, or the size limit is passed.
    /// All the calls below can fail in these ways too.
    pub fn solve(&self) -> Result<Outcome<P::Answer>, Error> {
        let (mut run, assumed) = self.start();
        Ok(solve::solve(run.any(), &assumed, true)?.map(|solution| run.answer(&solution)))
    }

    /// Each (optimal) answer once, as told apart by the query. The work happens in `next`.
    /// After a stop, the last item is an error of the kind `Stopped`.
    pub fn answers(&self) -> Answers<'p, P> {
        let (run, assumed) = self.start();
        Answers { run, assumed, listing: None, is_done: false }
    }

    /// The query's rows that are in some (optimal) answer. Relations outside the query are empty.
    pub fn possible(&self) -> Result<Outcome<P::Answer>, Error> {
        self.consequences(Quantifier::Possible)
    }

    /// The query's rows that are in every (optimal) answer. Relations outside the query are empty.
    pub fn certain(&self) -> Result<Outcome<P::Answer>, Error> {
        self.consequences(Quantifier::Certain)
    }

    fn consequences(&self, quantifier: Quantifier) -> Result<Outcome<P::Answer>, Error> {
        let (mut run, assumed) = self.start();
        Ok(consequences(run.any(), &assumed, quantifier)?.map(|solution| run.answer(&solution)))
    }

    /// Why there is no answer, or `None` if there is one. A stop gives the smallest conflict so
    /// far, or an error of the kind `Stopped` if none is known yet.
    pub fn explain(&self) -> Result<Option<Conflict>, Error> {
        let (mut run, assumed) = self.start();
        conflict::explain(run.any(), &assumed)
    }

    /// Judges guessed rows that were made elsewhere, without any search.
    pub fn check(
        &self,
        guesses: impl IntoIterator<Item = impl Into<P::Row>>,
    ) -> Result<Checked<P::Answer>, Error> {
        let (mut run, assumed) = self.start();
        let guesses: Vec<Fact> = guesses.into_iter().map(|row| run.fact(&row.into())).collect();
        Ok(plans::check(run.any(), &guesses, &assumed)?.map(|solution| run.answer(&solution)))
    }

    /// The guesses that violate the fewest constraint instances, and among those the cheapest.
    /// Guess rules and assumptions are kept. A bound starts with the number of violations.
    pub fn closest(&self) -> Result<Outcome<Checked<P::Answer>>, Error> {
        let (mut run, assumed) = self.start();
        let outcome = plans::closest(run.any(), &assumed)?;
        Ok(outcome.map(|checked| checked.map(|solution| run.answer(&solution))))
    }

    /// How a row of an answer is derived, or `None` if the answer lacks it.
    pub fn why(
        &self,
        answer: &P::Answer,
        row: impl Into<P::Row>,
    ) -> Result<Option<Derivation<P::Row>>, Error> {
        let (mut run, _) = self.start();
        let guesses: Vec<Fact> = P::guesses(answer).iter().map(|guess| run.fact(guess)).collect();
        let goal = run.fact(&row.into());
        let found = derivation::why(run.any(), &guesses, &[goal])?.pop().flatten();
        Ok(found.map(|found| found.map(|fact| P::decode(&mut run.rules.pools, &fact))))
    }

    /// Grounds once and stays open for questions under assumptions.
    pub fn what_if(&self) -> Result<WhatIf<'p, P>, Error> {
        WhatIf::open(self)
    }
}

/// A lazy iterator of a program's answers.
#[must_use = "answers are found only as they are asked for"]
pub struct Answers<'p, P: Program> {
    run: TypedRun<'p, P>,
    assumed: Vec<Assumed>,
    listing: Option<Listing>,
    is_done: bool,
}

impl<P: Program> Answers<'_, P> {
    fn advance(&mut self) -> Result<Option<P::Answer>, Error> {
        let listing = match &mut self.listing {
            Some(listing) => listing,
            unopened => unopened.insert(Listing::open(self.run.any(), &self.assumed)?),
        };
        Ok(listing.next(self.run.any())?.map(|solution| self.run.answer(&solution)))
    }
}

impl<P: Program> Iterator for Answers<'_, P> {
    type Item = Result<P::Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.is_done { None } else { self.advance().transpose() };
        self.is_done = !matches!(item, Some(Ok(_)));
        item
    }
}

impl<P: Program> std::iter::FusedIterator for Answers<'_, P> {}
