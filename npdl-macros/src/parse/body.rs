//! Bodies and their literals.

use proc_macro2::{Ident, Spacing, Span, TokenTree};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Token, token};

use super::{rust, term};
use crate::ast::{Atom, Body, Comparison, Literal, Members, Rust, Term};
use crate::errors::mistake;

pub fn alternatives(input: ParseStream) -> syn::Result<Body> {
    let mut alternatives = Vec::new();
    loop {
        let mut conjunction = vec![literal(input)?];
        while input.parse::<Option<Token![,]>>()?.is_some() {
            conjunction.push(literal(input)?);
        }
        alternatives.push(conjunction);
        if input.peek(Token![||]) || input.peek(Token![&&]) {
            return Err(mistake(
                input.span(),
                "literals are not joined as Rust conditions are",
                "write `,` for and, and `|` for or",
            ));
        }
        if input.parse::<Option<Token![|]>>()?.is_none() {
            return Ok(alternatives);
        }
    }
}

/// A body that fills its brackets.
pub fn whole(input: ParseStream) -> syn::Result<Body> {
    let body = alternatives(input)?;
    if input.is_empty() {
        Ok(body)
    } else {
        Err(mistake(input.span(), "expected `,` or `|`", "write `,` for and, and `|` for or"))
    }
}

fn literal(input: ParseStream) -> syn::Result<Literal> {
    if is_at_end(input) {
        return Err(mistake(
            input.span(),
            "expected a literal",
            "write an atom such as `edge(X, Y)`, or a comparison",
        ));
    }
    if input.parse::<Option<Token![if]>>()?.is_some() {
        return condition(input).map(Literal::If);
    }
    if input.parse::<Option<Token![!]>>()?.is_some() {
        return Ok(Literal::Not(match literal(input)? {
            Literal::Group(body) => body,
            other => vec![vec![other]],
        }));
    }
    // What follows tells an atom from a call, and alternatives from arithmetic.
    let ahead = input.fork();
    let has_name = ahead.call(Ident::parse_any).is_ok();
    let has_brackets = ahead.peek(token::Paren) && ahead.parse::<proc_macro2::Group>().is_ok();
    let starts_statement =
        ahead.peek(Token![<-]) || ahead.peek(syn::Ident) || ahead.peek(Token![#]);
    if has_name && (is_at_end(&ahead) || has_brackets && starts_statement) {
        return atom(input).map(Literal::Atom);
    }
    if has_brackets && is_at_end(&ahead) {
        let content;
        syn::parenthesized!(content in input);
        return whole(&content).map(Literal::Group);
    }

    let left = term::term(input)?;
    if input.parse::<Option<Token![in]>>()?.is_some() {
        return Ok(Literal::In(left, members(input)?));
    }
    let Some(comparison) = comparison(input)? else {
        return Err(match left {
            Term::Rust(_) if is_at_end(input) => mistake(
                left.span(),
                "a Rust condition needs `if`",
                format!("write `if {}`", left.spelling()),
            ),
            _ => mistake(
                input.span(),
                "expected a comparison",
                "a literal is an atom, a comparison such as `X < Y`, `X in ..` or `if ..`",
            ),
        });
    };
    let right = term::term(input)?;
    if input.peek(Token![..]) {
        return Err(mistake(input.span(), "a range is not a value", "write `X in 1..=n`"));
    }
    if !is_at_end(input) && !input.peek(Token![<-]) && self::comparison(&input.fork())?.is_some() {
        return Err(mistake(input.span(), "comparisons do not chain", "write `A < X, X < B`"));
    }
    Ok(Literal::Compare(left, comparison, right))
}

fn is_at_end(input: ParseStream) -> bool {
    input.is_empty()
        || input.peek(Token![,])
        || input.peek(Token![|])
        || input.peek(Token![=>])
        || input.peek(Token![&&])
        || input.peek(Token![;])
}

fn comparison(input: ParseStream) -> syn::Result<Option<Comparison>> {
    macro_rules! first_of {
        ($($symbol:tt $comparison:ident)*) => {$(
            if input.parse::<Option<Token![$symbol]>>()?.is_some() {
                return Ok(Some(Comparison::$comparison));
            }
        )*};
    }
    if !input.peek(Token![=>]) {
        first_of!(<= AtMost >= AtLeast == Equal != Unequal < Less > Greater = Assign);
    }
    Ok(None)
}

/// The shortest run of tokens that is a Rust condition and ends where a literal may.
fn condition(input: ParseStream) -> syn::Result<Rust> {
    let mut tokens = Vec::new();
    let mut first_error = None;
    loop {
        let is_glued = matches!(tokens.last(), Some(TokenTree::Punct(punct))
            if punct.spacing() == Spacing::Joint && punct.as_char() == '|');
        let goes_on = is_glued || input.peek(Token![||]) || input.peek(Token![&&]);
        if input.is_empty() || is_at_end(input) && !goes_on {
            if tokens.is_empty() {
                let help = "write a Rust expression after `if`";
                return Err(mistake(input.span(), "expected a condition", help));
            }
            match as_boolean(&tokens) {
                Ok(expr) => return Ok(rust::expression(expr)),
                Err(error) if input.is_empty() => return Err(first_error.unwrap_or(error)),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        tokens.push(input.parse()?);
    }
}

/// A `let` is an expression only after `if`.
fn as_boolean(tokens: &[TokenTree]) -> syn::Result<syn::Expr> {
    let is_let = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "let");
    let span = Span::mixed_site().located_at(tokens[0].span());
    syn::parse2(match tokens.iter().any(is_let) {
        true => quote_spanned!(span=> if #(#tokens)* { true } else { false }),
        false => tokens.iter().cloned().collect(),
    })
}

pub fn members(input: ParseStream) -> syn::Result<Members> {
    let low = term::term(input)?;
    let is_inclusive = input.parse::<Option<Token![..=]>>()?.is_some();
    if is_inclusive || input.parse::<Option<Token![..]>>()?.is_some() {
        return range(low, term::term(input)?, is_inclusive);
    }
    match low {
        Term::Rust(rust) => Ok(Members::Iterator(rust)),
        other => Err(mistake(
            other.span(),
            "expected a range or a Rust iterator",
            "write `1..=n` or `{ iterator }`; for a relation, write an atom such as `node(X)`",
        )),
    }
}

/// A range of characters is a Rust iterator. Any other is of integers.
fn range(low: Term, high: Term, is_inclusive: bool) -> syn::Result<Members> {
    let is_char = |end: &Rust| {
        matches!(*end.expr, syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Char(_), .. }))
    };
    match (&low, &high) {
        (Term::Rust(low), Term::Rust(high)) if is_char(low) && is_char(high) => {
            let (low, high) = (&low.expr, &high.expr);
            let dots = if is_inclusive { quote!(..=) } else { quote!(..) };
            Ok(Members::Iterator(rust::expression(syn::parse2(quote!(#low #dots #high))?)))
        }
        _ => Ok(Members::Range { low, high, is_inclusive }),
    }
}

pub fn atom(input: ParseStream) -> syn::Result<Atom> {
    let mut atom = Atom { name: name(input)?, args: Vec::new() };
    if input.peek(token::Paren) {
        let content;
        syn::parenthesized!(content in input);
        while !content.is_empty() {
            atom.args.push(term::argument(&content)?);
        }
    }
    Ok(atom)
}

pub fn name(input: ParseStream) -> syn::Result<Ident> {
    if input.peek(syn::Ident) {
        return input.parse();
    }
    Err(match input.fork().call(Ident::parse_any) {
        Ok(word) if word != "_" => mistake(
            word.span(),
            format!("`{word}` is a keyword of Rust"),
            format!("choose another name, such as `{word}_`"),
        ),
        _ => mistake(input.span(), "expected a name", "a relation is written as in `edge(X, Y)`"),
    })
}
