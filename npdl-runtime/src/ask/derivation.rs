//! Why a row holds: the rule instances that lead to it from input and guessed rows.
//!
//! The program is evaluated again, noting the instance that first gave each row. Its premises
//! came earlier, so following them ends.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::engine::Trace;
use crate::error::Error;
use crate::program::Fact;
use crate::run::AnyRun;
use crate::schema::Role;

/// A derivation tree, in which a row that is used twice stands once.
///
/// It cites a row that a `min` or `max` column has beaten only if the best rows do not suffice.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation<R> {
    /// The first is the row that was asked about.
    pub steps: Vec<Step<R>>,
}

/// A row of a [`Derivation`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<R> {
    /// The row.
    pub row: R,
    /// The row as text, such as `path(1, 3)`.
    pub text: String,
    /// Where the row comes from.
    pub origin: Origin,
    /// The steps of the rows that the rule's positive atoms matched, in the order written.
    pub premises: Vec<usize>,
}

/// Where a row of a [`Derivation`] comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// An input or a domain.
    Input,
    /// A guessed relation.
    Guess,
    /// A rule.
    #[non_exhaustive]
    Rule {
        /// The rule as written.
        text: &'static str,
        /// The line that it starts on.
        line: u32,
    },
}

impl<R> Derivation<R> {
    pub(crate) fn map<S>(self, mut convert: impl FnMut(R) -> S) -> Derivation<S> {
        let convert = |Step { row, text, origin, premises }| Step {
            row: convert(row),
            text,
            origin,
            premises,
        };
        Derivation { steps: self.steps.into_iter().map(convert).collect() }
    }
}

impl<R> fmt::Display for Derivation<R> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Deeper rows are not indented further, or a long chain's text would be quadratic.
        const DEEPEST_INDENT: usize = 20;
        let mut is_written = vec![false; self.steps.len()];
        let mut waiting = vec![(0, 0)];
        while let Some((number, depth)) = waiting.pop() {
            let Some(step) = self.steps.get(number) else { continue };
            write!(out, "{:1$}", "", 2 * depth.min(DEEPEST_INDENT))?;
            if depth > DEEPEST_INDENT {
                write!(out, "(depth {depth}) ")?;
            }
            match step.origin {
                Origin::Input => writeln!(out, "{}  is given", step.text)?,
                Origin::Guess => writeln!(out, "{}  is guessed", step.text)?,
                Origin::Rule { .. } if is_written[number] => {
                    writeln!(out, "{}  as above", step.text)?
                }
                Origin::Rule { text, line } => {
                    writeln!(out, "{}  by line {line}: {text}", step.text)?;
                    is_written[number] = true;
                    waiting.extend(step.premises.iter().rev().map(|&premise| (premise, depth + 1)));
                }
            }
        }
        Ok(())
    }
}

/// For each goal its derivation, or `None` if it does not hold under these guesses.
pub fn why(
    run: &mut AnyRun<'_>,
    guesses: &[Fact],
    goals: &[Fact],
) -> Result<Vec<Option<Derivation<Fact>>>, Error> {
    run.start_over();
    run.engine.trace = Some(Trace::default());
    run.derive(guesses)?;
    let trace = run.engine.trace.take().unwrap_or_default();
    goals
        .iter()
        .map(|goal| run.holds(goal).then(|| follow(run, &trace, goal.clone())).transpose())
        .collect()
}

fn follow(run: &AnyRun<'_>, trace: &Trace, goal: Fact) -> Result<Derivation<Fact>, Error> {
    let mut numbers = FxHashMap::from_iter([(goal.clone(), 0)]);
    let (mut facts, mut steps) = (vec![goal], Vec::new());
    while let Some(row) = facts.get(steps.len()).cloned() {
        let (origin, premises) = match run.plan.schema.relations[row.relation].role {
            Role::Guessed => (Origin::Guess, Vec::new()),
            Role::Derived | Role::Hidden => premises_of(run, trace, &row)?,
            Role::Domain | Role::ComputedDomain | Role::Input => (Origin::Input, Vec::new()),
        };
        let number_of = |premise: Fact| {
            *numbers.entry(premise).or_insert_with_key(|premise| {
                facts.push(premise.clone());
                facts.len() - 1
            })
        };
        let premises = premises.into_iter().map(number_of).collect();
        steps.push(Step { text: run.show_fact(&row), row, origin, premises });
    }
    Ok(Derivation { steps })
}

fn premises_of(run: &AnyRun<'_>, trace: &Trace, row: &Fact) -> Result<(Origin, Vec<Fact>), Error> {
    let (rule, ids) =
        trace.get(row).ok_or_else(|| Error::internal("a derived row has no derivation"))?;
    let mut ids = ids.as_slice();
    let premise = |&table: &usize| {
        Fact::new(table, ids.split_off(..run.plan.arity(table)).unwrap_or_default())
    };
    let premises: Vec<Fact> = rule.premises.iter().map(premise).collect();
    match premises.as_slice() {
        // The macro's own rule that picks the best of a relation's candidates.
        [candidate] if run.plan.schema.relations[candidate.relation].role == Role::Hidden => {
            premises_of(run, trace, candidate)
        }
        _ => {
            let source = &run.plan.sources[rule.source];
            Ok((Origin::Rule { text: source.text, line: source.line }, premises))
        }
    }
}
