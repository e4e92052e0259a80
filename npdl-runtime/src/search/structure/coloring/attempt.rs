//! One question: will this many colours do? Two local searches and a CDCL solver take turns at it.

use std::sync::Arc;

use fastrand::Rng;

use super::eviction::Eviction;
use super::kernel::Kernel;
use super::tabu::Tabu;
use super::{encoding, greedy, mycielski};
use crate::search::oracle::{Oracle, Variant};
use crate::search::sat::Reply;
use crate::search::structure::adjacency::Graph;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::NONE;

const FIRST_TURN: u64 = 10_000;
/// The work of each local search, for each clause, before the CDCL solver is loaded.
const LOADING: u64 = 10;
/// The CDCL solver's work, where each local search has one.
const PROVERS_SHARE: u64 = 3;

pub enum Outcome {
    Colored(Vec<u32>),
    Refuted,
}

pub struct Attempt {
    pub colors: usize,
    kernel: Kernel,
    start: Vec<u32>,
    eviction: Option<Eviction>,
    tabu: Option<Tabu>,
    prover: Prover,
    turns: u64,
    /// The work that each local search has been given.
    given: u64,
}

impl Attempt {
    pub fn new(whole: &Graph, colors: usize, meter: &mut Meter) -> Self {
        let kernel = Kernel::new(whole, colors, meter);
        let start = greedy::color(&kernel.graph, colors, meter);
        Self {
            colors,
            kernel,
            start,
            eviction: None,
            tabu: None,
            prover: Prover::Waiting,
            turns: 0,
            given: 0,
        }
    }

    pub fn turn(&mut self, whole: &Graph, random: &mut Rng, meter: &mut Meter) -> Option<Outcome> {
        let (graph, colors, start) = (&self.kernel.graph, self.colors, &self.start);
        let extended = |partial: &[u32]| Outcome::Colored(self.kernel.extend(whole, partial));
        if !start.contains(&NONE) {
            return Some(extended(start));
        }
        let effort = (FIRST_TURN + self.given / 4).min(meter.left().max(FIRST_TURN));
        self.turns += 1;
        meter.slice(effort, |meter| match self.turns % 3 {
            1 => {
                self.given += effort;
                let search =
                    self.eviction.get_or_insert_with(|| Eviction::new(graph, colors, start));
                search.run(graph, random, meter).map(extended)
            }
            2 => {
                let search = self.tabu.get_or_insert_with(|| Tabu::new(graph, colors, start));
                search.run(graph, random, meter).map(extended)
            }
            _ if self.turns == 3 => {
                let effort = 20 * graph.items().len() as u64;
                let needed = meter.slice(effort, |meter| mycielski::bound(graph, meter));
                (needed > colors).then_some(Outcome::Refuted)
            }
            _ if self.given < (graph.items().len() * colors) as u64 * LOADING / 2 => None,
            _ => {
                let found = self.prover.run(graph, colors, PROVERS_SHARE * effort, meter)?;
                Some(found.map_or(Outcome::Refuted, |coloring| extended(&coloring)))
            }
        })
    }

    /// Whether it will end, given time.
    pub fn is_complete(&self) -> bool {
        !matches!(self.prover, Prover::Failed)
    }
}

enum Prover {
    Waiting,
    Running(Box<Oracle>),
    /// The search of the whole formula will meet the same error, and report it.
    Failed,
}

impl Prover {
    /// If it decides the question, a colouring or `None`.
    fn run(
        &mut self,
        graph: &Graph,
        colors: usize,
        effort: u64,
        meter: &mut Meter,
    ) -> Option<Option<Vec<u32>>> {
        let control = meter.control;
        if matches!(self, Self::Waiting) {
            let formula = Arc::new(encoding::encode(graph, colors, meter));
            let variant = Variant { seed: control.settings.seed, ..Variant::default() };
            let oracle = Oracle::new(formula, variant, control);
            *self = oracle.map_or(Self::Failed, |oracle| Self::Running(Box::new(oracle)));
        }
        let Self::Running(oracle) = self else { return None };
        let before = oracle.spent();
        let reply = oracle.solve(&[], effort, control);
        meter.spend((oracle.spent() - before) as usize);
        match reply {
            Ok(Reply::Model(model)) => {
                return Some(Some(encoding::decode(&model, graph.len(), colors)));
            }
            Ok(Reply::Core(_)) => return Some(None),
            Ok(Reply::Undecided) => {}
            Err(_) => *self = Self::Failed,
        }
        None
    }
}
