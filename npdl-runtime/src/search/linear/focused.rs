//! Balint and Schöning's probSAT, for formulas that look random: flips a variable of a broken
//! clause, preferring those that break few others. It tries to meet soft clauses like hard ones.

use fastrand::Rng;

use super::rows::Rows;
use crate::formula::{Lit, Model};
use crate::lists::Lists;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::Pool;

pub struct Focused {
    values: Model,
    /// For each literal, the clauses that hold it.
    clauses_of: Lists<u32>,
    /// For each clause, how many literals are true, and the exclusive or of their variables.
    holders: Vec<(u32, u32)>,
    /// For each variable, how many clauses it alone makes true.
    breaks: Vec<u32>,
    broken: Pool,
    /// By the number of breaks.
    chances: [f32; 32],
    pub fewest_broken: usize,
}

impl Focused {
    /// Every row is a clause.
    pub fn new(problem: &Rows, random: &mut Rng) -> Self {
        let mut values = Model::new(problem.variables());
        (1..problem.variables())
            .for_each(|variable| values.set(Lit::positive(variable), random.bool()));
        let uses = problem.uses.items().iter().map(|own| (own.lit.index(), own.row));
        let length = problem.terms.items().len() as f32 / problem.len().max(1) as f32;
        // The constants that the authors found best for each length of clause.
        let chance = |breaks: usize| match length {
            ..3.5 => (0.9 + breaks as f32).powf(-2.06),
            _ => (0.85 * length - 0.55).min(5.4).powi(-(breaks as i32)),
        };
        let mut search = Self {
            clauses_of: Lists::grouped(2 * problem.variables(), uses),
            holders: Vec::new(),
            breaks: vec![0; problem.variables()],
            broken: Pool::new(problem.len()),
            chances: std::array::from_fn(chance),
            fewest_broken: usize::MAX,
            values,
        };
        for (terms, clause) in problem.terms.iter().zip(0..) {
            let held = terms.iter().filter(|term| search.values.holds(term.1));
            let (count, holder) =
                held.fold((0, 0), |(count, xor), term| (count + 1, xor ^ term.1.variable() as u32));
            search.holders.push((count, holder));
            match count {
                0 => search.broken.insert(clause),
                1 => search.breaks[holder as usize] += 1,
                _ => {}
            }
        }
        search
    }

    /// Returns an assignment that breaks fewer clauses than any before, if it finds a good one.
    pub fn run(&mut self, problem: &Rows, random: &mut Rng, meter: &mut Meter) -> Option<Model> {
        let (mut best, mut sums) = (None, Vec::new());
        while !meter.is_spent() {
            if self.broken.members().len() < self.fewest_broken {
                self.fewest_broken = self.broken.members().len();
                // Copying on the whole way down would take quadratic time.
                best = (self.fewest_broken < 8).then(|| self.values.clone());
            }
            let Some(clause) = self.broken.sample(random) else { break };
            let (terms, mut total) = (&problem.terms[clause as usize], 0.0);
            sums.clear();
            sums.extend(terms.iter().map(|term| {
                total += self.chances[self.breaks[term.1.variable()].min(31) as usize];
                total
            }));
            let point = total * random.f32();
            let lit = terms[sums.iter().filter(|&&sum| sum < point).count().min(terms.len() - 1)].1;
            meter.spend(4 + self.make_true(lit) / 2);
        }
        best
    }

    /// Returns how many clauses that touched.
    fn make_true(&mut self, lit: Lit) -> usize {
        let variable = lit.variable();
        self.values.set(lit, true);
        let (gaining, losing) = (&self.clauses_of[lit.index()], &self.clauses_of[(!lit).index()]);
        // A clause with no true literal, or with several, is booked to variable 0. That saves branches.
        for &clause in gaining {
            let (count, holder) = self.holders[clause as usize];
            self.holders[clause as usize] = (count + 1, holder ^ variable as u32);
            let relieved = &mut self.breaks[(holder * u32::from(count == 1)) as usize];
            *relieved = relieved.wrapping_sub(1);
            if count == 0 {
                self.broken.remove(clause);
                self.breaks[variable] += 1;
            }
        }
        for &clause in losing {
            let (count, holder) = &mut self.holders[clause as usize];
            (*count, *holder) = (*count - 1, *holder ^ variable as u32);
            let burdened = &mut self.breaks[(*holder * u32::from(*count == 1)) as usize];
            *burdened = burdened.wrapping_add(1);
            if *count == 0 {
                self.broken.insert(clause);
                self.breaks[variable] -= 1;
            }
        }
        gaining.len() + losing.len()
    }
}
