//! Steps through JSON text without building a tree.
//!
//! `serde_json` decodes the escapes. Its own reader would round integers past 64 bits, and could
//! not say where a value stands that its column refuses.

use std::borrow::Cow;

use crate::error::Error;
use crate::files::limits;
use crate::files::source::{Source, quoted};

#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    pub source: Source<'a>,
    pub at: usize,
}

pub struct Scalar<'a> {
    pub at: usize,
    pub text: Cow<'a, str>,
    pub is_number: bool,
}

impl<'a> Tokens<'a> {
    /// The next byte that is not white space.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        let rest = self.source.text.as_bytes()[self.at..].trim_ascii_start();
        self.at = self.source.text.len() - rest.len();
        rest.first().copied()
    }

    /// Moves to the next item of an array or object, and tells whether there is one.
    /// For the first item, the opening bracket must come next.
    #[inline]
    pub fn next_item(&mut self, is_first: bool, closing: u8) -> Result<bool, Error> {
        self.at += usize::from(is_first);
        let next = self.peek();
        if next == Some(closing) {
            self.at += 1;
            return Ok(false);
        }
        if !is_first {
            if next != Some(b',') {
                let wanted = format!("`,` or `{}`", char::from(closing));
                return Err(self.source.expected(self.at, &wanted));
            }
            let comma = self.at;
            self.at += 1;
            if self.peek() == Some(closing) {
                return Err(self.source.error(comma, "JSON allows no comma after the last item"));
            }
        }
        Ok(true)
    }

    /// An object's key, with its colon.
    pub fn key(&mut self) -> Result<Scalar<'a>, Error> {
        if self.peek() != Some(b'"') {
            return Err(self.source.expected(self.at, "a name in double quotes"));
        }
        let key = self.scalar()?;
        if self.peek() != Some(b':') {
            return Err(self.source.expected(self.at, "`:`"));
        }
        self.at += 1;
        Ok(key)
    }

    /// A string, a number, `true` or `false`.
    #[inline]
    pub fn scalar(&mut self) -> Result<Scalar<'a>, Error> {
        let first = self.peek();
        let at = self.at;
        if first == Some(b'"') {
            return Ok(Scalar { at, text: self.string()?, is_number: false });
        }
        let rest = &self.source.text[at..];
        let is_inside =
            |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'+' | b'.');
        let text = &rest[..rest.bytes().take_while(is_inside).count()];
        let is_number = is_number(text);
        if !is_number && text != "true" && text != "false" {
            let wanted = "a number, a string, `true` or `false`";
            return Err(match text {
                "" => self.source.expected(at, wanted),
                _ => self.source.error(at, format!("expected {wanted}, found {}", quoted(text))),
            });
        }
        self.at += text.len();
        Ok(Scalar { at, text: text.into(), is_number })
    }

    fn string(&mut self) -> Result<Cow<'a, str>, Error> {
        let (start, all) = (self.at, self.source.text);
        let mut has_escapes = false;
        let mut end = start + 1;
        loop {
            match all.as_bytes().get(end) {
                Some(b'"') => break,
                Some(b'\\') => (end, has_escapes) = (end + 2, true),
                None | Some(b'\n' | b'\r') => {
                    return Err(self.source.error(start, "this string is not closed on its line"));
                }
                Some(_) => end += 1,
            }
        }
        self.at = end + 1;
        if !has_escapes {
            return Ok(all[start + 1..end].into());
        }
        let refuse = |_| {
            self.source.error(
                start,
                "this string has an escape or a control character that JSON does not allow",
            )
        };
        serde_json::from_str::<String>(&all[start..=end]).map(Cow::Owned).map_err(refuse)
    }

    /// Passes any value, checking that it is well formed.
    pub fn skip_value(&mut self) -> Result<(), Error> {
        let mut closers = Vec::new();
        loop {
            let first = self.peek();
            let mut is_first = true;
            match first {
                Some(b'[' | b'{') if closers.len() == limits::NESTING => {
                    let message = format!("this value nests more than {} deep", limits::NESTING);
                    return Err(self.source.error(self.at, message));
                }
                Some(b'[') => closers.push(b']'),
                Some(b'{') => closers.push(b'}'),
                _ if self.source.text[self.at..].starts_with("null") => {
                    (self.at, is_first) = (self.at + "null".len(), false);
                }
                _ => is_first = self.scalar().map(|_| false)?,
            }
            loop {
                let Some(&closing) = closers.last() else { return Ok(()) };
                if self.next_item(is_first, closing)? {
                    break;
                }
                closers.pop();
                is_first = false;
            }
            if closers.last() == Some(&b'}') {
                self.key()?;
            }
        }
    }
}

#[inline]
fn is_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.starts_with(|first: char| first.is_ascii_digit())
        && (digits.bytes().all(|byte| byte.is_ascii_digit()) || digits.parse::<f64>().is_ok())
}
