//! Guess rules. Each becomes ordinary rules for a hidden relation of options.

use std::collections::BTreeSet;

use proc_macro2::Ident;

use super::Lowering;
use crate::ast::{self, Mentions, Statement, Term};
use crate::errors::mistake;
use crate::ir::{Guess, GuessKind, RelationId, Rule, bound_by};

impl Lowering<'_> {
    pub(super) fn subset(
        &mut self,
        statement: &Statement,
        relation: RelationId,
        head: &ast::Atom,
        body: &ast::Body,
    ) {
        self.guess(statement, vec![relation], GuessKind::Subset, &[head], body, None);
    }

    pub(super) fn partition(
        &mut self,
        statement: &Statement,
        relations: &[RelationId],
        heads: &[ast::Atom],
        body: &ast::Body,
    ) {
        let first = &heads[0];
        let is_one_relation =
            heads.iter().all(|head| head.name == first.name) && !first.args.is_empty();
        if let Err(mistake) = self.check_partition(heads, is_one_relation) {
            // A head with a wrong number of columns has its error already.
            let is_resolved =
                |(head, &id): (&ast::Atom, _)| head.name != first.name || id == relations[0];
            if heads.iter().zip(relations).all(is_resolved) {
                self.errors.push(mistake);
            }
            return self.subset(statement, relations[0], first, body);
        }
        if !is_one_relation {
            for (head, &relation) in heads.iter().zip(relations).skip(1) {
                let same = |(column, arg): (usize, &Term)| {
                    ([(relations[0], column), (relation, column)], arg.span())
                };
                self.program.same_types.extend(head.args.iter().enumerate().map(same));
            }
            return self.guess(
                statement,
                relations.to_vec(),
                GuessKind::Split,
                &[first],
                body,
                None,
            );
        }
        let key: Vec<usize> = (0..first.args.len() - 1).collect();
        self.choice(statement, relations[0], &heads.iter().collect::<Vec<_>>(), key, body, body);
    }

    fn check_partition(&self, heads: &[ast::Atom], is_one_relation: bool) -> syn::Result<()> {
        let shared = heads[0].args.len() - usize::from(is_one_relation);
        for (at, head) in heads.iter().enumerate() {
            check_shared_arguments(&heads[0], head, shared)?;
            let mut earlier = heads[..at].iter();
            if is_one_relation {
                self.check_part(&head.args[shared], earlier.map(|head| &head.args[shared]))?;
            } else if earlier.any(|earlier| earlier.name == head.name) {
                let what = format!("`{}` stands twice in this partition", head.name);
                let help = "the heads are all of different relations, \
                            or all of one with different constants last";
                return Err(mistake(head.name.span(), what, help));
            }
        }
        Ok(())
    }

    /// The last argument of a head, in a partition of one relation.
    fn check_part<'t>(
        &self,
        part: &Term,
        mut earlier: impl Iterator<Item = &'t Term>,
    ) -> syn::Result<()> {
        let has_variable = part.mentions().iter().any(|mention| self.is_variable(mention));
        if has_variable || matches!(part, Term::Wildcard(_)) {
            let what = "a partition of one relation needs a constant in the last column";
            let help = "to choose a variable's value, write `one[C] p(X, C) <- ..`";
            return Err(mistake(part.span(), what, help));
        }
        if earlier.any(|earlier| earlier.spelling() == part.spelling()) {
            let what = format!("`{}` stands twice in this partition", part.spelling());
            return Err(mistake(part.span(), what, "give each part its own constant"));
        }
        Ok(())
    }

    pub(super) fn one(
        &mut self,
        statement: &Statement,
        relation: RelationId,
        chosen: &[Ident],
        head: &ast::Atom,
        body: &ast::Body,
    ) {
        if let Err(mistake) = self.check_chosen(chosen, head) {
            self.errors.push(mistake);
            return self.subset(statement, relation, head, body);
        }
        let key = (0..head.args.len()).filter(|&column| !is_one_of(&head.args[column], chosen));
        let mut needs_body = body.clone();
        for conjunction in &mut needs_body {
            conjunction.retain(|literal| !mentions_any(literal, chosen));
        }
        self.choice(statement, relation, &[head], key.collect(), body, &needs_body);
    }

    fn check_chosen(&self, chosen: &[Ident], head: &ast::Atom) -> syn::Result<()> {
        for (at, name) in chosen.iter().enumerate() {
            if self.params.contains_key(&name.to_string()) {
                let what = format!("`{name}` is a parameter, so it cannot be chosen");
                return Err(mistake(name.span(), what, "name a variable of the head"));
            }
            if chosen[..at].contains(name) {
                return Err(mistake(
                    name.span(),
                    format!("`{name}` is chosen twice"),
                    "name it once",
                ));
            }
            if !head.args.iter().any(|arg| is_one_of(arg, &chosen[at..=at])) {
                let what = format!("the chosen variable `{name}` is not in the head");
                let help = format!("make it an argument of `{}`", head.name);
                return Err(mistake(name.span(), what, help));
            }
        }
        let is_computed = |arg: &&Term| !is_one_of(arg, chosen) && mentions_any(*arg, chosen);
        let Some(arg) = head.args.iter().find(is_computed) else { return Ok(()) };
        let help = "bind it to a variable in the body, and choose that one too";
        Err(mistake(arg.span(), "this argument is computed from a chosen variable", help))
    }

    /// Exactly one option for each row of the key that `needs_body` gives.
    fn choice(
        &mut self,
        statement: &Statement,
        relation: RelationId,
        heads: &[&ast::Atom],
        key: Vec<usize>,
        body: &ast::Body,
        needs_body: &ast::Body,
    ) {
        let needs = self.program.add_hidden(relation, key.iter().copied());
        let args = key.iter().map(|&column| heads[0].args[column].clone()).collect();
        let needs_head = ast::Atom { name: heads[0].name.clone(), args };
        self.guess(
            statement,
            vec![relation],
            GuessKind::One { needs, key },
            heads,
            body,
            Some((needs, &needs_head, needs_body)),
        );
    }

    fn guess(
        &mut self,
        statement: &Statement,
        relations: Vec<RelationId>,
        kind: GuessKind,
        heads: &[&ast::Atom],
        body: &ast::Body,
        needs: Option<(RelationId, &ast::Atom, &ast::Body)>,
    ) {
        let source = self.source(statement);
        let options = self.program.add_hidden(relations[0], 0..heads[0].args.len());
        let parts: Vec<_> = heads.iter().map(|&head| (options, head, body)).chain(needs).collect();
        for mut rule in self.rules_of_source(source, &parts) {
            if rule.head_atom().is_some_and(|head| head.relation != options) {
                drop_unbound_literals(&mut rule);
            }
            self.program.rules.push(rule);
        }
        let name = |(column, arg): (usize, &Term)| match arg {
            Term::Name(name) => name.to_string(),
            _ => format!("column {}", column + 1),
        };
        let names = heads[0].args.iter().enumerate().map(name).collect();
        self.program.guesses.push(Guess { source, options, relations, kind, names });
    }
}

fn is_one_of(term: &Term, names: &[Ident]) -> bool {
    matches!(term, Term::Name(name) if names.contains(name))
}

fn mentions_any(syntax: &impl Mentions, names: &[Ident]) -> bool {
    syntax.mentions().iter().any(|mention| names.contains(mention.name))
}

fn check_shared_arguments(first: &ast::Atom, head: &ast::Atom, shared: usize) -> syn::Result<()> {
    let mut pairs = first.args[..shared].iter().zip(&head.args);
    let span = match pairs.find(|(one, other)| one.spelling() != other.spelling()) {
        Some((_, differing)) => differing.span(),
        None if head.args.len() != first.args.len() => head.name.span(),
        None => return Ok(()),
    };
    let help = "write `a(X) ^ b(X)`, or `p(X, 1) ^ p(X, 2)` where only the last constant differs";
    Err(mistake(span, "the heads of a partition have different arguments", help))
}

/// In `one[C] p(X, C) <- n(X), cost(C, W), W < 3`, the test on `W` is about the options alone.
fn drop_unbound_literals(rule: &mut Rule) {
    let bound = bound_by(&rule.body, &BTreeSet::new(), false);
    let outputs = rule.outputs();
    let defines_head = |var| outputs.contains(&var) && rule.variables[var].name.is_none();
    rule.body.retain(|literal| {
        let variables = literal.variables();
        variables.iter().all(|var| bound.contains(var)) || variables.into_iter().any(defines_head)
    });
}
