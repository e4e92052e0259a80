//! Recursion that carries a column along unchanged, such as `Z` in
//! `path(X, Z) <- edge(X, Y), path(Y, Z)`.
//!
//! Such a rule says that the set of `X` includes the set of `Y`. Keys that include each other
//! share a set, and the rest is one union for each link in topological order. This is Purdom's
//! transitive closure, with each set a bit set or a sorted list, whichever is smaller.

use std::sync::Arc;
use std::time::Instant;

use super::AnyRun;
use crate::engine::{Halt, Meter};
use crate::error::Error;
use crate::graph::strong_components;
use crate::lists::Lists;
use crate::plan::{Closure, Stratum};
use crate::store::{Id, IdRow, IdSet, Packed, Rows, Table};
use crate::technique::Technique;

impl AnyRun<'_> {
    pub(super) fn run_closure(
        &mut self,
        stratum: &'static Stratum,
        closure: &Closure,
    ) -> Result<(), Error> {
        let (table, arity) = (stratum.tables[0], self.plan.arity(stratum.tables[0]));
        self.fixpoint(
            stratum.rules.iter().filter(|rule| rule.recursive.is_empty()).chain(closure.links),
        )?;
        let rule = stratum
            .rules
            .iter()
            .find(|rule| !rule.recursive.is_empty())
            .expect("a closure recurses");
        let (began, size) = (Instant::now(), self.engine.meter.size);
        self.engine.rule = rule;

        let first_rows = self.engine.tables[table].take();
        let links = closure
            .links
            .first()
            .and_then(|link| link.head)
            .map(|links| self.engine.tables[links].take());
        let packed = close(first_rows, links, closure.column, &mut self.engine.meter);
        let packed = packed.map_err(|_| self.fault())?;
        let name = self.plan.schema.relations[table].name;
        let finding =
            format!("`{name}` as {} sets for {} keys", packed.sets.len(), packed.keys.len());
        self.control().fired(Technique::Closure, finding);

        if closure.is_read {
            let cells = packed.len.saturating_mul(arity + 1);
            self.engine.meter.reserve(cells).map_err(|_| self.fault())?;
            let unpacked = &mut self.engine.tables[table];
            for key in 0..packed.keys.len() {
                let mut cells = Vec::new();
                packed.unpack_key(key, &mut cells);
                cells.chunks(arity).for_each(|row| _ = unpacked.insert(row));
                if self.engine.meter.spend(cells.len()).is_err() {
                    return Err(self.fault());
                }
            }
        }
        self.shared[table] = Some(Arc::new(Rows::Packed(packed)));
        self.report(rule, (began.elapsed(), self.engine.meter.size - size));
        Ok(())
    }
}

/// The keys, each key's own ids, and the keys that it includes.
fn key_graph(
    first_rows: Table,
    links: Option<Table>,
    column: usize,
    meter: &mut Meter,
) -> Result<(Table, Lists<Id>, Lists<u32>), Halt> {
    let (width, links) = (first_rows.arity() - 1, links.as_ref().unwrap_or(&first_rows));
    let mut keys = Table::numbered(width);
    let ids = links.iter().flatten().max().map_or(0, |&id| id as usize + 1);
    if width == 1 && ids <= 4 * links.len() {
        // Every id is made a key at once, which spares the table its growing.
        keys = Table::from_cells(1, ids, (0..ids as Id).collect());
        keys.make_numbered();
    }
    let (mut own, mut arcs) =
        (Vec::with_capacity(first_rows.len()), Vec::with_capacity(links.len()));
    for row in first_rows.iter() {
        meter.tick()?;
        let key = match *row {
            [_, _] => keys.number(&[row[1 - column]]),
            _ => keys.number(
                &row[..column].iter().chain(&row[column + 1..]).copied().collect::<IdRow>(),
            ),
        };
        own.push((key.0, row[column]));
    }
    for link in links.iter() {
        meter.tick()?;
        arcs.push((keys.number(&link[..width]).0, keys.number(&link[width..]).0));
    }
    let grouped = |pairs: Vec<(u32, u32)>| {
        Lists::grouped(keys.len(), pairs.iter().map(|&(key, item)| (key as usize, item)))
    };
    let (own, sources) = (grouped(own), grouped(arcs));
    Ok((keys, own, sources))
}

fn close(
    first_rows: Table,
    links: Option<Table>,
    column: usize,
    meter: &mut Meter,
) -> Result<Packed, Halt> {
    let (keys, own, sources) = key_graph(first_rows, links, column, meter)?;
    let words = own.items().iter().max().map_or(1, |&id| id as usize / 32 + 1);
    let set_of_key = vec![0; keys.len()];
    let mut packed = Packed { column, keys, set_of_key, sets: Lists::default(), words, len: 0 };
    let mut union = Union { bits: vec![0; words], listed: Vec::new(), is_dense: false };
    let mut last_used_by = Vec::new();
    for (number, members) in (0..).zip(strong_components(&sources).iter()) {
        members.iter().for_each(|&key| packed.set_of_key[key as usize] = number);
        last_used_by.push(number);
        for &key in members {
            for &source in &sources[key as usize] {
                let set = packed.set_of_key[source as usize] as usize;
                if std::mem::replace(&mut last_used_by[set], number) != number {
                    meter.spend(union.add_set(&packed.set(source as usize)))?;
                }
            }
            union.add_ids(&own[key as usize]);
        }
        union.move_to(&mut packed.sets);
        meter.grow(packed.sets[number as usize].len() + 2);
        meter.tick()?;
        packed.len += packed.set(members[0] as usize).count() * members.len();
    }
    meter.check_size().map(|()| packed)
}

/// A set being built: always as bits, and as a list too while that is short.
struct Union {
    bits: Vec<u32>,
    listed: Vec<Id>,
    is_dense: bool,
}

impl Union {
    fn add_ids(&mut self, ids: &[Id]) {
        for &id in ids {
            let (word, bit) = (&mut self.bits[id as usize / 32], 1 << (id % 32));
            if *word & bit == 0 {
                *word |= bit;
                self.listed.push(id);
            }
        }
    }

    /// Returns the steps taken.
    fn add_set(&mut self, set: &IdSet<'_>) -> usize {
        match *set {
            IdSet::Sorted(ids) => {
                self.add_ids(ids);
                ids.len()
            }
            IdSet::Bits(words) => {
                self.is_dense = true;
                self.bits.iter_mut().zip(words).for_each(|(own, word)| *own |= word);
                words.len()
            }
        }
    }

    fn move_to(&mut self, sets: &mut Lists<u32>) {
        if std::mem::take(&mut self.is_dense) || self.listed.len() >= self.bits.len() {
            sets.push(self.bits.iter().copied());
            self.bits.fill(0);
        } else {
            self.listed.iter().for_each(|&id| self.bits[id as usize / 32] = 0);
            // The list is a few sorted runs, which a stable sort merges.
            self.listed.sort();
            sets.push(self.listed.iter().copied());
        }
        self.listed.clear();
    }
}
