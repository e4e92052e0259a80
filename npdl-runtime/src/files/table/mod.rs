//! Reads one relation from CSV, TSV, Souffle's facts or columns of plain text.

mod layout;
mod records;
mod sample;

use smallvec::SmallVec;

use self::layout::{Layout, is_word};
use self::records::{Record, Records, SPACES};
use self::sample::Sample;
use super::cells::typed;
use super::columns::Columns;
use super::formula_guard::unguarded;
use super::loader::Loader;
use super::names::folded;
use super::source::{Source, counted, lines, quoted};
use crate::error::Error;
use crate::text::{Cell, CellKind};

/// The row of a relation without columns, as Souffle writes it.
pub const EMPTY_ROW: &str = "()";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Commas,
    Tabs,
    Souffle,
}

/// What the rows of a relation must be like.
struct Shape {
    relation: usize,
    kinds: Vec<CellKind>,
    columns: Columns,
}

impl Shape {
    fn accepts(&self, record: &Record, column: usize, loader: &Loader) -> bool {
        let cell = typed(self.kinds[column], unguarded(record.text(column)));
        loader.target.accepts(self.relation, column, cell)
    }

    /// Whether the record would load as a row, with its cells in order.
    fn fits(&self, record: &Record, loader: &Loader) -> bool {
        (record.fields.len()..=record.width).contains(&self.kinds.len())
            && (0..self.kinds.len()).all(|column| self.accepts(record, column, loader))
    }

    /// If the record is all words and no typed column takes its own, how many such columns there are.
    fn refusals(&self, record: &Record, loader: &Loader) -> Option<usize> {
        let typed =
            || (0..self.kinds.len()).filter(|&column| self.kinds[column] != CellKind::String);
        let is_header = record.fields.len() >= self.kinds.len()
            && record.fields.iter().all(|field| is_word(&field.text))
            && !typed().any(|column| self.accepts(record, column, loader));
        Some(typed().count()).filter(|&count| is_header && count > 0)
    }
}

pub fn read(
    source: Source,
    dialect: Dialect,
    relation: usize,
    loader: &mut Loader,
) -> Result<(), Error> {
    // A type that takes any text tells a header from a row no better than `String` does.
    let takes_prose = |column| loader.target.accepts(relation, column, Cell::Text("Any_text"));
    let kind = |column| match loader.target.kind(relation, column) {
        CellKind::Parsed if takes_prose(column) => CellKind::String,
        kind => kind,
    };
    let kinds: Vec<_> = (0..loader.width(relation)).map(kind).collect();
    if kinds.is_empty() {
        return read_truth(source, relation, loader);
    }
    let shape = Shape { relation, kinds, columns: Columns::new(loader.schema, relation) };
    let declared = declared_separator(source.text);
    let separators = match (&declared, dialect) {
        (Some((separator, _)), _) => std::slice::from_ref(separator),
        (None, Dialect::Commas) => b",;\t| ",
        (None, Dialect::Souffle) if shape.kinds == [CellKind::String] => b"\t",
        (None, _) => b"\t,;| ",
    };
    let at = declared.map_or(0, |(_, end)| end);
    let start = Records { source, at, separator: b'\t', is_verbatim: dialect == Dialect::Souffle };
    let sample = Sample::best(start, separators, &shape, loader)?;
    let layout = sample.layout(&shape, loader)?;
    read_rows(Records { at: layout.body, ..sample.start }, &layout, &shape, loader)
}

/// The separator that a first line such as `sep=;` gives, and where that line's text ends.
fn declared_separator(text: &str) -> Option<(u8, usize)> {
    let (_, line) = lines(text).next()?;
    let (key, value) = line.trim_matches('"').split_once('=')?;
    let (&separator, padding) = value.as_bytes().split_first()?;
    let is_padded = padding.iter().all(|&byte| byte == separator || byte == b' ');
    let can_separate = separator.is_ascii() && separator != b'"';
    (key.eq_ignore_ascii_case("sep") && is_padded && can_separate)
        .then_some((separator, line.len()))
}

fn read_rows(
    mut records: Records,
    layout: &Layout,
    shape: &Shape,
    loader: &mut Loader,
) -> Result<(), Error> {
    let source = records.source;
    let first_is_text = (layout.places.iter().zip(&shape.kinds))
        .all(|(&place, &kind)| place > 0 || matches!(kind, CellKind::String | CellKind::Parsed));
    // Cells that are skipped may be left off the end, unless spaces leave it unclear which they are.
    let needed = layout.places.iter().max().map_or(0, |last| last + 1);
    let needed = if records.separator == SPACES { layout.width } else { needed };
    let mut has_gaps = false;
    let mut record = Record::default();
    while records.read(&mut record)? {
        let is_empty = record.is_empty() && !shape.fits(&record, loader);
        if is_empty || !first_is_text && record.looks_like_comment() {
            loader.step()?;
            continue;
        }
        let surplus = record.fields.iter().skip(layout.width).find(|field| !field.text.is_empty());
        if record.width < needed || surplus.is_some() {
            let at = surplus.map_or(record.at, |field| field.at);
            return Err(source.error(at, wrong_width(&record, layout, shape, loader)));
        }
        let mut cells: SmallVec<[Cell; 8]> = SmallVec::new();
        for (&place, &kind) in layout.places.iter().zip(&shape.kinds) {
            let text = record.text(place);
            let is_gap =
                text.is_empty() && record.fields.get(place).is_none_or(|field| !field.is_quoted);
            if is_gap && kind == CellKind::String && !records.is_verbatim && !has_gaps {
                has_gaps = true;
                loader.warn(source, record.at, "an empty cell is read as the empty string");
            }
            cells.push(typed(kind, if records.is_verbatim { text } else { unguarded(text) }));
        }
        loader.add_row(source, shape.relation, &cells, |column| {
            record.offset(layout.places[column])
        })?;
    }
    Ok(())
}

fn wrong_width(record: &Record, layout: &Layout, shape: &Shape, loader: &Loader) -> String {
    let is_long = record.fields.len() > layout.width;
    let found = if is_long { record.fields.len() } else { record.width };
    let message = if layout.width == shape.kinds.len() {
        loader.wrong_width(shape.relation, found)
    } else {
        format!(
            "the header has {} columns, but this row has {}",
            layout.width,
            counted(found, "value")
        )
    };
    if is_long {
        message + "; text that holds the separator goes in double quotes"
    } else {
        message
    }
}

/// A relation without columns holds if its table has a row.
fn read_truth(source: Source, relation: usize, loader: &mut Loader) -> Result<(), Error> {
    let name = loader.schema.relations[relation].name;
    let words = lines(source.text).map(|(at, line)| (at, line.trim().trim_matches('"')));
    for (index, (at, word)) in words.filter(|(_, word)| !word.is_empty()).enumerate() {
        match typed(CellKind::Bool, word) {
            _ if index == 0 && folded(word) == folded(name) => {}
            Cell::Text(EMPTY_ROW | "true") => loader.add_row(source, relation, &[], |_| at)?,
            Cell::Text("false") => {}
            _ => {
                let word = quoted(word);
                let message = format!("`{name}` has no columns, so its row is `()`, not {word}");
                return Err(source.error(at, message));
            }
        }
    }
    Ok(())
}
