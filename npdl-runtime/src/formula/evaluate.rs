//! What a formula means: the values of its definitions, and whether an assignment is a model.

use super::{Definition, Formula, Lit, Model, Recursion};
use crate::lists::Lists;

impl Formula {
    /// Sets every defined variable from the free ones.
    pub fn complete(&self, model: &mut Model) {
        let mut totals: Vec<Option<i128>> = vec![None; self.sums.len()];
        for &definition in &self.definitions {
            match definition {
                Definition::And { output, inputs } => {
                    let inputs = &self.conjunctions[inputs as usize];
                    model.set(output, inputs.iter().all(|&lit| model.holds(lit)));
                }
                Definition::AtLeast { output, sum, bound } => {
                    let total = totals[sum as usize].get_or_insert_with(|| {
                        let terms = self.sums[sum as usize].iter();
                        terms.filter(|term| model.holds(term.1)).map(|term| term.0).sum()
                    });
                    model.set(output, *total >= bound);
                }
                Definition::Recursion(number) => {
                    let recursion = &self.recursions[number as usize];
                    let derived = recursion.derivable(|lit| model.holds(lit), |_| true);
                    for (&head, value) in recursion.heads.iter().zip(derived) {
                        model.set(head, value);
                    }
                }
            }
        }
    }

    /// Whether a completed assignment meets every clause and group.
    pub fn accepts(&self, model: &Model) -> bool {
        let true_in = |group: &[Lit]| group.iter().filter(|&&lit| model.holds(lit)).count();
        self.clauses.iter().all(|clause| clause.iter().any(|&lit| model.holds(lit)))
            && self.at_most_one.iter().all(|group| true_in(group) <= 1)
    }

    /// Whether the first clause is empty, as in a normal form that is known to have no model.
    pub fn is_refuted(&self) -> bool {
        self.clauses.iter().next().is_some_and(<[Lit]>::is_empty)
    }

    /// The value of each objective in a completed assignment.
    pub fn cost(&self, model: &Model) -> Vec<i128> {
        self.objectives.iter().map(|objective| objective.value(model)).collect()
    }

    /// For each variable, whether it is neither defined nor the constant.
    pub fn free_variables(&self) -> Vec<bool> {
        let mut free = vec![true; self.variables];
        free[0] = false;
        for definition in &self.definitions {
            self.outputs(definition).iter().for_each(|output| free[output.variable()] = false);
        }
        free
    }

    /// The positive literals that a definition defines.
    pub fn outputs<'a>(&'a self, definition: &'a Definition) -> &'a [Lit] {
        match definition {
            Definition::And { output, .. } | Definition::AtLeast { output, .. } => {
                std::slice::from_ref(output)
            }
            Definition::Recursion(number) => &self.recursions[*number as usize].heads,
        }
    }

    /// The number of literals in clauses, groups, definitions and objectives.
    pub fn literals(&self) -> usize {
        self.clauses.items().len()
            + self.at_most_one.items().len()
            + self.conjunctions.items().len()
            + self.sums.iter().map(Vec::len).sum::<usize>()
            + self.recursions.iter().map(|recursion| recursion.rules.items().len()).sum::<usize>()
            + self.objectives.iter().map(|objective| objective.terms.len()).sum::<usize>()
    }
}

impl Recursion {
    /// The place of `lit` in `heads`, if it is one.
    #[inline]
    pub fn position(&self, lit: Lit) -> Option<usize> {
        let (&first, &last) = (self.heads.first()?, self.heads.last()?);
        if lit < first || lit > last {
            return None;
        }
        // Heads are often consecutive variables.
        let guess = lit.variable() - first.variable();
        if self.heads.get(guess) == Some(&lit) {
            return Some(guess);
        }
        self.heads.binary_search(&lit).ok()
    }

    /// For each head, whether it is in the least fixpoint of the rules whose heads are `allowed`.
    /// `holds` gives the values of the literals that are not heads.
    pub fn derivable(
        &self,
        holds: impl Fn(Lit) -> bool,
        allowed: impl Fn(Lit) -> bool,
    ) -> Vec<bool> {
        let mut waiting: Vec<(usize, u32)> = Vec::new();
        // For each rule that may fire: its head, and how many heads of its body are not derived.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut ready = Vec::new();
        for rule in self.rules.iter() {
            let body = &rule[1..];
            let possible = |&lit: &Lit| self.position(lit).is_some() || holds(lit);
            if !allowed(rule[0]) || !body.iter().all(possible) {
                continue;
            }
            let Some(head) = self.position(rule[0]) else { continue };
            let before = waiting.len();
            let premises = body.iter().filter_map(|&lit| self.position(lit));
            waiting.extend(premises.map(|premise| (premise, open.len() as u32)));
            open.push((head, waiting.len() - before));
            if waiting.len() == before {
                ready.push(head);
            }
        }
        let waiting = Lists::grouped(self.heads.len(), waiting.iter().copied());
        let mut derived = vec![false; self.heads.len()];
        while let Some(head) = ready.pop() {
            if std::mem::replace(&mut derived[head], true) {
                continue;
            }
            for &rule in &waiting[head] {
                let (next, missing) = &mut open[rule as usize];
                *missing -= 1;
                if *missing == 0 {
                    ready.push(*next);
                }
            }
        }
        derived
    }
}
