//! Finds a Rust constant that was written where a name is a variable.

use std::collections::HashSet;

use proc_macro2::{Ident, Span, TokenStream};

use super::names;
use super::types::Context;

/// An error for each variable that is used once and has the name of a Rust constant in scope.
/// As a pattern, such a name gives the probe the constant's type.
pub fn checks(context: &Context) -> TokenStream {
    let check = |name: &Ident| {
        // With the macro's hygiene it still means the same item, and draws no lint.
        let mut name = name.clone();
        name.set_span(Span::mixed_site().located_at(name.span()));
        code_at! {name.span() =>
            const _: fn() = || {
                let probe = __rt::Probe::NEW;
                if let __rt::Some(#name) = probe.value() {}
                probe.npdatalog_is_variable();
            };
        }
    };
    // A pattern cannot have the name of a tuple struct, and such a name is no constant.
    let types = &context.program.types;
    let spellings = types.ids().map(|ty| types[ty].text.as_str());
    let words = spellings.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let rows = context.visible().map(|(_, relation)| names::row(&relation.name).to_string());
    let structs: HashSet<String> = words.map(str::to_owned).chain(rows).collect();
    let suspects = context.program.lookalikes.iter();
    suspects.filter(|name| !structs.contains(&name.to_string())).map(check).collect()
}
