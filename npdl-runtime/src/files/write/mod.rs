//! Writes relations as tables for people, JSON, facts and CSV.
//!
//! The writers make many small writes, so give them a buffered stream.

mod csv;
mod directory;
mod facts;
mod json;
mod table;

pub use self::csv::{csv, csv_directory};
pub use self::directory::{Contents, directory};
pub use self::facts::facts;
pub use self::json::{json, json_string, json_value};
pub use self::table::tables;
use crate::schema::RelationInfo;
use crate::text::Value;

/// The rows of one relation.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub info: &'static RelationInfo,
    pub rows: usize,
    /// Row after row, already sorted.
    pub cells: Vec<Value>,
}

impl Sheet {
    /// Each row, which is empty if the relation has no columns.
    pub fn iter(&self) -> impl Iterator<Item = &[Value]> {
        let width = self.info.columns.len();
        (0..self.rows).map(move |row| &self.cells[row * width..][..width])
    }

    /// Whether a value is a number. The top half of `u128` comes as text.
    fn is_number(&self, column: usize, value: &Value) -> bool {
        match value {
            Value::Integer(_) => true,
            Value::Bool(_) => false,
            Value::Text(text) => {
                self.info.columns[column].type_name == "u128" && text.parse::<u128>().is_ok()
            }
        }
    }
}
