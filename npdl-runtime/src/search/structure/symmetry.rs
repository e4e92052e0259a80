//! Breaks the symmetry of interchangeable values.
//!
//! Rows that each need a value and cannot share one get the first values. The columns of the other
//! values are put in lexicographic order, which for rows of one value each is the order of first
//! use (Law and Lee's value precedence). Gates that say a value is used are ordered to match.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::adjacency::{self, Graph};
use super::clique::Cliques;
use super::meter::Meter;
use super::sets::NONE;
use crate::control::Control;
use crate::formula::{Definition, Formula, Interchangeable, Lit};
use crate::search::normalise::clean_clause;
use crate::technique::Technique;

/// The most pairs of neighbouring cells that are compared. Later rows seldom break a tie.
const MOST_COMPARISONS: usize = 10_000;
/// The most members of one group or sum among which exclusions are noted.
const MOST_RIVALS: usize = 200;
const MOST_EXCLUSIONS: usize = 2_000_000;

pub fn break_symmetry(formula: &mut Formula, control: &Control) {
    // Ordering one set of values may move the rows of another, so only the largest is ordered.
    let symmetries = std::mem::take(&mut formula.symmetries);
    let largest = symmetries.iter().max_by_key(|entry| entry.rows.items().len());
    let Some(symmetry) = largest.filter(|entry| !entry.rows.is_empty()) else { return };
    let mut row_of = vec![NONE; 2 * formula.variables];
    symmetry.rows.iter().zip(0..).for_each(|(row, index)| row_of[row[0].index()] = index);
    let (graph, weights) = exclusions(formula, symmetry, &row_of);

    if control.is_stopped() {
        return;
    }
    let is_needed = needed_rows(formula, symmetry, &row_of);
    let needed: Vec<u32> = (0..graph.len() as u32).filter(|&row| is_needed[row as usize]).collect();
    let mut cliques = Cliques::new(&adjacency::induced(&graph, &needed));
    let effort = 100_000 + 50 * graph.items().len() as u64;
    cliques.improve(symmetry.values, &mut Meter::new(effort, control));
    let mut clique: Vec<u32> = cliques.best.iter().map(|&place| needed[place as usize]).collect();
    if clique.len() == 1 {
        let pressure = |&&row: &&u32| (weights[row as usize], graph[row as usize].len());
        clique[0] = *needed.iter().max_by_key(pressure).unwrap_or(&clique[0]);
    }
    clique.truncate(symmetry.values);

    let mut order = row_order(&graph, &clique);
    order[clique.len()..].sort_by_key(|&row| Reverse(weights[row as usize]));
    order_values(formula, symmetry, &order, clique.len());
    order_uses(formula, symmetry, clique.len());
    let finding = format!("{} values ordered, {} fixed", symmetry.values, clique.len());
    control.fired(Technique::Symmetry, finding);
}

/// The pairs of rows that cannot both have the first value, and so cannot share any. Also each
/// row's weight in sums.
fn exclusions(formula: &Formula, symmetry: &Interchangeable, row_of: &[u32]) -> (Graph, Vec<i128>) {
    let row = |lit: Lit| Some(row_of[lit.index()]).filter(|&row| row != NONE);
    let mut edges = Vec::new();
    let mut units = FxHashSet::default();
    for clause in formula.clauses.iter() {
        match *clause {
            [only] => _ = units.insert(only),
            [a, b] => edges.extend(row(!a).zip(row(!b))),
            _ => {}
        }
    }
    let mut note = |mut loads: Vec<(i128, u32)>, capacity: i128| {
        loads.sort_unstable_by_key(|&load| Reverse(load));
        loads.truncate(if edges.len() < MOST_EXCLUSIONS { MOST_RIVALS } else { 0 });
        for (place, &(weight, a)) in loads.iter().enumerate() {
            let rivals = loads[..place].iter().take_while(|other| other.0 + weight > capacity);
            edges.extend(rivals.map(|&(_, b)| (a, b)));
        }
    };
    for group in formula.at_most_one.iter() {
        note(group.iter().filter_map(|&lit| Some((1, row(lit)?))).collect(), 1);
    }
    let mut weights = vec![0; symmetry.rows.len()];
    for definition in &formula.definitions {
        let &Definition::AtLeast { output, sum, bound } = definition else { continue };
        let is_asserted = units.contains(&output);
        if is_asserted || units.contains(&!output) {
            // Either way, it limits the weight of some literals.
            let terms = &formula.sums[sum as usize];
            let total: i128 = terms.iter().map(|term| term.0).sum();
            let load = |&(weight, lit): &(i128, Lit)| {
                Some((weight, row(if is_asserted { !lit } else { lit })?))
            };
            let loads: Vec<(i128, u32)> = terms.iter().filter_map(load).collect();
            for &(weight, row) in &loads {
                weights[row as usize] = weight.max(weights[row as usize]);
            }
            note(loads, if is_asserted { total - bound } else { bound - 1 });
        }
    }
    edges.retain(|(a, b)| a != b);
    (adjacency::from_edges(symmetry.rows.len(), &edges), weights)
}

/// The rows that a clause requires to have a value.
fn needed_rows(formula: &Formula, symmetry: &Interchangeable, row_of: &[u32]) -> Vec<bool> {
    let mut is_needed = vec![false; symmetry.rows.len()];
    for clause in formula.clauses.iter().filter(|clause| clause.len() == symmetry.values) {
        if let Some(row) = clause.iter().map(|lit| row_of[lit.index()]).find(|&row| row != NONE) {
            let mut lits = symmetry.rows[row as usize].to_vec();
            lits.sort_unstable();
            is_needed[row as usize] |= lits == clause;
        }
    }
    is_needed
}

/// The clique, and then each time the row with the most neighbours among those before it.
pub fn row_order(graph: &Graph, clique: &[u32]) -> Vec<u32> {
    let mut links = vec![0; graph.len()];
    let entry = |row: u32, links: u32| (links, graph[row as usize].len(), Reverse(row));
    let mut queue: BinaryHeap<_> = (0..graph.len() as u32).map(|row| entry(row, 0)).collect();
    let mut order = Vec::new();
    while let Some(row) = clique.get(order.len()).copied().or_else(|| Some(queue.pop()?.2.0)) {
        if std::mem::replace(&mut links[row as usize], NONE) != NONE {
            order.push(row);
            for &other in graph[row as usize].iter().filter(|_| order.len() < MOST_COMPARISONS) {
                if links[other as usize] != NONE {
                    links[other as usize] += 1;
                    queue.push(entry(other, links[other as usize]));
                }
            }
        }
    }
    order
}

/// Gives the first `fixed` rows of `order` the first values, and sorts the columns of the others.
pub fn order_values(
    formula: &mut Formula,
    symmetry: &Interchangeable,
    order: &[u32],
    fixed: usize,
) {
    let fixed = fixed.min(symmetry.values);
    for (value, &row) in order[..fixed].iter().enumerate() {
        add(formula, &[symmetry.rows[row as usize][value]]);
    }
    let compared = MOST_COMPARISONS / (symmetry.values - fixed).max(1);
    // A fixed row may have further values, but they need not count.
    let rows = order[fixed..].iter().take(compared).map(|&row| &symmetry.rows[row as usize]);
    for value in fixed + 1..symmetry.values {
        // Whether the earlier column has already won.
        let mut is_ahead = Lit::FALSE;
        for row in rows.clone() {
            let (earlier, later, next) = (row[value - 1], row[value], formula.fresh());
            add(formula, &[is_ahead, earlier, !later]);
            add(formula, &[!next, is_ahead, earlier]);
            add(formula, &[!next, is_ahead, !later]);
            is_ahead = next;
        }
    }
}

/// A value is used only if the one before it is. Columns that tie can be sorted that way too.
fn order_uses(formula: &mut Formula, symmetry: &Interchangeable, fixed: usize) {
    let cells = symmetry.rows.iter().flat_map(|row| row.iter().copied().zip(0..));
    let value_of: FxHashMap<Lit, usize> = cells.collect();
    let mut uses = vec![None; symmetry.values];
    for definition in &formula.definitions {
        let &Definition::And { output, inputs } = definition else { continue };
        let inputs = &formula.conjunctions[inputs as usize];
        let value = |&input: &Lit| value_of.get(&!input).copied();
        let Some(first) = inputs.first().and_then(value) else { continue };
        if inputs.len() == symmetry.rows.len() && inputs.iter().all(|lit| value(lit) == Some(first))
        {
            uses[first] = Some(!output);
        }
    }
    for pair in uses[fixed..].windows(2) {
        if let [Some(earlier), Some(later)] = *pair {
            add(formula, &[earlier, !later]);
        }
    }
}

fn add(formula: &mut Formula, lits: &[Lit]) {
    let mut clause = lits.to_vec();
    if clean_clause(&mut clause) {
        formula.clauses.push(clause);
    }
}
