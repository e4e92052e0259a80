//! Guesses that may break the rules: checking given ones, and finding those that break the fewest.

use std::fmt;

use super::solve::{ground_assuming, search, settle, solve};
use super::{Assumed, Instance, Outcome, write_grouped};
use crate::engine::SumBuilder;
use crate::error::{Error, ErrorKind};
use crate::program::Fact;
use crate::run::{AnyRun, Request, Solution};
use crate::schema::Role;

/// Some guessed rows, judged by the rules.
///
/// It prints the violations grouped by rule, with the first few of each; `{:#}` prints them all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked<A> {
    /// The guessed rows, all that follows from them, and the cost. It is an answer of the program
    /// only if nothing is violated.
    pub answer: A,
    /// Every violated instance, the guess rules' own included.
    pub violations: Vec<Instance>,
}

impl<A> Checked<A> {
    /// Whether nothing is violated.
    #[must_use]
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    pub(crate) fn map<B>(self, convert: impl FnOnce(A) -> B) -> Checked<B> {
        Checked { answer: convert(self.answer), violations: self.violations }
    }
}

impl<A> fmt::Display for Checked<A> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.violations.len() {
            0 => writeln!(out, "Nothing is violated."),
            1 => writeln!(out, "This is violated:"),
            count => writeln!(out, "These {count} are violated:"),
        }?;
        write_grouped(out, &self.violations)
    }
}

pub fn check(
    run: &mut AnyRun<'_>,
    guesses: &[Fact],
    assumed: &[Assumed],
) -> Result<Checked<Solution>, Error> {
    let is_guessed = |fact: &&Fact| run.plan.schema.relations[fact.relation].role == Role::Guessed;
    if let Some(fact) = guesses.iter().find(|fact| !is_guessed(fact)) {
        let message = format!("`{}` is not a row of a guessed relation", run.show_fact(fact));
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    run.derive(guesses)?;
    let mut violations = run.violations()?;
    let broken = assumed.iter().filter(|(fact, holds)| run.holds(fact) != *holds);
    violations.extend(broken.map(|assumption| run.assumption_instance(assumption)));
    let cost = run.cost()?;
    Ok(Checked { answer: run.solution(cost, true), violations })
}

/// The guesses that violate the fewest constraint instances, and among those the cheapest.
/// A bound starts with the number of violations.
pub fn closest(
    run: &mut AnyRun<'_>,
    assumed: &[Assumed],
) -> Result<Outcome<Checked<Solution>>, Error> {
    let mut exact = solve(run, assumed, false)?;
    if let Outcome::Unproved { bound, .. } = &mut exact {
        bound.insert(0, 0);
    }
    if !matches!(exact, Outcome::Impossible) {
        return Ok(exact.map(|answer| Checked { answer, violations: Vec::new() }));
    }
    Outcome::unless_stopped(|| {
        // With `X < Y` between two rows, swapping values keeps answers but not numbers of violations.
        let mut pairs = run.plan.constraints.iter().filter_map(|rule| rule.pairs.as_ref());
        let request = Request {
            names_instances: true,
            as_written: true,
            with_symmetries: pairs.all(|pairs| pairs.ascending.is_none()),
            ..Request::default()
        };
        let mut ground = ground_assuming(run, assumed, request)?;
        let parts = run.instances_of(std::mem::take(&mut ground.denials))?;
        let mut count = SumBuilder::default();
        count.add(ground.unmet.len() as i128, crate::formula::Lit::TRUE);
        parts.iter().for_each(|part| count.add(1, part.is_violated(&mut ground.formula)));
        let count = count
            .finish()
            .and_then(|count| count.objective(false))
            .expect("a count cannot overflow");
        ground.formula.objectives.insert(0, count);

        let maximized: Vec<bool> = [false]
            .into_iter()
            .chain(run.plan.objectives.iter().map(|goal| goal.maximize))
            .collect();
        let control = run.control();
        control.set_directions(maximized.clone());
        let verdict = search(&ground.formula, &control)?;
        settle(run, verdict, &maximized, |run, model| {
            let guesses = run.guesses_in(&ground, model);
            let checked = check(run, &guesses, assumed)?;
            if checked.violations.len() as i128 != ground.formula.objectives[0].value(model) {
                return Err(Error::internal("the search miscounted the violations"));
            }
            Ok(checked)
        })
    })
}
