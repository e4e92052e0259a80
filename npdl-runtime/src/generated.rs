//! All that generated code refers to, under one path.

pub use std::cmp::Ordering;
pub use std::marker::PhantomData;
pub use std::option::Option::{self, None, Some};
pub use std::result::Result::{self, Err, Ok};
pub use std::vec::Vec;

pub use crate::__npdatalog_if_files as if_files;
pub use crate::__npdatalog_if_serde as if_serde;
use crate::ask::{Checked, Solver};
pub use crate::engine::{
    Distinct, Engine, Extremum, Fault, Halt, Held, Memo, SumBuilder, distinct_items,
};
use crate::error::Error;
pub use crate::formula::{Lit, Lits};
pub use crate::host::{Is, Probe, from_text};
#[cfg(feature = "files")]
pub use crate::load::load;
pub use crate::number::{Number, add, divide, multiply, narrow, remainder, subtract, widen};
pub use crate::outer::{
    Candidate, Checks, Outer, Search, any, any_item, check_column, check_integer, check_param,
    check_same, number_of,
};
pub use crate::plan::{
    Closure, Goal, Guess, GuessKind, Pairs, Plan, Rule, Sort, Source, Stratum, Version,
};
use crate::program::Program;
pub use crate::program::{AnyPool, Fact, Pools, Tables, TextPool};
#[cfg(feature = "serde")]
pub use crate::relation::serde::{Fields, Reads, Record, Writes, deserialize_record};
use crate::relation::{Layout, Stored};
pub use crate::schema::{ColumnInfo, ParamInfo, RelationInfo, Role, Schema};
pub use crate::store::{Index, KeyedBuilder, MISSING, Pool};
pub use crate::text::{Cell, Value};
#[cfg(feature = "serde")]
pub use ::serde;

/// Brings the methods of [`crate::host`] into scope without bringing any name.
pub mod choices {
    pub use crate::host::{
        AlreadyDiffer as _, CompareIntegers as _, CompareValues as _, IsConstant as _,
        ReadBool as _, ReadInteger as _, ReadNothing as _, ReadParsed as _, ReadString as _,
        ShowBool as _, ShowDebug as _, ShowDisplay as _, ShowInteger as _, ShowNothing as _,
    };
}

/// A relation's rows with their pools. It is empty if `tables` lacks it.
pub fn stored<C: Layout>(pools: C::Pools, tables: &Tables, relation: usize) -> Stored<C> {
    tables[relation].clone().map_or_else(Stored::default, |rows| Stored { pools, rows })
}

pub fn same_pool<A: Is<B>, B>(pool: &mut Pool<A>) -> &mut Pool<B> {
    A::same_pool(pool)
}

/// The runtime takes every number from the plan, so no generated `match` gets here.
pub fn out_of_range<T>() -> T {
    unreachable!("a number that is not in the plan")
}

impl<T: crate::store::Column> Pool<T> {
    /// A number that does not fit the type is in no row.
    pub fn find_number(&self, number: i128) -> crate::store::Id
    where
        T: crate::number::Integer,
    {
        narrow(number).map_or(MISSING, |value| self.find(&value))
    }

    pub fn value_in(&self, fact: &Fact, column: usize) -> T {
        self.get(fact.ids[column]).clone()
    }
}

/// Without assumptions or limits, some guess is always closest.
pub fn closest<P: Program>(program: &P) -> Result<Checked<P::Answer>, Error> {
    Solver::new(program).closest()?.proved()?.ok_or_else(|| Error::internal("no guess is closest"))
}

#[cfg(feature = "files")]
#[doc(hidden)]
#[macro_export]
macro_rules! __npdatalog_if_files {
    ($($item:tt)*) => { $($item)* };
}

#[cfg(not(feature = "files"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __npdatalog_if_files {
    ($($item:tt)*) => {};
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __npdatalog_if_serde {
    ($($item:tt)*) => { $($item)* };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __npdatalog_if_serde {
    ($($item:tt)*) => {};
}
