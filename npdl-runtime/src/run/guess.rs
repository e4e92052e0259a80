//! Guess rules: their variables and clauses, and the check of rows that were chosen.

use std::time::Instant;

use super::AnyRun;
use crate::ask::Instance;
use crate::engine::Fault;
use crate::error::Error;
use crate::formula::Lit;
use crate::lists::Lists;
use crate::plan::{Guess, GuessKind};
use crate::store::{Id, IdRow, Table};

impl AnyRun<'_> {
    pub(super) fn ground_guess(
        &mut self,
        guess: &Guess,
        unmet: &mut Vec<Instance>,
    ) -> Result<(), Error> {
        let (began, source) = (Instant::now(), &self.plan.sources[guess.source]);
        let mut options = self.engine.tables[guess.options].clone();
        let size = options.len() * guess.relations.len() * (options.arity() + 2);
        if self.engine.meter.reserve(size).and_then(|()| self.engine.meter.poll()).is_err() {
            let fault = self.engine.meter.fault.take().unwrap_or(Fault::Stopped);
            return Err(self.describe(&fault, source));
        }
        options.make_numbered();
        let formula = &mut self.engine.formula;
        let mut fresh_lits = || (0..options.len()).map(|_| formula.fresh()).collect::<Vec<Lit>>();
        let mut lits = vec![fresh_lits()];
        match (&guess.kind, guess.relations.len()) {
            (GuessKind::Subset, _) => {}
            (GuessKind::Split, 2) => lits.push(lits[0].iter().map(|&lit| !lit).collect()),
            (GuessKind::Split, parts) => {
                lits.extend((1..parts).map(|_| fresh_lits()));
                for option in 0..options.len() {
                    self.require_exactly_one(lits.iter().map(|part| part[option]).collect());
                }
            }
            (&GuessKind::One { needs, key }, _) => {
                for (need, choice) in self.choices(needs, key, &options).iter().enumerate() {
                    if choice.is_empty() && self.engine.names_instances() {
                        let row = self.engine.tables[needs].row(need);
                        unmet.push(self.guess_instance(
                            guess,
                            key.iter().copied(),
                            row,
                            "there is no option",
                        ));
                    } else {
                        self.require_exactly_one(
                            choice.iter().map(|&option| lits[0][option as usize]).collect(),
                        );
                    }
                }
            }
        }
        for (&table, lits) in guess.relations.iter().zip(lits) {
            (self.engine.tables[table], self.engine.lits[table]) = (options.clone(), lits);
        }
        self.control().spent_on(source, began.elapsed(), size as u64);
        Ok(())
    }

    fn require_exactly_one(&mut self, mut lits: Vec<Lit>) {
        self.engine.formula.require_any(lits.iter().copied());
        self.engine.formula.require_at_most_one(&mut lits);
    }

    /// For each row of the table `needs`, the numbers of the `rows` that have it as their key.
    fn choices(&mut self, needs: usize, key: &[usize], rows: &Table) -> Lists<u32> {
        let needs = &mut self.engine.tables[needs];
        needs.make_numbered();
        let need_of =
            |row: &[Id]| needs.find(&key.iter().map(|&column| row[column]).collect::<IdRow>());
        let pairs =
            rows.iter().zip(0..).filter_map(|(row, number)| Some((need_of(row)? as usize, number)));
        Lists::grouped(needs.len(), pairs.collect::<Vec<_>>().iter().copied())
    }

    /// How the rows now in the guessed tables break this rule.
    pub(super) fn guess_violations(&mut self, guess: &Guess) -> Vec<Instance> {
        let mut violations = Vec::new();
        let (tables, all_columns) = (&self.engine.tables, 0..guess.names.len());
        for &table in guess.relations {
            for row in tables[table].iter().filter(|row| !tables[guess.options].contains(row)) {
                let detail = format!(
                    "this row of `{}` is not an option",
                    self.plan.schema.relations[table].name
                );
                violations.push(self.guess_instance(guess, all_columns.clone(), row, &detail));
            }
        }
        let not_one = |count: usize| (count != 1).then(|| format!("{count} are chosen, not one"));
        match guess.kind {
            GuessKind::Subset => {}
            GuessKind::Split => {
                for row in tables[guess.options].iter() {
                    let parts =
                        guess.relations.iter().filter(|&&table| tables[table].contains(row));
                    let named = |detail: String| {
                        self.guess_instance(guess, all_columns.clone(), row, &detail)
                    };
                    violations.extend(not_one(parts.count()).map(named));
                }
            }
            GuessKind::One { needs, key } => {
                let chosen = tables[guess.relations[0]].clone();
                let choices = self.choices(needs, key, &chosen);
                for (row, choice) in self.engine.tables[needs].iter().zip(choices.iter()) {
                    let named = |detail: String| {
                        self.guess_instance(guess, key.iter().copied(), row, &detail)
                    };
                    violations.extend(not_one(choice.len()).map(named));
                }
            }
        }
        violations
    }

    fn guess_instance(
        &self,
        guess: &Guess,
        columns: impl Iterator<Item = usize>,
        ids: &[Id],
        detail: &str,
    ) -> Instance {
        let infos = self.plan.schema.relations[guess.options].columns;
        let show = |(column, &id): (usize, &Id)| {
            (guess.names[column], self.rules.pools().pool(infos[column].pool).show(id))
        };
        Instance {
            detail: detail.to_owned(),
            ..Instance::new(&self.plan.sources[guess.source], columns.zip(ids).map(show))
        }
    }
}
