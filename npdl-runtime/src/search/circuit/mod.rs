//! Formulas that ask for a cycle or a path through every node of a graph, perhaps the cheapest.
//!
//! Three searches take turns at finding any cycle. Two more then lower its cost and raise a bound.
//! If the formula asks for more than a cycle, the bound still holds, and the rest is left to others.

mod backtrack;
mod branching;
mod exchange;
mod factors;
mod network;
mod one_tree;
mod paths;
mod reading;
mod sweep;
#[cfg(test)]
mod tests;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Halt;
use super::board::Board;
use super::schedule::Engine;
use super::structure::meter::Meter;
use crate::control::Control;
use crate::formula::{Formula, Lit};
use crate::technique::Technique;
use backtrack::Backtrack;
use branching::Branching;
use exchange::Exchange;
use factors::Factors;
use network::Network;
use paths::Paths;
use sweep::Sweep;

/// A sweep that can meet fewer problems than this gets most of the effort.
const NARROW: f64 = 1e7;
/// After this many cycles that were not models, it leaves the other constraints to the provers.
const MOST_REJECTED: u32 = 20;

enum Outcome {
    /// The vertices in their order.
    Tour(Vec<u32>),
    None,
}

pub struct Circuit {
    network: Network,
    random: Rng,
    stage: Stage,
    /// How many cycles were not models.
    rejected: u32,
}

enum Stage {
    Starting,
    Finding(Box<Finding>),
    Improving(Box<Improving>),
    Done,
}

struct Finding {
    paths: Paths,
    backtrack: Backtrack,
    sweep: Sweep,
    factors: Option<Factors>,
    spent: u64,
}

struct Improving {
    exchange: Exchange,
    branching: Branching,
    cost: i64,
    /// The effort since the last cheaper cycle.
    idle: u64,
}

impl Circuit {
    pub fn recognize(formula: &Formula, control: &Control) -> Option<Self> {
        let graph =
            control.allows(Technique::Circuit).then(|| reading::read(formula, control))??;
        let network = Network::new(&graph, formula)?;
        control
            .fired(Technique::Circuit, format!("{} nodes, {} arcs", graph.nodes, graph.arcs.len()));
        let random = Rng::with_seed(control.settings.seed);
        Some(Self { network, random, stage: Stage::Starting, rejected: 0 })
    }

    fn advance(&mut self, board: &Board, meter: &mut Meter) -> Result<(), Halt> {
        let (network, is_hopeless) = (&self.network, self.rejected > MOST_REJECTED);
        let mut offer = |tour: &[u32]| {
            self.rejected +=
                u32::from(!board.propose(network.model(tour, board.formula.variables))?);
            Ok::<_, Halt>(network.cost(tour))
        };
        match &mut self.stage {
            Stage::Starting if is_hopeless => self.stage = Stage::Done,
            Stage::Starting => match Paths::new(network) {
                Some(paths) => self.stage = Stage::Finding(Box::new(Finding::new(paths))),
                None => board.refute(Vec::new()),
            },
            Stage::Finding(finding) => match finding.run(network, &mut self.random, meter)? {
                Some(Outcome::Tour(tour)) => {
                    let cost = offer(&tour)?;
                    meter.spend(4 * board.formula.literals());
                    self.stage = if board.formula.objectives.is_empty() {
                        // Unless that was a model, another cycle may be one.
                        Stage::Starting
                    } else {
                        let exchange = Exchange::new(network, &tour);
                        let branching = Branching::new(network, finding.paths.clone());
                        Stage::Improving(Box::new(Improving { exchange, branching, cost, idle: 0 }))
                    };
                }
                Some(Outcome::None) => board.refute(Vec::new()),
                None => {}
            },
            Stage::Improving(improving) => {
                if let Some(tour) = improving.run(network, &mut self.random, meter) {
                    offer(&tour)?;
                }
                let bound = improving
                    .branching
                    .bound()
                    .map_or(improving.cost, |bound| bound.min(improving.cost));
                board.raise(vec![network.base_cost + i128::from(bound)]);
                if bound == improving.cost {
                    self.stage = Stage::Done;
                }
            }
            Stage::Done => {}
        }
        Ok(())
    }
}

/// Pairs of opposite arcs. Each would be a cycle of two, so no model holds both.
pub fn opposite_arcs(formula: &Formula, control: &Control) -> Vec<[Lit; 2]> {
    let Some(graph) = reading::read(formula, control).filter(|graph| graph.nodes > 2) else {
        return Vec::new();
    };
    let lits: FxHashMap<_, _> =
        graph.arcs.iter().map(|arc| ((arc.from, arc.to), arc.lit)).collect();
    // A way back to the root that needs no literal is not always taken.
    let forward = graph.arcs.iter().filter(|arc| arc.from < arc.to);
    let pairs = forward.filter_map(|arc| Some([arc.lit, *lits.get(&(arc.to, arc.from))?]));
    pairs.filter(|pair| !pair.contains(&Lit::TRUE)).collect()
}

impl Engine for Circuit {
    fn work(&mut self, effort: u64, board: &Board, control: &Control) -> Result<u64, Halt> {
        let mut meter = Meter::new(effort, control);
        while !meter.is_spent() && !board.is_decided() && !matches!(self.stage, Stage::Done) {
            self.advance(board, &mut meter)?;
        }
        Ok(meter.spent())
    }

    fn share(&self, _: &Board) -> f32 {
        match self.stage {
            Stage::Done => 0.0,
            _ if self.rejected == 0 => 12.0,
            _ => 0.3,
        }
    }
}

impl Finding {
    fn new(paths: Paths) -> Self {
        let (backtrack, sweep) = (Backtrack::new(paths.clone()), Sweep::new(paths.clone()));
        Self { paths, backtrack, sweep, factors: None, spent: 0 }
    }

    /// Gives each search one turn.
    fn run(
        &mut self,
        network: &Network,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Result<Option<Outcome>, Halt> {
        let size = network.edges.len() as u64;
        let turn = 60 * size + self.spent / 4;
        self.spent += turn;
        let (minor, major) =
            if self.sweep.breadth < NARROW { (turn / 16, 2 * turn) } else { (turn, turn / 4) };
        let outcome = (meter.slice(minor, |meter| self.backtrack.run(network, random, meter)))
            .or_else(|| meter.slice(major, |meter| self.sweep.run(network, random, meter)));
        // Loading a solver takes as long as several turns.
        if outcome.is_some() || (self.factors.is_none() && minor < 150 * size) {
            return Ok(outcome);
        }
        let factors = match &mut self.factors {
            Some(factors) => factors,
            None => self.factors.insert(Factors::new(network, random, meter)?),
        };
        meter.slice(2 * minor, |meter| factors.run(network, meter))
    }
}

impl Improving {
    /// Returns a cheaper cycle, if one turn finds it.
    fn run(&mut self, network: &Network, random: &mut Rng, meter: &mut Meter) -> Option<Vec<u32>> {
        // A bound is of little use before the cycle is nearly the cheapest.
        let size = network.vertices() as u64;
        let turn = 300 * size;
        let settled = self.idle / (20 * size * size);
        self.idle += turn;
        let tour = meter
            .slice(turn / (1 + settled).min(8), |meter| self.exchange.run(network, random, meter));
        let mut better = (network.cost(tour) < self.cost).then(|| tour.to_vec());
        if better.is_none() {
            let effort = if settled == 0 { turn / 8 } else { turn };
            better = meter.slice(effort, |meter| self.branching.run(network, self.cost, meter));
            self.exchange = Exchange::new(network, better.as_ref()?);
        }
        better.inspect(|tour| (self.cost, self.idle) = (network.cost(tour), 0))
    }
}
