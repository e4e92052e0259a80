//! Collects the relations and parameters that are declared.

use proc_macro2::Ident;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::Visit;

use super::{Known, Lowering};
use crate::ast::{self, Kind, Statement};
use crate::errors::{mistake, nearest};
use crate::ir::{Column, Param, RelationId, Role, TypeId};
use crate::parse::source_text;

/// The runtime has tuples of pools up to this length.
const MOST_COLUMNS: usize = 24;

impl Lowering<'_> {
    pub(super) fn declare(&mut self, statements: &[Statement]) {
        let (mut declared, mut param_types) = (Vec::new(), Vec::new());
        for statement in statements {
            let (name, role, arity) = match &statement.kind {
                Kind::Domain { name, members: None, .. } => (name, Role::Domain, 1),
                Kind::Domain { name, .. } => (name, Role::ComputedDomain, 1),
                Kind::Input { name, columns } => (name, Role::Input, columns.len()),
                Kind::Relation { name, columns } => (name, Role::Derived, columns.len()),
                Kind::Param { name, ty, default } => {
                    if self.is_new(name) {
                        let (name, default) = (name.clone(), default.clone());
                        let attrs = statement.attrs.clone();
                        self.add_param(Param { name, ty: None, default, attrs });
                        param_types.push(ty);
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
                    self.columns(columns, id)
                }
                _ => continue,
            };
        }
        for (param, ty) in param_types.into_iter().enumerate() {
            self.program.params[param].ty = self.param_type(ty);
        }
    }

    /// A domain's name stands for its type.
    fn param_type(&mut self, syntax: &syn::Type) -> Option<TypeId> {
        let named = self.relations.get(&source_text(syntax.to_token_stream()));
        if let Some(domain) = named.filter(|known| self.is_domain(known.id)) {
            return self.program.relations[domain.id].columns[0].ty;
        }
        if let Some(mistake) = unnamed_lifetime(syntax) {
            self.errors.push(mistake);
            return None;
        }
        Some(self.program.types.intern(syntax))
    }

    pub(super) fn is_new(&mut self, name: &Ident) -> bool {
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

    pub(super) fn add_relation(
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

    fn columns(&mut self, written: &[ast::Column], owner: RelationId) -> Vec<Column> {
        let mut columns: Vec<Column> = Vec::new();
        for ast::Column { name, ty } in written {
            let is_taken =
                |name: &&Ident| columns.iter().any(|other| other.name.as_ref() == Some(name));
            let repeated = name.as_ref().filter(is_taken);
            if let Some(name) = repeated {
                let what = format!("two columns are named `{name}`");
                self.errors.report(name.span(), what, "rename one of them");
            }
            columns.push(self.column(name.clone().filter(|_| repeated.is_none()), ty, owner));
        }
        columns
    }

    fn is_domain(&self, id: RelationId) -> bool {
        matches!(self.program.relations[id].role, Role::Domain | Role::ComputedDomain)
    }

    fn column(&mut self, name: Option<Ident>, ty: &syn::Type, owner: RelationId) -> Column {
        let text = source_text(ty.to_token_stream());
        let named = self.relations.get(&text).map(|known| known.id);
        let Some(domain) = named.filter(|&id| id != owner && self.is_domain(id)) else {
            return Column { name, ty: self.column_type(ty, &text), domain: None };
        };
        if domain > owner && self.is_domain(owner) {
            let what = format!("the domain `{text}` is declared after one that is part of it");
            self.errors.report(ty.span(), what, "declare it first");
        }
        Column { name, ty: self.program.relations[domain].columns[0].ty, domain: Some(domain) }
    }

    fn column_type(&mut self, syntax: &syn::Type, text: &str) -> Option<TypeId> {
        let ty = self.program.types.intern(syntax);
        let is_like_domain = !self.program.types.is_primitive(ty)
            && text
                .chars()
                .all(|letter| letter.is_lowercase() || letter.is_numeric() || letter == '_');
        let mistake = unfit_for_column(syntax, text)
            .or_else(|| self.not_a_domain(syntax, text).filter(|_| is_like_domain));
        let is_usable = mistake.is_none() && !(is_like_domain && self.doubtful.contains(text));
        mistake.into_iter().for_each(|mistake| self.errors.push(mistake));
        is_usable.then_some(ty)
    }

    /// A lower-case type that is no domain is left to the compiler, unless it looks like a slip.
    fn not_a_domain(&self, syntax: &syn::Type, text: &str) -> Option<syn::Error> {
        if self.relations.contains_key(text) {
            let help =
                format!("to use it as a column's type, declare it as in `domain {text}: u32;`");
            return Some(mistake(syntax.span(), format!("`{text}` is not a domain"), help));
        }
        let domains = self.relations.iter().filter(|(_, known)| self.is_domain(known.id));
        let near = nearest(text, domains.map(|(name, _)| name.as_str()))?;
        let what = format!("there is no domain `{text}`");
        Some(mistake(syntax.span(), what, format!("did you mean `{near}`?")))
    }

    /// Declares what the statements that did not parse seem to define.
    pub(super) fn salvage(&mut self, statements: &[Statement]) {
        for statement in statements {
            let Kind::Broken(salvage) = &statement.kind else { continue };
            self.program.levels += usize::from(salvage.is_objective);
            for (name, arity) in &salvage.defined {
                if self.relations.contains_key(&name.to_string())
                    || self.params.contains_key(&name.to_string())
                {
                    continue;
                }
                let (role, arity) = match salvage.keyword {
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

fn unfit_for_column(syntax: &syn::Type, text: &str) -> Option<syn::Error> {
    let what = format!("`{text}` cannot be the type of a column");
    let (what, help) = match text {
        "f32" | "f64" => {
            (what + ", because it is not `Ord`", "use an integer of smaller units, such as cents")
        }
        "str" | "_" => (what, "write a type such as `String`, `&'static str` or `u32`"),
        _ => return unnamed_lifetime(syntax),
    };
    Some(mistake(syntax.span(), what, help))
}

fn unnamed_lifetime(ty: &syn::Type) -> Option<syn::Error> {
    let help = "write `&'static`, or `&'a` with `struct Name<'a>;`";
    has_unnamed_lifetime(ty)
        .then(|| mistake(ty.span(), "this reference needs a named lifetime", help))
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
