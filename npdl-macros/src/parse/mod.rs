//! Tokens to syntax. Each statement is parsed alone, so a mistake in one does not hide the next.

mod body;
mod habits;
mod rust;
mod statement;
mod term;

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

use crate::ast::{Header, Kind, Program, Salvage, Statement};
use crate::errors::{Errors, mistake};

pub fn free_names(expr: &syn::Expr) -> Vec<Ident> {
    let rust = rust::expression(expr.clone());
    [rust.names, rust.called].concat()
}

/// `None` if there is not even a name to make stand-ins for.
pub fn program(input: TokenStream, errors: &mut Errors) -> Option<Program> {
    let mut pieces = split(input, errors).into_iter();
    let first = pieces.next().unwrap_or_default();
    let header =
        header.parse2(first.into_iter().collect()).map_err(|error| errors.push(error)).ok()?;
    Some(Program { header, statements: pieces.map(|tokens| statement(tokens, errors)).collect() })
}

fn header(input: ParseStream) -> syn::Result<Header> {
    let attrs = input.call(syn::Attribute::parse_outer)?;
    let visibility = input.parse()?;
    if input.parse::<Option<syn::Token![struct]>>()?.is_none() {
        return Err(mistake(
            input.span(),
            "a program starts with its name",
            "write `struct Name;` first",
        ));
    }
    let name = input.parse()?;
    let mut generics: syn::Generics = input.parse()?;
    generics.where_clause = input.parse()?;
    if !input.is_empty() {
        let help =
            "write `struct Name;`, and declare each field as an `input`, `domain` or `param`";
        return Err(mistake(input.span(), "expected `;` after the program's name", help));
    }
    Ok(Header { attrs, visibility, name, generics })
}

/// The tokens of each statement, without its `;`.
fn split(input: TokenStream, errors: &mut Errors) -> Vec<Vec<TokenTree>> {
    let (mut pieces, mut piece) = (Vec::new(), Vec::new());
    let mut tokens = input.into_iter().peekable();
    while let Some(token) = tokens.next() {
        if is_punct(&token, ';') || habits::is_full_stop(&piece, &token, tokens.peek(), errors) {
            pieces.extend((!piece.is_empty()).then(|| std::mem::take(&mut piece)));
        } else {
            piece.push(token);
        }
    }
    if let Some(last) = piece.last() {
        if !last.to_string().ends_with('.') {
            errors.report(last.span(), "this statement does not end", "add `;`");
        }
        pieces.push(piece);
    }
    pieces
}

fn statement(mut tokens: Vec<TokenTree>, errors: &mut Errors) -> Statement {
    let is_attribute = |pair: &[TokenTree]| matches!(pair, [hash, TokenTree::Group(group)] if is_punct(hash, '#') && group.delimiter() == Delimiter::Bracket);
    let mut span = tokens.first().map_or_else(Span::call_site, TokenTree::span);
    let attribute_tokens = 2 * tokens.chunks(2).take_while(|pair| is_attribute(pair)).count();
    let attrs = syn::Attribute::parse_outer.parse2(tokens.drain(..attribute_tokens).collect());
    let attrs = attrs.map_err(|error| errors.push(error)).unwrap_or_default();
    span = tokens.first().map_or(span, TokenTree::span);
    let text = source_text(tokens.iter().cloned().collect());

    let parsed = habits::mend(&mut tokens, errors).and_then(|()| {
        let end = tokens.last().map_or(span, TokenTree::span);
        let arrow = Arrow::of(&tokens);
        // An error at the end of a group has the group's span; otherwise it would have the macro's.
        let mut group =
            proc_macro2::Group::new(Delimiter::Parenthesis, tokens.iter().cloned().collect());
        group.set_span(end);
        let parser = |input: ParseStream| {
            let content;
            syn::parenthesized!(content in input);
            statement::kind(&content, arrow)
        };
        parser.parse2(TokenTree::from(group).into())
    });
    let kind = parsed.unwrap_or_else(|error| {
        errors.push(error);
        Kind::Broken(salvage(&tokens))
    });
    Statement { attrs, span, text, kind }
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

fn find_pair(tokens: &[TokenTree], first: char, second: char) -> Option<usize> {
    tokens.windows(2).position(|pair| {
        let is_joint =
            matches!(&pair[0], TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
        is_joint && is_punct(&pair[0], first) && is_punct(&pair[1], second)
    })
}

fn salvage(tokens: &[TokenTree]) -> Salvage {
    let mut salvage = Salvage::default();
    let arrow = find_pair(tokens, '<', '-').or_else(|| find_pair(tokens, ':', '-'));
    let mut head = &tokens[..arrow.unwrap_or(tokens.len())];
    if let [TokenTree::Ident(word), TokenTree::Ident(_), ..] = head {
        salvage.keyword = Some(word.to_string());
        head = &head[1..head.len().min(3)];
    } else if arrow.is_none() {
        head = &[];
    }
    salvage_heads(head, salvage.keyword.is_some(), &mut salvage.defined);
    let mut waiting: Vec<TokenTree> = tokens.to_vec();
    while let Some(token) = waiting.pop() {
        match token {
            TokenTree::Ident(name) => salvage.mentioned.push(name.to_string()),
            TokenTree::Group(group) => waiting.extend(group.stream()),
            _ => {}
        }
    }
    salvage
}

fn salvage_heads(head: &[TokenTree], is_declared: bool, defined: &mut Vec<(Ident, usize)>) {
    for (at, token) in head.iter().enumerate() {
        match (token, head.get(at + 1)) {
            (TokenTree::Ident(name), Some(TokenTree::Group(args)))
                if args.delimiter() == Delimiter::Parenthesis =>
            {
                let args: Vec<TokenTree> = args.stream().into_iter().collect();
                let arity =
                    args.split(|token| is_punct(token, ',')).filter(|arg| !arg.is_empty()).count();
                defined.push((name.clone(), arity));
            }
            (TokenTree::Ident(name), _) if at == 0 && (is_declared || head.len() == 1) => {
                defined.push((name.clone(), 0))
            }
            (TokenTree::Group(choice), _) if choice.delimiter() == Delimiter::Brace => {
                salvage_heads(
                    &choice.stream().into_iter().take(2).collect::<Vec<_>>(),
                    true,
                    defined,
                );
            }
            _ => {}
        }
    }
    defined.retain(|(name, _)| syn::parse2::<Ident>(TokenTree::from(name.clone()).into()).is_ok());
}

/// The tokens on one line, with a space wherever the source had any.
pub fn source_text(tokens: TokenStream) -> String {
    fn write(tokens: TokenStream, text: &mut String, end: &mut Option<proc_macro2::LineColumn>) {
        for token in tokens {
            let mut put = |piece: &str, span: Span, text: &mut String| {
                let is_apart = end.replace(span.end()).is_some_and(|end| end != span.start());
                if is_apart && !text.ends_with(['(', '[']) && ![")", "]", ","].contains(&piece) {
                    text.push(' ');
                }
                text.push_str(piece);
            };
            let TokenTree::Group(group) = &token else {
                put(&token.to_string(), token.span(), text);
                continue;
            };
            let (open, close) = match group.delimiter() {
                Delimiter::Parenthesis => ("(", ")"),
                Delimiter::Brace => ("{", "}"),
                Delimiter::Bracket => ("[", "]"),
                Delimiter::None => {
                    write(group.stream(), text, end);
                    continue;
                }
            };
            put(open, group.span_open(), text);
            write(group.stream(), text, end);
            let is_apart =
                end.replace(group.span_close().end()) != Some(group.span_close().start());
            text.push_str(if is_apart && close == "}" { " }" } else { close });
        }
    }
    let mut text = String::new();
    write(tokens, &mut text, &mut None);
    text
}
