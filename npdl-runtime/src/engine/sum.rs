//! Counts and sums, whose terms may hold only under a guess.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Candidates, Engine, Fault, Halt};
use crate::formula::{Definition, Lit, Objective};
use crate::number::{Number, Undefined, add, multiply, subtract};

/// The formula promises that weights add up to less than this.
const WEIGHT_LIMIT: i128 = 1 << 119;
/// The most values that a guessed sum may take if a variable is bound to it.
const VALUE_LIMIT: usize = 100_000;

/// A weight and a literal, in units of size.
const TERM_SIZE: usize = 4;

pub struct SumBuilder {
    constant: Number,
    terms: Vec<(i128, Lit)>,
}

/// `least` plus the positive weights of the terms that hold.
pub struct Sum {
    least: i128,
    most: i128,
    terms: Vec<(i128, Lit)>,
    /// Its number in the formula, and the literal for each bound asked so far.
    encoded: RefCell<Option<(u32, FxHashMap<i128, Lit>)>>,
}

impl Default for SumBuilder {
    fn default() -> Self {
        Self { constant: Ok(0), terms: Vec::new() }
    }
}

impl SumBuilder {
    #[inline]
    pub fn add(&mut self, weight: i128, lit: Lit) {
        match lit {
            Lit::TRUE => self.constant = add(self.constant, Ok(weight)),
            Lit::FALSE => {}
            _ => self.terms.push((weight, lit)),
        }
    }

    /// As [`add`](Self::add), counting the term's size.
    #[inline]
    pub fn add_term(&mut self, engine: &mut Engine, weight: i128, lit: Lit) {
        if !lit.is_constant() {
            engine.meter.grow(TERM_SIZE);
        }
        self.add(weight, lit);
    }

    pub fn add_number(&mut self, weight: Number, lit: Lit) {
        match weight {
            Ok(weight) => self.add(weight, lit),
            Err(_) => self.constant = weight,
        }
    }

    pub fn add_scaled(&mut self, factor: i128, sum: &Sum) {
        self.add_number(multiply(Ok(factor), Ok(sum.least)), Lit::TRUE);
        for &(weight, lit) in &sum.terms {
            self.add_number(multiply(Ok(factor), Ok(weight)), lit);
        }
    }

    /// The value of a sum over no guess.
    #[inline]
    pub fn total(self) -> Number {
        self.constant
    }

    pub fn finish(mut self) -> Result<Rc<Sum>, Undefined> {
        self.terms.sort_unstable_by_key(|&(_, lit)| lit);
        let (mut least, mut total, mut terms) = (self.constant?, 0, Vec::new());
        for same in self.terms.chunk_by(|(_, one), (_, other)| one.variable() == other.variable()) {
            let side = |is_negative| {
                let mut terms = same.iter().filter(|(_, lit)| lit.is_negative() == is_negative);
                terms.try_fold(0, |total, &(weight, _)| add(Ok(total), Ok(weight)))
            };
            let (if_true, if_false) = (side(false)?, side(true)?);
            let variable = Lit::positive(same[0].1.variable());
            let gap = subtract(Ok(if_true.max(if_false)), Ok(if_true.min(if_false)))?;
            least = add(Ok(least), Ok(if_true.min(if_false)))?;
            total = add(Ok(total), Ok(gap))?;
            if gap > 0 {
                terms.push((gap, if if_true > if_false { variable } else { !variable }));
            }
        }
        if total >= WEIGHT_LIMIT {
            return Err(Undefined::Overflow);
        }
        let most = add(Ok(least), Ok(total))?;
        Ok(Rc::new(Sum { least, most, terms, encoded: RefCell::new(None) }))
    }
}

impl Engine {
    pub fn at_least(&mut self, sum: &Sum, bound: i128) -> Lit {
        if bound <= sum.least || bound > sum.most {
            return Lit::constant(bound <= sum.least);
        }
        let mut encoded = sum.encoded.borrow_mut();
        let (number, outputs) = encoded.get_or_insert_with(|| {
            self.meter.grow(TERM_SIZE * sum.terms.len());
            self.formula.sums.push(sum.terms.clone());
            (self.formula.sums.len() as u32 - 1, FxHashMap::default())
        });
        *outputs.entry(bound).or_insert_with(|| {
            let output = self.formula.fresh();
            self.meter.grow(4);
            self.formula.definitions.push(Definition::AtLeast {
                output,
                sum: *number,
                bound: bound - sum.least,
            });
            output
        })
    }

    pub fn above(&mut self, sum: &Sum, bound: i128) -> Lit {
        bound.checked_add(1).map_or(Lit::FALSE, |next| self.at_least(sum, next))
    }

    pub fn exactly(&mut self, sum: &Sum, value: i128) -> Lit {
        let sides = [self.at_least(sum, value), !self.above(sum, value)];
        self.all(&sides)
    }

    /// Each value that the sum can take, and when it does.
    pub fn values(&mut self, sum: &Sum) -> Result<Candidates<i128>, Halt> {
        let mut reachable = vec![sum.least];
        let mut weights: Vec<i128> = sum.terms.iter().map(|&(weight, _)| weight).collect();
        weights.sort_unstable();
        for same in weights.chunk_by(|one, other| one == other) {
            // Lots of 1, 2, 4 and so on reach every multiple in few steps.
            let (mut left, mut lot) = (same.len() as i128, 1);
            while left > 0 {
                let step = same[0] * lot.min(left);
                (left, lot) = (left - lot, 2 * lot);
                self.meter.spend(reachable.len())?;
                reachable.extend(reachable.clone().into_iter().map(|value| value + step));
                reachable.sort();
                reachable.dedup();
                if reachable.len() > VALUE_LIMIT {
                    return Err(self.meter.halt(Fault::TooManyValues));
                }
            }
        }
        let mut reached: Vec<Lit> =
            reachable.iter().map(|&value| self.at_least(sum, value)).collect();
        reached.push(Lit::FALSE);
        let exact = |(value, steps): (i128, &[Lit])| (value, self.all(&[steps[0], !steps[1]]));
        Ok(reachable.into_iter().zip(reached.windows(2)).map(exact).collect())
    }

    pub fn objective(&mut self, sum: &Sum, maximize: bool) -> Result<(), Undefined> {
        self.meter.grow(TERM_SIZE * sum.terms.len());
        self.formula.objectives.push(sum.objective(maximize)?);
        Ok(())
    }
}

impl Sum {
    pub fn objective(&self, maximize: bool) -> Result<Objective, Undefined> {
        let mut objective =
            Objective { offset: self.least, terms: self.terms.clone(), is_ladder: false };
        if maximize {
            objective.offset = subtract(Ok(0), Ok(self.most))?;
            objective.terms.iter_mut().for_each(|(_, lit)| *lit = !*lit);
        }
        Ok(objective)
    }
}
