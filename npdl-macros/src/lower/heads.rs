//! The relations that the heads of rules define.

use super::Lowering;
use crate::ast::{self, Kind, Statement};
use crate::ir::{RelationId, Role};

impl Lowering<'_> {
    /// The relation of each head of the statement.
    pub(super) fn define(&mut self, statement: &Statement) -> Vec<RelationId> {
        match &statement.kind {
            Kind::Domain { name, members: Some(_), .. } => {
                let atom =
                    ast::Atom { name: name.clone(), args: vec![ast::Term::Wildcard(name.span())] };
                let known = self.relations.get(&name.to_string()).map(|known| known.id);
                let own =
                    known.filter(|&id| self.program.relations[id].role == Role::ComputedDomain);
                vec![own.unwrap_or_else(|| self.stand_in(&atom))]
            }
            Kind::Rule { head, best, body } => {
                let is_fact = body.iter().all(Vec::is_empty) && best.is_none();
                let id = self.define_head(statement, head, false, is_fact);
                if !is_fact {
                    self.mark_best(id, head, *best);
                }
                vec![id]
            }
            Kind::Subset { head, .. } | Kind::One { head, .. } => {
                vec![self.define_head(statement, head, true, false)]
            }
            Kind::Partition { heads, .. } => {
                let mut ids: Vec<RelationId> = Vec::new();
                for (at, head) in heads.iter().enumerate() {
                    let is_repeat = heads[..at].iter().any(|earlier| earlier.name == head.name);
                    ids.push(if is_repeat {
                        self.resolve(head)
                    } else {
                        self.define_head(statement, head, true, false)
                    });
                }
                ids
            }
            _ => Vec::new(),
        }
    }

    fn define_head(
        &mut self,
        statement: &Statement,
        head: &ast::Atom,
        is_guess: bool,
        is_fact: bool,
    ) -> RelationId {
        let (name, line) = (head.name.to_string(), head.name.span().start().line);
        if !self.relations.contains_key(&name) {
            if !self.is_new(&head.name) {
                return self.stand_in(head);
            }
            let declaration = format!("first defined on line {line}, by `{}`", statement.text);
            self.add_relation(&head.name, Role::Derived, head.args.len(), Some(declaration));
        }
        let id = self.resolve(head);
        let Some(known) = self.relations.get_mut(&name).filter(|known| known.id == id) else {
            return id;
        };
        let relation = &mut self.program.relations[id];
        let verb = if is_guess { "guessed" } else { "derived" };
        let (what, help) = match (relation.role, known.definition) {
            (Role::Domain | Role::Input, _) if is_fact => return id,
            (Role::Domain | Role::Input, _) => (
                format!("`{name}` is an input, so it cannot be {verb}"),
                format!(
                    "give the {verb} relation another name, or declare this one with `relation`"
                ),
            ),
            (Role::ComputedDomain, _) => (
                format!("`{name}` is a computed domain, so it takes no other rows"),
                "give this relation another name".to_owned(),
            ),
            (_, Some((first, was_guess))) if is_guess || was_guess => (
                format!("`{name}` is guessed, so it can have only one rule"),
                format!(
                    "the other is on line {first}; join the bodies with `|`, \
                     or derive another relation from both"
                ),
            ),
            _ => {
                known.definition.get_or_insert((line, is_guess));
                if is_guess && relation.role != Role::Hidden {
                    relation.role = Role::Guessed;
                }
                if relation.attrs.is_empty() {
                    relation.attrs = statement
                        .attrs
                        .iter()
                        .filter(|attr| attr.path().is_ident("doc"))
                        .cloned()
                        .collect();
                }
                return id;
            }
        };
        self.errors.report(head.name.span(), what, help);
        self.stand_in(head)
    }

    fn mark_best(&mut self, id: RelationId, head: &ast::Atom, best: Option<ast::Best>) {
        let is_max = |best: Option<ast::Best>| best.map(|best| best.is_max);
        let relation = &mut self.program.relations[id];
        if self.marked.insert(id) {
            relation.best = best;
        } else if is_max(relation.best) != is_max(best) {
            let first = match is_max(relation.best) {
                Some(is_max) => format!(
                    "its first rule writes `{}` there, so write it here too",
                    if is_max { "max" } else { "min" }
                ),
                None => "its first rule has no mark there".to_owned(),
            };
            let span = best
                .map(|best| best.span)
                .or(head.args.last().map(ast::Term::span))
                .unwrap_or(head.name.span());
            self.errors.report(
                span,
                format!("the rules of `{}` mark its last column differently", head.name),
                first,
            );
        }
    }
}
