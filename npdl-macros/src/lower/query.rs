//! Queries. One that shows only some rows of its relation becomes rules for a hidden relation.

use std::collections::HashSet;

use super::Lowering;
use super::body::Scope;
use crate::ast::{self, Kind, Mentions, Statement};
use crate::ir::{Atom, Head, Literal, Place, RelationId, Role, Rule};

impl Lowering<'_> {
    pub(super) fn queries(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let Kind::Query(atom) = &statement.kind {
                self.query(statement, atom);
            }
        }
        let program = &mut self.program;
        if program.queries.is_empty() {
            let role = if program.guesses.is_empty() { Role::Derived } else { Role::Guessed };
            let shown =
                (0..program.relations.len()).filter(|&id| program.relations[id].role == role);
            program.queries = shown.map(|id| (id, id)).collect();
        }
    }

    fn query(&mut self, statement: &Statement, atom: &ast::Atom) {
        let relation = self.resolve(atom);
        let earlier = self.program.queries.iter().position(|&(queried, _)| queried == relation);
        let shown = match earlier {
            _ if self.matches_every_row(atom) => relation,
            Some(at) => self.program.queries[at].1,
            None => self.program.add_hidden(relation, 0..atom.args.len()),
        };
        match earlier {
            Some(at) => self.program.queries[at].1 = shown,
            None => self.program.queries.push((relation, shown)),
        }
        if shown != relation {
            self.show_matches(statement, atom, relation, shown);
        }
    }

    fn matches_every_row(&self, atom: &ast::Atom) -> bool {
        let mut names = HashSet::new();
        atom.args.iter().all(|arg| match arg {
            ast::Term::Name(name) => {
                !self.params.contains_key(&name.to_string()) && names.insert(name)
            }
            other => matches!(other, ast::Term::Wildcard(_)),
        })
    }

    fn show_matches(
        &mut self,
        statement: &Statement,
        atom: &ast::Atom,
        relation: RelationId,
        shown: RelationId,
    ) {
        let source = self.source(statement);
        let mut scope = Scope::new(self, &atom.args.mentions());
        let body = scope.atom(relation, atom, Place::Body);
        let variables = scope.finish();
        if let Some(matched) = body.iter().find_map(Literal::as_atom) {
            let head = Head::Row(Atom { relation: shown, ..matched.clone() });
            self.program.rules.push(Rule { source, head, body, variables });
        }
    }
}
