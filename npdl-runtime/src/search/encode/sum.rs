//! Upper limits on a weighted sum, in the strongest encoding that stays small.

use std::ops::RangeInclusive;

use super::Cnf;
use super::adder::Adder;
use super::totalizer::{Shape, Totalizer};
use crate::control::Control;
use crate::formula::Lit;
use crate::search::Halt;
use crate::search::normalise::common_divisor;

/// The clauses that an encoding with full propagation may take: a base, and more for each term.
const BASE_BUDGET: usize = 50_000;
const BUDGET_PER_TERM: usize = 1_000;
const LARGEST_BUDGET: usize = 3_000_000;

pub struct Sum {
    scale: i128,
    total: i128,
    form: Form,
}

enum Form {
    /// Every planned limit is negative or no less than the total.
    Trivial,
    Tree(Totalizer),
    Binary(Adder),
}

impl Sum {
    /// Prepares for the given limits. Weights are positive.
    pub fn new(
        terms: &[(i128, Lit)],
        limits: RangeInclusive<i128>,
        cnf: &mut Cnf,
        control: &Control,
    ) -> Result<Self, Halt> {
        let scale = common_divisor(terms);
        let too_much = limits.end().div_euclid(scale).max(0) + 1;
        let mut terms: Vec<_> =
            terms.iter().map(|&(weight, lit)| (too_much.min(weight / scale), lit)).collect();
        terms.sort_by_key(|term| term.0);
        let total: i128 = terms.iter().map(|term| term.0).sum();
        let asked = limits.start().div_euclid(scale).max(0) + 1..=too_much.min(total);
        if asked.is_empty() {
            return Ok(Self { scale, total, form: Form::Trivial });
        }
        // One sum leaves room under the size limit for many more.
        let room = usize::try_from(control.settings.size_limit / 64).unwrap_or(usize::MAX);
        let budget = (BASE_BUDGET + BUDGET_PER_TERM * terms.len()).min(LARGEST_BUDGET);
        let budget = budget.max(16 * terms.len()).min(room);
        let mut tree = Totalizer::plan(&terms, asked.clone(), Shape::Balanced, budget);
        control.check()?;
        if terms[0].0 != terms[terms.len() - 1].0 {
            let budget = tree.as_ref().map_or(budget, |balanced| balanced.size);
            tree = Totalizer::plan(&terms, asked, Shape::Chain, budget).or(tree);
        }
        let form = match tree {
            Some(tree) => Form::Tree(tree),
            None => Form::Binary(Adder::new(&terms, cnf, control)?),
        };
        Ok(Self { scale, total, form })
    }

    /// Whether a limit rules out every term that no longer fits, without search.
    pub fn propagates(&self) -> bool {
        !matches!(self.form, Form::Binary(_))
    }

    /// A literal that implies that the sum is at most `limit`, one of the planned limits. It can
    /// hold whenever that is so.
    pub fn at_most(&mut self, limit: i128, cnf: &mut Cnf, control: &Control) -> Result<Lit, Halt> {
        let limit = limit.div_euclid(self.scale);
        Ok(match &mut self.form {
            Form::Tree(tree) if (0..self.total).contains(&limit) => {
                !tree.reaches(limit + 1, cnf, control)?
            }
            Form::Binary(adder) if (0..self.total).contains(&limit) => adder.at_most(limit, cnf),
            _ => Lit::constant(limit >= 0),
        })
    }
}
