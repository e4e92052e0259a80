//! Works out, from the top of a table, its header and where its rows begin.
//!
//! A line that could be a row is never passed over in silence: it is a header that names every
//! column, or it gets a warning, or the file is refused as ambiguous.

use super::Shape;
use super::records::{Record, Records, SPACES};
use super::sample::Sample;
use crate::error::Error;
use crate::files::columns::Columns;
use crate::files::loader::Loader;
use crate::files::names::{folded, signature};
use crate::files::source::{Source, quoted};
use crate::text::CellKind;

/// Headings for the two ends of an edge.
const ENDS: [(&str, &str); 7] = [
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("origin", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("start", "end"),
];

/// Other words that head columns far more often than they fill them.
const HEADINGS: [&str; 10] =
    ["id", "name", "label", "key", "value", "weight", "cost", "length", "distance", "count"];

/// What tools write for a number that is missing.
const MISSING: [&str; 7] = ["na", "nan", "null", "none", "nil", "inf", "infinity"];

pub struct Layout {
    /// The offset of the first row.
    pub body: usize,
    /// The cell that holds each column.
    pub places: Vec<usize>,
    /// How many cells a row may have.
    pub width: usize,
}

impl<'a> Sample<'a> {
    pub fn layout(&self, shape: &Shape, loader: &mut Loader) -> Result<Layout, Error> {
        if let Some((index, places)) = &self.header {
            let (above, header) = (&self.records[..*index], &self.records[*index]);
            let is_row = |record: &&Record| {
                record.fields.len() == places.len()
                    && !record.is_empty()
                    && shape.fits(record, loader)
                    && !is_remark(record)
            };
            let mut rows_above = above.iter().filter(is_row);
            let title = rows_above.next().filter(|title| title.fields.len() == 1);
            let has_gap = header.follows_blank_line || above.last().is_some_and(Record::is_empty);
            let is_apart = has_gap && title.is_some() && rows_above.count() == 0;
            if is_apart || !above.iter().any(|record| is_row(&record)) {
                return self.named(*index, places, shape, loader);
            }
            // Souffle writes no headers, so there a late line with the columns' names is a row.
            if !self.start.is_verbatim {
                let message = "this line names the columns, but the lines above it could be rows; \
                    remove them, or put a header on the first line";
                return Err(self.source().error(header.at, message));
            }
        }
        let first = self.end_of_title(shape, loader);
        self.warn_of_title(first, shape, loader);
        let width = shape.kinds.len();
        let body = match self.records.get(first) {
            Some(record) if self.is_foreign_header(record, shape, loader)? => self.after(first),
            Some(record) => {
                self.warn_if_it_may_be_a_header(first, shape, loader);
                record.at
            }
            None => first.checked_sub(1).map_or(self.start.at, |last| self.after(last)),
        };
        Ok(Layout { body, places: (0..width).collect(), width })
    }

    fn named(
        &self,
        index: usize,
        places: &[usize],
        shape: &Shape,
        loader: &mut Loader,
    ) -> Result<Layout, Error> {
        let (source, header) = (self.source(), &self.records[index]);
        let names = header.texts();
        if let Some(place) = Columns::repeated(&names, places) {
            let message = format!("the header has the column {} twice", quoted(names[place]));
            return Err(source.error(header.offset(place), message));
        }
        self.warn_of_title(index, shape, loader);
        if self.start.is_verbatim && shape.fits(header, loader) {
            loader.warn(source, header.at, "this line names the columns, so it is not a row");
        }
        let relation = signature(loader.schema, shape.relation);
        for (_, name) in names.iter().enumerate().filter(|(place, _)| !places.contains(place)) {
            let name = if name.is_empty() { "without a name".into() } else { quoted(name) };
            let message = format!("{relation} has no column {name}, so it is skipped");
            loader.warn_once(source, header.at, message);
        }
        Ok(Layout { body: self.after(index), places: places.to_vec(), width: names.len() })
    }

    /// The first record below the comments and the title of a table whose header is not known.
    fn end_of_title(&self, shape: &Shape, loader: &Loader) -> usize {
        let mut first = 0;
        for (index, record) in self.records.iter().enumerate() {
            if record.follows_blank_line {
                first = index;
            }
            let fits = shape.fits(record, loader);
            if record.looks_like_comment()
                && (!fits || is_remark(record) && !self.start.is_verbatim)
            {
                first = if first == index { index + 1 } else { first };
                continue;
            }
            let is_prose = self.start.separator == SPACES && record.width != shape.kinds.len();
            if fits || !(record.fields.len() == 1 || is_prose) || !is_word(record.text(0)) {
                // A title is set apart by a blank line or by a header.
                let is_header = shape.kinds.len() > 1 && shape.refusals(record, loader).is_some();
                return if is_header { index } else { first };
            }
        }
        first
    }

    fn warn_of_title(&self, end: usize, shape: &Shape, loader: &mut Loader) {
        for record in &self.records[..end] {
            if !record.looks_like_comment() && !record.is_empty() || shape.fits(record, loader) {
                let message = format!("{} is skipped as a title", self.line(record));
                loader.warn(self.source(), record.at, message);
            }
        }
    }

    /// Whether the first record is a header in other words than the program's, in which case the
    /// columns are taken in order. Refuses one that suggests another order, or may be a row.
    fn is_foreign_header(
        &self,
        record: &Record,
        shape: &Shape,
        loader: &mut Loader,
    ) -> Result<bool, Error> {
        let (source, names) = (self.source(), record.texts());
        let words: Vec<_> = names.iter().map(|name| folded(name)).collect();
        let info = &loader.schema.relations[shape.relation];
        let is_common = |word: &String| {
            HEADINGS.contains(&word.as_str())
                || ENDS.iter().any(|(from, to)| word == from || word == to)
                || names.len() == 1 && word.strip_suffix('s') == Some(&folded(info.name))
        };
        let places = shape.columns.find(&names);
        let is_known = |place| places.contains(&Some(place)) || is_common(&words[place]);
        let all_known = (0..names.len()).all(is_known);
        let any_named =
            places.iter().any(Option::is_some) && names.iter().all(|name| is_word(name));
        let refusals = shape.refusals(record, loader).unwrap_or(0);
        let fits = shape.fits(record, loader);
        let is_missing = |word: &String| MISSING.contains(&word.as_str());
        if fits && self.start.is_verbatim
            || !all_known && !any_named && refusals == 0
            || words.iter().any(is_missing)
        {
            return Ok(false);
        }
        let (relation, wanted) = (signature(loader.schema, shape.relation), shape.columns.header());
        let is_moved = places
            .iter()
            .enumerate()
            .any(|(column, place)| place.is_some_and(|place| place != column));
        let place_of = |word: &str| words.iter().position(|other| other == word);
        let is_reversed =
            ENDS.iter().any(|&(from, to)| place_of(to).is_some_and(|to| place_of(from) > Some(to)));
        if names.len() != places.len() || is_moved || is_reversed || fits && !all_known {
            let lacking = places.iter().position(Option::is_none).unwrap_or(0);
            let message = format!(
                "this looks like a header, but it lacks the column `{}` of {relation}; head the table `{wanted}`, in any order",
                shape.columns.heading(lacking)
            );
            return Err(source.error(record.at, message));
        }
        let has_own_names = info.columns.iter().any(|column| column.name.is_some());
        if has_own_names || fits || !all_known && refusals < 2 {
            let line = self.line(record);
            let message =
                format!("{line} is taken as a header, with the columns in the order `{wanted}`");
            loader.warn(source, record.at, message);
        }
        Ok(true)
    }

    /// Where every column takes any text, only a value that comes again shows a line to be a row.
    fn warn_if_it_may_be_a_header(&self, first: usize, shape: &Shape, loader: &mut Loader) {
        let (record, below) = (&self.records[first], &self.records[first + 1..]);
        let names = record.texts();
        let recurs = |name: &&str| {
            below.iter().any(|row| row.fields.iter().any(|field| field.text == *name))
        };
        if shape.kinds.iter().all(|&kind| kind == CellKind::String)
            && !self.start.is_verbatim
            && shape.fits(record, loader)
            && names.iter().all(|name| is_word(name))
            && !names.iter().any(recurs)
        {
            let (line, wanted) = (self.line(record), shape.columns.header());
            let message = format!("{line} is read as a row; a header would be `{wanted}`");
            loader.warn(self.source(), record.at, message);
        }
    }

    fn source(&self) -> Source<'a> {
        self.start.source
    }

    fn line(&self, record: &Record) -> String {
        let rest = &self.source().text[record.at..];
        quoted(rest.split(['\n', '\r']).next().unwrap_or_default())
    }

    /// The offset at which a record ends.
    fn after(&self, index: usize) -> usize {
        let mut reader = Records { at: self.records[index].at, ..self.start };
        let read = reader.read(&mut Record::default());
        debug_assert!(read.is_ok(), "the record was read before");
        reader.at
    }
}

/// Whether the text could be a heading, and not a number or a gap.
pub fn is_word(text: &str) -> bool {
    text.trim_start().starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// Whether the record is a comment like `# Exported today`, and not a value like `#ff0000`.
fn is_remark(record: &Record) -> bool {
    record.looks_like_comment() && record.text(0)[1..].starts_with(' ')
}
