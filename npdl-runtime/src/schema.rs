//! What the macro tells the runtime about a program's relations and parameters.

#[derive(Debug)]
pub struct Schema {
    pub name: &'static str,
    pub doc: &'static str,
    pub relations: &'static [RelationInfo],
    pub params: &'static [ParamInfo],
}

#[derive(Debug)]
pub struct RelationInfo {
    pub name: &'static str,
    pub doc: &'static str,
    pub role: Role,
    pub columns: &'static [ColumnInfo],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A one-column input whose name is a column type.
    Domain,
    /// A domain computed from parameters.
    ComputedDomain,
    Input,
    Guessed,
    Derived,
    /// Made by the macro, and never shown.
    Hidden,
}

#[derive(Debug)]
pub struct ColumnInfo {
    pub name: Option<&'static str>,
    /// The Rust type, as written.
    pub type_name: &'static str,
    /// The pool that numbers this column's values. Columns of one type share a pool.
    pub pool: usize,
    /// The domain relation that the column is declared with.
    pub domain: Option<usize>,
}

#[derive(Debug)]
pub struct ParamInfo {
    pub name: &'static str,
    pub doc: &'static str,
    pub type_name: &'static str,
}

impl Role {
    /// Whether the caller supplies the rows.
    pub fn is_input(self) -> bool {
        matches!(self, Self::Domain | Self::Input)
    }
}
