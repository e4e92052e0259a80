//! A graph that loses vertices while an independent set is built, and can take each change back.

use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::sets::Pool;

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    /// The place of the opposite arc in the list of `to`.
    back: u32,
}

#[derive(Clone, Copy)]
enum Change {
    Removed(u32),
    Linked(u32, u32),
    /// The set holds this vertex.
    Taken(u32),
    /// The set holds the first vertex if it can, and otherwise the second.
    Either(u32, u32),
}

pub struct Shrinking {
    /// A removed vertex keeps the arcs that it had last.
    arcs: Vec<Vec<Arc>>,
    is_present: Vec<bool>,
    trail: Vec<Change>,
    /// The size of the set so far.
    pub taken: usize,
    /// Vertices whose neighbourhoods have changed. Some may be gone.
    pub touched: Pool,
}

impl Shrinking {
    pub fn new(graph: &Graph) -> Self {
        let mut result = Self {
            arcs: graph.iter().map(|list| Vec::with_capacity(list.len())).collect(),
            is_present: vec![true; graph.len()],
            trail: Vec::new(),
            taken: 0,
            touched: Pool::new(graph.len()),
        };
        adjacency::edges(graph).for_each(|(a, b)| result.attach(a, b));
        result
    }

    #[inline]
    pub fn has(&self, vertex: u32) -> bool {
        self.is_present[vertex as usize]
    }

    #[inline]
    pub fn degree(&self, vertex: u32) -> usize {
        self.arcs[vertex as usize].len()
    }

    #[inline]
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> + Clone {
        self.arcs[vertex as usize].iter().map(|arc| arc.to)
    }

    /// A point to come back to.
    pub fn now(&self) -> usize {
        self.trail.len()
    }

    pub fn remove(&mut self, vertex: u32) {
        self.is_present[vertex as usize] = false;
        self.trail.push(Change::Removed(vertex));
        for place in 0..self.degree(vertex) {
            let arc = self.arcs[vertex as usize][place];
            self.detach(arc.to, arc.back);
            self.touched.insert(arc.to);
        }
    }

    /// Puts a vertex in the set, and removes it and its neighbours.
    pub fn take(&mut self, vertex: u32) {
        while let Some(arc) = self.arcs[vertex as usize].last() {
            self.remove(arc.to);
        }
        self.remove(vertex);
        self.trail.push(Change::Taken(vertex));
        self.taken += 1;
    }

    /// Removes two neighbours, of which the set will hold one.
    pub fn take_either(&mut self, first: u32, second: u32) {
        self.remove(first);
        self.remove(second);
        self.trail.push(Change::Either(first, second));
        self.taken += 1;
    }

    pub fn link(&mut self, a: u32, b: u32) {
        self.attach(a, b);
        self.trail.push(Change::Linked(a, b));
    }

    pub fn undo(&mut self, point: usize) {
        while self.touched.pop().is_some() {}
        for index in (point..self.trail.len()).rev() {
            match self.trail[index] {
                Change::Removed(vertex) => {
                    self.is_present[vertex as usize] = true;
                    for place in 0..self.degree(vertex) {
                        let to = self.arcs[vertex as usize][place].to;
                        self.arcs[vertex as usize][place].back = self.degree(to) as u32;
                        self.arcs[to as usize].push(Arc { to: vertex, back: place as u32 });
                    }
                }
                Change::Linked(a, b) => {
                    if let Some(place) = self.arcs[a as usize].iter().rposition(|arc| arc.to == b) {
                        self.detach(b, self.arcs[a as usize][place].back);
                        self.detach(a, place as u32);
                    }
                }
                Change::Taken(_) | Change::Either(..) => self.taken -= 1,
            }
        }
        self.trail.truncate(point);
    }

    /// Extends an independent set of what is left to one of the graph as it was at `point`.
    pub fn extend(&self, point: usize, set: &mut Pool) {
        for change in self.trail[point..].iter().rev() {
            match *change {
                Change::Taken(vertex) => set.insert(vertex),
                Change::Either(first, second) => {
                    let is_blocked = self.neighbours(first).any(|other| set.contains(other));
                    set.insert(if is_blocked { second } else { first });
                }
                Change::Removed(_) | Change::Linked(..) => {}
            }
        }
    }

    /// The graph on whole components, numbered by their places in `vertices`.
    pub fn copy(&self, vertices: &[u32], places: &mut [u32]) -> Graph {
        vertices.iter().zip(0..).for_each(|(&vertex, place)| places[vertex as usize] = place);
        let mut graph = Graph::default();
        for &vertex in vertices {
            graph.push(self.neighbours(vertex).map(|other| places[other as usize]));
        }
        adjacency::transposed(&graph, vertices.len())
    }

    fn attach(&mut self, a: u32, b: u32) {
        let (in_a, in_b) = (self.degree(a) as u32, self.degree(b) as u32);
        self.arcs[a as usize].push(Arc { to: b, back: in_b });
        self.arcs[b as usize].push(Arc { to: a, back: in_a });
    }

    #[inline]
    fn detach(&mut self, from: u32, place: u32) {
        self.arcs[from as usize].swap_remove(place as usize);
        if let Some(&moved) = self.arcs[from as usize].get(place as usize) {
            self.arcs[moved.to as usize][moved.back as usize].back = place;
        }
    }
}
