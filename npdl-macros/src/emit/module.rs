//! The generated module: row structs, `Answer` and `AnyRow`.

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::names;
use super::types::{Context, Site};
use crate::ir::Relation;

pub fn module(context: &Context, extra: &TokenStream) -> TokenStream {
    let (header, module) = (&context.program.header, &context.module);
    let visibility = &header.visibility;
    let doc = format!("The rows and answers of `{}`.", header.name);
    let proxies = super::outer::proxies(context);
    let rows = context
        .visible()
        .filter(|(_, relation)| relation.arity() > 1)
        .map(|(_, relation)| row_struct(context, relation));
    let (answer, any_row) = (answer(context), any_row(context));
    code! {
        #[doc = #doc]
        #visibility mod #module {
            #proxies
            #extra
            #(#rows)*
            #answer
            #any_row
        }
    }
}

/// The user's doc comments, or else `fallback`.
pub fn docs(attrs: &[syn::Attribute], fallback: &str) -> TokenStream {
    let written: TokenStream = attrs
        .iter()
        .filter(|attr| attr.path().is_ident("doc"))
        .map(ToTokens::to_token_stream)
        .collect();
    if written.is_empty() { code!(#[doc = #fallback]) } else { written }
}

/// How each column of a row struct is reached: by name if all have one, else by position.
pub fn members(relation: &Relation) -> Vec<syn::Member> {
    let is_named = relation.columns.iter().any(|column| column.name.is_some());
    let member = |(at, column): (usize, &crate::ir::Column)| match &column.name {
        Some(name) => name.clone().into(),
        None if is_named => quote::format_ident!("column_{}", at + 1).into(),
        None => syn::Member::from(at),
    };
    relation.columns.iter().enumerate().map(member).collect()
}

fn row_struct(context: &Context, relation: &Relation) -> TokenStream {
    let name = names::row(&relation.name);
    let generics = context.in_module(&context.generics_of(relation.types()), relation.types());
    let (docs, bounds) =
        (docs(&relation.attrs, &format!("A row of `{}`.", relation.name)), &generics.where_clause);
    let members = members(relation);
    let fields = members.iter().zip(&relation.columns).enumerate().map(|(at, (member, column))| {
        let ty = context.ty(column.ty, Site::Module);
        let doc = format!("Column {} of `{}`.", at + 1, relation.name);
        let label = matches!(member, syn::Member::Named(_)).then(|| code!(#member:));
        code!(#[doc = #doc] pub #label #ty)
    });
    match members[0] {
        syn::Member::Named(_) => code!(#docs pub struct #name #generics #bounds { #(#fields),* }),
        syn::Member::Unnamed(_) => code!(#docs pub struct #name #generics (#(#fields),*) #bounds;),
    }
}

fn all_generics(context: &Context) -> syn::Generics {
    context.in_module(&context.program.header.generics, context.column_types.iter().copied())
}

fn answer(context: &Context) -> TokenStream {
    let generics = all_generics(context);
    let (bounds, levels) = (&generics.where_clause, context.program.levels);
    let fields =
        context.visible().filter(|(_, relation)| relation.is_in_answer()).map(|(_, relation)| {
            let (name, ty) = (&relation.name, context.relation_type(relation, Site::Module));
            let docs = docs(&relation.attrs, &format!("The rows of `{name}`."));
            code!(#docs pub #name: #ty,)
        });
    let marker = context.marker().map(|marker| code!(#[doc(hidden)] pub __marker: #marker,));
    code! {
        /// The derived and guessed relations of one answer, and its cost.
        #[non_exhaustive]
        pub struct Answer #generics #bounds {
            #(#fields)*
            /// The value of each objective, in the order written.
            pub cost: [::core::primitive::i64; #levels],
            #marker
        }
    }
}

fn any_row(context: &Context) -> TokenStream {
    let generics = all_generics(context);
    let bounds = &generics.where_clause;
    let variants = context.visible().map(|(_, relation)| {
        let (name, doc) = (names::row(&relation.name), format!("A row of `{}`.", relation.name));
        let row = (relation.arity() > 0)
            .then(|| context.row_type(relation, Site::Module))
            .map(|row| code!((#row)));
        code!(#[doc = #doc] #name #row,)
    });
    let marker = context
        .marker()
        .map(|marker| code!(#[doc(hidden)] __Marker(::core::convert::Infallible, #marker),));
    code! {
        /// A row of any relation, for assumptions, checks and derivations.
        #[non_exhaustive]
        pub enum AnyRow #generics #bounds {
            #(#variants)*
            #marker
        }
    }
}
