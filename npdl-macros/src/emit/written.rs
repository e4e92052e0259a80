//! The rules as text, which the runtime reads only to write OPL. One string costs a build far
//! less than static structs would. `npdl-runtime/src/opl/written.rs` reads it.
//!
//! Words are separated by spaces, operators come first, and a list starts with its length.

use std::fmt::{Display, Write};
use std::hash::{DefaultHasher, Hash, Hasher};

use syn::ext::IdentExt;

use super::types::Context;
use crate::ast::Comparison;
use crate::ir::{Aggregate, Head, Host, Literal, Members, Program, Rule, Term, Var};

/// Something that only Rust can work out. Grounding notes its results under this number.
pub struct Site {
    pub number: u64,
    pub variables: Vec<Var>,
}

impl Site {
    /// Rewriting a rule renames its variables, so the number depends only on their types.
    fn new(program: &Program, rule: &Rule, shape: &str, variables: Vec<Var>) -> Self {
        let root = |&var: &Var| rule.variables[var].ty.map(|ty| program.types.root(ty));
        let mut hasher = DefaultHasher::new();
        (rule.source, shape, variables.iter().map(root).collect::<Vec<_>>()).hash(&mut hasher);
        Self { number: hasher.finish(), variables }
    }

    fn of_host(program: &Program, rule: &Rule, kind: &str, host: &Host, last: Option<Var>) -> Self {
        let term = Term::Host(host.clone());
        let variables = term.variables().into_iter().chain(last).collect();
        Self::new(program, rule, &format!("{kind}{}", term.shape()), variables)
    }

    /// A Rust expression that is used as a number. Its value is noted after its variables.
    pub fn of_number(program: &Program, rule: &Rule, host: &Host) -> Self {
        Self::of_host(program, rule, "number", host, None)
    }

    pub fn of_literal(program: &Program, rule: &Rule, literal: &Literal) -> Option<Self> {
        match literal {
            Literal::If(host) => Some(Self::of_host(program, rule, "if", host, None)),
            Literal::In(var, Members::Iterator(host)) => {
                Some(Self::of_host(program, rule, "in", host, Some(*var)))
            }
            Literal::Compare(left, comparison, right) => {
                let sides = [(left, right), (right, left)];
                let is_rust = |(side, other): (&Term, &Term)| match side {
                    Term::Text(_) => !is_string(program, rule, other),
                    _ => matches!(side, Term::Host(_) | Term::Param(..)),
                };
                let is_numeric = program.is_number(rule, left) || program.is_number(rule, right);
                let (left, right) =
                    sides[usize::from(comparison.is_equality() && right.as_var().is_some())];
                let shape = format!("{}{}{}", left.shape(), symbol(*comparison), right.shape());
                (!is_numeric && sides.into_iter().any(is_rust)).then(|| {
                    Self::new(program, rule, &shape, [left.variables(), right.variables()].concat())
                })
            }
            _ => None,
        }
    }
}

fn is_string(program: &Program, rule: &Rule, term: &Term) -> bool {
    let ty = term.as_var().and_then(|var| rule.variables[var].ty);
    ty.is_some_and(|ty| program.types[program.types.root(ty)].text == "String")
        && Context::new(program).pool_of(ty).is_some()
}

fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
        Comparison::Unequal => "!=",
        Comparison::Equal | Comparison::Assign | Comparison::Match => "==",
    }
}

pub fn describe(program: &Program) -> String {
    let (context, mut text) = (Context::new(program), String::new());
    for rule in program.rules.iter().chain(&program.constraints).chain(&program.objectives) {
        Describer { context: &context, rule, text: &mut text }.rule();
    }
    text
}

struct Describer<'d> {
    context: &'d Context<'d>,
    rule: &'d Rule,
    text: &'d mut String,
}

impl Describer<'_> {
    fn word(&mut self, word: impl Display) -> &mut Self {
        write!(self.text, "{word} ").expect("a string takes any text");
        self
    }

    fn list<T>(&mut self, items: &[T], each: impl Fn(&mut Self, &T)) -> &mut Self {
        self.word(items.len());
        items.iter().for_each(|item| each(self, item));
        self
    }

    fn variables(&mut self, variables: &[Var]) -> &mut Self {
        self.list(variables, |this, var| _ = this.word(var))
    }

    fn rule(&mut self) {
        let (rule, context) = (self.rule, self.context);
        self.word(rule.source).list(&rule.variables, |this, variable| {
            match &variable.name {
                Some(name) => this.word(name.unraw()),
                None => this.word(if variable.is_computed { "=" } else { "_" }),
            };
            this.word(context.pool_of(variable.ty).map_or(-1, |pool| pool as i64));
        });
        match &rule.head {
            Head::Row(head) => {
                let best = context.program.relations[head.relation].best;
                self.word(best.map_or("row", |best| if best.is_max { "max" } else { "min" }));
                self.word(head.relation).variables(&head.args).body(&rule.body);
            }
            Head::Objective { aggregate, .. } => self.word("goal").aggregate(aggregate),
            Head::Deny { .. } | Head::Pairs(_) => self.word("deny").body(&rule.body),
        }
    }

    fn body(&mut self, body: &[Literal]) {
        self.list(body, Self::literal);
    }

    fn aggregate(&mut self, aggregate: &Aggregate) {
        self.word(format!("{:?}", aggregate.function)).variables(&aggregate.terms);
        self.variables(&aggregate.locals);
        self.list(&aggregate.alternatives, |this, body| this.body(body));
    }

    fn literal(&mut self, literal: &Literal) {
        if let Some(site) = Site::of_literal(self.context.program, self.rule, literal) {
            self.word("rust").word(site.number).variables(&site.variables);
        }
        match literal {
            Literal::Atom(atom) => _ = self.word("a").word(atom.relation).variables(&atom.args),
            Literal::Absent { alternatives, .. } => {
                self.word("!").list(alternatives, |this, body| this.body(body));
            }
            Literal::Compare(left, comparison, right) => {
                self.word(symbol(*comparison)).term(left, right).term(right, left);
            }
            Literal::In(var, Members::Range { low, high, is_inclusive }) => {
                self.word(if *is_inclusive { "..=" } else { ".." }).word(var);
                self.term(low, high).term(high, low);
            }
            Literal::In(..) | Literal::If(_) => _ = self.word("?"),
            Literal::Aggregate { result, aggregate, .. } => {
                self.word("{").word(result).aggregate(aggregate);
            }
        }
    }

    fn term(&mut self, term: &Term, other: &Term) -> &mut Self {
        let (program, rule) = (self.context.program, self.rule);
        match term {
            Term::Var(var, _) => self.word("v").word(var),
            Term::Param(param, _) => self.word("p").word(param),
            Term::Integer(integer) => self.word("i").word(integer.value),
            Term::Text(text) => match self.context.pool_of(program.type_of(rule, other)) {
                Some(pool) if is_string(program, rule, other) => {
                    let letters: Vec<u32> = text.value().chars().map(u32::from).collect();
                    self.word("t").word(pool).list(&letters, |this, letter| _ = this.word(letter))
                }
                _ => self.word("?"),
            },
            Term::Host(host) => {
                let site = Site::of_number(program, rule, host);
                self.word("h").word(site.number).variables(&site.variables)
            }
            Term::Arithmetic(left, operator, right) => {
                self.word(format!("{operator:?}")).term(left, right).term(right, left)
            }
        }
    }
}
