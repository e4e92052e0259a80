//! The ground problem: what grounding makes and the search solves.
//!
//! A variable is either free, or the output of exactly one definition. The free variables decide
//! all others. The literals of one clause, group, conjunction or sum have distinct variables and
//! are not constants, unless a field says otherwise.

mod build;
mod evaluate;
mod lit;

pub use build::{Lits, conjuncts};
pub use lit::{Lit, Model};

use crate::lists::Lists;

#[derive(Clone, Debug)]
pub struct Formula {
    /// The number of variables, the constant included.
    pub variables: usize,
    /// In each, at least one literal holds. A clause may be empty, or stand twice.
    pub clauses: Lists<Lit>,
    /// In each, at most one literal holds. With a clause of the same literals, exactly one does.
    pub at_most_one: Lists<Lit>,
    /// Each depends only on free variables and on earlier definitions.
    pub definitions: Vec<Definition>,
    pub conjunctions: Lists<Lit>,
    /// Positive weights, whose total is below 2^120.
    pub sums: Vec<Vec<(i128, Lit)>>,
    pub recursions: Vec<Recursion>,
    /// All are minimized, the first before the second.
    pub objectives: Vec<Objective>,
    /// Different entries permute independent sets of values, but may share literals.
    pub symmetries: Vec<Interchangeable>,
}

#[derive(Clone, Copy, Debug)]
pub enum Definition {
    /// The positive literal `output` holds when all of `conjunctions[inputs]` do. A disjunction
    /// is the negation of such an output.
    And { output: Lit, inputs: u32 },
    /// The positive literal `output` holds when the true terms of `sums[sum]` add up to `bound`
    /// or more, where `0 < bound <= total`. Many bounds may share a sum.
    AtLeast { output: Lit, sum: u32, bound: i128 },
    /// Defines the heads of `recursions[n]`.
    Recursion(u32),
}

/// Positive literals that hold exactly in the least fixpoint of some rules.
#[derive(Clone, Debug, Default)]
pub struct Recursion {
    /// Every variable defined here, ascending.
    pub heads: Vec<Lit>,
    /// Each list is a head and then a body, maybe empty, that derives it. A body holds heads of
    /// this recursion only positively, and may hold its own head.
    pub rules: Lists<Lit>,
}

/// `offset` plus the weights of the true terms.
#[derive(Clone, Debug, Default)]
pub struct Objective {
    pub offset: i128,
    /// Positive weights, whose total is below 2^120.
    pub terms: Vec<(i128, Lit)>,
    /// Each term implies the one before it, so one literal bounds the cost.
    pub is_ladder: bool,
}

/// Values that nothing tells apart.
///
/// Each list has one free, positive literal for each value: `col(x, c)` for one `x` and every `c`.
/// If some model exists, then for any permutation of the values there is a model of equal cost in
/// which every list is permuted that way. Free variables outside the lists may move too.
#[derive(Clone, Debug, Default)]
pub struct Interchangeable {
    /// At least two.
    pub values: usize,
    pub rows: Lists<Lit>,
}

impl Default for Formula {
    fn default() -> Self {
        Self {
            variables: 1,
            clauses: Lists::default(),
            at_most_one: Lists::default(),
            definitions: Vec::new(),
            conjunctions: Lists::default(),
            sums: Vec::new(),
            recursions: Vec::new(),
            objectives: Vec::new(),
            symmetries: Vec::new(),
        }
    }
}

impl Formula {
    /// A new variable, as a positive literal.
    #[inline]
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables - 1)
    }
}

impl Objective {
    pub fn value(&self, model: &Model) -> i128 {
        let paid = self.terms.iter().filter(|(_, lit)| model.holds(*lit));
        self.offset + paid.map(|(weight, _)| weight).sum::<i128>()
    }
}
