//! Proves a cycle cheapest by branch and bound on 1-trees (Volgenant and Jonker), with edges fixed
//! by their marginal costs (Benchimol et al.). It branches on an edge that the trees of a node took
//! about half of the time, which is where a linear program would be fractional.

use super::network::{Link, Network};
use super::one_tree::{OneTree, Priced, SCALE};
use super::paths::{Paths, Status};
use crate::lists::Lists;
use crate::search::structure::meter::Meter;

/// Keeps every price within 64 bits.
const LARGEST_TOLL: f64 = (1_u64 << 60) as f64;
/// Below the root, tolls start near their best, so an ascent can give up sooner.
const PATIENCE: usize = 4;

pub struct Branching {
    paths: Paths,
    links: Lists<Link>,
    tree: OneTree,
    ascent: Ascent,
    /// The second branches that are still to be tried, outermost first.
    waiting: Vec<Branch>,
    /// Of the current node; `None` when no node is left.
    bound: Option<i64>,
}

struct Branch {
    edge: u32,
    trail: usize,
    bound: i64,
    tolls: Vec<i64>,
}

/// Subgradient steps on the tolls of one node.
struct Ascent {
    tolls: Vec<i64>,
    best: (i128, Vec<i64>),
    direction: Vec<f64>,
    pace: f64,
    /// How many steps without gain halve the pace, and how many there have been.
    patience: (usize, usize),
    trees: Vec<u32>,
}

impl Ascent {
    fn new(tolls: Vec<i64>, patience: usize) -> Self {
        let (best, direction) = ((i128::MIN, tolls.clone()), vec![0.0; tolls.len()]);
        Self { tolls, best, direction, pace: 2.0, patience: (patience, 0), trees: Vec::new() }
    }

    /// Moves towards a bound of `target`. Returns false when no more is to be gained.
    fn step(&mut self, tree: &OneTree, target: i128) -> bool {
        let margin = (target - tree.bound) / 100;
        self.patience.1 = if tree.bound - margin > self.best.0 { 0 } else { self.patience.1 + 1 };
        if tree.bound > self.best.0 {
            self.best.0 = tree.bound;
            self.best.1.clone_from(&self.tolls);
        }
        if self.patience.1 >= self.patience.0 {
            (self.pace, self.patience.1) = (self.pace / 2.0, 0);
            self.trees.drain(..self.trees.len().saturating_sub(8 * tree.edges.len()));
        }
        self.trees.extend(&tree.edges);
        let mut norm = 0.0;
        for (direction, &degree) in self.direction.iter_mut().zip(&tree.degrees) {
            *direction = 0.5 * *direction + 0.5 * f64::from(degree - 2);
            norm += f64::from(degree - 2).powi(2);
        }
        let length = self.pace * (target - tree.bound) as f64 / norm;
        for (toll, direction) in self.tolls.iter_mut().zip(&self.direction) {
            *toll = (*toll as f64 + length * direction).clamp(-LARGEST_TOLL, LARGEST_TOLL) as i64;
        }
        self.pace > 0.2 / self.patience.0 as f64
    }
}

impl Branching {
    pub fn new(network: &Network, paths: Paths) -> Self {
        let ascent = Ascent::new(vec![0; network.vertices()], 10 + network.vertices() / 16);
        let (tree, waiting) = Default::default();
        Self { paths, links: network.links.clone(), tree, ascent, waiting, bound: Some(i64::MIN) }
    }

    /// No cycle below the lowest `cutoff` so far costs less than this. `None` if there is none.
    pub fn bound(&self) -> Option<i64> {
        self.waiting.first().map(|branch| branch.bound).or(self.bound)
    }

    /// Returns on finding a cycle that costs less than `cutoff`, which never rises.
    pub fn run(&mut self, network: &Network, cutoff: i64, meter: &mut Meter) -> Option<Vec<u32>> {
        // The highest scaled bound that leaves room for a cheaper cycle.
        let highest = i128::from(SCALE) * i128::from(cutoff - 1);
        while let Some(bound) = self.bound.filter(|_| !meter.is_spent()) {
            if bound >= cutoff || !self.span(network, meter) || self.tree.bound > highest {
                self.retreat(network);
            } else if self.tree.degrees.iter().all(|&degree| degree == 2) {
                let mut is_taken = vec![false; network.edges.len()];
                self.tree.edges.iter().for_each(|&edge| is_taken[edge as usize] = true);
                self.retreat(network);
                return Some(network.cycles(|edge| is_taken[edge as usize])[0].to_vec());
            } else {
                let rounded_up = -(-self.tree.bound).div_euclid(SCALE.into());
                self.bound = Some(i128::from(bound).max(rounded_up) as i64);
                let pace = self.ascent.pace;
                if !self.ascent.step(&self.tree, highest + i128::from(SCALE)) {
                    self.conclude(network, highest, meter);
                } else if self.waiting.is_empty()
                    && self.ascent.pace < pace
                    && !self.fix(network, highest, meter)
                {
                    self.retreat(network);
                }
            }
        }
        None
    }

    fn span(&mut self, network: &Network, meter: &mut Meter) -> bool {
        let graph =
            Priced { network, links: &self.links, paths: &self.paths, tolls: &self.ascent.tolls };
        self.tree.span(&graph, meter)
    }

    /// Decides the edges that the best tolls decide. Returns false on a contradiction.
    fn fix(&mut self, network: &Network, highest: i128, meter: &mut Meter) -> bool {
        self.ascent.tolls.clone_from(&self.ascent.best.1);
        if !self.span(network, meter) {
            return false;
        }
        let graph =
            Priced { network, links: &self.links, paths: &self.paths, tolls: &self.ascent.tolls };
        let implied = self.tree.implied(&graph, highest - self.tree.bound, meter);
        let is_consistent =
            implied.into_iter().all(|(edge, take)| self.paths.decide(network, edge, take));
        meter.spend(std::mem::take(&mut self.paths.steps));
        if self.waiting.is_empty() {
            let is_left = |link: &Link| self.paths.status[link.edge as usize] != Status::Dropped;
            for links in std::mem::take(&mut self.links).iter() {
                self.links.push(links.iter().copied().filter(is_left));
            }
        }
        is_consistent
    }

    /// Ends the ascent of a node, and enters its first branch.
    fn conclude(&mut self, network: &Network, highest: i128, meter: &mut Meter) {
        if !self.fix(network, highest, meter) {
            return self.retreat(network);
        }
        let (tolls, mut trees) =
            (std::mem::take(&mut self.ascent.tolls), std::mem::take(&mut self.ascent.trees));
        let count = trees.len() / network.vertices();
        trees.retain(|&edge| self.paths.status[edge as usize] == Status::Open);
        trees.sort_unstable();
        meter.spend(trees.len());
        let doubt = |uses: &&[u32]| uses.len() * (count - uses.len());
        self.ascent = Ascent::new(tolls.clone(), PATIENCE);
        // With no such edge, fixing has changed the node so much that it deserves another ascent.
        if let (Some(uses), Some(bound)) = (trees.chunk_by(u32::eq).max_by_key(doubt), self.bound) {
            self.waiting.push(Branch {
                edge: uses[0],
                trail: self.paths.trail.len(),
                bound,
                tolls,
            });
            if !self.paths.decide(network, uses[0], true) {
                self.retreat(network);
            }
        }
    }

    fn retreat(&mut self, network: &Network) {
        self.bound = None;
        while let Some(Branch { edge, trail, bound, tolls }) = self.waiting.pop() {
            self.paths.undo(network, trail);
            if self.paths.decide(network, edge, false) {
                (self.ascent, self.bound) = (Ascent::new(tolls, PATIENCE), Some(bound));
                return;
            }
        }
    }
}
