//! Finds values that the data treats alike, among those that the rules only test for equality.
//!
//! The macro proves the part about the rules. Here a hash of each value's rows proposes classes,
//! and an exact comparison of the rows confirms them, so one fact is enough to set a value apart.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::AnyRun;
use crate::error::Error;
use crate::formula::{Interchangeable, Lit};
use crate::plan::Sort;
use crate::store::{Id, IdRow, MISSING, Table};

impl AnyRun<'_> {
    pub(super) fn find_symmetries(&mut self) -> Result<(), Error> {
        for sort in self.plan.sorts {
            let leaders = self.leaders(sort)?;
            let mut sizes = vec![0; leaders.len()];
            let mut place = vec![0; leaders.len()];
            for (id, &leader) in
                leaders.iter().enumerate().filter(|(_, leader)| **leader != MISSING)
            {
                place[id] = sizes[leader as usize];
                sizes[leader as usize] += 1;
            }

            let mut classes: FxHashMap<Id, Vec<Lit>> = FxHashMap::default();
            for &(table, column) in sort.guessed {
                let (rows, lits) = (&self.engine.tables[table], &self.engine.lits[table]);
                // Where the list of the leader's row starts in its class.
                let mut starts = vec![None; rows.len()];
                for (row, &lit) in rows.iter().zip(lits) {
                    let (id, leader) = (row[column] as usize, leaders[row[column] as usize]);
                    let Some(&size @ 2..) = sizes.get(leader as usize) else { continue };
                    let class = classes.entry(leader).or_default();
                    let leading =
                        rows.find(&with(row, column, leader)).expect("the options are alike");
                    let start = *starts[leading as usize].get_or_insert_with(|| {
                        class.resize(class.len() + size, lit);
                        class.len() - size
                    });
                    class[start + place[id]] = lit;
                }
            }
            let mut classes: Vec<_> = classes.into_iter().collect();
            classes.sort_unstable_by_key(|&(leader, _)| leader);
            for (leader, lits) in classes {
                let mut class = Interchangeable {
                    values: sizes[leader as usize],
                    ..Interchangeable::default()
                };
                lits.chunks(class.values).for_each(|row| class.rows.push(row.iter().copied()));
                self.engine.formula.symmetries.push(class);
            }
        }
        Ok(())
    }

    /// For each id in a guessed column of the sort, the least id that it can be swapped with.
    fn leaders(&self, sort: &Sort) -> Result<Vec<Id>, Error> {
        let (tables, control) = (&self.engine.tables, self.control());
        let mut signatures: Vec<Option<(u64, usize)>> = Vec::new();
        for &(table, column) in sort.guessed {
            for id in tables[table].iter().map(|row| row[column] as usize) {
                signatures.resize(signatures.len().max(id + 1), None);
                signatures[id] = Some((0, 0));
            }
        }
        let mut compared: Vec<(&Table, usize)> = Vec::new();
        for &(table, columns) in sort.data {
            if let [column] = *columns {
                compared.push((&tables[table], column));
                continue;
            }
            // A table that relates such values to each other sets apart all that it mentions.
            for id in tables[table].iter().flat_map(|row| columns.iter().map(|&column| row[column]))
            {
                signatures.get_mut(id as usize).and_then(Option::take);
            }
        }
        if signatures.iter().flatten().count() < 2 {
            return Ok(vec![MISSING; signatures.len()]);
        }

        for (number, &(table, column)) in compared.iter().enumerate() {
            control.check()?;
            for row in table.iter() {
                if let Some(Some((sum, count))) = signatures.get_mut(row[column] as usize) {
                    let hash = FxBuildHasher.hash_one((number, &row[..column], &row[column + 1..]));
                    *sum = sum.wrapping_add((hash ^ (hash >> 29)).wrapping_mul(hash | 1));
                    *count += 1;
                }
            }
        }
        let mut first_with = FxHashMap::default();
        let leader = |(id, signature): (Id, Option<_>)| {
            signature.map_or(MISSING, |key| *first_with.entry(key).or_insert(id))
        };
        let mut leaders: Vec<Id> = (0..).zip(signatures).map(leader).collect();
        // The counts are equal, so a value whose rows its leader also has is exactly like it.
        for &(table, column) in &compared {
            control.check()?;
            for row in table.iter() {
                let Some(leader) = leaders.get_mut(row[column] as usize) else { continue };
                if ![MISSING, row[column]].contains(leader)
                    && !table.contains(&with(row, column, *leader))
                {
                    *leader = MISSING;
                }
            }
        }
        Ok(leaders)
    }
}

fn with(row: &[Id], column: usize, id: Id) -> IdRow {
    let mut changed = IdRow::from_slice(row);
    changed[column] = id;
    changed
}
