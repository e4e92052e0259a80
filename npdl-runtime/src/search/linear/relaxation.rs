//! Bounds from the linear relaxation. Rows enter the simplex only once its solution breaks them.
//!
//! Any multipliers of the rows give a valid bound (Neumaier and Shcherbina), so it is worked out
//! again from the problem's own numbers, less the most that rounding could have added.

use super::rows::Rows;
use super::simplex::{Ending, Simplex};
use crate::formula::Lit;
use crate::search::structure::meter::Meter;

const MOST_ENTRIES: usize = 4_000_000;
const ROWS_PER_ROUND: usize = 200;
/// After this many pivots the table is built anew, to shed rounding errors.
const MOST_PIVOTS: usize = 20_000;

pub struct Relaxation {
    simplex: Simplex,
    /// Of each variable's being true, on top of `constant`.
    costs: Vec<f64>,
    constant: f64,
    /// The simplex sees costs divided by this, and each row divided by its largest coefficient.
    cost_scale: f64,
    row_scales: Vec<f64>,
}

pub enum Relaxed {
    Infeasible,
    Bounded(Bound),
}

pub struct Bound {
    pub least: f64,
    /// What each variable's being true adds to `least`, or its being false if negative.
    pub margins: Vec<f64>,
    pub solution: Vec<f64>,
}

impl Relaxation {
    /// The soft rows are units.
    pub fn new(problem: &Rows) -> Self {
        let (mut costs, mut constant) = (vec![0.0; problem.variables()], 0.0);
        for (terms, &price) in problem.terms.iter().zip(&problem.prices).filter(|row| *row.1 > 0) {
            let (lit, price) = (terms[0].1, price as f64);
            costs[lit.variable()] += if lit.is_negative() { price } else { -price };
            constant += if lit.is_negative() { 0.0 } else { price };
        }
        let cost_scale = costs.iter().fold(1.0, |most, cost| cost.abs().max(most));
        let row_scales =
            (0..problem.len()).map(|row| problem.largest_coefficient(row) as f64).collect();
        Self { simplex: fresh_simplex(&costs, cost_scale), costs, constant, cost_scale, row_scales }
    }

    /// `None` if it paused. It adds no rows once the bound is above `enough`.
    pub fn solve(
        &mut self,
        problem: &Rows,
        values: &[Option<bool>],
        enough: f64,
        meter: &mut Meter,
    ) -> Option<Relaxed> {
        for (range, value) in self.simplex.ranges.iter_mut().zip(values) {
            *range = value.map_or([0.0, 1.0], |value| [f64::from(u8::from(value)); 2]);
        }
        loop {
            let is_worn = self.simplex.pivots > MOST_PIVOTS;
            let mut bound = match self.simplex.solve(meter) {
                Ending::Paused if !is_worn => return None,
                Ending::Infeasible(ray)
                    if self.bound(problem, values, &ray, false, meter).least > 0.0 =>
                {
                    return Some(Relaxed::Infeasible);
                }
                ending => {
                    let mut bound =
                        self.bound(problem, values, &self.simplex.multipliers(), true, meter);
                    bound.solution = self.simplex.solution();
                    if is_worn || !matches!(ending, Ending::Optimal) {
                        self.simplex = fresh_simplex(&self.costs, self.cost_scale);
                        return Some(Relaxed::Bounded(bound));
                    }
                    bound
                }
            };
            if bound.least > enough || !self.add_broken_rows(problem, &bound.solution, meter) {
                bound.solution[0] = 1.0;
                return Some(Relaxed::Bounded(bound));
            }
        }
    }

    fn add_broken_rows(&mut self, problem: &Rows, solution: &[f64], meter: &mut Meter) -> bool {
        let value = |lit: Lit| {
            if lit.is_negative() {
                1.0 - solution[lit.variable()]
            } else {
                solution[lit.variable()]
            }
        };
        let surplus = |row: usize| {
            let held: f64 =
                problem.terms[row].iter().map(|&(weight, lit)| weight as f64 * value(lit)).sum();
            ((held - problem.bounds[row] as f64) / self.row_scales[row], row)
        };
        let hard = (0..problem.len()).filter(|&row| problem.prices[row] == 0);
        let mut broken: Vec<(f64, usize)> = hard.map(surplus).filter(|row| row.0 < -1e-5).collect();
        meter.spend(problem.terms.items().len() / 5);
        if broken.is_empty() {
            return false;
        }
        broken.sort_by(|a, b| a.0.total_cmp(&b.0));
        if self.simplex.pivots.is_multiple_of(4) {
            self.simplex.drop_loose_rows();
        }
        // A row that rounding keeps broken must not be added for ever.
        self.simplex.pivots += 1;
        let room = MOST_ENTRIES.saturating_sub(self.simplex.entries()) / solution.len();
        let mut coefficients = vec![0.0; solution.len()];
        for &(surplus, row) in broken.iter().take(room.min(ROWS_PER_ROUND)) {
            for &(weight, lit) in &problem.terms[row] {
                coefficients[lit.variable()] =
                    if lit.is_negative() { -weight } else { weight } as f64 / self.row_scales[row];
            }
            self.simplex.add_row(row, &coefficients, surplus, meter);
            problem.terms[row].iter().for_each(|term| coefficients[term.1.variable()] = 0.0);
        }
        room > 0
    }

    /// The least of the cost, or of zero if not `with_cost`, less the multiplied surpluses.
    fn bound(
        &self,
        problem: &Rows,
        values: &[Option<bool>],
        multipliers: &[(usize, f64)],
        with_cost: bool,
        meter: &mut Meter,
    ) -> Bound {
        let (mut margins, mut least) = if with_cost {
            (self.costs.clone(), self.constant)
        } else {
            (vec![0.0; values.len()], 0.0)
        };
        let mut magnitude = least + margins.iter().map(|margin| margin.abs()).sum::<f64>();
        let mut operations = 8 + 2 * values.len();
        for &(row, multiplier) in multipliers {
            let multiplier = multiplier * self.cost_scale / self.row_scales[row];
            let mut bound = problem.bounds[row];
            for &(weight, lit) in &problem.terms[row] {
                let part = multiplier * weight as f64;
                margins[lit.variable()] += if lit.is_negative() { part } else { -part };
                bound -= if lit.is_negative() { weight } else { 0 };
                magnitude += 2.0 * part;
            }
            least += multiplier * bound as f64;
            operations += 2 * problem.terms[row].len() + 2;
        }
        for (&margin, value) in margins.iter().zip(values) {
            least += if value.unwrap_or(margin < 0.0) { margin } else { 0.0 };
        }
        meter.spend(10 + operations / 8);
        least -= 2.0 * f64::EPSILON * operations as f64 * magnitude;
        if !least.is_finite() {
            (least, margins) = (0.0, vec![0.0; values.len()]);
        }
        Bound { least, margins, solution: Vec::new() }
    }
}

/// Slightly uneven costs keep the simplex from stalling on ties.
fn fresh_simplex(costs: &[f64], scale: f64) -> Simplex {
    let mut random = fastrand::Rng::with_seed(0);
    let mut uneven = |cost: f64| cost * (1.0 + 1e-7 * random.f64()) + 1e-9 * random.f64();
    Simplex::new(costs.iter().map(|cost| uneven(cost / scale)).collect())
}
