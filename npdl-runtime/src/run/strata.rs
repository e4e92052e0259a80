//! Calls the rule functions of a stratum until they give nothing new.

use std::time::Instant;

use super::AnyRun;
use crate::engine::{Halt, Members, Trace};
use crate::error::Error;
use crate::plan::{Rule, Stratum};
use crate::technique::Technique;

impl AnyRun<'_> {
    pub(super) fn run_stratum(&mut self, stratum: &'static Stratum) -> Result<(), Error> {
        let may_pack = self.engine.trace.is_none() && self.control().allows(Technique::Closure);
        if let Some(closure) = stratum.closure.as_ref().filter(|_| may_pack) {
            return self.run_closure(stratum, closure);
        }
        self.engine.begin_stratum(stratum.is_recursive());
        self.fixpoint(stratum.rules.iter())?;
        for &table in stratum.best_only {
            self.engine.keep_best(table).map_err(|_| self.fault())?;
            self.forget_indexes(table);
        }
        if !stratum.best_only.is_empty() {
            if stratum.is_recursive() && self.engine.trace.is_some() {
                self.trace_from_best_rows(stratum)?;
            }
            // The other relations saw rows that were beaten later, so they start again.
            self.empty_plain_tables(stratum);
            let is_plain = |table: &usize| !stratum.best_only.contains(table);
            self.fixpoint(
                stratum.rules.iter().filter(|rule| rule.head.as_ref().is_some_and(is_plain)),
            )?;
        }
        self.engine.end_stratum(stratum.tables[0]);
        Ok(())
    }

    fn empty_plain_tables(&mut self, stratum: &Stratum) {
        for &table in stratum.tables.iter().filter(|table| !stratum.best_only.contains(table)) {
            self.engine.take_table(table);
            self.forget_indexes(table);
        }
    }

    /// Derives the stratum again from its best rows alone, so that a derivation cites a beaten row
    /// only where it must, as for `p(min N / 2) <- p(N)`.
    fn trace_from_best_rows(&mut self, stratum: &'static Stratum) -> Result<(), Error> {
        let first = self.engine.trace.replace(Trace::default());
        self.empty_plain_tables(stratum);
        stratum.best_only.iter().for_each(|&table| self.engine.begin_replay(table));
        self.fixpoint(stratum.rules.iter())?;
        for &table in stratum.best_only {
            self.engine.end_replay(table);
            self.forget_indexes(table);
        }
        let second = std::mem::replace(&mut self.engine.trace, first);
        self.engine.trace.get_or_insert_default().extend(second.into_iter().flatten());
        Ok(())
    }

    /// Semi-naive evaluation. Each recursive atom in turn joins the rows that it has not seen
    /// with the rows that the rule's other atoms have seen, so every instance comes once.
    pub(super) fn fixpoint(
        &mut self,
        rules: impl Iterator<Item = &'static Rule>,
    ) -> Result<(), Error> {
        let (recursive, plain): (Vec<_>, Vec<_>) =
            rules.partition(|rule| !rule.recursive.is_empty());
        plain.into_iter().try_for_each(|rule| self.run_rule(rule))?;

        let mut seen: Vec<Vec<u32>> =
            recursive.iter().map(|rule| vec![0; rule.recursive.len()]).collect();
        let mut spent = vec![Default::default(); recursive.len()];
        let mut outcome = Ok(());
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) && outcome.is_ok() {
            for ((&rule, seen), spent) in recursive.iter().zip(&mut seen).zip(&mut spent) {
                for (atom, &table) in rule.recursive.iter().enumerate() {
                    let unseen = seen[atom]..self.engine.scan(table).end;
                    if unseen.is_empty() || outcome.is_err() {
                        continue;
                    }
                    is_growing = true;
                    seen[atom] = unseen.end;
                    if !seen.contains(&0) {
                        self.engine.windows.clear();
                        self.engine.windows.extend(seen.iter().map(|&end| 0..end));
                        let function = match rule.bulk {
                            Some((start, bulk))
                                if unseen.len() > self.engine.tables[start].len() =>
                            {
                                bulk
                            }
                            _ => rule.functions[atom % rule.functions.len()],
                        };
                        self.engine.windows[atom] = unseen;
                        outcome = self.call(rule, function, spent);
                    }
                }
            }
        }
        recursive.iter().zip(spent).for_each(|(rule, spent)| self.report(rule, spent));
        outcome.map_err(|_| self.fault())
    }

    /// Runs a rule that is not recursive.
    pub(super) fn run_rule(&mut self, rule: &'static Rule) -> Result<(), Error> {
        let mut spent = Spent::default();
        let outcome = self.call(rule, rule.functions[0], &mut spent);
        self.report(rule, spent);
        outcome.map_err(|_| self.fault())
    }

    fn call(
        &mut self,
        rule: &'static Rule,
        function: usize,
        spent: &mut Spent,
    ) -> Result<(), Halt> {
        let (began, size) = (Instant::now(), self.engine.meter.size);
        let outcome = self.call_unmeasured(rule, function);
        spent.0 += began.elapsed();
        spent.1 += self.engine.meter.size.saturating_sub(size);
        outcome
    }

    fn call_unmeasured(&mut self, rule: &'static Rule, function: usize) -> Result<(), Halt> {
        let engine = &mut self.engine;
        engine.rule = rule;
        for &index in rule.indexes {
            self.indexes[index]
                .catch_up(&engine.tables[self.plan.indexes[index].0], &mut engine.meter)?;
        }
        if rule.pairs.is_some() {
            engine.members = Members::new(rule);
        }
        self.rules.call(function, &self.indexes, engine)?;
        if let Some(pairs) = &rule.pairs {
            engine.close_groups(pairs)?;
        }
        engine.meter.tick()?;
        engine.meter.check_size()
    }

    pub(super) fn report(&self, rule: &Rule, (time, size): Spent) {
        self.engine.meter.control.spent_on(&self.plan.sources[rule.source], time, size);
    }
}

/// Time and size.
type Spent = (std::time::Duration, u64);
