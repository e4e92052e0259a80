//! An undirected graph whose Hamiltonian cycles are those of a directed one.
//!
//! If every arc has a reverse of equal cost, the two are one edge. Otherwise a node is split into an
//! entrance and an exit, joined by an edge that every cycle must take.

use super::reading::{Arc, Digraph};
use crate::formula::{Formula, Lit, Model};
use crate::lists::Lists;

/// Keeps sums of costs, and of scaled costs, far within 64 bits.
const LARGEST_TOTAL: i128 = 1 << 48;

#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [u32; 2],
    pub cost: i64,
    /// The literal for leaving by each end.
    lits: [Lit; 2],
    pub is_forced: bool,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub to: u32,
    pub edge: u32,
}

pub struct Network {
    pub edges: Vec<Edge>,
    /// For each vertex, its edges from the cheapest on.
    pub links: Lists<Link>,
    /// The first objective is no less than this plus the cost of the cycle.
    pub base_cost: i128,
    /// Every literal of an arc.
    lits: Vec<Lit>,
}

impl Network {
    /// `None` if the graph is too small to have simple cycles, or its costs are too large.
    pub fn new(graph: &Digraph, formula: &Formula) -> Option<Self> {
        let lits: Vec<Lit> =
            graph.arcs.iter().map(|arc| arc.lit).chain(graph.unused.iter().copied()).collect();
        let (base_cost, mut arcs) = priced(graph, &lits, formula).filter(|_| graph.nodes > 2)?;
        let key = |arc: &Arc| (arc.from.min(arc.to), arc.from.max(arc.to), arc.from > arc.to);
        arcs.retain(|(arc, _)| arc.from != arc.to);
        arcs.sort_unstable_by_key(|(arc, cost)| (key(arc), *cost));
        arcs.dedup_by_key(|(arc, _)| key(arc));
        let pairs = arcs.chunk_by(|a, b| (a.0.from, a.0.to) == (b.0.to, b.0.from));
        let one_way = pairs.clone().filter(|pair| pair.len() == 1 || pair[0].1 != pair[1].1);
        let split = one_way.map(|pair| if key(&pair[0].0).0 == 0 { 1 } else { graph.nodes }).max();
        // The nodes below `split` have their entrances after all nodes.
        let (nodes, split) = (graph.nodes as u32, split.unwrap_or(0) as u32);
        let inner = |node| Edge {
            ends: [nodes + node, node],
            cost: 0,
            lits: [Lit::TRUE; 2],
            is_forced: true,
        };
        let mut edges: Vec<Edge> = (0..split).map(inner).collect();
        for pair in pairs {
            let edge = |&(Arc { from, to, lit }, cost): &(Arc, i64), back| {
                let ends = [from, if to < split { nodes + to } else { to }];
                Edge { ends, cost, lits: [lit, back], is_forced: false }
            };
            if key(&pair[0].0).0 < split {
                edges.extend(pair.iter().map(|arc| edge(arc, Lit::FALSE)));
            } else {
                edges.push(edge(&pair[0], pair[1].0.lit));
            }
        }
        edges.sort_by_key(|edge| edge.cost);
        let links = edges.iter().zip(0..).flat_map(|(&Edge { ends: [a, b], .. }, edge)| {
            [(a as usize, Link { to: b, edge }), (b as usize, Link { to: a, edge })]
        });
        let links = Lists::grouped((nodes + split) as usize, links);
        Some(Self { edges, links, base_cost, lits })
    }

    pub fn vertices(&self) -> usize {
        self.links.len()
    }

    pub fn edge_between(&self, a: u32, b: u32) -> Option<u32> {
        let (at_a, at_b) = (&self.links[a as usize], &self.links[b as usize]);
        let (links, to) = if at_a.len() <= at_b.len() { (at_a, b) } else { (at_b, a) };
        links.iter().find(|link| link.to == to).map(|link| link.edge)
    }

    /// The cycles of a set of edges that has two at each vertex.
    pub fn cycles(&self, is_taken: impl Fn(u32) -> bool) -> Lists<u32> {
        let (mut cycles, mut is_seen) = (Lists::default(), vec![false; self.vertices()]);
        for first in 0..self.vertices() as u32 {
            if !is_seen[first as usize] {
                cycles.push(std::iter::successors(Some(first), |&vertex| {
                    is_seen[vertex as usize] = true;
                    let mut links = self.links[vertex as usize].iter();
                    links
                        .find(|link| !is_seen[link.to as usize] && is_taken(link.edge))
                        .map(|link| link.to)
                }));
            }
        }
        cycles
    }

    /// The edges of a cycle given by its vertices, each after the vertex that it leaves.
    pub fn steps<'a>(&'a self, tour: &'a [u32]) -> impl Iterator<Item = (u32, &'a Edge)> + Clone {
        let pairs = tour.iter().zip(tour.iter().cycle().skip(1));
        pairs.filter_map(|(&from, &to)| {
            Some((from, &self.edges[self.edge_between(from, to)? as usize]))
        })
    }

    pub fn cost(&self, tour: &[u32]) -> i64 {
        self.steps(tour).map(|(_, edge)| edge.cost).sum()
    }

    /// The assignment that takes the arcs of `tour` and no others.
    pub fn model(&self, tour: &[u32], variables: usize) -> Model {
        let steps = self.steps(tour);
        let is_reversed = steps.clone().any(|(from, edge)| edge.is_forced && edge.ends[0] != from);
        let taken =
            steps.map(|(from, edge)| edge.lits[usize::from((edge.ends[0] != from) != is_reversed)]);
        let mut model = Model::new(variables);
        for lit in self.lits.iter().map(|&lit| !lit).chain(taken).filter(|lit| !lit.is_constant()) {
            model.set(lit, true);
        }
        model
    }
}

/// What the first objective costs with no arc, at the least, and what each arc adds.
fn priced(graph: &Digraph, lits: &[Lit], formula: &Formula) -> Option<(i128, Vec<(Arc, i64)>)> {
    let Some(objective) = formula.objectives.first() else {
        return Some((0, graph.arcs.iter().map(|&arc| (arc, 0)).collect()));
    };
    if objective.terms.iter().map(|term| term.0).sum::<i128>() > LARGEST_TOTAL {
        return None;
    }
    let mut costs: Vec<Option<i64>> = vec![None; 2 * formula.variables];
    lits.iter().for_each(|lit| costs[lit.index()] = Some(0));
    let mut base = objective.offset;
    for &(weight, lit) in &objective.terms {
        if let Some(cost) = &mut costs[lit.index()] {
            *cost += weight as i64;
        } else if let Some(cost) = &mut costs[(!lit).index()] {
            *cost -= weight as i64;
            base += weight;
        }
    }
    Some((base, graph.arcs.iter().map(|&arc| (arc, costs[arc.lit.index()].unwrap_or(0))).collect()))
}
