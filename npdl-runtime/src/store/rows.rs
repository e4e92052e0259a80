//! A finished relation's rows of ids, in either form, and their order by value.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{Id, Packed, Table};
use crate::lists::Lists;

pub type IdRow = SmallVec<[Id; 4]>;

#[derive(Clone, Debug)]
pub enum Rows {
    Table(Table),
    Packed(Packed),
}

impl Rows {
    pub fn len(&self) -> usize {
        match self {
            Self::Table(table) => table.len(),
            Self::Packed(packed) => packed.len,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn contains(&self, row: &[Id]) -> bool {
        match self {
            Self::Table(table) => table.contains(row),
            Self::Packed(packed) => packed.contains(row),
        }
    }

    pub fn table(&self) -> Cow<'_, Table> {
        match self {
            Self::Table(table) => Cow::Borrowed(table),
            Self::Packed(packed) => Cow::Owned(packed.unpack()),
        }
    }

    pub fn table_mut(&mut self) -> &mut Table {
        if let Self::Packed(packed) = self {
            *self = Self::Table(packed.unpack());
        }
        let Self::Table(table) = self else { unreachable!("it was just unpacked") };
        table
    }

    /// The rows in ascending order, given the ranks of each column's pool.
    pub fn sorted<'a>(
        &'a self,
        ranks: Vec<&'a [u32]>,
    ) -> Box<dyn Iterator<Item = IdRow> + Send + 'a> {
        match self {
            Self::Packed(packed) if packed.column == packed.keys.arity() => {
                let last_ranks = ranks[packed.column];
                Box::new(ascending(&packed.keys, &ranks).into_iter().flat_map(move |key| {
                    let mut ids = packed.set(key as usize).to_vec();
                    ids.sort_unstable_by_key(|&id| last_ranks[id as usize]);
                    let key = packed.keys.row(key as usize);
                    ids.into_iter().map(move |id| key.iter().copied().chain([id]).collect())
                }))
            }
            _ => {
                let table = self.table();
                let numbers = ascending(&table, &ranks).into_iter();
                Box::new(numbers.map(move |number| IdRow::from_slice(table.row(number as usize))))
            }
        }
    }
}

/// Row numbers by a stable sort on each column, from the last.
fn ascending(table: &Table, ranks: &[&[u32]]) -> Vec<u32> {
    let mut numbers: Vec<u32> = (0..table.len() as u32).collect();
    for column in (0..table.arity()).rev() {
        let ranks = ranks[column];
        let rank = |&number: &u32| ranks[table.row(number as usize)[column] as usize] as usize;
        if numbers.len() < ranks.len() / 8 {
            numbers.sort_by_key(rank);
        } else {
            let ranked = numbers.iter().map(|number| (rank(number), *number));
            numbers = Lists::grouped(ranks.len(), ranked).items().to_vec();
        }
    }
    numbers
}
