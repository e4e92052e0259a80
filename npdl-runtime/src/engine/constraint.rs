//! Takes the instances of constraints: one at a time, or as the members of at-most-one groups.

use super::{Engine, Halt, Held};
use crate::formula::{Lit, Lits, conjuncts};
use crate::plan::{Pairs, Rule};
use crate::store::{Id, KeyedBuilder};
use crate::technique::Technique;

/// What keeping an instance's bindings costs in size, for each of them and for the list.
const BINDING_SIZE: usize = 4;

/// Part of a constraint, kept apart from the formula so that it can be named.
#[derive(Clone, Debug)]
pub enum Denial {
    /// An instance, violated when all the literals hold.
    Instance { rule: &'static Rule, bindings: Vec<Held>, lits: Lits },
    /// Matches with one key. Two that differ as the rule says are an instance.
    Group { rule: &'static Rule, members: Vec<Member> },
}

#[derive(Clone, Debug)]
pub struct Member {
    pub lit: Lit,
    pub differences: Vec<Id>,
    pub bindings: Vec<Held>,
}

/// The matches so far of a constraint on pairs.
pub struct Members {
    keys: KeyedBuilder,
    lits: Vec<Lit>,
    differences: Vec<Id>,
    bindings: Vec<Vec<Held>>,
}

impl Members {
    pub(crate) fn new(rule: &Rule) -> Self {
        let keys = KeyedBuilder::new(rule.pairs.as_ref().map_or(0, |pairs| pairs.key_width));
        Self { keys, lits: Vec::new(), differences: Vec::new(), bindings: Vec::new() }
    }
}

impl Pairs {
    fn tuples<'a>(&self, mut values: &'a [Id]) -> impl Iterator<Item = &'a [Id]> {
        self.differences.iter().map(move |&width| values.split_off(..width).unwrap_or_default())
    }

    /// Whether two matches with these values are an instance.
    pub fn clash(&self, one: &[Id], other: &[Id]) -> bool {
        self.tuples(one).zip(self.tuples(other)).all(|(one, other)| one != other)
    }

    /// Whether every two of these distinct values clash.
    fn all_clash(&self, values: &[&[Id]]) -> bool {
        let is_distinct = |part: usize| {
            let mut tuples: Vec<_> =
                values.iter().map(|values| self.tuples(values).nth(part)).collect();
            tuples.sort_unstable();
            tuples.windows(2).all(|pair| pair[0] != pair[1])
        };
        self.differences.len() == 1 || (0..self.differences.len()).all(is_distinct)
    }
}

impl Engine {
    /// Whether [`deny`](Self::deny) and [`member`](Self::member) need the bindings.
    #[inline]
    pub fn names_instances(&self) -> bool {
        self.denials.is_some()
    }

    #[inline]
    pub fn deny(&mut self, lits: &[Lit]) {
        self.meter.grow(lits.len() + 1);
        self.formula.forbid(lits);
    }

    #[cold]
    pub fn deny_named(&mut self, lits: &[Lit], bindings: &[Held]) {
        if let (Some(denials), Some(lits)) = (&mut self.denials, conjuncts(lits.iter().copied())) {
            self.meter.grow(lits.len() + BINDING_SIZE * (bindings.len() + 1));
            denials.push(Denial::Instance { rule: self.rule, bindings: bindings.to_vec(), lits });
        }
    }

    pub fn member<const K: usize>(&mut self, key: [Id; K], differences: &[Id], lits: &[Lit]) {
        let lit = self.all(lits);
        self.meter.grow(differences.len() + 2);
        self.members.keys.add(&key);
        self.members.lits.push(lit);
        self.members.differences.extend_from_slice(differences);
    }

    /// Gives the bindings of the last member.
    #[cold]
    pub fn name_member(&mut self, bindings: &[Held]) {
        self.meter.grow(BINDING_SIZE * (bindings.len() + 1));
        self.members.bindings.push(bindings.to_vec());
    }

    /// Turns the members that the running rule gave into constraints.
    pub(crate) fn close_groups(&mut self, pairs: &Pairs) -> Result<(), Halt> {
        let Members { keys, lits, differences, mut bindings } =
            std::mem::replace(&mut self.members, Members::new(&Rule::EMPTY));
        let width: usize = pairs.differences.iter().sum();
        let values = |&member: &u32| &differences[member as usize * width..][..width];
        let may_group = self.meter.control.allows(Technique::AtMostOne);
        for group in keys.finish().groups.iter().filter(|group| group.len() > 1) {
            self.meter.spend(group.len())?;
            if let Some(denials) = &mut self.denials {
                let named = |member: &u32| Member {
                    lit: lits[*member as usize],
                    differences: values(member).to_vec(),
                    bindings: std::mem::take(&mut bindings[*member as usize]),
                };
                denials.push(Denial::Group {
                    rule: self.rule,
                    members: group.iter().map(named).collect(),
                });
                continue;
            }
            let mut group = group.to_vec();
            group.sort_unstable_by_key(values);
            let (mut distinct, mut merged) = (Vec::new(), Vec::new());
            for same in group.chunk_by(|one, other| values(one) == values(other)) {
                distinct.push(values(&same[0]));
                merged.push(match *same {
                    [only] => lits[only as usize],
                    _ => self.formula.any(same.iter().map(|&member| lits[member as usize])),
                });
            }
            if may_group && pairs.all_clash(&distinct) {
                self.formula.require_at_most_one(&mut merged);
                continue;
            }
            for (second, other) in distinct.iter().enumerate() {
                self.meter.spend(second)?;
                for first in (0..second).filter(|&first| pairs.clash(distinct[first], other)) {
                    self.deny(&[merged[first], merged[second]]);
                }
            }
        }
        Ok(())
    }
}
