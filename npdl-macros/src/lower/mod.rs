//! Syntax to rules: resolves names, removes sugar, and reports what is malformed.

mod body;
mod declarations;
mod guess;
mod heads;
mod query;

use std::collections::{HashMap, HashSet};

use proc_macro2::Ident;

use crate::ast::{self, Kind, Mentions};
use crate::errors::{Errors, nearest};
use crate::ir::{
    Column, Head, Literal, Place, Program, RelationId, Role, Rule, Source, Types, Version,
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
    /// Relations, each with a wrong number of columns that was reported.
    wrong_arities: HashSet<(RelationId, usize)>,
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
        wrong_arities: HashSet::new(),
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
                self.computed_domain(statement, heads[0], name, members);
            }
            Kind::Rule { head, body, .. } if self.program.relations[heads[0]].is_input() => {
                self.starting_row(statement, heads[0], head, body);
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

    fn computed_domain(
        &mut self,
        statement: &ast::Statement,
        relation: RelationId,
        name: &Ident,
        members: &ast::Members,
    ) {
        let value = ast::Term::Name(Ident::new("__value", name.span()));
        let body = vec![vec![ast::Literal::In(value.clone(), members.clone())]];
        if let Some(stray) = body.mentions()[1..].iter().find(|mention| self.is_variable(mention)) {
            let stray = stray.name;
            let help = format!(
                "declare `param {stray}: i64 = ..;`, \
                 or for a Rust constant write `self::{stray}` or `{{ {stray} }}`"
            );
            return self.errors.report(stray.span(), format!("`{stray}` is not a parameter"), help);
        }
        let head = ast::Atom { name: name.clone(), args: vec![value] };
        for mut rule in self.rules(statement, relation, &head, &body) {
            rule.variables[0].name = None;
            self.program.rules.push(rule);
        }
    }

    fn starting_row(
        &mut self,
        statement: &ast::Statement,
        relation: RelationId,
        head: &ast::Atom,
        body: &ast::Body,
    ) {
        const WHY: &str = "the rows that an input starts with hold constants";
        if let Some(stray) = head.args.mentions().iter().find(|mention| !mention.is_in_rust) {
            let stray = stray.name;
            let help = format!("{WHY}; for text write `\"{stray}\"`, and for Rust `{{ {stray} }}`");
            return self.errors.report(stray.span(), format!("`{stray}` is not a constant"), help);
        }
        let facts = self.rules(statement, relation, head, body);
        let is_computed = |literal: &Literal| !matches!(literal, Literal::Compare(..));
        if facts.iter().flat_map(|fact| &fact.body).any(is_computed) {
            let help = format!("{WHY}; derive another relation for this one");
            return self.errors.report(statement.span, "an aggregate is not a constant", help);
        }
        self.program.facts.extend(facts);
    }

    fn is_variable(&self, mention: &ast::Mention) -> bool {
        !mention.is_in_rust && !self.params.contains_key(&mention.name.to_string())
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

    /// The atom's relation, or after an error a stand-in that causes no more.
    fn resolve(&mut self, atom: &ast::Atom) -> RelationId {
        let (name, span, given) = (atom.name.to_string(), atom.name.span(), atom.args.len());
        match self.relations.get(&name) {
            Some(known) if self.program.relations[known.id].arity() == given => return known.id,
            // If many uses differ alike, the one mistake is likely in the declaration.
            Some(Known { id, declaration: Some(declaration), .. })
                if self.wrong_arities.insert((*id, given)) =>
            {
                let arity = self.program.relations[*id].arity();
                let columns = if arity == 1 { "column" } else { "columns" };
                let what = format!("`{name}` has {arity} {columns}, not {given}");
                self.errors.report(span, what, format!("it is {declaration}"));
            }
            Some(_) => {}
            None if self.params.contains_key(&name) => {
                let help = format!("to test it, write `if {name}` or compare it");
                self.errors.report(span, format!("`{name}` is a parameter, not a relation"), help);
            }
            None if self.doubtful.contains(&name) => {}
            None => {
                let help = self.help_for_unknown(&name);
                self.errors.report(span, format!("there is no relation `{name}`"), help);
                // The user's code may well fill it.
                self.add_relation(&atom.name, Role::Input, given, None);
            }
        }
        self.stand_in(atom)
    }

    fn help_for_unknown(&self, name: &str) -> String {
        let declared = self.relations.iter().filter(|(_, known)| known.declaration.is_some());
        match nearest(name, declared.map(|(name, _)| name.as_str())) {
            _ if name == "not" => "negation is written `!`, as in `!edge(X, Y)`".to_owned(),
            Some(near) => {
                format!("did you mean `{near}`? If not, declare it with `input {name}(..);`")
            }
            None => format!(
                "declare it with `input {name}(..);`, give it a rule, \
                 or call a Rust function with `if {name}(..)`"
            ),
        }
    }

    fn stand_in(&mut self, atom: &ast::Atom) -> RelationId {
        self.program.add_relation(
            &atom.name,
            Role::Hidden,
            vec![Column::default(); atom.args.len()],
        )
    }
}
