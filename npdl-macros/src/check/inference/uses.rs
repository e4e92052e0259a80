//! Checks that arithmetic and comparisons suit the inferred types.

use proc_macro2::Span;

use super::Inference;
use crate::ast::Comparison;
use crate::ir::{Literal, Rule, Term, TypeId};

impl Inference<'_> {
    pub(super) fn require_number(&mut self, ty: Option<TypeId>, span: Span) {
        let Some(ty) = ty else { return };
        if !self.types.is_never_integer(ty) {
            return self.types.use_as_number(ty, span);
        }
        let name = &self.types[self.types.root(ty)].text;
        let help = "arithmetic, ranges, sums and objectives need integers; \
                    put other operations in braces, as in `{ A + B }`";
        self.errors.report(span, format!("`{name}` is not an integer type"), help);
    }

    /// `variables` holds the type of each variable of the rule.
    pub(super) fn check_uses(&mut self, rule: &Rule, variables: &[Option<TypeId>]) {
        let params = self.params.clone();
        let type_of = |term: &Term| match *term {
            Term::Var(var, _) => variables[var],
            Term::Param(param, _) => params[param],
            _ => None,
        };
        for literal in rule.literals() {
            let errors_before = self.errors.len();
            self.check_terms(literal, &type_of);
            if let Literal::Compare(left, comparison, right) = literal
                && let (Some(one), Some(other)) = (type_of(left), type_of(right))
                && self.errors.len() == errors_before
            {
                self.check_comparison(one, *comparison, other, right.span());
            }
        }
    }

    /// Reports the first part that is not a number where one is needed.
    fn check_terms(&mut self, literal: &Literal, type_of: &dyn Fn(&Term) -> Option<TypeId>) {
        let terms = literal.terms();
        let parts: Vec<&Term> = terms.iter().rev().flat_map(|term| term.parts()).collect();
        let is_numeric = matches!(literal, Literal::In(..))
            || terms.iter().any(|term| matches!(term, Term::Integer(_) | Term::Arithmetic(..)));
        let has_integer = parts
            .iter()
            .filter_map(|part| type_of(part))
            .any(|ty| self.types.is_primitive(self.types.root(ty)) && self.types.is_integer(ty));
        let text = parts.iter().find(|part| matches!(part, Term::Text(_)));
        if let Some(text) = text.filter(|_| is_numeric || has_integer) {
            let help = "write a number, or make the column a `String`";
            return self.errors.report(
                text.span(),
                "this is text, where a number is expected",
                help,
            );
        }
        let errors_before = self.errors.len();
        for part in parts.into_iter().filter(|_| is_numeric) {
            if self.errors.len() == errors_before {
                self.require_number(type_of(part), part.span());
            }
        }
    }

    fn check_comparison(&mut self, one: TypeId, comparison: Comparison, other: TypeId, span: Span) {
        let might_be_integers = ![one, other].iter().any(|&ty| self.types.is_never_integer(ty));
        if might_be_integers && [one, other].iter().any(|&ty| self.types.is_integer(ty)) {
            self.types.use_as_number(one, span);
            return self.types.use_as_number(other, span);
        }
        // Two aliases may be different integer types, which only a binding cannot mix.
        let binds = matches!(comparison, Comparison::Assign | Comparison::Match);
        if (binds || !might_be_integers) && !self.types.equate(one, other, span) {
            let (one, other) = (&self.types[one].text, &self.types[other].text);
            let help = "convert one side with a Rust expression, as in `{ convert(X) }`";
            self.errors.report(span, format!("this compares `{one}` with `{other}`"), help);
        }
    }
}
