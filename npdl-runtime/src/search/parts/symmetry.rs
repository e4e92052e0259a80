//! What a part keeps of the symmetries of the whole.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::{Definition, Formula, Interchangeable, Lit, Objective};
use crate::lists::Lists;

/// What is left of a symmetry when the `named` literals must keep their values. Permuting it may
/// change any variable outside its rows, so `None` if one of those is named.
pub fn unnamed_values(symmetry: &Interchangeable, named: &[Lit]) -> Option<Interchangeable> {
    let named: FxHashSet<usize> =
        named.iter().map(|lit| lit.variable()).filter(|&variable| variable > 0).collect();
    let (mut outside, mut is_named) = (named.clone(), vec![false; symmetry.values]);
    for (place, lit) in symmetry.rows.items().iter().enumerate() {
        is_named[place % symmetry.values] |= named.contains(&lit.variable());
        outside.remove(&lit.variable());
    }
    let values = is_named.iter().filter(|&&is_named| !is_named).count();
    let mut rows = Lists::default();
    for row in symmetry.rows.iter() {
        rows.push(
            row.iter().zip(&is_named).filter(|(_, is_named)| !**is_named).map(|(&lit, _)| lit),
        );
    }
    (outside.is_empty() && values > 1).then_some(Interchangeable { values, rows })
}

/// The first objective in the order of the values, if it counts the values in use of the first
/// symmetry. Some best model uses only the first few values, and in that one it is a ladder.
pub fn count_of_values(formula: &Formula) -> Option<Objective> {
    let (symmetry, objective) = (formula.symmetries.first()?, formula.objectives.first()?);
    let weight = objective.terms.first().filter(|_| objective.terms.len() == symmetry.values)?.0;
    let mut gates = FxHashMap::default();
    for &definition in &formula.definitions {
        if let Definition::And { output, inputs } = definition {
            gates.insert(&formula.conjunctions[inputs as usize], output);
        }
    }
    let own: FxHashSet<(i128, Lit)> = objective.terms.iter().copied().collect();
    let term = |value: usize| {
        let mut unused: Vec<Lit> = symmetry.rows.iter().map(|row| !row[value]).collect();
        unused.sort_unstable();
        own.get(&(weight, !*gates.get(&unused[..])?)).copied()
    };
    let terms: Vec<_> = (0..symmetry.values).map(term).collect::<Option<_>>()?;
    let is_distinct = terms.iter().collect::<FxHashSet<_>>().len() == terms.len();
    is_distinct.then_some(Objective { offset: objective.offset, terms, is_ladder: true })
}
