//! The tokens of a facts file, and a quick path for the plain facts that make up most of one.

use std::borrow::Cow;

use crate::error::Error;
use crate::files::source::Source;
use crate::text::Cell;

/// More digits than this may not fit `i64`.
const QUICK_DIGITS: usize = 18;

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub source: Source<'a>,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.source.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&wanted) {
            self.at += 1;
        }
    }

    /// Skips white space and comments.
    #[inline]
    pub fn skip_blanks(&mut self) -> Result<(), Error> {
        self.skip_while(|byte| byte.is_ascii_whitespace());
        if matches!(self.peek(), Some(b'%' | b'/' | 0x80..)) {
            self.skip_comments()
        } else {
            Ok(())
        }
    }

    fn skip_comments(&mut self) -> Result<(), Error> {
        loop {
            let rest = self.rest();
            match rest.chars().next() {
                Some('%') if rest.starts_with("%*") => self.skip_block_comment()?,
                Some('%') => self.skip_line(),
                Some('/') if rest.starts_with("//") => self.skip_line(),
                // Files that were joined together keep their byte-order marks.
                Some(next) if next.is_whitespace() || next == '\u{feff}' => {
                    self.at += next.len_utf8();
                }
                _ => return Ok(()),
            }
        }
    }

    fn skip_line(&mut self) {
        self.skip_while(|byte| byte != b'\n' && byte != b'\r');
    }

    /// As in clingo, block comments nest, and a line comment inside one hides its marks.
    fn skip_block_comment(&mut self) -> Result<(), Error> {
        let start = self.at;
        let mut depth = 0_usize;
        loop {
            match self.source.text.as_bytes()[self.at..] {
                [b'%', b'*', ..] => (self.at, depth) = (self.at + 2, depth + 1),
                [b'*', b'%', ..] => (self.at, depth) = (self.at + 2, depth - 1),
                [b'%', ..] => self.skip_line(),
                [_, ..] => self.at += 1,
                [] => return Err(self.source.error(start, "no `*%` closes this comment")),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Passes `token` if it comes next.
    pub fn eat(&mut self, token: &str) -> Result<bool, Error> {
        self.skip_blanks()?;
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        Ok(found)
    }

    pub fn expect(&mut self, token: &str, wanted: &str) -> Result<(), Error> {
        let end_of_previous = *self;
        if self.eat(token)? {
            return Ok(());
        }
        // What is missing at the end of a line is reported there, not at the next fact.
        let skipped = &self.source.text[end_of_previous.at..self.at];
        let at = skipped.find(['\n', '\r']).map_or(self.at, |end| end_of_previous.at + end);
        Err(self.source.expected(at, wanted))
    }

    /// The letters, digits and underscores that come next, which may be none.
    pub fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let ends = |next: char| !(next.is_alphanumeric() || next == '_' || next == '\'');
        let length = if rest.starts_with('\'') { 0 } else { rest.find(ends).unwrap_or(rest.len()) };
        self.at += length;
        &rest[..length]
    }

    /// The string whose opening quote comes next.
    pub fn string(&mut self) -> Result<Cow<'a, str>, Error> {
        let start = self.at;
        let mut unescaped = String::new();
        self.at += 1;
        loop {
            let from = self.at;
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            let plain = &self.source.text[from..self.at];
            let escaped = match self.rest().as_bytes() {
                [b'"', ..] => {
                    self.at += 1;
                    let has_escapes = !unescaped.is_empty();
                    return Ok(if has_escapes { (unescaped + plain).into() } else { plain.into() });
                }
                [b'\\', b'n', ..] => '\n',
                [b'\\', same @ (b'"' | b'\\'), ..] => char::from(*same),
                [b'\\', ..] => {
                    let message = r#"unknown escape: a string may hold `\n`, `\"` and `\\`"#;
                    return Err(self.source.error(self.at, message));
                }
                _ => return Err(self.source.error(start, "this string is not closed on its line")),
            };
            unescaped.push_str(plain);
            unescaped.push(escaped);
            self.at += 2;
        }
    }

    /// Passes a statement and its full stop unread, and tells whether it is a rule.
    pub fn skip_statement(&mut self) -> Result<bool, Error> {
        let mut is_rule = false;
        loop {
            self.skip_blanks()?;
            match self.rest().as_bytes() {
                [b'"', ..] => drop(self.string()?),
                [b'.', b'.', ..] => self.at += 2,
                [b':', b'-' | b'~', ..] | [b'<', b'-', ..] => {
                    (self.at, is_rule) = (self.at + 2, true)
                }
                [b'.', ..] => {
                    self.at += 1;
                    return Ok(is_rule);
                }
                _ => match self.rest().chars().next() {
                    Some(next) => self.at += next.len_utf8(),
                    None => return Err(self.source.expected(self.at, "`.`")),
                },
            }
        }
    }

    /// Reads a fact of short numbers, symbols and unescaped strings, and returns its name.
    /// On anything else it gives up part-way, and the caller starts again with the full grammar.
    #[inline]
    pub fn plain_fact(
        &mut self,
        cells: &mut Vec<Cell<'a>>,
        is_constant: impl Fn(&str) -> bool,
    ) -> Option<&'a str> {
        cells.clear();
        let name = self.plain_symbol()?;
        let mut separator = b'(';
        while self.peek()? == separator {
            self.at += 1;
            self.skip_while(|byte| byte == b' ');
            cells.push(match self.peek()? {
                b'0'..=b'9' => Cell::Integer(self.plain_number()?.into()),
                b'-' => {
                    self.at += 1;
                    Cell::Integer((-self.plain_number()?).into())
                }
                b'"' => Cell::Text(self.plain_string()?),
                _ => Cell::Text(self.plain_symbol().filter(|symbol| !is_constant(symbol))?),
            });
            separator = b',';
        }
        let is_closed = self.source.text.as_bytes()[self.at..].starts_with(b").");
        self.at += 2;
        (is_closed && !cells.is_empty()).then_some(name)
    }

    #[inline]
    fn plain_symbol(&mut self) -> Option<&'a str> {
        let start = self.at;
        self.peek().filter(u8::is_ascii_lowercase)?;
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        self.source.text.get(start..self.at)
    }

    #[inline]
    fn plain_number(&mut self) -> Option<i64> {
        let (start, first) = (self.at, self.peek()?);
        let mut number = 0_i64;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            number = number.wrapping_mul(10).wrapping_add((digit - b'0').into());
            self.at += 1;
        }
        let longest = if first == b'0' { 1 } else { QUICK_DIGITS };
        (1..=longest).contains(&(self.at - start)).then_some(number)
    }

    #[inline]
    fn plain_string(&mut self) -> Option<&'a str> {
        self.at += 1;
        let start = self.at;
        self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
        self.peek().filter(|&byte| byte == b'"')?;
        self.at += 1;
        self.source.text.get(start..self.at - 1)
    }
}
