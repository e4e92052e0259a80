//! Chooses a table's separator by trying each on its first lines.

use super::Shape;
use super::records::{Record, Records, SPACES};
use crate::error::Error;
use crate::files::loader::Loader;

/// How many lines are searched for a header, apart from comments.
const SAMPLE_RECORDS: usize = 30;
const SAMPLE_COMMENTS: usize = 1000;

/// The first records of a table under one separator.
pub struct Sample<'a> {
    pub start: Records<'a>,
    pub records: Vec<Record<'a>>,
    /// The first record that names every column, with the cell of each.
    pub header: Option<(usize, Vec<usize>)>,
}

impl<'a> Sample<'a> {
    /// Samples the table under the separator that fits best. Earlier ones are preferred.
    pub fn best(
        start: Records<'a>,
        separators: &[u8],
        shape: &Shape,
        loader: &Loader,
    ) -> Result<Self, Error> {
        let mut samples = Vec::new();
        for &separator in separators {
            // A lone column's text may well hold spaces.
            if separator == SPACES && shape.kinds.len() == 1 && separators.len() > 1 {
                continue;
            }
            let is_verbatim = start.is_verbatim && separator == b'\t';
            let sample = Self::new(Records { separator, is_verbatim, ..start }, shape);
            if matches!(sample.header, Some((0, _))) {
                return Ok(sample);
            }

            let fitting =
                sample.records.iter().filter(|row| row.width > 1 && shape.fits(row, loader));
            let score = (sample.header.is_some(), fitting.count());
            // Where no row fits, the separator that comes closest gives the most telling error.
            // Commas also stand within numbers, so semicolons win a tie.
            let last = sample.records.last().filter(|last| last.width > 1 && shape.kinds.len() > 1);
            let closeness = last.map(|last| {
                (0..shape.kinds.len()).filter(|&column| shape.accepts(last, column, loader)).count()
            });
            let is_wanted = samples.iter().all(|&(score, _, _)| score == (false, 0));
            if separator != SPACES || is_wanted {
                samples.push((score, closeness.map(|cells| (cells, separator == b';')), sample));
            }
        }
        samples.sort_by_key(|&(score, closeness, _)| std::cmp::Reverse((score, closeness)));
        if let [((false, rows @ 1..), _, first), ((_, as_many), _, second), ..] = &samples[..]
            && rows == as_many
            && first.start.separator != b'\t'
        {
            let [one, other] = [first, second].map(|sample| char::from(sample.start.separator));
            let message = format!(
                "either {one:?} or {other:?} could separate the cells; add a header, or a first line such as `sep={one}`"
            );
            return Err(start.source.error(first.records[0].at, message));
        }
        Ok(samples.swap_remove(0).2)
    }

    fn new(start: Records<'a>, shape: &Shape) -> Self {
        let (mut reader, mut record) = (start, Record::default());
        let mut sample = Self { start, records: Vec::new(), header: None };
        let mut others = 0;
        // A fault is reported when the rows are read, under the separator that was chosen.
        while others < SAMPLE_RECORDS && reader.read(&mut record).unwrap_or(false) {
            let is_comment = record.looks_like_comment() && sample.records.len() < SAMPLE_COMMENTS;
            others += usize::from(!is_comment);
            let mut record = record.clone();
            if start.separator == SPACES
                && record.fields.len() > 1
                && matches!(record.text(0), "#" | "%")
            {
                let mark = record.fields.remove(0);
                record.fields[0].text = format!("{} {}", mark.text, record.text(0)).into();
                record.width -= 1;
            }
            // A title or a comment may say the same as the header just below it.
            let is_below_title = |&(index, _): &(usize, _)| {
                index + 1 == sample.records.len()
                    && (record.follows_blank_line || sample.records[index].looks_like_comment())
            };
            if sample.header.as_ref().is_none_or(is_below_title) {
                let places: Option<Vec<_>> =
                    shape.columns.find(&record.texts()).into_iter().collect();
                // A remark may well mention the columns among other words.
                let is_prose = is_comment && start.separator == SPACES;
                let places = places.filter(|places| !is_prose || places.len() == record.width);
                sample.header =
                    places.map(|places| (sample.records.len(), places)).or(sample.header);
            }
            sample.records.push(record);
        }
        sample
    }
}
