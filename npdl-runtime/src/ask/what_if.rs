//! A solver that stays open for questions under assumptions.

use super::conflict::minimize;
use super::listing::open_session;
use super::solve::{conclude, ground_assuming, lit_assuming};
use super::solver::TypedRun;
use super::{Assumed, Assumption, Outcome, Solver};
use crate::control::{Control, Phase, Settings};
use crate::error::Error;
use crate::formula::Lit;
use crate::program::Program;
use crate::run::{AnyRun, Ground, Request, Solution};
use crate::search::{Session, Verdict};

/// Answers many questions about one input, keeping the ground problem and all that it has learnt.
///
/// Each question gets the whole time limit. The first question about a derived relation grounds
/// the program again.
pub struct WhatIf<'p, P: Program> {
    run: TypedRun<'p, P>,
    settings: Settings,
    open: Open,
    /// The assumptions of the last question, with their literals.
    asked: Vec<(Assumption<P::Row>, Lit)>,
    /// Those of the literals that cannot hold together, if it had no answer.
    core: Vec<Lit>,
}

struct Open {
    always: Vec<Assumed>,
    /// The tables that questions may name.
    tables: Vec<usize>,
    ground: Ground,
    session: Session,
}

impl Open {
    fn new(run: &mut AnyRun<'_>, always: Vec<Assumed>, tables: Vec<usize>) -> Result<Self, Error> {
        let mut ground =
            ground_assuming(run, &always, Request { tables: &tables, ..Request::default() })?;
        let mut kept: Vec<Lit> =
            tables.iter().flat_map(|&table| ground.lits(table)).copied().collect();
        kept.retain(|lit| !lit.is_constant());
        let session = open_session(run, &mut ground, &kept)?;
        Ok(Self { always, tables, ground, session })
    }

    /// Fills `lits` with the assumptions' literals, and `core` with some that cannot hold.
    fn ask(
        &mut self,
        run: &mut AnyRun<'_>,
        assumed: &[Assumed],
        lits: &mut Vec<Lit>,
        core: &mut Vec<Lit>,
    ) -> Result<Outcome<Solution>, Error> {
        let is_named = |table: &usize| assumed.iter().any(|(fact, _)| fact.relation == *table);
        let missing: Vec<usize> = run
            .plan
            .dependent_tables()
            .filter(|table| is_named(table) && !self.tables.contains(table))
            .collect();
        if !missing.is_empty() {
            *self = Self::new(run, self.always.clone(), [missing, self.tables.clone()].concat())?;
        }
        lits.extend(assumed.iter().map(|assumption| lit_assuming(run, &self.ground, assumption)));
        let control = run.control();
        control.enter(Phase::Searching);
        let verdict = self.session.optimize(lits, &control)?;
        if let Verdict::Impossible(failed) = &verdict {
            core.clone_from(failed);
        }
        conclude(run, &self.ground, verdict, &[assumed, &self.always].concat(), false)
    }
}

impl<'p, P: Program> WhatIf<'p, P> {
    pub(super) fn open(solver: &Solver<'p, P>) -> Result<Self, Error> {
        let (mut run, always) = solver.start();
        let open = Open::new(run.any(), always, P::plan().guessed_tables().collect())?;
        Ok(Self {
            run,
            settings: solver.settings.clone(),
            open,
            asked: Vec::new(),
            core: Vec::new(),
        })
    }

    /// Looks for an answer that meets the assumptions, optimal among those if there is an objective.
    ///
    /// # Errors
    ///
    /// As [`Solver::solve`].
    pub fn ask(
        &mut self,
        assumptions: impl IntoIterator<Item = Assumption<P::Row>>,
    ) -> Result<Outcome<P::Answer>, Error> {
        self.restart_clock();
        let assumptions: Vec<_> = assumptions.into_iter().collect();
        let assumed = self.run.assumed(&assumptions);
        let (mut lits, mut core) = (Vec::new(), Vec::new());
        let outcome = Outcome::unless_stopped(|| {
            self.open.ask(self.run.any(), &assumed, &mut lits, &mut core)
        });
        (self.asked, self.core) = (assumptions.into_iter().zip(lits).collect(), core);
        Ok(outcome?.map(|solution| self.run.answer(&solution)))
    }

    /// If the last question was [`Outcome::Impossible`], those of its assumptions that cannot hold
    /// together. Each is needed, unless the time limit passes. It is empty if there is no answer
    /// even without them.
    ///
    /// # Errors
    ///
    /// If an outside solver fails.
    pub fn blame(&mut self) -> Result<Vec<&Assumption<P::Row>>, Error> {
        let control = self.restart_clock();
        let Self { asked, core, .. } = self;
        core.sort_unstable();
        core.dedup();
        *core = minimize(&mut self.open.session, core.clone(), &control)?.0;
        let mut unnamed = core.clone();
        let mut is_first_with = |lit: &Lit| {
            unnamed
                .iter()
                .position(|other| other == lit)
                .map(|at| unnamed.swap_remove(at))
                .is_some()
        };
        Ok(asked
            .iter()
            .filter(|(_, lit)| is_first_with(lit))
            .map(|(assumption, _)| assumption)
            .collect())
    }

    fn restart_clock(&mut self) -> Control {
        let control = Control::new(self.settings.clone());
        control.set_directions(P::plan().objectives.iter().map(|goal| goal.maximize).collect());
        self.run.engine.meter.control = control.clone();
        control
    }
}
