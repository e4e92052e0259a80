//! One question: will this many colours do? Two local searches and a CDCL solver take turns at it.

use fastrand::Rng;

use super::eviction::Eviction;
use super::kernel::Kernel;
use super::tabu::Tabu;
use super::{encoding, greedy, mycielski};
use crate::search::structure::adjacency::Graph;
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::NONE;

const FIRST_TURN: u64 = 10_000;
/// The work of giving the CDCL solver one clause.
const LOADING: u64 = 20;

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
    turns: u64,
    /// The work that each local search has been given.
    given: u64,
}

impl Attempt {
    pub fn new(whole: &Graph, colors: usize, meter: &mut Meter) -> Self {
        let kernel = Kernel::new(whole, colors, meter);
        let start = greedy::color(&kernel.graph, colors, meter);
        Self { colors, kernel, start, eviction: None, tabu: None, turns: 0, given: 0 }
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
            _ => None,
        })
    }
}
