//! The macro of the `npdatalog` crate. Depend on that crate instead.

mod analyse;
mod ast;
mod check;
mod emit;
mod errors;
mod ir;
mod lower;
#[cfg(test)]
mod mutation_tests;
mod parse;
mod plan;
mod union_find;

use proc_macro2::TokenStream;

use errors::Errors;

#[proc_macro]
pub fn npdatalog(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

fn expand(input: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Some(mut program) = checked(input, &mut errors) else { return errors.into_items() };
    if !errors.is_empty() {
        return emit::stand_in(&program, errors);
    }
    let analysis = analyse::program(&mut program);
    emit::program(&program, &analysis)
}

/// The stages that find mistakes. `None` if the program has not even a name.
fn checked(input: TokenStream, errors: &mut Errors) -> Option<ir::Program> {
    let mut program = lower::program(parse::program(input, errors)?, errors);
    check::program(&mut program, errors);
    Some(program)
}
