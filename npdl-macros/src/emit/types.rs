//! How generated code writes the user's types.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;

use super::{names, outer};
use crate::ir::{Program, Relation, RelationId, Role, TypeId};

pub struct Context<'p> {
    pub program: &'p Program,
    pub module: Ident,
    /// The types of columns, as they are spelled.
    pub column_types: BTreeSet<TypeId>,
    /// The type of each pool.
    pub pools: Vec<TypeId>,
    /// The name that stands for each type that the generated module cannot see.
    pub proxies: BTreeMap<TypeId, Ident>,
}

/// Where a type is written: in the generated module, or beside the user's own items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Module,
    Outside,
}

impl<'p> Context<'p> {
    pub fn new(program: &'p Program) -> Self {
        let columns = program.relations.iter().flat_map(|relation| &relation.columns);
        let column_types: BTreeSet<TypeId> = columns.filter_map(|column| column.ty).collect();
        let pools: BTreeSet<TypeId> =
            column_types.iter().map(|&ty| program.types.root(ty)).collect();
        Self {
            program,
            module: names::module(&program.header.name),
            proxies: outer::proxy_names(program, &column_types),
            column_types,
            pools: pools.into_iter().collect(),
        }
    }

    pub fn pool_of(&self, ty: Option<TypeId>) -> Option<usize> {
        self.pools.binary_search(&self.program.types.root(ty?)).ok()
    }

    /// The relations that the user knows.
    pub fn visible(&self) -> impl Iterator<Item = (RelationId, &'p Relation)> + Clone + use<'p> {
        let relations = self.program.relations.iter().enumerate();
        relations.filter(|(_, relation)| relation.role != Role::Hidden)
    }

    /// The start of a path to an item of the generated module.
    pub fn prefix(&self, site: Site) -> TokenStream {
        let module = &self.module;
        if site == Site::Module { code!(self::) } else { code!(#module::) }
    }

    pub fn ty(&self, ty: Option<TypeId>, site: Site) -> TokenStream {
        let Some(id) = ty else {
            let prefix = self.prefix(site);
            return code!(#prefix Unknown);
        };
        let ty = &self.program.types[id];
        let is_nameable = site == Site::Outside && self.is_generic(id) && ty.sample.is_none();
        if ty.text == "String" {
            code!(::std::string::String)
        } else if is_nameable || !self.proxies.contains_key(&id) {
            ty.syntax.to_token_stream()
        } else {
            let proxy = self.proxy(id, site);
            code!(<#proxy as ::npdatalog::__private::Outer>::Type)
        }
    }

    /// The type as its pool and the rules have it.
    pub fn pool_type(&self, ty: TypeId) -> TokenStream {
        let root = self.program.types.root(ty);
        if outer::other_spellings(self, root).is_empty() {
            self.ty(Some(root), Site::Outside)
        } else {
            names::local("__Shared", root).into_token_stream()
        }
    }

    /// The type's proxy with its generic arguments.
    pub fn proxy(&self, ty: TypeId, site: Site) -> TokenStream {
        let (prefix, name) = (self.prefix(site), &self.proxies[&ty]);
        let generics = self.generics_of([ty]);
        let arguments = generics.split_for_impl().1;
        code!(#prefix outer::#name #arguments)
    }

    pub fn tuple(&self, relation: &Relation, site: Site) -> TokenStream {
        let types = relation.columns.iter().map(|column| self.ty(column.ty, site));
        code!((#(#types,)*))
    }

    /// A struct, or for fewer than two columns the plain value.
    pub fn row_type(&self, relation: &Relation, site: Site) -> TokenStream {
        match relation.columns.as_slice() {
            [] => code!(()),
            [only] => self.ty(only.ty, site),
            _ => {
                let (prefix, name) = (self.prefix(site), names::row(&relation.name));
                let generics = self.generics_of(relation.types());
                let arguments = generics.split_for_impl().1;
                code!(#prefix #name #arguments)
            }
        }
    }

    pub fn relation_type(&self, relation: &Relation, site: Site) -> TokenStream {
        let row = self.row_type(relation, site);
        if relation.arity() == 1 {
            return code!(::npdatalog::Set<#row>);
        }
        let tuple = self.tuple(relation, site);
        code!(::npdatalog::Relation<#row, #tuple>)
    }

    /// An item of the generated module with the program's generic arguments.
    pub fn item(&self, name: &str) -> TokenStream {
        let (module, arguments) = (&self.module, self.program.header.generics.split_for_impl().1);
        let name = Ident::new(name, module.span());
        code!(#module::#name #arguments)
    }

    /// The program's struct with its generic arguments.
    pub fn program_type(&self) -> TokenStream {
        let header = &self.program.header;
        let (name, arguments) = (&header.name, header.generics.split_for_impl().1);
        code!(#name #arguments)
    }
}
