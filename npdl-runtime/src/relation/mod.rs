//! The typed relations that programs and answers have as fields.

mod columns;
mod rows;
#[cfg(feature = "serde")]
pub mod serde;
mod set;

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;

pub use columns::{Columns, Layout};
pub use rows::{AsRow, Relation};
pub use set::{AsValue, Set};

use crate::store::{IdRow, Rows, Table};

/// Rows of ids with the pools that give them meaning. Clones share both until one changes.
pub struct Stored<C: Layout> {
    pub pools: C::Pools,
    pub rows: Arc<Rows>,
}

impl<C: Layout> Clone for Stored<C> {
    fn clone(&self) -> Self {
        Self { pools: self.pools.clone(), rows: Arc::clone(&self.rows) }
    }
}

impl<C: Layout> Default for Stored<C> {
    fn default() -> Self {
        Self { pools: C::pools(), rows: Arc::new(Rows::Table(Table::new(C::ARITY))) }
    }
}

impl<C: Columns> Stored<C> {
    pub fn insert(&mut self, row: &C) -> bool {
        let ids = row.intern(&mut self.pools);
        Arc::make_mut(&mut self.rows).table_mut().insert(&ids)
    }

    fn remove(&mut self, row: &C) -> bool {
        let ids = row.find(&self.pools);
        self.rows.contains(&ids) && Arc::make_mut(&mut self.rows).table_mut().swap_remove(&ids)
    }

    fn contains(&self, row: &C) -> bool {
        self.rows.contains(&row.find(&self.pools))
    }

    fn iter<R>(&self, to_row: fn(C) -> R) -> Iter<'_, R, C> {
        let ids = self.rows.sorted(C::ranks(&self.pools));
        Iter { pools: &self.pools, ids, left: self.rows.len(), to_row }
    }

    fn equals(&self, other: &Self) -> bool {
        self.rows.len() == other.rows.len() && self.iter(|row| row).all(|row| other.contains(&row))
    }

    pub fn absorb(&mut self, other: Self) {
        if self.rows.is_empty() {
            *self = other;
        } else {
            for ids in other.rows.table().iter() {
                self.insert(&C::decode(&other.pools, ids));
            }
        }
    }
}

/// A relation's rows, by value and in ascending order.
pub struct Iter<'a, R, C: Layout = (R,)> {
    pools: &'a C::Pools,
    ids: Box<dyn Iterator<Item = IdRow> + Send + 'a>,
    left: usize,
    to_row: fn(C) -> R,
}

impl<R, C: Columns> Iterator for Iter<'_, R, C> {
    type Item = R;

    fn next(&mut self) -> Option<R> {
        self.left = self.left.checked_sub(1)?;
        let ids = self.ids.next()?;
        Some((self.to_row)(C::decode(self.pools, &ids)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<R, C: Columns> ExactSizeIterator for Iter<'_, R, C> {}

impl<R, C: Columns> FusedIterator for Iter<'_, R, C> {}

impl<R, C: Layout> fmt::Debug for Iter<'_, R, C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Iter").field("left", &self.left).finish_non_exhaustive()
    }
}

/// The rows of a relation that was given up, in ascending order.
#[derive(Clone, Debug)]
pub struct IntoIter<R>(std::vec::IntoIter<R>);

impl<R> IntoIter<R> {
    fn new(rows: impl Iterator<Item = R>) -> Self {
        Self(rows.collect::<Vec<_>>().into_iter())
    }
}

impl<R> Iterator for IntoIter<R> {
    type Item = R;

    fn next(&mut self) -> Option<R> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<R> ExactSizeIterator for IntoIter<R> {}

impl<R> FusedIterator for IntoIter<R> {}
