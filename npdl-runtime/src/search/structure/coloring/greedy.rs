//! Brélaz's DSATUR: colours next the vertex whose neighbours have the most colours.
//!
//! This version is given a number of colours, and leaves out the vertices that they do not fit.

use std::collections::BinaryHeap;

use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::NONE;

pub fn color(graph: &Graph, colors: usize, meter: &mut Meter) -> Vec<u32> {
    let mut coloring = vec![NONE; graph.len()];
    let mut is_blocked = vec![false; graph.len() * colors];
    let mut saturations = vec![0_u32; graph.len()];
    let mut by_degree: Vec<u32> = (0..graph.len() as u32).collect();
    by_degree.sort_by_key(|&vertex| graph[vertex as usize].len());
    // The saturation, and below it the rank in `by_degree`.
    let mut queue: BinaryHeap<u64> = BinaryHeap::new();
    let ranks = adjacency::places(&by_degree, graph.len());
    let mut starts = by_degree.iter().rev();
    let ranked = |key: u64| &by_degree[key as u32 as usize];
    while let Some(&vertex) = queue.pop().map(ranked).or_else(|| starts.next()) {
        let vertex = vertex as usize;
        if std::mem::replace(&mut saturations[vertex], NONE) == NONE {
            continue;
        }
        meter.spend(5 + 2 * graph[vertex].len());
        if meter.is_stopped() {
            break;
        }
        let Some(color) = is_blocked[vertex * colors..][..colors].iter().position(|is| !is) else {
            continue;
        };
        coloring[vertex] = color as u32;
        for other in graph[vertex].iter().map(|&other| other as usize) {
            if saturations[other] != NONE
                && !std::mem::replace(&mut is_blocked[other * colors + color], true)
            {
                saturations[other] += 1;
                queue.push(u64::from(saturations[other]) << 32 | u64::from(ranks[other]));
            }
        }
    }
    coloring
}
