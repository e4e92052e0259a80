//! Unit propagation through clauses, groups and conjunctions.

use super::Renaming;
use crate::control::{Control, Stopped};
use crate::formula::{Definition, Formula, Lit};
use crate::lists::Lists;
use crate::search::poll;

/// Marks a literal that acts on a conjunction at once: its true output, or a false input.
const IMPLIES: u32 = 1 << 31;

/// Renames each forced variable to its value. `None` if there is no model.
pub fn forced(formula: &Formula, control: &Control) -> Result<Option<Renaming>, Stopped> {
    let mut trail = Trail { values: Renaming::identity(formula.variables), queue: Vec::new() };
    for clause in formula.clauses.iter().filter(|clause| clause.len() < 2) {
        if !clause.first().is_some_and(|&unit| trail.assign(unit)) {
            return Ok(None);
        }
    }
    if trail.queue.is_empty() {
        return Ok(Some(trail.values));
    }
    let constraints = Constraints::of(formula, control)?;
    let mut falsified = vec![0_u32; constraints.count()];
    let mut steps = 0;
    while let Some(lit) = trail.queue.pop() {
        for &entry in &constraints.woken_by[lit.index()] {
            steps += 1;
            poll(steps, control)?;
            if !constraints.wake(entry, lit, &mut falsified, &mut trail) {
                return Ok(None);
            }
        }
    }
    Ok(Some(trail.values))
}

struct Trail {
    values: Renaming,
    queue: Vec<Lit>,
}

impl Trail {
    /// Returns false if `lit` is already false.
    fn assign(&mut self, lit: Lit) -> bool {
        let value = self.values.of(lit);
        if !value.is_constant() {
            self.values.set(lit, Lit::TRUE);
            self.queue.push(lit);
        }
        value != Lit::FALSE
    }

    /// Makes true the one literal of a clause that may not be false.
    fn assign_last(&mut self, mut clause: impl Iterator<Item = Lit>) -> bool {
        clause.find(|&lit| self.values.of(lit) != Lit::FALSE).is_some_and(|lit| self.assign(lit))
    }
}

/// Clauses, then groups, then conjunctions, under one numbering.
struct Constraints<'a> {
    formula: &'a Formula,
    gates: Vec<(Lit, &'a [Lit])>,
    woken_by: Lists<u32>,
}

impl<'a> Constraints<'a> {
    fn of(formula: &'a Formula, control: &Control) -> Result<Self, Stopped> {
        let gate = |definition: &Definition| match *definition {
            Definition::And { output, inputs } => {
                Some((output, &formula.conjunctions[inputs as usize]))
            }
            _ => None,
        };
        let gates: Vec<_> = formula.definitions.iter().filter_map(gate).collect();
        let first_group = formula.clauses.len() as u32;
        let first_gate = first_group + formula.at_most_one.len() as u32;
        let clauses = (formula.clauses.iter().zip(0..))
            .flat_map(|(clause, number)| clause.iter().map(move |&lit| ((!lit).index(), number)));
        let groups = (formula.at_most_one.iter().zip(first_group..))
            .flat_map(|(group, number)| group.iter().map(move |&lit| (lit.index(), number)));
        let wires = gates.iter().zip(first_gate..).flat_map(|((output, inputs), number)| {
            let both = move |lit: Lit| [(lit.index(), number), ((!lit).index(), number | IMPLIES)];
            inputs.iter().copied().chain([!*output]).flat_map(both)
        });
        control.check()?;
        let woken_by = Lists::grouped(2 * formula.variables, clauses.chain(groups).chain(wires));
        Ok(Self { formula, gates, woken_by })
    }

    fn count(&self) -> usize {
        self.formula.clauses.len() + self.formula.at_most_one.len() + self.gates.len()
    }

    /// Draws the consequences of `lit` in one constraint. Returns false on a contradiction.
    fn wake(&self, entry: u32, lit: Lit, falsified: &mut [u32], trail: &mut Trail) -> bool {
        let number = (entry & !IMPLIES) as usize;
        let Formula { clauses, at_most_one, .. } = self.formula;
        let mut leaves_one_of = |length: usize| {
            falsified[number] += 1;
            falsified[number] as usize + 1 >= length
        };
        if number < clauses.len() {
            let clause = &clauses[number];
            return !leaves_one_of(clause.len()) || trail.assign_last(clause.iter().copied());
        }
        if number < clauses.len() + at_most_one.len() {
            let group = &at_most_one[number - clauses.len()];
            return group.iter().all(|&other| other == lit || trail.assign(!other));
        }
        let (output, inputs) = self.gates[number - clauses.len() - at_most_one.len()];
        if lit == output && entry & IMPLIES != 0 {
            return inputs.iter().all(|&input| trail.assign(input));
        }
        if entry & IMPLIES != 0 {
            return trail.assign(!output);
        }
        !leaves_one_of(inputs.len() + 1)
            || trail.assign_last(inputs.iter().map(|&input| !input).chain([output]))
    }
}
