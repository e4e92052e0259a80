//! Depth-first branch and bound on the linear relaxation, with propagation, fixing by marginal
//! costs, and branching on pseudo-costs. It sees the sums of weights that clause learning cannot.

use super::relaxation::{Bound, Relaxation, Relaxed};
use super::rows::{Rows, Use};
use crate::formula::{Lit, Model};
use crate::search::structure::meter::Meter;

pub struct Branching {
    relaxation: Relaxation,
    values: Vec<Option<bool>>,
    trail: Vec<Lit>,
    /// For each hard row, by how much the terms that are not false exceed the bound, and the
    /// largest of its terms.
    spare: Vec<(i64, i64)>,
    /// The second branches that are still to be tried, outermost first.
    waiting: Vec<(Branch, usize)>,
    /// `None` when no node is left.
    node: Option<Branch>,
    /// For each literal, the gains in the bound from choosing it, and the distances they took.
    history: Vec<(f64, f64)>,
    pub nodes: u64,
}

#[derive(Clone, Copy)]
struct Branch {
    lit: Lit,
    /// The bound of its parent, and how far `lit` was from true in the parent's solution.
    bound: f64,
    distance: f64,
}

impl Branching {
    /// The soft rows are units.
    pub fn new(problem: &Rows) -> Self {
        let spare = |row: usize| {
            let total: i64 = problem.terms[row].iter().map(|term| term.0).sum();
            (total - problem.bounds[row], problem.largest_coefficient(row))
        };
        let mut values = vec![None; problem.variables()];
        values[0] = Some(true);
        let spare: Vec<_> = (0..problem.len()).map(spare).collect();
        let root = Branch { lit: Lit::TRUE, bound: 0.0, distance: 0.0 };
        Self {
            relaxation: Relaxation::new(problem),
            values,
            trail: Vec::new(),
            node: spare.iter().all(|row| row.0 >= 0).then_some(root),
            spare,
            waiting: Vec::new(),
            history: vec![(0.0, 0.0); 2 * problem.variables()],
            nodes: 0,
        }
    }

    /// No solution below the lowest `cutoff` so far costs less than this. `None` if there is none.
    pub fn bound(&self) -> Option<i64> {
        self.waiting
            .first()
            .map(|waiting| waiting.0)
            .or(self.node)
            .map(|branch| branch.bound.ceil() as i64)
    }

    /// Returns on finding a solution that costs less than `cutoff`, which never rises.
    pub fn run(&mut self, problem: &Rows, cutoff: i64, meter: &mut Meter) -> Option<(Model, i64)> {
        let highest = (cutoff - 1) as f64;
        while let Some(node) = self.node.filter(|_| !meter.is_spent()) {
            if node.bound > highest {
                self.retreat(problem, meter);
                continue;
            }
            let relaxed = self.relaxation.solve(problem, &self.values, highest, meter)?;
            self.nodes += 1;
            let Relaxed::Bounded(bound) = relaxed else {
                self.retreat(problem, meter);
                continue;
            };
            for lit in [node.lit, Lit::TRUE] {
                let (gains, distances) = &mut self.history[lit.index()];
                *gains +=
                    (bound.least - node.bound).max(0.0) * f64::from(u8::from(node.distance > 0.0));
                *distances += node.distance;
            }
            self.node = Some(Branch { bound: bound.least.max(node.bound), distance: 0.0, ..node });
            if bound.least > highest {
                self.retreat(problem, meter);
            } else if let Some(found) =
                self.rounded(problem, &bound.solution, meter).filter(|found| found.1 < cutoff)
            {
                return Some(found);
            } else if !self.branch(problem, &bound, highest, meter) {
                self.retreat(problem, meter);
            }
        }
        None
    }

    /// The solution and its cost, if it is whole and breaks no hard row.
    fn rounded(&self, problem: &Rows, solution: &[f64], meter: &mut Meter) -> Option<(Model, i64)> {
        let open = solution.iter().zip(&self.values).filter(|(_, value)| value.is_none());
        if open.into_iter().any(|(&value, _)| is_fractional(value)) {
            return None;
        }
        let mut model = Model::new(solution.len());
        for (variable, value) in self.values.iter().enumerate() {
            model.set(Lit::positive(variable), value.unwrap_or(solution[variable] > 0.5));
        }
        meter.spend(problem.terms.items().len() / 4);
        let cost = problem.cost(&model)?;
        Some((model, cost))
    }

    /// Fixes what the margins decide, and enters a branch. Returns false if nothing is left here.
    fn branch(&mut self, problem: &Rows, bound: &Bound, highest: f64, meter: &mut Meter) -> bool {
        let mut best: Option<(f64, usize)> = None;
        let open: Vec<usize> =
            (1..self.values.len()).filter(|&variable| self.values[variable].is_none()).collect();
        meter.spend(self.values.len() / 2);
        for &variable in &open {
            let (lit, margin) = (Lit::positive(variable), bound.margins[variable]);
            if bound.least + margin.abs() > highest
                && !self.assign(problem, if margin > 0.0 { !lit } else { lit }, meter)
            {
                return false;
            }
        }
        let rate = |lit: Lit| {
            let ((gains, distances), (all_gains, all_distances)) =
                (self.history[lit.index()], self.history[0]);
            (gains + 0.5 * (all_gains + 1e-6) / (all_distances + 1e-6)) / (distances + 0.5) + 1e-9
        };
        for &variable in open.iter().filter(|&&variable| self.values[variable].is_none()) {
            let (lit, value) = (Lit::positive(variable), bound.solution[variable]);
            let score = if is_fractional(value) {
                rate(lit) * (1.0 - value) * rate(!lit) * value
            } else {
                -1.0
            };
            best = best.filter(|best| best.0 >= score).or(Some((score, variable)));
        }
        // With everything fixed just now, the next visit prices that one assignment.
        let (Some((_, variable)), Some(node)) = (best, self.node) else { return !open.is_empty() };
        let (lit, value) = (Lit::positive(variable), bound.solution[variable].clamp(0.0, 1.0));
        let up = Branch { lit, bound: node.bound, distance: 1.0 - value };
        let down = Branch { lit: !lit, bound: node.bound, distance: value };
        let (first, second) = if value > 0.3 { (up, down) } else { (down, up) };
        self.waiting.push((second, self.trail.len()));
        self.node = Some(first);
        self.assign(problem, first.lit, meter)
    }

    fn retreat(&mut self, problem: &Rows, meter: &mut Meter) {
        self.node = None;
        while let Some((branch, length)) = self.waiting.pop() {
            for lit in self.trail.drain(length..) {
                self.values[lit.variable()] = None;
                let lost = problem.uses[lit.variable()].iter().filter(|own| own.lit != lit);
                lost.for_each(|own| self.spare[own.row as usize].0 += own.coefficient);
            }
            if self.assign(problem, branch.lit, meter) {
                self.node = Some(branch);
                return;
            }
        }
    }

    /// Makes `lit` true, with all that the hard rows then force. Returns false on a contradiction.
    fn assign(&mut self, problem: &Rows, lit: Lit, meter: &mut Meter) -> bool {
        let (mut forced, mut is_consistent) = (vec![lit], true);
        while is_consistent && let Some(lit) = forced.pop() {
            if let Some(value) = self.values[lit.variable()] {
                is_consistent = value != lit.is_negative();
                continue;
            }
            self.values[lit.variable()] = Some(!lit.is_negative());
            self.trail.push(lit);
            meter.spend(2 + problem.uses[lit.variable()].len());
            for &Use { row, coefficient, .. } in
                problem.uses[lit.variable()].iter().filter(|own| own.lit != lit)
            {
                let (spare, largest) = &mut self.spare[row as usize];
                *spare -= coefficient;
                if problem.prices[row as usize] == 0 && spare < largest {
                    is_consistent &= *spare >= 0;
                    let terms = problem.terms[row as usize].iter();
                    meter.spend(terms.len() / 6);
                    let needed = terms
                        .filter(|term| term.0 > *spare && self.values[term.1.variable()].is_none());
                    forced.extend(needed.map(|term| term.1));
                }
            }
        }
        is_consistent
    }
}

fn is_fractional(value: f64) -> bool {
    value > 1e-6 && value < 1.0 - 1e-6
}
