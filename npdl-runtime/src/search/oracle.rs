//! One SAT solver and the encoding of one formula in it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Halt;
use super::circuit::opposite_arcs;
use super::encode::{Encoder, Sum, Totalizer};
use super::sat::{Cadical, Reply, Sat, Steering, Tuning};
use crate::control::Control;
use crate::formula::{Formula, Lit};
use crate::technique::Technique;

/// The effort to check a model for unfounded sets, for each literal of the rules.
const PER_RULE_LITERAL: u64 = 3;

/// How one solver differs from others on the same formula.
#[derive(Clone, Copy, Default)]
pub struct Variant {
    /// Zero keeps the variables in order, and any other value shuffles them.
    pub seed: u64,
    pub tuning: Tuning,
    pub shares: bool,
}

pub struct Oracle {
    pub formula: Arc<Formula>,
    pub encoder: Encoder,
    pub solver: Box<dyn Sat>,
    /// Assumed in every call, and left out of cores. With `None`, `hold` adds unit clauses.
    pub premises: Option<Vec<Lit>>,
    counters: Vec<Totalizer>,
    counter_of: FxHashMap<Vec<Lit>, usize>,
    checking: u64,
}

impl Oracle {
    pub fn new(formula: Arc<Formula>, variant: Variant, control: &Control) -> Result<Self, Halt> {
        let is_outside = !control.settings.command.is_empty();
        let solver = if is_outside {
            outside(formula.variables)?
        } else {
            let Variant { seed, tuning, shares } = variant;
            let steering = Steering { tuning, decisions: first_decisions(&formula, seed), shares };
            Box::new(Cadical::new(formula.variables, steering))
        };
        let mut encoder = Encoder::new(&formula, is_outside, control)?;
        if control.allows(Technique::Circuit) {
            opposite_arcs(&formula, control)
                .iter()
                .for_each(|&[there, back]| encoder.cnf.add(&[!there, !back]));
        }
        let (counters, counter_of) = Default::default();
        Ok(Self { formula, encoder, solver, premises: None, counters, counter_of, checking: 0 })
    }

    pub fn spent(&self) -> u64 {
        self.solver.spent() + self.checking
    }

    /// Makes `lit` true in all later calls, until the premises are cleared.
    pub fn hold(&mut self, lit: Lit) {
        match &mut self.premises {
            Some(premises) => premises.push(lit),
            None => self.encoder.add_clause(&[lit]),
        }
    }

    /// A model of the reply is right on the free variables only.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        effort: u64,
        control: &Control,
    ) -> Result<Reply, Halt> {
        let premises = self.premises.as_deref().unwrap_or_default();
        let assumed = [premises, assumptions].concat();
        assumed.iter().for_each(|&lit| self.encoder.require(lit));
        self.encoder.flush(&self.formula, control)?;
        let until = self.spent().saturating_add(effort);
        loop {
            let effort = until.saturating_sub(self.solver.spent() + self.checking);
            let mut reply = self.solver.solve(&mut self.encoder.cnf, &assumed, effort, control)?;
            match &mut reply {
                Reply::Model(model) => {
                    let rules = self.formula.recursions.iter().map(|own| own.rules.items().len());
                    self.checking += PER_RULE_LITERAL * rules.sum::<usize>() as u64;
                    let loops = self.encoder.refute_unfounded(&self.formula, model);
                    if loops > 0 {
                        control.count("loop clauses", loops as u64);
                        self.encoder.cnf.check(control)?;
                        if effort == 0 {
                            return Ok(Reply::Undecided);
                        }
                        continue;
                    }
                }
                Reply::Core(core) if !premises.is_empty() => {
                    let mut sorted = premises.to_vec();
                    sorted.sort_unstable();
                    core.retain(|lit| sorted.binary_search(lit).is_err());
                }
                _ => {}
            }
            return Ok(reply);
        }
    }

    /// Names a count of `lits`. Questions that meet the same literals share its clauses.
    pub fn counter(&mut self, lits: Vec<Lit>) -> usize {
        lits.iter().for_each(|&lit| self.encoder.require(!lit));
        *self.counter_of.entry(lits).or_insert_with_key(|lits| {
            self.counters.push(Totalizer::counter(lits));
            self.counters.len() - 1
        })
    }

    /// A literal that holds if a counter reaches `count`. `FALSE` if it cannot.
    pub fn reaches(
        &mut self,
        counter: usize,
        count: usize,
        control: &Control,
    ) -> Result<Lit, Halt> {
        self.counters[counter].reaches(count as i128, &mut self.encoder.cnf, control)
    }

    /// Prepares for upper limits on a sum of literals.
    pub fn sum(
        &mut self,
        terms: &[(i128, Lit)],
        limits: std::ops::RangeInclusive<i128>,
        control: &Control,
    ) -> Result<Sum, Halt> {
        terms.iter().for_each(|term| self.encoder.require(!term.1));
        Sum::new(terms, limits, &mut self.encoder.cnf, control)
    }
}

#[cfg(feature = "files")]
fn outside(variables: usize) -> Result<Box<dyn Sat>, Halt> {
    Ok(Box::new(super::sat::Outside::new(variables)))
}

#[cfg(not(feature = "files"))]
fn outside(_: usize) -> Result<Box<dyn Sat>, Halt> {
    use crate::error::{Error, ErrorKind};
    let message = "an outside solver needs the `files` feature of npdatalog";
    Err(Error::new(ErrorKind::Unsupported, message).into())
}

/// Avoiding the dearest terms first makes the first model a greedy one. Guesses come before gates.
fn first_decisions(formula: &Formula, seed: u64) -> Vec<Lit> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut decisions = Vec::new();
    for objective in formula.objectives.iter().filter(|objective| !objective.is_ladder) {
        let mut terms = objective.terms.clone();
        if seed != 0 {
            random.shuffle(&mut terms);
        }
        terms.sort_by_key(|term| -term.0);
        decisions.extend(terms.iter().map(|term| !term.1));
    }
    let free = formula.free_variables();
    // Forbidding gates first, such as every colour being used, would begin with the hardest case.
    decisions.retain(|lit| free[lit.variable()]);
    let first_guess = decisions.len();
    let guesses = (0..formula.variables).filter(|&variable| free[variable]);
    decisions.extend(guesses.map(|variable| !Lit::positive(variable)));
    if seed != 0 {
        random.shuffle(&mut decisions[first_guess..]);
    }
    decisions
}
