//! Proxies for the user's types.
//!
//! No path leads from the generated module to a type that is local to a function. So the module
//! has a proxy for each type, and an impl beside the user's items says what it stands for. That
//! impl also checks the type's traits. If one is missing, the type itself becomes an error, about
//! whose uses the compiler says nothing more.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use heck::ToUpperCamelCase;
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;

use super::function::lend;
use super::generics::{impl_header, phantom, unbounded};
use super::names::local;
use super::types::{Context, Site};
use crate::ast::Header;
use crate::ir::{Program, Sample, TypeId, Types};
use crate::parse::is_punct;

/// The types that a Rust expression is recognised to have, besides the program's own.
/// An integer literal takes the first.
const STANDARD_TYPES: &str = "i64, i8, i16, i32, i128, isize, u8, u16, u32, u64, u128, usize, \
    bool, char, ::std::string::String, &'a str";
/// The compiler looks through only so many candidates.
const MOST_CANDIDATES: usize = 100;

/// Names each proxy after its type, since rustdoc shows it. With exactly the type's name, the
/// compiler would offer the proxy as an import for a misspelt type.
pub fn proxy_names(program: &Program, column_types: &BTreeSet<TypeId>) -> BTreeMap<TypeId, Ident> {
    let types = &program.types;
    let of_params = program.params.iter().filter_map(|param| param.ty);
    let spelled = column_types.iter().copied().chain(of_params);
    let used: BTreeSet<TypeId> = spelled.flat_map(|ty| [ty, types.root(ty)]).collect();
    let needs_proxy =
        |&ty: &TypeId| !types.is_primitive(ty) && !is_plain(&types[ty].syntax, &program.header);

    let mut taken = HashSet::new();
    let named = |ty: TypeId| {
        let words = types[ty].syntax.to_token_stream().to_string().to_upper_camel_case() + "_";
        let is_usable = syn::parse_str::<Ident>(&words).is_ok() && taken.insert(words.clone());
        let name = if is_usable { words } else { format!("Type{ty}") };
        (ty, Ident::new(&name, Span::mixed_site()))
    };
    used.into_iter().filter(needs_proxy).map(named).collect()
}

/// Whether the type means the same in any module, and is a column if its parameters are.
fn is_plain(ty: &syn::Type, header: &Header) -> bool {
    match ty {
        syn::Type::Path(path) => path.path.get_ident().is_some_and(|name| {
            let is_builtin = Types::is_integer_name(&name.to_string());
            let is_param = header.generics.type_params().any(|param| param.ident == *name);
            path.qself.is_none() && (is_builtin || is_param || name == "bool" || name == "char")
        }),
        syn::Type::Reference(to) if to.mutability.is_none() => match &*to.elem {
            syn::Type::Slice(slice) => is_plain(&slice.elem, header),
            other => other.to_token_stream().to_string() == "str" || is_plain(other, header),
        },
        syn::Type::Tuple(tuple) => {
            tuple.elems.len() <= 12 && tuple.elems.iter().all(|member| is_plain(member, header))
        }
        _ => false,
    }
}

/// The proxies, which go in the generated module.
pub fn proxies(context: &Context) -> TokenStream {
    let proxy = |(&ty, name): (&TypeId, &Ident)| {
        let generics = unbounded(&context.generics_of([ty]));
        let phantom = phantom(&generics);
        code!(pub(in super::super) struct #name #generics (#phantom);)
    };
    let proxies = context.proxies.iter().map(proxy);
    code!(pub(super) mod outer { #(#proxies)* })
}

/// What each proxy stands for.
pub fn meanings(context: &Context) -> TokenStream {
    let types = &context.program.types;
    let meaning = |&ty: &TypeId| {
        let proxy = context.proxy(ty, Site::Outside);
        let header = impl_header(&context.generics_of([ty]), &code!(__rt::Outer), &proxy);
        let Some(sample) = &types[ty].sample else {
            let checked = checked(context, ty, types[ty].syntax.to_token_stream());
            return code!(#header { type Type = #checked; });
        };
        let (alias, picked) = (local("__Picked", ty), picked(context, ty, sample));
        if context.is_generic(ty) {
            return code!(#header { type Type = #picked; });
        }
        let checked = checked(context, ty, alias.to_token_stream());
        code!(type #alias = #picked; #header { type Type = #checked; })
    };
    let meanings = context.proxies.keys().map(meaning);
    let has_samples = context.proxies.keys().any(|&ty| types[ty].sample.is_some());
    let candidates = has_samples.then(|| candidates(context));
    let shared = context.pools.iter().filter_map(|&root| shared_type(context, root));
    code!(#candidates #(#meanings)* #(#shared)*)
}

/// The other spellings of a pool's type that a constant can check, and where each met it.
pub fn other_spellings(context: &Context, root: TypeId) -> Vec<(TypeId, Span)> {
    let types = &context.program.types;
    let is_checkable = |&ty: &TypeId| {
        types.root(ty) == root && !context.is_generic(ty) && !context.is_generic(root)
    };
    let spellings = context.column_types.iter().copied().filter(is_checkable);
    spellings.filter_map(|ty| Some((ty, types[ty].same_as?.1))).collect()
}

/// An alias for the pool's type, which is an error if its spellings name different types.
fn shared_type(context: &Context, root: TypeId) -> Option<TokenStream> {
    let (alias, ty) = (local("__Shared", root), context.ty(Some(root), Site::Outside));
    let check = |(other, span): (TypeId, Span)| {
        let [one, other] = [ty.clone(), context.ty(Some(other), Site::Outside)];
        let (one, other) = (relocated(one, span), relocated(other, span));
        code_at!(span => __rt::check_same::<#one, #other>())
    };
    let checks: Vec<_> = other_spellings(context, root).into_iter().map(check).collect();
    (!checks.is_empty())
        .then(|| code!(type #alias = <[(); #(#checks)+*] as __rt::Checks<#ty>>::Type;))
}

/// The type if it has the traits that its uses need. A generic one is bounded instead.
fn checked(context: &Context, ty: TypeId, syntax: TokenStream) -> TokenStream {
    if context.is_generic(ty) {
        return syntax;
    }
    let written = &context.program.types[ty];
    // An integer type has all the other traits.
    let check = if let Some(span) = written.used_as_number {
        let used_here = relocated(syntax.clone(), span);
        code_at!(span => __rt::check_integer::<#used_here>())
    } else if context.column_types.contains(&ty) {
        code_at!(written.syntax.span() => __rt::check_column::<#syntax>())
    } else {
        code_at!(written.syntax.span() => __rt::check_param::<#syntax>())
    };
    code!(<[(); #check] as __rt::Checks<#syntax>>::Type)
}

fn relocated(tokens: TokenStream, place: Span) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(token.span().located_at(place));
        token
    };
    tokens.into_iter().map(relocate).collect()
}

/// A list of the types that a sample may have, and a table from their numbers back to them.
fn candidates(context: &Context) -> TokenStream {
    let types = &context.program.types;
    let standard = STANDARD_TYPES.split(',').filter_map(|name| name.parse::<TokenStream>().ok());
    let declared = context.proxies.keys().chain(&context.column_types).copied();
    let hinted = context.proxies.keys().filter_map(|&ty| types[ty].hint);
    let is_nameable = |&ty: &TypeId| {
        types[ty].sample.is_none() && !types.is_primitive(ty) && !context.is_generic(ty)
    };
    let own: BTreeSet<TypeId> = declared.chain(hinted).filter(is_nameable).collect();
    let own = own.into_iter().map(|ty| types[ty].syntax.to_token_stream());
    let all: Vec<TokenStream> = standard.chain(own).take(MOST_CANDIDATES).collect();

    let list = all.iter().rfold(code!(()), |rest, ty| code!((__rt::Probe<#ty>, #rest)));
    let list = with_static_lifetimes(list);
    let numbers = (0..all.len()).rev();
    code! {
        type __Candidates = #list;
        struct __Numbered<'a>(&'a ());
        #(impl<'a> __rt::Candidate<#numbers> for __Numbered<'a> { type Type = #all; })*
    }
}

/// The candidate that is the type of the sample. Its code is compiled and never run.
fn picked(context: &Context, ty: TypeId, sample: &Sample) -> TokenStream {
    let value = Ident::new("value", Span::mixed_site().located_at(sample.span()));
    let search = code_at!(sample.span() => __rt::Search::<_, __Candidates>::new(&#value).found());
    let search = with_value(context, sample, &value, search);
    let generics = context.generics_of([ty]);
    let lifetime = generics
        .lifetimes()
        .next()
        .map_or(code!('static), |param| param.lifetime.to_token_stream());
    code!(<__Numbered<#lifetime> as __rt::Candidate<{ __rt::number_of(&|| #search) }>>::Type)
}

/// Code that has the sample's value as `name` in `body`.
fn with_value(context: &Context, sample: &Sample, name: &Ident, body: TokenStream) -> TokenStream {
    match sample {
        Sample::Typed(ty) => {
            let ty = with_static_lifetimes(context.ty(Some(*ty), Site::Outside));
            code!({ let #name = __rt::any::<#ty>(); #body })
        }
        Sample::Item(iterator) => {
            let body = code_at!(sample.span() => let #name = __rt::any_item(#name); #body);
            with_value(context, iterator, name, body)
        }
        Sample::Rust(expr, names) => {
            let locals: Vec<_> =
                (0..names.len()).map(|at| local(&format!("{name}_"), at)).collect();
            let bound =
                names.iter().zip(&locals).map(|((name, _), own)| (name.clone(), code!(#own)));
            let wrap = |body, ((_, sample), own): (&(Ident, Sample), _)| {
                with_value(context, sample, own, body)
            };
            names.iter().zip(&locals).rfold(lend(bound, expr, name, &body), wrap)
        }
    }
}

/// A constant cannot name the program's lifetimes.
fn with_static_lifetimes(tokens: TokenStream) -> TokenStream {
    let mut follows_tick = false;
    let replace = |token: TokenTree| {
        let is_lifetime = std::mem::replace(&mut follows_tick, is_punct(&token, '\''));
        match token {
            TokenTree::Ident(name) if is_lifetime => Ident::new("static", name.span()).into(),
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), with_static_lifetimes(group.stream())).into()
            }
            other => other,
        }
    };
    tokens.into_iter().map(replace).collect()
}
