//! Guesses what a statement that did not parse was meant to define.

use proc_macro2::{Delimiter, Group, Ident, TokenTree};

use super::{find_pair, is_group, is_punct};
use crate::ast::Salvage;
use crate::errors::nearest;

pub fn salvage(tokens: &[TokenTree]) -> Salvage {
    let mut salvage = Salvage { mentioned: names_in(tokens), ..Salvage::default() };
    let arrow = find_pair(tokens, '<', '-').or_else(|| find_pair(tokens, ':', '-'));
    let head = &tokens[..arrow.unwrap_or(tokens.len())];
    let is_objective =
        |word: &Ident| ["min", "max", "minimize", "maximize"].iter().any(|keyword| word == keyword);
    match head {
        [TokenTree::Ident(word), ..] | [TokenTree::Punct(_), TokenTree::Ident(word), ..]
            if arrow.is_none() && is_objective(word) =>
        {
            salvage.is_objective = true;
        }
        [hash, TokenTree::Ident(word), rest @ ..] if is_punct(hash, '#') && word == "const" => {
            salvage.keyword = Some("param");
            heads(&rest[..rest.len().min(1)], true, &mut salvage.defined);
        }
        [TokenTree::Ident(word), rest @ ..] if matches!(rest, [TokenTree::Ident(_), ..]) => {
            let rest = if word == "pub" && rest.len() > 2 { rest } else { head };
            let keywords = ["param", "domain", "input", "query"].into_iter();
            salvage.keyword = nearest(&rest[0].to_string(), keywords);
            heads(&rest[1..rest.len().min(3)], true, &mut salvage.defined);
        }
        [first, ..] if is_punct(first, '#') => {}
        _ if find_pair(tokens, '=', '>').is_none() => heads(head, false, &mut salvage.defined),
        _ => {}
    }
    let is_name = |name: &Ident| syn::parse2::<Ident>(TokenTree::from(name.clone()).into()).is_ok();
    salvage.defined.retain(|(name, _)| is_name(name));
    salvage
}

fn names_in(tokens: &[TokenTree]) -> Vec<String> {
    let (mut names, mut waiting) = (Vec::new(), tokens.to_vec());
    while let Some(token) = waiting.pop() {
        match token {
            TokenTree::Ident(name) => names.push(name.to_string()),
            TokenTree::Group(group) => waiting.extend(group.stream()),
            _ => {}
        }
    }
    names
}

fn heads(head: &[TokenTree], is_declared: bool, defined: &mut Vec<(Ident, usize)>) {
    for (at, token) in head.iter().enumerate() {
        match (token, head.get(at + 1)) {
            (TokenTree::Ident(name), Some(next @ TokenTree::Group(args)))
                if is_group(next, Delimiter::Parenthesis) =>
            {
                defined.push((name.clone(), arity(args)));
            }
            (TokenTree::Ident(name), _) if at == 0 && (is_declared || head.len() == 1) => {
                defined.push((name.clone(), 0));
            }
            (TokenTree::Group(choice), _) if is_group(token, Delimiter::Brace) => {
                heads(&choice.stream().into_iter().take(2).collect::<Vec<_>>(), true, defined);
            }
            _ => {}
        }
    }
}

fn arity(args: &Group) -> usize {
    let tokens: Vec<TokenTree> = args.stream().into_iter().collect();
    tokens.split(|token| is_punct(token, ',')).filter(|arg| !arg.is_empty()).count()
}
