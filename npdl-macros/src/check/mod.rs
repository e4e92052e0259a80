//! The checks that need the whole program. After them, emission cannot fail.

pub mod dependencies;
mod inference;
mod names;
mod safety;

use crate::errors::Errors;
use crate::ir::Program;

pub fn program(program: &mut Program, errors: &mut Errors) {
    names::check(program, errors);
    dependencies::check(program, errors);
    safety::check(program, errors);
    inference::infer(program, errors);
}
