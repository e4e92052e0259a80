//! Branch and bound for cheapest hitting sets, with Lagrangian bounds and fixing by margins.
//!
//! In this version each node is a small problem of its own, reduced by dominance. When one falls
//! apart, its smallest component is solved first, as a search of its own.

use std::sync::Arc;

use super::dominance;
use super::relaxation::{Relaxation, UNIT, relax};
use crate::graph::strong_components;
use crate::lists::Lists;
use crate::search::structure::meter::Meter;

/// The most members of sets times elements, which bounds the memory of the nodes on one path.
const MOST_SIZE: usize = 30_000_000;
/// The subgradient steps for the first node of a search, and for later ones.
const FIRST_STEPS: usize = 200;
const STEPS: usize = 30;

struct Node {
    /// The number of each element in the whole problem.
    names: Vec<u32>,
    sets: Lists<u32>,
    prices: Vec<i64>,
    /// By their names.
    chosen: Vec<u32>,
}

/// A node still to be made, from its parent and decisions on the parent's elements.
struct Branch {
    parent: Arc<Node>,
    taken: Vec<u32>,
    dropped: Vec<u32>,
}

struct Search {
    branches: Vec<Branch>,
    limit: i128,
    best: Option<Vec<u32>>,
}

pub struct Hitting {
    costs: Vec<i128>,
    /// The last is under way. Each one before waits for it, to extend its own last branch.
    searches: Vec<Search>,
}

impl Hitting {
    /// Declines a problem that is too large.
    pub fn new(sets: &Lists<u32>, costs: &[i128]) -> Option<Self> {
        let total: i128 = costs.iter().sum();
        // No price exceeds the dearest cost, so this bounds every sum of the relaxation.
        let size = sets.items().len() as i128 + costs.len() as i128;
        let most = costs.iter().max().map_or(0, |dearest| dearest.saturating_mul(2 * size + 2));
        (most < i128::from(i64::MAX / UNIT) && sets.items().len() * costs.len() <= MOST_SIZE)
            .then_some(())?;
        let names = (0..costs.len() as u32).collect();
        let root = Node { names, sets: sets.clone(), prices: vec![0; sets.len()], chosen: vec![] };
        Some(Self { costs: costs.to_vec(), searches: vec![Search::new(root, total + 1)] })
    }

    /// Whether nothing is left that is cheaper than every limit given and every solution found.
    pub fn is_exhausted(&self) -> bool {
        self.searches[0].branches.is_empty()
    }

    /// The cheapest hitting set that it finds below `limit`, with its cost.
    pub fn improve(&mut self, limit: i128, meter: &mut Meter) -> Option<(i128, Vec<u32>)> {
        self.searches[0].limit = self.searches[0].limit.min(limit);
        while !self.is_exhausted() && !meter.is_spent() {
            if let Some(branch) = self.searches.last_mut()?.branches.pop() {
                self.explore(&branch, meter);
            } else {
                let solution = self.searches.pop()?.best?;
                let waiting = self.searches.last_mut()?.branches.last_mut()?;
                let place = |name| waiting.parent.names.binary_search(name).unwrap_or(0) as u32;
                waiting.taken = solution.iter().map(place).collect();
            }
        }
        Some((self.searches[0].limit, self.searches[0].best.take()?))
    }

    fn explore(&mut self, branch: &Branch, meter: &mut Meter) -> Option<()> {
        let mut node = branch.make(&self.costs, meter)?;
        let cost =
            |names: &[u32]| names.iter().map(|&name| self.costs[name as usize]).sum::<i128>();
        let search = self.searches.last_mut()?;
        let room = Some(search.limit - cost(&node.chosen)).filter(|&room| room > 0)?;
        if node.sets.is_empty() {
            (search.limit, search.best) = (search.limit - room, Some(node.chosen));
            return None;
        }
        let costs: Vec<i64> = node.names.iter().map(|&name| cost(&[name]) as i64 * UNIT).collect();
        let goal = (room as i64 - 1) * UNIT;
        let steps =
            if branch.taken.is_empty() && branch.dropped.is_empty() { FIRST_STEPS } else { STEPS };
        let Relaxation { bound, margins } =
            relax(&node.sets, &costs, &mut node.prices, goal, steps, meter);
        let slack = Some(goal - bound).filter(|&slack| slack >= 0)?;

        let parent = Arc::new(node);
        let mut push = |taken, dropped| {
            search.branches.push(Branch { parent: Arc::clone(&parent), taken, dropped });
        };
        let elements = 0..costs.len() as u32;
        let fixed =
            |sign: i64| elements.clone().filter(|&e| sign * margins[e as usize] > slack).collect();
        let (taken, dropped): (Vec<u32>, Vec<u32>) = (fixed(-1), fixed(1));
        if !taken.is_empty() || dropped.len() * 8 > costs.len() {
            push(taken, dropped);
        } else if let Some(part) = parent.smallest_component() {
            push(Vec::new(), Vec::new());
            let limit = cost(&part.names) + 1;
            self.searches.push(Search::new(part, limit));
        } else {
            let mut pull = vec![0.0_f32; costs.len()];
            for set in parent.sets.iter() {
                set.iter().for_each(|&element| pull[element as usize] += 1.0 / set.len() as f32);
            }
            let score = |&e: &u32| (pull[e as usize] / costs[e as usize] as f32).to_bits();
            let element = elements.filter(|&e| margins[e as usize] <= slack).max_by_key(score)?;
            push(Vec::new(), [&dropped[..], &[element]].concat());
            push(vec![element], dropped);
        }
        None
    }
}

impl Search {
    fn new(root: Node, limit: i128) -> Self {
        let branches = vec![Branch { parent: Arc::new(root), taken: vec![], dropped: vec![] }];
        Self { branches, limit, best: None }
    }
}

impl Branch {
    /// Gives `None` if a set is left without an element.
    fn make(&self, costs: &[i128], meter: &mut Meter) -> Option<Node> {
        let parent = &*self.parent;
        let mut states = vec![None; parent.names.len()];
        self.taken.iter().for_each(|&element| states[element as usize] = Some(true));
        self.dropped.iter().for_each(|&element| states[element as usize] = Some(false));
        let (mut sets, mut prices) = (Lists::default(), Vec::new());
        for (set, &price) in parent.sets.iter().zip(&parent.prices) {
            if set.iter().all(|&element| states[element as usize] != Some(true)) {
                let open =
                    set.iter().copied().filter(|&element| states[element as usize].is_none());
                open.clone().next()?;
                sets.push(open);
                prices.push(price);
            }
        }
        meter.spend(100 + parent.sets.items().len());
        let costs: Vec<i128> = parent.names.iter().map(|&name| costs[name as usize]).collect();
        let reduced = dominance::reduce(&sets, &costs, meter);
        let name = |&element: &u32| parent.names[element as usize];
        let newly = self.taken.iter().chain(&reduced.chosen).map(name);
        Some(Node {
            names: reduced.open.iter().map(name).collect(),
            prices: reduced.origins.iter().map(|&set| prices[set as usize]).collect(),
            chosen: parent.chosen.iter().copied().chain(newly).collect(),
            sets: reduced.sets,
        })
    }
}

impl Node {
    /// Gives `None` if there is just one.
    fn smallest_component(&self) -> Option<Self> {
        // A ring through each set joins its elements.
        let rings = self.sets.iter().flat_map(|set| {
            set.iter().zip(set[1..].iter().chain(set)).map(|(&from, &to)| (from as usize, to))
        });
        let parts = strong_components(&Lists::grouped(self.names.len(), rings));
        let mut part =
            parts.iter().min_by_key(|part| part.len()).filter(|_| parts.len() > 1)?.to_vec();
        part.sort_unstable();
        let (sets, origins) = dominance::restricted(&self.sets, &part, self.names.len());
        let prices = origins.iter().map(|&set| self.prices[set as usize]).collect();
        let names = part.iter().map(|&element| self.names[element as usize]).collect();
        Some(Self { names, sets, prices, chosen: Vec::new() })
    }
}
