//! Writes the rules of helper relations into a constraint, where that shows it to be a constraint
//! on pairs or a linear one. The helper then need not be grounded at all.

use super::{pairs, symbolic};
use crate::ast::Comparison;
use crate::check::dependencies;
use crate::ir::{Atom, Head, Literal, Program, Role, Rule, Term, Version};

const DEEPEST: usize = 3;
const MOST_RULES: usize = 16;

pub struct Unfolder<'p> {
    program: &'p Program,
    /// For each relation that may be unfolded, its rules.
    helpers: Vec<Option<Vec<usize>>>,
}

impl<'p> Unfolder<'p> {
    pub fn new(program: &'p Program) -> Self {
        let membership = dependencies::membership(program);
        let helper = |(id, rules): (usize, Vec<usize>)| {
            let (relation, (_, is_recursive)) = (&program.relations[id], membership[id]);
            (relation.role == Role::Derived && relation.depends_on_guess && !is_recursive)
                .then_some(rules)
        };
        Self {
            program,
            helpers: program.rules_by_head().into_iter().enumerate().map(helper).collect(),
        }
    }

    /// The alternatives of one constraint as written, and unfolded too if that pays.
    pub fn versions(&self, alternatives: &[Rule]) -> Vec<Rule> {
        let written = self.recognise(alternatives.to_vec(), Version::Only);
        let deeper =
            std::iter::successors(self.unfold_all(alternatives), |rules| self.unfold_all(rules));
        let depths: Vec<_> =
            deeper.take(DEEPEST).map(|rules| self.recognise(rules, Version::Unfolded)).collect();
        let is_gain = |rules: &&Vec<Rule>| {
            gains(&written)
                .into_iter()
                .zip(gains(rules))
                .any(|(before, after)| before == 0 && after > 0)
        };
        // `<- clash(_, _);` is its helper's body and no more, so each match can be a clause at once.
        let is_one_atom = alternatives.iter().all(|rule| rule.body.len() == 1);
        match depths.iter().find(is_gain).or(depths.first().filter(|_| is_one_atom)) {
            Some(unfolded) => {
                [self.recognise(alternatives.to_vec(), Version::Written), unfolded.clone()].concat()
            }
            None => written,
        }
    }

    fn recognise(&self, mut rules: Vec<Rule>, own_version: Version) -> Vec<Rule> {
        for rule in &mut rules {
            if let Head::Deny { version, .. } = &mut rule.head {
                *version = own_version;
            }
            symbolic::mark(&self.program.relations, rule);
        }
        pairs::recognise(self.program, rules)
    }

    /// Unfolds every helper atom once. `None` if there is none, or there would be too many rules.
    fn unfold_all(&self, rules: &[Rule]) -> Option<Vec<Rule>> {
        let (mut all, mut is_changed) = (Vec::new(), false);
        for rule in rules {
            let mut ways = vec![Rule { body: Vec::new(), ..rule.clone() }];
            for literal in &rule.body {
                let Some((atom, helper)) = literal
                    .as_atom()
                    .and_then(|atom| Some((atom, self.helpers[atom.relation].as_ref()?)))
                else {
                    ways.iter_mut().for_each(|way| way.body.push(literal.clone()));
                    continue;
                };
                if all.len() + ways.len() * helper.len() > MOST_RULES {
                    return None;
                }
                is_changed = true;
                let extended = |way: &Rule| {
                    helper
                        .iter()
                        .map(|&own| with_body_of(way.clone(), atom, &self.program.rules[own]))
                        .collect::<Vec<_>>()
                };
                ways = ways.iter().flat_map(extended).collect();
            }
            all.extend(ways);
        }
        is_changed.then_some(all)
    }
}

/// How many constraints on pairs, and how many linear sums, the rules have.
fn gains(rules: &[Rule]) -> [usize; 2] {
    let sums = rules
        .iter()
        .flat_map(|rule| &rule.body)
        .filter(|literal| matches!(literal, Literal::Aggregate { is_symbolic: true, .. }));
    [rules.iter().filter(|rule| matches!(rule.head, Head::Pairs(_))).count(), sums.count()]
}

fn with_body_of(mut rule: Rule, atom: &Atom, helper: &Rule) -> Rule {
    let first = rule.variables.len();
    rule.variables.extend(helper.variables.iter().cloned());
    let mut renamed: Vec<usize> = (first..rule.variables.len()).collect();
    for (&own, &given) in helper.outputs().iter().zip(&atom.args) {
        if renamed[own] >= first {
            renamed[own] = given;
        } else {
            let [one, other] = [given, renamed[own]].map(|var| Term::Var(var, atom.spans[0]));
            rule.body.push(Literal::Compare(one, Comparison::Assign, other));
        }
    }
    for mut literal in helper.body.iter().cloned() {
        literal.rename(&mut |var| renamed[var]);
        rule.body.push(literal);
    }
    rule
}
