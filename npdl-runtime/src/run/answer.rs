//! Evaluates a program on given guesses, which checks an answer and makes its relations.

use std::sync::Arc;

use super::{AnyRun, Ground};
use crate::ask::Instance;
use crate::control::Phase;
use crate::error::{Error, ErrorKind};
use crate::formula::{Lit, Model};
use crate::plan::Version;
use crate::program::Fact;
use crate::schema::Role;
use crate::store::Rows;

/// An answer without its types.
#[derive(Clone)]
pub struct Solution {
    /// The derived and guessed relations, and the tables of the query.
    pub tables: Vec<Option<Arc<Rows>>>,
    pub cost: Vec<i64>,
}

impl Solution {
    /// The rows of these tables.
    pub fn facts(&self, tables: impl IntoIterator<Item = usize>) -> Vec<Fact> {
        let mut facts = Vec::new();
        for table in tables {
            if let Some(rows) = &self.tables[table] {
                facts.extend(rows.table().iter().map(|row| Fact::new(table, row)));
            }
        }
        facts
    }
}

impl AnyRun<'_> {
    /// Fills every table from the guessed rows.
    pub fn derive(&mut self, guesses: &[Fact]) -> Result<(), Error> {
        self.evaluate()?;
        self.reset();
        self.control().enter(Phase::Checking);
        for guess in guesses {
            self.engine.tables[guess.relation].insert(&guess.ids);
        }
        for table in self.plan.guessed_tables() {
            self.engine.lits[table] = vec![Lit::TRUE; self.engine.tables[table].len()];
        }
        let mut strata = self.plan.strata.iter().filter(|stratum| stratum.depends_on_guess);
        strata.try_for_each(|stratum| self.run_stratum(stratum))
    }

    fn run_constraints(&mut self) -> Result<(), Error> {
        let mut written =
            self.plan.constraints.iter().filter(|rule| rule.version != Version::Unfolded);
        written.try_for_each(|rule| self.run_rule(rule))
    }

    /// Every instance that the derived tables violate, the guess rules' own first.
    pub fn violations(&mut self) -> Result<Vec<Instance>, Error> {
        let mut violations: Vec<_> =
            self.plan.guesses.iter().flat_map(|guess| self.guess_violations(guess)).collect();
        // Naming instances costs more than finding them, so it waits until there is one.
        self.run_constraints()?;
        if !self.engine.formula.clauses.is_empty() {
            self.engine.denials = Some(Vec::new());
            let outcome = self.run_constraints();
            let denials = self.engine.denials.take().unwrap_or_default();
            outcome?;
            let parts = self.instances_of(denials)?;
            violations.extend(parts.iter().map(|part| self.instance(part)));
        }
        Ok(violations)
    }

    /// The cost of the derived tables, with each objective's own sign.
    pub fn cost(&mut self) -> Result<Vec<i64>, Error> {
        let mut cost = Vec::new();
        for goal in self.plan.objectives {
            self.run_rule(&goal.rule)?;
            let minimized =
                self.engine.formula.objectives.pop().map_or(0, |objective| objective.offset);
            let value = if goal.maximize { minimized.saturating_neg() } else { minimized };
            cost.push(i64::try_from(value).map_err(|_| {
                let message = format!(
                    "the cost {value} does not fit `i64`, in {}",
                    self.plan.sources[goal.rule.source]
                );
                Error::new(ErrorKind::Arithmetic, message)
            })?);
        }
        Ok(cost)
    }

    /// Derives a model's answer, and returns its cost if the rules agree with the formula.
    pub fn verify(
        &mut self,
        ground: &Ground,
        model: &Model,
        assumed: &[(Fact, bool)],
    ) -> Result<Vec<i64>, Error> {
        self.derive(&self.guesses_in(ground, model))?;
        if let Some(violation) = self.violations()?.first() {
            return Err(Error::internal(&format!(
                "the search gave an answer that violates {violation}"
            )));
        }
        if let Some((fact, _)) = assumed.iter().find(|(fact, holds)| self.holds(fact) != *holds) {
            return Err(Error::internal(&format!(
                "the search ignored the assumption on `{}`",
                self.show_fact(fact)
            )));
        }
        let cost = self.cost()?;
        for ((goal, objective), &value) in
            self.plan.objectives.iter().zip(&ground.formula.objectives).zip(&cost)
        {
            if objective.value(model) != i128::from(value) * if goal.maximize { -1 } else { 1 } {
                let source = &self.plan.sources[goal.rule.source];
                return Err(Error::internal(&format!(
                    "the search miscounted the cost of {source}"
                )));
            }
        }
        Ok(cost)
    }

    /// Takes the derived tables. After the last solution, the run has no tables left.
    pub fn solution(&mut self, cost: Vec<i64>, is_last: bool) -> Solution {
        let plan = self.plan;
        let mut tables = vec![None; self.shared.len()];
        for table in plan.dependent_tables() {
            tables[table] = Some(Arc::new(Rows::Table(self.engine.take_table(table).0)));
        }
        let derived =
            (0..tables.len()).filter(|&table| plan.schema.relations[table].role == Role::Derived);
        for table in derived.chain(plan.queries.iter().map(|&(_, table)| table)) {
            let rows = &mut self.engine.tables[table];
            let share = || Arc::new(Rows::Table(if is_last { rows.take() } else { rows.clone() }));
            tables[table]
                .get_or_insert_with(|| Arc::clone(self.shared[table].get_or_insert_with(share)));
        }
        Solution { tables, cost }
    }
}
