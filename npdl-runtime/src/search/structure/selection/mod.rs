//! Formulas that only select items: one from each required group, and at most one from each other
//! group. Queens, Latin squares, sudoku, tilings and simple timetables are of this kind.
//!
//! A clause is read as a required group even where the formula would allow two of its literals. So
//! the engines here find models, and leave it to the CDCL solver to prove that there is none.

mod belief;
mod repair;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use self::belief::Belief;
use self::repair::Repair;
use super::meter::Meter;
use super::sets::{Marks, NONE};
use super::{Finding, Specialist, adjacency};
use crate::control::Control;
use crate::formula::{Formula, Lit, Model};
use crate::lists::Lists;
use crate::technique::Technique;

struct System {
    /// The items of each group.
    members: Lists<u32>,
    /// The groups of each item.
    groups: Lists<u32>,
    /// The groups before this one are required.
    required: u32,
}

pub struct Selection {
    system: System,
    /// The literal of each item, which holds just if the item is selected.
    lits: Vec<Lit>,
    variables: usize,
    random: Rng,
    repair: Option<Repair>,
    belief: Option<Belief>,
    /// The work done so far by repair, and in all.
    repaired: u64,
    spent: u64,
}

impl Selection {
    pub fn recognize(formula: &Formula, control: &Control) -> Option<Self> {
        if !control.allows(Technique::Selection)
            || !formula.definitions.is_empty()
            || formula.objectives.iter().any(|objective| !objective.terms.is_empty())
        {
            return None;
        }
        let is_required = match_groups(formula)?;
        let mut items = Items { numbers: vec![NONE; 2 * formula.variables], lits: Vec::new() };
        let mut members = Lists::default();
        for clause in formula.clauses.iter().filter(|clause| clause.len() != 2) {
            members.push(clause.iter().map(|&lit| items.number(lit)));
        }
        control.check().ok()?;
        for &lit in formula.at_most_one.items() {
            items.number(lit);
        }
        let conflicts = read_pairs(formula, &mut items, &mut members);
        for lit in (1..formula.variables).map(Lit::positive) {
            if items.has(lit) && items.has(!lit) {
                members.push([items.number(lit), items.number(!lit)]);
            }
        }
        let required = members.len() as u32;
        for (group, _) in formula.at_most_one.iter().zip(is_required).filter(|(_, is)| !is) {
            members.push(group.iter().map(|&lit| items.number(lit)));
        }
        conflicts.into_iter().for_each(|pair| members.push(pair));
        control.check().ok()?;
        let groups = adjacency::transposed(&members, items.lits.len());
        let system = System { members, groups, required };
        Some(Self {
            repair: Some(Repair::new(&system)),
            belief: None,
            system,
            lits: items.lits,
            variables: formula.variables,
            random: Rng::with_seed(control.settings.seed),
            repaired: 0,
            spent: 0,
        })
    }

    /// The work in which repair solves a loose system, if it ever does.
    fn head_start(&self) -> u64 {
        5 * self.system.groups.items().len() as u64 + 20_000
    }

    fn advance(&mut self, meter: &mut Meter) -> Option<(Vec<u32>, &'static str)> {
        let is_repairs_turn = self.repaired < self.head_start() + self.spent / 8;
        if let Some(repair) = self.repair.as_mut().filter(|_| is_repairs_turn) {
            self.repaired += TURN;
            return Some((repair.run(&self.system, &mut self.random, meter)?, "local search"));
        }
        let belief = self.belief.get_or_insert_with(|| Belief::new(&self.system));
        let found = belief.run(&self.system, &mut self.random, meter);
        if belief.is_exhausted {
            self.repair = None;
        }
        Some((found?, "belief propagation"))
    }
}

/// The work after which the engines may change places.
const TURN: u64 = 20_000;

impl Specialist for Selection {
    fn work(&mut self, effort: u64, _: Option<&[i128]>, control: &Control) -> Finding {
        // Loading the CDCL solver would take longer than the head start.
        let meter = &mut Meter::new(effort.max(4 * self.head_start()), control);
        while self.repair.is_some() && !meter.is_spent() {
            let before = meter.spent();
            let found = meter.slice(TURN, |meter| self.advance(meter));
            self.spent += meter.spent() - before;
            if let Some((selected, engine)) = found {
                let groups = self.system.members.len();
                control.fired(Technique::Selection, format!("{groups} groups met by {engine}"));
                let mut model = Model::new(self.variables);
                self.lits.iter().for_each(|&lit| model.set(lit, false));
                selected.iter().for_each(|&item| model.set(self.lits[item as usize], true));
                return Finding { model: Some(model), ..Finding::default() };
            }
        }
        Finding::default()
    }

    fn share(&self) -> f32 {
        if self.repair.is_some() { 2.0 } else { 0.0 }
    }
}

struct Items {
    numbers: Vec<u32>,
    lits: Vec<Lit>,
}

impl Items {
    fn has(&self, lit: Lit) -> bool {
        self.numbers[lit.index()] != NONE
    }

    fn number(&mut self, lit: Lit) -> u32 {
        if !self.has(lit) {
            self.numbers[lit.index()] = self.lits.len() as u32;
            self.lits.push(lit);
        }
        self.numbers[lit.index()]
    }
}

/// Adds the binary clauses that are best read as required groups, and returns the others as pairs
/// that exclude each other. Two that say "exactly one" become one group, as belief propagation
/// would count two groups of the same items twice.
fn read_pairs(formula: &Formula, items: &mut Items, required: &mut Lists<u32>) -> Vec<[u32; 2]> {
    let pairs = formula.clauses.iter().filter_map(|clause| <[Lit; 2]>::try_from(clause).ok());
    let is_led_positively = |pair: &[Lit; 2]| !pair[0].is_negative();
    let positive: FxHashSet<[Lit; 2]> = pairs.clone().filter(is_led_positively).collect();
    let opposites = pairs.clone().map(|[a, b]| [!a, !b]);
    let exact: FxHashSet<[Lit; 2]> = opposites.filter(|pair| positive.contains(pair)).collect();
    let mut conflicts = Vec::new();
    for [a, b] in pairs.filter(|&[a, b]| !exact.contains(&[!a, !b])) {
        let known = |lits: [Lit; 2]| lits.into_iter().filter(|&lit| items.has(lit)).count();
        let (plain, negated) = (known([a, b]), known([!a, !b]));
        if exact.contains(&[a, b]) {
            let pair = if plain >= negated { [a, b] } else { [!a, !b] };
            required.push(pair.map(|lit| items.number(lit)));
        } else if plain == 2 && negated < 2 {
            required.push([a, b].map(|lit| items.number(lit)));
        } else {
            conflicts.push([!a, !b].map(|lit| items.number(lit)));
        }
    }
    conflicts
}

/// Which at-most-one groups are also clauses. Gives `None` if the other long clauses overlap, since
/// a model then tends to need two literals of one.
fn match_groups(formula: &Formula) -> Option<Vec<bool>> {
    let groups: FxHashMap<&[Lit], usize> = formula.at_most_one.iter().zip(0..).collect();
    let mut is_required = vec![false; formula.at_most_one.len()];
    let mut unmatched = Marks::new(formula.variables);
    for clause in formula.clauses.iter().filter(|clause| clause.len() > 2) {
        if let Some(&group) = groups.get(clause) {
            is_required[group] = true;
        } else if !clause.iter().all(|lit| unmatched.insert(lit.variable() as u32)) {
            return None;
        }
    }
    Some(is_required)
}
