//! Blöchliger and Zufferey's PartialCol: keeps a proper colouring of some vertices, and colours
//! another by evicting the neighbours that have the colour. Best on graphs with a hard core.
//!
//! In this version a vertex gains weight whenever it evicts, and the lightest neighbours go.

use fastrand::Rng;

use crate::search::structure::adjacency::Graph;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{NONE, Pool};

pub struct Eviction {
    colors: usize,
    coloring: Vec<u32>,
    weights: Vec<u64>,
    /// For each vertex and colour, the weight of the neighbours that have it.
    prices: Vec<u64>,
    /// For each vertex, the colour that it lost last, and the step from which it may have it back.
    bans: Vec<(usize, u64)>,
    uncolored: Pool,
    step: u64,
}

impl Eviction {
    /// `start` is a proper colouring of some of the vertices.
    pub fn new(graph: &Graph, colors: usize, start: &[u32]) -> Self {
        let mut search = Self {
            colors,
            coloring: vec![NONE; graph.len()],
            weights: vec![1; graph.len()],
            prices: vec![0; graph.len() * colors],
            bans: vec![(0, 0); graph.len()],
            uncolored: Pool::new(graph.len()),
            step: 0,
        };
        for (vertex, &color) in start.iter().enumerate() {
            match color {
                NONE => search.uncolored.insert(vertex as u32),
                _ => search.paint(graph, vertex, color as usize),
            }
        }
        search
    }

    pub fn run(&mut self, graph: &Graph, random: &mut Rng, meter: &mut Meter) -> Option<&[u32]> {
        while let Some(vertex) = self.uncolored.sample(random).map(|vertex| vertex as usize) {
            if meter.is_spent() {
                return None;
            }
            self.step += 1;
            meter.spend(5 + (self.colors + graph[vertex].len()) / 4);
            let prices = &self.prices[vertex * self.colors..][..self.colors];
            let (lost, until) = self.bans[vertex];
            let first = random.u32(..self.colors as u32) as usize;
            let allowed = (first..self.colors)
                .chain(0..first)
                .filter(|&color| color != lost || until <= self.step || prices[color] == 0);
            let Some(color) = allowed.min_by_key(|&color| prices[color]) else { continue };
            if prices[color] > 0 {
                self.weights[vertex] += 1;
                for other in graph[vertex].iter().map(|&other| other as usize) {
                    if self.coloring[other] == color as u32 {
                        self.bans[other] = (color, self.step + random.u64(2..4));
                        self.evict(graph, other, color);
                        meter.spend(graph[other].len() / 8);
                    }
                }
            }
            self.paint(graph, vertex, color);
        }
        Some(&self.coloring)
    }

    fn paint(&mut self, graph: &Graph, vertex: usize, color: usize) {
        self.coloring[vertex] = color as u32;
        self.uncolored.remove(vertex as u32);
        let weight = self.weights[vertex];
        for &other in &graph[vertex] {
            self.prices[other as usize * self.colors + color] += weight;
        }
    }

    fn evict(&mut self, graph: &Graph, vertex: usize, color: usize) {
        self.coloring[vertex] = NONE;
        self.uncolored.insert(vertex as u32);
        let weight = self.weights[vertex];
        for &other in &graph[vertex] {
            self.prices[other as usize * self.colors + color] -= weight;
        }
    }
}
