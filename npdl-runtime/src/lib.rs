//! The runtime of the `npdatalog` crate. Depend on that crate instead: only what it exports is stable.

pub mod control;
pub mod error;
#[cfg(feature = "files")]
pub mod files;
pub mod formula;
pub mod graph;
pub mod lists;
pub mod schema;
pub mod search;
pub mod stats;
pub mod technique;
pub mod text;
