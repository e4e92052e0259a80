//! Source text, rebuilt from tokens.

use proc_macro2::{Delimiter, LineColumn, Span, TokenStream, TokenTree};

/// The tokens on one line, with a space wherever the source had any.
pub fn source_text(tokens: TokenStream) -> String {
    let mut line = Line::default();
    line.write(tokens);
    line.text
}

#[derive(Default)]
struct Line {
    text: String,
    /// Where the last token ended in the source.
    end: Option<LineColumn>,
}

impl Line {
    fn write(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = &token else {
                self.put(&token.to_string(), token.span());
                continue;
            };
            let (open, close) = match group.delimiter() {
                Delimiter::Parenthesis => ("(", ")"),
                Delimiter::Brace => ("{", "}"),
                Delimiter::Bracket => ("[", "]"),
                Delimiter::None => {
                    self.write(group.stream());
                    continue;
                }
            };
            self.put(open, group.span_open());
            self.write(group.stream());
            self.put(close, group.span_close());
        }
    }

    fn put(&mut self, piece: &str, span: Span) {
        let is_apart = self.end.replace(span.end()).is_some_and(|end| end != span.start());
        if is_apart && !self.text.ends_with(['(', '[']) && ![")", "]", ","].contains(&piece) {
            self.text.push(' ');
        }
        self.text.push_str(piece);
    }
}
