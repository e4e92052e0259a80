//! The runtime of the `npdatalog` crate. Depend on that crate instead: only what it exports is stable.

pub mod ask;
pub mod control;
pub mod engine;
pub mod error;
#[cfg(feature = "files")]
pub mod files;
pub mod formula;
pub mod generated;
pub mod graph;
pub mod host;
pub mod lists;
#[cfg(feature = "files")]
pub mod load;
pub mod number;
pub mod plan;
pub mod program;
pub mod relation;
pub mod run;
pub mod schema;
pub mod search;
pub mod stats;
pub mod store;
pub mod technique;
pub mod text;
