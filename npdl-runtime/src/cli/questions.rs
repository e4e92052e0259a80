//! Answers the question that the command line asks.

use std::io;
use std::path::Path;

use super::options::{Format, Options, Question};
use super::progress::ProgressLine;
use super::report::{Reason, Report, Status, sheets};
use super::{Failure, warn};
use crate::ask::listing::{Listing, consequences};
use crate::ask::{Checked, Conflict, Outcome, conflict, derivation, plans, solve};
use crate::dimacs::{Encoded, read_solution};
use crate::error::{Error, ErrorKind};
use crate::files::write::{self, Contents, Sheet};
use crate::opl::{self, OplStyle};
use crate::program::Fact;
use crate::run::{AnyRun, Solution};

pub struct Asker<'a, 'p> {
    pub run: &'a mut AnyRun<'p>,
    pub options: &'a Options,
    pub progress: &'a mut ProgressLine,
    /// The rows of `--check`.
    pub guesses: Vec<Fact>,
    /// The rows of `--why`.
    pub asked: Vec<Fact>,
}

impl Asker<'_, '_> {
    pub fn ask(mut self) -> Result<Status, Failure> {
        let is_last = self.asked.is_empty();
        let outcome = match &self.options.question {
            Question::Solve => solve::solve(self.run, &[], is_last)?,
            Question::List(most) => return self.list(*most),
            Question::Consequences(quantifier) => consequences(self.run, &[], *quantifier)?,
            Question::Check(_) => return self.check(),
            Question::Closest => return self.closest(),
            Question::Emit(kind) if kind == "opl" => return self.emit_opl(OplStyle::Linear),
            Question::Emit(kind) if kind == "opl-paper" => return self.emit_opl(OplStyle::Paper),
            Question::Emit(kind) => return self.emit(kind),
            Question::ReadSolution(path) => {
                let output = read(path, self.run)?;
                match String::from_utf8_lossy(&output) {
                    text if opl::is_solution(&text) => opl::read_solution(self.run, &[], &text)?,
                    _ => read_solution(self.run, &[], &output)?,
                }
            }
        };
        match outcome {
            Outcome::Found(solution) => self.found(&solution, proved_status(&solution), None),
            Outcome::Unproved { answer, bound } => {
                self.found(&answer, Status::Satisfiable, Some(&bound))
            }
            Outcome::Impossible => self.impossible(),
            Outcome::Unknown => Err(Error::from(crate::control::Stopped).into()),
        }
    }

    fn report(
        &mut self,
        status: Status,
        cost: &[i64],
        bound: Option<&[i64]>,
    ) -> io::Result<Report> {
        self.progress.finish();
        let mut report =
            Report::new(&self.run.plan.schema, self.options.format, self.shows_only_sizes());
        report.status(status, cost, bound)?;
        Ok(report)
    }

    fn shows_only_sizes(&self) -> bool {
        self.options.counts || self.options.output.is_some() && self.options.format == Format::Text
    }

    /// Also writes them to the output directory, or to a folder of it.
    fn sheets(&self, solution: &Solution, folder: &str) -> Result<Vec<Sheet>, Error> {
        let sheets =
            sheets(self.run, solution, !self.options.counts || self.options.output.is_some());
        if let Some(directory) = &self.options.output {
            write::csv_directory(&self.run.plan.schema, &sheets, &directory.join(folder))?;
        }
        Ok(sheets)
    }

    fn found(
        &mut self,
        solution: &Solution,
        status: Status,
        bound: Option<&[i64]>,
    ) -> Result<Status, Failure> {
        let (sheets, derivations) = (self.sheets(solution, "")?, self.derivations(solution)?);
        let mut report = self.report(status, &solution.cost, bound)?;
        report.answer(&sheets, false)?;
        if !derivations.is_empty() {
            report.derivations(&derivations)?;
        }
        report.finish()?;
        Ok(status)
    }

    fn derivations(&mut self, solution: &Solution) -> Result<Vec<Reason>, Error> {
        if self.asked.is_empty() {
            return Ok(Vec::new());
        }
        let guesses = solution.facts(self.run.plan.guessed_tables());
        let is_stopped = self.run.control().is_stopped();
        let why = |run: &mut AnyRun<'_>| derivation::why(run, &guesses, &self.asked);
        let found = if is_stopped { solve::after_stop(self.run, why) } else { why(self.run) }?;
        Ok(self.asked.iter().map(|fact| self.run.show_fact(fact)).zip(found).collect())
    }

    fn impossible(&mut self) -> Result<Status, Failure> {
        let conflict: Option<Conflict> =
            match self.options.explains.then(|| conflict::explain(self.run, &[])) {
                Some(Err(error)) if error.kind() == ErrorKind::Stopped => {
                    warn("stopped before a conflict was found");
                    None
                }
                explained => explained.transpose()?.flatten(),
            };
        let mut report = self.report(Status::Unsatisfiable, &[], None)?;
        match conflict {
            Some(conflict) => {
                report.conflict(&conflict.instances, &conflict)?;
                report.flag("minimal", conflict.is_minimal)?;
            }
            None if self.options.explains => {}
            None => {
                report.prose("To see why, add --explain. For the nearest miss, add --closest.")?
            }
        }
        report.finish()?;
        Ok(Status::Unsatisfiable)
    }

    fn list(&mut self, most: u64) -> Result<Status, Failure> {
        let mut listing = Listing::open(self.run, &[])?;
        let Some(mut solution) = listing.next(self.run)? else { return self.impossible() };
        let status = proved_status(&solution);
        let mut report = self.report(status, &solution.cost, None)?;
        let mut listed = 0;
        let end = loop {
            listed += 1;
            report.answer(&self.sheets(&solution, &format!("answer-{listed}"))?, true)?;
            match (listed < most).then(|| listing.next(self.run)) {
                Some(Ok(Some(next))) => solution = next,
                end => break end,
            }
        };
        let is_complete = matches!(end, Some(Ok(None)));
        let plural = if listed == 1 { "" } else { "s" };
        report.prose(format_args!(
            "\n{listed} answer{plural}{}",
            if is_complete { " in all" } else { "; there may be more" }
        ))?;
        report.flag("complete", is_complete)?;
        report.finish()?;
        match end {
            Some(Err(error)) if error.kind() != ErrorKind::Stopped => Err(error.into()),
            _ => Ok(status),
        }
    }

    fn check(&mut self) -> Result<Status, Failure> {
        let checked = plans::check(self.run, &self.guesses, &[])?;
        if checked.is_valid() {
            self.found(&checked.answer, Status::Satisfiable, None)
        } else {
            self.violated(&checked, None)
        }
    }

    fn closest(&mut self) -> Result<Status, Failure> {
        match plans::closest(self.run, &[])? {
            Outcome::Found(checked) if checked.is_valid() => {
                self.found(&checked.answer, proved_status(&checked.answer), None)
            }
            Outcome::Unproved { answer, bound } if answer.is_valid() => {
                self.found(&answer.answer, Status::Satisfiable, bound.get(1..))
            }
            Outcome::Found(checked) => self.violated(&checked, Some(true)),
            Outcome::Unproved { answer, .. } => self.violated(&answer, Some(false)),
            Outcome::Impossible | Outcome::Unknown => {
                Err(Error::from(crate::control::Stopped).into())
            }
        }
    }

    /// For the closest guesses, `is_fewest` tells whether they are proved closest.
    fn violated(
        &mut self,
        checked: &Checked<Solution>,
        is_fewest: Option<bool>,
    ) -> Result<Status, Failure> {
        let sheets = is_fewest.map(|_| self.sheets(&checked.answer, "")).transpose()?;
        let derivations = self.derivations(&checked.answer)?;
        let mut report = self.report(Status::Unsatisfiable, &[], None)?;
        if let Some((sheets, is_fewest)) = sheets.zip(is_fewest) {
            report.prose(if is_fewest {
                "These guesses come closest."
            } else {
                "These guesses came closest before the stop."
            })?;
            report.closest(&sheets)?;
            report.flag("minimal", is_fewest)?;
        }
        report.conflict(&checked.violations, checked)?;
        if !derivations.is_empty() {
            report.derivations(&derivations)?;
        }
        report.finish()?;
        Ok(Status::Unsatisfiable)
    }

    fn emit_opl(&mut self, style: OplStyle) -> Result<Status, Failure> {
        let opl = opl::emit(self.run, &[], style)?;
        let files = [("model.mod", opl.model), ("model.dat", opl.data)].map(|(name, text)| {
            let contents: Contents = Box::new(move |out| out.write_all(text.as_bytes()));
            (name.to_owned(), contents)
        });
        write::directory(self.options.output.as_deref().unwrap_or(Path::new(".")), files)?;
        Ok(Status::Satisfiable)
    }

    fn emit(&mut self, kind: &str) -> Result<Status, Failure> {
        if kind == "cnf" && !self.run.plan.objectives.is_empty() {
            warn("CNF leaves out the objectives; `--emit wcnf` has them");
        }
        let encoded = Encoded::new(self.run, &[], kind == "wcnf")?;
        let run = &*self.run;
        let problem: Contents = Box::new(|out| encoded.write(out));
        let map: Contents = Box::new(|out| {
            encoded
                .literals(run)
                .try_for_each(|(lit, fact)| writeln!(out, "{lit} {}", run.show_fact(&fact)))
        });
        let directory = self.options.output.as_deref().unwrap_or(Path::new("."));
        write::directory(
            directory,
            [(format!("model.{kind}"), problem), ("model.map".to_owned(), map)],
        )?;
        Ok(Status::Satisfiable)
    }
}

fn proved_status(solution: &Solution) -> Status {
    if solution.cost.is_empty() { Status::Satisfiable } else { Status::Optimal }
}

fn read(path: &Path, run: &AnyRun<'_>) -> Result<Vec<u8>, Error> {
    if path == Path::new("-") {
        return crate::files::read_bytes("<stdin>", io::stdin().lock(), &run.control());
    }
    let name = path.display().to_string();
    let file = std::fs::File::open(path)
        .map_err(|error| Error::new(ErrorKind::File, format!("{name}: {error}")))?;
    crate::files::read_bytes(&name, file, &run.control())
}
