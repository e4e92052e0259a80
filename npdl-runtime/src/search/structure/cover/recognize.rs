//! Reads a formula as a hitting set problem, if that is all it says.

use crate::formula::{Formula, Lit, Model};
use crate::lists::Lists;
use crate::search::structure::sets::NONE;

/// The most pairs that one literal of an at-most-one group may stand for, on average.
const PAIRS_PER_LITERAL: usize = 30;

/// The models are the choices of elements that hit every set.
pub struct Problem {
    /// Each is ascending, and not empty.
    pub sets: Lists<u32>,
    pub costs: Vec<i128>,
    pub offset: i128,
    /// For each element, the literal that chooses it.
    pub lits: Vec<Lit>,
    /// Literals that cost nothing and can only help.
    pub gifts: Vec<Lit>,
    variables: usize,
}

impl Problem {
    pub fn recognize(formula: &Formula) -> Option<Self> {
        let [objective] = &formula.objectives[..] else { return None };
        if !formula.definitions.is_empty() || objective.terms.is_empty() {
            return None;
        }
        let mut terms = objective.terms.clone();
        terms.sort_unstable_by_key(|term| term.1);
        let mut elements = vec![NONE; 2 * formula.variables];
        let (mut lits, mut costs) = (Vec::new(), Vec::new());
        for same in terms.chunk_by(|a, b| a.1.variable() == b.1.variable()) {
            let lit = same[0].1;
            (!lit.is_constant() && same.iter().all(|term| term.1 == lit)).then_some(())?;
            elements[lit.index()] = lits.len() as u32;
            lits.push(lit);
            costs.push(same.iter().map(|term| term.0).sum());
        }

        let (mut sets, mut gifts, mut set) = (Lists::default(), Vec::new(), Vec::new());
        let mut is_gift = vec![false; 2 * formula.variables];
        let mut add = |clause: &[Lit]| {
            set.clear();
            for &lit in clause {
                if elements[(!lit).index()] != NONE || is_gift[(!lit).index()] {
                    return None;
                } else if elements[lit.index()] != NONE {
                    set.push(elements[lit.index()]);
                } else if !std::mem::replace(&mut is_gift[lit.index()], true) {
                    gifts.push(lit);
                }
            }
            if set.len() == clause.len() {
                set.sort_unstable();
                sets.push(set.iter().copied());
            }
            (!clause.is_empty()).then_some(())
        };
        formula.clauses.iter().try_for_each(&mut add)?;
        let pairs: usize = formula.at_most_one.iter().map(|group| group.len().pow(2) / 2).sum();
        (pairs <= PAIRS_PER_LITERAL * formula.at_most_one.items().len()).then_some(())?;
        for group in formula.at_most_one.iter() {
            for (place, &a) in group.iter().enumerate() {
                group[..place].iter().try_for_each(|&b| add(&[!a, !b]))?;
            }
        }
        Some(Self {
            sets,
            costs,
            offset: objective.offset,
            lits,
            gifts,
            variables: formula.variables,
        })
    }

    pub fn model(&self, chosen: impl Iterator<Item = u32>) -> Model {
        let mut model = Model::new(self.variables);
        self.gifts.iter().for_each(|&lit| model.set(lit, true));
        self.lits.iter().for_each(|&lit| model.set(lit, false));
        chosen.for_each(|element| model.set(self.lits[element as usize], true));
        model
    }
}
