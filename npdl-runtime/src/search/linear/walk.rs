//! Local search that flips one variable at a time, and makes the rows that stay broken heavier.
//!
//! The weights follow PAWS (Thornton et al.), soft clauses are handled as in SATLike (Lei and Cai),
//! and a broken inequality weighs in proportion to what it lacks, as in Feasibility Jump.

use fastrand::Rng;

use super::rows::{Rows, Use};
use crate::formula::{Lit, Model};
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::Pool;

/// The first weight of a clause.
const UNIT: i64 = 1 << 12;
/// How many of the gainful flips are compared.
const SAMPLES: usize = 24;
/// After this many local minima, all raised weights sink a step.
const MEMORY: u64 = 100;
/// In steps. The limit on hard rows only keeps scores within 64 bits.
const HEAVIEST_SOFT: i64 = 20;
const HEAVIEST_HARD: i64 = 1 << 14;

#[derive(Clone, Copy)]
struct Row {
    /// By how much the true terms exceed the bound.
    surplus: i64,
    /// With this surplus, no single flip breaks the row.
    safe: i64,
    weight: i64,
    step: i64,
}

pub struct Walk {
    values: Model,
    rows: Vec<Row>,
    /// By how much flipping each variable lowers the weighted violation.
    scores: Vec<i64>,
    flipped_at: Vec<u64>,
    gainful: Pool,
    /// The hard rows, and the soft.
    broken: [Pool; 2],
    /// The rows above their first weight.
    raised: Vec<u32>,
    cost: i64,
    flips: u64,
    minima: u64,
}

impl Walk {
    pub fn new(problem: &Rows, values: Model) -> Self {
        let soft = problem.prices.iter().filter(|&&price| price > 0);
        let mean_price = soft.clone().sum::<i64>() as f64 / soft.clone().count().max(1) as f64;
        let mut walk = Self {
            values,
            rows: Vec::new(),
            scores: vec![0; problem.variables()],
            flipped_at: vec![0; problem.variables()],
            gainful: Pool::new(problem.variables()),
            broken: [(); 2].map(|()| Pool::new(problem.len())),
            raised: Vec::new(),
            cost: 0,
            flips: 0,
            minima: 0,
        };
        for (number, terms) in problem.terms.iter().enumerate() {
            let held: i64 =
                terms.iter().filter(|term| walk.values.holds(term.1)).map(|term| term.0).sum();
            let step = match problem.prices[number] {
                0 => UNIT * terms.len() as i64 / terms.iter().map(|term| term.0).sum::<i64>(),
                price => (UNIT as f64 * price as f64 / mean_price) as i64,
            };
            let (surplus, safe) =
                (held - problem.bounds[number], problem.largest_coefficient(number));
            walk.rows.push(Row { surplus, safe, weight: 0, step: step.max(1) });
            walk.reweigh(problem, number, step.max(1));
            if surplus < 0 {
                walk.note_broken(problem, number as u32, true);
            }
        }
        walk
    }

    /// Returns the cheapest solution that it meets below `cutoff`. Ends at once at `floor`.
    pub fn run(
        &mut self,
        problem: &Rows,
        floor: i64,
        mut cutoff: i64,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<Model> {
        let mut best = None;
        while cutoff > floor && !meter.is_spent() {
            let is_feasible = self.broken[0].members().is_empty();
            let next = self.gainful_flip(random, meter);
            // Copying on every step of a descent would take quadratic time.
            let goes_on = || next.is_some_and(|variable| self.is_improvement(problem, variable));
            if is_feasible && self.cost < cutoff && !goes_on() {
                (best, cutoff) = (Some(self.values.clone()), self.cost);
                meter.spend(problem.variables() / 64);
            } else if let Some(variable) =
                next.or_else(|| self.leave_minimum(problem, random, meter))
            {
                self.flip(problem, variable, meter);
            }
        }
        if self.broken[0].members().is_empty() && self.cost < cutoff {
            Some(self.values.clone())
        } else {
            best
        }
    }

    /// Makes the literals hold, and mends the hard rows without flipping them back.
    pub fn run_holding(
        &mut self,
        problem: &Rows,
        held: &[Lit],
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<Model> {
        /// Taken off a held variable's score, which is more than any rows can add.
        const PINNED: i64 = 1 << 61;
        let mut held = held.to_vec();
        held.sort_unstable();
        held.dedup_by_key(|lit| lit.variable());
        for &lit in &held {
            if !self.values.holds(lit) {
                self.flip(problem, lit.variable(), meter);
            }
        }
        held.iter().for_each(|lit| self.add_score(lit.variable(), -PINNED));
        while !self.broken[0].members().is_empty() && !meter.is_spent() {
            let next = self
                .gainful_flip(random, meter)
                .or_else(|| self.leave_minimum(problem, random, meter));
            if let Some(variable) = next.filter(|&variable| self.scores[variable] > -PINNED / 2) {
                self.flip(problem, variable, meter);
            }
        }
        held.iter().for_each(|lit| self.add_score(lit.variable(), PINNED));
        self.broken[0].members().is_empty().then(|| self.values.clone())
    }

    /// Whether a flip lowers the cost and breaks no hard row.
    fn is_improvement(&self, problem: &Rows, variable: usize) -> bool {
        let loss = |&Use { row, lit, coefficient }: &Use| {
            let (surplus, price) = (self.rows[row as usize].surplus, problem.prices[row as usize]);
            let next = surplus + if self.values.holds(lit) { -coefficient } else { coefficient };
            if price == 0 {
                (next >= 0).then_some(0)
            } else {
                Some(price * (i64::from(next < 0) - i64::from(surplus < 0)))
            }
        };
        problem.uses[variable].iter().map(loss).sum::<Option<i64>>().is_some_and(|loss| loss < 0)
    }

    fn best_of(&self, variables: impl Iterator<Item = usize>) -> Option<usize> {
        variables.max_by_key(|&variable| (self.scores[variable], !self.flipped_at[variable]))
    }

    fn gainful_flip(&self, random: &mut Rng, meter: &mut Meter) -> Option<usize> {
        let gainful = self.gainful.members();
        meter.spend(2 + gainful.len().min(SAMPLES) / 2);
        if gainful.len() <= SAMPLES {
            return self.best_of(gainful.iter().map(|&variable| variable as usize));
        }
        self.best_of((0..SAMPLES).map(|_| gainful[random.usize(..gainful.len())] as usize))
    }

    /// Changes the weights, and chooses a flip that mends a broken row.
    fn leave_minimum(
        &mut self,
        problem: &Rows,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<usize> {
        let kind = usize::from(self.broken[0].members().is_empty());
        let heaviest = if kind == 0 { HEAVIEST_HARD } else { HEAVIEST_SOFT };
        let count = self.broken[kind].members().len();
        for place in 0..count {
            let number = self.broken[kind].members()[place];
            let Row { weight, step, .. } = self.rows[number as usize];
            if weight < heaviest * step {
                self.raised.extend((weight == step).then_some(number));
                meter.spend(self.reweigh(problem, number as usize, step));
            }
        }
        meter.spend(count / 4);
        self.minima += 1;
        if self.minima.is_multiple_of(MEMORY) {
            let mut raised = std::mem::take(&mut self.raised);
            raised.retain(|&number| {
                let Row { weight, step, .. } = self.rows[number as usize];
                meter.spend(self.reweigh(problem, number as usize, -step));
                weight > 2 * step
            });
            self.raised = raised;
        }
        let terms = &problem.terms[self.broken[kind].members()[random.usize(..count)] as usize];
        meter.spend(terms.len() / 2);
        self.best_of(
            terms.iter().filter(|term| !self.values.holds(term.1)).map(|term| term.1.variable()),
        )
    }

    /// What flipping a term does to the violation of a row: a gain is positive.
    #[inline]
    fn relief(surplus: i64, coefficient: i64, holds: bool) -> i64 {
        (surplus + if holds { -coefficient } else { coefficient }).min(0) - surplus.min(0)
    }

    #[inline]
    fn add_score(&mut self, variable: usize, change: i64) {
        let before = self.scores[variable];
        self.scores[variable] += change;
        if (before > 0) != (before + change > 0) {
            if before > 0 {
                self.gainful.remove(variable as u32);
            } else {
                self.gainful.insert(variable as u32);
            }
        }
    }

    /// Returns its effort.
    fn reweigh(&mut self, problem: &Rows, number: usize, change: i64) -> usize {
        self.rows[number].weight += change;
        let Row { surplus, safe, .. } = self.rows[number];
        let terms = if surplus < safe { &problem.terms[number] } else { &[] };
        for &(coefficient, lit) in terms {
            self.add_score(
                lit.variable(),
                change * Self::relief(surplus, coefficient, self.values.holds(lit)),
            );
        }
        1 + terms.len() / 3
    }

    fn note_broken(&mut self, problem: &Rows, number: u32, is_broken: bool) {
        let price = problem.prices[number as usize];
        let broken = &mut self.broken[usize::from(price > 0)];
        if is_broken {
            broken.insert(number);
            self.cost += price;
        } else {
            broken.remove(number);
            self.cost -= price;
        }
    }

    fn flip(&mut self, problem: &Rows, variable: usize, meter: &mut Meter) {
        let score = self.scores[variable];
        let flipped = Lit::positive(variable);
        self.values.set(flipped, !self.values.holds(flipped));
        self.flips += 1;
        self.flipped_at[variable] = self.flips;
        let mut steps = 2 * problem.uses[variable].len();
        for &Use { row: number, lit, coefficient } in &problem.uses[variable] {
            let row = &mut self.rows[number as usize];
            let before = row.surplus;
            row.surplus += if self.values.holds(lit) { coefficient } else { -coefficient };
            let Row { surplus, safe, weight, .. } = *row;
            if before.min(surplus) >= safe {
                continue;
            }
            if (before < 0) != (surplus < 0) {
                self.note_broken(problem, number, surplus < 0);
            }
            let terms = &problem.terms[number as usize];
            steps += terms.len();
            for &(coefficient, lit) in terms.iter().filter(|term| term.1.variable() != variable) {
                let holds = self.values.holds(lit);
                let change = Self::relief(surplus, coefficient, holds)
                    - Self::relief(before, coefficient, holds);
                self.add_score(lit.variable(), weight * change);
            }
        }
        self.add_score(variable, -2 * score);
        meter.spend(4 + steps * 2 / 3);
    }
}
