//! Finds the directed graph of which every model of a formula holds a Hamiltonian cycle.
//!
//! The sign is a recursion whose heads must all hold, and whose rules each follow one arc from
//! another head or from a root. If at most one arc leaves each node, the arcs form one path from the
//! root. No arc leads from its end back into it, if at most one enters each node or if some node has
//! none to leave by. A clause that makes an arc leave a node tells whether the path may end there.
//! The formula may say more than that, so a cycle is a model only once it has been checked.

use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::formula::{Formula, Lit, Recursion};
use crate::lists::Lists;

#[derive(Clone, Copy)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    /// `TRUE` if it needs no literal.
    pub lit: Lit,
}

/// Node 0 is the root. In a model, the literal of an arc holds only if the cycle takes it.
pub struct Digraph {
    pub nodes: usize,
    pub arcs: Vec<Arc>,
    /// Literals that no model holds, such as those of self loops.
    pub unused: Vec<Lit>,
}

/// `None` if there is no such graph, or on a stop.
pub fn read(formula: &Formula, control: &Control) -> Option<Digraph> {
    let [recursion] = &formula.recursions[..] else { return None };
    let is_head = |clause: &&[Lit]| clause.len() == 1 && recursion.position(clause[0]).is_some();
    let asserted: FxHashSet<&[Lit]> = formula.clauses.iter().filter(is_head).collect();
    if asserted.len() < recursion.heads.len() {
        return None;
    }
    let mut graph =
        Digraph { nodes: asserted.len() + 1, arcs: arcs(recursion)?, unused: Vec::new() };
    let mut tail_of = vec![None; 2 * formula.variables];
    for arc in graph.arcs.iter().filter(|arc| arc.lit != Lit::TRUE) {
        if tail_of[arc.lit.index()].replace(arc.from as usize).is_some() {
            return None;
        }
    }
    control.check().ok()?;
    let exclusions = Exclusions::of(formula);
    let by = |end: fn(&Arc) -> u32| {
        Lists::grouped(graph.nodes, graph.arcs.iter().map(move |arc| (end(arc) as usize, arc.lit)))
    };
    let (leaving, entering) = (by(|arc| arc.from), by(|arc| arc.to));
    let has_dead_end = leaving.iter().any(<[Lit]>::is_empty);
    let mut unused = FxHashSet::default();
    for lits in entering.iter() {
        let rivals = exclusions.covering(lits).or(has_dead_end.then_some(&[]))?.iter();
        unused.extend(rivals.filter(|lit| tail_of[lit.index()].is_none()));
    }
    control.check().ok()?;
    let mut exits: Vec<Option<&[Lit]>> = vec![None; graph.nodes];
    for clause in formula.clauses.iter() {
        let mut tails = clause.iter().filter_map(|lit| tail_of[lit.index()]);
        if let Some(node) = tails.clone().next()
            && tails.clone().count() == leaving[node].len()
            && tails.all(|other| other == node)
            && exclusions.covering(clause).is_some()
        {
            exits[node] = Some(clause);
        }
    }
    let mut closing = FxHashSet::default();
    for (node, (lits, exit)) in leaving.iter().zip(exits).enumerate() {
        exclusions.covering(lits)?;
        let must_go_on = node == 0
            || (has_dead_end && !lits.is_empty())
            || lits == [Lit::TRUE]
            || matches!(*lits, [a, b] if a == !b);
        let ways_back = exit.unwrap_or(&[Lit::TRUE]).iter().filter(|_| !must_go_on);
        for &lit in ways_back.filter(|lit| tail_of[lit.index()].is_none() && !unused.contains(*lit))
        {
            if lit != Lit::TRUE && !closing.insert(lit) {
                return None;
            }
            graph.arcs.push(Arc { from: node as u32, to: 0, lit });
        }
    }
    control.check().ok()?;
    graph.unused = unused.into_iter().collect();
    graph.merge_last_node(&leaving);
    Some(graph)
}

/// Leaves out an arc whose literal also leads to the same node from the root.
fn arcs(recursion: &Recursion) -> Option<Vec<Arc>> {
    let mut arcs = Vec::new();
    for rule in recursion.rules.iter() {
        let mut arc = Arc { from: 0, to: recursion.position(rule[0])? as u32 + 1, lit: Lit::TRUE };
        for &lit in &rule[1..] {
            match recursion.position(lit) {
                Some(head) if arc.from == 0 => arc.from = head as u32 + 1,
                None if arc.lit == Lit::TRUE => arc.lit = lit,
                _ => return None,
            }
        }
        arcs.push(arc);
    }
    let from_root = arcs.iter().filter(|arc| arc.from == 0);
    let from_root: FxHashSet<_> = from_root.map(|arc| (arc.to, arc.lit)).collect();
    arcs.retain(|arc| arc.from == 0 || !from_root.contains(&(arc.to, arc.lit)));
    Some(arcs)
}

impl Digraph {
    /// A node whose only way on is straight back to the root is the root itself, reached again.
    fn merge_last_node(&mut self, leaving: &Lists<Lit>) {
        let back: Vec<Arc> = self.arcs.iter().copied().filter(|arc| arc.to == 0).collect();
        if let [Arc { from: last, lit: Lit::TRUE, .. }] = back[..]
            && leaving[last as usize].is_empty()
        {
            let renamed = |node: u32| if node == last { 0 } else { node - u32::from(node > last) };
            self.arcs.retain(|arc| arc.to != 0);
            for arc in &mut self.arcs {
                (arc.from, arc.to) = (renamed(arc.from), renamed(arc.to));
            }
            self.nodes -= 1;
        }
    }
}

/// The at-most-one constraints of a formula in normal form, whose lists are sorted.
struct Exclusions<'a> {
    groups: &'a Lists<Lit>,
    groups_of: Lists<u32>,
    pairs: FxHashSet<[Lit; 2]>,
}

impl<'a> Exclusions<'a> {
    fn of(formula: &'a Formula) -> Self {
        let groups = &formula.at_most_one;
        let members = (groups.iter().zip(0..))
            .flat_map(|(group, number)| group.iter().map(move |lit| (lit.index(), number)));
        let binaries = formula.clauses.iter().filter(|clause| clause.len() == 2);
        let pairs = binaries.map(|pair| [!pair[0], !pair[1]]).collect();
        Self { groups, groups_of: Lists::grouped(2 * formula.variables, members), pairs }
    }

    /// `None` unless at most one of `lits` holds. Then, a group that holds them all, or nothing.
    fn covering(&self, lits: &[Lit]) -> Option<&'a [Lit]> {
        let Some(first) = lits.first() else { return Some(&[]) };
        let groups =
            self.groups_of[first.index()].iter().map(|&group| &self.groups[group as usize]);
        let mut covers =
            groups.filter(|group| lits.iter().all(|lit| group.binary_search(lit).is_ok()));
        match *lits {
            // One literal cannot tell the group that it enters from the group that it leaves.
            [_] => Some(&[]),
            [a, b] if a == !b || self.pairs.contains(&[a.min(b), a.max(b)]) => Some(&[]),
            _ => covers.next(),
        }
    }
}
