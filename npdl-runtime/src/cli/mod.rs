//! Makes any program a command-line tool.

mod input;
mod options;
mod progress;
mod questions;
mod report;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use crate::control::{Cancel, Control};
use crate::error::{Error, ErrorKind};
use crate::program::{Fact, Program};
use crate::run::{AnyRun, Run};
use options::{Options, Question};
use progress::ProgressLine;
use questions::Asker;
use report::{Report, Status};

const ERROR_STATUS: u8 = 2;

enum Failure {
    Error(Error),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Runs a program as a command-line tool, on the files and options of this process.
///
/// The exit status is 0 with an answer, 1 when none exists, 2 on an error, and 3 when stopped
/// with no answer. `--help` lists the options and the program's own inputs.
#[must_use]
pub fn main<P: Program + Default>() -> ExitCode {
    drive(&P::plan().schema, &|options, control, progress| {
        let program = input::program::<P>(options, control)?;
        let guesses = match &options.question {
            Question::Check(path) => input::guesses(&program, path, control)?,
            _ => Vec::new(),
        };
        let asked = input::asked_rows(&program, &options.why, control)?;

        let mut run = Run::new(&program, control.clone());
        run.any().take_inputs()?;
        let [guesses, asked]: [Vec<Fact>; 2] =
            [guesses, asked].map(|rows| rows.iter().map(|row| run.fact(row)).collect());
        warn_of_empty_inputs(run.any());
        stop_on_interrupt(control.settings.cancel.clone());
        Asker { run: run.any(), options, progress, guesses, asked }.ask()
    })
}

type Job<'a> = &'a dyn Fn(&Options, &Control, &mut ProgressLine) -> Result<Status, Failure>;

fn drive(schema: &'static crate::schema::Schema, job: Job<'_>) -> ExitCode {
    let mut options = match options::parse(schema) {
        Ok(options) => options,
        Err(usage) => {
            _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { ERROR_STATUS } else { 0 });
        }
    };
    let mut progress = ProgressLine::start(&mut options.settings);
    let control = Control::new(options.settings.clone());
    let mut result = job(&options, &control, &mut progress);
    progress.finish();
    if matches!(&result, Err(Failure::Error(error)) if error.kind() == ErrorKind::Stopped) {
        let mut report = Report::new(schema, options.format, false);
        let written = report.status(Status::Unknown, &[], None).and_then(|()| report.finish());
        result = written.map(|()| Status::Unknown).map_err(Failure::Output);
    }
    if options.shows_stats {
        _ = write!(io::stderr(), "{}", control.stats());
    }
    let cause = match result {
        Ok(status) => return ExitCode::from(status.exit_code()),
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Output(error)) => format!("cannot write the result: {error}"),
        Err(Failure::Error(error)) => error.to_string(),
    };
    _ = writeln!(io::stderr(), "error: {cause}");
    ExitCode::from(ERROR_STATUS)
}

fn warn(warning: &str) {
    let clear = if io::stderr().is_terminal() { progress::CLEAR } else { "" };
    _ = writeln!(io::stderr(), "{clear}warning: {warning}");
}

fn warn_of_empty_inputs(run: &AnyRun<'_>) {
    for (relation, table) in run.plan.schema.relations.iter().zip(&run.engine.tables) {
        if relation.role.is_input() && !relation.columns.is_empty() && table.is_empty() {
            warn(&format!("the input `{}` has no rows", relation.name));
        }
    }
}

/// The first Ctrl-C stops the search, and a second ends the process.
fn stop_on_interrupt(cancel: Cancel) {
    /// What a shell reports for a process that an interrupt ended.
    const INTERRUPTED: i32 = 130;
    // It fails only if the application has set one through the same crate, which then stays.
    _ = ctrlc::set_handler(move || {
        if cancel.is_cancelled() {
            std::process::exit(INTERRUPTED);
        }
        cancel.cancel();
    });
}
