//! What generated code can do with a user's type, chosen by the traits that the type has.
//!
//! The macro sees only a type's name. Each choice here is a method on [`Probe`] behind a
//! different number of references, and method lookup takes the first whose bounds hold.

use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::str::FromStr;

use crate::number::{Integer, narrow, widen};
use crate::store::Pool;
use crate::text::{Cell, CellKind, Value};

pub struct Probe<T>(PhantomData<T>);

impl<T> Probe<T> {
    pub const NEW: Self = Self(PhantomData);

    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

pub type Show<T> = fn(&T) -> Value;

/// How a type is read from a cell. An error is the cause.
pub struct Reader<T> {
    pub kind: CellKind,
    pub read: fn(Cell<'_>) -> Result<T, String>,
}

macro_rules! choices {
    ($method:ident -> $result:ty; $($name:ident[$($bound:tt)*] $receiver:ty => $value:expr;)*) => {$(
        pub trait $name<T> {
            fn $method(&self) -> $result;
        }

        impl<T: $($bound)*> $name<T> for $receiver {
            fn $method(&self) -> $result {
                $value
            }
        }
    )*};
}

choices! {
    npdatalog_show -> Show<T>;
    ShowInteger[Integer + Display] &&&&Probe<T> => |value| {
        widen(value).map_or_else(|_| Value::Text(value.to_string()), Value::Integer)
    };
    ShowBool[Is<bool> + Copy] &&&Probe<T> => |value| Value::Bool((*value).into_same());
    ShowDisplay[Display] &&Probe<T> => |value| Value::Text(value.to_string());
    ShowDebug[Debug] &Probe<T> => |value| Value::Text(format!("{value:?}"));
    ShowNothing[] Probe<T> => |_| Value::Text("_".to_owned());
}

choices! {
    npdatalog_reader -> Reader<T>;
    ReadInteger[Integer + FromStr] &&&&Probe<T> => Reader { kind: CellKind::Integer, read: read_integer };
    ReadBool[Is<bool> + FromStr] &&&Probe<T> => Reader { kind: CellKind::Bool, read: parse };
    ReadString[Is<String> + FromStr] &&Probe<T> => Reader { kind: CellKind::String, read: parse };
    ReadParsed[FromStr] &Probe<T> => Reader { kind: CellKind::Parsed, read: parse };
    ReadNothing[] Probe<T> => Reader {
        kind: CellKind::Unreadable,
        read: |_| Err(format!("`{}` has no `FromStr`, so it cannot be read from text", type_name::<T>())),
    };
}

fn read_integer<T: Integer + FromStr>(cell: Cell<'_>) -> Result<T, String> {
    let number = match cell {
        Cell::Integer(number) => number,
        Cell::Text(text) => match text.parse() {
            Ok(number) => number,
            Err(_) => return parse(cell),
        },
    };
    narrow(number).ok_or_else(|| format!("it does not fit `{}`", type_name::<T>()))
}

fn parse<T: FromStr>(cell: Cell<'_>) -> Result<T, String> {
    let parsed = match cell {
        Cell::Integer(number) => number.to_string().parse(),
        Cell::Text(text) => text.parse(),
    };
    parsed.map_err(|_| format!("it is not a value of `{}`", type_name::<T>()))
}

/// The type's name without its module, unless it has parts of its own.
pub fn type_name<T>() -> &'static str {
    let full = std::any::type_name::<T>();
    if full.contains(['<', '(', '[']) { full } else { full.rsplit("::").next().unwrap_or(full) }
}

#[diagnostic::on_unimplemented(
    message = "this is text, where `{Self}` is expected",
    label = "a string literal",
    note = "a string literal fits `String`, `&str` and any other type with `From<&'static str>`"
)]
pub trait FromText: From<&'static str> {}

#[diagnostic::do_not_recommend]
impl<T: From<&'static str>> FromText for T {}

pub fn from_text<T: FromText>(text: &'static str) -> T {
    T::from(text)
}

/// Holds when two spellings name one type.
#[diagnostic::on_unimplemented(
    message = "this is used both as `{Self}` and as `{T}`",
    label = "used at two types",
    note = "a variable has one type; convert it with a Rust expression, as in `Y = {{ convert(X) }}`"
)]
pub trait Is<T>: Sized {
    fn into_same(self) -> T;
    fn same_pool(pool: &mut Pool<Self>) -> &mut Pool<T>;
}

#[diagnostic::do_not_recommend]
impl<T> Is<T> for T {
    fn into_same(self) -> T {
        self
    }

    fn same_pool(pool: &mut Pool<T>) -> &mut Pool<T> {
        pool
    }
}

/// Compares integers of any two types exactly.
pub struct AsIntegers;
/// Compares other values as Rust does.
pub struct AsValues;

pub trait CompareIntegers {
    fn npdatalog_comparer(&self) -> AsIntegers {
        AsIntegers
    }
}

pub trait CompareValues {
    fn npdatalog_comparer(&self) -> AsValues {
        AsValues
    }
}

impl<A: Integer, B: Integer> CompareIntegers for &(Probe<A>, Probe<B>) {}
impl<A, B> CompareValues for (Probe<A>, Probe<B>) {}

impl AsIntegers {
    /// A key that orders all integers: only a `u128` can be too large to widen.
    pub fn key<T: Integer>(&self, value: &T) -> Result<i128, u128> {
        widen(value).map_err(|_| value.to_bits())
    }
}

impl AsValues {
    pub fn key<'a, T>(&self, value: &'a T) -> &'a T {
        value
    }
}

impl<T> Probe<T> {
    pub fn beside<U>(self) -> Probe<(T, U)> {
        Probe::NEW
    }
}

impl<T> Probe<(T, T)> {
    /// Makes a type that is still open the same as the one beside it.
    pub fn npdatalog_equate(self) {}
}

pub trait AlreadyDiffer {
    fn npdatalog_equate(&self) {}
}

impl<T> AlreadyDiffer for Probe<T> {}

/// The type that a pattern leaves open when its name is a new variable and not a constant.
pub struct Unconstrained;

#[diagnostic::on_unimplemented(
    message = "this name is read as a variable, which matches anything, but a Rust constant has the same name",
    label = "a variable that is used only once",
    note = "for the constant, write a path such as `self::NAME` or `Type::Name`, or put it in braces; to match anything, write `_`"
)]
pub trait NotAConstant {}

impl<T> Probe<T> {
    pub fn value(&self) -> Option<T> {
        None
    }
}

impl Probe<Unconstrained> {
    pub fn npdatalog_is_variable(self) {}
}

/// Method lookup gets here only if the pattern gave the probe a type.
pub trait IsConstant<T> {
    fn npdatalog_is_variable(&self)
    where
        T: NotAConstant,
    {
    }
}

impl<T> IsConstant<T> for Probe<T> {}
