//! A file's text, and messages that point into it.

use std::fmt::Display;

use crate::error::{Error, ErrorKind};

/// How many characters of a value or a line a message quotes.
const QUOTED_CHARS: usize = 60;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Source<'_> {
    /// An error at a byte offset, with the text around it.
    #[cold]
    pub fn error(&self, at: usize, message: impl Display) -> Error {
        let (before, after) = self.text.split_at(at);
        let before = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let after = after.split(['\n', '\r']).next().unwrap_or_default();
        let column = before.chars().count() + 1;
        let mut text = format!("{}:{column}: {message}", self.place(at));
        if !(before.trim().is_empty() && after.trim().is_empty()) {
            let (cut, before) = match before.char_indices().nth_back(QUOTED_CHARS) {
                Some((start, _)) => ("...", &before[start..]),
                None => ("", before),
            };
            text += &format!("\n  | {cut}{}{}", harmless(before), shortened(after));
        }
        Error::new(ErrorKind::File, text)
    }

    /// The file and line of a byte offset.
    pub fn place(&self, at: usize) -> String {
        let bytes = self.text.as_bytes();
        let ends_line = |&index: &usize| match bytes[index] {
            b'\n' => true,
            b'\r' => bytes.get(index + 1) != Some(&b'\n'),
            _ => false,
        };
        format!("{}:{}", harmless(self.name), (0..at).filter(ends_line).count() + 1)
    }

    /// An error that names what should stand at the offset, and what does.
    #[cold]
    pub fn expected(&self, at: usize, wanted: &str) -> Error {
        let rest = &self.text[at..];
        let word = rest.split(|next: char| !next.is_alphanumeric()).next().unwrap_or_default();
        let found = match rest.chars().next() {
            None => "the end of the file".into(),
            Some('\n' | '\r') => "the end of the line".into(),
            Some(first) => quoted(&rest[..word.len().max(first.len_utf8())]),
        };
        self.error(at, format!("expected {wanted}, found {found}"))
    }
}

/// An error about a file as a whole.
pub fn file_error(name: impl Display, message: impl Display) -> Error {
    Error::new(ErrorKind::File, format!("{}: {message}", harmless(&name.to_string())))
}

/// The start of a user's text, in backticks and safe to print.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// A count with its noun.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARS) {
        Some((end, _)) => harmless(&text[..end]) + "...",
        None => harmless(text),
    }
}

/// Escapes the characters that would steer a terminal or reorder a line.
pub fn harmless(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for next in text.chars() {
        if next.is_control() || matches!(next, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            safe.extend(next.escape_default());
        } else {
            safe.push(next);
        }
    }
    safe
}

/// The lines of a text with their offsets, whichever way they end. CR LF adds an empty one.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    text.split(['\n', '\r']).map(move |line| {
        let start = next;
        next += line.len() + 1;
        (start, line)
    })
}
