//! What the look of a Rust expression says about its type.

use proc_macro2::Ident;
use syn::{BinOp, Expr, Lit, Type, parse_quote};

use crate::ir::Types;

/// Traits, and types that need arguments, which a path to a function or variant does not show.
const NOT_WHOLE_TYPES: &str = "Some Option Ok Err Result Vec Box Arc Cow Reverse BTreeSet BTreeMap \
    Clone Default From FromStr Into Iterator Ord ToOwned ToString TryFrom";

/// The types of the variables and parameters that the expression sees.
pub type Known<'a> = &'a dyn Fn(&Ident) -> Option<Type>;

/// The type that the expression surely has, such as `Shift` for `Shift::Night`.
pub fn sure_type(expr: &Expr, known: Known) -> Option<Type> {
    match expr {
        Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
            sure_type(expr, known)
        }
        Expr::Cast(cast) => Some((*cast.ty).clone()),
        Expr::Lit(literal) => literal_type(&literal.lit),
        Expr::Path(path) => path.path.get_ident().map_or_else(|| built_type(expr), known),
        Expr::Struct(_) => built_type(expr),
        Expr::Tuple(tuple) => {
            let members = tuple.elems.iter().map(|member| likely_type(member, known));
            let members: Vec<Type> = members.collect::<Option<_>>()?;
            Some(parse_quote!((#(#members,)*)))
        }
        Expr::Call(call) => {
            let Expr::Path(function) = &*call.func else { return None };
            if function.path.is_ident("Some") {
                let inner = likely_type(call.args.first()?, known)?;
                return Some(parse_quote!(::core::option::Option<#inner>));
            }
            built_type(expr)
        }
        Expr::MethodCall(call) if call.method == "clone" => sure_type(&call.receiver, known),
        Expr::Macro(call) if call.mac.path.is_ident("format") => Some(parse_quote!(String)),
        Expr::Binary(binary) => is_test(binary.op).then(|| parse_quote!(bool)),
        _ => None,
    }
}

/// The enum or struct whose constructor the expression is.
pub fn built_type(expr: &Expr) -> Option<Type> {
    let path = match expr {
        Expr::Struct(literal) => return owner(&literal.path),
        Expr::Path(path) if path.path.segments.len() > 1 => &path.path,
        Expr::Call(call) => match &*call.func {
            Expr::Path(function) => &function.path,
            _ => return None,
        },
        _ => return None,
    };
    owner(path).filter(|_| ends_in_type_name(path))
}

/// The type that names suggest, such as `Shift` for `Shift::after(X)`.
pub fn likely_type(expr: &Expr, known: Known) -> Option<Type> {
    sure_type(expr, known).or_else(|| match expr {
        Expr::Path(path) if path.path.segments.len() > 1 => owner(&path.path),
        Expr::Call(call) => match &*call.func {
            Expr::Path(function) => owner(&function.path),
            _ => None,
        },
        Expr::MethodCall(call) => match call.method.to_string().as_str() {
            "abs" | "pow" | "min" | "max" | "abs_diff" | "rem_euclid" | "trim" => {
                likely_type(&call.receiver, known)
            }
            "len" | "count" => Some(parse_quote!(usize)),
            "to_string" | "to_uppercase" | "to_lowercase" | "replace" => Some(parse_quote!(String)),
            "contains" | "starts_with" | "ends_with" => Some(parse_quote!(bool)),
            name => name.starts_with("is_").then(|| parse_quote!(bool)),
        },
        _ => None,
    })
}

fn literal_type(literal: &Lit) -> Option<Type> {
    match literal {
        Lit::Bool(_) => Some(parse_quote!(bool)),
        Lit::Char(_) => Some(parse_quote!(char)),
        Lit::Byte(_) => Some(parse_quote!(u8)),
        Lit::Str(_) => Some(parse_quote!(&'static str)),
        Lit::Int(integer) if integer.suffix().is_empty() => Some(parse_quote!(i64)),
        Lit::Int(integer) if Types::is_integer_name(integer.suffix()) => {
            syn::parse_str(integer.suffix()).ok()
        }
        _ => None,
    }
}

fn is_test(operator: BinOp) -> bool {
    use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Gt(_) | Le(_) | Ge(_) | And(_) | Or(_))
}

fn is_type_name(segment: &syn::PathSegment) -> bool {
    let name = segment.ident.to_string();
    let is_camel_case = name.starts_with(char::is_uppercase)
        && (name.len() == 1 || name.contains(char::is_lowercase));
    is_camel_case || Types::is_integer_name(&name)
}

/// Whether the path names a variant or a struct, and not a function or a constant.
fn ends_in_type_name(path: &syn::Path) -> bool {
    let is_letter = |segment: &syn::PathSegment| segment.ident.to_string().len() == 1;
    path.segments.last().is_some_and(|last| is_type_name(last) && !is_letter(last))
}

/// The path as far as its first type.
fn owner(path: &syn::Path) -> Option<Type> {
    let at = path.segments.iter().position(is_type_name)?;
    let last = &path.segments[at];
    if at + 1 == path.segments.len() && !ends_in_type_name(path) {
        return None;
    }
    if last.arguments.is_none() && NOT_WHOLE_TYPES.split(' ').any(|name| last.ident == name) {
        return None;
    }
    let (colon, segments) = (&path.leading_colon, path.segments.iter().take(at + 1));
    syn::parse2(quote::quote!(#colon #(#segments)::*)).ok()
}
