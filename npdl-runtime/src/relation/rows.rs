//! A relation whose rows are structs.

use std::fmt;
use std::marker::PhantomData;

use super::{Columns, IntoIter, Iter, Layout, Stored};

/// A set of rows of the struct `R`, whose columns have the types in the tuple `C`.
///
/// Wherever a row is taken, its tuple will do. A relation without columns has the row `()`.
/// Cloning is cheap: clones share their rows until one of them changes.
pub struct Relation<R, C: Layout> {
    #[doc(hidden)]
    pub stored: Stored<C>,
    row: PhantomData<fn() -> R>,
}

/// A row or its tuple, by value or by reference. `Form` tells these apart and is always inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row of this relation",
    label = "expected `{R}` or `{C}`"
)]
pub trait AsRow<R, C, Form> {
    #[doc(hidden)]
    fn into_columns(self) -> C;
}

impl<R, C: From<R>, K: Into<R>> AsRow<R, C, ()> for K {
    fn into_columns(self) -> C {
        C::from(self.into())
    }
}

impl<R, C: From<R>, K: Into<R> + Clone> AsRow<R, C, &()> for &K {
    fn into_columns(self) -> C {
        C::from(self.clone().into())
    }
}

impl<R, C: Layout> Relation<R, C> {
    #[doc(hidden)]
    pub fn from_stored(stored: Stored<C>) -> Self {
        Self { stored, row: PhantomData }
    }

    /// The number of rows.
    #[must_use]
    pub fn len(&self) -> usize {
        self.stored.rows.len()
    }

    /// Whether there is no row.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        *self = Self::default();
    }
}

impl<R: From<C>, C: Columns + From<R>> Relation<R, C> {
    /// Adds a row, and tells whether it is new.
    pub fn insert<Form>(&mut self, row: impl AsRow<R, C, Form>) -> bool {
        self.stored.insert(&row.into_columns())
    }

    /// Adds rows. Unlike [`Extend::extend`], it also takes references.
    pub fn extend<Form>(&mut self, rows: impl IntoIterator<Item = impl AsRow<R, C, Form>>) {
        for row in rows {
            self.insert(row);
        }
    }

    /// Removes a row, and tells whether it was there.
    pub fn remove<Form>(&mut self, row: impl AsRow<R, C, Form>) -> bool {
        self.stored.remove(&row.into_columns())
    }

    /// Whether the row is there.
    pub fn contains<Form>(&self, row: impl AsRow<R, C, Form>) -> bool {
        self.stored.contains(&row.into_columns())
    }

    /// The rows, by value and in ascending order.
    #[must_use]
    pub fn iter(&self) -> Iter<'_, R, C> {
        self.stored.iter(R::from)
    }
}

impl<R, C: Layout> Default for Relation<R, C> {
    fn default() -> Self {
        Self::from_stored(Stored::default())
    }
}

impl<R, C: Layout> Clone for Relation<R, C> {
    fn clone(&self) -> Self {
        Self::from_stored(self.stored.clone())
    }
}

impl<R: From<C> + fmt::Debug, C: Columns> fmt::Debug for Relation<R, C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.stored.iter(R::from)).finish()
    }
}

impl<R, C: Columns> PartialEq for Relation<R, C> {
    fn eq(&self, other: &Self) -> bool {
        self.stored.equals(&other.stored)
    }
}

impl<R, C: Columns> Eq for Relation<R, C> {}

impl<R: From<C>, C: Columns + From<R>, K: Into<R>> Extend<K> for Relation<R, C> {
    fn extend<I: IntoIterator<Item = K>>(&mut self, rows: I) {
        Self::extend::<()>(self, rows);
    }
}

impl<R: From<C>, C: Columns + From<R>, K: Into<R>> FromIterator<K> for Relation<R, C> {
    fn from_iter<I: IntoIterator<Item = K>>(rows: I) -> Self {
        let mut relation = Self::default();
        relation.extend::<()>(rows);
        relation
    }
}

impl<'a, R: From<C>, C: Columns + From<R>> IntoIterator for &'a Relation<R, C> {
    type Item = R;
    type IntoIter = Iter<'a, R, C>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<R: From<C>, C: Columns + From<R>> IntoIterator for Relation<R, C> {
    type Item = R;
    type IntoIter = IntoIter<R>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter::new(self.iter())
    }
}

impl<R: From<C>, C: Columns + From<R>, K: Into<R>, const N: usize> From<[K; N]> for Relation<R, C> {
    fn from(rows: [K; N]) -> Self {
        rows.into_iter().collect()
    }
}
