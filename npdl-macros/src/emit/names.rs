//! The names of generated items.

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;

/// The items that every generated module has.
const RESERVED: [&str; 4] = ["Answer", "AnyRow", "Unknown", "Self"];

/// `min_coloring` for `MinColoring`.
pub fn module(program: &Ident) -> Ident {
    let name = program.unraw().to_string().to_snake_case();
    let spellings = [name.clone(), format!("r#{name}"), format!("{name}_"), format!("_{name}")];
    first_valid(&spellings, program.span())
}

/// `UsedColor` for `used_color`: the relation's row struct and its variant of `AnyRow`.
pub fn row(relation: &Ident) -> Ident {
    let name = relation.unraw().to_string().to_upper_camel_case();
    let plain = if RESERVED.contains(&name.as_str()) { format!("{name}Row") } else { name };
    first_valid(&[plain.clone(), format!("Row{plain}")], relation.span())
}

fn first_valid(spellings: &[String], span: Span) -> Ident {
    let valid = spellings
        .iter()
        .filter(|name| *name != "gen")
        .find_map(|name| syn::parse_str::<Ident>(name).ok());
    let mut name = valid.unwrap_or_else(|| Ident::new("generated", span));
    name.set_span(span);
    name
}

/// A local name of generated code.
pub fn local(prefix: &str, number: usize) -> Ident {
    Ident::new(&format!("{prefix}{number}"), Span::mixed_site())
}
