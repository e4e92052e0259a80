//! What all readers share: the target, the warnings, the limits and the stop signal.

use std::fmt::Display;

use rustc_hash::FxHashSet;

use super::limits;
use super::names::{self, nearest, signature};
use super::source::{Source, counted, harmless, quoted};
use crate::control::Control;
use crate::error::{Error, ErrorKind};
use crate::schema::{Role, Schema};
use crate::text::{Cell, CellKind, Target};

/// How many steps pass between two looks at the clock.
const STEPS_PER_POLL: u32 = 4096;

pub struct Loader<'a> {
    pub target: &'a mut dyn Target,
    pub schema: &'static Schema,
    pub control: &'a Control,
    steps: u32,
    /// The values that ranges, pools and node counts have stood for so far.
    pub generated: u64,
    warnings: Vec<String>,
    warned: FxHashSet<String>,
}

impl<'a> Loader<'a> {
    pub fn new(target: &'a mut dyn Target, control: &'a Control) -> Self {
        let (schema, warned) = (target.schema(), FxHashSet::default());
        Self { target, schema, control, steps: 0, generated: 0, warnings: Vec::new(), warned }
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings
    }

    /// Counts a small piece of work, and now and then checks for a stop.
    #[inline]
    pub fn step(&mut self) -> Result<(), Error> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STEPS_PER_POLL) { poll(self.control) } else { Ok(()) }
    }

    /// Counts values that the file stands for without spelling them out.
    pub fn generate(&mut self, source: Source, at: usize, values: u64) -> Result<(), Error> {
        self.generated = self.generated.saturating_add(values);
        if self.generated <= limits::GENERATED_VALUES {
            return Ok(());
        }
        let message = format!(
            "this passes the limit of {} values for all ranges, pools and node counts together",
            limits::GENERATED_VALUES
        );
        Err(source.error(at, message))
    }

    pub fn warn(&mut self, source: Source, at: usize, message: impl Display) {
        self.push_warning(|| format!("{}: {message}", source.place(at)));
    }

    pub fn warn_of_file(&mut self, name: &str, message: impl Display) {
        self.push_warning(|| format!("{}: {message}", harmless(name)));
    }

    /// Warns unless this load has given the same message before.
    pub fn warn_once(&mut self, source: Source, at: usize, message: String) {
        if self.warnings.len() <= limits::WARNINGS && self.warned.insert(message.clone()) {
            self.warn(source, at, message);
        }
    }

    // Finding a line number takes a pass over the file, so only listed warnings are written out.
    fn push_warning(&mut self, warning: impl FnOnce() -> String) {
        if self.warnings.len() < limits::WARNINGS {
            self.warnings.push(warning());
        } else if self.warnings.len() == limits::WARNINGS {
            self.warnings.push("further warnings are left out".into());
        }
    }

    pub fn find_relation(&self, name: &str) -> Option<usize> {
        self.schema.relations.iter().position(|info| info.name == name && info.role != Role::Hidden)
    }

    /// The program's spelling of a file's name, which may differ in case and punctuation.
    pub fn spelling<'n>(&self, name: &'n str) -> &'n str {
        let relations = self.schema.relations;
        let found = names::position(name, relations.iter().map(|info| info.name));
        found.map_or(name, |relation| relations[relation].name)
    }

    pub fn is_like_a_relation(&self, name: &str) -> bool {
        self.find_relation(self.spelling(name)).is_some_and(|relation| self.target.takes(relation))
    }

    pub fn find_param(&self, name: &str) -> Option<usize> {
        self.schema.params.iter().position(|info| info.name == name)
    }

    /// The relation of this name if the target takes it. Otherwise warns that its rows are skipped.
    pub fn relation(
        &mut self,
        source: Source,
        at: usize,
        name: &str,
    ) -> Result<Option<usize>, Error> {
        let found = self.find_relation(name);
        let Some(relation) = found.filter(|&relation| self.target.takes(relation)) else {
            let reason = self.reason_to_skip(name, found);
            self.warn_once(source, at, reason);
            return Ok(None);
        };
        for (column, info) in self.schema.relations[relation].columns.iter().enumerate() {
            if self.target.kind(relation, column) == CellKind::Unreadable {
                let kind = info.type_name;
                let message = format!("`{name}` cannot be read, since `{kind}` lacks `FromStr`");
                return Err(source.error(at, message));
            }
        }
        Ok(Some(relation))
    }

    fn reason_to_skip(&self, name: &str, found: Option<usize>) -> String {
        let shown = quoted(name);
        let what = match found.map(|relation| self.schema.relations[relation].role) {
            Some(Role::ComputedDomain) => "computed from parameters",
            Some(Role::Guessed) => "guessed",
            Some(Role::Derived) => "derived by rules",
            Some(_) => "an input, which is not read from this file",
            None if self.find_param(name).is_some() => "a parameter, not a relation",
            None => {
                let relations = self.schema.relations.iter().enumerate();
                let taken = relations.filter(|&(relation, _)| self.target.takes(relation));
                let params = self.schema.params.iter().map(|info| info.name);
                let hint = hint(name, taken.map(|(_, info)| info.name).chain(params));
                return format!("the program has no {shown}, so it is skipped{hint}");
            }
        };
        format!("{shown} is {what}, so its rows are skipped")
    }

    /// Adds a row. `offset` finds the place of a column's cell in the source.
    #[inline]
    pub fn add_row(
        &mut self,
        source: Source,
        relation: usize,
        cells: &[Cell],
        offset: impl FnOnce(usize) -> usize,
    ) -> Result<(), Error> {
        self.step()?;
        self.target.add_row(relation, cells).map_err(|bad| {
            let (column, signature) = (bad.column + 1, signature(self.schema, relation));
            let cause = super::cells::cause(
                self.target.kind(relation, bad.column),
                cells[bad.column],
                bad.cause,
            );
            let cell = shown(cells[bad.column]);
            let message = format!("{cell} cannot be column {column} of {signature}: {cause}");
            source.error(offset(bad.column), message)
        })
    }

    pub fn set_param(
        &mut self,
        source: Source,
        at: usize,
        param: usize,
        cell: Cell,
    ) -> Result<(), Error> {
        self.target.set_param(param, cell).map_err(|cause| {
            let name = self.schema.params[param].name;
            source.error(at, format!("{} cannot be the parameter `{name}`: {cause}", shown(cell)))
        })
    }

    pub fn width(&self, relation: usize) -> usize {
        self.schema.relations[relation].columns.len()
    }

    /// The message for a row with too few or too many values.
    pub fn wrong_width(&self, relation: usize, found: usize) -> String {
        let (signature, width) = (signature(self.schema, relation), self.width(relation));
        let (columns, values) = (counted(width, "column"), counted(found, "value"));
        format!("{signature} has {columns}, but this row has {values}")
    }
}

pub fn poll(control: &Control) -> Result<(), Error> {
    control.check().map_err(|_| Error::new(ErrorKind::Stopped, "stopped while loading"))
}

/// The end of a message that suggests the nearest name, or else lists the first few.
pub fn hint<'a>(name: &str, candidates: impl Iterator<Item = &'a str> + Clone) -> String {
    const LISTED: usize = 8;
    if let Some(near) = nearest(name, candidates.clone()) {
        return format!("; did you mean `{near}`?");
    }
    let more = if candidates.clone().count() > LISTED { ", ..." } else { "" };
    let names: Vec<_> = candidates.take(LISTED).map(quoted).collect();
    if names.is_empty() { String::new() } else { format!("; it has {}{more}", names.join(", ")) }
}

fn shown(cell: Cell) -> String {
    match cell {
        Cell::Integer(number) => format!("`{number}`"),
        Cell::Text("") => "an empty value".into(),
        Cell::Text(text) => quoted(text),
    }
}
