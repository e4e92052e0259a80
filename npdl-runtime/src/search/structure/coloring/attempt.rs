//! One question: will this many colours do? Local searches and a CDCL solver take turns at it.

use std::sync::Arc;

use fastrand::Rng;

use super::clashes::Clashes;
use super::eviction::Eviction;
use super::kernel::Kernel;
use super::{encoding, greedy, mycielski};
use crate::search::oracle::{Oracle, Variant};
use crate::search::sat::Reply;
use crate::search::structure::adjacency::Graph;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::NONE;

const FIRST_TURN: u64 = 10_000;
/// The work of each local search, for each clause, before the CDCL solver is loaded.
const LOADING: u64 = 10;
/// Up to this size, local search succeeds early or never, so the CDCL solver gets most of the work.
const FEW_VERTICES: usize = 150;
/// With more colours, a random move is too seldom a good one.
const FEW_COLORS: usize = 6;

pub enum Outcome {
    Colored(Vec<u32>),
    Refuted,
}

pub struct Attempt {
    pub colors: usize,
    kernel: Kernel,
    start: Vec<u32>,
    eviction: Option<Eviction>,
    tabu: Option<Clashes>,
    metropolis: Option<Clashes>,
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
            metropolis: None,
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
        let clashes = || Clashes::new(graph, colors, start);
        meter.slice(effort, |meter| match self.turns % 4 {
            1 => {
                self.given += effort;
                let search =
                    self.eviction.get_or_insert_with(|| Eviction::new(graph, colors, start));
                search.run(graph, random, meter).map(extended)
            }
            2 => self.tabu.get_or_insert_with(clashes).tabu(graph, random, meter).map(extended),
            3 if self.turns == 3 => {
                let effort = 20 * graph.items().len() as u64;
                let needed = meter.slice(effort, |meter| mycielski::bound(graph, meter));
                (needed > colors).then_some(Outcome::Refuted)
            }
            3 if colors <= FEW_COLORS && graph.len() > FEW_VERTICES => {
                let search = self.metropolis.get_or_insert_with(clashes);
                search.metropolis(graph, random, meter).map(extended)
            }
            0 if self.given >= (graph.items().len() * colors) as u64 * LOADING / 2 => {
                let share = if graph.len() > FEW_VERTICES { 1 } else { 6 };
                let found = self.prover.run(graph, colors, share * effort, meter)?;
                Some(found.map_or(Outcome::Refuted, |coloring| extended(&coloring)))
            }
            _ => None,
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
            control.check().ok()?;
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
