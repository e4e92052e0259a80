//! A relation held as one set of ids for each value of its other columns.

use super::{Id, IdRow, Table};
use crate::lists::Lists;

#[derive(Clone, Debug)]
pub struct Packed {
    /// The column whose values are in the sets.
    pub column: usize,
    pub keys: Table,
    /// Keys that reach each other share a set.
    pub set_of_key: Vec<u32>,
    /// A list of exactly `words` items is a bit set, and a shorter one is sorted ids.
    pub sets: Lists<u32>,
    pub words: usize,
    pub len: usize,
}

pub enum IdSet<'a> {
    Sorted(&'a [Id]),
    Bits(&'a [u32]),
}

impl IdSet<'_> {
    pub fn count(&self) -> usize {
        match self {
            Self::Sorted(ids) => ids.len(),
            Self::Bits(words) => words.iter().map(|word| word.count_ones() as usize).sum(),
        }
    }

    fn contains(&self, id: Id) -> bool {
        match self {
            Self::Sorted(ids) => ids.binary_search(&id).is_ok(),
            Self::Bits(words) => {
                words.get(id as usize / 32).is_some_and(|word| word >> (id % 32) & 1 == 1)
            }
        }
    }

    pub fn to_vec(&self) -> Vec<Id> {
        match self {
            Self::Sorted(ids) => ids.to_vec(),
            Self::Bits(words) => {
                let mut ids = Vec::new();
                for (first, mut word) in (0..).step_by(32).zip(words.iter().copied()) {
                    while word != 0 {
                        ids.push(first + word.trailing_zeros());
                        word &= word - 1;
                    }
                }
                ids
            }
        }
    }
}

impl Packed {
    /// The set of a key.
    pub fn set(&self, key: usize) -> IdSet<'_> {
        match &self.sets[self.set_of_key[key] as usize] {
            bits if bits.len() == self.words => IdSet::Bits(bits),
            ids => IdSet::Sorted(ids),
        }
    }

    pub fn contains(&self, row: &[Id]) -> bool {
        let mut key = IdRow::from_slice(row);
        let id = key.remove(self.column);
        self.keys.find(&key).is_some_and(|key| self.set(key as usize).contains(id))
    }

    /// Appends the rows of one key.
    pub fn unpack_key(&self, key: usize, cells: &mut Vec<Id>) {
        let (before, after) = self.keys.row(key).split_at(self.column);
        for id in self.set(key).to_vec() {
            cells.extend(before.iter().chain(&[id]).chain(after));
        }
    }

    pub fn unpack(&self) -> Table {
        let arity = self.keys.arity() + 1;
        let mut cells = Vec::with_capacity(self.len * arity);
        (0..self.keys.len()).for_each(|key| self.unpack_key(key, &mut cells));
        Table::from_cells(arity, self.len, cells)
    }
}
