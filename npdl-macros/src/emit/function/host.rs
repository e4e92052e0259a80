//! The user's Rust expressions, which see the rule's variables by value.

use proc_macro2::{Ident, Span, TokenStream};
use syn::spanned::Spanned;

use super::Writer;
use crate::ir::{Host, Term};

/// Statements that bind the user's names. A function of each name hides any constant of that
/// name, which would make the `let` a pattern.
fn bindings(names: impl Iterator<Item = (Ident, TokenStream)>) -> TokenStream {
    let binding = |(name, value): (Ident, TokenStream)| {
        let mut hider = name.clone();
        hider.set_span(Span::mixed_site());
        code!(fn #hider() {} #[allow(non_snake_case, unused_variables)] let #name = #value;)
    };
    names.map(binding).collect()
}

/// The user's expression with these names bound.
pub fn shadow(names: impl Iterator<Item = (Ident, TokenStream)>, expr: &syn::Expr) -> TokenStream {
    match bindings(names) {
        bindings if bindings.is_empty() => code_at!(expr.span() => (#expr)),
        bindings => code_at!(expr.span() => ({ #bindings #expr })),
    }
}

/// Runs `body` with the expression's value as `result`, which may borrow from the names.
pub fn lend(
    names: impl Iterator<Item = (Ident, TokenStream)>,
    expr: &syn::Expr,
    result: &Ident,
    body: &TokenStream,
) -> TokenStream {
    let bindings = bindings(names);
    code_at!(expr.span() => { #bindings match (#expr) { #result => { #body } } })
}

impl Writer<'_> {
    fn names_in(&mut self, host: &Host) -> Vec<(Ident, TokenStream)> {
        let variables =
            host.variables.iter().map(|(name, var)| (name, Term::Var(*var, name.span())));
        let params = host.params.iter().map(|(name, at)| (name, Term::Param(*at, name.span())));
        variables.chain(params).map(|(name, term)| (name.clone(), self.owned(&term))).collect()
    }

    pub(super) fn host(&mut self, host: &Host) -> TokenStream {
        let expr = shadow(self.names_in(host).into_iter(), &host.expr);
        if host.is_constant() {
            expr
        } else {
            code_at!(host.span() => ({ engine.meter.tick_host()?; #expr }))
        }
    }

    /// Gives `write` a name for the value, so that `X.chars()` can be used while `X` lives.
    pub(super) fn with_host(
        &mut self,
        host: &Host,
        write: impl FnOnce(&mut Self, &Host) -> TokenStream,
    ) -> TokenStream {
        if host.is_constant() {
            return write(self, host);
        }
        let mut result = self.fresh("result");
        result.set_span(Span::mixed_site().located_at(host.span()));
        let names = self.names_in(host);
        let expr = Box::new(syn::parse_quote!(#result));
        let body = write(self, &Host { expr, variables: Vec::new(), params: Vec::new() });
        let lent = lend(names.into_iter(), &host.expr, &result, &body);
        code!({ engine.meter.tick_host()?; #lent })
    }

    /// As [`Self::with_host`], for a term of any kind.
    pub(super) fn with_term(
        &mut self,
        term: &Term,
        write: impl FnOnce(&mut Self, &Term) -> TokenStream,
    ) -> TokenStream {
        match term {
            Term::Host(host) => {
                self.with_host(host, |writer, named| write(writer, &Term::Host(named.clone())))
            }
            _ => write(self, term),
        }
    }
}
