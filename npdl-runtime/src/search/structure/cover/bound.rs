//! An upper bound on independent sets: a partition into cliques, each of which holds one vertex at
//! most, less one for each disjoint family of cliques that cannot all hold one.
//!
//! The families are found by unit propagation, as in Li and Quan's MaxCLQ. This version works on
//! adjacency lists, so it suits sparse graphs, where the families are mostly odd cycles.

use super::shrinking::Shrinking;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{Marks, NONE};

#[derive(Clone, Copy)]
struct Clique {
    start: u32,
    size: u32,
    /// How many members propagation has not ruled out.
    open: u32,
    is_used: bool,
}

pub struct Bound {
    members: Vec<u32>,
    cliques: Vec<Clique>,
    clique_of: Vec<u32>,
    /// For each vertex that is ruled out, the clique whose last member did it.
    reasons: Vec<u32>,
    ruled_out: Vec<u32>,
    queue: Vec<u32>,
    family: Vec<u32>,
    order: Vec<u64>,
    marks: Marks,
}

impl Bound {
    pub fn new(vertices: usize) -> Self {
        Self {
            members: Vec::new(),
            cliques: Vec::new(),
            clique_of: vec![NONE; vertices],
            reasons: vec![NONE; vertices],
            ruled_out: Vec::new(),
            queue: Vec::new(),
            family: Vec::new(),
            order: Vec::new(),
            marks: Marks::new(vertices),
        }
    }

    /// A bound for whole components. It is tightened only while it might get down to `goal`.
    pub fn of(
        &mut self,
        graph: &Shrinking,
        vertices: &[u32],
        goal: usize,
        meter: &mut Meter,
    ) -> usize {
        self.partition(graph, vertices, meter);
        let mut bound = self.cliques.len();
        if bound > goal + goal / 3 + 2 {
            return bound;
        }
        for size in 1..=3 {
            for clique in 0..self.cliques.len() {
                if bound <= goal || meter.is_spent() {
                    return bound;
                }
                let tried = self.cliques[clique];
                if tried.size == size && !tried.is_used && self.refute(graph, tried, meter) {
                    self.family.iter().for_each(|&used| self.cliques[used as usize].is_used = true);
                    bound -= 1;
                }
            }
        }
        bound
    }

    /// The vertices that no set as large as the last bound can hold.
    pub fn hopeless(&mut self, graph: &Shrinking, vertices: &[u32], meter: &mut Meter) -> Vec<u32> {
        let fails = |&vertex: &u32| {
            let fails = !meter.is_spent() && self.propagate(graph, vertex, meter).is_some();
            self.retract();
            fails
        };
        vertices.iter().copied().filter(fails).collect()
    }

    fn partition(&mut self, graph: &Shrinking, vertices: &[u32], meter: &mut Meter) {
        self.members.clear();
        self.cliques.clear();
        self.order.clear();
        for &vertex in vertices {
            self.clique_of[vertex as usize] = NONE;
            self.order.push((graph.degree(vertex) as u64) << 32 | u64::from(vertex));
            meter.spend(4 + graph.degree(vertex) / 2);
        }
        self.order.sort_unstable();
        let candidates = &mut self.queue;
        for first in self.order.iter().map(|&key| key as u32) {
            if self.clique_of[first as usize] != NONE {
                continue;
            }
            let start = self.members.len() as u32;
            self.members.push(first);
            candidates.clear();
            candidates
                .extend(graph.neighbours(first).filter(|&v| self.clique_of[v as usize] == NONE));
            while !candidates.is_empty() {
                self.marks.reset(candidates.iter().copied());
                let rank = |&vertex: &u32| {
                    let keeps_any = candidates.len() > 1
                        && graph.neighbours(vertex).any(|other| self.marks.contains(other));
                    (!keeps_any, graph.degree(vertex), vertex)
                };
                let Some((is_last, _, next)) = candidates.iter().map(rank).min() else { break };
                self.members.push(next);
                if is_last {
                    break;
                }
                self.marks.reset(graph.neighbours(next));
                candidates.retain(|&other| self.marks.contains(other));
            }
            for &member in &self.members[start as usize..] {
                self.clique_of[member as usize] = self.cliques.len() as u32;
            }
            let size = self.members.len() as u32 - start;
            self.cliques.push(Clique { start, size, open: size, is_used: false });
        }
    }

    /// Whether each member of `tried` empties another clique. If so, `family` has the cliques used.
    fn refute(&mut self, graph: &Shrinking, tried: Clique, meter: &mut Meter) -> bool {
        self.family.clear();
        (tried.start..tried.start + tried.size).rev().all(|place| {
            let emptied = self.propagate(graph, self.members[place as usize], meter);
            if let Some(emptied) = emptied {
                self.explain(emptied, self.clique_of[self.members[place as usize] as usize]);
            }
            self.retract();
            emptied.is_some()
        })
    }

    /// Takes `first`, and then each vertex that is the last of its clique, until one has none.
    fn propagate(&mut self, graph: &Shrinking, first: u32, meter: &mut Meter) -> Option<u32> {
        self.queue.clear();
        self.queue.push(first);
        let root = self.clique_of[first as usize];
        let mut done = 0;
        while let Some(&vertex) = self.queue.get(done) {
            done += 1;
            let own = self.clique_of[vertex as usize];
            meter.spend(1 + graph.degree(vertex));
            for other in graph.neighbours(vertex) {
                let index = self.clique_of[other as usize];
                let clique = &mut self.cliques[index as usize];
                if clique.is_used || index == root || self.reasons[other as usize] != NONE {
                    continue;
                }
                self.reasons[other as usize] = own;
                self.ruled_out.push(other);
                clique.open -= 1;
                if clique.open == 0 {
                    return Some(index);
                } else if clique.open == 1 {
                    let members = &self.members[clique.start as usize..][..clique.size as usize];
                    self.queue.extend(members.iter().find(|&&v| self.reasons[v as usize] == NONE));
                }
            }
        }
        None
    }

    fn retract(&mut self) {
        for vertex in self.ruled_out.drain(..) {
            self.reasons[vertex as usize] = NONE;
            self.cliques[self.clique_of[vertex as usize] as usize].open += 1;
        }
    }

    fn explain(&mut self, emptied: u32, root: u32) {
        self.marks.reset([emptied, root]);
        let mut done = self.family.len() + 1;
        self.family.extend([root, emptied]);
        while let Some(&index) = self.family.get(done) {
            done += 1;
            let clique = self.cliques[index as usize];
            for &member in &self.members[clique.start as usize..][..clique.size as usize] {
                let reason = self.reasons[member as usize];
                if reason != NONE && self.marks.insert(reason) {
                    self.family.push(reason);
                }
            }
        }
    }
}
