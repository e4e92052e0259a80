//! Held and Karp's bound: a cycle is a spanning tree of all vertices but the first, plus two edges
//! at the first. A toll on each vertex changes every cycle's cost alike, but not every tree's.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Link, Network};
use super::paths::{Paths, Status};
use crate::lists::Lists;
use crate::search::structure::meter::Meter;

/// Tolls are integers in this fraction of a cost, so that bounds are exact.
pub const SCALE: i64 = 256;

/// The cheapest such tree that has the taken edges and none of the dropped.
#[derive(Default)]
pub struct OneTree {
    /// Scaled.
    pub bound: i128,
    pub degrees: Vec<i32>,
    /// The two at the first vertex come first.
    pub edges: Vec<u32>,
    /// The way from each vertex towards vertex 1, and how long it is.
    parents: Vec<(Link, u32)>,
    keys: Vec<i64>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
}

/// A partial cycle, with tolls.
pub struct Priced<'a> {
    pub network: &'a Network,
    /// Holds every edge that is not dropped.
    pub links: &'a Lists<Link>,
    pub paths: &'a Paths,
    pub tolls: &'a [i64],
}

impl Priced<'_> {
    fn price(&self, edge: u32) -> i64 {
        let edge = &self.network.edges[edge as usize];
        SCALE * edge.cost + self.tolls[edge.ends[0] as usize] + self.tolls[edge.ends[1] as usize]
    }

    /// Orders the edges for the tree.
    #[inline]
    fn key(&self, edge: u32) -> i64 {
        match self.paths.status[edge as usize] {
            Status::Open => self.price(edge),
            Status::Taken => i64::MIN + 1,
            Status::Dropped => i64::MAX,
        }
    }
}

impl OneTree {
    /// Returns false if there is no such tree.
    pub fn span(&mut self, graph: &Priced, meter: &mut Meter) -> bool {
        let size = graph.tolls.len();
        meter.spend(4 * size + graph.links.items().len() / 3);
        self.edges.clear();
        for _ in 0..2 {
            let unused = graph.links[0]
                .iter()
                .map(|link| link.edge)
                .filter(|edge| !self.edges.contains(edge));
            let cheapest = unused.map(|edge| (graph.key(edge), edge)).min();
            self.edges.extend(
                cheapest.filter(|cheapest| cheapest.0 < i64::MAX).map(|cheapest| cheapest.1),
            );
        }
        self.parents.resize(size, (Link { to: 0, edge: 0 }, 0));
        self.keys.clear();
        self.keys.resize(size, i64::MAX);
        self.keys[0] = i64::MIN;
        self.queue.push(Reverse((i64::MAX, 1)));
        while let Some(Reverse((_, vertex))) = self.queue.pop() {
            if std::mem::replace(&mut self.keys[vertex as usize], i64::MIN) == i64::MIN {
                continue;
            }
            let (parent, depth) = self.parents[vertex as usize];
            self.edges.extend((vertex != 1).then_some(parent.edge));
            for &Link { to, edge } in &graph.links[vertex as usize] {
                if self.keys[to as usize] != i64::MIN && graph.key(edge) < self.keys[to as usize] {
                    self.keys[to as usize] = graph.key(edge);
                    self.parents[to as usize] = (Link { to: vertex, edge }, depth + 1);
                    self.queue.push(Reverse((graph.key(edge), to)));
                }
            }
        }
        self.degrees.clear();
        self.degrees.resize(size, 0);
        self.bound = -2 * graph.tolls.iter().map(|&toll| i128::from(toll)).sum::<i128>();
        for &edge in &self.edges {
            self.bound += i128::from(graph.price(edge));
            graph.network.edges[edge as usize]
                .ends
                .iter()
                .for_each(|&end| self.degrees[end as usize] += 1);
        }
        self.edges.len() == size
    }

    /// The open edges that every tree within `slack` of this one takes (true) or leaves (false).
    pub fn implied(&self, graph: &Priced, slack: i128, meter: &mut Meter) -> Vec<(u32, bool)> {
        let is_open = |edge: u32| graph.paths.status[edge as usize] == Status::Open;
        let exceeds = |coming: i64, going: i64| i128::from(coming) - i128::from(going) > slack;
        let mut implied = Vec::new();
        let going = graph.key(self.edges[1]);
        let others = graph.links[0]
            .iter()
            .map(|link| link.edge)
            .filter(|edge| !self.edges[..2].contains(edge));
        implied.extend(
            others
                .filter(|&edge| is_open(edge) && exceeds(graph.price(edge), going))
                .map(|edge| (edge, false)),
        );
        let dearest = self.edges[2..].iter().map(|&edge| graph.key(edge)).max().unwrap_or(i64::MIN);
        // For each vertex, the cheapest edge left that could replace the one to its parent.
        let mut substitutes = vec![i64::MAX; self.parents.len()];
        for from in 1..self.parents.len() {
            if meter.is_stopped() {
                return implied;
            }
            for &Link { to, edge } in &graph.links[from] {
                let is_parent = |vertex: usize| vertex != 1 && self.parents[vertex].0.edge == edge;
                if (to as usize) < from
                    || !is_open(edge)
                    || is_parent(from)
                    || is_parent(to as usize)
                {
                    continue;
                }
                let (price, mut going) = (graph.price(edge), i64::MIN);
                let (mut deeper, mut other) = (from, to as usize);
                while deeper != other && !exceeds(price, dearest) {
                    if self.parents[deeper].1 < self.parents[other].1 {
                        (deeper, other) = (other, deeper);
                    }
                    going = going.max(graph.key(self.parents[deeper].0.edge));
                    substitutes[deeper] = price.min(substitutes[deeper]);
                    deeper = self.parents[deeper].0.to as usize;
                    meter.spend(1);
                }
                implied.extend(exceeds(price, going).then_some((edge, false)));
            }
        }
        for ((parent, _), &substitute) in self.parents.iter().zip(&substitutes).skip(2) {
            if is_open(parent.edge) && exceeds(substitute, graph.price(parent.edge)) {
                implied.push((parent.edge, true));
            }
        }
        implied
    }
}
