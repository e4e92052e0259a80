//! Recognises a constraint that forbids two matches of one body which agree on a key and differ
//! elsewhere. That is a group-by with at most one row in each group, not a join.
//!
//! The search pairs each literal with its mirror image. A variable then belongs to the first
//! match, to the second, or to both, and what is left must compare the two matches.

use std::collections::BTreeSet;

use crate::ast::{Comparison, Operator};
use crate::ir::{Head, Literal, Pairs, Program, Rule, Term, Var, bound_by};

/// How many pairings are tried before a constraint is left as it is.
const PATIENCE: usize = 5000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Both,
    /// With its twin in the other match.
    First(Var),
    Second(Var),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Kept,
    Mirrored,
    Across,
}

/// Takes the alternatives of one constraint. Those that differ only in where the two matches
/// differ, as in `(R1 != R2 | C1 != C2)`, become one.
pub fn recognise(program: &Program, rules: Vec<Rule>) -> Vec<Rule> {
    let mut recognised: Vec<Rule> = Vec::new();
    for rule in rules {
        let rule = Search::new(program, &rule).and_then(|mut search| search.run()).unwrap_or(rule);
        let twin = grouping(&rule).and_then(|own| {
            recognised.iter_mut().find(|other| grouping(other).as_ref() == Some(&own))
        });
        match (twin, rule) {
            (
                Some(Rule { head: Head::Pairs(kept), .. }),
                Rule { head: Head::Pairs(mut merged), .. },
            ) => {
                kept.differences[0].append(&mut merged.differences[0]);
            }
            (_, rule) => recognised.push(rule),
        }
    }
    recognised
}

type Pattern = (String, Vec<Var>);

/// What decides the groups of a constraint on pairs with one plain difference.
fn grouping(rule: &Rule) -> Option<(Vec<Pattern>, String)> {
    let Head::Pairs(pairs) = &rule.head else { return None };
    let keys = pairs.keys.iter().map(|key| (key.shape(), key.variables()));
    let patterns = rule.body.iter().map(pattern).chain(keys).collect();
    // Unfolded alternatives give one number to different variables.
    let types: Vec<_> = rule.variables.iter().map(|variable| variable.ty).collect();
    (pairs.differences.len() == 1 && pairs.ascending.is_none())
        .then(|| (patterns, format!("{:?}{types:?}", pairs.shown)))
}

fn pattern(literal: &Literal) -> Pattern {
    fn shape(literal: &Literal) -> String {
        let terms: Vec<String> = literal.terms().into_iter().map(Term::shape).collect();
        let inner: Vec<Vec<String>> =
            literal.alternatives().iter().map(|body| body.iter().map(shape).collect()).collect();
        let kind = match literal {
            Literal::Atom(atom) => atom.relation.to_string(),
            Literal::Compare(_, comparison, _) if comparison.is_equality() => "=".to_owned(),
            Literal::Compare(_, comparison, _) => format!("{comparison:?}"),
            Literal::In(_, crate::ir::Members::Range { is_inclusive, .. }) => {
                format!("in {is_inclusive}")
            }
            _ => format!("not {}", literal.locals().len()),
        };
        format!("{kind}{terms:?}{inner:?}")
    }
    let mut variables = Vec::new();
    literal.clone().rename(&mut |var| {
        variables.push(var);
        var
    });
    (shape(literal), variables)
}

struct Search<'a> {
    program: &'a Program,
    rule: &'a Rule,
    patterns: Vec<Pattern>,
    /// Atoms come first, since they decide the most.
    order: Vec<usize>,
    patience: usize,
}

impl<'a> Search<'a> {
    fn new(program: &'a Program, rule: &'a Rule) -> Option<Self> {
        // One match is worked out without the other, so nothing in it may need the other as a guard.
        let is_harmless = |part: &Term| match part {
            Term::Host(host) => host.is_constant(),
            Term::Arithmetic(_, Operator::Divide | Operator::Remainder, divisor) => {
                matches!(**divisor, Term::Param(..) | Term::Integer(_))
            }
            _ => true,
        };
        let is_plain = |literal: &Literal| match literal {
            Literal::Aggregate { .. }
            | Literal::If(_)
            | Literal::In(_, crate::ir::Members::Iterator(_)) => false,
            _ => literal.terms().into_iter().flat_map(Term::parts).all(is_harmless),
        };
        let mut order: Vec<usize> = (0..rule.body.len()).collect();
        order.sort_by_key(|&at| rule.body[at].as_atom().is_none());
        let patterns = rule.body.iter().map(pattern).collect();
        rule.literals().into_iter().all(is_plain).then_some(Self {
            program,
            rule,
            patterns,
            order,
            patience: PATIENCE,
        })
    }

    fn run(&mut self) -> Option<Rule> {
        self.extend(vec![None; self.rule.variables.len()], vec![None; self.rule.body.len()])
    }

    fn extend(&mut self, sides: Vec<Option<Side>>, uses: Vec<Option<Use>>) -> Option<Rule> {
        self.patience = self.patience.checked_sub(1)?;
        let Some(next) = self.order.iter().copied().find(|&at| uses[at].is_none()) else {
            return self.finish(&sides, &uses);
        };
        let with = |marks: &[(usize, Use)]| {
            let mut uses = uses.clone();
            marks.iter().for_each(|&(at, mark)| uses[at] = Some(mark));
            uses
        };
        let mirrors: Vec<usize> = (0..uses.len())
            .filter(|&at| {
                at != next && uses[at].is_none() && self.patterns[at].0 == self.patterns[next].0
            })
            .collect();
        let orders = mirrors.into_iter().flat_map(|mirror| [(next, mirror), (mirror, next)]);
        for (first, second) in orders.chain([(next, next)]) {
            let paired = pair_up(sides.clone(), &self.patterns[first].1, &self.patterns[second].1);
            if let Some(found) = paired.and_then(|sides| {
                self.extend(sides, with(&[(second, Use::Mirrored), (first, Use::Kept)]))
            }) {
                return Some(found);
            }
        }
        matches!(self.rule.body[next], Literal::Compare(..))
            .then(|| self.extend(sides, with(&[(next, Use::Across)])))?
    }

    fn finish(&self, sides: &[Option<Side>], uses: &[Option<Use>]) -> Option<Rule> {
        let Head::Deny { shown, version } = &self.rule.head else { return None };
        let marked = |mark| {
            self.rule
                .body
                .iter()
                .zip(uses)
                .filter(move |(_, own)| **own == Some(mark))
                .map(|(literal, _)| literal)
        };
        let body: Vec<Literal> = marked(Use::Kept).cloned().collect();
        let bound = bound_by(&body, &BTreeSet::new(), false);
        let is_own = |literal: &Literal| {
            literal.variables().iter().any(|&var| sides[var] != Some(Side::Both))
        };
        let is_guessed =
            body.iter().any(|literal| is_own(literal) && self.program.depends_on_guess(literal));
        if !is_guessed || !body.iter().flat_map(Literal::variables).all(|var| bound.contains(&var))
        {
            return None;
        }

        let shared = bound.iter().filter(|&&var| sides[var] == Some(Side::Both));
        let keys = shared.map(|&var| Term::Var(var, self.rule.variables[var].span)).collect();
        let place = |&var: &Var| {
            Some(if let Side::Second(twin) = sides[var]? { (var, 1, twin) } else { (var, 0, var) })
        };
        let shown = shown.iter().map(place).collect::<Option<_>>()?;
        let mut pairs =
            Pairs { keys, differences: Vec::new(), ascending: None, shown, version: *version };
        let mut is_reversed = false;
        for literal in marked(Use::Across) {
            let Literal::Compare(left, comparison, right) = literal else { return None };
            let (term, is_left_first) = mirrored_term(left, right, sides)?;
            match comparison {
                _ if comparison.is_equality() => pairs.keys.push(term),
                Comparison::Unequal => pairs.differences.push(vec![term]),
                Comparison::Less | Comparison::Greater if pairs.ascending.is_none() => {
                    is_reversed = is_left_first != (*comparison == Comparison::Less);
                    pairs.ascending = Some(term.as_var()?);
                    pairs.differences.push(vec![term]);
                }
                _ => return None,
            }
        }
        if is_reversed {
            pairs.shown.iter_mut().for_each(|(_, side, _)| *side = 1 - *side);
        }
        let rule = Rule { head: Head::Pairs(Box::new(pairs.clone())), body, ..self.rule.clone() };
        let is_in_atom = |var: Var| rule.positive_atoms().any(|atom| atom.args.contains(&var));
        let has_number = |term: &Term| {
            self.program.is_number(&rule, term) || term.as_var().is_some_and(is_in_atom)
        };
        let is_usable = !pairs.differences.is_empty()
            && pairs.keys.iter().chain(pairs.differences.iter().flatten()).all(has_number)
            && rule.outputs().iter().all(|var| bound.contains(var));
        is_usable.then_some(rule)
    }
}

/// Makes each variable of one literal the twin of its counterpart in the other.
fn pair_up(
    mut sides: Vec<Option<Side>>,
    first: &[Var],
    second: &[Var],
) -> Option<Vec<Option<Side>>> {
    for (&one, &other) in first.iter().zip(second) {
        let wanted =
            if one == other { [Side::Both; 2] } else { [Side::First(other), Side::Second(one)] };
        for (var, side) in [one, other].into_iter().zip(wanted) {
            if *sides[var].get_or_insert(side) != side {
                return None;
            }
        }
    }
    Some(sides)
}

/// The term `t` of the first match for which `left - right` is `t` minus its mirror image, and
/// true; or the reverse of that, and false.
fn mirrored_term(left: &Term, right: &Term, sides: &[Option<Side>]) -> Option<(Term, bool)> {
    if let (Some(one), Some(other)) = (left.as_var(), right.as_var()) {
        return match sides[one]? {
            Side::First(twin) if twin == other => Some((left.clone(), true)),
            Side::Second(twin) if twin == other => Some((right.clone(), false)),
            _ => None,
        };
    }
    let (mut own, mut added, mut subtracted) = (Vec::new(), Vec::new(), Vec::new());
    for (is_negative, term) in Term::summands(left, right) {
        let of_variables: Vec<(Var, Side)> = term
            .variables()
            .into_iter()
            .map(|var| Some((var, sides[var]?)))
            .collect::<Option<_>>()?;
        let is_first = of_variables.iter().any(|(_, side)| matches!(side, Side::First(_)));
        let is_second = of_variables.iter().any(|(_, side)| matches!(side, Side::Second(_)));
        if is_first && is_second {
            return None;
        }
        let in_first = of_variables
            .iter()
            .map(|&(var, side)| if let Side::Second(twin) = side { twin } else { var });
        if is_negative { &mut subtracted } else { &mut added }
            .push((term.shape(), in_first.collect::<Vec<_>>()));
        own.extend(is_first.then_some((is_negative, term)));
    }
    // With both matches alike the difference must vanish, so each summand has its opposite.
    added.sort();
    subtracted.sort();
    (added == subtracted && !own.is_empty()).then(|| (Term::sum(own), true))
}
