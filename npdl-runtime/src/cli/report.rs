//! Writes a question's result to standard output in the chosen format.
//!
//! A report is its status, then its answers one by one, then anything that explains them.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use super::options::Format;
use crate::ask::{Derivation, Instance, Origin};
use crate::files::harmless;
use crate::files::write::{self, Sheet};
use crate::program::Fact;
use crate::run::{AnyRun, Solution};
use crate::schema::Schema;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

impl Status {
    fn word(self) -> &'static str {
        ["optimal", "satisfiable", "unsatisfiable", "unknown"][self as usize]
    }

    pub fn exit_code(self) -> u8 {
        [0, 0, 1, 3][self as usize]
    }
}

pub fn joined(values: &[i64]) -> String {
    values.iter().map(i64::to_string).collect::<Vec<_>>().join(", ")
}

/// The query's relations, with their rows or only their sizes.
pub fn sheets(run: &AnyRun<'_>, solution: &Solution, with_rows: bool) -> Vec<Sheet> {
    let sheet = |&(relation, table): &(usize, usize)| {
        let (info, rows) = (&run.plan.schema.relations[relation], solution.tables[table].as_ref()?);
        let pools: Vec<_> =
            info.columns.iter().map(|column| run.rules.pools().pool(column.pool)).collect();
        let mut cells = Vec::new();
        if with_rows {
            cells.reserve_exact(rows.len() * pools.len());
            for row in rows.sorted(pools.iter().map(|pool| pool.ranks()).collect()) {
                cells.extend(pools.iter().zip(row).map(|(pool, id)| pool.show(id)));
            }
        }
        Some(Sheet { info, rows: rows.len(), cells })
    };
    run.plan.queries.iter().filter_map(sheet).collect()
}

/// A row that was asked about, with its derivation if the answer has it.
pub type Reason = (String, Option<Derivation<Fact>>);

pub struct Report {
    out: BufWriter<StdoutLock<'static>>,
    schema: &'static Schema,
    format: Format,
    counts: bool,
    answers: u64,
    is_in_answers: bool,
}

impl Report {
    pub fn new(schema: &'static Schema, format: Format, counts: bool) -> Self {
        let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        Self { out, schema, format, counts, answers: 0, is_in_answers: false }
    }

    pub fn status(
        &mut self,
        status: Status,
        cost: &[i64],
        bound: Option<&[i64]>,
    ) -> io::Result<()> {
        if self.format == Format::Json {
            write!(self.out, r#"{{"status": "{}", "cost": [{}], "#, status.word(), joined(cost))?;
            if let Some(bound) = bound {
                write!(self.out, r#""bound": [{}], "#, joined(bound))?;
            }
            self.is_in_answers = true;
            return write!(self.out, r#""answers": ["#);
        }
        let detail = match (status, bound) {
            (Status::Unknown, _) => ": stopped before an answer was found".to_owned(),
            (_, Some(bound)) => {
                format!(", cost {}, not proved best (bound {})", joined(cost), joined(bound))
            }
            _ if cost.is_empty() => String::new(),
            _ => format!(", cost {}", joined(cost)),
        };
        self.prose(format_args!("{}{detail}", status.word()))
    }

    /// Text for people, which facts carry as comments and JSON leaves out.
    pub fn prose(&mut self, text: impl Display) -> io::Result<()> {
        let prefix = match self.format {
            Format::Json => return Ok(()),
            Format::Facts => "% ",
            Format::Text => "",
        };
        text.to_string()
            .lines()
            .try_for_each(|line| writeln!(self.out, "{prefix}{}", harmless(line)))
    }

    pub fn answer(&mut self, sheets: &[Sheet], is_one_of_many: bool) -> io::Result<()> {
        self.answers += 1;
        if self.format == Format::Json && self.answers > 1 {
            write!(self.out, ", ")?;
        } else if is_one_of_many {
            let number = self.answers;
            self.prose(format_args!("\nanswer {number}"))?;
        }
        self.relations(sheets)?;
        if is_one_of_many { self.out.flush() } else { Ok(()) }
    }

    fn relations(&mut self, sheets: &[Sheet]) -> io::Result<()> {
        match (self.format, self.counts) {
            (Format::Json, false) => write::json(sheets, &mut self.out),
            (Format::Json, true) => self.json_list("{}", sheets, |report, sheet| {
                write::json_string(sheet.info.name, &mut report.out)?;
                write!(report.out, ": {}", sheet.rows)
            }),
            (_, true) => sheets.iter().try_for_each(|sheet| {
                self.prose(format_args!("{}: {}", sheet.info.name, sheet.rows))
            }),
            (Format::Facts, false) => write::facts(sheets, &mut self.out),
            (Format::Text, false) if sheets.is_empty() => Ok(()),
            (Format::Text, false) => {
                writeln!(self.out).and_then(|()| write::tables(self.schema, sheets, &mut self.out))
            }
        }
    }

    /// Starts a JSON member after the answers. False in the other formats.
    fn member(&mut self, name: &str) -> io::Result<bool> {
        self.close_answers()?;
        if self.format == Format::Json {
            write!(self.out, r#", "{name}": "#)?;
        }
        Ok(self.format == Format::Json)
    }

    fn close_answers(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_in_answers) { write!(self.out, "]") } else { Ok(()) }
    }

    pub fn flag(&mut self, name: &str, value: bool) -> io::Result<()> {
        if self.member(name)? { write!(self.out, "{value}") } else { Ok(()) }
    }

    /// Guesses that are no answer.
    pub fn closest(&mut self, sheets: &[Sheet]) -> io::Result<()> {
        self.member("closest")?;
        self.relations(sheets)
    }

    /// `text` says the same for people.
    pub fn conflict(&mut self, instances: &[Instance], text: impl Display) -> io::Result<()> {
        if !self.member("conflict")? {
            return self.prose(format_args!("\n{text}"));
        }
        self.json_list("[]", instances, |report, instance| {
            report.text_member(r#"{"rule": "#, &instance.rule)?;
            report
                .text_member(&format!(r#", "line": {}, "doc": "#, instance.line), &instance.doc)?;
            if !instance.detail.is_empty() {
                report.text_member(r#", "detail": "#, &instance.detail)?;
            }
            write!(report.out, r#", "bindings": "#)?;
            report.json_list("{}", &instance.bindings, |report, (name, value)| {
                write::json_string(name, &mut report.out)?;
                write!(report.out, ": ")?;
                write::json_value(value, &mut report.out)
            })?;
            write!(report.out, "}}")
        })
    }

    pub fn derivations(&mut self, asked: &[Reason]) -> io::Result<()> {
        if !self.member("why")? {
            return asked.iter().try_for_each(|(row, derivation)| match derivation {
                Some(derivation) => self.prose(format_args!("\n{derivation}")),
                None => self.prose(format_args!("\n{row}  is not in the answer")),
            });
        }
        self.json_list("[]", asked, |report, (_, derivation)| {
            let steps = derivation.as_ref().map_or(&[][..], |derivation| &derivation.steps);
            report.json_list("[]", steps, |report, step| {
                report.text_member(r#"{"row": "#, &step.text)?;
                match step.origin {
                    Origin::Input => write!(report.out, r#", "origin": "input""#)?,
                    Origin::Guess => write!(report.out, r#", "origin": "guess""#)?,
                    Origin::Rule { text, line } => report.text_member(
                        &format!(r#", "origin": "rule", "line": {line}, "rule": "#),
                        text,
                    )?,
                }
                write!(report.out, r#", "premises": {:?}}}"#, step.premises)
            })
        })
    }

    fn text_member(&mut self, before: &str, text: &str) -> io::Result<()> {
        write!(self.out, "{before}")?;
        write::json_string(text, &mut self.out)
    }

    fn json_list<T>(
        &mut self,
        brackets: &str,
        items: &[T],
        each: impl Fn(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        let (open, close) = brackets.split_at(1);
        write!(self.out, "{open}")?;
        for (at, item) in items.iter().enumerate() {
            write!(self.out, "{}", if at == 0 { "" } else { ", " })?;
            each(self, item)?;
        }
        write!(self.out, "{close}")
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.close_answers()?;
        if self.format == Format::Json {
            writeln!(self.out, "}}")?;
        }
        self.out.flush()
    }
}
