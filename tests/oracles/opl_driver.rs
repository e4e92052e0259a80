//! Solves the programs of a batch, writes their OPL, and reads solutions back.
//!
//! A question is a program's number, a call, a facts file, and the passes to switch off. The
//! reply is JSON. The OPL and the solution stand beside the facts file.

use std::path::Path;

use npdatalog::{Error, OplStyle, Outcome, Program, Technique, Value};
use npdl_runtime::ask::solve::solve;
use npdl_runtime::control::{Control, Settings};
use npdl_runtime::opl;
use npdl_runtime::plan::GuessKind;
use npdl_runtime::run::{AnyRun, Run, Solution};
use npdl_runtime::schema::Role;

pub type Serve = fn(&[&str], Control) -> Result<String, Error>;

pub fn main(programs: &[Serve]) {
    for line in std::io::stdin().lines() {
        let line = line.unwrap();
        let words: Vec<&str> = line.split(' ').collect();
        let is_off = |pass: &Technique| words[3..].contains(&pass.name());
        let switched_off = Technique::ALL.iter().copied().filter(is_off).collect();
        let control = Control::new(Settings { switched_off, ..Settings::default() });
        let reply = programs[words[0].parse::<usize>().unwrap()](&words, control);
        println!(
            "{}",
            reply.unwrap_or_else(|error| format!("{{\"error\": {:?}}}", format!("{error:?}")))
        );
    }
}

pub fn serve<P: Program + Default>(words: &[&str], control: Control) -> Result<String, Error> {
    let mut program = P::default();
    npdl_runtime::load::load(&mut program, Path::new(words[2]), None)?;
    answer(Run::new(&program, control).any(), words[1], Path::new(words[2]))
}

fn answer(run: &mut AnyRun, call: &str, facts: &Path) -> Result<String, Error> {
    let outcome = match call {
        "solve" => solve(run, &[], true)?,
        "read" => {
            let text = std::fs::read_to_string(facts.with_extension("out")).unwrap();
            opl::read_solution(run, &[], &text)?
        }
        _ => {
            let style = if call == "paper" { OplStyle::Paper } else { OplStyle::Linear };
            let opl = opl::emit(run, &[], style)?;
            std::fs::write(facts.with_extension("mod"), opl.model).unwrap();
            std::fs::write(facts.with_extension("dat"), opl.data).unwrap();
            return Ok("{}".to_owned());
        }
    };
    Ok(match outcome {
        Outcome::Found(solution) => describe(run, &solution),
        Outcome::Impossible => "{\"cost\": null}".to_owned(),
        _ => "{\"error\": \"nothing is proved\"}".to_owned(),
    })
}

fn describe(run: &AnyRun, solution: &Solution) -> String {
    let relations = run.plan.schema.relations;
    let show = |value: &Value| match value {
        Value::Integer(number) => number.to_string(),
        other => format!("{:?}", other.to_string()),
    };
    let mut shown = Vec::new();
    for (relation, info) in relations.iter().enumerate() {
        if matches!(info.role, Role::Derived | Role::Guessed) {
            let row = |fact| {
                format!("[{}]", run.values_of(&fact).iter().map(show).collect::<Vec<_>>().join(","))
            };
            let rows: Vec<String> = solution.facts([relation]).into_iter().map(row).collect();
            shown.push(format!("{:?}: [{}]", info.name, rows.join(",")));
        }
    }
    let mut keys = Vec::new();
    for guess in run.plan.guesses {
        if let GuessKind::One { key, .. } = guess.kind {
            keys.push(format!("{:?}: {key:?}", relations[guess.relations[0]].name));
        }
    }
    let (cost, shown, keys) = (&solution.cost, shown.join(","), keys.join(","));
    format!("{{\"cost\": {cost:?}, \"rows\": {{{shown}}}, \"keys\": {{{keys}}}}}")
}
