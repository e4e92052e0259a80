//! Syntax to rules: resolves names, removes sugar, and reports what is malformed.

mod body;
mod declarations;
mod guess;

use std::collections::{HashMap, HashSet};

use proc_macro2::Ident;

use crate::ast::{self, Kind, Mentions};
use crate::errors::{Errors, nearest};
use crate::ir::{
    Atom, Column, Head, Literal, Place, Program, RelationId, Role, Rule, Source, Types, Version,
};
use body::Scope;

struct Lowering<'e> {
    program: Program,
    errors: &'e mut Errors,
    relations: HashMap<String, Known>,
    params: HashMap<String, usize>,
    /// Names in statements that did not parse, which may be defined there.
    doubtful: HashSet<String>,
    /// The relations whose first rule has said whether they keep a best column.
    marked: HashSet<RelationId>,
}

struct Known {
    id: RelationId,
    /// The statement that fixes the number of columns, or `None` if that one did not parse.
    declaration: Option<String>,
    /// The line of the first rule, and whether that is a guess.
    definition: Option<(usize, bool)>,
}

pub fn program(syntax: ast::Program, errors: &mut Errors) -> Program {
    let program = Program {
        header: syntax.header,
        types: Types::default(),
        relations: Vec::new(),
        params: Vec::new(),
        sources: Vec::new(),
        rules: Vec::new(),
        constraints: Vec::new(),
        objectives: Vec::new(),
        guesses: Vec::new(),
        facts: Vec::new(),
        queries: Vec::new(),
        same_types: Vec::new(),
        lookalikes: Vec::new(),
        levels: 0,
    };
    let mut lowering = Lowering {
        program,
        errors,
        relations: HashMap::new(),
        params: HashMap::new(),
        doubtful: HashSet::new(),
        marked: HashSet::new(),
    };
    lowering.declare(&syntax.statements);
    let heads: Vec<_> =
        syntax.statements.iter().map(|statement| lowering.define(statement)).collect();
    lowering.salvage(&syntax.statements);
    for (statement, heads) in syntax.statements.iter().zip(heads) {
        lowering.statement(statement, &heads);
    }
    lowering.queries(&syntax.statements);
    lowering.program
}

/// The text of the doc comments, one line for each.
pub fn doc_text(attrs: &[syn::Attribute]) -> String {
    let text = |attr: &syn::Attribute| match &attr.meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => {
            Some(text.value().trim().to_owned())
        }
        _ => None,
    };
    attrs
        .iter()
        .filter(|attr| attr.path().is_ident("doc"))
        .filter_map(text)
        .collect::<Vec<_>>()
        .join("\n")
}

impl Lowering<'_> {
    fn statement(&mut self, statement: &ast::Statement, heads: &[RelationId]) {
        match &statement.kind {
            Kind::Domain { name, members: Some(members), .. } => {
                let value = ast::Term::Name(Ident::new("__value", name.span()));
                let body = vec![vec![ast::Literal::In(value.clone(), members.clone())]];
                let stray = |mention: &&ast::Mention| {
                    !mention.is_in_rust && !self.params.contains_key(&mention.name.to_string())
                };
                if let Some(mention) = body.mentions()[1..].iter().find(stray) {
                    let help = "a domain is computed from literals and parameters; write a Rust constant as a path, such as `self::NAME`";
                    return self.errors.report(
                        mention.name.span(),
                        format!("`{}` is not a parameter", mention.name),
                        help,
                    );
                }
                let rules = self.rules(
                    statement,
                    heads[0],
                    &ast::Atom { name: name.clone(), args: vec![value] },
                    &body,
                );
                self.program.rules.extend(rules.into_iter().map(|mut rule| {
                    rule.variables[0].name = None;
                    rule
                }));
            }
            Kind::Rule { head, body, .. } if self.program.relations[heads[0]].is_input() => {
                if let Some(mention) =
                    head.args.mentions().iter().find(|mention| !mention.is_in_rust)
                {
                    let help = "the rows that an input starts with hold constants; write a Rust constant as a path, such as `self::NAME`";
                    return self.errors.report(
                        mention.name.span(),
                        format!("`{}` is not a constant", mention.name),
                        help,
                    );
                }
                let facts = self.rules(statement, heads[0], head, body);
                let is_computed = |literal: &Literal| !matches!(literal, Literal::Compare(..));
                if facts.iter().flat_map(|fact| &fact.body).any(is_computed) {
                    let help = "the rows that an input starts with hold constants; derive another relation for this one";
                    return self.errors.report(
                        statement.span,
                        "an aggregate is not a constant",
                        help,
                    );
                }
                self.program.facts.extend(facts);
            }
            Kind::Rule { head, body, .. } => {
                let rules = self.rules(statement, heads[0], head, body);
                self.program.rules.extend(rules);
            }
            Kind::Subset { head, body } => self.subset(statement, heads[0], head, body),
            Kind::Partition { heads: atoms, body } => self.partition(statement, heads, atoms, body),
            Kind::One { chosen, head, body } => self.one(statement, heads[0], chosen, head, body),
            Kind::Constraint { body, consequent } => {
                self.constraint(statement, body, consequent.as_ref())
            }
            Kind::Objective { maximize, aggregate } => {
                let source = self.source(statement);
                let mut scope =
                    Scope::new(self, &ast::Term::Aggregate(Box::new(aggregate.clone())).mentions());
                let head =
                    Head::Objective { maximize: *maximize, aggregate: scope.aggregate(aggregate) };
                let rule = Rule { source, head, body: Vec::new(), variables: scope.finish() };
                self.program.objectives.push(rule);
                self.program.levels += 1;
            }
            Kind::Domain { .. }
            | Kind::Input { .. }
            | Kind::Relation { .. }
            | Kind::Param { .. }
            | Kind::Query(_)
            | Kind::Broken(_) => {}
        }
    }

    fn source(&mut self, statement: &ast::Statement) -> usize {
        if let Some(attr) = statement.attrs.iter().find(|attr| !attr.path().is_ident("doc")) {
            let span = syn::spanned::Spanned::span(attr.path());
            self.errors.report(span, "a rule takes no attribute but a doc comment", "remove it");
        }
        let (text, span, doc) =
            (statement.text.clone(), statement.span, doc_text(&statement.attrs));
        self.program.sources.push(Source { text, span, doc });
        self.program.sources.len() - 1
    }

    fn rules(
        &mut self,
        statement: &ast::Statement,
        relation: RelationId,
        head: &ast::Atom,
        body: &ast::Body,
    ) -> Vec<Rule> {
        let source = self.source(statement);
        self.rules_of_source(source, &[(relation, head, body)])
    }

    /// One rule for each alternative of each body. They share their variables' numbers.
    fn rules_of_source(
        &mut self,
        source: usize,
        parts: &[(RelationId, &ast::Atom, &ast::Body)],
    ) -> Vec<Rule> {
        let mentions: Vec<_> = parts
            .iter()
            .flat_map(|(_, head, body)| [head.args.mentions(), body.mentions()].concat())
            .collect();
        let mut scope = Scope::new(self, &mentions);
        let mut lowered = Vec::new();
        for &(relation, head, body) in parts {
            let (head, computed) = scope.head(relation, head);
            let with_head =
                |body: Vec<Literal>| (Head::Row(head.clone()), [body, computed.clone()].concat());
            lowered.extend(scope.alternatives(body, Place::Body).into_iter().map(with_head));
        }
        let variables = scope.finish();
        lowered
            .into_iter()
            .map(|(head, body)| Rule { source, head, body, variables: variables.clone() })
            .collect()
    }

    fn constraint(
        &mut self,
        statement: &ast::Statement,
        body: &ast::Body,
        consequent: Option<&ast::Body>,
    ) {
        let source = self.source(statement);
        let mut scope = Scope::new(
            self,
            &[body.mentions(), consequent.map(Mentions::mentions).unwrap_or_default()].concat(),
        );
        let mut alternatives = scope.alternatives(body, Place::Body);
        if let Some(consequent) = consequent {
            let failing = scope.negation(consequent, Place::Consequent);
            alternatives = scope.product(alternatives, &failing);
        }
        let variables = scope.finish();
        for body in alternatives {
            let mut shown: Vec<_> = body
                .iter()
                .flat_map(Literal::variables)
                .filter(|&var| variables[var].name.is_some())
                .collect();
            shown.sort_unstable();
            shown.dedup();
            let head = Head::Deny { shown, version: Version::Only };
            self.program.constraints.push(Rule {
                source,
                head,
                body,
                variables: variables.clone(),
            });
        }
    }

    fn queries(&mut self, statements: &[ast::Statement]) {
        for statement in statements {
            let Kind::Query(atom) = &statement.kind else { continue };
            let relation = self.resolve(atom);
            let mut names = HashSet::new();
            let mut is_free = |arg: &ast::Term| match arg {
                ast::Term::Name(name) => {
                    !self.params.contains_key(&name.to_string()) && names.insert(name.to_string())
                }
                other => matches!(other, ast::Term::Wildcard(_)),
            };
            let shows_all = atom.args.iter().all(&mut is_free);
            let position = self
                .program
                .queries
                .iter()
                .position(|&(queried, _)| queried == relation)
                .unwrap_or_else(|| {
                    let shown = if shows_all {
                        relation
                    } else {
                        self.program.add_hidden(relation, 0..atom.args.len())
                    };
                    self.program.queries.push((relation, shown));
                    self.program.queries.len() - 1
                });
            if shows_all {
                self.program.queries[position].1 = relation;
            } else if let shown = self.program.queries[position].1
                && shown != relation
            {
                let source = self.source(statement);
                let mut scope = Scope::new(self, &atom.args.mentions());
                let body = scope.atom(relation, atom, Place::Body);
                let variables = scope.finish();
                let heads = body
                    .iter()
                    .filter_map(Literal::as_atom)
                    .map(|matched| Atom { relation: shown, ..matched.clone() });
                let rules: Vec<_> = heads
                    .map(|head| Rule {
                        source,
                        head: Head::Row(head),
                        body: body.clone(),
                        variables: variables.clone(),
                    })
                    .collect();
                self.program.rules.extend(rules);
            }
        }
        if self.program.queries.is_empty() {
            let role = if self.program.guesses.is_empty() { Role::Derived } else { Role::Guessed };
            let shown = (0..self.program.relations.len())
                .filter(|&id| self.program.relations[id].role == role);
            self.program.queries = shown.map(|id| (id, id)).collect();
        }
    }

    /// The atom's relation, or after an error a stand-in that causes no more.
    fn resolve(&mut self, atom: &ast::Atom) -> RelationId {
        let (name, span, given) = (atom.name.to_string(), atom.name.span(), atom.args.len());
        match self.relations.get(&name) {
            Some(known) if self.program.relations[known.id].arity() == given => return known.id,
            Some(Known { id, declaration: Some(declaration), .. }) => {
                let columns =
                    |count| format!("{count} column{}", if count == 1 { "" } else { "s" });
                let what = format!(
                    "`{name}` has {}, not {given}",
                    columns(self.program.relations[*id].arity())
                );
                self.errors.report(span, what, format!("it is {declaration}"));
            }
            Some(_) => {}
            None if self.params.contains_key(&name) => {
                self.errors.report(
                    span,
                    format!("`{name}` is a parameter, not a relation"),
                    format!("to test it, write `if {name}` or compare it"),
                );
            }
            None if self.doubtful.contains(&name) => {}
            None => {
                let help = match nearest(&name, self.relations.keys().map(String::as_str)) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!(
                        "declare it with `input {name}(..);`, give it a rule, or call a Rust function with `if {name}(..)`"
                    ),
                };
                self.errors.report(span, format!("there is no relation `{name}`"), help);
            }
        }
        self.stand_in(atom)
    }

    fn stand_in(&mut self, atom: &ast::Atom) -> RelationId {
        self.program.add_relation(
            &atom.name,
            Role::Hidden,
            vec![Column::default(); atom.args.len()],
        )
    }
}
