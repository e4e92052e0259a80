//! Compares each search alone with dynamic programming over sets of nodes.

use fastrand::Rng;

use super::reading::{Arc, Digraph};
use super::*;
use crate::control::Settings;
use crate::formula::{Lit, Objective};

type Costs = Vec<Vec<Option<i64>>>;

fn random_costs(random: &mut Rng) -> Costs {
    let (nodes, density) = (random.usize(3..12), 0.3 + random.f64());
    let (spread, symmetric_from) =
        ([2, 30, 1 << 30][random.usize(..3)], [0, 0, 1, nodes][random.usize(..4)]);
    let mut costs = vec![vec![None; nodes]; nodes];
    for (from, to) in (0..nodes * nodes).map(|arc| (arc / nodes, arc % nodes)) {
        costs[from][to] = if (symmetric_from..from).contains(&to) {
            costs[to][from]
        } else {
            (from != to && random.f64() < density).then(|| random.i64(-spread / 4..spread))
        };
    }
    costs
}

fn cheapest(costs: &Costs) -> Option<i64> {
    let nodes = costs.len();
    let mut ending = vec![vec![None; nodes]; 1 << nodes];
    ending[1][0] = Some(0);
    let through = |ends: &[Option<i64>], to: usize| {
        (0..nodes).filter_map(|from| Some(ends[from]? + costs[from][to]?)).min()
    };
    for set in 2..1 << nodes {
        for last in (1..nodes).filter(|last| set >> last & 1 == 1) {
            ending[set][last] = through(&ending[set ^ 1 << last], last);
        }
    }
    through(&ending[(1 << nodes) - 1], 0)
}

fn network(costs: &Costs) -> (Network, Formula) {
    let (mut formula, mut objective) = (Formula::default(), Objective::default());
    let mut graph = Digraph { nodes: costs.len(), arcs: Vec::new(), unused: Vec::new() };
    for (row, from) in costs.iter().zip(0..) {
        for (cost, to) in
            row.iter().zip(0..).filter_map(|(cost, to)| Some((i128::from((*cost)?), to)))
        {
            let lit: Lit = formula.fresh();
            graph.arcs.push(Arc { from, to, lit });
            objective.terms.push((cost.abs(), if cost < 0 { !lit } else { lit }));
            objective.offset += cost.min(0);
        }
    }
    formula.objectives.push(objective);
    (Network::new(&graph, &formula).unwrap(), formula)
}

#[test]
fn each_search_agrees_with_dynamic_programming() {
    let control = Control::new(Settings::default());
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let costs = random_costs(random);
        let (optimum, (network, formula)) = (cheapest(&costs), &network(&costs));
        let Some(paths) = Paths::new(network) else {
            assert_eq!(optimum, None, "seed {seed}");
            continue;
        };
        let checked_cost = |tour: &[u32]| {
            assert_eq!(network.steps(tour).count(), network.vertices(), "seed {seed}");
            let paid = formula.objectives[0].value(&network.model(tour, formula.variables));
            assert_eq!(paid, network.base_cost + i128::from(network.cost(tour)), "seed {seed}");
            network.cost(tour)
        };
        let meter = &mut Meter::new(u64::MAX / 2, &control);
        let outcomes = [
            Backtrack::new(paths.clone()).run(network, random, meter),
            Sweep::new(paths.clone()).run(network, random, meter),
            Factors::new(network, random, meter).unwrap().run(network, meter).unwrap(),
        ];
        for outcome in outcomes {
            let Some(Outcome::Tour(tour)) = outcome else {
                assert_eq!(optimum, None, "seed {seed}");
                continue;
            };
            let mut cost = checked_cost(&tour);
            let mut exchange = Exchange::new(network, &tour);
            assert!(
                checked_cost(exchange.run(network, random, &mut Meter::new(3000, &control)))
                    <= cost
            );
            let mut branching = Branching::new(network, paths.clone());
            while let Some(bound) = branching.bound() {
                assert!(Some(bound.min(cost)) <= optimum, "seed {seed}");
                let better = branching.run(network, cost, &mut Meter::new(500, &control));
                cost = better.map_or(cost, |tour| checked_cost(&tour));
            }
            assert_eq!(Some(cost), optimum, "seed {seed}");
        }
    }
}
