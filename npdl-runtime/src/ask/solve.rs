//! Finds one best answer.

use std::time::Duration;

use super::{Assumed, Outcome};
use crate::control::{Control, Phase};
use crate::error::Error;
use crate::formula::{Formula, Lit, Model};
use crate::run::{AnyRun, Ground, Request, Solution};
use crate::search::{self, Verdict};

/// How long the best answer so far may take to check after a stop, beyond what grounding took.
const GRACE: Duration = Duration::from_secs(2);

/// Leaves the run without tables if it is the last call on it.
pub fn solve(
    run: &mut AnyRun<'_>,
    assumed: &[Assumed],
    is_last: bool,
) -> Result<Outcome<Solution>, Error> {
    Outcome::unless_stopped(|| {
        let ground =
            ground_assuming(run, assumed, Request { with_symmetries: true, ..Request::default() })?;
        let verdict = search(&ground.formula, &run.control())?;
        conclude(run, &ground, verdict, assumed, is_last)
    })
}

/// Grounds the program with each assumption as a clause.
pub fn ground_assuming(
    run: &mut AnyRun<'_>,
    assumed: &[Assumed],
    request: Request<'_>,
) -> Result<Ground, Error> {
    let tables: Vec<usize> = assumed
        .iter()
        .map(|(fact, _)| fact.relation)
        .chain(request.tables.iter().copied())
        .collect();
    let with_symmetries = request.with_symmetries && assumed.is_empty();
    let mut ground = run.ground(Request { tables: &tables, with_symmetries, ..request })?;
    for assumption in assumed {
        let lit = lit_assuming(run, &ground, assumption);
        ground.formula.require_any([lit]);
    }
    Ok(ground)
}

pub fn lit_assuming(run: &AnyRun<'_>, ground: &Ground, (fact, holds): &Assumed) -> Lit {
    let lit = run.lit_of(ground, fact);
    if *holds { lit } else { !lit }
}

pub fn search(formula: &Formula, control: &Control) -> Result<Verdict, Error> {
    if formula.variables == 1 {
        let is_met = formula.clauses.is_empty();
        return Ok(if is_met {
            Verdict::Best(Model::new(1))
        } else {
            Verdict::Impossible(Vec::new())
        });
    }
    control.enter(Phase::Searching);
    search::solve(formula, control)
}

/// Checks the model that a search ended with, and makes its answer.
pub fn conclude(
    run: &mut AnyRun<'_>,
    ground: &Ground,
    verdict: Verdict,
    assumed: &[Assumed],
    is_last: bool,
) -> Result<Outcome<Solution>, Error> {
    let maximized: Vec<bool> = run.plan.objectives.iter().map(|goal| goal.maximize).collect();
    settle(run, verdict, &maximized, |run, model| {
        let cost = run.verify(ground, model, assumed)?;
        Ok(run.solution(cost, is_last))
    })
}

/// Turns a verdict into an outcome, given which of the formula's objectives are negated.
pub fn settle<A>(
    run: &mut AnyRun<'_>,
    verdict: Verdict,
    maximized: &[bool],
    answer: impl FnOnce(&mut AnyRun<'_>, &Model) -> Result<A, Error>,
) -> Result<Outcome<A>, Error> {
    Ok(match verdict {
        Verdict::Best(model) => Outcome::Found(answer(run, &model)?),
        Verdict::Unproved { model, bound } => {
            let answer = after_stop(run, |run| answer(run, &model))?;
            Outcome::Unproved { answer, bound: crate::control::as_written(&bound, maximized) }
        }
        Verdict::Impossible(_) => Outcome::Impossible,
        Verdict::Unknown => Outcome::Unknown,
    })
}

/// Gives work that saves a stopped call's result a little more time.
pub fn after_stop<A>(run: &mut AnyRun<'_>, work: impl FnOnce(&mut AnyRun<'_>) -> A) -> A {
    let stopped = run.control();
    run.engine.meter.control = stopped.extended(GRACE + stopped.stats().time(Phase::Grounding));
    let result = work(run);
    run.engine.meter.control = stopped;
    result
}
