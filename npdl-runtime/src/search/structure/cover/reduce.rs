//! Rules that shrink a graph and keep a largest independent set (Xiao and Nagamochi; Akiba and
//! Iwata).
//!
//! This version has just two. Funnels cover the usual rules for degrees one and two, and unconfined
//! vertices cover domination. They look only at vertices whose neighbourhoods have changed.

use smallvec::SmallVec;

use super::shrinking::Shrinking;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{Marks, NONE, Pool};

/// Funnels are rare at higher degrees.
const FUNNEL_DEGREE: usize = 8;
/// The most vertices assumed in showing that one is unconfined.
const ASSUMPTIONS: usize = 8;
/// How many more edges a fold may add than it removes.
const EXTRA_EDGES: usize = 16;

type Few = SmallVec<[u32; 16]>;

pub struct Reducer {
    marks: Marks,
    /// For each marked vertex, how many assumed vertices it is next to.
    counts: Vec<u32>,
    frontier: Vec<u32>,
    /// Vertices that wait for the dearer rules.
    deferred: Pool,
}

impl Reducer {
    pub fn new(vertices: usize) -> Self {
        Self {
            marks: Marks::new(vertices),
            counts: vec![0; vertices],
            frontier: Vec::new(),
            deferred: Pool::new(vertices),
        }
    }

    /// Returns whether no rule is left to try.
    pub fn reduce(&mut self, graph: &mut Shrinking, meter: &mut Meter) -> bool {
        while !meter.is_spent() {
            if let Some(vertex) = graph.touched.pop() {
                meter.spend(2);
                match (graph.has(vertex), graph.degree(vertex)) {
                    (false, _) => {}
                    (true, 0 | 1) => graph.take(vertex),
                    (true, 2) => _ = self.fold_funnel(graph, vertex, meter),
                    (true, _) => self.deferred.insert(vertex),
                }
            } else if let Some(vertex) = self.deferred.pop() {
                if graph.has(vertex)
                    && !self.fold_funnel(graph, vertex, meter)
                    && self.is_unconfined(graph, vertex, meter)
                {
                    graph.remove(vertex);
                }
            } else {
                return true;
            }
        }
        false
    }

    /// If all neighbours of `vertex` but one form a clique, a largest set holds it or that one.
    fn fold_funnel(&mut self, graph: &mut Shrinking, vertex: u32, meter: &mut Meter) -> bool {
        let Some(outlet) = self.outlet(graph, vertex, meter) else { return false };
        self.marks.reset(graph.neighbours(outlet));
        let others = graph.neighbours(vertex).filter(|&other| other != outlet);
        let (shared, near): (Few, Few) = others.partition(|&other| self.marks.contains(other));
        let beyond = graph.degree(outlet) - 1 - shared.len();
        if near.len() > 1 && near.len() * beyond > near.len() + beyond + EXTRA_EDGES {
            return false;
        }
        shared.into_iter().for_each(|other| graph.remove(other));
        graph.take_either(vertex, outlet);
        let far: Few = graph.neighbours(outlet).collect();
        for a in near {
            meter.spend(8 + 2 * far.len() + graph.degree(a) / 8);
            self.marks.reset(graph.neighbours(a));
            far.iter().filter(|&&b| !self.marks.contains(b)).for_each(|&b| graph.link(a, b));
        }
        true
    }

    /// A neighbour of `vertex` without which the others form a clique.
    fn outlet(&mut self, graph: &Shrinking, vertex: u32, meter: &mut Meter) -> Option<u32> {
        let degree = graph.degree(vertex);
        if degree == 2 {
            return graph.neighbours(vertex).min_by_key(|&other| graph.degree(other));
        } else if degree > FUNNEL_DEGREE {
            return None;
        }
        self.marks.reset(graph.neighbours(vertex));
        // The neighbour that misses most edges to the others, and all misses, counted at both ends.
        let (mut worst, mut total) = ((0, NONE), 0);
        for other in graph.neighbours(vertex) {
            meter.spend(1 + graph.degree(other) / 8);
            let inside = graph.neighbours(other).filter(|&next| self.marks.contains(next)).count();
            let missing = degree - 1 - inside;
            if missing > 1 && worst.0 > 1 {
                return None;
            }
            total += missing;
            if missing >= worst.0 {
                worst = (missing, other);
            }
        }
        (total == 2 * worst.0).then_some(worst.1)
    }

    /// Whether assuming that every largest set holds `vertex` leads to one that does not.
    fn is_unconfined(&mut self, graph: &Shrinking, vertex: u32, meter: &mut Meter) -> bool {
        self.marks.clear();
        self.frontier.clear();
        let mut assumed = vertex;
        for _ in 0..ASSUMPTIONS {
            self.marks.insert(assumed);
            for other in graph.neighbours(assumed) {
                if self.marks.insert(other) {
                    self.counts[other as usize] = 0;
                    self.frontier.push(other);
                }
                self.counts[other as usize] += 1;
            }
            assumed = NONE;
            // Such a vertex could replace its one assumed neighbour, unless another is in the set.
            for &other in self.frontier.iter().filter(|&&other| self.counts[other as usize] == 1) {
                meter.spend(1);
                let mut outside =
                    graph.neighbours(other).filter(|&next| !self.marks.contains(next));
                match (outside.next(), outside.next()) {
                    (None, _) => return true,
                    (Some(only), None) => assumed = only,
                    _ => {}
                }
            }
            if assumed == NONE {
                break;
            }
        }
        false
    }
}
