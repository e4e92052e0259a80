//! Tokens to syntax. Each statement is parsed alone, so a mistake in one does not hide the next.

mod body;
mod habits;
mod rust;
mod salvage;
mod statement;
mod term;
mod text;

use std::collections::VecDeque;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
pub use text::source_text;

use crate::ast::{Header, Kind, Program, Statement};
use crate::errors::{Errors, mistake};

pub fn free_names(expr: &syn::Expr) -> Vec<Ident> {
    let rust = rust::expression(expr.clone());
    [rust.names, rust.called].concat()
}

/// `None` if there is not even a name to make stand-ins for.
pub fn program(input: TokenStream, errors: &mut Errors) -> Option<Program> {
    let mut pieces = split(input, errors);
    let first = pieces.pop_front().unwrap_or_default();
    let (header, rest) = match header.parse2(first.iter().cloned().collect()) {
        Ok(parsed) => parsed,
        Err(error) => {
            errors.push(error);
            return None;
        }
    };
    if let Some(next) = rest.first() {
        if matches!(next, TokenTree::Group(_)) {
            let help =
                "write `struct Name;`, and declare each field as an `input`, `domain` or `param`";
            errors.report(next.span(), "the program's struct has no fields of its own", help);
        } else {
            errors.push(unended(&first[first.len().saturating_sub(rest.len() + 1)]));
        }
        let skipped = usize::from(matches!(next, TokenTree::Group(_)));
        if rest.len() > skipped {
            pieces.push_front(rest[skipped..].to_vec());
        }
    }

    let mut statements = Vec::new();
    while let Some(mut tokens) = pieces.pop_front() {
        let (statement, rest) = statement(&mut tokens, errors);
        statements.push(statement);
        rest.into_iter().for_each(|rest| pieces.push_front(rest));
    }
    Some(Program { header, statements })
}

/// The header, and any tokens after it.
fn header(input: ParseStream) -> syn::Result<(Header, Vec<TokenTree>)> {
    let attrs = input.call(syn::Attribute::parse_outer)?;
    let visibility = input.parse()?;
    if input.parse::<Option<syn::Token![struct]>>()?.is_none() {
        let help = "write `struct Name;` first";
        return Err(mistake(input.span(), "a program starts with its name", help));
    }
    let name = input.parse()?;
    let mut generics: syn::Generics = input.parse()?;
    generics.where_clause = input.parse()?;
    let rest = input.parse::<TokenStream>()?.into_iter().collect();
    Ok((Header { attrs, visibility, name, generics }, rest))
}

fn unended(last: &TokenTree) -> syn::Error {
    let span = if let TokenTree::Group(group) = last { group.span_close() } else { last.span() };
    mistake(span, "this statement does not end", "add `;` after it")
}

/// The tokens of each statement, without its `;`.
fn split(input: TokenStream, errors: &mut Errors) -> VecDeque<Vec<TokenTree>> {
    let (mut pieces, mut piece) = (VecDeque::new(), Vec::new());
    let mut tokens = input.into_iter().peekable();
    while let Some(token) = tokens.next() {
        if piece.is_empty() && is_punct(&token, '%') {
            errors.report(token.span(), "a comment does not start with `%`", "write `//`");
            let line = token.span().start().line;
            while tokens.next_if(|next| next.span().start().line == line).is_some() {}
        } else if is_punct(&token, ';')
            || habits::is_full_stop(&mut piece, &token, tokens.peek(), errors)
        {
            pieces.extend((!piece.is_empty()).then(|| std::mem::take(&mut piece)));
        } else {
            piece.push(token);
        }
    }
    if let Some(last) = piece.last() {
        errors.push(unended(last));
        pieces.push_back(piece);
    }
    pieces
}

/// The statement, and the tokens of the next if the `;` between them is missing.
fn statement(
    tokens: &mut Vec<TokenTree>,
    errors: &mut Errors,
) -> (Statement, Option<Vec<TokenTree>>) {
    let span_of = |tokens: &[TokenTree]| tokens.first().map(TokenTree::span);
    let first = span_of(tokens).unwrap_or_else(Span::call_site);
    let attrs = take_attributes(tokens, errors);
    let span = span_of(tokens).unwrap_or(first);

    let mut parsed = habits::mend(tokens, errors).and_then(|()| kind(tokens, span));
    let mut rest = None;
    if parsed.is_err()
        && let Some((end, own)) = before_missing_semicolon(tokens, span)
    {
        errors.push(unended(&tokens[end - 1]));
        (parsed, rest) = (Ok(own), Some(tokens.split_off(end)));
    }
    let kind = parsed.unwrap_or_else(|error| {
        errors.push(error);
        Kind::Broken(salvage::salvage(tokens))
    });
    let text = source_text(tokens.iter().cloned().collect());
    (Statement { attrs, span, text, kind }, rest)
}

fn take_attributes(tokens: &mut Vec<TokenTree>, errors: &mut Errors) -> Vec<syn::Attribute> {
    let is_attribute =
        |pair: &&[TokenTree]| is_punct(&pair[0], '#') && is_group(&pair[1], Delimiter::Bracket);
    let count = tokens.chunks_exact(2).take_while(is_attribute).count();
    let attrs = syn::Attribute::parse_outer.parse2(tokens.drain(..2 * count).collect());
    attrs.map_err(|error| errors.push(error)).unwrap_or_default()
}

fn kind(tokens: &[TokenTree], start: Span) -> syn::Result<Kind> {
    // An error at the end of a group has the group's span; otherwise it would have the macro's.
    let mut group = Group::new(Delimiter::Parenthesis, tokens.iter().cloned().collect());
    group.set_span(tokens.last().map_or(start, TokenTree::span));
    let parser = |input: ParseStream| {
        let content;
        syn::parenthesized!(content in input);
        statement::kind(&content, Arrow::of(tokens))
    };
    parser.parse2(TokenTree::from(group).into())
}

/// A whole statement that ends before the next line that is not indented further, and its length.
fn before_missing_semicolon(tokens: &[TokenTree], start: Span) -> Option<(usize, Kind)> {
    let starts_line = |&at: &usize| {
        let place = tokens[at].span().start();
        place.line > tokens[at - 1].span().end().line && place.column <= start.start().column
    };
    let end = (1..tokens.len()).find(starts_line)?;
    Some((end, kind(&tokens[..end], start).ok()?))
}

/// Which arrow a statement has, outside all brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrow {
    None,
    If,
    Implies,
}

impl Arrow {
    fn of(tokens: &[TokenTree]) -> Self {
        match (find_pair(tokens, '=', '>'), find_pair(tokens, '<', '-')) {
            (Some(_), _) => Self::Implies,
            (None, Some(_)) => Self::If,
            (None, None) => Self::None,
        }
    }
}

pub fn is_punct(token: &TokenTree, symbol: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

fn find_pair(tokens: &[TokenTree], first: char, second: char) -> Option<usize> {
    tokens.windows(2).position(|pair| {
        let is_joint =
            matches!(&pair[0], TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
        is_joint && is_punct(&pair[0], first) && is_punct(&pair[1], second)
    })
}
