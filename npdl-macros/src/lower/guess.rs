//! Guess rules. Each becomes ordinary rules for a hidden relation of options.

use std::collections::BTreeSet;

use proc_macro2::Ident;

use super::Lowering;
use crate::ast::{self, Mentions, Statement, Term};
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
        if let Err((span, what, help)) = self.check_partition(heads, is_one_relation) {
            if heads
                .iter()
                .zip(relations)
                .all(|(head, &id)| head.name != first.name || id == relations[0])
            {
                self.errors.report(span, what, help);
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

    fn check_partition(
        &self,
        heads: &[ast::Atom],
        is_one_relation: bool,
    ) -> Result<(), (proc_macro2::Span, String, &'static str)> {
        let first = &heads[0];
        let shared = first.args.len() - usize::from(is_one_relation);
        for (at, head) in heads.iter().enumerate() {
            let differing = first.args[..shared]
                .iter()
                .zip(&head.args)
                .find(|(one, other)| one.spelling() != other.spelling());
            if differing.is_some() || head.args.len() != first.args.len() {
                let span = differing.map_or(head.name.span(), |(_, arg)| arg.span());
                let help = "write `a(X) ^ b(X)`, or `p(X, 1) ^ p(X, 2)` where only the last constant differs";
                return Err((
                    span,
                    "the heads of a partition have different arguments".to_owned(),
                    help,
                ));
            }
            if !is_one_relation {
                if heads[..at].iter().any(|earlier| earlier.name == head.name) {
                    let help = "the heads are all of different relations, or all of one with different constants last";
                    return Err((
                        head.name.span(),
                        format!("`{}` stands twice in this partition", head.name),
                        help,
                    ));
                }
                continue;
            }
            let last = &head.args[shared];
            if last.mentions().iter().any(|mention| self.is_variable(mention))
                || matches!(last, Term::Wildcard(_))
            {
                let help = "to choose a variable's value, write `one[C] p(X, C) <- ..`";
                return Err((
                    last.span(),
                    "a partition of one relation needs a constant in the last column".to_owned(),
                    help,
                ));
            }
            if heads[..at].iter().any(|earlier| earlier.args[shared].spelling() == last.spelling())
            {
                return Err((
                    last.span(),
                    format!("`{}` stands twice in this partition", last.spelling()),
                    "give each part its own constant",
                ));
            }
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
        let is_chosen = |arg: &Term| matches!(arg, Term::Name(name) if chosen.contains(name));
        let mentions_chosen = |mentions: Vec<ast::Mention>| {
            mentions.iter().any(|mention| chosen.contains(mention.name))
        };
        let errors_before = self.errors.len();
        for (at, name) in chosen.iter().enumerate() {
            let (what, help) = if self.params.contains_key(&name.to_string()) {
                (
                    format!("`{name}` is a parameter, so it cannot be chosen"),
                    "name a variable of the head".to_owned(),
                )
            } else if chosen[..at].contains(name) {
                (format!("`{name}` is chosen twice"), "name it once".to_owned())
            } else if !head.args.iter().any(|arg| matches!(arg, Term::Name(other) if other == name))
            {
                (
                    format!("the chosen variable `{name}` is not in the head"),
                    format!("make it an argument of `{}`", head.name),
                )
            } else {
                continue;
            };
            self.errors.report(name.span(), what, help);
        }
        let key: Vec<usize> =
            (0..head.args.len()).filter(|&column| !is_chosen(&head.args[column])).collect();
        let computed = key
            .iter()
            .map(|&column| &head.args[column])
            .find(|arg| mentions_chosen(arg.mentions()));
        if let Some(arg) = computed.filter(|_| self.errors.len() == errors_before) {
            self.errors.report(
                arg.span(),
                "this argument is computed from a chosen variable",
                "bind it to a variable in the body, and choose that one too",
            );
        }
        if self.errors.len() > errors_before {
            return self.subset(statement, relation, head, body);
        }
        let without_chosen = |conjunction: &Vec<ast::Literal>| {
            conjunction
                .iter()
                .filter(|literal| !mentions_chosen(literal.mentions()))
                .cloned()
                .collect()
        };
        self.choice(
            statement,
            relation,
            &[head],
            key,
            body,
            &body.iter().map(without_chosen).collect(),
        );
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
