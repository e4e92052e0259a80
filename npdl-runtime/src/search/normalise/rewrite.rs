//! Copies a formula under a renaming, folding constants and merging equal gates.
//!
//! Variables keep their numbers. A definition whose output has a known value becomes a constraint.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::sums::{Sums, merge_terms};
use super::{Renaming, clean_clause};
use crate::control::{Control, Stopped};
use crate::formula::{Definition, Formula, Interchangeable, Lit, Objective, Recursion};
use crate::lists::Lists;
use crate::search::poll;

/// The copy so far. Its methods take renamed literals, but for the outputs that they define.
pub struct Rewriter {
    pub formula: Formula,
    pub renaming: Renaming,
    pub has_new_units: bool,
    pub is_contradictory: bool,
    /// The output and the inputs of each conjunction made.
    gates: HashTable<(Lit, u32)>,
    scratch: Vec<Lit>,
}

pub fn rewrite(old: &Formula, known: Renaming, control: &Control) -> Result<Rewriter, Stopped> {
    let mut sums = Sums::new(old, &known);
    let mut new = Rewriter {
        formula: Formula { variables: old.variables, ..Formula::default() },
        renaming: known,
        has_new_units: false,
        is_contradictory: false,
        gates: HashTable::with_capacity(old.conjunctions.len()),
        scratch: Vec::new(),
    };
    let mut lits = Vec::new();
    for (step, &definition) in old.definitions.iter().enumerate() {
        poll(step, control)?;
        match definition {
            Definition::And { output, inputs } => {
                new.rename(&old.conjunctions[inputs as usize], &mut lits);
                new.define_and(output, lits.iter().copied());
            }
            Definition::AtLeast { output, sum, bound } => sums.define(&mut new, output, sum, bound),
            Definition::Recursion(number) => new.define_recursion(&old.recursions[number as usize]),
        }
    }
    for (step, clause) in old.clauses.iter().enumerate() {
        poll(step, control)?;
        new.rename(clause, &mut lits);
        new.add_clause(lits.iter().copied());
    }
    for (step, group) in old.at_most_one.iter().enumerate() {
        poll(step, control)?;
        new.rename(group, &mut lits);
        new.add_group(lits.iter().copied());
    }
    new.formula.objectives = old.objectives.iter().map(|old| new.objective(old)).collect();
    new.formula.symmetries = old.symmetries.iter().filter_map(|old| new.symmetry(old)).collect();
    Ok(new)
}

impl Rewriter {
    /// Moves `lits` into the scratch buffer, which the caller puts back.
    #[inline]
    fn collected(&mut self, lits: impl Iterator<Item = Lit>) -> Vec<Lit> {
        let mut collected = std::mem::take(&mut self.scratch);
        collected.clear();
        collected.extend(lits);
        collected
    }

    #[inline]
    fn rename(&self, old: &[Lit], new: &mut Vec<Lit>) {
        new.clear();
        new.extend(old.iter().map(|&lit| self.renaming.of(lit)));
    }

    #[inline]
    pub fn add_clause(&mut self, lits: impl Iterator<Item = Lit>) {
        let mut clause = self.collected(lits);
        if clean_clause(&mut clause) {
            self.is_contradictory |= clause.is_empty();
            self.has_new_units |= clause.len() == 1;
            self.formula.clauses.push(clause.iter().copied());
        }
        self.scratch = clause;
    }

    pub fn add_unit(&mut self, lit: Lit) {
        self.add_clause(std::iter::once(lit));
    }

    /// Short groups stay for now: counting needs to tell them from clauses.
    pub fn add_group(&mut self, lits: impl Iterator<Item = Lit>) {
        let mut group = self.collected(lits);
        group.retain(|&lit| lit != Lit::FALSE);
        group.sort_unstable();
        let repeated: Vec<Lit> =
            group.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
        repeated.into_iter().for_each(|lit| self.add_unit(!lit));
        group.dedup();
        let opposed = group.windows(2).find(|pair| pair[0] == !pair[1]).map(|pair| pair[0]);
        match group.first().copied().filter(|&first| first == Lit::TRUE).or(opposed) {
            Some(taken) => {
                let others = group.iter().filter(|lit| lit.variable() != taken.variable());
                others.for_each(|&lit| self.add_unit(!lit));
            }
            None if group.is_empty() => {}
            None => self.formula.at_most_one.push(group.iter().copied()),
        }
        self.scratch = group;
    }

    /// Makes `output`, of either sign, the conjunction of `inputs`.
    pub fn define_and(&mut self, output: Lit, inputs: impl Iterator<Item = Lit>) {
        match self.renaming.of(output) {
            Lit::TRUE => return inputs.for_each(|input| self.add_unit(input)),
            Lit::FALSE => return self.add_clause(inputs.map(|input| !input)),
            _ => {}
        }
        let mut lits = self.collected(inputs.map(|input| !input));
        let can_hold = clean_clause(&mut lits);
        lits.iter_mut().for_each(|lit| *lit = !*lit);
        let value = match lits[..] {
            _ if !can_hold => Lit::FALSE,
            [] => Lit::TRUE,
            [only] => only,
            _ => self.gate(Lit::positive(output.variable()), &lits),
        };
        self.renaming.set(output, value);
        self.scratch = lits;
    }

    fn gate(&mut self, output: Lit, inputs: &[Lit]) -> Lit {
        let Formula { conjunctions, definitions, .. } = &mut self.formula;
        let hash = FxBuildHasher.hash_one(inputs);
        if let Some(equal) = self.gates.find(hash, |gate| conjunctions[gate.1 as usize] == *inputs)
        {
            return equal.0;
        }
        let number = conjunctions.len() as u32;
        conjunctions.push(inputs.iter().copied());
        definitions.push(Definition::And { output, inputs: number });
        let rehash = |gate: &(Lit, u32)| FxBuildHasher.hash_one(&conjunctions[gate.1 as usize]);
        self.gates.insert_unique(hash, (output, number), rehash);
        output
    }

    fn define_recursion(&mut self, old: &Recursion) {
        // A head that must hold must still be derived, so inside its rules it is no constant.
        let values: Vec<Lit> = old.heads.iter().map(|&head| self.renaming.of(head)).collect();
        old.heads.iter().for_each(|&head| self.renaming.set(head, head));
        let mut rules = Lists::default();
        let mut unmet = Vec::new();
        for rule in old.rules.iter() {
            self.rename(&rule[1..], &mut unmet);
            unmet.iter_mut().for_each(|lit| *lit = !*lit);
            if clean_clause(&mut unmet) && !unmet.contains(&!rule[0]) {
                rules.push(std::iter::once(rule[0]).chain(unmet.iter().map(|&lit| !lit)));
            }
        }
        for (&head, value) in old.heads.iter().zip(values) {
            self.renaming.set(head, value);
            if value.is_constant() {
                self.formula.clauses.push([if value == Lit::TRUE { head } else { !head }]);
            }
        }
        self.formula.definitions.push(Definition::Recursion(self.formula.recursions.len() as u32));
        self.formula.recursions.push(Recursion { heads: old.heads.clone(), rules });
    }

    fn objective(&self, old: &Objective) -> Objective {
        let (constant, terms) = merge_terms(&old.terms, &self.renaming);
        let offset = old.offset + constant;
        if old.is_ladder {
            let mut rungs: Vec<(i128, Lit)> = Vec::new();
            for &(weight, lit) in &old.terms {
                match (rungs.last_mut(), self.renaming.of(lit)) {
                    (_, lit) if lit.is_constant() => {}
                    (Some(last), lit) if last.1 == lit => last.0 += weight,
                    (_, lit) => rungs.push((weight, lit)),
                }
            }
            if rungs.len() == terms.len() {
                return Objective { offset, terms: rungs, is_ladder: true };
            }
        }
        Objective { offset, terms, is_ladder: false }
    }

    fn symmetry(&self, old: &Interchangeable) -> Option<Interchangeable> {
        let mut rows = Lists::default();
        for row in old.rows.iter() {
            if row.iter().all(|&lit| self.renaming.of(lit) == lit) {
                rows.push(row.iter().copied());
            }
        }
        (!rows.is_empty()).then_some(Interchangeable { values: old.values, rows })
    }
}
