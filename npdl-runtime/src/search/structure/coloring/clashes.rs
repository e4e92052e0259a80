//! Two local searches that colour every vertex, and recolour those that clash with a neighbour.
//!
//! Hertz and de Werra's TabuCol makes the best move that does not undo a recent one, and suits
//! dense random graphs. Focused Metropolis search (Seitz, Alava and Orponen) tries random moves, and
//! suits sparse ones. These versions vary their one parameter, since its best value depends on the
//! graph.

use fastrand::Rng;

use crate::search::structure::adjacency::Graph;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{NONE, Pool};

/// For each vertex, the steps between two draws of the longest ban.
const BAN_PHASE: u64 = 20;
/// For each vertex, the steps in which the Metropolis search cools once.
const COOLING_PHASE: u64 = 2000;

pub struct Clashes {
    colors: usize,
    coloring: Vec<u32>,
    /// For each vertex and colour, how many neighbours have it.
    clashes: Vec<u32>,
    banned_until: Vec<u64>,
    clashing: Pool,
    step: u64,
    longest_ban: u64,
}

impl Clashes {
    /// `start` is a proper colouring of some of the vertices.
    pub fn new(graph: &Graph, colors: usize, start: &[u32]) -> Self {
        let mut coloring = start.to_vec();
        let mut clashes = vec![0; graph.len() * colors];
        for is_given in [true, false] {
            for vertex in (0..graph.len()).filter(|&vertex| (start[vertex] != NONE) == is_given) {
                let least = || (0..colors).min_by_key(|color| clashes[vertex * colors + color]);
                let color = if is_given { start[vertex] as usize } else { least().unwrap_or(0) };
                coloring[vertex] = color as u32;
                graph[vertex]
                    .iter()
                    .for_each(|&other| clashes[other as usize * colors + color] += 1);
            }
        }
        let mut clashing = Pool::new(graph.len());
        for (row, (&color, vertex)) in clashes.chunks(colors).zip(coloring.iter().zip(0..)) {
            if row[color as usize] > 0 {
                clashing.insert(vertex);
            }
        }
        let banned_until = vec![0; clashes.len()];
        Self { colors, coloring, clashes, banned_until, clashing, step: 0, longest_ban: 10 }
    }

    pub fn tabu(&mut self, graph: &Graph, random: &mut Rng, meter: &mut Meter) -> Option<&[u32]> {
        while !self.clashing.members().is_empty() {
            if meter.is_spent() {
                return None;
            }
            self.step += 1;
            if self.step.is_multiple_of(BAN_PHASE * graph.len() as u64) {
                self.longest_ban = 5 << random.u32(..4);
            }
            let clashing = self.clashing.members().len();
            meter.spend(6 + clashing * (self.colors + 4) / 4);
            if let Some((vertex, color)) = self.choose(random) {
                let ban = 1 + random.u64(..self.longest_ban) + clashing as u64 * 3 / 5;
                self.banned_until[vertex * self.colors + self.coloring[vertex] as usize] =
                    self.step + ban;
                self.recolor(graph, vertex, color);
                meter.spend(graph[vertex].len() / 3);
            }
        }
        Some(&self.coloring)
    }

    pub fn metropolis(
        &mut self,
        graph: &Graph,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<&[u32]> {
        let phase = COOLING_PHASE * graph.len() as u64;
        // The chance of accepting one more clash.
        let noise = 0.25 - 0.1 * (self.step % phase) as f32 / phase as f32;
        while let Some(vertex) = self.clashing.sample(random).map(|vertex| vertex as usize) {
            if meter.is_spent() {
                return None;
            }
            self.step += 1;
            meter.spend(1);
            let row = &self.clashes[vertex * self.colors..][..self.colors];
            let (own, color) =
                (self.coloring[vertex] as usize, random.u32(..self.colors as u32) as usize);
            if color != own && (row[own]..row[color]).all(|_| random.f32() < noise) {
                self.recolor(graph, vertex, color);
                meter.spend(2 + graph[vertex].len() / 2);
            }
        }
        Some(&self.coloring)
    }

    fn choose(&self, random: &mut Rng) -> Option<(usize, usize)> {
        let (mut least, mut ties, mut choice) = (i64::MAX, 0, None);
        for vertex in self.clashing.members().iter().map(|&vertex| vertex as usize) {
            let (start, own) = (vertex * self.colors, self.coloring[vertex] as usize);
            let row = &self.clashes[start..][..self.colors];
            for (color, &clashes) in row.iter().enumerate() {
                let change = i64::from(clashes) - i64::from(row[own]);
                if change <= least && color != own && self.banned_until[start + color] <= self.step
                {
                    ties = if change < least { 1 } else { ties + 1 };
                    least = change;
                    if random.u32(..ties) == 0 {
                        choice = Some((vertex, color));
                    }
                }
            }
        }
        choice
    }

    fn recolor(&mut self, graph: &Graph, vertex: usize, new: usize) {
        let old = std::mem::replace(&mut self.coloring[vertex], new as u32) as usize;
        for &other in &graph[vertex] {
            let row = &mut self.clashes[other as usize * self.colors..][..self.colors];
            row[old] -= 1;
            row[new] += 1;
            let own = self.coloring[other as usize] as usize;
            if own == new {
                self.clashing.insert(other);
            } else if own == old && row[old] == 0 {
                self.clashing.remove(other);
            }
        }
        if self.clashes[vertex * self.colors + new] == 0 {
            self.clashing.remove(vertex as u32);
        }
    }
}
