//! Lets generated code name, check and infer the user's types. None of this runs.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::host::{Is, Probe};
use crate::number::Integer;
use crate::store::Column;

/// Lets a generated module name a type of the function that it stands in, which no path can.
pub trait Outer {
    type Type;
}

/// `<[(); CHECK] as Checks<T>>::Type` is `T`, unless `CHECK` does not compile.
pub trait Checks<T> {
    type Type;
}

impl<T, const CHECK: usize> Checks<T> for [(); CHECK] {
    type Type = T;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a parameter",
    label = "a parameter needs `Clone + Debug`",
    note = "for your own type, add `#[derive(Clone, Debug)]`"
)]
pub trait Param: Clone + Debug {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Debug> Param for T {}

pub const fn check_column<T: Column>() -> usize {
    0
}

pub const fn check_param<T: Param>() -> usize {
    0
}

pub const fn check_integer<T: Integer>() -> usize {
    0
}

pub const fn check_same<A: Is<B>, B>() -> usize {
    0
}

pub fn any<T>() -> T {
    unreachable!("only its type is used")
}

pub fn any_item<I: IntoIterator>(_: I) -> I::Item {
    any()
}

/// Looks for `T` in a list of the form `(Probe<A>, (Probe<B>, ()))`. Method lookup follows
/// `Deref` down the list until it meets a `found` that applies.
pub struct Search<T, List>(PhantomData<(T, List)>);

impl<T, List> Search<T, List> {
    pub fn new(_: &T) -> Self {
        Self(PhantomData)
    }
}

impl<T, First, Rest> Deref for Search<T, (First, Rest)> {
    type Target = Search<T, Rest>;

    fn deref(&self) -> &Self::Target {
        &Search(PhantomData)
    }
}

impl<T, Rest> Search<T, (Probe<T>, Rest)> {
    pub fn found(&self) -> PhantomData<Rest> {
        PhantomData
    }
}

#[diagnostic::on_unimplemented(
    message = "no declaration says that a column holds `{Self}`",
    label = "this alone fills a column",
    note = "give the relation's types in a line such as `relation name(u32, {Self});`"
)]
pub trait Declared {}

impl<T> Search<T, ()> {
    pub fn found(&self) -> PhantomData<()>
    where
        T: Declared,
    {
        PhantomData
    }
}

pub trait List {
    const LENGTH: usize;
}

impl List for () {
    const LENGTH: usize = 0;
}

impl<First, Rest: List> List for (First, Rest) {
    const LENGTH: usize = Rest::LENGTH + 1;
}

/// A candidate's number is the length of the list after it. As a constant, it can be part of a
/// type, which the type of an expression cannot.
pub const fn number_of<Rest: List>(_: &impl FnOnce() -> PhantomData<Rest>) -> usize {
    Rest::LENGTH
}

pub trait Candidate<const NUMBER: usize> {
    type Type;
}
