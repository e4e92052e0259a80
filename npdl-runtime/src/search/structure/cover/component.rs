//! The largest independent set of one component that no rule shrinks. An exact search, a local
//! search and a search for a better bound take turns at it.

use fastrand::Rng;

use super::branch::Branching;
use super::partition::Partition;
use super::weighting::Weighting;
use crate::lists::Lists;
use crate::search::structure::adjacency::{self, Graph, complement};
use crate::search::structure::clique::{DenseCliques, MATRIX_LIMIT};
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::Marks;

const TURN: u64 = 20_000;
/// Beyond this size an exact search seldom ends.
const LARGE: usize = 1000;
/// Beyond this size it is not begun, since one node would delay a stop.
const HUGE: usize = 50_000;
/// The exact search's work for each vertex after which the others get less.
const STALE: u64 = 10_000;

enum Exact {
    Sparse(Box<Branching>),
    /// Cliques of the complement, with the vertex at each place of the matrix.
    Dense(DenseCliques, Vec<u32>),
}

pub struct Component {
    graph: Graph,
    pub best: Vec<u32>,
    /// No independent set is larger.
    pub ceiling: usize,
    exact: Option<Exact>,
    local: Option<Weighting>,
    partition: Partition,
    /// The work of the exact search, the local search and the partition, each times its price.
    bills: [u64; 3],
}

impl Component {
    /// Gives `None` if stopped.
    pub fn new(graph: Graph, random: &mut Rng, meter: &mut Meter) -> Option<Self> {
        meter.control.check().ok()?;
        let mut blocked = Marks::new(graph.len());
        let mut best = adjacency::degeneracy_order(&graph);
        best.retain(|&vertex| {
            let is_free = !blocked.contains(vertex);
            graph[vertex as usize].iter().filter(|_| is_free).for_each(|&v| _ = blocked.insert(v));
            is_free
        });
        let mut partition = Partition::new(graph.len());
        let ceiling = partition.improve(&graph, random, meter)?;
        Some(Self { graph, best, ceiling, exact: None, local: None, partition, bills: [0; 3] })
    }

    pub fn is_solved(&self) -> bool {
        self.best.len() == self.ceiling
    }

    pub fn turn(&mut self, random: &mut Rng, meter: &mut Meter) {
        // Near the ceiling, one lucky step of the local search ends it all.
        let favours_local = self.ceiling - self.best.len() <= 2 || self.graph.len() > LARGE;
        // Otherwise the others soon have given all that they can.
        let staleness = (self.bills[0] / (STALE * self.graph.len() as u64)).min(8) + 1;
        let prices = if favours_local { [3, 1, 12] } else { [1, 6 * staleness, 12 * staleness] };
        let first = usize::from(self.graph.len() > HUGE);
        let engine = (first..3).min_by_key(|&engine| self.bills[engine]).unwrap_or(first);
        let before = meter.spent();
        meter.slice(TURN, |meter| match engine {
            0 => self.search_exactly(meter),
            1 => self.search_locally(random, meter),
            _ => {
                let cliques = self.partition.improve(&self.graph, random, meter);
                self.ceiling = cliques.unwrap_or(self.ceiling);
            }
        });
        self.bills[engine] += prices[engine] * (1 + meter.spent() - before);
    }

    fn search_exactly(&mut self, meter: &mut Meter) {
        let is_exhausted = match self.exact.get_or_insert_with(|| Exact::new(&self.graph)) {
            Exact::Sparse(search) => {
                search.improve(&mut self.best, meter);
                search.is_exhausted()
            }
            Exact::Dense(search, order) => {
                while let Some(found) = search.improve(self.best.len(), meter) {
                    self.best = found.iter().map(|&place| order[place as usize]).collect();
                }
                search.is_exhausted()
            }
        };
        if is_exhausted {
            self.ceiling = self.best.len();
        }
    }

    fn search_locally(&mut self, random: &mut Rng, meter: &mut Meter) {
        let size = self.graph.len();
        let search = self.local.get_or_insert_with(|| {
            let mut edges = Lists::default();
            adjacency::edges(&self.graph).for_each(|(a, b)| edges.push([a, b]));
            Weighting::new(edges, vec![1; size], complement(&self.best, size))
        });
        if let Some((_, cover)) = search.improve((size - self.best.len()) as i128, random, meter) {
            self.best = complement(&cover, size).collect();
        }
    }
}

impl Exact {
    fn new(graph: &Graph) -> Self {
        let (size, degree) = (graph.len(), graph.items().len() / graph.len());
        if size > MATRIX_LIMIT || degree < 18 || degree < size / 12 {
            return Self::Sparse(Box::new(Branching::new(graph)));
        }
        // The degeneracy order of the complement, backwards.
        let mut order: Vec<u32> = (0..size as u32).collect();
        let mut degrees: Vec<usize> = graph.iter().map(<[u32]>::len).collect();
        for last in (0..size).rev() {
            let busiest = (0..=last).max_by_key(|&place| degrees[order[place] as usize]);
            order.swap(busiest.unwrap_or(last), last);
            graph[order[last] as usize].iter().for_each(|&other| degrees[other as usize] -= 1);
        }
        let places = adjacency::places(&order, size);
        let edges = adjacency::edges(graph).map(|(a, b)| (places[a as usize], places[b as usize]));
        let arcs = edges.flat_map(|(a, b)| [(a, b), (b, a)]);
        Self::Dense(DenseCliques::new(size, arcs, true), order)
    }
}
