//! How generated code writes the user's types, and what it requires of them.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{GenericParam, Generics};

use super::names;
use crate::ir::{Program, Relation, RelationId, Role, TypeId};

pub struct Context<'p> {
    pub program: &'p Program,
    pub module: Ident,
    /// The types of columns, as they are spelled.
    pub column_types: BTreeSet<TypeId>,
    /// The type of each pool.
    pub pools: Vec<TypeId>,
}

/// Where a type is written: in the generated module, or beside the user's own items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Module,
    Outside,
}

impl<'p> Context<'p> {
    pub fn new(program: &'p Program) -> Self {
        let column_types: BTreeSet<TypeId> = program
            .relations
            .iter()
            .flat_map(|relation| &relation.columns)
            .filter_map(|column| column.ty)
            .collect();
        let pools: BTreeSet<TypeId> =
            column_types.iter().map(|&ty| program.types.root(ty)).collect();
        Self {
            program,
            module: names::module(&program.header.name),
            column_types,
            pools: pools.into_iter().collect(),
        }
    }

    pub fn pool_of(&self, ty: Option<TypeId>) -> Option<usize> {
        self.pools.binary_search(&self.program.types.root(ty?)).ok()
    }

    /// The relations that the user knows.
    pub fn visible(&self) -> impl Iterator<Item = (RelationId, &'p Relation)> + Clone + use<'p> {
        self.program
            .relations
            .iter()
            .enumerate()
            .filter(|(_, relation)| relation.role != Role::Hidden)
    }

    fn prefix(&self, site: Site) -> TokenStream {
        let module = &self.module;
        if site == Site::Module { TokenStream::new() } else { code!(#module::) }
    }

    pub fn ty(&self, ty: Option<TypeId>, site: Site) -> TokenStream {
        let prefix = self.prefix(site);
        let Some(id) = ty else { return code!(#prefix Unknown) };
        let ty = &self.program.types[id];
        if ty.text == "String" {
            code!(::std::string::String)
        } else if site == Site::Outside || !self.is_foreign(id) {
            ty.syntax.to_token_stream()
        } else {
            let number = Literal::usize_unsuffixed(id);
            code!(<OuterTypes as ::npdatalog::__private::Outer<#number>>::Type)
        }
    }

    /// Whether the type may name something that the generated module cannot see.
    fn is_foreign(&self, ty: TypeId) -> bool {
        !self.is_plain(ty) && self.generics_in(&self.program.types[ty].syntax).is_empty()
    }

    /// Whether the type surely has all that a column needs.
    fn is_plain(&self, ty: TypeId) -> bool {
        let is_str = matches!(&self.program.types[ty].syntax, syn::Type::Reference(to) if to.elem.to_token_stream().to_string() == "str");
        self.program.types.is_primitive(ty) || is_str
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
                let (prefix, name, generics) =
                    (self.prefix(site), names::row(&relation.name), self.row_generics(relation));
                let arguments = generics.split_for_impl().1;
                code!(#prefix #name #arguments)
            }
        }
    }

    pub fn relation_type(&self, relation: &Relation, site: Site) -> TokenStream {
        let (row, tuple) = (self.row_type(relation, site), self.tuple(relation, site));
        if relation.arity() == 1 {
            code!(::npdatalog::Set<#row>)
        } else {
            code!(::npdatalog::Relation<#row, #tuple>)
        }
    }

    /// An item of the generated module with the program's generic arguments.
    pub fn item(&self, name: &str) -> TokenStream {
        let (module, arguments) = (&self.module, self.program.header.generics.split_for_impl().1);
        let name = Ident::new(name, module.span());
        code!(#module::#name #arguments)
    }

    /// The names of the program's generic parameters among the tokens.
    fn generics_in(&self, tokens: &impl ToTokens) -> BTreeSet<String> {
        let declared: Vec<String> =
            self.program.header.generics.params.iter().map(param_name).collect();
        let (mut found, mut waiting) = (BTreeSet::new(), vec![tokens.to_token_stream()]);
        while let Some(stream) = waiting.pop().filter(|_| !declared.is_empty()) {
            let mut tick = "";
            for token in stream {
                match &token {
                    TokenTree::Group(group) => waiting.push(group.stream()),
                    TokenTree::Ident(name) => found.extend(
                        Some(format!("{tick}{name}")).filter(|name| declared.contains(name)),
                    ),
                    _ => {}
                }
                tick = if matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '\'') {
                    "'"
                } else {
                    ""
                };
            }
        }
        found
    }

    pub fn row_generics(&self, relation: &Relation) -> Generics {
        self.module_generics(Some(&self.generics_in(&self.tuple(relation, Site::Outside))))
    }

    /// Some or all of the program's parameters. Bounds may name traits that the module cannot see,
    /// so they are kept only for an associated type, which needs them.
    pub fn module_generics(&self, only: Option<&BTreeSet<String>>) -> Generics {
        let written = &self.program.header.generics;
        let is_associated = |&ty: &TypeId| {
            let text = self.program.types[ty].text.replace(' ', "");
            written.type_params().any(|param| {
                text.contains(&format!("{}::", param.ident))
                    || text.contains(&format!("<{}as", param.ident))
            })
        };
        let has_associated = self.column_types.iter().any(is_associated);
        let keeps = |bound: &dyn ToTokens| {
            has_associated
                && only
                    .is_none_or(|only| self.generics_in(&bound.to_token_stream()).is_subset(only))
        };
        let mut generics = written.clone();
        generics.params = written
            .params
            .iter()
            .filter(|param| only.is_none_or(|only| only.contains(&param_name(param))))
            .cloned()
            .collect();
        for param in &mut generics.params {
            match param {
                GenericParam::Lifetime(param) => param.bounds.clear(),
                GenericParam::Const(param) => (param.eq_token, param.default) = (None, None),
                GenericParam::Type(param) => {
                    (param.eq_token, param.default) = (None, None);
                    param.bounds =
                        param.bounds.iter().filter(|bound| keeps(bound)).cloned().collect();
                }
            }
        }
        generics.make_where_clause().predicates = written
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates)
            .filter(|bound| keeps(bound))
            .cloned()
            .collect();
        generics
    }

    /// A type that uses every generic parameter, or `None` if there is none to use.
    pub fn marker(&self) -> Option<TokenStream> {
        let generics = &self.program.header.generics;
        let lifetimes = generics.lifetimes().map(|param| &param.lifetime);
        let types = generics.type_params().map(|param| &param.ident);
        (!generics.params.is_empty())
            .then(|| code!(::core::marker::PhantomData<(#(&#lifetimes (),)* #(fn() -> #types,)*)>))
    }

    /// `generics` with the bounds that these column types need. With `for<'_>` a false bound is no
    /// error in itself, so the one in [`assertions`] is all that the user sees.
    pub fn bounded(
        &self,
        generics: &Generics,
        column_types: impl IntoIterator<Item = TypeId>,
    ) -> Generics {
        let mut generics = generics.clone();
        for ty in column_types
            .into_iter()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .filter(|&ty| !self.is_plain(ty))
        {
            let syntax = &self.program.types[ty].syntax;
            generics
                .make_where_clause()
                .predicates
                .push(syn::parse_quote!(for<'__any> #syntax: ::npdatalog::Column));
        }
        generics
    }

    fn unconfirmed_numbers(&self) -> impl Iterator<Item = (TypeId, proc_macro2::Span)> {
        let types = &self.program.types;
        types
            .ids()
            .filter(|&ty| types.root(ty) == ty && !types.is_primitive(ty))
            .filter_map(|ty| Some((ty, types[ty].used_as_number?)))
    }

    /// The program's generics with all that its rules need.
    pub fn program_generics(&self) -> Generics {
        let mut generics =
            self.bounded(&self.program.header.generics, self.column_types.iter().copied());
        let predicates = &mut generics.make_where_clause().predicates;
        for (ty, _) in self.unconfirmed_numbers() {
            let syntax = &self.program.types[ty].syntax;
            predicates.push(syn::parse_quote!(for<'__any> #syntax: ::npdatalog::Integer));
        }
        for syntax in self
            .program
            .params
            .iter()
            .filter_map(|param| Some(&self.program.types[param.ty?].syntax))
        {
            if !self.generics_in(syntax).is_empty() {
                predicates
                    .push(syn::parse_quote!(#syntax: ::core::clone::Clone + ::core::fmt::Debug));
            }
        }
        generics
    }

    /// `impl<..> Trait for Program<..> where ..`, or an inherent impl if `of_trait` is empty.
    pub fn impl_header(&self, of_trait: &TokenStream) -> TokenStream {
        let name = &self.program.header.name;
        let arguments = self.program.header.generics.split_for_impl().1;
        impl_header(&self.program_generics(), of_trait, &code!(#name #arguments))
    }
}

pub fn impl_header(generics: &Generics, of_trait: &TokenStream, ty: &TokenStream) -> TokenStream {
    let (parameters, _, bounds) = generics.split_for_impl();
    if of_trait.is_empty() {
        code!(impl #parameters #ty #bounds)
    } else {
        code!(#[automatically_derived] impl #parameters #of_trait for #ty #bounds)
    }
}

fn param_name(param: &GenericParam) -> String {
    match param {
        GenericParam::Lifetime(param) => param.lifetime.to_string(),
        GenericParam::Type(syn::TypeParam { ident, .. })
        | GenericParam::Const(syn::ConstParam { ident, .. }) => ident.to_string(),
    }
}

/// Tells the generated module what each foreign type is.
pub fn outer_types(context: &Context) -> TokenStream {
    let module = &context.module;
    let foreign = context.column_types.iter().filter(|&&ty| context.is_foreign(ty));
    let impls = foreign.map(|&ty| {
        let (number, syntax) = (Literal::usize_unsuffixed(ty), &context.program.types[ty].syntax);
        code!(impl __rt::Outer<#number> for #module::OuterTypes { type Type = #syntax; })
    });
    impls.collect()
}

/// One error for each type that lacks a trait.
pub fn assertions(context: &Context) -> TokenStream {
    let types = &context.program.types;
    let columns = context
        .column_types
        .iter()
        .map(|&ty| (ty, types[ty].syntax.span(), code!(::npdatalog::Column)));
    let numbers =
        context.unconfirmed_numbers().map(|(ty, span)| (ty, span, code!(::npdatalog::Integer)));
    let assertion = |(ty, span, bound): (TypeId, proc_macro2::Span, TokenStream)| {
        let syntax: TokenStream = types[ty]
            .syntax
            .to_token_stream()
            .into_iter()
            .map(|mut token| {
                token.set_span(token.span().located_at(span));
                token
            })
            .collect();
        code!(__rt::static_assertions::assert_impl_all!(#syntax: #bound);)
    };
    columns.chain(numbers).filter(|&(ty, ..)| context.is_foreign(ty)).map(assertion).collect()
}
