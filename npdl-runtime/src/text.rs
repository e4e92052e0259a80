//! Values without their Rust types, on their way to and from text.

use std::fmt;

/// A column's value, apart from its Rust type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A value of any integer type.
    Integer(i128),
    /// A `bool`.
    Bool(bool),
    /// A string, or any other value as `Display` or else `Debug` prints it.
    Text(String),
}

impl Value {
    /// As in a rule: text in quotes, unless it is a plain name.
    pub(crate) fn quoted(&self) -> String {
        let is_name = |text: &str| {
            text.starts_with(char::is_uppercase) && text.chars().all(char::is_alphanumeric)
        };
        match self {
            Self::Text(text) if !is_name(text) => format!("{text:?}"),
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(formatter),
            Self::Bool(truth) => truth.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

/// A value that a reader found. Either form is tried on any column, through `FromStr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell<'a> {
    Integer(i128),
    Text(&'a str),
}

/// What a column's Rust type is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    Integer,
    Bool,
    /// `String`, which takes any text.
    String,
    /// Any other type with `FromStr`.
    Parsed,
    /// A type without `FromStr`.
    Unreadable,
}

/// A cell that its column's type refuses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BadCell {
    pub column: usize,
    /// For example "it does not fit `u32`".
    pub cause: String,
}

/// Where readers put rows. Relations and parameters are numbered as in the schema.
pub trait Target {
    fn schema(&self) -> &'static crate::schema::Schema;
    /// Whether this target takes rows of the relation.
    fn takes(&self, relation: usize) -> bool;
    fn kind(&self, relation: usize, column: usize) -> CellKind;
    /// Whether the column could hold the cell. Stores nothing.
    fn accepts(&self, relation: usize, column: usize, cell: Cell<'_>) -> bool;
    /// Takes one cell for each column.
    fn add_row(&mut self, relation: usize, cells: &[Cell<'_>]) -> Result<(), BadCell>;
    /// The error is a cause, as in [`BadCell`].
    fn set_param(&mut self, param: usize, cell: Cell<'_>) -> Result<(), String>;
}
