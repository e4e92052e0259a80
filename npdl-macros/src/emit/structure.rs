//! The program's own struct, with its inputs and parameters.

use proc_macro2::{Ident, Literal as Number, TokenStream};
use quote::ToTokens;
use syn::punctuated::Punctuated;

use super::function::shadow;
use super::module::docs;
use super::names::local;
use super::row_traits::clone_and_debug;
use super::types::{Context, Site};
use crate::ir::{Literal, Param, Term};
use crate::parse::free_names;

/// The macro implements these itself, so a `derive` of them is dropped.
const IMPLEMENTED: [&str; 5] = ["Clone", "Debug", "Default", "Serialize", "Deserialize"];

pub fn definition(context: &Context) -> TokenStream {
    let header = &context.program.header;
    let (visibility, name, generics, bounds) =
        (&header.visibility, &header.name, &header.generics, &header.generics.where_clause);
    let attributes = |attrs: &[syn::Attribute], fallback: String| {
        let others =
            attrs.iter().filter(|attr| !attr.path().is_ident("doc")).map(without_implemented);
        docs(attrs, &fallback).into_iter().chain(others.flatten()).collect::<TokenStream>()
    };
    let inputs =
        context.visible().filter(|(_, relation)| relation.is_input()).map(|(_, relation)| {
            let (name, ty) = (&relation.name, context.relation_type(relation, Site::Outside));
            let attrs = attributes(&relation.attrs, format!("The rows of `{name}`."));
            code!(#attrs pub #name: #ty,)
        });
    let params = context.program.params.iter().map(|param| {
        let (name, ty) = (&param.name, context.ty(param.ty, Site::Outside));
        let attrs = attributes(&param.attrs, format!("The parameter `{name}`."));
        code!(#attrs pub #name: #ty,)
    });
    let marker = context.marker().map(|marker| code!(#[doc(hidden)] pub __marker: #marker,));
    let attrs = attributes(&header.attrs, "The inputs and parameters of a program.".to_owned());
    code! {
        #attrs
        #visibility struct #name #generics #bounds {
            #(#inputs)*
            #(#params)*
            #marker
        }
    }
}

fn without_implemented(attr: &syn::Attribute) -> TokenStream {
    let derived = attr.parse_args_with(Punctuated::<syn::Path, syn::Token![,]>::parse_terminated);
    let Some(derived) = derived.ok().filter(|_| attr.path().is_ident("derive")) else {
        return attr.to_token_stream();
    };
    let kept = derived.iter().filter(|path| {
        path.segments.last().is_none_or(|last| !IMPLEMENTED.iter().any(|name| last.ident == name))
    });
    code!(#[derive(#(#kept),*)])
}

pub fn traits(context: &Context, facts: &TokenStream) -> TokenStream {
    let program = context.program;
    let inputs: Vec<_> = context
        .visible()
        .filter(|(_, relation)| relation.is_input())
        .map(|(_, relation)| &relation.name)
        .collect();
    let params: Vec<_> = program.params.iter().map(|param| &param.name).collect();
    let fields: Vec<syn::Member> =
        inputs.iter().chain(&params).map(|&name| name.clone().into()).collect();
    let marker = context.marker().map(|_| code!(__marker: __rt::PhantomData)).unwrap_or_default();
    let basics = clone_and_debug(
        &|of_trait| context.impl_header(&of_trait),
        &program.header.name.to_string(),
        &fields,
        &marker,
    );

    let values: Vec<_> = (0..params.len()).map(|param| local("param", param)).collect();
    let defaults = program.params.iter().enumerate().map(|(at, param)| {
        let (value, ty) = (&values[at], context.ty(param.ty, Site::Outside));
        let default = default_of(param, &program.params[..at]);
        code!(let #value: #ty = #default;)
    });
    let default = context.impl_header(&code!(::core::default::Default));
    code! {
        #basics
        #default {
            fn default() -> Self {
                #(#defaults)*
                let mut program = Self {
                    #(#inputs: ::core::default::Default::default(),)*
                    #(#params: #values,)*
                    #marker
                };
                #facts
                program
            }
        }
    }
}

/// A default may use the parameters before it.
fn default_of(param: &Param, earlier: &[Param]) -> TokenStream {
    let value_of = |name: Ident| {
        let value = local("param", earlier.iter().position(|param| param.name == name)?);
        Some((name, code!(::core::clone::Clone::clone(&#value))))
    };
    match &param.default {
        Some(syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. })) => from_text(text),
        Some(expr) => shadow(free_names(expr).into_iter().filter_map(value_of), expr),
        None => code_at!(param.name.span() => ::core::default::Default::default()),
    }
}

pub fn from_text(text: &syn::LitStr) -> TokenStream {
    code_at!(text.span() => __rt::from_text(#text))
}

/// Statements that give the inputs the rows that they start with.
pub fn facts(context: &Context) -> TokenStream {
    let fact = |fact: &crate::ir::Rule| {
        let name = &context.program.relations[fact.head_atom()?.relation].name;
        let values = fact.body.iter().filter_map(|literal| {
            if let Literal::Compare(_, _, term) = literal {
                Some(constant(context, term))
            } else {
                None
            }
        });
        Some(code!(program.#name.stored.insert(&(#(#values,)*));))
    };
    context.program.facts.iter().filter_map(fact).collect()
}

/// The term as plain Rust, whose mistakes the compiler reports.
fn constant(context: &Context, term: &Term) -> TokenStream {
    match term {
        Term::Integer(integer) => {
            let mut number = Number::u128_unsuffixed(integer.value.unsigned_abs());
            number.set_span(integer.span);
            if integer.value < 0 {
                code_at!(integer.span => -#number)
            } else {
                number.into_token_stream()
            }
        }
        Term::Text(text) => from_text(text),
        Term::Host(host) => {
            let param = |(name, param): &(Ident, usize)| {
                let field = &context.program.params[*param].name;
                (name.clone(), code!(::core::clone::Clone::clone(&program.#field)))
            };
            shadow(host.params.iter().map(param), &host.expr)
        }
        Term::Arithmetic(left, operator, right) => {
            let (left, right) = (constant(context, left), constant(context, right));
            let operator =
                [code!(+), code!(-), code!(*), code!(/), code!(%)][*operator as usize].clone();
            code!((#left #operator #right))
        }
        Term::Var(..) | Term::Param(..) => {
            unreachable!("lowering allows only constants in an input's facts")
        }
    }
}
