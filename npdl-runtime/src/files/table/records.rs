//! Splits delimited text into records.
//!
//! The `csv` crate does not tell where a cell is or whether it was quoted, and accepts an unclosed
//! quote. Messages, trimming and empty strings depend on all three.

use std::borrow::Cow;

use crate::error::Error;
use crate::files::limits;
use crate::files::source::Source;

/// As a separator, a space stands for any run of spaces and tabs.
pub const SPACES: u8 = b' ';

#[derive(Clone)]
pub struct Field<'a> {
    pub text: Cow<'a, str>,
    pub at: usize,
    pub is_quoted: bool,
}

/// A line of cells, of which the last is not blank.
#[derive(Clone, Default)]
pub struct Record<'a> {
    pub at: usize,
    pub fields: Vec<Field<'a>>,
    /// The number of cells with the blank ones at the end.
    pub width: usize,
    pub follows_blank_line: bool,
}

#[derive(Clone, Copy)]
pub struct Records<'a> {
    pub source: Source<'a>,
    pub at: usize,
    pub separator: u8,
    /// Souffle's dialect, in which quotes and padding are part of a value.
    pub is_verbatim: bool,
}

impl Field<'_> {
    pub fn is_blank(&self) -> bool {
        !self.is_quoted && self.text.trim_start().is_empty()
    }
}

impl Record<'_> {
    /// The text of a cell, which is empty past the last.
    pub fn text(&self, field: usize) -> &str {
        self.fields.get(field).map_or("", |field| &field.text)
    }

    pub fn texts(&self) -> Vec<&str> {
        self.fields.iter().map(|field| &*field.text).collect()
    }

    pub fn offset(&self, field: usize) -> usize {
        self.fields.get(field).map_or(self.at, |field| field.at)
    }

    /// `#N/A`, `#DIV/0!` and `####` before other cells are a spreadsheet's faults, not comments.
    pub fn looks_like_comment(&self) -> bool {
        let Some(rest) = self.text(0).strip_prefix(['#', '%']) else { return false };
        let is_fault = rest.contains(char::is_alphanumeric)
            && !rest.contains(|next: char| next.is_lowercase() || next == ' ')
            || self.fields.len() > 1
                && rest.starts_with("##")
                && rest.bytes().all(|byte| byte == b'#');
        !self.fields[0].is_quoted && !is_fault
    }

    /// Whether every cell is empty, as in an empty row that was saved with quotes.
    pub fn is_empty(&self) -> bool {
        self.fields.iter().all(|field| field.text.is_empty())
    }
}

impl<'a> Records<'a> {
    /// Reads the next record that is not blank, and tells whether there was one.
    pub fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Error> {
        record.follows_blank_line = false;
        while self.peek().is_some() {
            self.line(record)?;
            record.width = record.fields.len();
            while record.fields.pop_if(|field| field.is_blank()).is_some() {}
            if !record.fields.is_empty() {
                return Ok(true);
            }
            record.follows_blank_line = true;
        }
        Ok(false)
    }

    fn line(&mut self, record: &mut Record<'a>) -> Result<(), Error> {
        record.at = self.at;
        record.fields.clear();
        loop {
            if record.fields.len() == limits::ROW_CELLS {
                let message = format!("a row may have {} cells", limits::ROW_CELLS);
                return Err(self.source.error(self.at, message));
            }
            record.fields.push(self.field()?);
            let Some(end) = self.peek() else { break };
            self.at += 1;
            if end == b'\r' && self.peek() == Some(b'\n') {
                self.at += 1;
            }
            if end == b'\r' || end == b'\n' {
                break;
            }
        }
        if self.separator == SPACES {
            record.fields.pop_if(|field| field.is_blank());
        }
        Ok(())
    }

    #[inline]
    fn field(&mut self) -> Result<Field<'a>, Error> {
        if !self.is_verbatim {
            self.skip_padding();
            if self.peek() == Some(b'"') {
                return self.quoted_field();
            }
        }
        let at = self.at;
        while !self.is_at_end_of_field() {
            self.at += 1;
        }
        let text = &self.source.text[at..self.at];
        let text = if self.is_verbatim { text } else { text.trim() };
        Ok(Field { text: text.into(), at, is_quoted: false })
    }

    fn quoted_field(&mut self) -> Result<Field<'a>, Error> {
        let (at, all) = (self.at, self.source.text);
        let mut has_quotes = false;
        loop {
            let Some(length) = all[self.at + 1..].find('"') else {
                return Err(self.source.error(at, "this quote is never closed"));
            };
            self.at += length + 2;
            if self.peek() != Some(b'"') {
                break;
            }
            has_quotes = true;
        }
        let inner = &all[at + 1..self.at - 1];
        if self.separator != SPACES {
            self.skip_padding();
        }
        if !self.is_at_end_of_field() {
            let message =
                "text follows the closing quote of this cell; a quote inside is written twice";
            return Err(self.source.error(at, message));
        }
        let text = if has_quotes { inner.replace("\"\"", "\"").into() } else { inner.into() };
        Ok(Field { text, at, is_quoted: true })
    }

    #[inline]
    fn skip_padding(&mut self) {
        while self.peek() == Some(b' ') || self.peek() == Some(b'\t') && self.separator != b'\t' {
            self.at += 1;
        }
    }

    #[inline]
    fn is_at_end_of_field(&self) -> bool {
        match self.peek() {
            None | Some(b'\n' | b'\r') => true,
            Some(b'\t') if self.separator == SPACES => true,
            Some(byte) => byte == self.separator,
        }
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.source.text.as_bytes().get(self.at).copied()
    }
}
