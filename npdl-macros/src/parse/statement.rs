//! One statement. Its keywords are special only where a statement starts.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Token, token};

use super::{Arrow, body, term};
use crate::ast::{Aggregate, Atom, Best, Body, Column, Function, Kind, Literal, Term};
use crate::errors::{mistake, nearest};

const KEYWORDS: [&str; 9] =
    ["domain", "input", "param", "relation", "subset", "one", "min", "max", "query"];

pub fn kind(input: ParseStream, arrow: Arrow) -> syn::Result<Kind> {
    let kind = if arrow == Arrow::Implies {
        if input.peek(Token![<-]) {
            return Err(mistake(
                input.span(),
                "a constraint has `<-` or `=>`, not both",
                "remove `<-`",
            ));
        }
        let body =
            if input.peek(Token![=>]) { vec![Vec::new()] } else { body::alternatives(input)? };
        if input.parse::<Option<Token![=>]>>()?.is_none() {
            return Err(mistake(
                input.span(),
                "expected `,` or `=>`",
                "separate literals with `,`, and end a statement with `;`",
            ));
        }
        Kind::Constraint { body, consequent: Some(body::alternatives(input)?) }
    } else if input.peek(Token![<-]) {
        Kind::Constraint { body: rule_body(input)?, consequent: None }
    } else if input.peek(Token![struct]) || input.peek(Token![pub]) {
        return Err(mistake(
            input.span(),
            "only the first line takes `struct` or `pub`",
            "each program needs its own `npdatalog! { .. }`, and its fields are all public",
        ));
    } else if has_keyword(input, arrow) {
        with_keyword(&input.parse()?, input)?
    } else {
        rule(input)?
    };
    if !input.is_empty() {
        let (what, help) = match arrow {
            Arrow::None => ("expected `;`", "end the statement before this with `;`"),
            _ => {
                ("expected `,` or `;`", "separate literals with `,`, and end a statement with `;`")
            }
        };
        return Err(mistake(input.span(), what, help));
    }
    Ok(kind)
}

/// A relation may be named like a keyword, so what follows the first word decides.
fn has_keyword(input: ParseStream, arrow: Arrow) -> bool {
    let has_bars = input.peek2(Token![|]) && arrow == Arrow::None;
    input.peek(syn::Ident)
        && (input.peek2(Ident::peek_any) || has_bars || input.peek2(token::Bracket))
}

fn with_keyword(keyword: &Ident, input: ParseStream) -> syn::Result<Kind> {
    Ok(match keyword.to_string().as_str() {
        "domain" => {
            let (name, ty) = typed_name(input, "domain node: u32;")?;
            let members =
                input.parse::<Option<Token![=]>>()?.map(|_| body::members(input)).transpose()?;
            Kind::Domain { name, ty, members }
        }
        "param" => {
            let (name, ty) = typed_name(input, "param n: i64 = 10;")?;
            Kind::Param {
                name,
                ty,
                default: input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?,
            }
        }
        "input" => Kind::Input { name: body::name(input)?, columns: columns(input)? },
        "relation" => Kind::Relation { name: body::name(input)?, columns: columns(input)? },
        "subset" => Kind::Subset { head: guess_head(input)?, body: rule_body(input)? },
        "query" => Kind::Query(body::atom(input)?),
        "one" if input.peek(token::Bracket) => {
            let content;
            let brackets = syn::bracketed!(content in input);
            let chosen: Vec<Ident> =
                content.parse_terminated(Ident::parse, Token![,])?.into_iter().collect();
            if chosen.is_empty() {
                return Err(nothing_chosen(brackets.span.join()));
            }
            Kind::One { chosen, head: guess_head(input)?, body: rule_body(input)? }
        }
        "one" => return Err(nothing_chosen(keyword.span())),
        word @ ("min" | "max") => {
            Kind::Objective { maximize: word == "max", aggregate: objective(keyword, input)? }
        }
        word => {
            let short = word.strip_suffix("imize").or(word.strip_suffix("imise")).unwrap_or(word);
            let help = match nearest(short, KEYWORDS.into_iter()) {
                Some(known) => format!("did you mean `{known}`?"),
                None => {
                    format!("a statement is a rule, or starts with `{}`", KEYWORDS.join("`, `"))
                }
            };
            return Err(mistake(
                keyword.span(),
                format!("`{word}` does not start a statement"),
                help,
            ));
        }
    })
}

fn nothing_chosen(span: proc_macro2::Span) -> syn::Error {
    mistake(span, "`one` must name the variable that it chooses", "write `one[C] col(X, C) <- ..`")
}

fn typed_name(input: ParseStream, example: &str) -> syn::Result<(Ident, syn::Type)> {
    let name = body::name(input)?;
    if input.parse::<Option<Token![:]>>()?.is_none() {
        return Err(mistake(
            name.span(),
            format!("`{name}` needs a type"),
            format!("write it as in `{example}`"),
        ));
    }
    Ok((name, input.parse()?))
}

fn columns(input: ParseStream) -> syn::Result<Vec<Column>> {
    if !input.peek(token::Paren) {
        return Ok(Vec::new());
    }
    let column = |input: ParseStream| {
        let is_named =
            input.peek(Ident::peek_any) && input.peek2(Token![:]) && !input.peek2(Token![::]);
        let name = is_named.then(|| body::name(input)).transpose()?;
        if is_named {
            input.parse::<Token![:]>()?;
        }
        Ok(Column { name, ty: input.parse()? })
    };
    let content;
    syn::parenthesized!(content in input);
    Ok(content.parse_terminated(column, Token![,])?.into_iter().collect())
}

fn objective(keyword: &Ident, input: ParseStream) -> syn::Result<Aggregate> {
    if let Some(bar) = input.parse::<Option<Token![|]>>()? {
        let body = vec![vec![Literal::Atom(body::atom(input)?)]];
        if input.parse::<Option<Token![|]>>()?.is_none() {
            return Err(mistake(
                input.span(),
                "expected `|` after the atom",
                format!("to count a longer body, write `{keyword} count {{ .. }};`"),
            ));
        }
        return Ok(Aggregate {
            function: Function::Count,
            span: bar.span,
            terms: Vec::new(),
            body,
        });
    }
    match term::term(input)? {
        Term::Aggregate(aggregate) => Ok(*aggregate),
        other => Err(mistake(
            other.span(),
            "an objective is a count of rows or one aggregate",
            format!("write `{keyword} |a(X)|;` or `{keyword} sum {{ W : body }};`"),
        )),
    }
}

fn rule(input: ParseStream) -> syn::Result<Kind> {
    let (head, best) = head(input)?;
    if input.peek(Token![|]) || input.peek(Token![,]) {
        let help = "to guess exactly one of several, write `a(X) ^ b(X) <- ..`; \
                    to derive several, write a rule for each";
        return Err(mistake(input.span(), "a rule has one head", help));
    }
    if !input.peek(Token![^]) {
        return Ok(Kind::Rule { head, best, body: rule_body(input)? });
    }
    let mut heads = vec![without_best((head, best))?];
    while input.parse::<Option<Token![^]>>()?.is_some() {
        heads.push(guess_head(input)?);
    }
    Ok(Kind::Partition { heads, body: rule_body(input)? })
}

fn rule_body(input: ParseStream) -> syn::Result<Body> {
    match input.parse::<Option<Token![<-]>>()? {
        Some(_) => body::alternatives(input),
        None => Ok(vec![Vec::new()]),
    }
}

fn guess_head(input: ParseStream) -> syn::Result<Atom> {
    without_best(head(input)?)
}

fn without_best((head, best): (Atom, Option<Best>)) -> syn::Result<Atom> {
    best.map_or(Ok(head), |best| {
        Err(mistake(
            best.span,
            "a guess cannot keep a best column",
            "derive another relation from the guessed one",
        ))
    })
}

fn head(input: ParseStream) -> syn::Result<(Atom, Option<Best>)> {
    let mut atom = Atom { name: body::name(input)?, args: Vec::new() };
    let mut best: Option<Best> = None;
    if input.peek(token::Paren) {
        let content;
        syn::parenthesized!(content in input);
        while !content.is_empty() {
            if let Some(best) = best {
                return Err(mistake(
                    best.span,
                    "only the last column can be `min` or `max`",
                    "move it to the end",
                ));
            }
            best = best_marker(&content)?;
            atom.args.push(term::argument(&content)?);
        }
    }
    Ok((atom, best))
}

/// Takes `min` or `max` if a term follows it.
fn best_marker(input: ParseStream) -> syn::Result<Option<Best>> {
    let ahead = input.fork();
    let Some(word) = ahead.parse::<Option<Ident>>()?.filter(|word| word == "min" || word == "max")
    else {
        return Ok(None);
    };
    let is_aggregate = term::has_colon_in_braces(&ahead);
    if is_aggregate || term::term(&ahead).is_err() || is_call_with_several_arguments(input) {
        return Ok(None);
    }
    input.parse::<Ident>()?;
    Ok(Some(Best { is_max: word == "max", span: word.span() }))
}

fn is_call_with_several_arguments(input: ParseStream) -> bool {
    matches!(input.fork().parse(), Ok(syn::Expr::Call(call)) if call.args.len() != 1)
}
