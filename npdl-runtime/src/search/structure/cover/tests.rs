//! Checks the exact searches alone, on graphs large enough to need them.

use fastrand::Rng;

use super::branch::Branching;
use super::hitting::Hitting;
use super::tables::solve_narrow;
use super::vertices::VertexCover;
use crate::lists::Lists;
use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::meter::Meter;
use crate::search::structure::tests::{control, independence, masks, random_edges, random_graph};

/// Clusters of random density, held together by a few hubs, so that branching splits them.
fn clustered(random: &mut Rng) -> Graph {
    let (clusters, size) = (random.u32(1..4), random.u32(9..15));
    let mut edges = Vec::new();
    for start in (0..clusters).map(|cluster| cluster * size) {
        let inside = random_edges(size as usize, 0.2 + 0.4 * random.f64(), random);
        edges.extend(inside.into_iter().map(|(a, b)| (start + a, start + b)));
    }
    let members = clusters * size;
    edges.extend((0..24).map(|_| (random.u32(..members), members + random.u32(..3))));
    adjacency::from_edges(members as usize + 3, &edges)
}

fn any_graph(random: &mut Rng) -> Graph {
    match random.u8(..5) {
        0 => random_graph(random.usize(45..60), 0.5, random),
        1 => random_graph(random.usize(25..42), 0.1 + 0.15 * random.f64(), random),
        2 => {
            // Nearly bipartite, for crowns.
            let (mut edges, split) = (random_edges(34, 0.35, random), random.u32(13..18));
            edges.retain(|&(a, b)| a < split && (b >= split || random.u8(..8) == 0));
            adjacency::from_edges(34, &edges)
        }
        _ => clustered(random),
    }
}

fn largest(graph: &Graph) -> usize {
    independence(&masks(graph), (1 << graph.len()) - 1)
}

#[test]
fn branching_finds_a_largest_set_in_short_slices() {
    for seed in 0..400 {
        let (graph, control) = (any_graph(&mut Rng::with_seed(seed)), control(seed, &[]));
        let (mut search, mut best) = (Branching::new(&graph), Vec::new());
        while !search.is_exhausted() {
            search.improve(&mut best, &mut Meter::new(50, &control));
        }
        assert_eq!(best.len(), largest(&graph), "seed {seed}");
        assert!(adjacency::edges(&graph).all(|(a, b)| !best.contains(&a) || !best.contains(&b)));
    }
}

#[test]
fn the_range_always_holds_the_least_cover() {
    for seed in 400..800 {
        let (random, control) = (&mut Rng::with_seed(seed), control(seed, &[]));
        let graph = any_graph(random);
        let least = graph.len() - largest(&graph);
        let mut search = VertexCover::new(&graph, random, &mut Meter::new(0, &control)).unwrap();
        loop {
            let ((low, high), cover) = (search.range(), search.best());
            assert!(low <= least && cover.len() == high, "seed {seed}");
            assert!(
                adjacency::edges(&graph).all(|(a, b)| cover.contains(&a) || cover.contains(&b))
            );
            if low == high {
                break;
            }
            search.improve(random, &mut Meter::new(1, &control));
        }
    }
}

/// Sets of nearby elements, their costs, and the least cost of hitting them all.
fn system(random: &mut Rng) -> (Lists<u32>, Vec<i128>, i128) {
    let (reach, dearest) = (random.u32(4..16), random.choice([1, 4, 1000]).unwrap());
    let costs: Vec<i128> = (0..24).map(|_| random.i128(1..=dearest)).collect();
    let mut sets = Lists::default();
    for _ in 0..random.usize(10..50) {
        let (start, size) = (random.u32(..=24 - reach), random.usize(2..5));
        let mut set = random.choose_multiple(start..start + reach, size);
        set.sort_unstable();
        sets.push(set);
    }
    let least = cheapest(&sets, &costs, &mut Vec::new());
    (sets, costs, least)
}

fn cheapest(sets: &Lists<u32>, costs: &[i128], decided: &mut Vec<(u32, bool)>) -> i128 {
    let is_unhit = |set: &&[u32]| set.iter().all(|&element| !decided.contains(&(element, true)));
    let Some(set) = sets.iter().find(is_unhit) else { return 0 };
    let (depth, mut least) = (decided.len(), i128::MAX / 2);
    for &element in set {
        if !decided.contains(&(element, false)) {
            decided.push((element, true));
            least = least.min(costs[element as usize] + cheapest(sets, costs, decided));
            *decided.last_mut().unwrap() = (element, false);
        }
    }
    decided.truncate(depth);
    least
}

#[test]
fn branching_and_tables_find_cheapest_hitting_sets() {
    let mut tabled = 0;
    for seed in 0..200 {
        let (control, (sets, costs, least)) =
            (control(seed, &[]), system(&mut Rng::with_seed(seed)));
        let cost = |chosen: &[u32]| {
            let hits = sets.iter().all(|set| set.iter().any(|element| chosen.contains(element)));
            hits.then(|| chosen.iter().map(|&element| costs[element as usize]).sum::<i128>())
        };
        let (mut search, mut best) = (Hitting::new(&sets, &costs).unwrap(), (i128::MAX, vec![]));
        while !search.is_exhausted() {
            best = search.improve(best.0, &mut Meter::new(1, &control)).unwrap_or(best);
        }
        assert_eq!((best.0, cost(&best.1)), (least, Some(least)), "seed {seed}");

        let decided = solve_narrow(&sets, &costs, &mut Meter::new(u64::MAX, &control));
        if sets.items().iter().all(|&element| decided.iter().any(|known| known.0 == element)) {
            let chosen = decided.iter().filter(|known| known.1).map(|known| known.0);
            assert_eq!(cost(&chosen.collect::<Vec<_>>()), Some(least), "seed {seed}");
            tabled += 1;
        }
    }
    assert!(tabled > 150, "only {tabled} were narrow");
}
