//! Adds the rows that rules derive.

use super::{Engine, Halt};
use crate::formula::{Definition, Lit, Recursion, conjuncts};
use crate::program::Fact;
use crate::store::Id;

/// What finding a row again costs in size, beside its values.
pub(super) const ROW_OVERHEAD: usize = 2;

impl Engine {
    /// Adds a row that depends on no guess. Returns whether the caller must [`trace`](Self::trace) it.
    pub fn insert<const N: usize>(&mut self, table: usize, row: [Id; N]) -> bool {
        if !self.tables[table].insert(&row) {
            return false;
        }
        self.meter.grow(N + ROW_OVERHEAD);
        self.trace.is_some()
    }

    /// Adds `row` with each index entry's id in `column`, as far as that can be done in one tight
    /// loop. Returns the entries that are left.
    #[inline]
    pub fn insert_each<'e, const N: usize>(
        &mut self,
        table: usize,
        row: [Id; N],
        column: usize,
        entries: &'e [[u32; 2]],
    ) -> Result<&'e [[u32; 2]], Halt> {
        /// Fewer are not worth setting the loop up for.
        const FEWEST: usize = 4;
        if entries.len() < FEWEST || self.trace.is_some() {
            return Ok(entries);
        }
        let table = &mut self.tables[table];
        let known = table.len();
        let taken = table.insert_along(row, column, entries);
        self.meter.grow((table.len() - known) * (N + ROW_OVERHEAD));
        self.meter.spend(taken)?;
        Ok(&entries[taken..])
    }

    /// Adds a row that holds when all of `body` does. Returns as [`insert`](Self::insert) does.
    pub fn derive(&mut self, table: usize, row: &[Id], body: &[Lit]) -> bool {
        let Some(body) = conjuncts(body.iter().copied()) else { return false };
        let (number, is_new) = self.tables[table].number(row);
        let lits = &mut self.lits[table];
        if is_new {
            self.meter.grow(row.len() + ROW_OVERHEAD);
            lits.push(if body.is_empty() { Lit::TRUE } else { Lit::FALSE });
        }
        let lit = &mut lits[number as usize];
        if *lit != Lit::TRUE {
            self.meter.grow(body.len() + ROW_OVERHEAD);
            if let Some(recursion) = &mut self.recursion {
                if is_new {
                    *lit = self.formula.fresh();
                    recursion.heads.push(*lit);
                }
                recursion.rules.push([*lit].into_iter().chain(body));
            } else if is_new || body.is_empty() {
                *lit = self.formula.all(body);
            } else {
                self.alternatives.push((number as usize, self.formula.all(body)));
            }
        }
        is_new && self.trace.is_some()
    }

    #[cold]
    pub fn trace(&mut self, table: usize, row: &[Id], premises: &[Id]) {
        /// A hash map's entry and a vector, in units of size.
        const ENTRY: usize = 8;
        if let Some(trace) = &mut self.trace {
            self.meter.grow(premises.len() + ENTRY);
            trace.entry(Fact::new(table, row)).or_insert_with(|| (self.rule, premises.to_vec()));
        }
    }

    pub(crate) fn begin_stratum(&mut self, is_recursive: bool) {
        self.recursion = is_recursive.then(Recursion::default);
        self.alternatives.clear();
    }

    /// Defines each row's literal from all the ways that it was derived.
    pub(crate) fn end_stratum(&mut self, first_table: usize) {
        if let Some(recursion) =
            self.recursion.take().filter(|recursion| !recursion.heads.is_empty())
        {
            self.formula
                .definitions
                .push(Definition::Recursion(self.formula.recursions.len() as u32));
            self.formula.recursions.push(recursion);
        }
        let lits = &mut self.lits[first_table];
        let alternatives = std::mem::take(&mut self.alternatives);
        let by_row = crate::lists::Lists::grouped(lits.len(), alternatives.iter().copied());
        for (lit, others) in
            lits.iter_mut().zip(by_row.iter()).filter(|(_, others)| !others.is_empty())
        {
            *lit = self.formula.any(others.iter().copied().chain([*lit]));
        }
    }
}
