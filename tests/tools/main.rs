//! The examples, run as command-line tools. `cargo test` builds them first.

mod brute_force;
mod command_line;
mod outside_solvers;
mod tool;
