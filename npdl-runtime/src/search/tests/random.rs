//! Random formulas, whose free variables come first.

use crate::formula::{Definition, Formula, Interchangeable, Lit, Objective, Recursion};
use fastrand::Rng;

pub struct Maker {
    pub random: Rng,
    pub formula: Formula,
    pub free: usize,
}

/// A formula of one of several kinds, and the number of its free variables.
pub fn formula(seed: u64) -> (Formula, usize) {
    let mut maker = Maker::new(seed);
    match seed % 5 {
        0 => maker.placement(),
        1 => maker.tour(),
        2 if seed.is_multiple_of(4) => return maker.colouring(),
        _ => maker.guess_some(),
    }
    let scale = if seed % 5 < 2 { maker.random.usize(..2) } else { 3 };
    (0..maker.random.usize(..=3 * scale)).for_each(|_| maker.definition());
    (0..maker.random.usize(..=3 * scale)).for_each(|_| maker.constraint());
    (0..maker.random.usize(..3)).for_each(|_| maker.objective());
    (maker.formula, maker.free)
}

impl Maker {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), formula: Formula::default(), free: 0 }
    }

    pub fn guess(&mut self) -> Lit {
        self.free += 1;
        self.formula.fresh()
    }

    fn guess_some(&mut self) {
        for _ in 0..self.random.usize(1..10) {
            self.guess();
        }
    }

    /// Up to `most` literals of distinct variables.
    pub fn lits(&mut self, most: usize) -> Vec<Lit> {
        let mut lits: Vec<Lit> = (1..self.formula.variables).map(Lit::positive).collect();
        self.random.shuffle(&mut lits);
        lits.truncate(most);
        lits.into_iter().map(|lit| if self.random.bool() { lit } else { !lit }).collect()
    }

    fn some_lits(&mut self, sizes: std::ops::Range<usize>) -> Vec<Lit> {
        let size = self.random.usize(sizes);
        self.lits(size)
    }

    pub fn weighted(&mut self, lits: Vec<Lit>) -> Vec<(i128, Lit)> {
        let heaviest = [1, 1, 3, 20, 1000, 1 << 100][self.random.usize(..6)];
        let scale = [1, 1, 1, 6][self.random.usize(..4)];
        lits.into_iter().map(|lit| (scale * self.random.i128(1..=heaviest), lit)).collect()
    }

    pub fn and(&mut self, inputs: Vec<Lit>) -> Lit {
        let (output, number) = (self.formula.fresh(), self.formula.conjunctions.len() as u32);
        self.formula.conjunctions.push(inputs);
        self.formula.definitions.push(Definition::And { output, inputs: number });
        output
    }

    /// Gates on one sum, with ascending bounds.
    pub fn thresholds(&mut self, terms: Vec<(i128, Lit)>, count: usize) -> Vec<Lit> {
        let total: i128 = terms.iter().map(|term| term.0).sum();
        let mut bounds: Vec<i128> = (0..count).map(|_| self.random.i128(1..=total)).collect();
        bounds.sort_unstable();
        let sum = self.formula.sums.len() as u32;
        self.formula.sums.push(terms);
        let gate = |bound| {
            let output = self.formula.fresh();
            self.formula.definitions.push(Definition::AtLeast { output, sum, bound });
            output
        };
        bounds.into_iter().map(gate).collect()
    }

    pub fn at_least(&mut self, terms: Vec<(i128, Lit)>, bound: i128) -> Lit {
        let (output, sum) = (self.formula.fresh(), self.formula.sums.len() as u32);
        self.formula.sums.push(terms);
        self.formula.definitions.push(Definition::AtLeast { output, sum, bound });
        output
    }

    fn some_thresholds(&mut self) -> Vec<Lit> {
        let lits = self.some_lits(1..9);
        let terms = match self.formula.sums.last() {
            Some(same) if self.random.u8(..4) == 0 => same.clone(),
            _ => self.weighted(lits),
        };
        let count = self.random.usize(1..5);
        self.thresholds(terms, count)
    }

    fn definition(&mut self) {
        match self.random.u8(..8) {
            0 | 1 => drop(self.some_thresholds()),
            2 => self.recursion(),
            3 if !self.formula.conjunctions.is_empty() => {
                self.and(self.formula.conjunctions[0].to_vec());
            }
            _ => {
                let inputs = self.some_lits(1..5);
                self.and(inputs);
            }
        }
    }

    fn recursion(&mut self) {
        let bodies: Vec<_> = (0..self.random.usize(..10)).map(|_| self.some_lits(0..3)).collect();
        let heads: Vec<Lit> = (0..self.random.usize(1..6)).map(|_| self.formula.fresh()).collect();
        let mut recursion = Recursion { heads, ..Recursion::default() };
        for mut body in bodies {
            let heads = &recursion.heads;
            body.extend(heads.iter().filter(|_| self.random.usize(..heads.len() + 1) == 0));
            body.insert(0, heads[self.random.usize(..heads.len())]);
            recursion.rules.push(body);
        }
        self.define_recursion(recursion);
    }

    fn define_recursion(&mut self, recursion: Recursion) {
        self.formula.definitions.push(Definition::Recursion(self.formula.recursions.len() as u32));
        self.formula.recursions.push(recursion);
    }

    fn constraint(&mut self) {
        let kind = self.random.u8(..10);
        let lits = self.some_lits([2..9, 1..2, 2..3, 2..5][usize::from(kind.min(3))].clone());
        match kind {
            0 => self.formula.at_most_one.push(lits),
            2 => {
                self.formula.clauses.push(lits.iter().map(|&lit| !lit));
                self.formula.clauses.push(lits);
            }
            3 => self.exactly_one(&lits),
            _ => self.formula.clauses.push(lits),
        }
    }

    fn exactly_one(&mut self, lits: &[Lit]) {
        self.formula.clauses.push(lits.iter().copied());
        self.at_most_one(lits);
    }

    /// As a group or as binary clauses, and now and then not at all.
    fn at_most_one(&mut self, lits: &[Lit]) {
        match self.random.u8(..12) {
            0 => {}
            1 | 2 => {
                for (place, &first) in lits.iter().enumerate() {
                    lits[..place].iter().for_each(|&lit| self.formula.clauses.push([!first, !lit]));
                }
            }
            _ => self.formula.at_most_one.push(lits.iter().copied()),
        }
    }

    /// Up to `most` guessed cells of a table, with one in each row and at most one in each column.
    fn table(
        &mut self,
        rows: usize,
        columns: usize,
        mut cells: Vec<(usize, usize)>,
        most: usize,
    ) -> Vec<(usize, usize, Lit)> {
        self.random.shuffle(&mut cells);
        let cells: Vec<_> =
            cells.iter().take(most).map(|cell| (cell.0, cell.1, self.guess())).collect();
        for row in 0..rows {
            let lits: Vec<Lit> =
                cells.iter().filter(|cell| cell.0 == row).map(|cell| cell.2).collect();
            self.exactly_one(&lits);
        }
        for column in 0..columns {
            let lits: Vec<Lit> =
                cells.iter().filter(|cell| cell.1 == column).map(|cell| cell.2).collect();
            self.at_most_one(&lits);
        }
        cells
    }

    fn placement(&mut self) {
        let (rows, columns) = (self.random.usize(1..5), self.random.usize(2..5));
        let cells = (0..rows * columns).map(|cell| (cell / columns, cell % columns)).collect();
        self.table(rows, columns, cells, 10);
    }

    /// Three or four interchangeable colours, as few as possible, with a cost on sharing one or a
    /// capacity for each.
    fn colouring(mut self) -> (Formula, usize) {
        let values = self.random.usize(3..5);
        let mut symmetry = Interchangeable { values, ..Interchangeable::default() };
        (0..12 / values).for_each(|_| symmetry.rows.push((0..values).map(|_| self.guess())));
        let rows = &symmetry.rows;
        let mut terms = Vec::new();
        for (node, row) in rows.iter().enumerate() {
            self.formula.clauses.push(row.iter().copied());
            self.formula.at_most_one.push(row.iter().copied());
            for other in rows.iter().take(node) {
                let (kind, weight) = (self.random.u8(..4), self.random.i128(1..4));
                for (&own, &other) in row.iter().zip(other) {
                    match kind {
                        0 => terms.push((weight, self.and(vec![own, other]))),
                        1 => {}
                        _ => self.formula.clauses.push([!own, !other]),
                    }
                }
            }
        }
        if self.random.bool() {
            terms.clear();
            let sizes: Vec<i128> = rows.iter().map(|_| self.random.i128(1..6)).collect();
            let room = self.random.i128(2..=sizes.iter().sum());
            for value in 0..values {
                let load =
                    sizes.iter().zip(rows.iter()).map(|(&size, row)| (size, row[value])).collect();
                let is_overfull = self.at_least(load, room);
                self.formula.clauses.push([!is_overfull]);
            }
        }
        terms.extend(
            (0..values).map(|value| (2, !self.and(rows.iter().map(|row| !row[value]).collect()))),
        );
        self.formula.objectives.push(Objective { terms, ..Objective::default() });
        self.formula.symmetries.push(symmetry);
        (self.formula, self.free)
    }

    /// A successor for each node, with almost every node reached from node 0.
    fn tour(&mut self) {
        let nodes = self.random.usize(2..6);
        let mut arcs: Vec<_> = (0..nodes * nodes).map(|arc| (arc / nodes, arc % nodes)).collect();
        arcs.retain(|arc| arc.0 != arc.1 || self.random.u8(..8) == 0);
        let arcs = self.table(nodes, nodes, arcs, 11);
        // If so, node 0 has no head.
        let starts_reached = self.random.u8(..3) == 0;
        let head =
            |node| if starts_reached && node == 0 { Lit::TRUE } else { self.formula.fresh() };
        let heads: Vec<Lit> = (0..nodes).map(head).collect();
        let mut recursion = Recursion {
            heads: heads[usize::from(starts_reached)..].to_vec(),
            ..Recursion::default()
        };
        for (from, to, lit) in arcs.into_iter().filter(|arc| !starts_reached || arc.1 != 0) {
            if self.random.u8(..30) > 0 && !(starts_reached && from == 0) {
                recursion.rules.push([heads[to], heads[from], lit]);
            }
            if from == 0 {
                recursion.rules.push([heads[to], lit]);
            }
        }
        self.define_recursion(recursion);
        for head in heads.into_iter().filter(|&head| head != Lit::TRUE && self.random.u8(..20) > 0)
        {
            self.formula.clauses.push([head]);
        }
    }

    fn objective(&mut self) {
        let is_ladder = self.random.u8(..5) == 0;
        let lits = match self.random.u8(..3) {
            _ if is_ladder => self.some_thresholds(),
            0 => (1..=self.free).map(Lit::positive).collect(),
            _ => self.some_lits(0..14),
        };
        let (offset, terms) = (self.random.i128(-5..5), self.weighted(lits));
        self.formula.objectives.push(Objective { offset, terms, is_ladder });
    }
}
