//! A tree of partial sums, each with a literal for every value that it may reach.
//!
//! A balanced tree is the totalizer of Bailleux and Boufkhad, generalised to weights by Joshi,
//! Martins and Manquinho. A chain is a decision diagram. This version keeps only the values that
//! matter to a range of bounds, and writes the clauses of a literal when it is first asked for.

use std::ops::{Range, RangeInclusive};

use super::Cnf;
use crate::control::Control;
use crate::formula::Lit;
use crate::search::Halt;

#[derive(Clone, Copy)]
pub enum Shape {
    Balanced,
    Chain,
}

struct Node {
    /// Its places in `values` and `outputs`.
    places: Range<usize>,
    /// The child with fewer values comes first. Unused in a leaf.
    children: [usize; 2],
    total: i128,
}

pub struct Totalizer {
    /// The root is last.
    nodes: Vec<Node>,
    /// Ascending for each node.
    values: Vec<i128>,
    /// A literal that holds if the node's sum is that value or more.
    outputs: Vec<Option<Lit>>,
    /// The nodes and places of outputs that still lack their clauses.
    unwritten: Vec<(usize, usize)>,
    /// The sums that the root must recognise.
    asked: RangeInclusive<i128>,
    total: i128,
    /// About how many clauses all outputs would take.
    pub size: usize,
}

impl Totalizer {
    /// Counts at least one literal.
    pub fn counter(lits: &[Lit]) -> Self {
        let terms: Vec<_> = lits.iter().map(|&lit| (1, lit)).collect();
        let mut tree = Self::leaves(&terms, 1..=lits.len() as i128);
        tree.join_all(Shape::Balanced, usize::MAX);
        tree
    }

    /// `None` if it would take more than `budget` clauses. There is at least one term.
    pub fn plan(
        terms: &[(i128, Lit)],
        asked: RangeInclusive<i128>,
        shape: Shape,
        budget: usize,
    ) -> Option<Self> {
        let mut tree = Self::leaves(terms, asked);
        tree.join_all(shape, budget).map(|()| tree)
    }

    fn leaves(terms: &[(i128, Lit)], asked: RangeInclusive<i128>) -> Self {
        let total = terms.iter().map(|term| term.0).sum();
        let (nodes, values, outputs, unwritten) = Default::default();
        let mut tree = Self { nodes, values, outputs, unwritten, asked, total, size: 0 };
        for &(weight, lit) in terms {
            let start = tree.values.len();
            if tree.least_useful(weight) <= 0 {
                tree.values.push(0);
                tree.outputs.push(Some(Lit::TRUE));
            }
            tree.values.push(weight.min(*tree.asked.end()));
            tree.outputs.push(Some(lit));
            let places = start..tree.values.len();
            tree.nodes.push(Node { places, children: [0; 2], total: weight });
        }
        tree
    }

    /// Below this, a node with the given total keeps the whole sum under every bound.
    fn least_useful(&self, total: i128) -> i128 {
        self.asked.start() - (self.total - total)
    }

    fn join_all(&mut self, shape: Shape, budget: usize) -> Option<()> {
        let mut level: Vec<usize> = (0..self.nodes.len()).collect();
        if let Shape::Chain = shape {
            return (1..level.len())
                .try_fold(0, |rest, leaf| self.join(leaf, rest, budget))
                .map(drop);
        }
        while level.len() > 1 {
            let join = |pair: &[usize]| match *pair {
                [left, right] => self.join(left, right, budget),
                _ => Some(pair[0]),
            };
            level = level.chunks(2).map(join).collect::<Option<_>>()?;
        }
        Some(())
    }

    fn join(&mut self, left: usize, right: usize, budget: usize) -> Option<usize> {
        let total = self.nodes[left].total + self.nodes[right].total;
        let mut children = [left, right];
        children.sort_by_key(|&child| self.nodes[child].places.len());
        let [few, many] = children.map(|child| &self.values[self.nodes[child].places.clone()]);
        let window = self.least_useful(total)..=*self.asked.end();
        let sums = sums_within(few, many, window, budget - self.size)?;
        self.size = self.size.saturating_add(sums.len() * few.len());
        let start = self.values.len();
        self.outputs.extend(sums.iter().map(|&sum| (sum == 0).then_some(Lit::TRUE)));
        self.values.extend(sums);
        self.nodes.push(Node { places: start..self.values.len(), children, total });
        (self.size <= budget).then_some(self.nodes.len() - 1)
    }

    /// A literal that holds if the sum is `value` or more. `value` is in the planned range, or
    /// above the total.
    pub fn reaches(&mut self, value: i128, cnf: &mut Cnf, control: &Control) -> Result<Lit, Halt> {
        let root = self.nodes.len() - 1;
        let Some(place) = self.first_from(root, value) else { return Ok(Lit::FALSE) };
        let lit = self.output(root, place, cnf);
        loop {
            cnf.check(control)?;
            let Some((node, place)) = self.unwritten.pop() else { return Ok(lit) };
            self.write(node, place, cnf);
        }
    }

    fn first_from(&self, node: usize, value: i128) -> Option<usize> {
        let places = self.nodes[node].places.clone();
        let place = places.start + self.values[places.clone()].partition_point(|&own| own < value);
        places.contains(&place).then_some(place)
    }

    fn output(&mut self, node: usize, place: usize, cnf: &mut Cnf) -> Lit {
        *self.outputs[place].get_or_insert_with(|| {
            self.unwritten.push((node, place));
            cnf.fresh()
        })
    }

    fn write(&mut self, node: usize, place: usize, cnf: &mut Cnf) {
        let [few, many] = self.nodes[node].children;
        let output = self.output(node, place, cnf);
        let mut previous = None;
        for part in self.nodes[few].places.clone() {
            let missing = self.values[place] - self.values[part];
            let Some(rest) = self.first_from(many, missing) else { continue };
            if previous.replace(rest) != Some(rest) {
                let clause = [!self.output(few, part, cnf), !self.output(many, rest, cnf), output];
                cnf.add(&clause);
            }
            if missing <= 0 {
                break;
            }
        }
    }
}

/// The sums of one value from each ascending list that reach the window, cut off at its end.
fn sums_within(
    few: &[i128],
    many: &[i128],
    window: RangeInclusive<i128>,
    budget: usize,
) -> Option<Vec<i128>> {
    let (least, cap) = window.into_inner();
    let ends = |values: &[i128]| (values[0], values[values.len() - 1]);
    let is_interval = |values: &[i128]| ends(values).1 - ends(values).0 < values.len() as i128;
    if is_interval(few) && is_interval(many) {
        let (low, high) = (ends(few).0 + ends(many).0, ends(few).1 + ends(many).1);
        return Some((low.max(least).min(cap)..=high.min(cap)).collect());
    }
    let mut sums = Vec::new();
    for &part in few {
        for &rest in &many[many.partition_point(|&rest| part + rest < least)..] {
            sums.push(cap.min(part + rest));
            if part + rest >= cap {
                break;
            }
        }
        if sums.len() > budget {
            return None;
        }
    }
    // The stable sort merges ascending runs.
    sums.sort();
    sums.dedup();
    Some(sums)
}
