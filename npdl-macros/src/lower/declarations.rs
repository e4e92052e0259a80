//! Collects the relations and parameters, from declarations and from the heads of rules.

use proc_macro2::Ident;
use syn::spanned::Spanned;
use syn::visit::Visit;

use super::{Known, Lowering};
use crate::ast::{self, Kind, Statement};
use crate::errors::nearest;
use crate::ir::{Column, Param, RelationId, Role, TypeId};

/// The runtime has tuples of pools up to this length.
const MOST_COLUMNS: usize = 24;

impl Lowering<'_> {
    pub(super) fn declare(&mut self, statements: &[Statement]) {
        let mut declared = Vec::new();
        for statement in statements {
            let (name, role, arity) = match &statement.kind {
                Kind::Domain { name, members: None, .. } => (name, Role::Domain, 1),
                Kind::Domain { name, .. } => (name, Role::ComputedDomain, 1),
                Kind::Input { name, columns } => (name, Role::Input, columns.len()),
                Kind::Relation { name, columns } => (name, Role::Derived, columns.len()),
                Kind::Param { name, ty, default } => {
                    if self.is_new(name) {
                        let ty = Some(self.program.types.intern(ty));
                        self.add_param(Param {
                            name: name.clone(),
                            ty,
                            default: default.clone(),
                            attrs: statement.attrs.clone(),
                        });
                    }
                    continue;
                }
                Kind::Broken(salvage) => {
                    self.doubtful.extend(salvage.mentioned.iter().cloned());
                    continue;
                }
                _ => continue,
            };
            if self.is_new(name) {
                let id = self.add_relation(
                    name,
                    role,
                    arity,
                    Some(format!("declared as `{}`", statement.text)),
                );
                self.program.relations[id].attrs.clone_from(&statement.attrs);
                declared.push((id, &statement.kind));
            }
        }
        // Domains go first, since other columns take their types.
        declared.sort_by_key(|(_, kind)| !matches!(kind, Kind::Domain { .. }));
        for (id, kind) in declared {
            self.program.relations[id].columns = match kind {
                Kind::Domain { ty, .. } => vec![self.column(None, ty, id)],
                Kind::Input { columns, .. } | Kind::Relation { columns, .. } => {
                    self.check_column_names(columns);
                    columns
                        .iter()
                        .map(|column| self.column(column.name.clone(), &column.ty, id))
                        .collect()
                }
                _ => continue,
            };
        }
    }

    fn is_new(&mut self, name: &Ident) -> bool {
        let key = name.to_string();
        let relation = self.relations.get(&key).map(|known| &self.program.relations[known.id].name);
        let Some(first) = relation
            .or_else(|| self.params.get(&key).map(|&param| &self.program.params[param].name))
        else {
            return true;
        };
        let help = format!(
            "the first is on line {}; remove or rename one of them",
            first.span().start().line
        );
        self.errors.report(name.span(), format!("`{name}` is declared twice"), help);
        false
    }

    fn add_param(&mut self, param: Param) {
        self.params.insert(param.name.to_string(), self.program.params.len());
        self.program.params.push(param);
    }

    fn add_relation(
        &mut self,
        name: &Ident,
        role: Role,
        arity: usize,
        declaration: Option<String>,
    ) -> RelationId {
        let mut role = role;
        if arity > MOST_COLUMNS {
            let what = format!("`{name}` has {arity} columns, and {MOST_COLUMNS} is the most");
            self.errors.report(name.span(), what, "split it, or put several values in one struct");
            role = Role::Hidden;
        }
        let id = self.program.add_relation(name, role, vec![Column::default(); arity]);
        self.relations.insert(name.to_string(), Known { id, declaration, definition: None });
        id
    }

    fn check_column_names(&mut self, columns: &[ast::Column]) {
        for (at, name) in
            columns.iter().enumerate().filter_map(|(at, column)| Some((at, column.name.as_ref()?)))
        {
            if columns[..at].iter().any(|earlier| earlier.name.as_ref() == Some(name)) {
                self.errors.report(
                    name.span(),
                    format!("two columns are named `{name}`"),
                    "rename one of them",
                );
            }
        }
    }

    fn column(&mut self, name: Option<Ident>, ty: &syn::Type, owner: RelationId) -> Column {
        let text = crate::parse::source_text(quote::ToTokens::to_token_stream(ty));
        let is_domain = |known: &Known| {
            known.id != owner
                && matches!(
                    self.program.relations[known.id].role,
                    Role::Domain | Role::ComputedDomain
                )
        };
        if let Some(known) = self.relations.get(&text).filter(|known| is_domain(known)) {
            let domain = &self.program.relations[known.id];
            let is_later = known.id > owner
                && matches!(
                    self.program.relations[owner].role,
                    Role::Domain | Role::ComputedDomain
                );
            if is_later {
                self.errors.report(
                    ty.span(),
                    format!("the domain `{text}` is declared after one that is part of it"),
                    "declare it first",
                );
            }
            return Column { name, ty: domain.columns[0].ty, domain: Some(known.id) };
        }
        let domains = self
            .relations
            .iter()
            .filter(|(_, known)| is_domain(known))
            .map(|(name, _)| name.as_str());
        let near = nearest(&text, domains).map(str::to_owned);
        Column { name, ty: self.column_type(ty, &text, near), domain: None }
    }

    fn column_type(
        &mut self,
        syntax: &syn::Type,
        text: &str,
        near_domain: Option<String>,
    ) -> Option<TypeId> {
        let ty = self.program.types.intern(syntax);
        let is_lower_case_name = text
            .chars()
            .all(|letter| letter.is_lowercase() || letter.is_numeric() || letter == '_');
        let (what, help) = if ["f32", "f64"].contains(&text) {
            (
                format!("`{text}` cannot be the type of a column, because it is not `Ord`"),
                "use an integer of smaller units, such as cents".to_owned(),
            )
        } else if text == "str" || text == "_" {
            (
                format!("`{text}` cannot be the type of a column"),
                "write a type such as `String`, `&'static str` or `u32`".to_owned(),
            )
        } else if has_unnamed_lifetime(syntax) {
            (
                "this reference needs a named lifetime".to_owned(),
                "write `&'static`, or `&'a` with `struct Name<'a>;`".to_owned(),
            )
        } else if !is_lower_case_name || self.program.types.is_primitive(ty) {
            return Some(ty);
        } else if self.relations.contains_key(text) {
            (
                format!("`{text}` is not a domain"),
                format!("to use it as a column's type, declare it as in `domain {text}: u32;`"),
            )
        } else if let Some(near) = near_domain {
            (format!("there is no domain `{text}`"), format!("did you mean `{near}`?"))
        } else if self.doubtful.contains(text) {
            return None;
        } else {
            return Some(ty);
        };
        self.errors.report(syntax.span(), what, help);
        None
    }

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
                    "the other is on line {first}; join the bodies with `|`, or derive another relation from both"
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

    /// Declares what the statements that did not parse seem to define.
    pub(super) fn salvage(&mut self, statements: &[Statement]) {
        for statement in statements {
            let Kind::Broken(salvage) = &statement.kind else { continue };
            let keyword = salvage.keyword.as_deref();
            if keyword.is_none() && statement.text.starts_with("min |")
                || statement.text.starts_with("max |")
                || matches!(keyword, Some("min" | "max"))
            {
                self.program.levels += 1;
                continue;
            }
            for (name, arity) in &salvage.defined {
                if self.relations.contains_key(&name.to_string())
                    || self.params.contains_key(&name.to_string())
                {
                    continue;
                }
                let (role, arity) = match keyword.and_then(|word| {
                    nearest(word, ["param", "domain", "input", "query"].into_iter())
                }) {
                    Some("query") => continue,
                    Some("param") => {
                        self.add_param(Param {
                            name: name.clone(),
                            ty: None,
                            default: None,
                            attrs: Vec::new(),
                        });
                        continue;
                    }
                    Some("domain") => (Role::Domain, 1),
                    Some(_) => (Role::Input, *arity),
                    None => (Role::Derived, *arity),
                };
                self.add_relation(name, role, arity, None);
            }
        }
    }
}

fn has_unnamed_lifetime(ty: &syn::Type) -> bool {
    struct Finder(bool);

    impl Visit<'_> for Finder {
        fn visit_type_reference(&mut self, reference: &syn::TypeReference) {
            self.0 |= reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident == "_");
            self.visit_type(&reference.elem);
        }

        fn visit_type_bare_fn(&mut self, _: &syn::TypeBareFn) {}
    }

    let mut finder = Finder(false);
    finder.visit_type(ty);
    finder.0
}
