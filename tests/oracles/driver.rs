//! Answers questions about the programs of a batch: a line of words in, a line of fields out.
//!
//! A question is a program's number, a call, a facts file, and then options such as `seed=1` and
//! rows such as `holds=col(1,"red")`. The generic part is small, since each program compiles it.

use std::fmt::{Debug, Write};
use std::path::Path;
use std::time::Duration;

use npdatalog::{Assumption, Error, Instance, Origin, Outcome, Program, Solver, Stats, Technique};
use npdl_runtime::program::{Fact, Pools};
use npdl_runtime::schema::Schema;
use npdl_runtime::text::Cell;

pub type Serve = fn(&[&str], &mut Reply) -> Result<(), Error>;

/// Fields with tabs between them.
#[derive(Default)]
pub struct Reply(String);

impl Reply {
    fn field(&mut self, name: &str, value: &dyn Debug) {
        write!(self.0, "{name} {value:?}\t").unwrap();
    }

    fn instances(&mut self, instances: &[Instance]) {
        for Instance { line, rule, bindings, detail, .. } in instances {
            self.field("instance", &(line, rule, bindings, detail));
        }
    }

    fn outcome<A>(&mut self, outcome: Outcome<A>) -> Option<A> {
        let status = match outcome {
            Outcome::Found(_) => "found",
            Outcome::Impossible => "impossible",
            _ => "stopped",
        };
        self.field("status", &status);
        outcome.answer()
    }

    fn answer<A: Debug>(&mut self, outcome: Outcome<A>) {
        if let Some(answer) = self.outcome(outcome) {
            self.field("answer", &answer);
        }
    }

    fn techniques(&mut self, stats: &Stats) {
        for technique in Technique::ALL.iter().filter(|&&technique| stats.used(technique)) {
            self.field("used", &technique.name());
        }
    }
}

pub fn main(programs: &[Serve]) {
    for line in std::io::stdin().lines() {
        let (line, mut reply) = (line.unwrap(), Reply::default());
        let words: Vec<&str> = line.split(' ').collect();
        if words[0] == "techniques" {
            Technique::ALL.iter().for_each(|technique| reply.field("name", &technique.name()));
        } else if let Err(error) = programs[words[0].parse::<usize>().unwrap()](&words, &mut reply)
        {
            reply.field("error", &format!("{error:?}"));
        }
        println!("{}end 0", reply.0);
    }
}

fn fact(schema: &Schema, pools: &mut dyn Pools, text: &str) -> Fact {
    let mut parts = text.split(['(', ',', ')']);
    let name = parts.next().unwrap();
    let relation = schema.relations.iter().position(|relation| relation.name == name).unwrap();
    let mut ids = Vec::new();
    for (column, part) in schema.relations[relation].columns.iter().zip(parts) {
        ids.push(pools.pool_mut(column.pool).read(Cell::Text(part.trim_matches('"'))).unwrap());
    }
    Fact::new(relation, &ids)
}

fn options<'w>(words: &[&'w str]) -> Vec<(&'w str, &'w str)> {
    words[3..].iter().map(|word| word.split_once('=').unwrap()).collect()
}

fn number(text: &str) -> u64 {
    text.parse().unwrap()
}

fn technique(name: &str) -> Technique {
    *Technique::ALL.iter().find(|technique| technique.name() == name).unwrap()
}

fn row<P: Program>(text: &str) -> P::Row {
    let mut pools = P::pools();
    let fact = fact(&P::plan().schema, &mut pools, text);
    P::decode(&mut pools, &fact)
}

pub fn serve<P>(words: &[&str], reply: &mut Reply) -> Result<(), Error>
where
    P: Program<Answer: Debug, Row: PartialEq> + Default,
{
    let mut program = P::default();
    npdl_runtime::load::load(&mut program, Path::new(words[2]), None)?;
    let (mut solver, mut guesses, mut most) = (Solver::new(&program), Vec::new(), 0);
    for (name, value) in options(words) {
        match name {
            "seed" => solver = solver.seed(number(value)),
            "threads" => solver = solver.threads(number(value) as usize),
            "seconds" => solver = solver.time_limit(Duration::from_secs(number(value))),
            "without" => solver = solver.without(technique(value)),
            "holds" => solver = solver.assume(row::<P>(value)),
            "fails" => solver = solver.assume_not(row::<P>(value)),
            "guess" => guesses.push(row::<P>(value)),
            "most" => most = number(value),
            _ => {}
        }
    }
    match words[1] {
        "solve" => reply.answer(solver.solve()?),
        "possible" => reply.answer(solver.possible()?),
        "certain" => reply.answer(solver.certain()?),
        "answers" => {
            let mut answers = solver.answers();
            for _ in 0..most {
                let Some(answer) = answers.next() else { break };
                reply.field("answer", &answer?);
            }
        }
        "explain" => {
            if let Some(conflict) = solver.explain()? {
                reply.field("minimal", &conflict.is_minimal);
                reply.instances(&conflict.instances);
            }
        }
        "closest" => {
            if let Some(checked) = reply.outcome(solver.closest()?) {
                reply.field("answer", &checked.answer);
                reply.instances(&checked.violations);
            }
        }
        "check" => check(&solver, guesses, words, reply)?,
        "what-if" => what_if(&solver, words, reply)?,
        call => panic!("there is no call {call}"),
    }
    reply.techniques(&solver.stats());
    Ok(())
}

/// Also derives each row given as `why=`.
fn check<P: Program<Answer: Debug>>(
    solver: &Solver<P>,
    guesses: Vec<P::Row>,
    words: &[&str],
    reply: &mut Reply,
) -> Result<(), Error> {
    let checked = solver.check(guesses)?;
    reply.field("answer", &checked.answer);
    reply.instances(&checked.violations);
    for (name, goal) in options(words) {
        if name == "why" {
            reply.field("goal", &goal);
            let Some(derivation) = solver.why(&checked.answer, row::<P>(goal))? else { continue };
            for at in 0..derivation.steps.len() {
                let step = &derivation.steps[at];
                let origin = match step.origin {
                    Origin::Rule { line, .. } => i64::from(line),
                    Origin::Guess => -1,
                    _ => 0,
                };
                reply.field("step", &(&step.text, origin, &step.premises));
            }
        }
    }
    Ok(())
}

/// Each `ask=` asks with the rows given as `yes=` and `no=` since the last one.
fn what_if<P: Program<Answer: Debug, Row: PartialEq>>(
    solver: &Solver<P>,
    words: &[&str],
    reply: &mut Reply,
) -> Result<(), Error> {
    let (mut open, mut assumptions, mut texts) = (solver.what_if()?, Vec::new(), Vec::new());
    for (name, text) in options(words) {
        match name {
            "yes" => assumptions.push(Assumption::holds(row::<P>(text))),
            "no" => assumptions.push(Assumption::fails(row::<P>(text))),
            "ask" => {
                reply.field("goal", &text);
                reply.answer(open.ask(std::mem::take(&mut assumptions))?);
                let blamed = open.blame()?;
                for text in std::mem::take(&mut texts) {
                    for at in 0..blamed.len() {
                        if blamed[at].row == row::<P>(text) {
                            reply.field("blamed", &(text, blamed[at].holds));
                        }
                    }
                }
                continue;
            }
            _ => continue,
        }
        texts.push(text);
    }
    Ok(())
}
