//! Simplifies `AtLeast` gates, and turns those that mean something simpler into it.

use rustc_hash::FxHashMap;

use super::Renaming;
use super::rewrite::Rewriter;
use crate::formula::{Definition, Formula, Lit};

type Terms = Vec<(i128, Lit)>;

/// The constant part of a renamed sum, and the rest with each variable once, sorted by variable.
pub fn merge_terms(terms: &[(i128, Lit)], renaming: &Renaming) -> (i128, Terms) {
    let mut renamed: Terms =
        terms.iter().map(|&(weight, lit)| (weight, renaming.of(lit))).collect();
    renamed.sort_unstable_by_key(|term| term.1);
    let (mut constant, mut merged) = (0, Vec::new());
    for run in renamed.chunk_by(|left, right| left.1.variable() == right.1.variable()) {
        let lit = Lit::positive(run[0].1.variable());
        let weight = |lit| run.iter().filter(|term| term.1 == lit).map(|term| term.0).sum::<i128>();
        let (when_true, when_false) = (weight(lit), weight(!lit));
        if lit == Lit::TRUE {
            constant += when_true;
            continue;
        }
        constant += when_true.min(when_false);
        if when_true != when_false {
            let dearer = if when_true > when_false { lit } else { !lit };
            merged.push(((when_true - when_false).abs(), dearer));
        }
    }
    (constant, merged)
}

/// The greatest common divisor of the weights, or 1 if there are none.
pub fn common_divisor(terms: &[(i128, Lit)]) -> i128 {
    let mut divisor = 0;
    for &(mut weight, _) in terms {
        while weight != 0 && divisor != 1 {
            (divisor, weight) = (weight, divisor % weight);
        }
    }
    divisor.max(1)
}

/// An old sum as `constant + scale * terms`.
struct Reduced {
    constant: i128,
    scale: i128,
    terms: Terms,
    total: i128,
    lightest: i128,
    /// Its place in the new formula, once a gate needs it.
    number: Option<u32>,
}

impl Reduced {
    fn new(old: &[(i128, Lit)], renaming: &Renaming) -> Self {
        let (constant, mut terms) = merge_terms(old, renaming);
        let scale = common_divisor(&terms);
        if scale > 1 {
            terms.iter_mut().for_each(|term| term.0 /= scale);
        }
        let total = terms.iter().map(|term| term.0).sum();
        let lightest = terms.iter().map(|term| term.0).min().unwrap_or(0);
        Self { constant, scale, terms, total, lightest, number: None }
    }

    /// Says with units and a group that the terms, negated if `negate`, weigh at most `room`.
    /// Returns whether that says it all.
    fn limit(&self, new: &mut Rewriter, room: i128, negate: bool) -> bool {
        let signed = |term: &(i128, Lit)| if negate { !term.1 } else { term.1 };
        let heavy = self.terms.iter().filter(|term| term.0 > room);
        heavy.for_each(|term| new.add_unit(!signed(term)));
        let light = self.terms.iter().filter(|term| term.0 <= room);
        let only_one_fits = 2 * self.lightest > room;
        if only_one_fits {
            new.add_group(light.map(signed));
        }
        only_one_fits
    }
}

pub struct Sums<'a> {
    old: &'a [Terms],
    reduced: Vec<Option<Reduced>>,
    /// For each old sum, the highest bound known to be reached and the lowest known not to be.
    known: Vec<(i128, i128)>,
    numbers: FxHashMap<Terms, u32>,
    gates: FxHashMap<(u32, i128), Lit>,
}

impl<'a> Sums<'a> {
    pub fn new(old: &'a Formula, values: &Renaming) -> Self {
        let mut known = vec![(0, i128::MAX); old.sums.len()];
        for &definition in &old.definitions {
            if let Definition::AtLeast { output, sum, bound } = definition {
                let (reached, missed) = &mut known[sum as usize];
                match values.of(output) {
                    Lit::TRUE => *reached = bound.max(*reached),
                    Lit::FALSE => *missed = bound.min(*missed),
                    _ => {}
                }
            }
        }
        let reduced = old.sums.iter().map(|_| None).collect();
        let (numbers, gates) = Default::default();
        Self { old: &old.sums, reduced, known, numbers, gates }
    }

    pub fn define(&mut self, new: &mut Rewriter, output: Lit, sum: u32, bound: i128) {
        let (reached, missed) = self.known[sum as usize];
        new.is_contradictory |= reached >= missed;
        if bound < reached || bound > missed {
            return new.renaming.set(output, Lit::constant(bound < reached));
        }
        let sum = self.reduced[sum as usize]
            .get_or_insert_with(|| Reduced::new(&self.old[sum as usize], &new.renaming));
        let bound = (bound - sum.constant + sum.scale - 1).div_euclid(sum.scale);
        let lits = sum.terms.iter().map(|term| term.1);
        let value = new.renaming.of(output);
        if bound <= 0 || bound > sum.total {
            return new.define_and(output, std::iter::once(Lit::constant(bound <= 0)));
        } else if bound <= sum.lightest {
            return new.define_and(!output, lits.map(|lit| !lit));
        } else if bound > sum.total - sum.lightest {
            return new.define_and(output, lits);
        } else if (value == Lit::FALSE && sum.limit(new, bound - 1, false))
            || (value == Lit::TRUE && sum.limit(new, sum.total - bound, true))
        {
            return;
        }
        let number = *sum.number.get_or_insert_with(|| {
            *self.numbers.entry(sum.terms.clone()).or_insert_with(|| {
                new.formula.sums.push(sum.terms.clone());
                new.formula.sums.len() as u32 - 1
            })
        });
        let gate = *self.gates.entry((number, bound)).or_insert_with(|| {
            new.formula.definitions.push(Definition::AtLeast { output, sum: number, bound });
            output
        });
        if value.is_constant() {
            new.formula.clauses.push([if value == Lit::TRUE { gate } else { !gate }]);
            new.has_new_units |= gate != output;
        } else {
            new.renaming.set(output, gate);
            // An equal gate may have a known value.
            new.has_new_units |= new.renaming.of(gate).is_constant();
        }
    }
}
