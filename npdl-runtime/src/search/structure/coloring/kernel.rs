//! Sets aside the vertices that can be coloured last: one with fewer neighbours than there are
//! colours, and one whose neighbours are all next to some other vertex, whose colour it can copy.

use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{Marks, NONE, Pool};

/// The work that the search for vertices to copy may take, for each arc.
const EFFORT_PER_ARC: u64 = 20;

pub struct Kernel {
    pub graph: Graph,
    /// The vertices of the whole graph that are left.
    pub kept: Vec<u32>,
    removed: Vec<u32>,
}

impl Kernel {
    pub fn new(graph: &Graph, colors: usize, meter: &mut Meter) -> Self {
        // A removed vertex has the degree `NONE`.
        let mut degrees: Vec<u32> = graph.iter().map(|list| list.len() as u32).collect();
        let mut waiting = Pool::new(graph.len());
        let mut by_degree: Vec<u32> = (0..graph.len() as u32).collect();
        by_degree.sort_by_key(|&vertex| !degrees[vertex as usize]);
        by_degree.into_iter().for_each(|vertex| waiting.insert(vertex));
        let mut removed = Vec::new();
        meter.slice(EFFORT_PER_ARC * graph.items().len() as u64, |meter| {
            while let Some(vertex) = waiting.pop().filter(|_| !meter.is_stopped()) {
                if (degrees[vertex as usize] as usize) < colors
                    || (!meter.is_spent() && is_dominated(graph, &degrees, vertex, meter))
                {
                    degrees[vertex as usize] = NONE;
                    removed.push(vertex);
                    for &other in &graph[vertex as usize] {
                        if degrees[other as usize] != NONE {
                            degrees[other as usize] -= 1;
                            waiting.insert(other);
                        }
                    }
                }
            }
        });
        let is_kept = |&vertex: &u32| degrees[vertex as usize] != NONE;
        let kept: Vec<u32> = (0..graph.len() as u32).filter(is_kept).collect();
        Self { graph: adjacency::induced(graph, &kept), kept, removed }
    }

    /// Extends a colouring of the kernel to the whole graph, within the same number of colours.
    pub fn extend(&self, whole: &Graph, partial: &[u32]) -> Vec<u32> {
        let mut coloring = vec![NONE; whole.len()];
        self.kept.iter().zip(partial).for_each(|(&at, &color)| coloring[at as usize] = color);
        let highest = partial.iter().max().map_or(0, |&color| color as usize);
        let mut near = Marks::new(whole.len() + highest + 1);
        for &vertex in self.removed.iter().rev() {
            let colors = whole[vertex as usize].iter().map(|&other| coloring[other as usize]);
            near.reset(colors.filter(|&color| color != NONE));
            coloring[vertex as usize] =
                (0..).take_while(|&color| near.contains(color)).count() as u32;
        }
        coloring
    }
}

fn is_dominated(graph: &Graph, degrees: &[u32], vertex: u32, meter: &mut Meter) -> bool {
    let live =
        |of: u32| graph[of as usize].iter().copied().filter(|&v| degrees[v as usize] != NONE);
    meter.spend(graph[vertex as usize].len() / 4);
    let Some(rarest) = live(vertex).min_by_key(|&other| degrees[other as usize]) else {
        return false;
    };
    meter.spend(graph[rarest as usize].len() / 4);
    live(rarest).any(|rival| {
        rival != vertex
            && degrees[rival as usize] >= degrees[vertex as usize]
            && live(vertex).all(|other| {
                meter.spend(2);
                adjacency::are_adjacent(graph, rival, other)
            })
    })
}
