//! Solves a narrow problem exactly by eliminating one variable after another (Dechter's bucket
//! elimination). The costs that involve a variable are added up in a table over its neighbours, at
//! its better value. Weights make no difference to it, and they are what cores find hard.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rows::Rows;
use crate::formula::{Lit, Model};
use crate::search::structure::meter::Meter;

/// The most neighbours that a variable may have in its turn, and the most entries of all tables.
const WIDEST: usize = 20;
const MOST_ENTRIES: u64 = 1 << 25;
const FORBIDDEN: i64 = i64::MAX / 2;

pub struct Elimination {
    /// In the order of elimination.
    buckets: Vec<Bucket>,
    /// For each variable, its place in `buckets`.
    turns: Vec<usize>,
    done: usize,
    cost: i64,
    /// What it will take in all.
    pub effort: u64,
}

#[derive(Default)]
struct Bucket {
    /// The variable and then its neighbours, in the order of elimination. The first is the highest
    /// bit of an index into a table.
    scope: Vec<u32>,
    rows: Vec<u32>,
    /// Each table that was sent here, after the bucket that sent it.
    tables: Vec<(usize, Vec<i64>)>,
    /// For each assignment to the neighbours, the better value.
    choices: Vec<bool>,
}

impl Elimination {
    /// `None` if no narrow order is found.
    pub fn plan(problem: &Rows, meter: &mut Meter) -> Option<Self> {
        let mut buckets = min_fill_order(problem, meter)?;
        let mut turns = vec![0; problem.variables()];
        buckets
            .iter()
            .enumerate()
            .for_each(|(turn, bucket)| turns[bucket.scope[0] as usize] = turn);
        for bucket in &mut buckets {
            bucket.scope.sort_unstable_by_key(|&variable| turns[variable as usize]);
        }
        for (terms, row) in problem.terms.iter().zip(0..) {
            buckets[terms.iter().map(|term| turns[term.1.variable()]).min()?].rows.push(row);
        }
        let effort = buckets.iter().map(Bucket::effort).sum();
        Some(Self { buckets, turns, done: 0, cost: 0, effort })
    }

    /// Once finished, gives a cheapest solution and its cost, if there is one.
    pub fn run(&mut self, problem: &Rows, meter: &mut Meter) -> Option<Option<(Model, i64)>> {
        while self.done < self.buckets.len() {
            if meter.is_spent() {
                return None;
            }
            meter.spend(self.buckets[self.done].effort() as usize);
            self.eliminate(problem);
        }
        let mut model = Model::new(problem.variables());
        for Bucket { scope, choices, .. } in self.buckets.iter().rev() {
            let holds = |variable: u32| model.holds(Lit::positive(variable as usize));
            let index = scope[1..]
                .iter()
                .fold(0, |index, &variable| 2 * index + usize::from(holds(variable)));
            model.set(Lit::positive(scope[0] as usize), choices[index]);
        }
        Some((self.cost < FORBIDDEN).then_some((model, self.cost)))
    }

    fn eliminate(&mut self, problem: &Rows) {
        let received = std::mem::take(&mut self.buckets[self.done].tables);
        let Bucket { scope, rows, .. } = &self.buckets[self.done];
        let bit = |variable: usize| {
            let place =
                scope.partition_point(|&other| self.turns[other as usize] < self.turns[variable]);
            1_usize << (scope.len() - 1 - place)
        };
        let mut table = vec![0; 1 << scope.len()];
        for &row in rows {
            let terms: Vec<_> = problem.terms[row as usize]
                .iter()
                .map(|&(weight, lit)| (weight, bit(lit.variable()), lit.is_negative()))
                .collect();
            let price =
                Some(problem.prices[row as usize]).filter(|&price| price > 0).unwrap_or(FORBIDDEN);
            add_row(&mut table, &terms, problem.bounds[row as usize], price);
        }
        for (sender, costs) in received {
            let mask: usize = self.buckets[sender].scope[1..]
                .iter()
                .map(|&variable| bit(variable as usize))
                .sum();
            let rest = (table.len() - 1) & !mask;
            for others in subsets(rest) {
                for (own, &cost) in subsets(mask).zip(&costs) {
                    table[own | others] = FORBIDDEN.min(table[own | others] + cost);
                }
            }
        }
        let (when_false, when_true) = table.split_at(table.len() / 2);
        let least: Vec<i64> = when_false.iter().zip(when_true).map(|(&a, &b)| a.min(b)).collect();
        match scope.get(1).map(|&next| self.turns[next as usize]) {
            Some(turn) => self.buckets[turn].tables.push((self.done, least)),
            None => self.cost = FORBIDDEN.min(self.cost + least[0]),
        }
        self.buckets[self.done].choices =
            when_false.iter().zip(when_true).map(|(a, b)| b < a).collect();
        self.done += 1;
    }
}

impl Bucket {
    fn effort(&self) -> u64 {
        30 + ((12 + self.rows.len() as u64) << self.scope.len()) / 24
    }
}

/// Ascending.
fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0), move |&set: &usize| {
        (set != mask).then(|| set.wrapping_sub(mask) & mask)
    })
}

/// Adds `price` wherever the terms, each a weight, a bit and whether it is negated, miss `bound`.
fn add_row(table: &mut [i64], terms: &[(i64, usize, bool)], bound: i64, price: i64) {
    let mask: usize = terms.iter().map(|term| term.1).sum();
    let held = |own: usize| {
        terms.iter().filter(|term| (own & term.1 == 0) == term.2).map(|term| term.0).sum::<i64>()
    };
    for own in subsets(mask).filter(|&own| held(own) < bound) {
        for others in subsets((table.len() - 1) & !mask) {
            table[own | others] = FORBIDDEN.min(table[own | others] + price);
        }
    }
}

/// Eliminates next the variable that makes fewest new neighbours.
fn min_fill_order(problem: &Rows, meter: &mut Meter) -> Option<Vec<Bucket>> {
    if problem.terms.iter().any(|terms| terms.len() > WIDEST) {
        return None;
    }
    let mut neighbours: Vec<Vec<u32>> = Vec::new();
    for (variable, uses) in problem.uses.iter().enumerate() {
        let terms = uses.iter().flat_map(|own| &problem.terms[own.row as usize]);
        let mut others: Vec<u32> = terms
            .map(|term| term.1.variable() as u32)
            .filter(|&other| other as usize != variable)
            .collect();
        meter.spend(5 + others.len());
        others.sort_unstable();
        others.dedup();
        neighbours.push(others);
    }
    let fill = |neighbours: &[Vec<u32>], variable: u32, meter: &mut Meter| {
        let around =
            Some(&neighbours[variable as usize]).filter(|around| around.len() <= WIDEST)?;
        meter.spend(4 + around.len().pow(2) / 2);
        let missing = |(place, &a): (usize, &u32)| {
            around[..place]
                .iter()
                .filter(|b| neighbours[a as usize].binary_search(b).is_err())
                .count()
        };
        Some(Reverse((
            around.iter().enumerate().map(missing).sum::<usize>(),
            around.len(),
            variable,
        )))
    };
    let mut ranks: Vec<_> = (0..neighbours.len() as u32)
        .map(|variable| fill(&neighbours, variable, meter).filter(|_| variable > 0))
        .collect();
    let mut queue: BinaryHeap<_> = ranks.iter().flatten().copied().collect();
    let (mut buckets, mut entries) = (Vec::new(), 0);
    while let Some(rank @ Reverse((_, _, variable))) = queue.pop() {
        if ranks[variable as usize].take_if(|current| *current == rank).is_none() {
            continue;
        }
        let around = std::mem::take(&mut neighbours[variable as usize]);
        entries += 1 << around.len();
        if entries > MOST_ENTRIES || meter.is_spent() {
            return None;
        }
        for &neighbour in &around {
            let list = &mut neighbours[neighbour as usize];
            meter.spend(around.len() + list.len() / 16);
            if let Ok(place) = list.binary_search(&variable) {
                list.remove(place);
            }
            for &other in around.iter().filter(|&&other| other != neighbour) {
                if let Err(place) = list.binary_search(&other) {
                    list.insert(place, other);
                }
            }
        }
        for &neighbour in &around {
            ranks[neighbour as usize] = fill(&neighbours, neighbour, meter);
            queue.extend(ranks[neighbour as usize]);
        }
        buckets.push(Bucket { scope: [&[variable], &around[..]].concat(), ..Bucket::default() });
    }
    (buckets.len() + 1 == problem.variables()).then_some(buckets)
}
