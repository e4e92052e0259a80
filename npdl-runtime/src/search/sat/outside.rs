//! An outside SAT solver in the competition format, run once for each question.

use std::io::{self, BufWriter, Write};

use super::process::{self, Ending};
use super::{Reply, Sat};
use crate::control::Control;
use crate::error::{Error, ErrorKind};
use crate::formula::{Lit, Model};
use crate::search::encode::Cnf;
use crate::search::export::{Claim, parse_output, write_clause};
use crate::search::{Halt, poll};

/// The output that a solver may write besides its model.
const MOST_CHATTER: u64 = 256 << 20;

pub struct Outside {
    /// Models cover the variables below this.
    visible: usize,
    calls: u64,
}

impl Outside {
    pub fn new(visible: usize) -> Self {
        Self { visible, calls: 0 }
    }
}

impl Sat for Outside {
    /// Ignores `effort`, and blames all assumptions.
    fn solve(
        &mut self,
        cnf: &mut Cnf,
        assumptions: &[Lit],
        _effort: u64,
        control: &Control,
    ) -> Result<Reply, Halt> {
        control.check()?;
        if assumptions.contains(&Lit::FALSE) {
            return Ok(Reply::Core(vec![Lit::FALSE]));
        }
        self.calls += 1;
        control.count("solver calls", 1);
        let units: Vec<Lit> = assumptions.iter().copied().filter(|&lit| lit != Lit::TRUE).collect();
        let Some(model) = ask(cnf, &units, control)? else { return Ok(Reply::Core(units)) };
        let mut clauses = cnf.clauses.iter().chain(units.chunks(1));
        if let Some(broken) = clauses.position(|clause| !clause.iter().any(|&lit| model.holds(lit)))
        {
            let cause = format!("gave a wrong model: it breaks clause {}", broken + 1);
            return Err(failure(&cause, control));
        }
        let mut visible = Model::new(self.visible);
        (0..self.visible).map(Lit::positive).for_each(|lit| visible.set(lit, model.holds(lit)));
        Ok(Reply::Model(visible))
    }

    fn spent(&self) -> u64 {
        self.calls
    }
}

/// The model that the solver claims, or `None` if it claims that there is none.
fn ask(cnf: &Cnf, units: &[Lit], control: &Control) -> Result<Option<Model>, Halt> {
    let unwritable = |error: io::Error| {
        let folder = std::env::temp_dir();
        let cause = format!("needs a file in {}, which failed: {error}", folder.display());
        failure(&cause, control)
    };
    let mut names = tempfile::Builder::new();
    let file = names.prefix("npdatalog-").suffix(".cnf").tempfile().map_err(unwritable)?;
    let mut text = BufWriter::new(file.as_file());
    writeln!(text, "p cnf {} {}", cnf.variables - 1, cnf.clauses.len() + units.len())
        .map_err(unwritable)?;
    for (step, clause) in cnf.clauses.iter().chain(units.chunks(1)).enumerate() {
        poll(step, control)?;
        write_clause(&mut text, clause).map_err(unwritable)?;
    }
    text.flush().map_err(unwritable)?;
    let most_bytes = MOST_CHATTER + 16 * cnf.variables as u64;
    let ending = process::run(&control.settings.command, file.path(), most_bytes, control)
        .map_err(|error| failure(&format!("could not be run: {error}"), control))?;
    let (status, output, errors) = match ending {
        Ending::Exited { status, output, errors } => (status, output, errors),
        Ending::Flooded => {
            return Err(failure(&format!("wrote more than {most_bytes} bytes"), control));
        }
        Ending::Stopped => return Err(Halt::Stopped),
    };
    let cause = match (parse_output(&output, cnf.variables), status.code()) {
        (Ok(Claim::Model(model)), Some(0 | 10)) => return Ok(Some(model)),
        (Ok(Claim::Unsatisfiable), Some(0 | 20)) => return Ok(None),
        (Ok(Claim::Unknown), Some(0)) => return Err(Halt::Stopped),
        (Err(cause), Some(0 | 10 | 20)) => format!("gave no usable answer: {cause}"),
        (Ok(_), Some(10 | 20)) => format!("gave an answer that does not fit its {status}"),
        _ => format!("failed ({status})"),
    };
    let errors = String::from_utf8_lossy(&errors);
    let last_words = errors.lines().rfind(|line| !line.trim().is_empty());
    let said = last_words.map_or_else(String::new, |line| format!("; it said {:?}", line.trim()));
    Err(failure(&(cause + &said), control))
}

fn failure(cause: &str, control: &Control) -> Halt {
    let program = control.settings.command[0].display();
    Error::new(ErrorKind::Solver, format!("the solver `{program}` {cause}")).into()
}
