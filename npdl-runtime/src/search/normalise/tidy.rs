//! Removes repeated clauses and groups, and reads binary clauses for groups and equivalences.

use rustc_hash::FxHashSet;

use super::Renaming;
use crate::control::{Control, Stopped};
use crate::formula::{Formula, Lit};
use crate::lists::Lists;
use crate::search::poll;

/// Takes sorted clauses and groups. If `merge`, returns the equivalences found, if any.
pub fn tidy(
    formula: &mut Formula,
    merge: bool,
    control: &Control,
) -> Result<Option<Renaming>, Stopped> {
    let mut binaries = Binaries::of(formula, control)?;
    let (mut clauses, mut groups) = (Lists::default(), Lists::default());
    let mut seen_groups = FxHashSet::default();
    for group in formula.at_most_one.iter().filter(|group| group.len() > 2) {
        if seen_groups.insert(group) {
            groups.push(group.iter().copied());
        }
    }
    let mut seen = FxHashSet::default();
    for (step, clause) in formula.clauses.iter().filter(|clause| clause.len() != 2).enumerate() {
        poll(step, control)?;
        if seen.insert(clause) {
            clauses.push(clause.iter().copied());
            if clause.len() > 2 && binaries.absorb_group(clause) && seen_groups.insert(clause) {
                groups.push(clause.iter().copied());
            }
        }
    }
    control.check()?;
    binaries.pairs().for_each(|pair| clauses.push(pair));
    (formula.clauses, formula.at_most_one) = (clauses, groups);
    Ok(if merge { binaries.equivalences(formula) } else { None })
}

struct Binaries {
    /// For each literal, the greater literals that share a clause with it, ascending.
    partners: Lists<Lit>,
    /// The clauses that a group now stands for.
    absorbed: FxHashSet<[Lit; 2]>,
}

impl Binaries {
    fn of(formula: &Formula, control: &Control) -> Result<Self, Stopped> {
        let clauses = formula.clauses.iter().filter(|clause| clause.len() == 2);
        let groups = formula.at_most_one.iter().filter(|group| group.len() == 2);
        let pairs = (clauses.map(|pair| (pair[0].index(), pair[1])))
            .chain(groups.map(|pair| ((!pair[0]).index(), !pair[1])));
        let unsorted = Lists::grouped(2 * formula.variables, pairs);
        let (mut partners, mut list) = (Lists::default(), Vec::new());
        for (step, others) in unsorted.iter().enumerate() {
            poll(step, control)?;
            list.extend_from_slice(others);
            list.sort_unstable();
            list.dedup();
            partners.push(list.drain(..));
        }
        Ok(Self { partners, absorbed: FxHashSet::default() })
    }

    fn contains(&self, [lesser, greater]: [Lit; 2]) -> bool {
        self.partners[lesser.index()].binary_search(&greater).is_ok()
    }

    fn pairs(&self) -> impl Iterator<Item = [Lit; 2]> {
        let lists = self.partners.iter().enumerate();
        lists
            .flat_map(|(index, others)| {
                others.iter().map(move |&lit| [Lit::from_index(index), lit])
            })
            .filter(|pair| self.absorbed.is_empty() || !self.absorbed.contains(pair))
    }

    /// If binary clauses forbid every two of `lits`, drops them and returns true.
    fn absorb_group(&mut self, lits: &[Lit]) -> bool {
        let mut pairs = (0..lits.len())
            .flat_map(|first| lits[first + 1..].iter().map(move |&second| [!lits[first], !second]));
        let is_group = pairs.clone().all(|pair| self.contains(pair));
        if is_group {
            self.absorbed.extend(&mut pairs);
        }
        is_group
    }

    fn equivalences(&self, formula: &Formula) -> Option<Renaming> {
        let mut mergeable = formula.free_variables();
        let rows = formula.symmetries.iter().map(|symmetry| &symmetry.rows);
        let rules = formula.recursions.iter().map(|recursion| &recursion.rules);
        for lists in rows.chain(rules).chain([&formula.at_most_one]) {
            lists.items().iter().for_each(|lit| mergeable[lit.variable()] = false);
        }
        let mut renaming = None;
        for lit in (1..formula.variables).filter(|&variable| mergeable[variable]).map(Lit::positive)
        {
            for &other in &self.partners[lit.index()] {
                if mergeable[other.variable()] && self.contains([!lit, !other]) {
                    let equal =
                        renaming.get_or_insert_with(|| Renaming::identity(formula.variables));
                    if equal.of(other) == other {
                        equal.set(other, !equal.of(lit));
                    }
                }
            }
        }
        renaming
    }
}
