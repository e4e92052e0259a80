//! Partitions a graph into few cliques, whose number bounds its independent sets.
//!
//! This is Culberson's iterated greedy on the complement: placing the vertices again, clique by
//! clique in any order, never needs more cliques. In this version vertices also drift between
//! passes, which frees one that blocks a larger clique.

use fastrand::Rng;

use crate::lists::Lists;
use crate::search::structure::adjacency::Graph;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::NONE;

pub struct Partition {
    /// The vertices in the order of the next pass.
    order: Vec<u32>,
    clique_of: Vec<u32>,
    sizes: Vec<u32>,
    /// All zero between calls.
    shared: Vec<u32>,
}

impl Partition {
    pub fn new(vertices: usize) -> Self {
        let (order, shared) = ((0..vertices as u32).collect(), vec![0; vertices]);
        Self { order, clique_of: vec![NONE; vertices], sizes: Vec::new(), shared }
    }

    /// Makes one pass, and returns the number of cliques unless it is stopped.
    pub fn improve(&mut self, graph: &Graph, random: &mut Rng, meter: &mut Meter) -> Option<usize> {
        self.clique_of.fill(NONE);
        self.sizes.clear();
        let order = self.order.clone();
        for &vertex in &order {
            meter.spend(4 + graph[vertex as usize].len() / 2);
            (!meter.is_stopped()).then_some(())?;
            let clique = self.largest_fit(graph, vertex).unwrap_or_else(|| {
                self.sizes.push(0);
                self.sizes.len() as u32 - 1
            });
            self.clique_of[vertex as usize] = clique;
            self.sizes[clique as usize] += 1;
        }
        for &vertex in &order {
            if random.bool()
                && let Some(clique) = self.largest_fit(graph, vertex)
            {
                let old = std::mem::replace(&mut self.clique_of[vertex as usize], clique);
                self.sizes[old as usize] -= 1;
                self.sizes[clique as usize] += 1;
            }
        }
        let members =
            order.iter().map(|&vertex| (self.clique_of[vertex as usize] as usize, vertex));
        let cliques = Lists::grouped(self.sizes.len(), members);
        let mut cliques: Vec<&[u32]> = cliques.iter().filter(|clique| !clique.is_empty()).collect();
        random.shuffle(&mut cliques);
        if random.bool() {
            cliques.sort_by_key(|clique| !clique.len());
        }
        self.order = cliques.concat();
        Some(cliques.len())
    }

    /// The largest clique that consists of neighbours of `vertex`.
    fn largest_fit(&mut self, graph: &Graph, vertex: u32) -> Option<u32> {
        let near = graph[vertex as usize].iter().map(|&other| self.clique_of[other as usize]);
        let near = near.filter(|&clique| clique != NONE);
        let mut best = None;
        for clique in near.clone() {
            self.shared[clique as usize] += 1;
            if self.shared[clique as usize] == self.sizes[clique as usize] {
                best = best.max(Some((self.sizes[clique as usize], clique)));
            }
        }
        near.for_each(|clique| self.shared[clique as usize] = 0);
        best.map(|(_, clique)| clique)
    }
}
