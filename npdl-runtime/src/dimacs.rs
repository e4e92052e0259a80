//! The ground problem as DIMACS text for an outside solver, and that solver's answer read back.

use std::io::{self, Write};

use crate::ask::solve::{conclude, ground_assuming};
use crate::ask::{Assumed, Outcome, Solver};
use crate::error::{Error, ErrorKind};
use crate::formula::Lit;
use crate::program::{Fact, Program};
use crate::run::{AnyRun, Ground, Request, Solution};
use crate::search::Verdict;
use crate::search::export::{Claim, Export, export};

/// A ground problem for a SAT or MaxSAT solver.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dimacs<R> {
    /// The CNF or WCNF file.
    pub text: String,
    /// Each row that can be guessed, and the literal that is true when it is.
    pub literals: Vec<(i64, R)>,
}

/// An export and what its variables mean.
pub struct Encoded {
    ground: Ground,
    export: Export,
    is_weighted: bool,
}

impl Encoded {
    pub fn new(
        run: &mut AnyRun<'_>,
        assumed: &[Assumed],
        is_weighted: bool,
    ) -> Result<Self, Error> {
        let ground = ground_assuming(run, assumed, Request::default())?;
        let export = export(&ground.formula, is_weighted, &run.control())?;
        Ok(Self { ground, export, is_weighted })
    }

    pub fn write(&self, mut out: &mut dyn Write) -> io::Result<()> {
        if !self.is_weighted {
            return self.export.write_cnf(&mut out);
        }
        let Export { offset, scales, .. } = &self.export;
        writeln!(
            out,
            "c this file's cost + offset = each objective (negated for max) times its scale, summed"
        )?;
        writeln!(out, "c offset {offset}")?;
        writeln!(
            out,
            "c scales {}",
            scales.iter().map(i128::to_string).collect::<Vec<_>>().join(" ")
        )?;
        self.export.write_wcnf(&mut out)
    }

    pub fn literals(&self, run: &AnyRun<'_>) -> impl Iterator<Item = (i64, Fact)> {
        let number = |lit: Lit| lit.variable() as i64 * if lit.is_negative() { -1 } else { 1 };
        let rows = run.plan.guessed_tables().flat_map(|table| self.ground.rows(table));
        rows.map(move |(fact, lit)| (number(lit), fact))
    }
}

/// Grounding is repeatable, so the same input gives the variables their meaning again.
pub fn read_solution(
    run: &mut AnyRun<'_>,
    assumed: &[Assumed],
    output: &[u8],
) -> Result<Outcome<Solution>, Error> {
    // The WCNF has every variable of the CNF, if its weights fit at all.
    let encoded = match Encoded::new(run, assumed, true) {
        Err(error) if error.kind() == ErrorKind::Unsupported => Encoded::new(run, assumed, false),
        other => other,
    }?;
    let formula = &encoded.ground.formula;
    let claims_optimum =
        output.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"s OPTIMUM"));
    let bound: Vec<i128> = formula.objectives.iter().map(|objective| objective.offset).collect();
    let verdict = match encoded.export.read_output(formula, output)? {
        Claim::Model(model) if claims_optimum || bound.is_empty() => Verdict::Best(model),
        Claim::Model(model) => Verdict::Unproved { model, bound },
        Claim::Unsatisfiable => Verdict::Impossible(Vec::new()),
        Claim::Unknown => Verdict::Unknown,
    };
    conclude(run, &encoded.ground, verdict, assumed, true)
}

impl<P: Program> Solver<'_, P> {
    /// The constraints as DIMACS CNF, complete with recursion. Objectives are left out.
    pub fn emit_cnf(&self) -> Result<Dimacs<P::Row>, Error> {
        self.emit_dimacs(false)
    }

    /// The constraints and objectives as WCNF, with ranked objectives scaled into one.
    pub fn emit_wcnf(&self) -> Result<Dimacs<P::Row>, Error> {
        self.emit_dimacs(true)
    }

    fn emit_dimacs(&self, is_weighted: bool) -> Result<Dimacs<P::Row>, Error> {
        let (mut run, assumed) = self.start();
        let encoded = Encoded::new(run.any(), &assumed, is_weighted)?;
        let mut text = Vec::new();
        encoded.write(&mut text).map_err(|error| Error::new(ErrorKind::File, error.to_string()))?;
        let facts: Vec<_> = encoded.literals(run.any()).collect();
        let literals =
            facts.iter().map(|(lit, fact)| (*lit, P::decode(&mut run.rules.pools, fact))).collect();
        Ok(Dimacs { text: String::from_utf8_lossy(&text).into_owned(), literals })
    }

    /// Reads what a SAT or MaxSAT solver printed for the CNF or WCNF of this same input. A model
    /// is checked against the rules. A claim that none exists, or that one is optimal, is trusted.
    pub fn read_dimacs_solution(&self, output: &str) -> Result<Outcome<P::Answer>, Error> {
        let (mut run, assumed) = self.start();
        Ok(read_solution(run.any(), &assumed, output.as_bytes())?
            .map(|solution| run.answer(&solution)))
    }
}
