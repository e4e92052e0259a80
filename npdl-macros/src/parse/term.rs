//! Terms: arithmetic over names, literals, aggregates and Rust expressions.

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Token, token};

use super::{body, habits, is_group, is_punct, rust};
use crate::ast::{Aggregate, Function, Integer, Operator, Term};
use crate::errors::mistake;

/// A term and the comma after it, if it is not the last.
pub fn argument(input: ParseStream) -> syn::Result<Term> {
    let argument = term(input)?;
    if input.peek(Token![..]) {
        return Err(mistake(
            input.span(),
            "a range is not a value",
            "write a variable here, and `X in 1..=n` in the body",
        ));
    }
    if !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
        return Err(mistake(
            input.span(),
            "expected `,` or `)`",
            "an argument is a variable, a constant, arithmetic or `{ a Rust expression }`",
        ));
    }
    Ok(argument)
}

pub fn term(input: ParseStream) -> syn::Result<Term> {
    chain(input, &[('+', Operator::Add), ('-', Operator::Subtract)], |input| {
        chain(
            input,
            &[('*', Operator::Multiply), ('/', Operator::Divide), ('%', Operator::Remainder)],
            signed,
        )
    })
}

fn chain(
    input: ParseStream,
    operators: &[(char, Operator)],
    operand: fn(ParseStream) -> syn::Result<Term>,
) -> syn::Result<Term> {
    let mut left = operand(input)?;
    let next = || {
        operators.iter().find(|(symbol, _)| {
            input.cursor().punct().is_some_and(|(punct, _)| punct.as_char() == *symbol)
        })
    };
    while let Some(&(_, operator)) = next() {
        input.parse::<TokenTree>()?;
        left = Term::Arithmetic(Box::new(left), operator, Box::new(operand(input)?));
    }
    Ok(left)
}

fn signed(input: ParseStream) -> syn::Result<Term> {
    if input.peek(token::Group)
        || input.cursor().punct().is_none_or(|(punct, _)| punct.as_char() != '-')
    {
        return primary(input);
    }
    let minus: Token![-] = input.parse()?;
    Ok(match signed(input)? {
        Term::Integer(integer) => {
            Term::Integer(Integer { value: integer.value.saturating_neg(), ..integer })
        }
        Term::Rust(rust) if matches!(*rust.expr, syn::Expr::Lit(_)) => {
            let literal = rust.expr;
            Term::Rust(rust::expression(syn::parse2(quote::quote!(#minus #literal))?))
        }
        other => {
            let zero = Term::Integer(Integer { value: 0, suffix: String::new(), span: minus.span });
            Term::Arithmetic(Box::new(zero), Operator::Subtract, Box::new(other))
        }
    })
}

fn primary(input: ParseStream) -> syn::Result<Term> {
    if let Some(wildcard) = input.parse::<Option<Token![_]>>()? {
        return Ok(Term::Wildcard(wildcard.span));
    }
    if let Some((name, _)) = input.cursor().ident().filter(|_| input.peek2(token::Brace)) {
        let functions = [
            ("count", Function::Count),
            ("sum", Function::Sum),
            ("min", Function::Min),
            ("max", Function::Max),
        ];
        if let Some((_, function)) = functions.into_iter().find(|(word, _)| name == word) {
            return aggregate(input, function);
        }
    }
    if input.peek(Token![#]) {
        return Err(mistake(
            input.span(),
            "an aggregate has no `#`",
            "write `count { body }` or `sum { W : body }`",
        ));
    }
    let tokens = rust_tokens(input)?;
    match tokens.as_slice() {
        [] => {
            return Err(mistake(
                input.span(),
                "expected a term",
                "write a variable, a constant, arithmetic or `{ a Rust expression }`",
            ));
        }
        [TokenTree::Ident(name)] if name != "true" && name != "false" => {
            return body::name.parse2(name.to_token_stream()).map(Term::Name);
        }
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
            let inner: Vec<TokenTree> = group.stream().into_iter().collect();
            let has_braces = inner.iter().any(|token| is_group(token, Delimiter::Brace));
            let is_tuple = inner.iter().any(|token| is_punct(token, ','));
            // What is no term may be a tuple or other Rust, but braces suggest an aggregate.
            let parsed = term.parse2(group.stream());
            if parsed.is_ok() || has_braces && !is_tuple {
                return parsed;
            }
        }
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
            if let Ok(literal @ (Term::Integer(_) | Term::Text(_))) = term.parse2(group.stream()) {
                return Ok(literal);
            }
        }
        _ => {}
    }
    rust_term(tokens)
}

/// A literal or a Rust expression.
fn rust_term(tokens: Vec<TokenTree>) -> syn::Result<Term> {
    let span = tokens[0].span();
    let expr = syn::parse2(tokens.into_iter().collect()).map_err(|error| {
        match error.span().start() == proc_macro2::Span::call_site().start() {
            true => syn::Error::new(span, error),
            false => error,
        }
    })?;
    Ok(match expr {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Term::Text(text),
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Float(number), .. })
            if number.to_string().ends_with('.') =>
        {
            return Err(habits::full_stop(number.span()));
        }
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(integer), .. })
            if !integer.suffix().starts_with('f') =>
        {
            let too_large = |_| {
                mistake(span, "this number is too large", "arithmetic is exact up to `i128::MAX`")
            };
            Term::Integer(Integer {
                value: integer.base10_parse().map_err(too_large)?,
                suffix: integer.suffix().to_owned(),
                span,
            })
        }
        other => Term::Rust(rust::expression(other)),
    })
}

/// The tokens of a path, literal or group, with any calls, fields, indices and casts after it.
fn rust_tokens(input: ParseStream) -> syn::Result<Vec<TokenTree>> {
    let mut tokens = TokenStream::new();
    let starts_with_path =
        input.peek(Ident::peek_any) || input.peek(Token![::]) || input.peek(Token![<]);
    if starts_with_path && !input.peek(token::Group) && !input.peek(syn::Lit) {
        match input.fork().parse::<syn::ExprPath>() {
            Ok(_) => input.parse::<syn::ExprPath>()?.to_tokens(&mut tokens),
            Err(_) if input.peek(Ident::peek_any) => return Ok(vec![input.parse()?]),
            Err(_) => return Ok(Vec::new()),
        }
        let is_macro = input.peek(Token![!])
            && !input.peek(Token![!=])
            && input.cursor().punct().is_some_and(|(_, rest)| rest.any_group().is_some());
        if is_macro {
            tokens.extend([input.parse::<TokenTree>()?]);
        }
        if is_macro || input.peek(token::Brace) {
            tokens.extend([input.parse::<TokenTree>()?]);
        }
    } else if !input.is_empty() && (input.peek(token::Group) || input.cursor().punct().is_none()) {
        tokens.extend([input.parse::<TokenTree>()?]);
    } else {
        return Ok(Vec::new());
    }
    loop {
        if input.peek(token::Paren) || input.peek(token::Bracket) {
            tokens.extend([input.parse::<TokenTree>()?]);
        } else if input.peek(Token![.]) && !input.peek(Token![..]) {
            tokens.extend([input.parse::<TokenTree>()?, input.parse()?]);
            if input.peek(Token![::]) {
                input
                    .call(syn::AngleBracketedGenericArguments::parse_turbofish)?
                    .to_tokens(&mut tokens);
            }
        } else if input.peek(Token![as]) {
            // Only a plain name, or `X as u32 < Y` would start generic arguments.
            tokens.extend([input.parse::<TokenTree>()?]);
            input.call(syn::Path::parse_mod_style)?.to_tokens(&mut tokens);
        } else {
            return Ok(tokens.into_iter().collect());
        }
    }
}

/// Whether braces follow that hold a lone `:`, as an aggregate with terms does.
pub fn has_colon_in_braces(input: ParseStream) -> bool {
    let Some((inside, ..)) = input.cursor().group(Delimiter::Brace) else { return false };
    let tokens: Vec<TokenTree> = inside.token_stream().into_iter().collect();
    let is_path_separator = |at: usize| {
        let is_joint =
            matches!(&tokens[at], TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
        is_joint
            && is_punct(&tokens[at], ':')
            && tokens.get(at + 1).is_some_and(|next| is_punct(next, ':'))
    };
    (0..tokens.len()).any(|at| {
        is_punct(&tokens[at], ':')
            && !is_path_separator(at)
            && !(at > 0 && is_path_separator(at - 1))
    })
}

fn aggregate(input: ParseStream, function: Function) -> syn::Result<Term> {
    let name: Ident = input.parse()?;
    let has_terms = has_colon_in_braces(input);
    let content;
    syn::braced!(content in input);
    let mut terms = Vec::new();
    while has_terms && (terms.is_empty() || content.parse::<Option<Token![,]>>()?.is_some()) {
        terms.push(term(&content)?);
    }
    if has_terms {
        content.parse::<Token![:]>()?;
    }
    match (function, terms.as_slice()) {
        (Function::Count, _) | (_, [_]) => {}
        (_, []) => {
            return Err(mistake(
                name.span(),
                format!("`{name}` needs a value"),
                format!("write `{name} {{ W : body }}`"),
            ));
        }
        (_, [_, second, ..]) => {
            let help =
                "each match of the body counts, even with an equal value, so remove the rest";
            return Err(mistake(second.span(), format!("`{name}` takes one value"), help));
        }
    }
    Ok(Term::Aggregate(Box::new(Aggregate {
        function,
        span: name.span(),
        terms,
        body: body::whole(&content)?,
    })))
}
