//! Behaviour through the public API. One binary, because each test binary links the solver.

mod arithmetic;
mod control;
mod host_types;
mod host_types_inferred;
pub mod lints;
mod loading;
mod opl;
mod pitfalls;
mod regressions;
mod relations;
#[cfg(feature = "serde")]
mod serde;
