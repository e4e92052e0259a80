//! Undirected graphs as sorted lists of neighbours.

use super::sets::NONE;
use crate::lists::Lists;

pub type Graph = Lists<u32>;

/// Edges may repeat, and must not be loops.
pub fn from_edges(vertices: usize, edges: &[(u32, u32)]) -> Graph {
    let arcs = edges.iter().flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]);
    let mut graph = Graph::default();
    for neighbours in transposed(&Lists::grouped(vertices, arcs), vertices).iter() {
        graph.push(neighbours.chunk_by(u32::eq).map(|run| run[0]));
    }
    graph
}

/// For each of `members`, the lists that hold it, ascending.
pub fn transposed(lists: &Lists<u32>, members: usize) -> Lists<u32> {
    let pairs = lists
        .iter()
        .zip(0..)
        .flat_map(|(list, index)| list.iter().map(move |&member| (member as usize, index)));
    Lists::grouped(members, pairs)
}

/// Each edge once, with its lower end first.
pub fn edges(graph: &Graph) -> impl Iterator<Item = (u32, u32)> {
    let arcs = graph.iter().zip(0..).flat_map(|(list, a)| list.iter().map(move |&b| (a, b)));
    arcs.filter(|(a, b)| a < b)
}

pub fn are_adjacent(graph: &Graph, a: u32, b: u32) -> bool {
    graph[a as usize].binary_search(&b).is_ok()
}

/// The graph on the ascending vertices `kept`, numbered by their places there.
pub fn induced(graph: &Graph, kept: &[u32]) -> Graph {
    let places = places(kept, graph.len());
    let mut result = Graph::default();
    for &vertex in kept {
        let neighbours = graph[vertex as usize].iter().map(|&other| places[other as usize]);
        result.push(neighbours.filter(|&place| place != NONE));
    }
    result
}

/// Where each number below `count` stands in `list`, or [`NONE`].
pub fn places(list: &[u32], count: usize) -> Vec<u32> {
    let mut places = vec![NONE; count];
    list.iter().zip(0..).for_each(|(&member, place)| places[member as usize] = place);
    places
}

/// The numbers below `size` that are not in `members`.
pub fn complement(members: &[u32], size: usize) -> impl Iterator<Item = u32> + use<> {
    let places = places(members, size);
    (0..).zip(places).filter(|&(_, place)| place == NONE).map(|(number, _)| number)
}

/// The vertices in the order in which they go if one of least degree is removed again and again.
pub fn degeneracy_order(graph: &Graph) -> Vec<u32> {
    let mut degrees: Vec<u32> = graph.iter().map(|list| list.len() as u32).collect();
    let mut buckets = vec![Vec::new(); degrees.iter().max().map_or(0, |&most| most as usize + 1)];
    degrees.iter().zip(0..).for_each(|(&degree, vertex)| buckets[degree as usize].push(vertex));
    let mut order = Vec::with_capacity(graph.len());
    let mut least = 0;
    while order.len() < graph.len() {
        let Some(vertex): Option<u32> = buckets[least].pop() else {
            least += 1;
            continue;
        };
        if degrees[vertex as usize] == least as u32 {
            degrees[vertex as usize] = NONE;
            order.push(vertex);
            for &other in &graph[vertex as usize] {
                if degrees[other as usize] != NONE {
                    degrees[other as usize] -= 1;
                    buckets[degrees[other as usize] as usize].push(other);
                }
            }
            least = least.saturating_sub(1);
        }
    }
    order
}
