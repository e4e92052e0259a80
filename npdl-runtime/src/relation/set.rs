//! A relation of one column.

use std::fmt;

use super::{IntoIter, Iter, Stored};
use crate::store::Column;

/// A relation of one column, which holds plain values.
///
/// Cloning is cheap: clones share their values until one of them changes.
pub struct Set<T> {
    #[doc(hidden)]
    pub stored: Stored<(T,)>,
}

/// A value or a reference to one, or a `&str` for a `String`.
pub trait AsValue<T> {
    #[doc(hidden)]
    fn into_value(self) -> T;
}

impl<T> AsValue<T> for T {
    fn into_value(self) -> T {
        self
    }
}

impl<T: Clone> AsValue<T> for &T {
    fn into_value(self) -> T {
        self.clone()
    }
}

impl AsValue<String> for &str {
    fn into_value(self) -> String {
        self.to_owned()
    }
}

impl<T> Set<T> {
    #[doc(hidden)]
    pub fn from_stored(stored: Stored<(T,)>) -> Self {
        Self { stored }
    }

    /// The number of values.
    #[must_use]
    pub fn len(&self) -> usize {
        self.stored.rows.len()
    }

    /// Whether there is no value.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Removes every value.
    pub fn clear(&mut self) {
        *self = Self::default();
    }
}

impl<T: Column> Set<T> {
    /// Adds a value, and tells whether it is new.
    pub fn insert(&mut self, value: T) -> bool {
        self.stored.insert(&(value,))
    }

    /// Removes a value, and tells whether it was there.
    pub fn remove(&mut self, value: impl AsValue<T>) -> bool {
        self.stored.remove(&(value.into_value(),))
    }

    /// Whether the value is there.
    pub fn contains(&self, value: impl AsValue<T>) -> bool {
        self.stored.contains(&(value.into_value(),))
    }

    /// The values, in ascending order.
    #[must_use]
    pub fn iter(&self) -> Iter<'_, T> {
        self.stored.iter(|(value,)| value)
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self::from_stored(Stored::default())
    }
}

impl<T> Clone for Set<T> {
    fn clone(&self) -> Self {
        Self::from_stored(self.stored.clone())
    }
}

impl<T: Column> fmt::Debug for Set<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self).finish()
    }
}

impl<T: Column> PartialEq for Set<T> {
    fn eq(&self, other: &Self) -> bool {
        self.stored.equals(&other.stored)
    }
}

impl<T: Column> Eq for Set<T> {}

impl<T: Column> Extend<T> for Set<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        for value in values {
            self.insert(value);
        }
    }
}

impl<'a, T: Column + Copy> Extend<&'a T> for Set<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, values: I) {
        self.extend(values.into_iter().copied());
    }
}

impl<T: Column, const N: usize> From<[T; N]> for Set<T> {
    fn from(values: [T; N]) -> Self {
        values.into_iter().collect()
    }
}

impl<T: Column> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut set = Self::default();
        set.extend(values);
        set
    }
}

impl<'a, T: Column> IntoIterator for &'a Set<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Column> IntoIterator for Set<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter::new(self.iter())
    }
}
