//! The clauses that ask whether a graph has a colouring with just so many colours.
//!
//! Knowing the number gives what the user's formula cannot say: a clique of that size has every
//! colour.

use rustc_hash::FxHashSet;

use crate::formula::{Formula, Interchangeable, Lit, Model};
use crate::lists::Lists;
use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::clique::{Cliques, DenseCliques, MATRIX_LIMIT};
use crate::search::structure::meter::Meter;
use crate::search::structure::symmetry;

/// The work for each arc that may go into finding cliques.
const EFFORT_PER_ARC: u64 = 100;

fn cell(vertex: u32, color: usize, colors: usize) -> Lit {
    Lit::positive(1 + vertex as usize * colors + color)
}

/// A vertex may have several colours, of which any will do.
pub fn encode(graph: &Graph, colors: usize, meter: &mut Meter) -> Formula {
    let mut formula = Formula { variables: 1 + graph.len() * colors, ..Formula::default() };
    let row = |vertex: u32| (0..colors).map(move |color| cell(vertex, color, colors));
    (0..graph.len() as u32).for_each(|vertex| formula.clauses.push(row(vertex)));
    let symmetry = Interchangeable { values: colors, rows: formula.clauses.clone() };
    for (a, b) in adjacency::edges(graph) {
        row(a).zip(row(b)).for_each(|(a, b)| formula.clauses.push([!a, !b]));
    }
    let effort = EFFORT_PER_ARC * graph.items().len() as u64;
    let mut cliques = Cliques::new(graph);
    meter.slice(effort, |meter| cliques.improve(colors, meter));
    if cliques.best.len() == colors {
        for clique in meter.slice(effort, |meter| full_cliques(graph, colors, meter)).iter() {
            for color in 0..colors {
                formula.clauses.push(clique.iter().map(|&vertex| cell(vertex, color, colors)));
            }
        }
    }
    let order = symmetry::row_order(graph, &cliques.best);
    symmetry::order_values(&mut formula, &symmetry, &order, cliques.best.len());
    formula
}

pub fn decode(model: &Model, vertices: usize, colors: usize) -> Vec<u32> {
    let color = |vertex| (0..colors).position(|color| model.holds(cell(vertex, color, colors)));
    (0..vertices as u32).map(|vertex| color(vertex).unwrap_or(0) as u32).collect()
}

/// Cliques of `size` vertices, each with an edge that no earlier one has.
fn full_cliques(graph: &Graph, size: usize, meter: &mut Meter) -> Lists<u32> {
    let mut cliques = Lists::default();
    let mut covered = FxHashSet::default();
    for (a, b) in adjacency::edges(graph) {
        if size < 3 || meter.is_spent() {
            break;
        } else if covered.contains(&(a, b)) {
            continue;
        }
        let shared = graph[a as usize].iter().filter(|&&v| adjacency::are_adjacent(graph, b, v));
        let shared: Vec<u32> = shared.copied().take(MATRIX_LIMIT).collect();
        meter.spend(graph[a as usize].len() + shared.len() * shared.len());
        if shared.len() + 2 < size {
            continue;
        }
        let places = 0..shared.len() as u32;
        let pairs = places.clone().flat_map(|x| places.clone().map(move |y| (x, y)));
        let arcs = pairs.filter(|&(x, y)| {
            adjacency::are_adjacent(graph, shared[x as usize], shared[y as usize])
        });
        if let Some(rest) = DenseCliques::new(shared.len(), arcs, false).improve(size - 3, meter) {
            let clique: Vec<u32> = rest.iter().map(|&x| shared[x as usize]).chain([a, b]).collect();
            covered.extend(clique.iter().flat_map(|&x| clique.iter().map(move |&y| (x, y))));
            cliques.push(clique);
        }
    }
    cliques
}
