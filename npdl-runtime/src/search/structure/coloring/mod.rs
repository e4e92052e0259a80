//! Formulas that only colour a graph, with the colours given or with as few as can be.
//!
//! A greedy colouring and a largest clique often meet at once. Otherwise each attempt asks for one
//! colour fewer than the best colouring so far, until one is refuted.

mod attempt;
mod clashes;
mod encoding;
mod eviction;
mod greedy;
mod kernel;
mod mycielski;
mod recognize;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use self::attempt::{Attempt, Outcome};
use self::recognize::Problem;
use super::clique::Cliques;
use super::meter::Meter;
use super::sets::NONE;
use super::{Finding, Specialist};
use crate::control::Control;
use crate::formula::Formula;
use crate::technique::Technique;

/// The work for each arc of the first search for a clique.
const CLIQUE_EFFORT: u64 = 20;

pub struct Coloring {
    problem: Problem,
    random: Rng,
    /// No colouring has fewer colours than this.
    needed: usize,
    /// The colours of the best colouring known, or one more than there are.
    used: usize,
    is_begun: bool,
    cliques: Option<Cliques>,
    attempt: Option<Attempt>,
}

impl Coloring {
    pub fn recognize(formula: &Formula, control: &Control) -> Option<Self> {
        let mut symmetries =
            formula.symmetries.iter().filter(|_| control.allows(Technique::Coloring));
        let problem = symmetries.find_map(|entry| Problem::recognize(formula, entry, control))?;
        Some(Self {
            random: Rng::with_seed(control.settings.seed),
            needed: 1,
            used: problem.colors + 1,
            is_begun: false,
            cliques: None,
            attempt: None,
            problem,
        })
    }

    fn is_settled(&self) -> bool {
        self.needed >= self.used
            || (self.problem.price.is_none() && self.used <= self.problem.colors)
    }

    /// Does one turn of work, which may give a better colouring.
    fn advance(&mut self, meter: &mut Meter) -> Option<Vec<u32>> {
        let graph = &self.problem.graph;
        if !std::mem::replace(&mut self.is_begun, true) {
            let coloring = greedy::color(graph, self.used - 1, meter);
            return (!coloring.contains(&NONE)).then_some(coloring);
        }
        let effort = match self.cliques {
            None => CLIQUE_EFFORT * graph.items().len() as u64 + 1000,
            Some(_) => 2000,
        };
        let cliques = self.cliques.get_or_insert_with(|| Cliques::new(graph));
        meter.slice(effort, |meter| cliques.improve(self.used, meter));
        self.needed = self.needed.max(cliques.best.len());
        if self.needed >= self.used || meter.is_stopped() {
            return None;
        }
        self.attempt.take_if(|attempt| attempt.colors >= self.used);
        let attempt = self.attempt.get_or_insert_with(|| Attempt::new(graph, self.used - 1, meter));
        meter.control.check().ok()?;
        match attempt.turn(graph, &mut self.random, meter)? {
            Outcome::Colored(coloring) => return Some(coloring),
            Outcome::Refuted => self.needed = self.used,
        }
        None
    }
}

impl Specialist for Coloring {
    fn work(&mut self, effort: u64, best: Option<&[i128]>, control: &Control) -> Finding {
        let (graph, price) = (&self.problem.graph, self.problem.price);
        // Loading the CDCL solver with the whole formula would take longer than this.
        let least = 10 * (graph.items().len() * self.problem.colors) as u64;
        let meter = &mut Meter::new(effort.max(least), control);
        if let (Some((offset, each)), Some(&[cost])) = (price, best) {
            self.used = self.used.min(((cost - offset) / each) as usize);
        }
        let mut finding = Finding::default();
        while !self.is_settled() && !meter.is_spent() {
            if let Some(coloring) = self.advance(meter) {
                self.used = coloring.iter().max().map_or(0, |&highest| highest as usize + 1);
                finding.model = Some(self.problem.model(&coloring));
            }
        }
        let (vertices, needed) = (self.problem.graph.len(), self.needed);
        control.fired(Technique::Coloring, format!("{vertices} vertices need {needed} or more"));
        finding.impossible = needed > self.problem.colors;
        finding.bound = price.map(|(offset, each)| vec![offset + each * needed as i128]);
        finding
    }

    fn share(&self) -> f32 {
        match &self.attempt {
            _ if self.is_settled() => 0.0,
            Some(attempt) if !attempt.is_complete() => 1.0,
            // An attempt has a CDCL solver of its own, on a smaller formula.
            _ => 30.0,
        }
    }
}
