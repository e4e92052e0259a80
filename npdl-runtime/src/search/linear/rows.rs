//! A formula as linear inequalities and soft clauses, with its objectives folded into one cost.
//!
//! Gates are variables, tied to their inputs in the direction that is used. So the free variables of
//! a solution give a model that costs no more, and every model gives a solution of equal cost.

use rustc_hash::FxHashMap;

use crate::formula::{Definition, Formula, Lit, Model, Objective};
use crate::lists::Lists;

/// These keep every sum exact in an `f64`, and every weighted violation within an `i64`.
const LARGEST_SUM: i128 = 1 << 36;
const LARGEST_COST: i128 = 1 << 52;

#[derive(Default)]
pub struct Rows {
    /// Positive coefficients, on distinct variables.
    pub terms: Lists<(i64, Lit)>,
    /// What the true terms of each row must add up to.
    pub bounds: Vec<i64>,
    /// What breaking each row costs, or 0 if it must hold.
    pub prices: Vec<i64>,
    /// What one unit of each objective costs.
    scales: Vec<i128>,
    /// For each variable, the rows that hold it.
    pub uses: Lists<Use>,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub row: u32,
    pub lit: Lit,
    pub coefficient: i64,
}

impl Rows {
    /// If `inline`, a conjunction that is paid for is a soft clause; otherwise those are all units.
    /// `None` for recursion, very large numbers, and very many bounds on one sum.
    pub fn new(formula: &Formula, inline: bool) -> Option<Self> {
        let mut rows = Self::default();
        let mut prices = rows.fold_objectives(formula).filter(|_| formula.recursions.is_empty())?;
        let (mut is_required, mut is_asserted) =
            (vec![false; prices.len()], vec![false; prices.len()]);
        for clause in formula.clauses.iter() {
            rows.add_clause(clause.iter().copied(), 0, &mut is_required);
            is_asserted[clause.first()?.index()] |= clause.len() == 1;
        }
        for group in formula.at_most_one.iter() {
            rows.add(
                group.iter().map(|&lit| (1, !lit)),
                group.len() as i64 - 1,
                0,
                &mut is_required,
            );
        }
        let most_terms = 100_000 + 4 * formula.literals();
        for &definition in formula.definitions.iter().rev() {
            let output = formula.outputs(&definition)[0];
            if let (true, Definition::And { inputs, .. }) = (inline, definition) {
                let price = std::mem::take(&mut prices[output.index()]);
                let unmet = formula.conjunctions[inputs as usize].iter().map(|&lit| !lit);
                (price > 0).then(|| rows.add_clause(unmet, price, &mut is_required));
            }
            // Settled first, because the gate's own rows mention it.
            let used = [output, !output]
                .map(|lit| (is_required[lit.index()] || prices[(!lit).index()] > 0).then_some(lit));
            for lit in used.into_iter().flatten() {
                rows.define(formula, definition, lit, is_asserted[lit.index()], &mut is_required)?;
            }
            if rows.terms.items().len() > most_terms {
                return None;
            }
        }
        for (index, &price) in prices.iter().enumerate().filter(|(_, price)| **price > 0) {
            rows.add_clause([!Lit::from_index(index)].into_iter(), price, &mut is_required);
        }
        rows.index(formula.variables);
        Some(rows)
    }

    fn index(&mut self, variables: usize) {
        let uses = self.terms.iter().zip(0..).flat_map(|(terms, row)| {
            terms
                .iter()
                .map(move |&(coefficient, lit)| (lit.variable(), Use { row, lit, coefficient }))
        });
        self.uses = Lists::grouped(variables, uses);
    }

    /// Where a sum has a capacity, and a gate says that none of its terms holds, adds that the
    /// capacity is there only without the gate. A relaxation then sees how many bins a load needs.
    pub fn link_capacities(&mut self, formula: &Formula) {
        let mut gates = FxHashMap::default();
        for &definition in &formula.definitions {
            if let Definition::And { output, inputs } = definition {
                gates.insert(&formula.conjunctions[inputs as usize], output);
            }
        }
        let mut is_required = vec![false; 2 * formula.variables];
        for row in 0..self.len() {
            let lits: Vec<Lit> = self.terms[row].iter().map(|term| term.1).collect();
            let total: i64 = self.terms[row].iter().map(|term| term.0).sum();
            if let Some(&is_empty) =
                gates.get(&lits[..]).filter(|_| self.prices[row] == 0 && total > self.bounds[row])
            {
                let terms = [&self.terms[row], &[(total - self.bounds[row], !is_empty)]].concat();
                self.add(terms.into_iter(), total, 0, &mut is_required);
            }
        }
        self.index(formula.variables);
    }

    /// `None` if a hard row is broken.
    pub fn cost(&self, values: &Model) -> Option<i64> {
        let held = |row: usize| {
            self.terms[row]
                .iter()
                .filter(|term| values.holds(term.1))
                .map(|term| term.0)
                .sum::<i64>()
        };
        let broken = (0..self.len()).filter(|&row| held(row) < self.bounds[row]);
        broken.map(|row| Some(self.prices[row]).filter(|&price| price > 0)).sum()
    }

    /// The price of each literal.
    fn fold_objectives(&mut self, formula: &Formula) -> Option<Vec<i64>> {
        let (mut prices, mut total) = (vec![0; 2 * formula.variables], 0);
        for objective in formula.objectives.iter().rev() {
            let scale = total + 1;
            for &(weight, lit) in &objective.terms {
                total = weight
                    .checked_mul(scale)?
                    .checked_add(total)
                    .filter(|&total| total < LARGEST_COST)?;
                prices[lit.index()] += (weight * scale) as i64;
            }
            self.scales.insert(0, scale);
        }
        Some(prices)
    }

    /// The folded cost of a model with these objective values.
    pub fn fold(&self, formula: &Formula, values: &[i128]) -> i64 {
        let above = values.iter().zip(&formula.objectives).map(|(value, own)| value - own.offset);
        // A bound may exceed all that a later objective can cost.
        let most = |level: usize| {
            level
                .checked_sub(1)
                .map_or(LARGEST_COST, |before| (self.scales[before] - 1) / self.scales[level])
        };
        let parts = above
            .enumerate()
            .map(|(level, value)| value.clamp(0, most(level)) * self.scales[level]);
        parts.sum::<i128>().min(LARGEST_COST) as i64
    }

    /// The objective values that stand for a folded cost.
    pub fn unfold(&self, formula: &Formula, cost: i64) -> Vec<i128> {
        let mut left = i128::from(cost);
        let digit = |(scale, objective): (&i128, &Objective)| {
            let value = left / scale;
            left %= scale;
            objective.offset + value
        };
        self.scales.iter().zip(&formula.objectives).map(digit).collect()
    }

    fn define(
        &mut self,
        formula: &Formula,
        definition: Definition,
        lit: Lit,
        is_asserted: bool,
        is_required: &mut [bool],
    ) -> Option<()> {
        match definition {
            Definition::And { inputs, .. } => {
                let inputs = formula.conjunctions[inputs as usize].iter();
                if lit.is_negative() {
                    self.add_clause(inputs.map(|&input| !input).chain([!lit]), 0, is_required);
                } else {
                    inputs.for_each(|&input| {
                        self.add_clause([!lit, input].into_iter(), 0, is_required)
                    });
                }
            }
            Definition::AtLeast { sum, bound, .. } => {
                let terms = &formula.sums[sum as usize];
                let total = Some(terms.iter().map(|term| term.0).sum::<i128>())
                    .filter(|&total| total < LARGEST_SUM)?;
                let bound = if lit.is_negative() { total - bound + 1 } else { bound } as i64;
                let signed = |&(weight, own): &(i128, Lit)| {
                    (bound.min(weight as i64), if lit.is_negative() { !own } else { own })
                };
                let excuse = (!is_asserted).then_some((bound, !lit));
                self.add(terms.iter().map(signed).chain(excuse), bound, 0, is_required);
            }
            Definition::Recursion(_) => return None,
        }
        Some(())
    }

    fn add_clause(
        &mut self,
        lits: impl Iterator<Item = Lit>,
        price: i64,
        is_required: &mut [bool],
    ) {
        self.add(lits.map(|lit| (1, lit)), 1, price, is_required);
    }

    fn add(
        &mut self,
        terms: impl Iterator<Item = (i64, Lit)>,
        bound: i64,
        price: i64,
        is_required: &mut [bool],
    ) {
        self.terms.push(terms.inspect(|term| is_required[term.1.index()] = true));
        self.bounds.push(bound);
        self.prices.push(price);
    }

    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    pub fn variables(&self) -> usize {
        self.uses.len()
    }

    pub fn largest_coefficient(&self, row: usize) -> i64 {
        self.terms[row].iter().map(|term| term.0).max().unwrap_or(1)
    }
}
