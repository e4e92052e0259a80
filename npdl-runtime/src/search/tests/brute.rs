//! The meaning of a formula, computed as plainly as possible.

use crate::formula::{Definition, Formula, Lit, Model};

/// Every model of a formula whose free variables are `1..=free`.
pub fn models(formula: &Formula, free: usize) -> Vec<Model> {
    let assignment = |bits: u32| {
        let mut model = Model::new(formula.variables);
        (0..free).for_each(|bit| model.set(Lit::positive(bit + 1), bits >> bit & 1 == 1));
        formula.definitions.iter().for_each(|&definition| define(formula, definition, &mut model));
        model
    };
    let is_model = |model: &Model| {
        let count = |lits: &[Lit]| lits.iter().filter(|&&lit| model.holds(lit)).count();
        formula.clauses.iter().all(|clause| count(clause) >= 1)
            && formula.at_most_one.iter().all(|group| count(group) <= 1)
    };
    (0..1 << free).map(assignment).filter(is_model).collect()
}

fn define(formula: &Formula, definition: Definition, model: &mut Model) {
    match definition {
        Definition::And { output, inputs } => {
            model.set(output, all_hold(&formula.conjunctions[inputs as usize], model));
        }
        Definition::AtLeast { output, sum, bound } => {
            model.set(output, weigh(&formula.sums[sum as usize], model) >= bound);
        }
        Definition::Recursion(number) => {
            let rules = &formula.recursions[number as usize].rules;
            let fires =
                |rule: &[Lit], model: &Model| !model.holds(rule[0]) && all_hold(&rule[1..], model);
            while let Some(rule) = rules.iter().find(|rule| fires(rule, model)) {
                model.set(rule[0], true);
            }
        }
    }
}

pub fn all_hold(lits: &[Lit], model: &Model) -> bool {
    lits.iter().all(|&lit| model.holds(lit))
}

fn weigh(terms: &[(i128, Lit)], model: &Model) -> i128 {
    terms.iter().map(|&(weight, lit)| if model.holds(lit) { weight } else { 0 }).sum()
}

pub fn cost(formula: &Formula, model: &Model) -> Vec<i128> {
    formula.objectives.iter().map(|own| own.offset + weigh(&own.terms, model)).collect()
}

pub fn optimum<'a>(
    formula: &Formula,
    models: impl IntoIterator<Item = &'a Model>,
) -> Option<Vec<i128>> {
    models.into_iter().map(|model| cost(formula, model)).min()
}
