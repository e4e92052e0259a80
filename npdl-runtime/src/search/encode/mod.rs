//! Turns a formula into clauses.
//!
//! A definition is written only in the direction that is used (Plaisted and Greenbaum), when a
//! literal is first *required*: from then on, if the solver makes it true, it is true by the
//! definitions. So only the free variables of a solver's model can be trusted, and every model of
//! the formula extends to a model of the clauses.

mod adder;
mod cnf;
mod sum;
mod support;
mod totalizer;

pub use cnf::Cnf;
pub use sum::Sum;
pub use totalizer::Totalizer;

use super::Halt;
use crate::control::Control;
use crate::formula::{Definition, Formula, Lit, Model, Recursion};
use support::Support;

const FREE: u32 = u32::MAX;

/// Every method takes the formula that `new` took.
pub struct Encoder {
    pub cnf: Cnf,
    /// For each variable, its place in `definitions`.
    defined_by: Vec<u32>,
    is_required: Vec<bool>,
    /// Required literals whose clauses are still to be written.
    unwritten: Vec<Lit>,
    is_asserted: Vec<bool>,
    sums: Vec<SumGates>,
    totals: Vec<i128>,
    recursions: Vec<RecursionClauses>,
    /// Whether recursion is encoded in full, with no need for `refute_unfounded`.
    ranked: bool,
}

#[derive(Default)]
struct SumGates {
    /// The bound and output of each, ascending.
    gates: Vec<(i128, Lit)>,
    /// The sum of the false terms, which true outputs limit, and of the true ones.
    sides: [Option<Sum>; 2],
}

#[derive(Default)]
struct RecursionClauses {
    has_rules: bool,
    support: Option<Support>,
}

impl Encoder {
    /// Writes the constraints. Their definitions follow with the next `flush`.
    pub fn new(formula: &Formula, ranked: bool, control: &Control) -> Result<Self, Halt> {
        let mut encoder = Self {
            cnf: Cnf::new(formula.variables),
            defined_by: vec![FREE; formula.variables],
            is_required: vec![false; 2 * formula.variables],
            unwritten: Vec::new(),
            is_asserted: vec![false; 2 * formula.variables],
            sums: formula.sums.iter().map(|_| SumGates::default()).collect(),
            totals: formula.sums.iter().map(|sum| sum.iter().map(|term| term.0).sum()).collect(),
            recursions: formula.recursions.iter().map(|_| RecursionClauses::default()).collect(),
            ranked,
        };
        for (definition, place) in formula.definitions.iter().zip(0..) {
            for output in formula.outputs(definition) {
                encoder.defined_by[output.variable()] = place;
            }
            if let Definition::AtLeast { output, sum, bound } = *definition {
                encoder.sums[sum as usize].gates.push((bound, output));
            }
        }
        for SumGates { gates, .. } in &mut encoder.sums {
            gates.sort_unstable();
            gates.windows(2).for_each(|pair| encoder.cnf.add(&[pair[0].1, !pair[1].1]));
        }
        for clause in formula.clauses.iter() {
            encoder.cnf.check(control)?;
            encoder.add_clause(clause);
            if let [unit] = clause {
                encoder.is_asserted[unit.index()] = true;
            }
        }
        for group in formula.at_most_one.iter() {
            encoder.cnf.check(control)?;
            group.iter().for_each(|&lit| encoder.require(!lit));
            encoder.cnf.at_most_one(group);
        }
        Ok(encoder)
    }

    /// Takes any literal; one that the formula does not define needs nothing.
    #[inline]
    pub fn require(&mut self, lit: Lit) {
        if self.defined_by.get(lit.variable()).is_some_and(|&place| place != FREE)
            && !std::mem::replace(&mut self.is_required[lit.index()], true)
        {
            self.unwritten.push(lit);
        }
    }

    #[inline]
    pub fn add_clause(&mut self, clause: &[Lit]) {
        clause.iter().for_each(|&lit| self.require(lit));
        self.cnf.add(clause);
    }

    /// Writes the definitions of all required literals. After a stop it can be called again.
    pub fn flush(&mut self, formula: &Formula, control: &Control) -> Result<(), Halt> {
        loop {
            self.cnf.check(control)?;
            let Some(lit) = self.unwritten.pop() else { return Ok(()) };
            self.write(formula, lit, control).inspect_err(|_| self.unwritten.push(lit))?;
        }
    }

    fn write(&mut self, formula: &Formula, lit: Lit, control: &Control) -> Result<(), Halt> {
        match formula.definitions[self.defined_by[lit.variable()] as usize] {
            Definition::And { inputs, .. } => {
                let inputs = formula.conjunctions[inputs as usize].iter();
                if lit.is_negative() {
                    self.add_rule(!lit, inputs.as_slice());
                } else {
                    inputs.for_each(|&input| self.add_clause(&[!lit, input]));
                }
            }
            Definition::AtLeast { sum, bound, .. } => {
                let within =
                    self.limit(formula, sum as usize, bound, lit.is_negative(), control)?;
                self.cnf.add(&[!lit, within]);
            }
            Definition::Recursion(number) => {
                let recursion = &formula.recursions[number as usize];
                if lit.is_negative() {
                    self.write_rules(recursion, number as usize, control)?;
                } else {
                    self.write_support(recursion, number as usize, control)?;
                }
            }
        }
        Ok(())
    }

    /// Makes `head` true if all of `body` is.
    fn add_rule(&mut self, head: Lit, body: &[Lit]) {
        body.iter().for_each(|&lit| self.require(!lit));
        let clause: smallvec::SmallVec<[Lit; 16]> =
            body.iter().map(|&lit| !lit).chain([head]).collect();
        self.cnf.add(&clause);
    }

    /// A literal that implies that a sum reaches `bound`, or that it stays `below` it.
    fn limit(
        &mut self,
        formula: &Formula,
        number: usize,
        bound: i128,
        below: bool,
        control: &Control,
    ) -> Result<Lit, Halt> {
        let mut sum = match self.sums[number].sides[usize::from(below)].take() {
            Some(sum) => sum,
            None => self.plan_sum(formula, number, below, control)?,
        };
        let limit = if below { bound - 1 } else { self.totals[number] - bound };
        let within = sum.at_most(limit, &mut self.cnf, control);
        self.sums[number].sides[usize::from(below)] = Some(sum);
        within
    }

    fn plan_sum(
        &mut self,
        formula: &Formula,
        number: usize,
        below: bool,
        control: &Control,
    ) -> Result<Sum, Halt> {
        let signed = |&(weight, lit): &(i128, Lit)| (weight, if below { lit } else { !lit });
        let terms: Vec<_> = formula.sums[number].iter().map(signed).collect();
        terms.iter().for_each(|term| self.require(!term.1));
        let gates = &self.sums[number].gates;
        let (low, high, total) = (gates[0].0, gates[gates.len() - 1].0, self.totals[number]);
        let limits = if below { low - 1..=high - 1 } else { total - high..=total - low };
        Sum::new(&terms, limits, &mut self.cnf, control)
    }

    fn write_rules(
        &mut self,
        recursion: &Recursion,
        number: usize,
        control: &Control,
    ) -> Result<(), Halt> {
        if !self.recursions[number].has_rules {
            for rule in recursion.rules.iter() {
                self.cnf.check(control)?;
                self.add_rule(rule[0], &rule[1..]);
            }
            self.recursions[number].has_rules = true;
        }
        Ok(())
    }

    fn write_support(
        &mut self,
        recursion: &Recursion,
        number: usize,
        control: &Control,
    ) -> Result<(), Halt> {
        if self.recursions[number].support.is_none() {
            recursion.rules.items().iter().for_each(|&lit| self.require(lit));
            let asserted = recursion.heads.iter().map(|head| self.is_asserted[head.index()]);
            let support =
                Support::new(recursion, asserted.collect(), self.ranked, &mut self.cnf, control)?;
            self.recursions[number].support = Some(support);
        }
        Ok(())
    }

    /// Adds loop clauses that a solver's model breaks, and returns their number. With none, the
    /// model's free variables give a model of the formula.
    pub fn refute_unfounded(&mut self, formula: &Formula, model: &Model) -> usize {
        if self.ranked {
            return 0;
        }
        let refute = |(clauses, recursion): (&RecursionClauses, _)| {
            Some(clauses.support.as_ref()?.refute_unfounded(recursion, model, &mut self.cnf))
        };
        self.recursions.iter().zip(&formula.recursions).filter_map(refute).sum()
    }
}
