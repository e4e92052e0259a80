//! The variables of one statement, and its bodies as alternatives of plain conjunctions.

use std::collections::HashMap;

use proc_macro2::{Ident, Span};

use super::Lowering;
use crate::ast::{self, Comparison, Mention, Mentions};
use crate::errors::is_like_constant;
use crate::ir::{Aggregate, Atom, Host, Literal, Members, Place, RelationId, Term, Var, Variable};

/// Each alternative is compiled on its own, so their product must stay small.
const MOST_ALTERNATIVES: usize = 256;

type Alternatives = Vec<Vec<Literal>>;

pub struct Scope<'l, 'e> {
    lowering: &'l mut Lowering<'e>,
    variables: Vec<Variable>,
    /// The names that stand as variables anywhere in the statement.
    all_names: Vec<String>,
    /// The variables of the statement, and of each aggregate that is open.
    levels: Vec<HashMap<String, Var>>,
    /// The unnamed variables since the innermost negation or aggregate was opened.
    unnamed: Vec<Var>,
}

impl<'l, 'e> Scope<'l, 'e> {
    pub fn new(lowering: &'l mut Lowering<'e>, mentions: &[Mention]) -> Self {
        let names = mentions
            .iter()
            .filter(|mention| !mention.is_in_rust)
            .map(|mention| mention.name.to_string());
        let all_names = names.filter(|name| !lowering.params.contains_key(name)).collect();
        let mut scope = Self {
            lowering,
            variables: Vec::new(),
            all_names,
            levels: Vec::new(),
            unnamed: Vec::new(),
        };
        scope.open_level(mentions);
        scope
    }

    pub fn finish(self) -> Vec<Variable> {
        let used_once = self.variables.iter().filter(|variable| variable.places.len() == 1);
        let names = used_once.filter_map(|variable| variable.name.clone());
        self.lowering.program.lookalikes.extend(names.filter(is_like_constant));
        self.variables
    }

    fn open_level(&mut self, mentions: &[Mention]) {
        let mut level = HashMap::new();
        for mention in mentions.iter().filter(|mention| !mention.is_in_aggregate) {
            let name = mention.name.to_string();
            if self.all_names.contains(&name)
                && !self.levels.iter().any(|outer| outer.contains_key(&name))
            {
                level.entry(name).or_insert_with(|| {
                    let (name, span) = (Some(mention.name.clone()), mention.name.span());
                    self.variables.push(Variable {
                        name,
                        span,
                        is_computed: false,
                        places: Vec::new(),
                        ty: None,
                    });
                    self.variables.len() - 1
                });
            }
        }
        self.levels.push(level);
    }

    fn variable(&mut self, name: &Ident, place: Place) -> Option<Var> {
        let key = name.to_string();
        let (depth, &var) = self
            .levels
            .iter()
            .enumerate()
            .find_map(|(depth, level)| Some((depth, level.get(&key)?)))?;
        let place = if depth + 1 < self.levels.len() { Place::Key } else { place };
        self.variables[var].places.push((place, name.span()));
        Some(var)
    }

    fn fresh(&mut self, span: Span) -> Var {
        self.variables.push(Variable {
            name: None,
            span,
            is_computed: true,
            places: Vec::new(),
            ty: None,
        });
        self.unnamed.push(self.variables.len() - 1);
        self.variables.len() - 1
    }

    /// The head's atom, and the literals that compute its arguments.
    pub fn head(&mut self, relation: RelationId, head: &ast::Atom) -> (Atom, Vec<Literal>) {
        let mut computed = Vec::new();
        let args = head
            .args
            .iter()
            .map(|arg| self.as_variable(arg, Comparison::Assign, Place::Head, &mut computed))
            .collect();
        (Atom { relation, args, spans: spans(head) }, computed)
    }

    /// The atom, and the literals that test its arguments.
    pub fn atom(&mut self, relation: RelationId, atom: &ast::Atom, place: Place) -> Vec<Literal> {
        let mut literals = Vec::new();
        let arg = |arg: &ast::Term| match arg {
            ast::Term::Wildcard(span) => {
                let var = self.fresh(*span);
                self.variables[var].is_computed = false;
                var
            }
            _ => self.as_variable(arg, Comparison::Match, place, &mut literals),
        };
        let args = atom.args.iter().map(arg).collect();
        literals.push(Literal::Atom(Atom { relation, args, spans: spans(atom) }));
        literals
    }

    fn as_variable(
        &mut self,
        term: &ast::Term,
        comparison: Comparison,
        place: Place,
        out: &mut Vec<Literal>,
    ) -> Var {
        let lowered = self.term(term, place, out);
        lowered.as_var().filter(|_| matches!(term, ast::Term::Name(_))).unwrap_or_else(|| {
            let var = self.fresh(term.span());
            out.push(Literal::Compare(Term::Var(var, term.span()), comparison, lowered));
            var
        })
    }

    pub fn alternatives(&mut self, body: &ast::Body, place: Place) -> Alternatives {
        let mut all = Vec::new();
        for conjunction in body {
            let mut alternatives = vec![Vec::new()];
            for literal in conjunction {
                let ways = self.literal(literal, place);
                alternatives = self.product(alternatives, &ways);
            }
            all.extend(alternatives);
        }
        all
    }

    pub fn product(&mut self, mut left: Alternatives, right: &Alternatives) -> Alternatives {
        if let [only] = right.as_slice() {
            left.iter_mut().for_each(|conjunction| conjunction.extend(only.iter().cloned()));
            return left;
        }
        if left.len() > 1 && left.len() * right.len() > MOST_ALTERNATIVES {
            self.report_too_many_alternatives();
            left.truncate(1);
        }
        left.iter()
            .flat_map(|first| right.iter().map(|second| [first.as_slice(), second].concat()))
            .collect()
    }

    fn report_too_many_alternatives(&mut self) {
        let statement = self.lowering.program.sources.last();
        let span = statement.map_or_else(Span::call_site, |source| source.span);
        let what =
            format!("this rule's alternatives combine in more than {MOST_ALTERNATIVES} ways");
        let help = "give some of the groups in `( .. | .. )` rules of their own";
        self.lowering.errors.report(span, what, help);
    }

    fn literal(&mut self, literal: &ast::Literal, place: Place) -> Alternatives {
        let mut out = Vec::new();
        let last = match literal {
            ast::Literal::Group(body) => return self.alternatives(body, place),
            ast::Literal::Not(body) => {
                return self
                    .negation(body, if place == Place::Body { Place::Negated } else { place });
            }
            ast::Literal::Atom(atom) => {
                let relation = self.lowering.resolve(atom);
                return vec![self.atom(relation, atom, place)];
            }
            ast::Literal::Compare(left, comparison, right) => Literal::Compare(
                self.term(left, place, &mut out),
                *comparison,
                self.term(right, place, &mut out),
            ),
            ast::Literal::In(member, members) => {
                let var = self.as_variable(member, Comparison::Assign, place, &mut out);
                let members = match members {
                    ast::Members::Iterator(rust) => Members::Iterator(self.host(rust, place)),
                    ast::Members::Range { low, high, is_inclusive } => Members::Range {
                        low: self.term(low, place, &mut out),
                        high: self.term(high, place, &mut out),
                        is_inclusive: *is_inclusive,
                    },
                };
                Literal::In(var, members)
            }
            ast::Literal::If(rust) => Literal::If(self.host(rust, place)),
        };
        out.push(last);
        vec![out]
    }

    /// The ways in which no alternative of the body holds.
    pub fn negation(&mut self, body: &ast::Body, place: Place) -> Alternatives {
        let mut ways = vec![Vec::new()];
        for conjunction in body {
            let outer = std::mem::take(&mut self.unnamed);
            let alternatives = self.alternatives(&vec![conjunction.clone()], place);
            let locals = std::mem::replace(&mut self.unnamed, outer);
            // Comparisons are turned round, so that `=> X == Y` is the same rule as `<- X != Y`.
            let opposite = |literal: &Literal| match literal {
                Literal::Compare(left, comparison, right) => {
                    Some(vec![Literal::Compare(left.clone(), comparison.negated(), right.clone())])
                }
                _ => None,
            };
            let opposites = match alternatives.as_slice() {
                [only]
                    if only.len() == 1
                        || ways.len() == 1 && !only.iter().any(Literal::is_guarded) =>
                {
                    only.iter().map(opposite).collect()
                }
                _ => None,
            };
            ways = self.product(
                ways,
                &opposites.unwrap_or_else(|| vec![vec![Literal::Absent { alternatives, locals }]]),
            );
        }
        ways
    }

    /// The aggregates in the term go to `out`.
    fn term(&mut self, term: &ast::Term, place: Place, out: &mut Vec<Literal>) -> Term {
        match term {
            ast::Term::Name(name) => match self.lowering.params.get(&name.to_string()) {
                Some(&param) => Term::Param(param, name.span()),
                None => {
                    Term::Var(self.variable(name, place).expect("its level names it"), name.span())
                }
            },
            ast::Term::Wildcard(span) => {
                let help = "it can only be an argument of an atom in a body; \
                            write a variable or a constant";
                self.lowering.errors.report(*span, "`_` has no value", help);
                Term::Host(Host {
                    expr: Box::new(syn::parse_quote!(unknown)),
                    variables: Vec::new(),
                    params: Vec::new(),
                })
            }
            ast::Term::Integer(integer) => Term::Integer(integer.clone()),
            ast::Term::Text(text) => Term::Text(text.clone()),
            ast::Term::Rust(rust) => Term::Host(self.host(rust, place)),
            ast::Term::Arithmetic(left, operator, right) => Term::Arithmetic(
                Box::new(self.term(left, place, out)),
                *operator,
                Box::new(self.term(right, place, out)),
            ),
            ast::Term::Aggregate(written) => {
                let (aggregate, result) = (self.aggregate(written), self.fresh(written.span));
                out.push(Literal::Aggregate { result, aggregate, is_symbolic: false });
                Term::Var(result, written.span)
            }
        }
    }

    fn host(&mut self, rust: &ast::Rust, place: Place) -> Host {
        let variable = |name: &Ident| Some((name.clone(), self.variable(name, place)?));
        let variables = rust.names.iter().filter_map(variable).collect();
        let params = &self.lowering.params;
        let param = |name: &Ident| Some((name.clone(), *params.get(&name.to_string())?));
        let params = rust.names.iter().chain(&rust.called).filter_map(param).collect();
        Host { expr: rust.expr.clone(), variables, params }
    }

    pub fn aggregate(&mut self, written: &ast::Aggregate) -> Aggregate {
        let (first, outer) = (self.variables.len(), std::mem::take(&mut self.unnamed));
        self.open_level(&written.mentions());
        let mut computed = Vec::new();
        let terms = written
            .terms
            .iter()
            .map(|term| {
                self.as_variable(term, Comparison::Assign, Place::Aggregated, &mut computed)
            })
            .collect();
        let alternatives = self.alternatives(&written.body, Place::Body);
        let alternatives = self.product(alternatives, &vec![computed]);
        self.levels.pop();
        self.unnamed = outer;
        Aggregate {
            function: written.function,
            span: written.span,
            value_span: written.terms.first().map_or(written.span, ast::Term::span),
            terms,
            alternatives,
            locals: (first..self.variables.len()).collect(),
        }
    }
}

fn spans(atom: &ast::Atom) -> Vec<Span> {
    [atom.name.span()].into_iter().chain(atom.args.iter().map(ast::Term::span)).collect()
}
