//! Branch and reduce for largest independent sets (Akiba and Iwata).
//!
//! This version can pause. It changes one graph in place, and when that falls apart it solves the
//! smaller components as searches of their own and goes on with the largest.

use super::bound::Bound;
use super::reduce::Reducer;
use super::shrinking::Shrinking;
use crate::lists::Lists;
use crate::search::structure::adjacency::Graph;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{Marks, Pool};

/// The most work on a bound, for each vertex.
const BOUND_EFFORT: u64 = 200;

/// The search of one component.
struct Search {
    vertices: Vec<u32>,
    /// The graph's point and its count of taken vertices at the start.
    start: usize,
    taken: usize,
    /// Vertices that were left out and are still to be taken, each with the point before.
    branches: Vec<(usize, u32)>,
    best: Vec<u32>,
}

pub struct Branching {
    graph: Shrinking,
    reducer: Reducer,
    bound: Bound,
    /// The last is under way, and each is at most half the size of the one before.
    searches: Vec<Search>,
    marks: Marks,
    live: Vec<u32>,
    set: Pool,
}

impl Branching {
    pub fn new(graph: &Graph) -> Self {
        let size = graph.len();
        let mut result = Self {
            graph: Shrinking::new(graph),
            reducer: Reducer::new(size),
            bound: Bound::new(size),
            searches: Vec::new(),
            marks: Marks::new(size),
            live: Vec::new(),
            set: Pool::new(size),
        };
        result.open((0..size as u32).collect());
        result
    }

    pub fn is_exhausted(&self) -> bool {
        self.searches.is_empty()
    }

    /// Replaces `best` by larger independent sets while there are any.
    pub fn improve(&mut self, best: &mut Vec<u32>, meter: &mut Meter) {
        let Some(whole) = self.searches.first_mut() else { return };
        std::mem::swap(&mut whole.best, best);
        while self.reducer.reduce(&mut self.graph, meter) {
            if self.descend(meter) {
                continue;
            }
            let branch = self.searches.last_mut().and_then(|search| search.branches.pop());
            if let Some((point, vertex)) = branch {
                meter.spend(3 * (self.graph.now() - point));
                self.graph.undo(point);
                self.graph.take(vertex);
            } else if let Some(finished) = self.searches.pop() {
                if self.searches.is_empty() {
                    *best = finished.best;
                    return;
                }
                // A largest set is maximal, so taking it removes the component.
                self.graph.undo(finished.start);
                finished.best.into_iter().for_each(|vertex| self.graph.take(vertex));
            }
        }
        std::mem::swap(&mut self.searches[0].best, best);
    }

    fn open(&mut self, vertices: Vec<u32>) {
        let (start, taken) = (self.graph.now(), self.graph.taken);
        self.searches.push(Search { vertices, start, taken, branches: vec![], best: vec![] });
    }

    /// Splits or branches, unless nothing better lies below this node.
    fn descend(&mut self, meter: &mut Meter) -> bool {
        let Some(search) = self.searches.last_mut() else { return false };
        let graph = &mut self.graph;
        self.live.clear();
        self.live.extend(search.vertices.iter().filter(|&&vertex| graph.has(vertex)));
        meter.spend(10 + search.vertices.len() / 8);
        let goal = search.best.len().checked_sub(graph.taken - search.taken);
        if self.live.is_empty() {
            if goal.is_none() {
                graph.extend(search.start, &mut self.set);
                search.best = std::iter::from_fn(|| self.set.pop()).collect();
            }
            return false;
        }
        if let Some(goal) = goal {
            let (live, effort) = (&self.live, BOUND_EFFORT * self.live.len() as u64);
            let bound = meter.slice(effort, |meter| self.bound.of(graph, live, goal, meter));
            if bound <= goal {
                return false;
            } else if bound == goal + 1 {
                let hopeless = meter.slice(effort, |meter| self.bound.hopeless(graph, live, meter));
                if !hopeless.is_empty() {
                    hopeless.into_iter().for_each(|vertex| graph.remove(vertex));
                    return true;
                }
            }
        }
        let parts = components(graph, &self.live, &mut self.marks);
        meter.spend(2 * self.live.len());
        if let Some(smallest) =
            parts.iter().min_by_key(|part| part.len()).filter(|_| parts.len() > 1)
        {
            self.open(smallest.to_vec());
            return true;
        }
        let most = self.live.iter().map(|&vertex| graph.degree(vertex)).max().unwrap_or(0);
        let reach =
            |&vertex: &u32| graph.neighbours(vertex).map(|v| graph.degree(v)).sum::<usize>();
        let busiest = self.live.iter().copied().filter(|&vertex| graph.degree(vertex) == most);
        let vertex = busiest.min_by_key(reach).unwrap_or(self.live[0]);
        search.branches.push((graph.now(), vertex));
        graph.remove(vertex);
        true
    }
}

/// The components that hold `vertices`.
pub fn components(graph: &Shrinking, vertices: &[u32], seen: &mut Marks) -> Lists<u32> {
    let mut parts = Lists::default();
    let mut part = Vec::with_capacity(vertices.len());
    seen.clear();
    for &first in vertices {
        if seen.insert(first) {
            part.push(first);
            let mut done = 0;
            while let Some(&vertex) = part.get(done) {
                part.extend(graph.neighbours(vertex).filter(|&other| seen.insert(other)));
                done += 1;
            }
            parts.push(part.drain(..));
        }
    }
    parts
}
