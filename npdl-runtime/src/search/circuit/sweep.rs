//! Looks for any cycle by sweeping through the graph, and remembers what has failed.
//!
//! If few vertices separate the finished part from the rest, many partial cycles leave the same
//! problem behind. This is dynamic programming on a path decomposition, done depth first so that it
//! can stop at the first cycle. A problem is remembered by a fingerprint of 128 bits.

use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::Outcome;
use super::network::Network;
use super::paths::{Paths, Status};
use crate::search::structure::meter::Meter;

/// A sweep with more vertices than this on its front seldom meets a problem twice.
const WIDEST: usize = 40;
const MOST_REMEMBERED: usize = 3_000_000;

pub struct Sweep {
    paths: Paths,
    order: Vec<u32>,
    /// About how many problems a sweep in `order` can meet.
    pub breadth: f64,
    cursor: usize,
    choices: Vec<Choice>,
    failed: FxHashSet<u128>,
    steps: u64,
    next_reordering: u64,
}

struct Choice {
    edge: u32,
    is_taken: bool,
    trail: usize,
    cursor: usize,
    problem: u128,
}

impl Sweep {
    pub fn new(paths: Paths) -> Self {
        let (order, choices, failed) = Default::default();
        Self {
            paths,
            order,
            breadth: f64::INFINITY,
            cursor: 0,
            choices,
            failed,
            steps: 0,
            next_reordering: 0,
        }
    }

    fn is_promising(&self) -> bool {
        self.steps == 0 || (!self.order.is_empty() && self.failed.len() < MOST_REMEMBERED)
    }

    pub fn run(
        &mut self,
        network: &Network,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<Outcome> {
        while !self.paths.is_complete() {
            meter.spend(10 + std::mem::take(&mut self.paths.steps));
            if meter.is_spent() || !self.is_promising() {
                return None;
            }
            self.steps += 1;
            if self.steps > self.next_reordering {
                self.reorder(network, random, meter);
                continue;
            }
            let (known, from) =
                self.choices.last().map_or((0, 0), |last| (last.problem, last.trail));
            let changes =
                self.paths.trail[from..].iter().map(|entry| change(entry, &self.paths, network));
            let (problem, trail) =
                (changes.fold(known, |problem, change| problem ^ change), self.paths.trail.len());
            if !self.failed.contains(&problem) {
                let is_open = |&vertex: &u32| self.paths.vertices[vertex as usize].open > 0;
                self.cursor += self.order[self.cursor..].iter().position(is_open)?;
                let links = network.links[self.order[self.cursor] as usize].iter();
                let edge = links
                    .map(|link| link.edge)
                    .find(|&edge| self.paths.status[edge as usize] == Status::Open)?;
                self.choices.push(Choice {
                    edge,
                    is_taken: true,
                    trail,
                    cursor: self.cursor,
                    problem,
                });
                if self.paths.decide(network, edge, true) {
                    continue;
                }
            }
            if !self.retreat(network) {
                return Some(Outcome::None);
            }
        }
        Some(Outcome::Tour(self.paths.tour(network)))
    }

    /// Goes to the next choice that is not contradictory, if there is one.
    fn retreat(&mut self, network: &Network) -> bool {
        while let Some(choice) = self.choices.last_mut() {
            if !std::mem::take(&mut choice.is_taken) {
                self.failed.insert(choice.problem);
                self.choices.pop();
                continue;
            }
            self.cursor = choice.cursor;
            self.paths.undo(network, choice.trail);
            if self.paths.decide(network, choice.edge, false) {
                return true;
            }
        }
        false
    }

    /// Spends a part of the effort so far on finding a narrower order, and starts again with it.
    fn reorder(&mut self, network: &Network, random: &mut Rng, meter: &mut Meter) {
        self.next_reordering = 2 * self.steps + 4 * network.edges.len() as u64;
        for _ in 0..12 + self.steps / (2 * network.edges.len() as u64) {
            if let Some((order, breadth)) = narrow_order(network, self.breadth / 2.0, random, meter)
            {
                (self.order, self.breadth, self.cursor) = (order, breadth, 0);
                if let Some(first) = self.choices.first() {
                    self.paths.undo(network, first.trail);
                }
                self.choices.clear();
            }
        }
    }
}

/// Finishes next the vertex that brings fewest new ones to the front. `None` if that gets too broad.
fn narrow_order(
    network: &Network,
    too_broad: f64,
    random: &mut Rng,
    meter: &mut Meter,
) -> Option<(Vec<u32>, f64)> {
    // By how much finishing a vertex would widen the front, plus one. `None` once it is finished.
    let mut growth: Vec<Option<usize>> =
        network.links.iter().map(|links| Some(links.len() + 1)).collect();
    let mut is_met = vec![false; network.vertices()];
    let mut candidates = BinaryHeap::from([(0, 0, random.u32(..network.vertices() as u32))]);
    let (mut order, mut front, mut breadth) = (Vec::new(), 0, 0.0);
    let (noise, prefers_recent) = (random.i64(1..64), random.bool());
    while let Some((_, _, vertex)) = candidates.pop() {
        if growth[vertex as usize].take().is_none() {
            continue;
        }
        order.push(vertex);
        let age = if prefers_recent { order.len() as i64 } else { -(order.len() as i64) };
        let around =
            |vertex: u32| network.links[vertex as usize].iter().map(|link| link.to).chain([vertex]);
        for met in around(vertex).filter(|&met| !std::mem::replace(&mut is_met[met as usize], true))
        {
            front += 1;
            for other in around(met) {
                meter.spend(4);
                if let Some(growth) = &mut growth[other as usize] {
                    *growth -= 1;
                    candidates.push((-(*growth as i64), age + random.i64(0..noise), other));
                }
            }
        }
        front -= 1;
        breadth += (1_u64 << front.min(WIDEST)) as f64;
        if front > WIDEST || breadth > too_broad || meter.is_stopped() {
            return None;
        }
    }
    (order.len() == network.vertices()).then_some((order, breadth))
}

/// What an entry of the trail does to the fingerprint, which covers the edges that are open and the
/// pairs of vertices that end one path.
fn change(&(edge, mates): &(u32, [u32; 2]), paths: &Paths, network: &Network) -> u128 {
    let path = |a: u32, b: u32| scrambled(u64::from(a.min(b) + 1) << 32 | u64::from(a.max(b)));
    let (closed, ends) = (scrambled(edge.into()), network.edges[edge as usize].ends);
    if paths.status[edge as usize] == Status::Dropped {
        return closed;
    }
    closed ^ path(ends[0], mates[0]) ^ path(ends[1], mates[1]) ^ path(mates[0], mates[1])
}

fn scrambled(key: u64) -> u128 {
    Rng::with_seed(Rng::with_seed(key).u64(..)).u128(..)
}
