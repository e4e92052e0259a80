//! Local search for cheap hitting sets, in which sets that stay unhit gain weight (Cai's NuMVC;
//! Gao's RWLS).
//!
//! This version serves graphs and weighted set systems alike. It keeps the cost just below the best
//! known, and looks at a sample of the chosen elements for one to drop.

use fastrand::Rng;

use crate::lists::Lists;
use crate::search::structure::adjacency;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{NONE, Pool};

/// How many chosen elements are compared.
const SAMPLE: usize = 200;

#[derive(Clone, Copy)]
struct Tally {
    hits: u32,
    /// The exclusive or of the chosen elements: the element itself, if there is one.
    hitters: u32,
    weight: i64,
}

pub struct Weighting {
    sets: Lists<u32>,
    sets_of: Lists<u32>,
    costs: Vec<i128>,
    /// One over each cost.
    rates: Vec<f32>,
    tallies: Vec<Tally>,
    /// For each element, the weight of the sets that flipping it would hit or leave unhit.
    scores: Vec<i64>,
    flipped_at: Vec<u64>,
    /// Whether a set of the element has lost its last hit since the element was dropped.
    may_return: Vec<bool>,
    chosen: Pool,
    unhit: Pool,
    cost: i128,
    step: u64,
}

impl Weighting {
    /// No set may be empty.
    pub fn new(sets: Lists<u32>, costs: Vec<i128>, start: impl Iterator<Item = u32>) -> Self {
        let sets_of = adjacency::transposed(&sets, costs.len());
        let mut search = Self {
            rates: costs.iter().map(|&cost| 1.0 / cost as f32).collect(),
            tallies: vec![Tally { hits: 0, hitters: 0, weight: 1 }; sets.len()],
            scores: sets_of.iter().map(|list| list.len() as i64).collect(),
            flipped_at: vec![0; costs.len()],
            may_return: vec![true; costs.len()],
            chosen: Pool::new(costs.len()),
            unhit: Pool::new(sets.len()),
            cost: 0,
            step: 0,
            sets,
            sets_of,
            costs,
        };
        (0..search.sets.len() as u32).for_each(|set| search.unhit.insert(set));
        start.for_each(|element| _ = search.add(element));
        search
    }

    /// The cheapest hitting set that it finds below `limit`, with its cost.
    pub fn improve(
        &mut self,
        mut limit: i128,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<(i128, Vec<u32>)> {
        let mut best = None;
        let mut newest = NONE;
        while !meter.is_spent() {
            self.step += 1;
            if self.unhit.members().is_empty() && self.cost < limit {
                limit = self.cost;
                meter.spend(self.chosen.members().len() / 32);
                best = Some((limit, self.chosen.members().to_vec()));
            }
            if let Some(dropped) = self.cheapest_loss(newest, random, meter) {
                meter.spend(self.drop(dropped));
            }
            while self.cost >= limit
                && let Some(dropped) = self.cheapest_loss(newest, random, meter)
            {
                meter.spend(self.drop(dropped));
            }
            while let Some(set) = self.unhit.sample(random) {
                let rank = |&element: &u32| {
                    let age = !self.flipped_at[element as usize];
                    (self.may_return[element as usize], self.merit(element), age, element)
                };
                let members = &self.sets[set as usize];
                meter.spend(2 + members.len() / 2);
                let element = members.iter().map(rank).max().map_or(members[0], |best| best.3);
                if self.cost + self.costs[element as usize] >= limit {
                    break;
                }
                newest = element;
                meter.spend(self.add(element));
            }
            for &set in self.unhit.members() {
                self.tallies[set as usize].weight += 1;
                self.sets[set as usize].iter().for_each(|&e| self.scores[e as usize] += 1);
            }
            meter.spend(2 + self.unhit.members().len());
        }
        best
    }

    /// The score for each unit of cost, as bits that compare the same way.
    #[inline]
    fn merit(&self, element: u32) -> u32 {
        (self.scores[element as usize] as f32 * self.rates[element as usize]).to_bits()
    }

    fn cheapest_loss(&self, spared: u32, random: &mut Rng, meter: &mut Meter) -> Option<u32> {
        let chosen = self.chosen.members();
        let (front, back) = chosen.split_at(random.u32(..=chosen.len() as u32) as usize);
        meter.spend(2 + chosen.len().min(SAMPLE) / 6);
        let mut best = (u32::MAX, 0, *chosen.first()?);
        for &element in back.iter().chain(front).take(SAMPLE) {
            let merit = self.merit(element);
            if merit <= best.0 && element != spared {
                best = best.min((merit, self.flipped_at[element as usize], element));
            }
        }
        Some(best.2)
    }

    /// Returns the work done, as does `drop`.
    fn add(&mut self, element: u32) -> usize {
        self.chosen.insert(element);
        self.cost += self.costs[element as usize];
        self.flipped_at[element as usize] = self.step;
        for &set in &self.sets_of[element as usize] {
            let tally = &mut self.tallies[set as usize];
            if tally.hits == 0 {
                self.unhit.remove(set);
                let others = self.sets[set as usize].iter().filter(|&&other| other != element);
                others.for_each(|&other| self.scores[other as usize] -= tally.weight);
            } else if tally.hits == 1 {
                self.scores[tally.hitters as usize] -= tally.weight;
            }
            tally.hits += 1;
            tally.hitters ^= element;
        }
        2 + self.sets_of[element as usize].len() / 4
    }

    fn drop(&mut self, element: u32) -> usize {
        self.chosen.remove(element);
        self.may_return[element as usize] = false;
        self.cost -= self.costs[element as usize];
        self.flipped_at[element as usize] = self.step;
        for &set in &self.sets_of[element as usize] {
            let tally = &mut self.tallies[set as usize];
            tally.hits -= 1;
            tally.hitters ^= element;
            if tally.hits == 0 {
                self.unhit.insert(set);
                let others = self.sets[set as usize].iter().filter(|&&other| other != element);
                for &other in others {
                    self.scores[other as usize] += tally.weight;
                    self.may_return[other as usize] = true;
                }
            } else if tally.hits == 1 {
                self.scores[tally.hitters as usize] += tally.weight;
            }
        }
        2 + self.sets_of[element as usize].len() / 4
    }
}
