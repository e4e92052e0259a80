//! An objective, rewritten as cores are found: a lower bound plus what can still be paid.
//!
//! Some of the rewriting needs no solver: a clause of cost literals is a core, and of cost
//! literals that clauses or groups keep from being false together, all but one are paid.

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::formula::{Formula, Lit, Objective};
use crate::lists::Lists;
use crate::search::oracle::Oracle;
use crate::search::{Halt, poll};

const SMALLEST_POOL: usize = 4;

/// Pays `weight` if `lit` holds.
#[derive(Clone, Copy)]
pub struct Soft {
    pub lit: Lit,
    pub weight: i128,
    /// Set if `lit` says that a counter reaches a count. Each higher count then pays as well.
    pub tally: Option<Tally>,
}

#[derive(Clone, Copy)]
pub struct Tally {
    pub counter: usize,
    pub count: usize,
}

impl Tally {
    pub fn next(self) -> Self {
        Self { count: self.count + 1, ..self }
    }
}

/// A cost that is left out of the assumptions for now, so that the next cores are disjoint.
pub struct Deferred {
    pub tally: Tally,
    pub weight: i128,
    pub is_new: bool,
}

/// In every model the objective is `low`, plus the softs, plus the deferred costs.
pub struct Softs {
    pub low: i128,
    pub all: Vec<Soft>,
    pub deferred: Vec<Deferred>,
    places: FxHashMap<Lit, usize>,
}

impl Softs {
    pub fn new(objective: &Objective) -> Self {
        let (all, deferred, places) = Default::default();
        let mut softs = Self { low: objective.offset, all, deferred, places };
        objective
            .terms
            .iter()
            .for_each(|&(weight, lit)| softs.add(Soft { lit, weight, tally: None }));
        softs
    }

    pub fn add(&mut self, soft: Soft) {
        if soft.lit != Lit::FALSE {
            let place = *self.places.entry(soft.lit).or_insert(self.all.len());
            match self.all.get_mut(place) {
                Some(known) => known.weight += soft.weight,
                None => self.all.push(soft),
            }
        }
    }

    pub fn weight(&self, lit: Lit) -> i128 {
        self.places.get(&lit).map_or(0, |&place| self.all[place].weight)
    }

    /// Takes in that one of `core`, which are cost literals, always holds.
    pub fn pay(&mut self, core: Vec<Lit>, oracle: &mut Oracle) {
        let weight = core.iter().map(|&lit| self.weight(lit)).min().unwrap_or(0);
        if weight == 0 {
            return;
        }
        self.low += weight;
        for lit in &core {
            let soft = &mut self.all[self.places[lit]];
            soft.weight -= weight;
            if let Some(tally) = soft.tally {
                self.deferred.push(Deferred { tally: tally.next(), weight, is_new: false });
            }
        }
        if core.len() > 1 {
            let tally = Tally { counter: oracle.counter(core), count: 2 };
            self.deferred.push(Deferred { tally, weight, is_new: true });
        }
    }

    /// Takes in that at most one of `clique`, which are terms of the objective, is false.
    fn pay_all_but_one(&mut self, clique: &mut Vec<Lit>, oracle: &mut Oracle) {
        clique.retain(|&lit| self.weight(lit) > 0);
        if clique.len() < 2 {
            return;
        }
        clique.sort_by_key(|&lit| -self.weight(lit));
        let weights: Vec<i128> = clique.iter().map(|&lit| self.weight(lit)).chain([0]).collect();
        clique.iter().for_each(|lit| self.all[self.places[lit]].weight = 0);
        self.low += weights[1..].iter().sum::<i128>();
        // The step from one weight to the next is paid if all the dearer literals hold.
        let mut clause = Vec::new();
        for (&lit, step) in clique.iter().zip(weights.windows(2)) {
            oracle.encoder.require(!lit);
            clause.push(!lit);
            if step[0] > step[1] {
                let mut all_hold = lit;
                if clause.len() > 1 {
                    all_hold = oracle.encoder.cnf.fresh();
                    clause.push(all_hold);
                    oracle.encoder.cnf.add(&clause);
                }
                clause = vec![!all_hold];
                self.add(Soft { lit: all_hold, weight: step[0] - step[1], tally: None });
            }
        }
    }

    /// Pays for the cores that stand in the formula. Comes before any other rewriting.
    pub fn pay_evident(&mut self, oracle: &mut Oracle, control: &Control) -> Result<(), Halt> {
        let formula = oracle.formula.clone();
        let mut is_cost = vec![false; 2 * formula.variables];
        self.all.iter().for_each(|soft| is_cost[soft.lit.index()] = true);
        for group in formula.at_most_one.iter() {
            let costs = group.iter().map(|&lit| !lit).filter(|lit| is_cost[lit.index()]);
            self.pay_all_but_one(&mut costs.collect(), oracle);
        }
        let is_core = |clause: &&[Lit]| clause.iter().all(|lit| is_cost[lit.index()]);
        let mut cores: Vec<&[Lit]> = formula.clauses.iter().filter(is_core).collect();
        self.pay_cliques(&formula, &cores, oracle, control)?;
        cores.retain(|core| core.len() > 2);
        cores.sort_by_key(|core| core.len());
        for (step, core) in cores.into_iter().enumerate() {
            poll(step, control)?;
            self.pay(core.to_vec(), oracle);
        }
        Ok(())
    }

    /// Covers the binary cores greedily with cliques, from the literals in fewest of them.
    fn pay_cliques(
        &mut self,
        formula: &Formula,
        cores: &[&[Lit]],
        oracle: &mut Oracle,
        control: &Control,
    ) -> Result<(), Halt> {
        let pairs = cores.iter().filter(|core| core.len() == 2);
        let arcs = pairs.flat_map(|pair| [(pair[0].index(), pair[1]), (pair[1].index(), pair[0])]);
        let neighbours = Lists::grouped(2 * formula.variables, arcs);
        let degree = |lit: &Lit| neighbours[lit.index()].len();
        let mut seeds: Vec<Lit> = self.all.iter().map(|soft| soft.lit).collect();
        seeds.retain(|lit| lit.variable() < formula.variables && degree(lit) > 0);
        seeds.sort_by_key(degree);
        let mut is_neighbour = vec![false; 2 * formula.variables];
        for seed in seeds {
            if self.weight(seed) == 0 {
                continue;
            }
            control.check()?;
            let mut candidates = neighbours[seed.index()].to_vec();
            candidates.retain(|&lit| self.weight(lit) > 0);
            candidates.sort_by_key(|lit| std::cmp::Reverse((degree(lit), *lit)));
            let mut clique = vec![seed];
            while let Some(member) = candidates.pop() {
                clique.push(member);
                let around = &neighbours[member.index()];
                around.iter().for_each(|lit| is_neighbour[lit.index()] = true);
                candidates.retain(|lit| is_neighbour[lit.index()]);
                around.iter().for_each(|lit| is_neighbour[lit.index()] = false);
            }
            self.pay_all_but_one(&mut clique, oracle);
        }
        Ok(())
    }

    /// Holds false each soft that would take the cost above `high`.
    pub fn harden(&mut self, high: i128, oracle: &mut Oracle) {
        for soft in self.all.iter_mut().filter(|soft| soft.weight > (high - self.low).max(0)) {
            oracle.hold(!soft.lit);
            soft.weight = 0;
        }
    }

    /// Replaces the softs that weigh exactly `weight` with a count of them. Where any one would use
    /// up the gap, which one is paid makes no difference, and one assumption is faster than many.
    pub fn pool(
        &mut self,
        weight: i128,
        oracle: &mut Oracle,
        control: &Control,
    ) -> Result<(), Halt> {
        let is_pooled = |soft: &Soft| soft.weight == weight && soft.tally.is_none();
        let lits: Vec<Lit> =
            self.all.iter().filter(|soft| is_pooled(soft)).map(|soft| soft.lit).collect();
        if lits.len() >= SMALLEST_POOL {
            self.all.iter_mut().filter(|soft| is_pooled(soft)).for_each(|soft| soft.weight = 0);
            let tally = Tally { counter: oracle.counter(lits), count: 1 };
            self.add(Soft {
                lit: oracle.reaches(tally.counter, 1, control)?,
                weight,
                tally: Some(tally),
            });
        }
        Ok(())
    }

    /// Holds the objective to `high` or less.
    pub fn limit(mut self, high: i128, oracle: &mut Oracle, control: &Control) -> Result<(), Halt> {
        for Deferred { tally, weight, .. } in std::mem::take(&mut self.deferred) {
            let lit = oracle.reaches(tally.counter, tally.count, control)?;
            self.add(Soft { lit, weight, tally: Some(tally) });
        }
        self.harden(high, oracle);
        let room = high - self.low;
        let mut terms = Vec::new();
        for soft in self.all.iter().filter(|soft| soft.weight > 0) {
            terms.push((soft.weight, soft.lit));
            let Some(Tally { counter, count }) = soft.tally else { continue };
            for (count, _) in (count + 1..).zip(0..room / soft.weight) {
                match oracle.reaches(counter, count, control)? {
                    Lit::FALSE => break,
                    lit => terms.push((soft.weight, lit)),
                }
            }
        }
        let mut sum = oracle.sum(&terms, room..=room, control)?;
        let within = sum.at_most(room, &mut oracle.encoder.cnf, control)?;
        oracle.hold(within);
        Ok(())
    }
}
