//! Maximum cliques by branch and bound on bit sets, with a greedy colouring as the bound (Tomita's
//! MCS, San Segundo's BBMC).
//!
//! This version can pause, and searches a sparse graph one neighbourhood at a time, so that it
//! never needs a matrix of the whole graph.

use super::adjacency::{self, Graph};
use super::meter::Meter;
use super::sets::NONE;

/// The most vertices in one matrix, which then takes 2 MB.
pub const MATRIX_LIMIT: usize = 4096;

/// The search in a graph small enough for a matrix. Vertices of the densest part should come first.
pub struct DenseCliques {
    words: usize,
    matrix: Vec<u64>,
    clique: Vec<u32>,
    /// One set for each level of the search.
    candidates: Vec<u64>,
    /// A vertex to try, the size of the clique that it extends, and a bound on the result.
    branches: Vec<(u32, u32, u32)>,
    is_expanded: bool,
    uncolored: Vec<u64>,
    class: Vec<u64>,
}

impl DenseCliques {
    /// The graph that has just the given arcs or, as a `complement`, just the others.
    pub fn new(vertices: usize, arcs: impl Iterator<Item = (u32, u32)>, complement: bool) -> Self {
        let words = vertices.div_ceil(64).max(1);
        let mut all = vec![0; words];
        (0..vertices).for_each(|vertex| flip(&mut all, vertex));
        let mut matrix = if complement { all.repeat(vertices) } else { vec![0; words * vertices] };
        let loops = (0..vertices as u32).filter(|_| complement).map(|vertex| (vertex, vertex));
        arcs.chain(loops).for_each(|(a, b)| flip(&mut matrix[a as usize * words..], b as usize));
        Self {
            words,
            matrix,
            clique: Vec::new(),
            branches: Vec::new(),
            is_expanded: false,
            uncolored: all.clone(),
            class: all.clone(),
            candidates: all,
        }
    }

    /// The next clique of more than `floor` vertices. The floor must never fall.
    pub fn improve(&mut self, floor: usize, meter: &mut Meter) -> Option<&[u32]> {
        let words = self.words;
        while !meter.is_spent() {
            if !std::mem::replace(&mut self.is_expanded, true) {
                let is_maximal = self.expand(floor, meter);
                if is_maximal && self.clique.len() > floor {
                    return Some(&self.clique);
                }
            }
            let (vertex, level, bound) = self.branches.pop()?;
            if bound as usize > floor {
                let start = level as usize * words;
                self.clique.truncate(level as usize);
                self.clique.push(vertex);
                self.candidates.resize(start + 2 * words, 0);
                let (before, after) = self.candidates[start..].split_at_mut(words);
                flip(before, vertex as usize);
                let row = &self.matrix[vertex as usize * words..][..words];
                after.iter_mut().zip(before).zip(row).for_each(|((to, a), b)| *to = *a & b);
                self.is_expanded = false;
            }
        }
        None
    }

    pub fn is_exhausted(&self) -> bool {
        self.is_expanded && self.branches.is_empty()
    }

    /// Colours the candidates and branches on those of high colours. Returns whether there are none.
    fn expand(&mut self, floor: usize, meter: &mut Meter) -> bool {
        let (words, level) = (self.words, self.clique.len());
        self.uncolored.copy_from_slice(&self.candidates[level * words..][..words]);
        let (mut bound, mut colored) = (level, 0);
        while let Some(first) = self.uncolored.iter().position(|&word| word != 0) {
            bound += 1;
            self.class.copy_from_slice(&self.uncolored);
            for word in first..words {
                let mut bits = self.class[word];
                while bits != 0 {
                    let vertex = word * 64 + bits.trailing_zeros() as usize;
                    let row = &self.matrix[vertex * words..][word..words];
                    self.uncolored[word] ^= bits & bits.wrapping_neg();
                    bits &= (bits - 1) & !row[0];
                    self.class[word + 1..].iter_mut().zip(&row[1..]).for_each(|(a, b)| *a &= !b);
                    if bound > floor {
                        self.branches.push((vertex as u32, level as u32, bound as u32));
                    }
                    colored += 1;
                }
            }
        }
        meter.spend(4 + colored * (8 + words) / 16);
        colored == 0
    }
}

fn flip(set: &mut [u64], member: usize) {
    set[member / 64] ^= 1 << (member % 64);
}

/// The search in a graph of any size.
pub struct Cliques {
    pub best: Vec<u32>,
    /// For each vertex, its neighbours that come later in the degeneracy order, last first.
    later: Graph,
    /// The vertices that have not yet been tried as the earliest of a clique.
    roots: Vec<u32>,
    current: Option<(u32, DenseCliques)>,
    places: Vec<u32>,
}

impl Cliques {
    pub fn new(graph: &Graph) -> Self {
        let roots = adjacency::degeneracy_order(graph);
        let ranks = &adjacency::places(&roots, graph.len());
        let arcs = roots.iter().rev().flat_map(|&late| {
            let is_earlier = move |&&other: &&u32| ranks[other as usize] < ranks[late as usize];
            graph[late as usize].iter().filter(is_earlier).map(move |&early| (early as usize, late))
        });
        let later = Graph::grouped(graph.len(), arcs);
        Self { best: Vec::new(), later, roots, current: None, places: vec![NONE; graph.len()] }
    }

    /// Looks for a larger clique, until `best` has `enough` vertices.
    pub fn improve(&mut self, enough: usize, meter: &mut Meter) {
        while self.best.len() < enough && !meter.is_spent() {
            let Some((root, search)) = &mut self.current else {
                let Some(root) = self.roots.pop() else { return };
                self.open(root, meter);
                continue;
            };
            if let Some(found) = search.improve(self.best.len() - 1, meter) {
                let members = found.iter().map(|&place| self.later[*root as usize][place as usize]);
                self.best = members.chain([*root]).collect();
            } else if search.is_exhausted() {
                self.current = None;
            }
        }
    }

    fn open(&mut self, root: u32, meter: &mut Meter) {
        if self.best.is_empty() {
            self.best.push(root);
        }
        let members = &self.later[root as usize];
        let members = &members[..members.len().min(MATRIX_LIMIT)];
        meter.spend(1);
        if members.len() < self.best.len() {
            return;
        }
        members.iter().zip(0..).for_each(|(&member, place)| self.places[member as usize] = place);
        let arcs = members.iter().zip(0..).flat_map(|(&member, a)| {
            meter.spend(4 + self.later[member as usize].len() / 3);
            let others = self.later[member as usize].iter().map(|&b| self.places[b as usize]);
            others.filter(|&b| b != NONE).flat_map(move |b| [(a, b), (b, a)])
        });
        self.current = Some((root, DenseCliques::new(members.len(), arcs, false)));
        members.iter().for_each(|&member| self.places[member as usize] = NONE);
    }
}
