//! Writes the Rust for a checked program. Nothing here can fail.

/// Like `quote!`, with local names that cannot meet the user's.
macro_rules! code {
    ($($token:tt)*) => { quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($token)*) };
}

/// Like `code!`, with the compiler's errors pointing at a span of the user's.
macro_rules! code_at {
    ($span:expr => $($token:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site().located_at($span)=> $($token)*)
    };
}

mod bridge;
mod function;
mod generics;
mod lookalikes;
mod methods;
mod module;
pub mod names;
mod outer;
mod row_traits;
mod serde;
mod statics;
mod structure;
mod types;
pub mod written;

use proc_macro2::TokenStream;

use crate::analyse::Analysis;
use crate::errors::Errors;
use crate::ir::Program;
use types::Context;

pub fn program(program: &Program, analysis: &Analysis) -> TokenStream {
    let context = Context::new(program);
    let (plan, functions) = statics::plan(&context, analysis);
    let hidden = bridge::working(&context, &plan, &functions);
    items(&context, &TokenStream::new(), &structure::facts(&context), &hidden)
}

/// The errors, and the items that the rest of the user's code refers to.
pub fn stand_in(program: &Program, errors: Errors) -> TokenStream {
    let context = Context::new(program);
    let mut errors = errors.into_macros();
    // A type that is an error silences every error about its values.
    let first = errors.next();
    let error_type = code!(<[(); #first] as ::npdatalog::__private::Checks<()>>::Type);
    let unknown = code!(#[doc(hidden)] pub type Unknown = #error_type;);
    if context.module == program.header.name {
        return code!(#first #(#errors)*);
    }
    let items = items(&context, &unknown, &TokenStream::new(), &bridge::stand_in(&context));
    code!(#items #(#errors)*)
}

fn items(
    context: &Context,
    in_module: &TokenStream,
    facts: &TokenStream,
    hidden: &TokenStream,
) -> TokenStream {
    let (definition, module) = (structure::definition(context), module::module(context, in_module));
    let impls = [
        outer::meanings(context),
        structure::traits(context, facts),
        methods::methods(context),
        row_traits::all(context),
        serde::impls(context),
        lookalikes::checks(context),
    ];
    // These are meant for the whole program, and the user's expressions are not in its struct.
    let is_shared =
        |attr: &&syn::Attribute| ["cfg", "allow"].iter().any(|name| attr.path().is_ident(name));
    let shared: Vec<_> = context.program.header.attrs.iter().filter(is_shared).collect();
    code! {
        #definition
        #(#shared)*
        #module
        #(#shared)*
        const _: () = {
            use ::npdatalog::__private as __rt;
            use ::npdatalog::__private::choices::*;
            #(#impls)*
            #hidden
        };
    }
}
