//! Drops the variables and definitions that nothing uses, and numbers the rest densely.

use super::Renaming;
use crate::formula::{Definition, Formula, Lit};
use crate::lists::Lists;

/// Visits each literal of the constraints, the objectives, `kept` and the definitions they need.
pub fn for_each_use(formula: &Formula, kept: &[Lit], mut visit: impl FnMut(Lit)) {
    let mut used = vec![false; formula.variables];
    let mut mark = |used: &mut [bool], lit: Lit| {
        used[lit.variable()] = true;
        visit(lit);
    };
    for lits in [formula.clauses.items(), formula.at_most_one.items(), kept] {
        lits.iter().for_each(|&lit| mark(&mut used, lit));
    }
    for objective in &formula.objectives {
        objective.terms.iter().for_each(|term| mark(&mut used, term.1));
    }
    let mut sum_is_used = vec![false; formula.sums.len()];
    for definition in formula.definitions.iter().rev() {
        if !formula.outputs(definition).iter().any(|output| used[output.variable()]) {
            continue;
        }
        match *definition {
            Definition::And { inputs, .. } => {
                formula.conjunctions[inputs as usize].iter().for_each(|&lit| mark(&mut used, lit));
            }
            Definition::AtLeast { sum, .. } => {
                if !std::mem::replace(&mut sum_is_used[sum as usize], true) {
                    formula.sums[sum as usize].iter().for_each(|term| mark(&mut used, term.1));
                }
            }
            Definition::Recursion(number) => {
                let recursion = &formula.recursions[number as usize];
                let lits = recursion.heads.iter().chain(recursion.rules.items());
                lits.for_each(|&lit| mark(&mut used, lit));
            }
        }
    }
}

/// A dropped variable is renamed to `FALSE`.
pub fn renumber(formula: &mut Formula, kept: &[Lit]) -> Renaming {
    let mut used = vec![false; formula.variables];
    for_each_use(formula, kept, |lit| used[lit.variable()] = true);
    for symmetry in &formula.symmetries {
        symmetry.rows.items().iter().for_each(|lit| used[lit.variable()] = true);
    }
    let mut new = Formula::default();
    let mut renaming = Renaming::identity(formula.variables);
    for (lit, &is_used) in renaming.0.iter_mut().zip(&used).skip(1) {
        *lit = if is_used { new.fresh() } else { Lit::FALSE };
    }
    let rename_lists = |lists: &mut Lists<Lit>| {
        lists.items_mut().iter_mut().for_each(|lit| *lit = renaming.of(*lit));
    };
    let rename_terms =
        |terms: &mut [(i128, Lit)]| terms.iter_mut().for_each(|term| term.1 = renaming.of(term.1));
    let mut sum_numbers = vec![None; formula.sums.len()];
    for definition in std::mem::take(&mut formula.definitions) {
        if !formula.outputs(&definition).iter().any(|output| used[output.variable()]) {
            continue;
        }
        new.definitions.push(match definition {
            Definition::And { output, inputs } => {
                new.conjunctions.push(formula.conjunctions[inputs as usize].iter().copied());
                let inputs = new.conjunctions.len() as u32 - 1;
                Definition::And { output: renaming.of(output), inputs }
            }
            Definition::AtLeast { output, sum, bound } => {
                let sum = *sum_numbers[sum as usize].get_or_insert_with(|| {
                    new.sums.push(std::mem::take(&mut formula.sums[sum as usize]));
                    new.sums.len() as u32 - 1
                });
                Definition::AtLeast { output: renaming.of(output), sum, bound }
            }
            Definition::Recursion(number) => {
                let mut recursion = std::mem::take(&mut formula.recursions[number as usize]);
                recursion.heads.iter_mut().for_each(|head| *head = renaming.of(*head));
                rename_lists(&mut recursion.rules);
                new.recursions.push(recursion);
                Definition::Recursion(new.recursions.len() as u32 - 1)
            }
        });
    }
    let Formula { clauses, at_most_one, objectives, symmetries, .. } = std::mem::take(formula);
    *formula = Formula { clauses, at_most_one, objectives, symmetries, ..new };
    rename_lists(&mut formula.clauses);
    rename_lists(&mut formula.at_most_one);
    rename_lists(&mut formula.conjunctions);
    formula.sums.iter_mut().for_each(|sum| rename_terms(sum));
    formula.objectives.iter_mut().for_each(|objective| rename_terms(&mut objective.terms));
    formula.symmetries.iter_mut().for_each(|symmetry| rename_lists(&mut symmetry.rows));
    renaming
}
