//! Spellings from Prolog and ASP. Each is reported with the spelling here, and mended where
//! possible so that the rest of its statement is still checked.

use proc_macro2::{Delimiter, Group, Literal, Punct, Spacing, TokenTree};

use super::{find_pair, is_group, is_punct};
use crate::errors::{Errors, mistake};

/// Whether `token` ends a statement with a `.`, and so was reported. The `3` of `3.` is kept.
pub fn is_full_stop(
    before: &mut Vec<TokenTree>,
    token: &TokenTree,
    next: Option<&TokenTree>,
    errors: &mut Errors,
) -> bool {
    let span = token.span();
    let ends = if let TokenTree::Literal(literal) = token {
        let starts_statement = |next: &TokenTree| {
            let is_operator = "&|,+-*/=>".chars().any(|symbol| is_punct(next, symbol));
            next.span().start().line > span.end().line && !is_operator
        };
        let number = literal.to_string().strip_suffix('.').and_then(|digits| digits.parse().ok());
        let number = number.filter(|_| next.is_none_or(starts_statement));
        let mut mended = number.map(Literal::u128_unsuffixed);
        mended.iter_mut().for_each(|number| number.set_span(span));
        before.extend(mended.map(TokenTree::from));
        number.is_some()
    } else {
        let touches = |last: &TokenTree| last.span().end() == span.start() && !is_punct(last, '.');
        let is_apart = |next: &TokenTree| next.span().start() > span.end() && !is_punct(next, '.');
        is_punct(token, '.') && before.last().is_some_and(touches) && next.is_none_or(is_apart)
    };
    if ends {
        errors.push(full_stop(span));
    }
    ends
}

pub fn full_stop(span: proc_macro2::Span) -> syn::Error {
    mistake(span, "a statement does not end with `.`", "write `;`")
}

pub fn mend(tokens: &mut [TokenTree], errors: &mut Errors) -> syn::Result<()> {
    let neck = find_pair(tokens, ':', '-');
    let head = &tokens[..neck.or_else(|| find_pair(tokens, '<', '-')).unwrap_or(tokens.len())];
    let has_consequent = find_pair(tokens, '=', '>').is_some();
    match head {
        [braces, ..] | [TokenTree::Literal(_), braces, ..]
            if is_group(braces, Delimiter::Brace) && !has_consequent =>
        {
            let help = "for any subset write `subset a(X) <- b(X);`, \
                        and for exactly one `one[C] a(X, C) <- b(X), c(C);`";
            return Err(mistake(braces.span(), "a guess is not written in braces", help));
        }
        [hash, TokenTree::Ident(word), ..] if is_punct(hash, '#') => {
            let help = match word.to_string().as_str() {
                "show" => "write `query name(X);`",
                "const" => "write `param n: i64 = 10;`",
                "minimize" => "write `min |a(X)|;` or `min sum { W : body };`",
                "maximize" => "write `max |a(X)|;` or `max sum { W : body };`",
                _ => "remove it",
            };
            return Err(mistake(word.span(), format!("there is no directive `#{word}`"), help));
        }
        [colon, tilde, ..] if is_punct(colon, ':') && is_punct(tilde, '~') => {
            return Err(mistake(
                colon.span(),
                "there are no weak constraints",
                "write `min sum { W : body };`",
            ));
        }
        _ => {}
    }
    if let Some(at) = neck {
        errors.report(tokens[at].span(), "a rule is not written with `:-`", "write `<-`");
        tokens[at] = punct('<', Spacing::Joint, &tokens[at]);
    }
    mend_negations(tokens, errors);
    Ok(())
}

fn mend_negations(tokens: &mut [TokenTree], errors: &mut Errors) {
    for at in 0..tokens.len() {
        match (&tokens[at], tokens.get(at + 1)) {
            (TokenTree::Ident(word), Some(TokenTree::Ident(next)))
                if word == "not" && next != "in" && next != "as" =>
            {
                errors.report(
                    word.span(),
                    "negation is not written `not`",
                    format!("write `!{next}`"),
                );
                tokens[at] = punct('!', Spacing::Alone, &tokens[at]);
            }
            (TokenTree::Group(group), _) => {
                let (mut inner, before): (Vec<TokenTree>, _) =
                    (group.stream().into_iter().collect(), errors.len());
                mend_negations(&mut inner, errors);
                if errors.len() > before {
                    let mut mended = Group::new(group.delimiter(), inner.into_iter().collect());
                    mended.set_span(group.span());
                    tokens[at] = mended.into();
                }
            }
            _ => {}
        }
    }
}

fn punct(symbol: char, spacing: Spacing, replaced: &TokenTree) -> TokenTree {
    let mut punct = Punct::new(symbol, spacing);
    punct.set_span(replaced.span());
    punct.into()
}
