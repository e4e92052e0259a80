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
        let table = stratum.tables[0];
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
        let packed = close(
            &first_rows,
            links.as_ref().unwrap_or(&first_rows),
            closure.column,
            &mut self.engine.meter,
        );
        let packed = packed.map_err(|_| self.fault())?;
        let name = self.plan.schema.relations[table].name;
        let finding =
            format!("`{name}` as {} sets for {} keys", packed.sets.len(), packed.keys.len());
        self.control().fired(Technique::Closure, finding);

        if closure.is_read {
            let cells = packed.len.saturating_mul(first_rows.arity() + 1);
            self.engine.meter.reserve(cells).map_err(|_| self.fault())?;
            let unpacked = &mut self.engine.tables[table];
            for key in 0..packed.keys.len() {
                let mut cells = Vec::new();
                packed.unpack_key(key, &mut cells);
                cells.chunks(first_rows.arity()).for_each(|row| _ = unpacked.insert(row));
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

fn close(
    first_rows: &Table,
    links: &Table,
    column: usize,
    meter: &mut Meter,
) -> Result<Packed, Halt> {
    let width = first_rows.arity() - 1;
    let mut keys = Table::numbered(width);
    let (mut own, mut arcs) = (Vec::new(), Vec::new());
    for row in first_rows.iter() {
        meter.tick()?;
        let mut key = IdRow::from_slice(row);
        let id = key.remove(column);
        own.push((keys.number(&key).0 as usize, id));
    }
    for link in links.iter() {
        meter.tick()?;
        arcs.push((keys.number(&link[..width]).0 as usize, keys.number(&link[width..]).0));
    }
    let mut union = Union::new(own.iter().map(|&(_, id)| id as usize + 1).max().unwrap_or(0));
    let own = Lists::grouped(keys.len(), own.iter().copied());
    let sources = Lists::grouped(keys.len(), arcs.iter().copied());

    let set_of_key = vec![0; keys.len()];
    let mut packed = Packed { column, keys, set_of_key, sets: Vec::new(), len: 0 };
    let mut last_used_by = Vec::new();
    for (number, members) in (0..).zip(strong_components(&sources).iter()) {
        members.iter().for_each(|&key| packed.set_of_key[key as usize] = number);
        last_used_by.push(number);
        for &key in members {
            union.add_ids(&own[key as usize]);
            for &source in &sources[key as usize] {
                let set = packed.set_of_key[source as usize] as usize;
                if std::mem::replace(&mut last_used_by[set], number) != number {
                    meter.spend(union.add_set(&packed.sets[set]))?;
                }
            }
        }
        let set = union.take();
        let count = set.count();
        meter.grow(count.min(union.list_limit) + 4);
        meter.tick()?;
        packed.len += count * members.len();
        packed.sets.push(set);
    }
    meter.check_size().map(|()| packed)
}

/// A set being built: always as bits, and as a list too while that is short.
struct Union {
    bits: Vec<u64>,
    listed: Vec<Id>,
    is_dense: bool,
    /// A longer list would take more memory than the bits.
    list_limit: usize,
}

impl Union {
    fn new(ids: usize) -> Self {
        let words = ids.div_ceil(64);
        Self { bits: vec![0; words], listed: Vec::new(), is_dense: false, list_limit: 2 * words }
    }

    fn add_ids(&mut self, ids: &[Id]) {
        for &id in ids {
            let (word, bit) = (&mut self.bits[id as usize / 64], 1 << (id % 64));
            if *word & bit == 0 {
                *word |= bit;
                self.listed.push(id);
            }
        }
    }

    /// Returns the steps taken.
    fn add_set(&mut self, set: &IdSet) -> usize {
        match set {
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

    fn take(&mut self) -> IdSet {
        let set = if std::mem::take(&mut self.is_dense) || self.listed.len() > self.list_limit {
            let words = self.bits.as_slice().into();
            self.bits.fill(0);
            IdSet::Bits(words)
        } else {
            self.listed.iter().for_each(|&id| self.bits[id as usize / 64] = 0);
            // The list is a few sorted runs, which a stable sort merges.
            self.listed.sort();
            IdSet::Sorted(self.listed.as_slice().into())
        };
        self.listed.clear();
        set
    }
}
