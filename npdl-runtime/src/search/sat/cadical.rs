//! The only user of the `cadical` crate.
//!
//! CaDiCaL aborts the process when it is asked in the wrong state, so a call here reads the model or
//! the core at once. It decides its highest variable first and tries true first, and the crate has
//! no call to change that, so it is steered through the numbers and signs that variables get.

use super::{Reply, Sat};
use crate::control::Control;
use crate::formula::{Lit, Model};
use crate::lists::Lists;
use crate::search::encode::Cnf;
use crate::search::{Halt, poll};

/// Freeing more clauses than this takes long enough to be left to another thread.
const SLOW_TO_DROP: usize = 20_000;
const LONGEST_SHARED: usize = 3;

// Effort, in units of about 10 ns.
const PER_LOADED_LITERAL: u64 = 10;
const PER_LEARNT_LITERAL: u64 = 10;
const PER_POLL: u64 = 200;
const PER_ASSUMPTION: u64 = 8;
const PER_VARIABLE_OF_A_MODEL: u64 = 6;
const PER_CALL: u64 = 300;

#[derive(Clone, Copy, Debug, Default)]
pub enum Tuning {
    #[default]
    Default,
    Satisfiable,
    Unsatisfiable,
}

#[derive(Clone, Default)]
pub struct Steering {
    pub tuning: Tuning,
    /// The first decisions, in order. Other variables follow, false first.
    pub decisions: Vec<Lit>,
    /// Whether to keep short learnt clauses for `take_learnt`.
    pub shares: bool,
}

pub struct Cadical {
    /// `None` only while it is dropped.
    solver: Option<cadical::Solver<Watcher>>,
    steering: Steering,
    /// Models and shared clauses cover the variables below this.
    visible: usize,
    /// For each variable, CaDiCaL's literal for its being true.
    codes: Vec<i32>,
    /// The inverse of `codes`.
    meanings: Vec<Lit>,
    /// How many of the waiting clauses were loaded before a stop.
    resume_at: usize,
    clauses: usize,
    learnt: Lists<Lit>,
    spent: u64,
}

struct Watcher {
    control: Control,
    polls: u64,
    conflicts: u64,
    literals: u64,
    shares: bool,
    learnt: Lists<i32>,
}

impl cadical::Callbacks for Watcher {
    fn terminate(&mut self) -> bool {
        self.polls += 1;
        self.control.is_stopped()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, clause: &[i32]) {
        self.conflicts += 1;
        self.literals += clause.len() as u64;
        if self.shares && clause.len() <= LONGEST_SHARED {
            self.learnt.push(clause.iter().copied());
        }
    }
}

impl Cadical {
    pub fn new(visible: usize, steering: Steering) -> Self {
        let configured = match steering.tuning {
            Tuning::Default => None,
            Tuning::Satisfiable => cadical::Solver::with_config("sat").ok(),
            Tuning::Unsatisfiable => cadical::Solver::with_config("unsat").ok(),
        };
        let mut solver = configured.unwrap_or_default();
        solver.add_clause([1]);
        Self {
            solver: Some(solver),
            steering,
            visible,
            codes: vec![1],
            meanings: vec![Lit::FALSE, Lit::TRUE],
            resume_at: 0,
            clauses: 0,
            learnt: Lists::default(),
            spent: 0,
        }
    }

    fn number_new_variables(&mut self, variables: usize) {
        let known = self.codes.len();
        self.codes.resize(variables.max(known), 0);
        let first = self.meanings.len();
        self.meanings.resize(self.codes.len() + 1, Lit::FALSE);
        let mut numbers = (first..self.meanings.len()).rev();
        let others = (known..variables).map(|variable| !Lit::positive(variable));
        for lit in std::mem::take(&mut self.steering.decisions).into_iter().chain(others) {
            if self.codes[lit.variable()] == 0
                && let Some(number) = numbers.next()
            {
                self.meanings[number] = lit;
                self.codes[lit.variable()] = number as i32 * if lit.is_negative() { -1 } else { 1 };
            }
        }
    }

    fn load(&mut self, cnf: &mut Cnf, control: &Control) -> Result<(), Halt> {
        let is_grown = cnf.variables > self.codes.len();
        self.number_new_variables(cnf.variables);
        let solver = self.solver.get_or_insert_default();
        if is_grown {
            solver.reserve(self.codes.len() as i32);
        }
        while self.resume_at < cnf.clauses.len() {
            solver
                .add_clause(cnf.clauses[self.resume_at].iter().map(|&lit| code(&self.codes, lit)));
            self.resume_at += 1;
            self.clauses += 1;
            poll(self.resume_at, control)?;
        }
        self.spent += PER_LOADED_LITERAL * cnf.clauses.items().len() as u64;
        (cnf.clauses, self.resume_at) = (Lists::default(), 0);
        Ok(())
    }

    /// Propagation makes a conflict dearer in a larger formula.
    fn per_conflict(&self) -> u64 {
        600 + 10 * self.clauses.isqrt() as u64
    }

    fn account(&mut self, control: &Control) {
        let per_conflict = self.per_conflict();
        let Some(watcher) = self.solver.as_mut().and_then(cadical::Solver::get_callbacks) else {
            return;
        };
        self.spent += PER_CALL + PER_POLL * watcher.polls + per_conflict * watcher.conflicts;
        self.spent += PER_LEARNT_LITERAL * watcher.literals;
        control.count("conflicts", watcher.conflicts);
        control.count("solver calls", 1);
        let meaning = |&code: &i32| {
            let lit = self.meanings[code.unsigned_abs() as usize];
            if code < 0 { !lit } else { lit }
        };
        for clause in watcher.learnt.iter().map(|clause| clause.iter().map(meaning)) {
            if clause.clone().all(|lit| lit.variable() < self.visible) {
                self.learnt.push(clause);
            }
        }
    }
}

#[inline]
fn code(codes: &[i32], lit: Lit) -> i32 {
    if lit.is_negative() { -codes[lit.variable()] } else { codes[lit.variable()] }
}

impl Sat for Cadical {
    fn solve(
        &mut self,
        cnf: &mut Cnf,
        assumptions: &[Lit],
        effort: u64,
        control: &Control,
    ) -> Result<Reply, Halt> {
        control.check()?;
        self.load(cnf, control)?;
        let conflicts =
            i32::try_from(effort / (self.per_conflict() + assumptions.len() as u64) + 1)
                .unwrap_or(-1);
        let (solver, codes) = (self.solver.get_or_insert_default(), &self.codes);
        solver.set_limit("conflicts", conflicts).map_err(|error| Halt::internal(&error.msg))?;
        solver.set_callbacks(Some(Watcher {
            control: control.clone(),
            polls: 0,
            conflicts: 0,
            literals: 0,
            shares: self.steering.shares,
            learnt: Lists::default(),
        }));
        // With an assumption CaDiCaL skips its lucky guesses, which ignore the steering.
        let assumed = assumptions.iter().chain(&[Lit::TRUE]).map(|&lit| code(codes, lit));
        self.spent += PER_ASSUMPTION * assumptions.len() as u64;
        let reply = match solver.solve_with(assumed) {
            Some(true) => {
                let mut model = Model::new(self.visible);
                for (variable, &code) in codes[..self.visible].iter().enumerate() {
                    let is_true = solver.value(code.abs()) == Some(true);
                    model.set(Lit::positive(variable), is_true == (code > 0));
                }
                self.spent += PER_VARIABLE_OF_A_MODEL * codes.len() as u64;
                Reply::Model(model)
            }
            Some(false) => {
                let failed = assumptions.iter().filter(|&&lit| solver.failed(code(codes, lit)));
                Reply::Core(failed.copied().collect())
            }
            None => Reply::Undecided,
        };
        self.account(control);
        if let Reply::Undecided = reply {
            control.check()?;
        }
        Ok(reply)
    }

    fn spent(&self) -> u64 {
        self.spent
    }

    fn take_learnt(&mut self) -> Lists<Lit> {
        std::mem::take(&mut self.learnt)
    }
}

impl Drop for Cadical {
    fn drop(&mut self) {
        if self.clauses > SLOW_TO_DROP
            && let Some(mut solver) = self.solver.take()
        {
            solver.set_callbacks(None);
            // If no thread can be started, the closure and the solver are dropped here.
            drop(std::thread::Builder::new().spawn(move || drop(solver)));
        }
    }
}
