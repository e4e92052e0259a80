//! Reads a JSON object from names to rows and values, or one relation's array of rows.

mod tokens;

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use self::tokens::{Scalar, Tokens};
use super::cells::{exact_integer, typed};
use super::columns::Columns;
use super::limits;
use super::loader::Loader;
use super::names::signature;
use super::source::{Source, quoted};
use crate::error::Error;
use crate::text::{Cell, CellKind};

struct Reader<'a, 'l, 't> {
    source: Source<'a>,
    tokens: Tokens<'a>,
    loader: &'l mut Loader<'t>,
    /// The values of the current row, in the order of the columns.
    row: Vec<Scalar<'a>>,
    /// The keys of the latest row that was an object, and the key of each column.
    keys: Vec<Cow<'a, str>>,
    places: Vec<usize>,
}

/// Whether the text is an array, which holds the rows of a single relation.
pub fn is_array(text: &str) -> bool {
    text.trim_ascii_start().starts_with('[')
}

/// Reads an array as the rows of `relation`, or without one, an object.
pub fn read(source: Source, relation: Option<usize>, loader: &mut Loader) -> Result<(), Error> {
    let (tokens, row, keys, places) = (Tokens { source, at: 0 }, vec![], vec![], vec![]);
    let mut reader = Reader { source, tokens, loader, row, keys, places };
    match relation {
        Some(relation) => reader.rows(relation)?,
        None if reader.is_result() => reader.object(Reader::result_entry)?,
        None => reader.object(Reader::entry)?,
    }
    match reader.tokens.peek() {
        Some(_) => Err(source.expected(reader.tokens.at, "the end of the file")),
        None => Ok(()),
    }
}

impl<'a> Reader<'a, '_, '_> {
    fn items(
        &mut self,
        closing: u8,
        mut item: impl FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut is_first = true;
        while self.tokens.next_item(is_first, closing)? {
            self.loader.step()?;
            item(self)?;
            is_first = false;
        }
        Ok(())
    }

    fn object(&mut self, entry: fn(&mut Self, &Scalar) -> Result<(), Error>) -> Result<(), Error> {
        if self.tokens.peek() != Some(b'{') {
            let wanted = r#"an object such as `{"edge": [[1, 2]]}`"#;
            return Err(self.source.expected(self.tokens.at, wanted));
        }
        let mut seen = FxHashSet::default();
        self.items(b'}', |reader| {
            let key = reader.tokens.key()?;
            if !seen.insert(key.text.clone()) {
                return Err(reader.given_twice(&key));
            }
            entry(reader, &key)
        })
    }

    fn given_twice(&self, key: &Scalar) -> Error {
        self.source.error(key.at, format!("the key {} is given twice", quoted(&key.text)))
    }

    /// Whether this is what the command line prints: a `status`, a `cost` and `answers`.
    fn is_result(&self) -> bool {
        let mut tokens = self.tokens;
        if tokens.peek() != Some(b'{') || self.loader.find_relation("answers").is_some() {
            return false;
        }
        let mut is_first = true;
        while tokens.next_item(is_first, b'}').unwrap_or(false) {
            match tokens.key().as_ref().map(|key| &*key.text) {
                Ok("answers") => return tokens.peek() == Some(b'['),
                Ok("status" | "cost") if tokens.skip_value().is_ok() => is_first = false,
                _ => break,
            }
        }
        false
    }

    fn result_entry(&mut self, key: &Scalar) -> Result<(), Error> {
        if key.text != "answers" || self.tokens.peek() != Some(b'[') {
            return self.tokens.skip_value();
        }
        let mut answers = 0;
        self.items(b']', |reader| {
            answers += 1;
            reader.object(Self::entry)
        })?;
        if answers == 1 {
            return Ok(());
        }
        Err(self.source.error(key.at, format!("only one answer can be loaded, not {answers}")))
    }

    fn entry(&mut self, key: &Scalar) -> Result<(), Error> {
        if let Some(param) = self.loader.find_param(&key.text) {
            let value = self.tokens.scalar()?;
            // The target does not tell a parameter's kind, so `5.0` is tried as written, then as 5.
            let written =
                self.loader.set_param(self.source, value.at, param, Cell::Text(&value.text));
            return match (written, cell(CellKind::Integer, &value)) {
                (Err(_), whole @ Cell::Integer(_)) => {
                    self.loader.set_param(self.source, value.at, param, whole)
                }
                (written, _) => written,
            };
        }
        match self.loader.relation(self.source, key.at, &key.text)? {
            Some(relation) => self.rows(relation),
            None => self.tokens.skip_value(),
        }
    }

    fn rows(&mut self, relation: usize) -> Result<(), Error> {
        let (source, width) = (self.source, self.loader.width(relation));
        match self.tokens.peek() {
            Some(b'[') => {}
            Some(b't' | b'f') if width == 0 => {
                let truth = self.tokens.scalar()?;
                let holds = truth.text == "true";
                return if holds {
                    self.loader.add_row(source, relation, &[], |_| truth.at)
                } else {
                    Ok(())
                };
            }
            _ => return Err(source.expected(self.tokens.at, "an array of rows")),
        }
        let kinds: Vec<_> =
            (0..width).map(|column| self.loader.target.kind(relation, column)).collect();
        self.keys.clear();
        self.items(b']', |reader| {
            reader.row.clear();
            let (first, at) = (reader.tokens.peek(), reader.tokens.at);
            match first {
                Some(b'[') => reader.items(b']', Self::value)?,
                Some(b'{') => reader.object_row(relation)?,
                _ => reader.value()?,
            }
            let row = &reader.row;
            if row.len() != width {
                return Err(source.error(at, reader.loader.wrong_width(relation, row.len())));
            }
            let mut cells: SmallVec<[Cell; 8]> = SmallVec::new();
            cells.extend(kinds.iter().zip(row).map(|(&kind, value)| cell(kind, value)));
            reader.loader.add_row(source, relation, &cells, |column| row[column].at)
        })
    }

    fn value(&mut self) -> Result<(), Error> {
        self.check_length(self.row.len())?;
        self.row.push(self.tokens.scalar()?);
        Ok(())
    }

    fn check_length(&self, length: usize) -> Result<(), Error> {
        if length < limits::ROW_CELLS {
            return Ok(());
        }
        Err(self.source.error(self.tokens.at, format!("a row may have {length} values")))
    }

    fn object_row(&mut self, relation: usize) -> Result<(), Error> {
        let at = self.tokens.at;
        let mut entries: SmallVec<[(Scalar<'a>, Tokens<'a>); 8]> = SmallVec::new();
        self.items(b'}', |reader| {
            reader.check_length(entries.len())?;
            entries.push((reader.tokens.key()?, reader.tokens));
            reader.tokens.skip_value()
        })?;
        if entries.is_empty() || !entries.iter().map(|(key, _)| &key.text).eq(&self.keys) {
            self.match_keys(at, relation, &entries)?;
        }
        for &place in &self.places {
            self.row.push(entries[place].1.scalar()?);
        }
        Ok(())
    }

    fn match_keys(
        &mut self,
        at: usize,
        relation: usize,
        entries: &[(Scalar<'a>, Tokens)],
    ) -> Result<(), Error> {
        let (source, schema) = (self.source, self.loader.schema);
        let names: Vec<_> = entries.iter().map(|(key, _)| &*key.text).collect();
        let (columns, relation) = (Columns::new(schema, relation), signature(schema, relation));
        let found = columns.find(&names);
        if let Some(lacking) = found.iter().position(Option::is_none) {
            let key = columns.heading(lacking);
            let message =
                format!("this row lacks the key `{key}` of {relation}; a row may also be an array");
            return Err(source.error(at, message));
        }
        self.places = found.into_iter().flatten().collect();
        if let Some(place) = Columns::repeated(&names, &self.places) {
            return Err(self.given_twice(&entries[place].0));
        }
        for place in (0..names.len()).filter(|place| !self.places.contains(place)) {
            let message =
                format!("{relation} has no column {}, so it is skipped", quoted(names[place]));
            self.loader.warn_once(source, entries[place].0.at, message);
        }
        self.keys = entries.iter().map(|(key, _)| key.text.clone()).collect();
        Ok(())
    }
}

/// A JSON number means the same everywhere, so unlike text in a table, `1.000` is one.
#[inline]
fn cell<'v>(kind: CellKind, value: &'v Scalar) -> Cell<'v> {
    match typed(kind, &value.text) {
        Cell::Text(text) if value.is_number && kind == CellKind::Integer => {
            exact_integer(text).map_or(Cell::Text(text), Cell::Integer)
        }
        other => other,
    }
}
