//! A bound beyond the largest clique, after Hébrard and Katsirelos.
//!
//! Take an apex, and a subgraph in which each vertex has a stand-in: a neighbour of the apex that
//! is next to all the vertex's neighbours there. The graph needs one colour more than the subgraph,
//! where each vertex of the apex's colour could take its stand-in's. This version works from the
//! whole graph down, with a vertex of highest degree as the apex.

use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::clique::Cliques;
use crate::search::structure::meter::Meter;

/// A number of colours that `whole` needs.
pub fn bound(whole: &Graph, meter: &mut Meter) -> usize {
    let (mut graph, mut apexes, mut needed) = (below_apex(whole, meter), 1, 0);
    while !graph.is_empty() && !meter.is_spent() {
        let mut cliques = Cliques::new(&graph);
        cliques.improve(usize::MAX, meter);
        needed = needed.max(apexes + cliques.best.len());
        graph = below_apex(&graph, meter);
        apexes += 1;
    }
    needed
}

fn below_apex(graph: &Graph, meter: &mut Meter) -> Graph {
    let vertices = 0..graph.len() as u32;
    let apex = vertices.clone().max_by_key(|&vertex| graph[vertex as usize].len()).unwrap_or(0);
    let mut is_near = vec![false; graph.len()];
    for vertex in vertices.clone() {
        is_near[vertex as usize] = vertex == apex || adjacency::are_adjacent(graph, vertex, apex);
    }
    meter.spend(graph.items().len());
    let has_stand_in = |&vertex: &u32| {
        let far = graph[vertex as usize].iter().filter(|&&other| !is_near[other as usize]);
        let far: Vec<u32> = far.copied().collect();
        let Some(&first) = far.first().filter(|_| !meter.is_spent()) else { return false };
        graph[first as usize].iter().filter(|&&near| is_near[near as usize]).any(|&near| {
            meter.spend(4);
            far.iter().all(|&other| adjacency::are_adjacent(graph, near, other))
        })
    };
    let kept: Vec<u32> = vertices.filter(|&v| !is_near[v as usize]).filter(has_stand_in).collect();
    adjacency::induced(graph, &kept)
}
