//! Negations, aggregates and objectives, which each run a body of their own.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::term::local_of;
use super::{Form, Then, Writer};
use crate::ast::Function;
use crate::ir::{Aggregate, Literal, Var};
use crate::plan::{Access, Step};

/// Tuples have their traits only up to some length, and pairs nest to any.
fn nested_pairs(items: impl DoubleEndedIterator<Item = TokenStream>) -> TokenStream {
    items.rfold(code!(()), |rest, item| code!((#item, #rest)))
}

impl<'w> Writer<'w> {
    pub(super) fn nested(
        &mut self,
        literal: &Literal,
        alternatives: &[Vec<Step>],
        then: Then<'_, 'w>,
    ) -> TokenStream {
        let is_guessed = self.context.program.depends_on_guess(literal);
        let Literal::Aggregate { result, aggregate, is_symbolic } = literal else {
            return self.absent(literal, alternatives, is_guessed, then);
        };
        let is_sum = matches!(aggregate.function, Function::Count | Function::Sum);
        let is_wide = is_sum || self.is_number(&self.var_term(aggregate.terms[0]));
        let gathered = if is_sum {
            self.sum(aggregate, alternatives)
        } else {
            self.extremum(aggregate, alternatives, is_wide)
        };
        let finished = self.checked(&code!(gathered.finish()));
        let value = match (is_sum, is_guessed, is_symbolic) {
            (true, false, _) => self.checked(&code!(gathered.total())),
            (true, true, true) => finished,
            (true, true, false) => code!({ let sum = #finished; engine.values(&sum)? }),
            (false, ..) => code!(gathered.candidates(engine)),
        };
        let value = self.remembered(literal, &code!({ let gathered = #gathered; #value }));
        if is_sum && (!is_guessed || *is_symbolic) {
            let binding =
                self.bind(*result, if *is_symbolic { Form::Sum } else { Form::Wide }, &value);
            let rest = then(self);
            return code!({ #binding #rest });
        }
        let binding = self.bind(
            *result,
            if is_wide { Form::Wide } else { Form::Value },
            &code!(::core::clone::Clone::clone(candidate)),
        );
        let rest = if is_guessed { self.provided(&code!(*lit), then) } else { then(self) };
        code!({
            let candidates = #value;
            for (candidate, lit) in candidates.iter() { engine.meter.tick()?; #binding #rest }
        })
    }

    fn absent(
        &mut self,
        literal: &Literal,
        alternatives: &[Vec<Step>],
        is_guessed: bool,
        then: Then<'_, 'w>,
    ) -> TokenStream {
        if !is_guessed {
            let label = syn::Lifetime::new(
                &format!("'{}", self.fresh("absent")),
                proc_macro2::Span::mixed_site(),
            );
            let search = self.matches(alternatives, &mut |_, _| code!(break #label false;));
            let rest = then(self);
            return code!({ let is_absent = #label: { #search true }; if is_absent { #rest } });
        }
        let ways = self.fresh("ways");
        let search = self.matches(alternatives, &mut |writer, _| {
            let lit = writer.condition();
            code!(#ways.push(#lit);)
        });
        let lit = code!({ let mut #ways = __rt::Lits::new(); #search !engine.any(&#ways) });
        let is_loop = |step: &Step| {
            !matches!(
                step,
                Step::Atom { access: Access::Lookup, .. } | Step::Bind(..) | Step::Test(_)
            )
        };
        let lit = if alternatives.iter().flatten().any(is_loop) {
            self.remembered(literal, &lit)
        } else {
            lit
        };
        self.provided(&lit, then)
    }

    /// The literal of the conditions so far.
    pub(super) fn condition(&self) -> TokenStream {
        match self.conditions.as_slice() {
            [] => code!(__rt::Lit::TRUE),
            [only] => only.to_token_stream(),
            all => code!(engine.all(&[#(#all),*])),
        }
    }

    /// Runs each alternative under no outer condition. `each` is told which one matched.
    fn matches(
        &mut self,
        alternatives: &[Vec<Step>],
        each: &mut dyn FnMut(&mut Self, usize) -> TokenStream,
    ) -> TokenStream {
        let outer = std::mem::take(&mut self.conditions);
        let code = alternatives
            .iter()
            .enumerate()
            .map(|(at, steps)| self.steps(steps, &mut |writer| each(writer, at)));
        let code: Vec<TokenStream> = code.collect();
        self.conditions = outer;
        code!(#({ #code })*)
    }

    /// Computes the value once for each group, if a group can come again.
    fn remembered(&mut self, literal: &Literal, value: &TokenStream) -> TokenStream {
        let keys: BTreeSet<Var> =
            literal.variables().into_iter().filter(|&var| self.forms[var].is_some()).collect();
        if (0..self.forms.len()).all(|var| self.forms[var].is_none() || keys.contains(&var)) {
            return value.clone();
        }
        // A value that only Rust knows the type of need not be hashable.
        if keys.iter().any(|&var| self.form(var) == Form::Value && self.pool_number(var).is_none())
        {
            return value.clone();
        }
        let memo = self.fresh("memo");
        self.prelude.extend(
            code!(let mut #memo = <__rt::Memo<_, _> as ::core::default::Default>::default();),
        );
        let key = nested_pairs(
            keys.iter()
                .map(|&var| local_of(var, self.form(var)))
                .map(|own| code!(::core::clone::Clone::clone(&#own))),
        );
        code!({
            let key = #key;
            match #memo.get(&key) {
                __rt::Some(known) => known,
                __rt::None => { let value = #value; #memo.put(key, value) }
            }
        })
    }

    /// A `SumBuilder` with every match added.
    fn sum(&mut self, aggregate: &Aggregate, alternatives: &[Vec<Step>]) -> TokenStream {
        let own_variables = |body: &Vec<Literal>| -> BTreeSet<Var> {
            let is_own = |var: &Var| {
                aggregate.locals.contains(var) && !self.rule.variables[*var].is_computed
            };
            body.iter().flat_map(Literal::variables).filter(is_own).collect()
        };
        let is_by_terms = aggregate.function == Function::Count && !aggregate.terms.is_empty();
        let terms: BTreeSet<Var> = aggregate.terms.iter().copied().collect();
        let own: Vec<BTreeSet<Var>> = aggregate.alternatives.iter().map(own_variables).collect();
        let keys: Vec<&BTreeSet<Var>> =
            own.iter().map(|own| if is_by_terms { &terms } else { own }).collect();

        // Matches with one key count once, which takes a set unless each can come only once.
        let total = self.fresh("total");
        let mut sets = BTreeMap::new();
        for (&key, own) in keys.iter().zip(&own) {
            if keys.iter().filter(|&&other| other == key).count() > 1 || !own.is_subset(key) {
                sets.entry(key).or_insert_with(|| self.fresh("distinct"));
            }
        }
        let loops = self.matches(alternatives, &mut |writer, at| {
            let weight = if aggregate.function == Function::Sum { writer.wide(&writer.var_term(aggregate.terms[0])) } else { code!(1) };
            let lit = writer.condition();
            let Some(set) = sets.get(keys[at]) else {
                return code!({ let (weight, lit) = (#weight, #lit); #total.add_term(engine, weight, lit); });
            };
            let key = nested_pairs(keys[at].iter().map(|&var| writer.identity(var)).collect::<Vec<_>>().into_iter());
            code!({ let (key, weight, lit) = (#key, #weight, #lit); #set.add(engine, key, weight, lit); })
        });
        let sets: Vec<_> = sets.values().collect();
        code!({
            let mut #total = <__rt::SumBuilder as ::core::default::Default>::default();
            #(let mut #sets = <__rt::Distinct<_> as ::core::default::Default>::default();)*
            #loops
            #(#sets.add_to(engine, &mut #total);)*
            #total
        })
    }

    /// The variable's value, in a form that is the same in every alternative.
    fn identity(&mut self, var: Var) -> TokenStream {
        let term = self.var_term(var);
        match (self.is_number(&term), self.pool_number(var)) {
            (true, _) => self.wide(&term),
            (false, Some(_)) => self.interned(var),
            (false, None) => self.owned(&term),
        }
    }

    /// An `Extremum` with every match added.
    fn extremum(
        &mut self,
        aggregate: &Aggregate,
        alternatives: &[Vec<Step>],
        is_wide: bool,
    ) -> TokenStream {
        let (best, is_max, term) = (
            self.fresh("best"),
            aggregate.function == Function::Max,
            self.var_term(aggregate.terms[0]),
        );
        let loops = self.matches(alternatives, &mut |writer, _| {
            let lit = writer.condition();
            let value = if is_wide { writer.wide(&term) } else { writer.reference(&term) };
            let borrow = is_wide.then(|| code!(&));
            code!({ let (value, lit) = (#value, #lit); #best.add(engine, #borrow value, lit); })
        });
        code!({ let mut #best = __rt::Extremum::new(#is_max); #loops #best })
    }

    pub(super) fn objective(
        &mut self,
        aggregate: &Aggregate,
        alternatives: &[Vec<Step>],
        maximize: bool,
    ) -> TokenStream {
        let added = if matches!(aggregate.function, Function::Count | Function::Sum) {
            let sum = self.sum(aggregate, alternatives);
            code!((#sum).finish().and_then(|sum| engine.objective(&sum, #maximize)))
        } else {
            let extremum = self.extremum(aggregate, alternatives, true);
            code!((#extremum).objective(engine, #maximize))
        };
        let checked = self.checked(&code!(added));
        code!(let added = #added; #checked;)
    }
}
