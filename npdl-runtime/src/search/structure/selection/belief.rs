//! Depth-first search that selects the items which belief propagation finds most likely to be in a
//! solution (Hsu and others; Pesant), for systems with few solutions.
//!
//! This version makes one sweep for a batch of decisions, and keeps its messages from one to the
//! next. After some failures it goes back to a random depth and perturbs the priors, because the
//! early decisions are the surest.

use fastrand::Rng;

use super::System;
use crate::search::structure::meter::Meter;

/// One sweep decides this fraction of the groups that are still open.
const BATCH_DIVISOR: usize = 120;
/// How far a message moves towards its new value.
const DAMPING: f32 = 0.85;
const FAILURES_PER_RESTART: u32 = 100;
const SWEEPS_AFTER_RESTART: u32 = 8;
const FIRST_MESSAGE: f32 = 0.5;

#[derive(Clone, Copy)]
enum Change {
    Selected(u32),
    Excluded(u32),
}

/// What the search knows of an item.
#[derive(Clone)]
struct Estimate {
    /// Where its messages begin.
    start: u32,
    prior: f32,
    odds: f32,
}

pub struct Belief {
    pub is_exhausted: bool,
    is_open: Vec<bool>,
    /// For each group, how many of its items are open.
    choices: Vec<u32>,
    is_served: Vec<bool>,
    unserved: usize,
    /// Required groups that may have fewer than two choices.
    urgent: Vec<u32>,
    trail: Vec<Change>,
    /// Each with the length of the trail before it.
    decisions: Vec<(usize, u32)>,
    failures: u32,
    /// Holds every open item.
    live: Vec<u32>,
    estimates: Vec<Estimate>,
    /// For each item and each of its groups, the item's odds if that group did not exist.
    messages: Vec<f32>,
    /// For each group, the sum of the messages to it, and one more if it may stay empty.
    totals: Vec<f32>,
    sweeps_due: u32,
}

impl Belief {
    pub fn new(system: &System) -> Self {
        let mut end = 0;
        let estimate = |groups: &[u32]| {
            end += groups.len() as u32;
            Estimate { start: end - groups.len() as u32, prior: 1.0, odds: 0.0 }
        };
        Self {
            is_exhausted: false,
            is_open: vec![true; system.groups.len()],
            choices: system.members.iter().map(|items| items.len() as u32).collect(),
            is_served: vec![false; system.members.len()],
            unserved: system.required as usize,
            urgent: (0..system.required).collect(),
            trail: Vec::new(),
            decisions: Vec::new(),
            failures: 0,
            live: Vec::new(),
            estimates: system.groups.iter().map(estimate).collect(),
            messages: vec![FIRST_MESSAGE; system.groups.items().len()],
            totals: vec![0.0; system.members.len()],
            sweeps_due: SWEEPS_AFTER_RESTART,
        }
    }

    /// The selected items, if every required group gets one.
    pub fn run(
        &mut self,
        system: &System,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Option<Vec<u32>> {
        self.settle(system, meter);
        while !self.is_exhausted && !meter.is_spent() {
            if self.unserved == 0 {
                let selected = self.trail.iter().filter_map(|change| match *change {
                    Change::Selected(item) => Some(item),
                    Change::Excluded(_) => None,
                });
                return Some(selected.collect());
            }
            if self.failures > FAILURES_PER_RESTART {
                self.restart(system, random);
            }
            if self.live.is_empty() {
                // Required groups come first, and an item in none of them is of no use.
                let is_useful = |&item: &u32| system.groups[item as usize][0] < system.required;
                let open = (0..).zip(&self.is_open).filter(|(_, is)| **is).map(|(item, _)| item);
                self.live.extend(open.filter(is_useful));
                meter.spend(self.is_open.len() / 16);
            }
            self.live.retain(|&item| self.is_open[item as usize]);
            self.sweep(system, meter);
            self.sweeps_due = self.sweeps_due.saturating_sub(1);
            if self.sweeps_due == 0 {
                self.decide(system, meter);
            }
        }
        None
    }

    fn sweep(&mut self, system: &System, meter: &mut Meter) {
        let (required, optional) = self.totals.split_at_mut(system.required as usize);
        required.fill(0.0);
        optional.fill(1.0);
        meter.spend(self.totals.len() / 64);
        for &item in &self.live {
            let messages = &self.messages[self.estimates[item as usize].start as usize..];
            for (&group, message) in system.groups[item as usize].iter().zip(messages) {
                self.totals[group as usize] += message;
            }
        }
        for &item in &self.live {
            let (groups, estimate) =
                (&system.groups[item as usize], &mut self.estimates[item as usize]);
            let messages = &mut self.messages[estimate.start as usize..][..groups.len()];
            let rivals = |total: f32, own: f32| (total - own).max(own * 1e-5);
            let pairs = groups.iter().zip(&*messages);
            let against: f32 =
                pairs.map(|(&group, &own)| rivals(self.totals[group as usize], own)).product();
            estimate.odds = estimate.prior / against;
            for (&group, own) in groups.iter().zip(messages) {
                let total = &mut self.totals[group as usize];
                let target = (estimate.odds * rivals(*total, *own)).clamp(1e-8, 1e8);
                let change = (target - *own) * DAMPING;
                *own += change;
                *total += change;
            }
            meter.spend(groups.len());
            if meter.is_stopped() {
                return;
            }
        }
    }

    fn decide(&mut self, system: &System, meter: &mut Meter) {
        // Odds are positive, so their bits are in the same order.
        let key = |&item: &u32| (!self.estimates[item as usize].odds.to_bits(), item);
        let mut ranked: Vec<(u32, u32)> = self.live.iter().map(key).collect();
        let batch = ranked.len().min(1 + self.unserved / BATCH_DIVISOR);
        ranked.select_nth_unstable(batch - 1);
        let failures = self.failures;
        for &(_, item) in &ranked[..batch] {
            if self.is_open[item as usize] && self.failures == failures {
                self.decisions.push((self.trail.len(), item));
                self.select(system, item, meter);
                self.settle(system, meter);
            }
        }
    }

    /// Propagates, and backtracks until no required group is left without a choice.
    fn settle(&mut self, system: &System, meter: &mut Meter) {
        while let Some(group) = self.urgent.pop() {
            if self.is_served[group as usize] || self.choices[group as usize] > 1 {
                continue;
            }
            let mut items = system.members[group as usize].iter();
            if let Some(&item) = items.find(|&&item| self.is_open[item as usize]) {
                self.select(system, item, meter);
                continue;
            }
            self.urgent.clear();
            self.failures += 1;
            match self.decisions.pop() {
                Some((length, item)) => {
                    self.undo(system, length);
                    self.exclude(system, item);
                }
                None => self.is_exhausted = true,
            }
        }
    }

    fn select(&mut self, system: &System, item: u32, meter: &mut Meter) {
        self.trail.push(Change::Selected(item));
        for &group in &system.groups[item as usize] {
            self.is_served[group as usize] = true;
            self.unserved -= usize::from(group < system.required);
            meter.spend(2 * self.choices[group as usize] as usize + 1);
            for &rival in &system.members[group as usize] {
                if self.is_open[rival as usize] {
                    self.exclude(system, rival);
                }
            }
        }
    }

    fn exclude(&mut self, system: &System, item: u32) {
        self.is_open[item as usize] = false;
        self.trail.push(Change::Excluded(item));
        for &group in &system.groups[item as usize] {
            self.choices[group as usize] -= 1;
            if self.choices[group as usize] < 2 && group < system.required {
                self.urgent.push(group);
            }
        }
    }

    fn undo(&mut self, system: &System, length: usize) {
        self.live.clear();
        for change in self.trail.drain(length..) {
            match change {
                Change::Selected(item) => {
                    for &group in &system.groups[item as usize] {
                        self.is_served[group as usize] = false;
                        self.unserved += usize::from(group < system.required);
                    }
                }
                Change::Excluded(item) => {
                    self.is_open[item as usize] = true;
                    for &group in &system.groups[item as usize] {
                        self.choices[group as usize] += 1;
                    }
                }
            }
        }
    }

    fn restart(&mut self, system: &System, random: &mut Rng) {
        let depth = random.u32(..=self.decisions.len() as u32) as usize;
        if let Some(&(length, _)) = self.decisions.get(depth) {
            self.undo(system, length);
            self.decisions.truncate(depth);
        }
        let noise = 0.6 * random.f32();
        for estimate in &mut self.estimates {
            estimate.prior = 1.0 + noise * (random.f32() - 0.5);
        }
        self.messages.fill(FIRST_MESSAGE);
        self.failures = 0;
        self.sweeps_due = SWEEPS_AFTER_RESTART;
    }
}
