//! Serde for relations, and the part of reading a generated struct that is the same for all.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Columns, Relation, Set};
use crate::store::Column;

impl<T: Column + Serialize> Serialize for Set<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

impl<R: From<C> + Serialize, C: Columns + From<R>> Serialize for Relation<R, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

impl<'de, T: Column + Deserialize<'de>> Deserialize<'de> for Set<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::<T>::deserialize(deserializer)?.into_iter().collect())
    }
}

impl<'de, R: From<C> + Deserialize<'de>, C: Columns + From<R>> Deserialize<'de> for Relation<R, C> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::<R>::deserialize(deserializer)?.into_iter().collect())
    }
}

/// `Serialize` under another name for each field, since two bounds on one trait that differ only
/// in a lifetime are ambiguous.
pub trait Writes<const FIELD: usize> {
    fn view(&self) -> impl Serialize;
}

impl<T: Serialize, const FIELD: usize> Writes<FIELD> for T {
    fn view(&self) -> impl Serialize {
        self
    }
}

/// `Deserialize` under another name for each field. It must not imply `Sized`: such a bound on a
/// type that is an error makes the compiler take `str` for sized, and crash.
pub trait Reads<'de, const FIELD: usize> {
    fn fill<F: Fields<'de>>(
        slot: &mut Option<Self>,
        fields: &mut F,
        name: &'static str,
    ) -> Result<(), F::Error>
    where
        Self: Sized;
}

impl<'de, T: Deserialize<'de>, const FIELD: usize> Reads<'de, FIELD> for T {
    fn fill<F: Fields<'de>>(
        slot: &mut Option<T>,
        fields: &mut F,
        name: &'static str,
    ) -> Result<(), F::Error> {
        match slot.replace(fields.value()?) {
            Some(_) => Err(de::Error::duplicate_field(name)),
            None => Ok(()),
        }
    }
}

/// A generated struct, which is read from a map or from a sequence.
pub trait Record<'de>: Sized {
    const NAME: &'static str;
    const FIELDS: &'static [&'static str];
    const IS_TUPLE: bool;

    fn read<F: Fields<'de>>(fields: F) -> Result<Self, F::Error>;
}

/// The fields of a record as they come.
pub trait Fields<'de> {
    type Error: de::Error;

    /// The number of the next field.
    fn next(&mut self) -> Result<Option<usize>, Self::Error>;

    /// Reads the value of the field that `next` gave.
    fn value<T: Deserialize<'de>>(&mut self) -> Result<T, Self::Error>;

    fn required<T>(&self, slot: Option<T>, name: &'static str) -> Result<T, Self::Error> {
        slot.ok_or_else(|| de::Error::missing_field(name))
    }
}

pub fn deserialize_record<'de, R: Record<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<R, D::Error> {
    let visitor = RecordVisitor(PhantomData);
    if R::IS_TUPLE {
        deserializer.deserialize_tuple_struct(R::NAME, R::FIELDS.len(), visitor)
    } else {
        deserializer.deserialize_struct(R::NAME, R::FIELDS, visitor)
    }
}

struct RecordVisitor<R>(PhantomData<R>);

impl<'de, R: Record<'de>> Visitor<'de> for RecordVisitor<R> {
    type Value = R;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the {} fields of `{}`", R::FIELDS.len(), R::NAME)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, access: A) -> Result<R, A::Error> {
        R::read(InOrder { access, left: 0..R::FIELDS.len(), expected: &self })
    }

    fn visit_map<A: MapAccess<'de>>(self, access: A) -> Result<R, A::Error> {
        R::read(ByName { access, names: FieldName(R::FIELDS) })
    }
}

struct InOrder<'a, A> {
    access: A,
    left: std::ops::Range<usize>,
    expected: &'a dyn de::Expected,
}

impl<'de, A: SeqAccess<'de>> Fields<'de> for InOrder<'_, A> {
    type Error = A::Error;

    fn next(&mut self) -> Result<Option<usize>, A::Error> {
        Ok(self.left.next())
    }

    fn value<T: Deserialize<'de>>(&mut self) -> Result<T, A::Error> {
        let too_few = || de::Error::invalid_length(self.left.start - 1, self.expected);
        self.access.next_element()?.ok_or_else(too_few)
    }
}

struct ByName<A> {
    access: A,
    names: FieldName,
}

impl<'de, A: MapAccess<'de>> Fields<'de> for ByName<A> {
    type Error = A::Error;

    fn next(&mut self) -> Result<Option<usize>, A::Error> {
        self.access.next_key_seed(self.names)
    }

    fn value<T: Deserialize<'de>>(&mut self) -> Result<T, A::Error> {
        self.access.next_value()
    }
}

/// Reads one of these names as its number.
#[derive(Clone, Copy)]
struct FieldName(&'static [&'static str]);

impl<'de> DeserializeSeed<'de> for FieldName {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for FieldName {
    type Value = usize;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("the name of a field")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        self.0.iter().position(|&known| known == name).ok_or_else(|| E::unknown_field(name, self.0))
    }

    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<usize, E> {
        self.visit_str(&String::from_utf8_lossy(name))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<usize, E> {
        let known = usize::try_from(number).ok().filter(|&number| number < self.0.len());
        known.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(number), &self))
    }
}
