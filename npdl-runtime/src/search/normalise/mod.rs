//! Brings a formula to a normal form, so that spellings of one problem look alike.
//!
//! Every step keeps the set of models, and takes time linear in the formula. In normal form:
//! - Units are propagated and gone, but for those on `AtLeast` gates and recursion heads.
//! - Aliases and equal gates are merged. So are free variables that two binary clauses equate,
//!   unless one stands in a group, a symmetry or a recursion, whose shape that would hide.
//! - Unused variables and definitions are dropped, and the rest are numbered in their old order.
//! - Asserted gates, and gates that only clauses use, are written into clauses.
//! - An `AtLeast` that means a conjunction, a clause or at-most-one has become one.
//! - Clauses and groups are sorted and stand once. A group has three literals or more.
//! - Counting has added the clauses that it implies.
//!
//! A formula found to have no model becomes one empty clause.

mod counting;
mod flatten;
mod propagate;
mod renumber;
mod rewrite;
mod sums;
mod tidy;

pub use sums::common_divisor;

use crate::control::{Control, Stopped};
use crate::formula::{Formula, Lit, Model, Objective};
use crate::technique::Technique;

/// Bounds the work on long chains of consequences, which the solver follows faster.
const MOST_ROUNDS: usize = 16;
const MOST_MERGES: usize = 3;

/// What each variable of one formula has become in another.
#[derive(Clone, Debug)]
pub struct Renaming(Vec<Lit>);

impl Renaming {
    fn identity(variables: usize) -> Self {
        Self((0..variables).map(Lit::positive).collect())
    }

    #[inline]
    pub fn of(&self, lit: Lit) -> Lit {
        Lit::from_index(self.0[lit.variable()].index() ^ usize::from(lit.is_negative()))
    }

    #[inline]
    fn set(&mut self, lit: Lit, to: Lit) {
        self.0[lit.variable()] = if lit.is_negative() { !to } else { to };
    }

    fn then(&mut self, next: &Self) {
        self.0.iter_mut().for_each(|lit| *lit = next.of(*lit));
    }

    /// Adds a variable that stands for `lit`.
    pub fn push(&mut self, lit: Lit) -> Lit {
        self.0.push(lit);
        Lit::positive(self.0.len() - 1)
    }

    /// The model of `original` that a model of its normal form stands for.
    pub fn lift(&self, original: &Formula, model: &Model) -> Model {
        let mut lifted = Model::new(original.variables);
        for variable in 1..original.variables {
            lifted.set(Lit::positive(variable), model.holds(self.0[variable]));
        }
        original.complete(&mut lifted);
        lifted
    }
}

/// The normal form, and a renaming that is right for free variables and for those of `kept`.
pub fn normalise(
    formula: &Formula,
    kept: &[Lit],
    control: &Control,
) -> Result<(Formula, Renaming), Stopped> {
    let mut state = Normaliser {
        formula: Formula::default(),
        renaming: Renaming::identity(formula.variables),
        kept,
        control,
    };
    let again = state.rewrite(formula, propagate::forced(formula, control)?)?;
    state.settle(again)?;
    if control.allows(Technique::Counting) && counting::add_implied(&mut state.formula, control)? {
        state.settle(true)?;
    }
    for round in 0..=MOST_MERGES {
        let Some(equal) = tidy::tidy(&mut state.formula, round < MOST_MERGES, control)? else {
            break;
        };
        let old = std::mem::take(&mut state.formula);
        let again = state.rewrite(&old, Some(equal))?;
        state.settle(again)?;
    }
    let kept = state.kept();
    state.renaming.then(&renumber::renumber(&mut state.formula, &kept));
    Ok((state.formula, state.renaming))
}

struct Normaliser<'a> {
    formula: Formula,
    renaming: Renaming,
    kept: &'a [Lit],
    control: &'a Control,
}

impl Normaliser<'_> {
    fn kept(&self) -> Vec<Lit> {
        self.kept.iter().map(|&lit| self.renaming.of(lit)).collect()
    }

    /// Applies `known`, where `None` is a contradiction. Returns whether there are new units.
    fn rewrite(&mut self, old: &Formula, known: Option<Renaming>) -> Result<bool, Stopped> {
        if let Some(known) = known {
            let rewritten = rewrite::rewrite(old, known, self.control)?;
            if !rewritten.is_contradictory {
                self.formula = rewritten.formula;
                self.renaming.then(&rewritten.renaming);
                return Ok(rewritten.has_new_units);
            }
        }
        let empty = |old: &Objective| Objective { offset: old.offset, ..Objective::default() };
        self.formula = Formula::default();
        self.formula.objectives = old.objectives.iter().map(empty).collect();
        self.formula.clauses.push([]);
        self.renaming.0[1..].fill(Lit::FALSE);
        Ok(false)
    }

    /// Propagates and flattens until nothing changes.
    fn settle(&mut self, mut again: bool) -> Result<(), Stopped> {
        for _ in 0..MOST_ROUNDS {
            let kept = self.kept();
            if !again && !flatten::flatten(&mut self.formula, &kept, self.control)? {
                break;
            }
            let old = std::mem::take(&mut self.formula);
            again = self.rewrite(&old, propagate::forced(&old, self.control)?)?;
        }
        Ok(())
    }
}

/// Sorts a clause, and drops repeats and `FALSE`. Returns false if the clause always holds.
#[inline]
pub fn clean_clause(clause: &mut Vec<Lit>) -> bool {
    if let [a, b] = clause[..]
        && !a.is_constant()
        && !b.is_constant()
        && a.variable() != b.variable()
    {
        (clause[0], clause[1]) = (a.min(b), a.max(b));
        return true;
    }
    clause.retain(|&lit| lit != Lit::FALSE);
    clause.sort_unstable();
    clause.dedup();
    clause.first() != Some(&Lit::TRUE) && clause.windows(2).all(|pair| pair[0] != !pair[1])
}
