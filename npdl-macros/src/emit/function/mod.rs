//! One small function for each rule: nested loops over its steps, with the head innermost.

mod atom;
mod comparison;
mod head;
mod host;
mod nested;
mod notes;
mod term;

use proc_macro2::{Ident, TokenStream};

pub use head::shown_variables;
pub use host::{lend, shadow};

use super::names::local;
use super::statics::Indexes;
use super::types::Context;
use crate::ir::{Atom, Head, Members, Rule, Term, Var};
use crate::plan::{Planner, Step};

/// How a bound variable is held. Its local is named by its number.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// Its number in its type's pool.
    Id,
    /// An `i128`, which may not fit the variable's type.
    Wide,
    /// A value of its type.
    Value,
    /// A sum over guesses.
    Sum,
}

struct Writer<'w> {
    context: &'w Context<'w>,
    rule: &'w Rule,
    indexes: &'w mut Indexes,
    forms: Vec<Option<Form>>,
    /// The locals of the literals under which the steps so far hold.
    conditions: Vec<Ident>,
    /// What is made once, before the loops.
    prelude: TokenStream,
    locals: usize,
    /// In a recursive rule, the atom whose step comes just before the head.
    innermost: Option<&'w Atom>,
}

/// Writes what runs for each match.
type Then<'a, 'w> = &'a mut dyn FnMut(&mut Writer<'w>) -> TokenStream;

pub fn function(
    context: &Context,
    planner: &Planner,
    start: Option<usize>,
    number: usize,
    indexes: &mut Indexes,
) -> TokenStream {
    let rule = planner.rule;
    let forms = vec![None; rule.variables.len()];
    let mut writer = Writer {
        context,
        rule,
        indexes,
        forms,
        conditions: Vec::new(),
        prelude: TokenStream::new(),
        locals: 0,
        innermost: None,
    };
    let body = match &rule.head {
        Head::Objective { maximize, aggregate } => writer.objective(
            aggregate,
            &planner.aggregate(aggregate, &Default::default()),
            *maximize,
        ),
        _ => {
            let steps = planner.steps(start);
            if let Some(&Step::Atom { atom, .. }) =
                steps.last().filter(|_| !planner.recursive.is_empty())
            {
                writer.innermost = Some(atom);
            }
            writer.steps(&steps, &mut Writer::head)
        }
    };
    let (name, pools, prelude) =
        (local("__rule", number), super::bridge::pools_type(context), writer.prelude);
    code! {
        fn #name(&self, pools: &mut #pools, indexes: &[__rt::Index], engine: &mut __rt::Engine) -> __rt::Result<(), __rt::Halt> {
            #prelude
            #body
            __rt::Ok(())
        }
    }
}

impl<'w> Writer<'w> {
    fn fresh(&mut self, prefix: &str) -> Ident {
        self.locals += 1;
        local(prefix, self.locals)
    }

    fn steps(&mut self, steps: &[Step], then: Then<'_, 'w>) -> TokenStream {
        let Some((step, rest)) = steps.split_first() else { return then(self) };
        let (forms, conditions) = (self.forms.clone(), self.conditions.len());
        let then: Then = &mut |writer| {
            let (note, rest) = (writer.note_step(step), writer.steps(rest, then));
            code!(#note #rest)
        };
        let code = match step {
            Step::Atom { atom, access, window, is_first_enough } => {
                self.atom(atom, access, *window, *is_first_enough, then)
            }
            Step::Bind(var, term) => {
                let mut bind = |writer: &mut Self, term: &Term| {
                    let (binding, rest) = (writer.bind_term(*var, term), then(writer));
                    code!({ #binding #rest })
                };
                // A number borrows nothing.
                if self.is_number(&self.var_term(*var)) {
                    bind(self, term)
                } else {
                    self.with_term(term, bind)
                }
            }
            Step::Each(var, Members::Iterator(host)) => self.with_host(host, |writer, items| {
                writer.each(*var, &Members::Iterator(items.clone()), then)
            }),
            Step::Each(var, members) => self.each(*var, members, then),
            Step::Test(literal) => self.test(literal, then),
            Step::Nested(literal, alternatives) => self.nested(literal, alternatives, then),
        };
        self.forms = forms;
        self.conditions.truncate(conditions);
        code
    }

    /// Goes on unless the literal is false, with it as one more condition.
    fn provided(&mut self, lit: &TokenStream, then: Then<'_, 'w>) -> TokenStream {
        let condition = self.fresh("holds");
        self.conditions.push(condition.clone());
        let rest = then(self);
        code!({
            let #condition: __rt::Lit = #lit;
            if #condition != __rt::Lit::FALSE { #rest }
        })
    }

    fn each(&mut self, var: Var, members: &Members, then: Then<'_, 'w>) -> TokenStream {
        let (items, binding) = match members {
            Members::Range { low, high, is_inclusive } => {
                let (low, high) = (self.wide(low), self.wide(high));
                (
                    if *is_inclusive { code!((#low)..=(#high)) } else { code!((#low)..(#high)) },
                    self.bind(var, Form::Wide, &code!(item)),
                )
            }
            Members::Iterator(host) => {
                let (span, iterator) = (host.span(), self.host(host));
                (
                    code_at!(span => { let items = #iterator; __rt::distinct_items(engine, items)? }),
                    self.bind_rust(var, &code_at!(span => item), span),
                )
            }
        };
        let rest = then(self);
        code!(for item in #items { engine.meter.tick()?; #binding #rest })
    }
}
