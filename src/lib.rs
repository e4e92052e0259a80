//! Solves NP search and optimization problems with Datalog rules embedded in Rust.
//!
//! [`npdatalog!`] defines a program, and its page is the reference of the language. What follows
//! is the tutorial.
//!
#![doc = include_str!("../docs/tutorial.md")]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[doc = include_str!("../docs/language.md")]
pub use npdl_macros::npdatalog;
pub use npdl_runtime::ask::{
    Answers, Assumption, Checked, Conflict, Derivation, Instance, Origin, Outcome, Solver, Step,
    WhatIf,
};
#[cfg(feature = "cli")]
pub use npdl_runtime::cli::main;
pub use npdl_runtime::control::{Cancel, Phase, Progress};
pub use npdl_runtime::dimacs::Dimacs;
pub use npdl_runtime::error::{Error, ErrorKind};
#[doc(hidden)]
pub use npdl_runtime::generated as __private;
pub use npdl_runtime::number::Integer;
pub use npdl_runtime::opl::{Opl, OplStyle};
pub use npdl_runtime::program::Program;
pub use npdl_runtime::relation::{AsRow, AsValue, IntoIter, Iter, Relation, Set};
pub use npdl_runtime::stats::Stats;
pub use npdl_runtime::store::Column;
pub use npdl_runtime::technique::Technique;
pub use npdl_runtime::text::Value;

/// Runs the programs on the manual's other pages.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/rust.md")]
mod manual {}
