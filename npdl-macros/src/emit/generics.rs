//! The generic parameters and bounds of generated items.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{GenericParam, Generics, TraitBoundModifier, TypeParamBound, parse_quote};

use super::types::{Context, Site};
use crate::ast::param_name;
use crate::ir::TypeId;

impl Context<'_> {
    pub fn is_generic(&self, ty: TypeId) -> bool {
        !self.program.header.generics_in(&self.program.types[ty].syntax).is_empty()
    }

    /// Lifetimes decide no trait, and two bounds that differ only in them are ambiguous.
    fn needs_bounds(&self, ty: TypeId) -> bool {
        self.program.header.depends_on_arguments(&self.program.types[ty].syntax)
    }

    /// The parameters that these types use, with the user's bounds that speak of no others.
    pub fn generics_of(&self, types: impl IntoIterator<Item = TypeId>) -> Generics {
        let header = &self.program.header;
        let used_by = |ty: TypeId| header.generics_in(&self.program.types[ty].syntax);
        let used = types.into_iter().flat_map(used_by).collect();
        let keeps = |bound: &dyn ToTokens| header.generics_in(bound).is_subset(&used);

        let mut generics = Generics::default();
        for param in header.generics.params.iter().filter(|&p| used.contains(&param_name(p))) {
            let mut param = param.clone();
            match &mut param {
                GenericParam::Lifetime(param) => {
                    param.bounds = param.bounds.iter().filter(|b| keeps(b)).cloned().collect();
                }
                GenericParam::Type(param) => {
                    param.bounds = param.bounds.iter().filter(|b| keeps(b)).cloned().collect();
                }
                GenericParam::Const(_) => {}
            }
            generics.params.push(param);
        }
        let predicates = header.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let kept = predicates.filter(|predicate| keeps(predicate)).cloned();
        generics.make_where_clause().predicates.extend(kept);
        generics
    }

    /// The generics of a module's item that holds these types. The user's bounds may name traits
    /// that the module cannot see, so each type's proxy vouches for them.
    pub fn in_module(
        &self,
        generics: &Generics,
        types: impl IntoIterator<Item = TypeId>,
    ) -> Generics {
        let mut generics = unbounded(generics);
        for ty in distinct(types).filter(|ty| self.proxies.contains_key(ty)) {
            if self.is_generic(ty) {
                let proxy = self.proxy(ty, Site::Module);
                let vouches = parse_quote!(#proxy: ::npdatalog::__private::Outer);
                generics.make_where_clause().predicates.push(vouches);
            }
        }
        generics
    }

    /// `generics` with the bounds that these column types need.
    pub fn bounded(
        &self,
        generics: &Generics,
        types: impl IntoIterator<Item = TypeId>,
    ) -> Generics {
        let mut generics = generics.clone();
        for ty in distinct(types).filter(|&ty| self.needs_bounds(ty)) {
            let syntax = &self.program.types[ty].syntax;
            generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(#syntax: ::npdatalog::Column));
        }
        generics
    }

    /// The generics of an impl for `Answer` or `AnyRow`.
    pub fn answer_generics(&self) -> Generics {
        self.bounded(&self.program.header.generics, self.column_types.iter().copied())
    }

    /// The program's generics with all that its rules need.
    pub fn program_generics(&self) -> Generics {
        let (types, mut generics) = (&self.program.types, self.answer_generics());
        let predicates = &mut generics.make_where_clause().predicates;
        for ty in types.ids().filter(|&ty| self.needs_bounds(ty)) {
            let syntax = &types[ty].syntax;
            if types[ty].used_as_number.is_some() {
                predicates.push(parse_quote!(#syntax: ::npdatalog::Integer));
            }
            if self.program.params.iter().any(|param| param.ty == Some(ty)) {
                predicates.push(parse_quote!(#syntax: ::core::clone::Clone + ::core::fmt::Debug));
            }
        }
        generics
    }

    /// `impl<..> Trait for Program<..> where ..`, or an inherent impl if `of_trait` is empty.
    pub fn impl_header(&self, of_trait: &TokenStream) -> TokenStream {
        impl_header(&self.program_generics(), of_trait, &self.program_type())
    }

    /// A type that uses every generic parameter, or `None` if there is none to use.
    pub fn marker(&self) -> Option<TokenStream> {
        let generics = &self.program.header.generics;
        (!generics.params.is_empty()).then(|| phantom(generics))
    }
}

fn distinct(types: impl IntoIterator<Item = TypeId>) -> impl Iterator<Item = TypeId> {
    types.into_iter().collect::<std::collections::BTreeSet<_>>().into_iter()
}

pub fn phantom(generics: &Generics) -> TokenStream {
    let lifetimes = generics.lifetimes().map(|param| &param.lifetime);
    let types = generics.type_params().map(|param| &param.ident);
    code!(::core::marker::PhantomData<(#(&#lifetimes (),)* #(fn() -> *const #types,)*)>)
}

/// The parameters alone, with no default and no bound but `?Sized`.
pub fn unbounded(generics: &Generics) -> Generics {
    let is_relaxed = |bound: &&TypeParamBound| match bound {
        TypeParamBound::Trait(bound) => matches!(bound.modifier, TraitBoundModifier::Maybe(_)),
        _ => false,
    };
    let mut generics = Generics { where_clause: None, ..generics.clone() };
    for param in &mut generics.params {
        match param {
            GenericParam::Lifetime(param) => param.bounds.clear(),
            GenericParam::Const(param) => (param.eq_token, param.default) = (None, None),
            GenericParam::Type(param) => {
                (param.eq_token, param.default) = (None, None);
                param.bounds = param.bounds.iter().filter(is_relaxed).cloned().collect();
            }
        }
    }
    generics
}

pub fn impl_header(generics: &Generics, of_trait: &TokenStream, ty: &TokenStream) -> TokenStream {
    let (parameters, _, bounds) = generics.split_for_impl();
    if of_trait.is_empty() {
        code!(impl #parameters #ty #bounds)
    } else {
        code!(#[automatically_derived] impl #parameters #of_trait for #ty #bounds)
    }
}
