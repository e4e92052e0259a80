//! Looks for any cycle by depth-first search, with restarts.
//!
//! It extends the paths that it touched last, at the end with fewest choices, towards the vertex
//! with fewest choices. That finds a cycle in most graphs almost without backtracking.

use fastrand::Rng;

use super::Outcome;
use super::network::{Link, Network};
use super::paths::{Paths, Status};
use crate::search::structure::meter::Meter;

/// How many of the latest decided edges are looked at for the next vertex.
const RECENT: usize = 12;

pub struct Backtrack {
    paths: Paths,
    /// Each edge taken by choice, the length of the trail before it, and the cursor then.
    choices: Vec<(u32, usize, usize)>,
    order: Vec<u32>,
    /// The vertices before this place in `order` are finished.
    cursor: usize,
    failures_left: u64,
    restarts: u64,
}

impl Backtrack {
    pub fn new(paths: Paths) -> Self {
        let order = (0..paths.vertices.len() as u32).collect();
        Self { paths, choices: Vec::new(), order, cursor: 0, failures_left: 0, restarts: 0 }
    }

    pub fn run(
        &mut self,
        network: &Network,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<Outcome> {
        while !self.paths.is_complete() {
            meter.spend(10 + std::mem::take(&mut self.paths.steps));
            if meter.is_spent() {
                return None;
            }
            if self.failures_left == 0 {
                self.restart(network, random);
            }
            let edge = self.pick(network, random)?;
            self.choices.push((edge, self.paths.trail.len(), self.cursor));
            let mut is_consistent = self.paths.decide(network, edge, true);
            while !is_consistent {
                let Some((edge, length, cursor)) = self.choices.pop() else {
                    return Some(Outcome::None);
                };
                self.failures_left = self.failures_left.saturating_sub(1);
                self.cursor = cursor;
                self.paths.undo(network, length);
                is_consistent = self.paths.decide(network, edge, false);
            }
        }
        Some(Outcome::Tour(self.paths.tour(network)))
    }

    fn restart(&mut self, network: &Network, random: &mut Rng) {
        if let Some(&(_, length, _)) = self.choices.first() {
            self.paths.undo(network, length);
        }
        self.choices.clear();
        self.cursor = 0;
        random.shuffle(&mut self.order);
        self.restarts += 1;
        // Mostly short runs, and now and then a long one.
        self.failures_left = (30 + self.order.len() as u64 / 16) << self.restarts.trailing_zeros();
    }

    fn pick(&mut self, network: &Network, random: &mut Rng) -> Option<u32> {
        let Paths { vertices, trail, status, steps, .. } = &mut self.paths;
        let is_open = |vertex: &u32| vertices[*vertex as usize].open > 0;
        let choices =
            |vertex: u32| vertices[vertex as usize].open + vertices[vertex as usize].taken;
        let recent =
            trail.iter().rev().take(RECENT).flat_map(|entry| network.edges[entry.0 as usize].ends);
        let vertex = recent
            .filter(is_open)
            .min_by_key(|&vertex| vertices[vertex as usize].open)
            .or_else(|| {
                self.cursor += self.order[self.cursor..].iter().position(is_open)?;
                Some(self.order[self.cursor])
            })?;
        let links = &network.links[vertex as usize];
        *steps += links.len();
        let open = links.iter().filter(|link| status[link.edge as usize] == Status::Open);
        let mut rank = |link: &Link| {
            (
                choices(link.to),
                network.edges[link.edge as usize].cost,
                vertices[link.to as usize].taken,
                random.u8(..),
            )
        };
        open.min_by_key(|link| rank(link)).map(|link| link.edge)
    }
}
