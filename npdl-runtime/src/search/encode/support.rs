//! Makes every true head of a recursion derivable.
//!
//! Completion says that a true head has a rule with a true body, which still lets a cycle support
//! itself. The built-in solver is told about each such cycle when a model shows it, with the loop
//! formulas of Lin and Zhao. A file needs it all at once: heads get binary ranks, and a rule supports
//! its head only from lower ranks (Janhunen; Niemelä). Heads that are asserted are left out of bodies,
//! so that the loop clause of a reachability relation is a plain cut.

use super::Cnf;
use crate::control::Control;
use crate::formula::{Lit, Model, Recursion};
use crate::graph::strong_components;
use crate::lists::Lists;
use crate::search::Halt;

pub struct Support {
    rules_of: Lists<u32>,
    /// For each rule, a literal that implies its body.
    bodies: Vec<Lit>,
    is_asserted: Vec<bool>,
}

impl Support {
    /// Writes the completion, and the ranks too if `ranked`.
    pub fn new(
        recursion: &Recursion,
        is_asserted: Vec<bool>,
        ranked: bool,
        cnf: &mut Cnf,
        control: &Control,
    ) -> Result<Self, Halt> {
        let rules = recursion.rules.iter().zip(0..);
        let heads = rules.filter_map(|(rule, number)| Some((recursion.position(rule[0])?, number)));
        let rules_of = Lists::grouped(recursion.heads.len(), heads);
        let ranks = ranked.then(|| Ranks::new(recursion, &rules_of, cnf));
        let (mut bodies, mut needs) = (Vec::new(), Vec::new());
        for rule in recursion.rules.iter() {
            cnf.check(control)?;
            needs.clear();
            for &lit in &rule[1..] {
                let premise = recursion.position(lit);
                if !premise.is_some_and(|premise| is_asserted[premise]) {
                    needs.push(lit);
                }
                if let (Some(ranks), Some(premise), Some(head)) =
                    (&ranks, premise, recursion.position(rule[0]))
                {
                    needs.extend(ranks.is_lower(premise, head, cnf));
                }
            }
            bodies.push(match needs[..] {
                [] => Lit::TRUE,
                [only] => only,
                _ => {
                    let body = cnf.fresh();
                    needs.iter().for_each(|&lit| cnf.add(&[!body, lit]));
                    body
                }
            });
        }
        for (&head, rules) in recursion.heads.iter().zip(rules_of.iter()) {
            needs.clear();
            needs.extend(rules.iter().map(|&rule| bodies[rule as usize]).chain([!head]));
            cnf.add(&needs);
        }
        Ok(Self { rules_of, bodies, is_asserted })
    }

    /// Rules out each set of true heads that only supports itself. Returns how many there were.
    pub fn refute_unfounded(&self, recursion: &Recursion, model: &Model, cnf: &mut Cnf) -> usize {
        let holds = |lit| model.holds(lit);
        let derived = recursion.derivable(holds, holds);
        let is_unfounded = |head: usize| !derived[head] && holds(recursion.heads[head]);
        let unfounded: Vec<u32> =
            (0..derived.len()).filter(|&head| is_unfounded(head)).map(|head| head as u32).collect();
        if unfounded.is_empty() {
            return 0;
        }
        let mut relies_on = Lists::default();
        for (head, rules) in self.rules_of.iter().enumerate() {
            let rules = if is_unfounded(head) { rules } else { &[] };
            let bodies = rules.iter().map(|&rule| &recursion.rules[rule as usize][1..]);
            let premises = (bodies.filter(|body| body.iter().all(|&lit| holds(lit))).flatten())
                .filter_map(|&lit| recursion.position(lit).filter(|&other| is_unfounded(other)));
            relies_on.push(premises.map(|premise| premise as u32));
        }
        let mut inside = vec![false; derived.len()];
        let mut refuted = 0;
        let components = strong_components(&relies_on);
        for set in components.iter().filter(|set| is_unfounded(set[0] as usize)) {
            refuted += usize::from(self.refute(recursion, set, model, &mut inside, cnf));
        }
        if refuted > 1 {
            self.refute(recursion, &unfounded, model, &mut inside, cnf);
        }
        refuted
    }

    /// Writes the loop formula of `set`, if `model` breaks it.
    fn refute(
        &self,
        recursion: &Recursion,
        set: &[u32],
        model: &Model,
        inside: &mut [bool],
        cnf: &mut Cnf,
    ) -> bool {
        set.iter().for_each(|&head| inside[head as usize] = true);
        let body = |rule: u32| recursion.rules[rule as usize][1..].iter();
        let is_inside = |&lit: &Lit| recursion.position(lit).is_some_and(|head| inside[head]);
        let rules = set.iter().flat_map(|&head| &self.rules_of[head as usize]).copied();
        let external: Vec<u32> = rules.filter(|&rule| !body(rule).any(is_inside)).collect();
        set.iter().for_each(|&head| inside[head as usize] = false);
        if external.iter().any(|&rule| body(rule).all(|&lit| model.holds(lit))) {
            return false;
        }
        let mut clause: Vec<Lit> =
            external.iter().map(|&rule| self.bodies[rule as usize]).collect();
        if !set.iter().any(|&head| self.is_asserted[head as usize]) {
            let entered = cnf.fresh();
            set.iter().for_each(|&head| cnf.add(&[!recursion.heads[head as usize], entered]));
            clause.push(!entered);
        }
        cnf.add(&clause);
        true
    }
}

/// A binary number for each head, compared only within its strongly connected component.
struct Ranks {
    component: Vec<usize>,
    /// The most significant first.
    digits: Lists<Lit>,
}

impl Ranks {
    fn new(recursion: &Recursion, rules_of: &Lists<u32>, cnf: &mut Cnf) -> Self {
        let mut relies_on = Lists::default();
        for rules in rules_of.iter() {
            let lits = rules.iter().flat_map(|&rule| &recursion.rules[rule as usize][1..]);
            relies_on.push(lits.filter_map(|&lit| recursion.position(lit)).map(|head| head as u32));
        }
        let components = strong_components(&relies_on);
        let mut component = vec![0; rules_of.len()];
        for (number, heads) in components.iter().enumerate() {
            heads.iter().for_each(|&head| component[head as usize] = number);
        }
        let mut digits = Lists::default();
        for &number in &component {
            let width = components[number].len().next_power_of_two().ilog2();
            digits.push((0..width).map(|_| cnf.fresh()));
        }
        Self { component, digits }
    }

    /// A literal that implies that `premise` ranks below `head`, unless it always does.
    fn is_lower(&self, premise: usize, head: usize, cnf: &mut Cnf) -> Option<Lit> {
        if self.component[premise] != self.component[head] {
            return None;
        }
        let mut rest_is_lower = Lit::FALSE;
        for (&low, &high) in self.digits[premise].iter().zip(&self.digits[head]).rev() {
            let is_lower = cnf.fresh();
            cnf.add(&[!is_lower, !low, high]);
            cnf.add(&[!is_lower, !low, rest_is_lower]);
            cnf.add(&[!is_lower, high, rest_is_lower]);
            rest_is_lower = is_lower;
        }
        Some(rest_is_lower)
    }
}
