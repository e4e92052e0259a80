//! The ground problem as DIMACS CNF or WCNF, and a solver's answer to it.

mod output;

pub use output::{Claim, parse_output};

use std::io::{self, Write};

use super::Halt;
use super::encode::Encoder;
use crate::control::Control;
use crate::error::{Error, ErrorKind};
use crate::formula::{Formula, Lit};
use crate::lists::Lists;

/// A complete encoding, in which variable `v` of the formula is DIMACS variable `v`.
///
/// In a model of the clauses only the formula's free variables are sure to be right.
pub struct Export {
    /// The number of variables, the constant included: one more than the file declares.
    pub variables: usize,
    pub hard: Lists<Lit>,
    /// Unit clauses, each with the cost of breaking it.
    pub soft: Vec<(u64, Lit)>,
    /// The WCNF cost plus `offset` is the sum of each objective times its entry of `scales`.
    pub offset: i128,
    pub scales: Vec<i128>,
}

/// Encodes the constraints and, if `weighted`, the objectives.
pub fn export(formula: &Formula, weighted: bool, control: &Control) -> Result<Export, Error> {
    let (mut soft, mut offset, mut scales) = (Vec::new(), 0, Vec::new());
    if weighted {
        (soft, offset, scales) = fold_objectives(formula).ok_or_else(|| {
            let message = "the weights do not fit WCNF: with the objectives scaled to keep their \
                           ranks, they must add up to less than 2^63";
            Error::new(ErrorKind::Unsupported, message)
        })?;
    }
    let encode = || {
        let mut encoder = Encoder::new(formula, true, control)?;
        soft.iter().for_each(|&(_, lit)| encoder.require(lit));
        encoder.flush(formula, control).map(|()| encoder.cnf)
    };
    let cnf = Halt::split(encode())?
        .ok_or_else(|| Error::new(ErrorKind::Stopped, "stopped while making clauses"))?;
    Ok(Export { variables: cnf.variables, hard: cnf.clauses, soft, offset, scales })
}

type Folded = (Vec<(u64, Lit)>, i128, Vec<i128>);

/// Scales each objective so that its least step outweighs all later objectives.
fn fold_objectives(formula: &Formula) -> Option<Folded> {
    let (mut soft, mut scales) = (Vec::new(), Vec::new());
    let (mut total, mut offset) = (0_i64, 0_i128);
    for objective in formula.objectives.iter().rev() {
        let scale = i128::from(total) + 1;
        for &(weight, lit) in &objective.terms {
            let weight = i64::try_from(weight.checked_mul(scale)?).ok()?;
            total = total.checked_add(weight).filter(|&total| total < i64::MAX)?;
            soft.push((weight.unsigned_abs(), !lit));
        }
        offset = offset.checked_add(objective.offset.checked_mul(scale)?)?;
        scales.insert(0, scale);
    }
    Some((soft, offset, scales))
}

impl Export {
    /// Writes the header and the hard clauses. `out` should be buffered.
    pub fn write_cnf(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables - 1, self.hard.len())?;
        self.hard.iter().try_for_each(|clause| write_clause(out, clause))
    }

    /// Writes the WCNF format with a header, which old and new MaxSAT solvers read.
    pub fn write_wcnf(&self, out: &mut impl Write) -> io::Result<()> {
        let top = self.soft.iter().map(|soft| soft.0).sum::<u64>() + 1;
        writeln!(out, "p wcnf {} {} {top}", self.variables - 1, self.hard.len() + self.soft.len())?;
        let hard = self.hard.iter().map(|clause| (top, clause));
        let soft = self.soft.iter().map(|(weight, lit)| (*weight, std::slice::from_ref(lit)));
        hard.chain(soft).try_for_each(|(weight, clause)| {
            write!(out, "{weight} ")?;
            write_clause(out, clause)
        })
    }

    /// Reads what a SAT or MaxSAT solver printed for this encoding of `formula`. A model comes back
    /// right on every variable of the formula, and checked against its constraints.
    pub fn read_output(&self, formula: &Formula, output: &[u8]) -> Result<Claim, Error> {
        let failure = |cause: &str| {
            Error::new(ErrorKind::Solver, format!("the solver's output is not usable: {cause}"))
        };
        let mut claim = parse_output(output, self.variables).map_err(|cause| failure(&cause))?;
        if let Claim::Model(model) = &mut claim {
            formula.complete(model);
            if !formula.accepts(model) {
                return Err(failure("its model breaks a constraint of this problem"));
            }
        }
        Ok(claim)
    }
}

pub(super) fn write_clause(out: &mut impl Write, clause: &[Lit]) -> io::Result<()> {
    for lit in clause {
        let sign = if lit.is_negative() { "-" } else { "" };
        write!(out, "{sign}{} ", lit.variable())?;
    }
    out.write_all(b"0\n")
}
