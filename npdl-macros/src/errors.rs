//! Collects errors, so that one build reports every independent mistake.

use std::collections::HashSet;
use std::fmt::Display;

use proc_macro2::{Ident, LineColumn, Span, TokenStream};

#[derive(Default)]
pub struct Errors {
    found: Vec<syn::Error>,
    seen: HashSet<(LineColumn, String)>,
}

/// An error that says what is wrong and how to mend it.
pub fn mistake(span: Span, what: impl Display, help: impl Display) -> syn::Error {
    syn::Error::new(span, format!("{what}\n= help: {help}"))
}

impl Errors {
    /// A statement with alternatives is checked once for each, so repeats are dropped.
    pub fn push(&mut self, error: syn::Error) {
        if self.seen.insert((error.span().start(), error.to_string())) {
            self.found.push(error);
        }
    }

    pub fn report(&mut self, span: Span, what: impl Display, help: impl Display) {
        self.push(mistake(span, what, help));
    }

    pub fn has_one_at(&self, span: Span) -> bool {
        self.found.iter().any(|error| error.span().start() == span.start())
    }

    pub fn len(&self) -> usize {
        self.found.len()
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// One `compile_error!` for each, in the order of the source.
    pub fn into_macros(mut self) -> impl Iterator<Item = TokenStream> {
        self.found.sort_by_key(|error| error.span().start());
        self.found.into_iter().map(syn::Error::into_compile_error)
    }

    pub fn into_items(self) -> TokenStream {
        self.into_macros().collect()
    }
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distance =
        |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let close = candidates.map(|other| (distance(other), other));
    close.filter(|&(distance, _)| distance <= name.len().div_ceil(3)).min().map(|(_, other)| other)
}

/// Whether a name looks more like `MAX_LOAD` or `Night` than like `X` or `R1`.
pub fn is_like_constant(name: &Ident) -> bool {
    let name = name.to_string();
    let mut letters = name.chars();
    letters.next().is_some_and(char::is_uppercase)
        && letters.any(|letter| letter.is_alphabetic() || letter == '_')
}
