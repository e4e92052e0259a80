//! Comparisons and conditions.

use proc_macro2::TokenStream;

use super::term::{arithmetic, local_of};
use super::{Form, Then, Writer};
use crate::ast::{Comparison, Operator};
use crate::emit::structure::from_text;
use crate::ir::{Host, Literal, Members, Term, Var};

/// Sums over guesses, each with its factor, and the rest. Factors and the rest are `Result`s.
type Linear = (Vec<(TokenStream, Var)>, TokenStream);

impl<'w> Writer<'w> {
    pub(super) fn test(&mut self, literal: &Literal, then: Then<'_, 'w>) -> TokenStream {
        let condition = match literal {
            Literal::Compare(left, comparison, right)
                if self.has_sum(left) || self.has_sum(right) =>
            {
                let lit = self.compare_sums(left, *comparison, right);
                return self.provided(&lit, then);
            }
            Literal::Compare(left, comparison, right)
                if self.is_number(left) || self.is_number(right) =>
            {
                self.compare(left, *comparison, right)
            }
            Literal::Compare(left, comparison, right) => self.with_term(left, |writer, left| {
                writer.with_term(right, |writer, right| writer.compare(left, *comparison, right))
            }),
            Literal::If(host) => self.host(host),
            Literal::In(var, Members::Range { low, high, is_inclusive }) => {
                let (value, below) = (
                    self.var_term(*var),
                    if *is_inclusive { Comparison::AtMost } else { Comparison::Less },
                );
                let (low, value, high, below) =
                    (self.wide(low), self.wide(&value), self.wide(high), operator(below));
                code!({ let (low, value, high) = (#low, #value, #high); low <= value && value #below high })
            }
            Literal::In(var, Members::Iterator(host)) => {
                self.with_host(host, |writer, items| writer.is_among(*var, items))
            }
            Literal::Atom(_) | Literal::Absent { .. } | Literal::Aggregate { .. } => {
                unreachable!("these have steps of their own")
            }
        };
        let rest = then(self);
        code!({ let passes: ::core::primitive::bool = #condition; if passes { #rest } })
    }

    fn is_among(&mut self, var: Var, items: &Host) -> TokenStream {
        let (term, span, items) = (self.var_term(var), items.span(), self.host(items));
        let is_item = if self.is_number(&term) {
            let number = self.number(&term);
            code_at!(span => __rt::widen(&item) == #number)
        } else {
            let value = self.reference(&term);
            code_at!(span => &item == #value)
        };
        code_at! {span => 'search: {
            for item in ::core::iter::IntoIterator::into_iter(#items) {
                engine.meter.tick()?;
                if #is_item { break 'search true; }
            }
            false
        }}
    }

    fn compare(&mut self, left: &Term, comparison: Comparison, right: &Term) -> TokenStream {
        let (symbol, span) = (operator(comparison), right.span());
        let id = |term: &Term| term.as_var().filter(|&var| self.form(var) == Form::Id);
        let of_one_pool = id(left)
            .zip(id(right))
            .filter(|&(one, other)| self.pool_number(one) == self.pool_number(other));
        match of_one_pool {
            Some((one, other)) if comparison.is_equality() || comparison == Comparison::Unequal => {
                let (one, other) = (local_of(one, Form::Id), local_of(other, Form::Id));
                return code!(#one #symbol #other);
            }
            None if self.is_number(left) || self.is_number(right) => {
                let (left, right) = (self.wide(left), self.wide(right));
                return code!((#left) #symbol (#right));
            }
            _ => {}
        }
        let (one, other) =
            (self.operand(left, comparison, right), self.operand(right, comparison, left));
        let root = |term| {
            self.context
                .program
                .type_of(self.rule, term)
                .map(|ty| self.context.program.types.root(ty))
        };
        if root(left).is_some() && root(left) == root(right) {
            return code_at!(span => (#one) #symbol (#other));
        }
        code_at! {span => {
            let (one, other) = (#one, #other);
            let comparer = (&&(__rt::Probe::of(one), __rt::Probe::of(other))).npdatalog_comparer();
            comparer.key(one) #symbol comparer.key(other)
        }}
    }

    /// A reference to the term, which takes the other side's type where an assignment would give it.
    fn operand(&mut self, term: &Term, comparison: Comparison, other: &Term) -> TokenStream {
        let ty = self.context.program.type_of(self.rule, other).map(|ty| self.spelled(ty));
        match (term, ty) {
            (Term::Text(text), Some(ty)) => {
                let (constant, value) = (self.fresh("text"), from_text(text));
                self.prelude.extend(code!(let #constant: #ty = #value;));
                code!(&#constant)
            }
            (Term::Text(text), None) => code!(&#text),
            (Term::Host(host), Some(ty))
                if comparison.is_equality() && comparison != Comparison::Equal =>
            {
                let value = self.host(host);
                code!(&{ let value: #ty = #value; value })
            }
            // `String` and `&str` can be tested for equality, but not ordered.
            (Term::Host(_), None) if matches!(other, Term::Text(_)) && is_ordering(comparison) => {
                let value = self.reference(term);
                code_at!(term.span() => &::core::convert::AsRef::<::core::primitive::str>::as_ref(#value))
            }
            _ => self.reference(term),
        }
    }

    fn has_sum(&self, term: &Term) -> bool {
        term.variables().into_iter().any(|var| self.form(var) == Form::Sum)
    }

    /// The literal of a linear comparison.
    fn compare_sums(&mut self, left: &Term, comparison: Comparison, right: &Term) -> TokenStream {
        let (sum, bound) = match left.as_var() {
            // Comparing the sum itself lets all its bounds share one encoding.
            Some(var) if self.has_sum(left) && !self.has_sum(right) => {
                let sum = local_of(var, Form::Sum);
                (code!(&#sum), self.wide(right))
            }
            _ if right.as_var().is_some() && !self.has_sum(left) => {
                return self.compare_sums(right, mirrored(comparison), left);
            }
            _ => {
                let difference = Term::Arithmetic(
                    Box::new(left.clone()),
                    Operator::Subtract,
                    Box::new(right.clone()),
                );
                let (sums, rest) = self.linear(&difference);
                let (factors, sums): (Vec<_>, Vec<_>) = sums
                    .into_iter()
                    .map(|(factor, var)| (self.checked(&factor), local_of(var, Form::Sum)))
                    .unzip();
                let finished = self.checked(&code!(difference.finish()));
                let sum = code!(&{
                    let mut difference = <__rt::SumBuilder as ::core::default::Default>::default();
                    #(difference.add_scaled(#factors, &#sums);)*
                    difference.add_number(#rest, __rt::Lit::TRUE);
                    #finished
                });
                (sum, code!(0))
            }
        };
        let lit = match comparison {
            Comparison::Less => code!(!engine.at_least(sum, bound)),
            Comparison::AtLeast => code!(engine.at_least(sum, bound)),
            Comparison::AtMost => code!(!engine.above(sum, bound)),
            Comparison::Greater => code!(engine.above(sum, bound)),
            Comparison::Unequal => code!(!engine.exactly(sum, bound)),
            Comparison::Equal | Comparison::Assign | Comparison::Match => {
                code!(engine.exactly(sum, bound))
            }
        };
        code!({ let (sum, bound) = (#sum, #bound); #lit })
    }

    fn linear(&mut self, term: &Term) -> Linear {
        let scaled = |(sums, rest): Linear, factor: &TokenStream| -> Linear {
            let times = |number: &TokenStream| arithmetic(number, Operator::Multiply, factor);
            (sums.iter().map(|(own, var)| (times(own), *var)).collect(), times(&rest))
        };
        match term {
            _ if !self.has_sum(term) => (Vec::new(), self.number(term)),
            Term::Arithmetic(left, Operator::Multiply, right) => {
                let (fixed, varying) =
                    if self.has_sum(left) { (right, left) } else { (left, right) };
                scaled(self.linear(varying), &self.number(fixed))
            }
            Term::Arithmetic(left, operator, right) => {
                let sign = if *operator == Operator::Add {
                    code!(__rt::Ok(1))
                } else {
                    code!(__rt::Ok(-1))
                };
                let ((sums, rest), (more_sums, more)) =
                    (self.linear(left), scaled(self.linear(right), &sign));
                ([sums, more_sums].concat(), arithmetic(&rest, Operator::Add, &more))
            }
            _ => (
                term.as_var().map(|var| (code!(__rt::Number::Ok(1)), var)).into_iter().collect(),
                code!(__rt::Ok(0)),
            ),
        }
    }
}

fn is_ordering(comparison: Comparison) -> bool {
    !comparison.is_equality() && comparison != Comparison::Unequal
}

fn operator(comparison: Comparison) -> TokenStream {
    match comparison {
        Comparison::Less => code!(<),
        Comparison::AtMost => code!(<=),
        Comparison::Greater => code!(>),
        Comparison::AtLeast => code!(>=),
        Comparison::Unequal => code!(!=),
        Comparison::Equal | Comparison::Assign | Comparison::Match => code!(==),
    }
}

/// The comparison with its sides swapped.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::AtMost => Comparison::AtLeast,
        Comparison::Greater => Comparison::Less,
        Comparison::AtLeast => Comparison::AtMost,
        symmetric => symmetric,
    }
}
