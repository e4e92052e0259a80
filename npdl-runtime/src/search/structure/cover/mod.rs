//! Formulas that only ask for a cheapest choice of elements to hit some sets.
//!
//! Sets of two with equal costs are a vertex cover, and get the rules for graphs. Other systems,
//! such as dominating sets, get a linear relaxation. The CDCL solver sees what dominance leaves.

mod bound;
mod branch;
mod component;
mod crown;
mod dominance;
mod hitting;
mod partition;
mod recognize;
mod reduce;
mod relaxation;
mod shrinking;
mod systems;
mod tables;
#[cfg(test)]
mod tests;
mod vertices;
mod weighting;

use fastrand::Rng;

use self::dominance::Reduced;
use self::recognize::Problem;
use self::systems::SetCover;
use self::vertices::VertexCover;
use super::meter::Meter;
use super::{Finding, Specialist, adjacency};
use crate::control::Control;
use crate::formula::Formula;
use crate::lists::Lists;
use crate::technique::Technique;

/// The most work on dynamic programming, for each element.
const TABLE_EFFORT: u64 = 5000;

enum Engine {
    /// With the cost of each vertex.
    Graph(Box<VertexCover>, i128),
    Sets(Box<SetCover>),
}

pub struct Cover {
    problem: Problem,
    chosen: Vec<u32>,
    /// The elements that the engine decides.
    open: Vec<u32>,
    engine: Engine,
    random: Rng,
    /// What the objective comes to before any open element.
    base: i128,
    /// The least known cost of the open elements.
    best: i128,
}

impl Cover {
    pub fn recognize(formula: &Formula, control: &Control) -> Option<Self> {
        let mut problem =
            control.allows(Technique::Cover).then(|| Problem::recognize(formula))??;
        control.check().ok()?;
        let is_graph = |sets: &Lists<u32>, costs: &[i128]| {
            sets.iter().all(|set| set.len() == 2) && costs.iter().all(|&cost| cost == costs[0])
        };
        let Reduced { chosen, open, sets, .. } = if is_graph(&problem.sets, &problem.costs) {
            let open = (0..problem.costs.len() as u32).collect();
            Reduced { open, sets: std::mem::take(&mut problem.sets), ..Reduced::default() }
        } else {
            reduce(&problem, control)
        };
        control.check().ok()?;
        let cost = |&element: &u32| problem.costs[element as usize];
        let costs: Vec<i128> = open.iter().map(cost).collect();
        let base = problem.offset + chosen.iter().map(cost).sum::<i128>();
        let best = costs.iter().sum::<i128>() + 1;
        let mut random = Rng::with_seed(control.settings.seed);
        let engine = if is_graph(&sets, &costs) {
            let edges: Vec<(u32, u32)> = sets.iter().map(|set| (set[0], set[1])).collect();
            let graph = adjacency::from_edges(open.len(), &edges);
            let cover = VertexCover::new(&graph, &mut random, &mut Meter::new(0, control))?;
            let left = cover.kernel_size();
            control.fired(Technique::Cover, format!("{left} of {} vertices left", open.len()));
            Engine::Graph(Box::new(cover), costs.first().copied().unwrap_or(1))
        } else {
            Engine::Sets(Box::new(SetCover::new(sets, costs)))
        };
        Some(Self { problem, chosen, open, engine, random, base, best })
    }
}

impl Specialist for Cover {
    fn work(&mut self, effort: u64, best: Option<&[i128]>, control: &Control) -> Finding {
        if let Some(&[cost]) = best {
            self.best = self.best.min(cost - self.base);
        }
        let meter = &mut Meter::new(effort, control);
        let (found, least) = match &mut self.engine {
            Engine::Graph(cover, each) => {
                cover.improve(&mut self.random, meter);
                let (least, size) = cover.range();
                let cost = *each * size as i128;
                ((cost < self.best).then(|| (cost, cover.best())), *each * least as i128)
            }
            Engine::Sets(cover) => cover.improve(self.best, &mut self.random, meter),
        };
        let model = found.map(|(cost, places)| {
            self.best = cost;
            let elements = places.iter().map(|&place| self.open[place as usize]);
            self.problem.model(elements.chain(self.chosen.iter().copied()))
        });
        Finding { model, bound: Some(vec![self.base + least]), impossible: false }
    }

    fn share(&self) -> f32 {
        match &self.engine {
            Engine::Graph(..) => 6.0,
            Engine::Sets(cover) => cover.share(),
        }
    }
}

fn reduce(problem: &Problem, control: &Control) -> Reduced {
    let meter = &mut Meter::new(0, control);
    let mut reduced = dominance::reduce(&problem.sets, &problem.costs, meter);
    let costs: Vec<i128> = reduced.open.iter().map(|&open| problem.costs[open as usize]).collect();
    if control.is_stopped() {
        return reduced;
    }
    let effort = TABLE_EFFORT * costs.len() as u64;
    let decided = meter.slice(effort, |meter| tables::solve_narrow(&reduced.sets, &costs, meter));
    reduced.settle(&decided);
    let (left, all) = (reduced.open.len(), problem.costs.len());
    control.fired(Technique::Cover, format!("{left} of {all} elements left"));
    reduced
}

/// Returns whether the formula is a hitting set problem, and if so settles what reductions can.
pub fn simplify(formula: &mut Formula, control: &Control) -> bool {
    let Some(problem) = Problem::recognize(formula) else { return false };
    let Reduced { chosen, open, sets, .. } = reduce(&problem, control);
    let lit = |element: u32| problem.lits[element as usize];
    let mut clauses = Lists::default();
    sets.iter().for_each(|set| clauses.push(set.iter().map(|&place| lit(open[place as usize]))));
    let dropped = adjacency::complement(&[&chosen[..], &open].concat(), problem.lits.len());
    let units = chosen.into_iter().map(lit).chain(dropped.map(|element| !lit(element)));
    units.chain(problem.gifts.iter().copied()).for_each(|unit| clauses.push([unit]));
    formula.clauses = clauses;
    true
}
