//! Takes crowns: independent sets whose neighbours can all be matched into them.
//!
//! They come from a largest matching between two copies of the graph, which solves the linear
//! relaxation (Nemhauser and Trotter). The strong components of its alternating paths give the
//! rest of what the relaxation can decide (Iwata, Oka and Yoshida), such as all of a bipartite graph.

use super::shrinking::Shrinking;
use crate::graph::strong_components;
use crate::lists::Lists;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{Marks, NONE};

/// Takes what it can from the whole components `vertices`, in a graph that had `size` vertices.
pub fn take_crowns(graph: &mut Shrinking, vertices: &[u32], size: usize, meter: &mut Meter) {
    let arcs = graph.copy(vertices, &mut vec![0; size]);
    let (mates, mut reached) = matching(&arcs, meter);
    if meter.is_spent() {
        return;
    }
    let mut paths = Lists::default();
    for list in arcs.iter() {
        paths.push(list.iter().map(|&other| mates[other as usize]).filter(|&mate| mate != NONE));
    }
    let mut inside = Marks::new(vertices.len());
    inside.reset(reached.iter().copied());
    let mut done = 0;
    while let Some(&place) = reached.get(done) {
        reached.extend(paths[place as usize].iter().filter(|&&next| inside.insert(next)));
        done += 1;
    }
    for candidate in [&reached[..]].into_iter().chain(strong_components(&paths).iter()) {
        let is_present = |&place: &u32| graph.has(vertices[place as usize]);
        let crown: Vec<u32> = candidate.iter().copied().filter(is_present).collect();
        inside.reset(crown.iter().copied());
        let mut head = crown.iter().flat_map(|&place| &arcs[place as usize]).copied();
        let is_matched = |place: u32| {
            let mate = mates[place as usize];
            !inside.contains(place) && mate != NONE && inside.contains(mate)
        };
        if head.all(|place| !is_present(&place) || is_matched(place)) {
            crown.into_iter().for_each(|place| graph.take(vertices[place as usize]));
        }
    }
}

/// For each vertex a distinct neighbour or [`NONE`], and the vertices that are nobody's.
fn matching(arcs: &Lists<u32>, meter: &mut Meter) -> (Vec<u32>, Vec<u32>) {
    let mut mates = vec![NONE; arcs.len()];
    let mut single: Vec<u32> = (0..arcs.len() as u32).collect();
    let mut seen = Marks::new(arcs.len());
    let mut queue = Vec::new();
    // For each vertex in a tree: its root, its parent, and the neighbour that it would give up.
    let mut trees = vec![(NONE, NONE, NONE); arcs.len()];
    let mut is_served = vec![false; arcs.len()];
    while !meter.is_spent() {
        // Grows disjoint alternating trees from all single vertices at once.
        seen.clear();
        queue.clone_from(&single);
        single.iter().for_each(|&root| trees[root as usize] = (root, NONE, NONE));
        let mut done = 0;
        while let Some(&vertex) = queue.get(done) {
            if meter.is_stopped() {
                break;
            }
            done += 1;
            let root = trees[vertex as usize].0;
            meter.spend(1 + arcs[vertex as usize].len() / 2);
            for &other in &arcs[vertex as usize] {
                if is_served[root as usize] || !seen.insert(other) {
                    continue;
                } else if mates[other as usize] != NONE {
                    trees[mates[other as usize] as usize] = (root, vertex, other);
                    queue.push(mates[other as usize]);
                    continue;
                }
                is_served[root as usize] = true;
                let (mut taker, mut taken) = (vertex, other);
                while taker != NONE {
                    mates[taken as usize] = taker;
                    (_, taker, taken) = trees[taker as usize];
                }
            }
        }
        let before = single.len();
        single.retain(|&vertex| !is_served[vertex as usize]);
        if single.len() == before {
            break;
        }
    }
    (mates, single)
}
