//! NP Datalog in Rust.
