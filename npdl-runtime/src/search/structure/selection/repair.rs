//! Min-conflicts local search with constraint weights, for systems with many solutions.
//!
//! Unlike Minton's, this version never holds a conflict. It serves an empty required group with
//! the item that evicts the least, and groups that are often empty gain weight.

use fastrand::Rng;

use super::System;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{NONE, Pool};

const BASE_WEIGHT: i32 = 10;
/// The steps after which gained weight is halved, in a system with few groups.
const MEMORY: u64 = 1000;

pub struct Repair {
    owners: Vec<u32>,
    weights: Vec<i32>,
    /// For each group, its weight less the weights of all its owner's groups.
    gains: Vec<i32>,
    empty: Pool,
    /// The step from which each item may come back.
    banned_until: Vec<u64>,
    step: u64,
}

impl Repair {
    pub fn new(system: &System) -> Self {
        let groups = system.members.len();
        let mut weights = vec![0; groups];
        weights[..system.required as usize].fill(BASE_WEIGHT);
        let mut empty = Pool::new(groups);
        (0..system.required).for_each(|group| empty.insert(group));
        let banned_until = vec![0; system.groups.len()];
        let owners = vec![NONE; groups];
        Self { owners, gains: weights.clone(), weights, empty, banned_until, step: 0 }
    }

    /// The selected items, some more than once, if every required group gets one.
    pub fn run(
        &mut self,
        system: &System,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<Vec<u32>> {
        while let Some(group) = self.empty.sample(random) {
            if meter.is_spent() {
                return None;
            }
            self.step += 1;
            if let Some((gain, item)) = self.choose(system, group, random, meter) {
                self.select(system, item, gain <= 0, random);
            }
            if self.step.is_multiple_of(MEMORY.max(self.owners.len() as u64 / 4)) {
                self.forget(system);
            }
        }
        Some(self.owners.iter().copied().filter(|&item| item != NONE).collect())
    }

    /// The item of `group` that gains most, and among those the one evicted longest ago.
    fn choose(
        &self,
        system: &System,
        group: u32,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<(i64, u32)> {
        let members = &system.members[group as usize];
        let (front, back) = members.split_at(random.u32(..=members.len() as u32) as usize);
        let mut best = (i64::MIN, 0, NONE);
        meter.spend(8);
        for &item in back.iter().chain(front) {
            let groups = &system.groups[item as usize];
            meter.spend(1 + groups.len() / 8);
            let gain: i64 = groups.iter().map(|&group| i64::from(self.gains[group as usize])).sum();
            if gain < best.0 {
                continue;
            }
            let until = self.banned_until[item as usize];
            if until <= self.step && (gain > best.0 || until < best.1) {
                best = (gain, until, item);
                if groups.iter().all(|&group| self.owners[group as usize] == NONE) {
                    break;
                }
            }
        }
        (best.2 != NONE).then_some((best.0, best.2))
    }

    fn select(&mut self, system: &System, item: u32, is_stuck: bool, random: &mut Rng) {
        for &group in &system.groups[item as usize] {
            let evicted = self.owners[group as usize];
            if evicted != NONE {
                self.banned_until[evicted as usize] = self.step + random.u64(2..5);
                for &left in &system.groups[evicted as usize] {
                    self.owners[left as usize] = NONE;
                    self.gains[left as usize] = self.weights[left as usize];
                    if left < system.required {
                        self.empty.insert(left);
                    }
                }
            }
            self.weights[group as usize] += i32::from(is_stuck && group < system.required);
            self.owners[group as usize] = item;
            self.empty.remove(group);
        }
        self.price(&system.groups[item as usize]);
    }

    /// Sets the gains of the groups of one selected item.
    fn price(&mut self, groups: &[u32]) {
        let weights = groups.iter().map(|&group| self.weights[group as usize]);
        let worth = weights.fold(0, i32::saturating_add);
        for &group in groups {
            self.gains[group as usize] = self.weights[group as usize] - worth;
        }
    }

    fn forget(&mut self, system: &System) {
        for group in 0..system.required as usize {
            self.weights[group] = (self.weights[group] + BASE_WEIGHT) / 2;
            self.gains[group] = self.weights[group];
        }
        for group in 0..system.required {
            let groups = match self.owners[group as usize] {
                NONE => continue,
                owner => &system.groups[owner as usize],
            };
            if groups[0] == group {
                self.price(groups);
            }
        }
    }
}
