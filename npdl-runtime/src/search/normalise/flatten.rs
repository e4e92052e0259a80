//! Writes conjunctions into the clauses and conjunctions that use them, where the gate then
//! vanishes and the formula stays about as large.

use super::renumber::for_each_use;
use crate::control::{Control, Stopped};
use crate::formula::{Definition, Formula, Lit};
use crate::lists::Lists;
use crate::search::poll;

/// How many times the inputs of a gate may be copied.
const MOST_COPIES: u32 = 4;
const NO_GATE: u32 = u32::MAX;

/// Returns whether anything changed. Literals may then repeat, until the formula is rewritten.
pub fn flatten(formula: &mut Formula, kept: &[Lit], control: &Control) -> Result<bool, Stopped> {
    if formula.conjunctions.is_empty() {
        return Ok(false);
    }
    let gates = Gates::of(formula, kept);
    let mut changed = false;
    let mut lits = Vec::new();
    let mut clauses = None;
    if formula.clauses.iter().any(|clause| gates.changes(clause)) {
        let clauses = clauses.insert(Lists::default());
        for (step, clause) in formula.clauses.iter().enumerate() {
            poll(step, control)?;
            gates.flatten_clause(clause, clauses, &mut lits);
        }
        changed = true;
    }
    let mut conjunctions = Lists::default();
    let mut definitions = Vec::new();
    for (step, &definition) in formula.definitions.iter().enumerate() {
        poll(step, control)?;
        let Definition::And { output, inputs } = definition else {
            definitions.push(definition);
            continue;
        };
        if gates.uses[output.variable()] > 0 && !gates.is_nested(output) {
            gates.expand(output, &mut lits);
            changed |= lits.len() != formula.conjunctions[inputs as usize].len();
            definitions.push(Definition::And { output, inputs: conjunctions.len() as u32 });
            conjunctions.push(lits.iter().copied());
        }
    }
    (formula.conjunctions, formula.definitions) = (conjunctions, definitions);
    if let Some(clauses) = clauses {
        formula.clauses = clauses;
    }
    Ok(changed)
}

struct Gates<'a> {
    conjunctions: &'a Lists<Lit>,
    /// For each variable, the conjunction that defines it.
    inputs: Vec<u32>,
    uses: Vec<u32>,
    /// For each variable, how many clauses hold it negated.
    as_disjunction: Vec<u32>,
    /// For each variable, whether a conjunction in use holds it positively.
    as_input: Vec<bool>,
}

impl<'a> Gates<'a> {
    fn of(formula: &'a Formula, kept: &[Lit]) -> Self {
        let mut uses = vec![0; formula.variables];
        for_each_use(formula, kept, |lit| uses[lit.variable()] += 1);
        let mut as_disjunction = vec![0; formula.variables];
        for lit in formula.clauses.items().iter().filter(|lit| lit.is_negative()) {
            as_disjunction[lit.variable()] += 1;
        }
        let mut inputs = vec![NO_GATE; formula.variables];
        let mut as_input = vec![false; formula.variables];
        for &definition in &formula.definitions {
            if let Definition::And { output, inputs: number } = definition
                && uses[output.variable()] > 0
            {
                inputs[output.variable()] = number;
                for lit in &formula.conjunctions[number as usize] {
                    as_input[lit.variable()] |= !lit.is_negative();
                }
            }
        }
        Self { conjunctions: &formula.conjunctions, inputs, uses, as_disjunction, as_input }
    }

    fn is_single_use(&self, lit: Lit) -> bool {
        let variable = lit.variable();
        !lit.is_negative() && self.inputs[variable] != NO_GATE && self.uses[variable] == 1
    }

    fn is_nested(&self, lit: Lit) -> bool {
        self.is_single_use(lit) && self.as_input[lit.variable()]
    }

    fn is_inlined_disjunction(&self, lit: Lit) -> bool {
        let variable = lit.variable();
        lit.is_negative()
            && self.inputs[variable] != NO_GATE
            && self.uses[variable] == self.as_disjunction[variable]
            && self.uses[variable] <= MOST_COPIES
    }

    /// A binary clause on a conjunction is one binary clause for each input.
    fn distributed(&self, clause: &[Lit]) -> Option<(Lit, Lit)> {
        let &[left, right] = clause else { return None };
        match (self.is_single_use(left), self.is_single_use(right)) {
            (true, false) => Some((left, right)),
            (false, true) => Some((right, left)),
            _ => None,
        }
    }

    fn changes(&self, clause: &[Lit]) -> bool {
        self.distributed(clause).is_some()
            || clause.iter().any(|&lit| self.is_inlined_disjunction(lit))
    }

    fn flatten_clause(&self, clause: &[Lit], clauses: &mut Lists<Lit>, inputs: &mut Vec<Lit>) {
        if let Some((gate, other)) = self.distributed(clause) {
            self.expand(gate, inputs);
            inputs.iter().for_each(|&input| clauses.push([input, other]));
        } else if self.changes(clause) {
            let mut flat = Vec::new();
            for &lit in clause {
                if self.is_inlined_disjunction(lit) {
                    self.expand(!lit, inputs);
                    flat.extend(inputs.iter().map(|&input| !input));
                } else {
                    flat.push(lit);
                }
            }
            clauses.push(flat);
        } else {
            clauses.push(clause.iter().copied());
        }
    }

    /// The inputs of `gate`, with nested conjunctions opened.
    fn expand(&self, gate: Lit, lits: &mut Vec<Lit>) {
        let inputs = |gate: Lit| &self.conjunctions[self.inputs[gate.variable()] as usize];
        lits.clear();
        lits.extend(inputs(gate));
        let mut next = 0;
        while let Some(&lit) = lits.get(next) {
            if self.is_nested(lit) {
                lits.swap_remove(next);
                lits.extend(inputs(lit));
            } else {
                next += 1;
            }
        }
    }
}
