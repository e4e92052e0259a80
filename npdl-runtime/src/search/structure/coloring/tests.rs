//! Checks attempts and bounds alone, on graphs large enough to need them.

use fastrand::Rng;

use super::attempt::{Attempt, Outcome};
use super::{encoding, mycielski};
use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::meter::Meter;
use crate::search::structure::tests::{control, random_graph};
use crate::search::{Verdict, solve};

/// Whether `start`, the colours of the first vertices, extends to all of them.
fn extends(graph: &Graph, colors: usize, start: &mut Vec<usize>) -> bool {
    let (vertex, fresh) = (start.len(), start.iter().max().map_or(0, |highest| highest + 1));
    vertex == graph.len()
        || (0..colors.min(fresh + 1)).any(|color| {
            start.push(color);
            let is_free = graph[vertex].iter().all(|&v| start.get(v as usize) != Some(&color));
            let is_found = is_free && extends(graph, colors, start);
            start.pop();
            is_found
        })
}

fn is_proper(graph: &Graph, colors: usize, coloring: &[u32]) -> bool {
    coloring.iter().all(|&color| (color as usize) < colors)
        && adjacency::edges(graph).all(|(a, b)| coloring[a as usize] != coloring[b as usize])
}

#[test]
fn attempts_and_encodings_turn_at_the_chromatic_number() {
    for seed in 0..150 {
        let (random, control) = (&mut Rng::with_seed(seed), control(seed, &[]));
        let meter = &mut Meter::new(u64::MAX, &control);
        let graph = random_graph(random.usize(10..24), 0.2 + 0.5 * random.f64(), random);
        let least = (1..30).find(|&colors| extends(&graph, colors, &mut Vec::new())).unwrap();
        assert!(mycielski::bound(&graph, meter) <= least, "seed {seed}");
        for colors in (least - 1).max(1)..=least {
            let mut attempt = Attempt::new(&graph, colors, meter);
            match std::iter::repeat_with(|| attempt.turn(&graph, random, meter)).flatten().next() {
                Some(Outcome::Colored(coloring)) => assert!(is_proper(&graph, colors, &coloring)),
                _ => assert!(colors < least, "seed {seed}"),
            }
            match solve(&encoding::encode(&graph, colors, meter), &control).unwrap() {
                Verdict::Best(model) => {
                    let coloring = encoding::decode(&model, graph.len(), colors);
                    assert!(is_proper(&graph, colors, &coloring), "seed {seed}");
                }
                _ => assert!(colors < least, "seed {seed}"),
            }
        }
    }
}

#[test]
fn the_bound_is_exact_on_mycielski_graphs() {
    let (mut size, mut edges, control) = (2, vec![(0, 1)], control(0, &[]));
    for needed in 3..8 {
        let copies = edges.iter().flat_map(|&(a, b)| [(a, b + size), (b, a + size)]);
        let added: Vec<_> = copies.chain((size..2 * size).map(|copy| (copy, 2 * size))).collect();
        edges.extend(added);
        size = 2 * size + 1;
        let graph = adjacency::from_edges(size as usize, &edges);
        assert_eq!(mycielski::bound(&graph, &mut Meter::new(u64::MAX, &control)), needed);
    }
}
