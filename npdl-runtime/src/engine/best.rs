//! Relations that keep only the least or greatest last column for each key.

use super::derive::ROW_OVERHEAD;
use super::{Engine, Fault, Halt};
use crate::formula::Lit;
use crate::plan::Rule;
use crate::store::{Id, IdRow, Table};

pub(super) struct BestRows {
    keys: Table,
    row_of_key: Vec<u32>,
    /// Candidates too bad to fit the column. One is an error only if nothing beats it.
    unfit: Vec<(IdRow, &'static Rule, Fault)>,
    /// If set, no other row is taken.
    only: Option<Table>,
}

impl BestRows {
    pub fn new(table: &Table) -> Self {
        let keys = Table::numbered(table.arity().saturating_sub(1));
        Self { keys, row_of_key: Vec::new(), unfit: Vec::new(), only: None }
    }
}

impl Engine {
    /// The last column of the key's row so far.
    pub fn best<const K: usize>(&self, table: usize, key: [Id; K]) -> Option<Id> {
        let best = &self.best[table];
        let number = best.row_of_key[best.keys.find(&key)? as usize];
        Some(self.tables[table].row(number as usize)[K])
    }

    /// Makes `row` its key's row. Returns as [`insert`](Self::insert) does.
    pub fn improve<const N: usize>(&mut self, table: usize, row: [Id; N]) -> bool {
        let (best, lits) = (&mut self.best[table], &mut self.lits[table]);
        if best.only.as_ref().is_some_and(|only| !only.contains(&row)) {
            return false;
        }
        let number = self.tables[table].number(&row).0;
        lits.push(Lit::TRUE);
        match best.keys.number(&row[..N - 1]) {
            (_, true) => best.row_of_key.push(number),
            (key, false) => {
                let beaten = std::mem::replace(&mut best.row_of_key[key as usize], number);
                lits[beaten as usize] = Lit::FALSE;
            }
        }
        self.meter.grow(2 * (N + ROW_OVERHEAD));
        self.trace.is_some()
    }

    #[cold]
    pub fn fault_unless_beaten(&mut self, table: usize, key: &[Id], fault: Fault) {
        /// A fault with its bindings, in units of size.
        const ENTRY: usize = 32;
        if !self.best[table].keys.contains(key) {
            self.meter.grow(ENTRY);
            self.best[table].unfit.push((IdRow::from_slice(key), self.rule, fault));
        }
    }

    /// Drops the rows that were beaten.
    pub(crate) fn keep_best(&mut self, table: usize) -> Result<(), Halt> {
        let best = self.forget_best(table);
        if let Some((_, rule, fault)) =
            best.unfit.into_iter().find(|(key, ..)| !best.keys.contains(key))
        {
            self.rule = rule;
            return Err(self.meter.halt(fault));
        }
        let all = self.tables[table].take();
        for &number in &best.row_of_key {
            self.meter.tick()?;
            self.tables[table].insert(all.row(number as usize));
        }
        self.lits[table] = vec![Lit::TRUE; best.row_of_key.len()];
        Ok(())
    }

    /// Empties a table of best rows, and lets only those be derived again.
    pub(crate) fn begin_replay(&mut self, table: usize) {
        self.best[table].only = Some(self.take_table(table).0);
    }

    /// Puts back all the best rows, whether or not they came again.
    pub(crate) fn end_replay(&mut self, table: usize) {
        if let Some(rows) = self.forget_best(table).only {
            self.lits[table] = vec![Lit::TRUE; rows.len()];
            self.tables[table] = rows;
        }
    }

    fn forget_best(&mut self, table: usize) -> BestRows {
        std::mem::replace(&mut self.best[table], BestRows::new(&self.tables[table]))
    }

    /// Empties a table, and returns its rows and their literals.
    pub(crate) fn take_table(&mut self, table: usize) -> (Table, Vec<Lit>) {
        self.forget_best(table);
        (self.tables[table].take(), std::mem::take(&mut self.lits[table]))
    }
}
