//! Storage. A pool numbers the values of one type, and everything else holds only those numbers.

mod index;
mod packed;
mod pool;
mod rows;
mod table;

pub use index::{Index, Keyed, KeyedBuilder};
pub use packed::{IdSet, Packed};
pub use pool::{Column, Pool};
pub use rows::{IdRow, Rows};
pub use table::Table;

/// A value's number in its pool.
pub type Id = u32;

/// Stands for a value that no pool holds, and so matches no row.
pub const MISSING: Id = Id::MAX;
