//! Each example against a plain enumeration, on small seeded inputs. The sizes start at nothing,
//! and graphs have self loops and isolated nodes.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::tool::json;

type Row = Vec<i64>;
type Rows = BTreeSet<Row>;

const CASES: u64 = 24;

struct Case {
    facts: String,
    /// The rows of the relation compared, with their cost if it has one.
    answers: Vec<(Rows, Option<i64>)>,
}

fn facts(name: &str, rows: impl IntoIterator<Item = Row>) -> String {
    let fact = |row: Row| {
        format!("{name}({}).\n", row.iter().map(i64::to_string).collect::<Vec<_>>().join(","))
    };
    rows.into_iter().map(fact).collect()
}

fn numbers(count: i64) -> Vec<Row> {
    (1..=count).map(|number| vec![number]).collect()
}

fn pairs(rows: i64, columns: i64) -> impl Iterator<Item = Row> {
    (1..=rows).flat_map(move |row| (1..=columns).map(move |column| vec![row, column]))
}

fn graph(random: &mut Rng, nodes: i64, density: f32) -> Rows {
    pairs(nodes, nodes)
        .filter(|edge| random.f32() < if edge[0] == edge[1] { 0.04 } else { density })
        .collect()
}

/// Every way to take at most one row of each group, or exactly one.
fn choices(groups: impl IntoIterator<Item = Vec<Row>>, may_skip: bool) -> Vec<Rows> {
    groups.into_iter().fold(vec![Rows::new()], |ways, group| {
        let with = |way: &Rows, row: &Row| way.iter().chain([row]).cloned().collect::<Rows>();
        let extended: Vec<Rows> =
            ways.iter().flat_map(|way| group.iter().map(move |row| with(way, row))).collect();
        if may_skip { [ways, extended].concat() } else { extended }
    })
}

fn subsets(rows: impl IntoIterator<Item = Row>) -> Vec<Rows> {
    choices(rows.into_iter().map(|row| vec![row]), true)
}

/// Every function from `1..=keys` to `1..=values`.
fn functions(keys: i64, values: i64) -> Vec<Rows> {
    choices((1..=keys).map(|key| (1..=values).map(|value| vec![key, value]).collect()), false)
}

fn image(function: &Rows, key: i64) -> i64 {
    function.iter().find(|row| row[0] == key).unwrap()[1]
}

fn distinct<T: Ord>(rows: &Rows, of: impl Fn(&Row) -> T) -> usize {
    rows.iter().map(of).collect::<BTreeSet<_>>().len()
}

fn all_valid(facts: String, candidates: Vec<Rows>, is_valid: impl Fn(&Rows) -> bool) -> Case {
    Case {
        facts,
        answers: candidates.into_iter().filter(is_valid).map(|rows| (rows, None)).collect(),
    }
}

impl Case {
    fn cheapest(mut self, cost: impl Fn(&Rows) -> i64) -> Self {
        let least = self.answers.iter().map(|(rows, _)| cost(rows)).min();
        self.answers.retain(|(rows, _)| Some(cost(rows)) == least);
        self.answers.iter_mut().for_each(|(_, cost)| *cost = least);
        self
    }

    fn smallest(self) -> Self {
        self.cheapest(|rows| rows.len() as i64)
    }
}

fn compare(example: &str, relation: &str, make: impl Fn(&mut Rng, i64) -> Case) {
    for seed in 0..CASES {
        let case = make(&mut Rng::with_seed(seed), (seed % 6) as i64);
        let expected: BTreeSet<&Rows> = case.answers.iter().map(|(rows, _)| rows).collect();
        let cost: Vec<i64> = case.answers.first().and_then(|(_, cost)| *cost).into_iter().collect();
        let status = if expected.is_empty() {
            "unsatisfiable"
        } else if cost.is_empty() {
            "satisfiable"
        } else {
            "optimal"
        };
        for args in [&[][..], &["--all"]] {
            let result = json(example, &case.facts, args);
            let context = format!("{example} {args:?} on\n{}gave {result}", case.facts);
            let rows = |answer: &serde_json::Value| {
                serde_json::from_value::<Rows>(answer[relation].clone()).unwrap()
            };
            let found: Vec<Rows> = result["answers"].as_array().unwrap().iter().map(rows).collect();
            assert_eq!(
                (&result["status"], &result["cost"]),
                (&status.into(), &cost.clone().into()),
                "{context}"
            );
            assert!(found.iter().all(|rows| expected.contains(rows)), "{context}");
            let count = if args.is_empty() { expected.len().min(1) } else { expected.len() };
            assert_eq!(
                (found.len(), found.iter().collect::<BTreeSet<_>>().len()),
                (count, count),
                "{context}"
            );
        }
    }
}

fn colorings(random: &mut Rng, nodes: i64) -> Case {
    let (edges, colors) = (graph(random, nodes, 0.3), random.i64(0..=3));
    let text = facts("node", numbers(nodes))
        + &facts("color", numbers(colors))
        + &facts("edge", edges.clone());
    all_valid(text, functions(nodes, colors), |col| {
        edges.iter().all(|edge| image(col, edge[0]) != image(col, edge[1]))
    })
}

#[test]
fn k_coloring() {
    compare("k_coloring", "col", colorings);
}

#[test]
fn min_coloring() {
    compare("min_coloring", "col", |random, nodes| {
        colorings(random, nodes).cheapest(|col| distinct(col, |row| row[1]) as i64)
    });
}

fn graph_facts(nodes: i64, edges: &Rows) -> String {
    facts("node", numbers(nodes)) + &facts("edge", edges.clone())
}

#[test]
fn vertex_cover() {
    compare("vertex_cover", "v", |random, size| {
        let (nodes, edges) = (2 * size, graph(random, 2 * size, 0.2));
        let covers = |set: &Rows| {
            edges.iter().all(|edge| set.contains(&edge[..1]) || set.contains(&edge[1..]))
        };
        all_valid(graph_facts(nodes, &edges), subsets(numbers(nodes)), covers).smallest()
    });
}

#[test]
fn dominating_set() {
    compare("dominating_set", "v", |random, size| {
        let (nodes, edges) = (2 * size, graph(random, 2 * size, 0.15));
        let is_near = |one: i64, other: i64| {
            one == other || edges.contains(&vec![one, other]) || edges.contains(&vec![other, one])
        };
        let dominates =
            |set: &Rows| (1..=nodes).all(|node| set.iter().any(|member| is_near(node, member[0])));
        all_valid(graph_facts(nodes, &edges), subsets(numbers(nodes)), dominates).smallest()
    });
}

#[test]
fn edge_dominating_set() {
    compare("edge_dominating_set", "e", |random, nodes| {
        let edges = graph(random, nodes, 0.35);
        let dominates = |set: &Rows| {
            edges.iter().all(|edge| set.iter().flatten().any(|end| edge.contains(end)))
        };
        all_valid(graph_facts(nodes, &edges), subsets(edges.clone()), dominates).smallest()
    });
}

fn is_one_cycle(next: &Rows) -> bool {
    let walk = std::iter::successors(Some(1), |&node| Some(image(next, node)));
    next.is_empty()
        || walk.skip(1).take(next.len()).position(|node| node == 1) == Some(next.len() - 1)
}

#[test]
fn hamiltonian() {
    compare("hamiltonian", "next", |random, nodes| {
        let edges = graph(random, nodes, 0.5);
        let text = graph_facts(nodes, &edges) + &facts("start", numbers(nodes.min(1)));
        let is_edge = |arc: &Row| edges.contains(arc) || edges.contains(&vec![arc[1], arc[0]]);
        all_valid(text, functions(nodes, nodes), |next| {
            next.iter().all(is_edge) && is_one_cycle(next)
        })
    });
}

#[test]
fn tsp() {
    compare("tsp", "next", |random, cities| {
        let lengths: BTreeMap<Row, i64> =
            graph(random, cities, 0.8).into_iter().map(|arc| (arc, random.i64(-2..9))).collect();
        let text = facts("city", numbers(cities))
            + &facts("distance", lengths.iter().map(|(arc, &length)| vec![arc[0], arc[1], length]));
        let is_tour =
            |next: &Rows| next.iter().all(|arc| lengths.contains_key(arc)) && is_one_cycle(next);
        all_valid(text, functions(cities, cities), is_tour)
            .cheapest(|next| next.iter().map(|arc| lengths[arc]).sum())
    });
}

#[test]
fn queens() {
    compare("queens", "queen", |_, size| {
        let is_peaceful = |queens: &Rows| {
            [-1, 0, 1]
                .iter()
                .all(|slope| distinct(queens, |queen| queen[1] + slope * queen[0]) == queens.len())
        };
        all_valid(facts("num", numbers(size)), functions(size, size), is_peaceful)
    });
}

/// Every grid whose rows and columns are permutations.
fn latin_squares(size: i64) -> Vec<Rows> {
    let permutations: Vec<Rows> = functions(size, size)
        .into_iter()
        .filter(|row| distinct(row, |cell| cell[1]) == row.len())
        .collect();
    (1..=size).fold(vec![Rows::new()], |squares, row| {
        let with = |square: &Rows, line: &Rows| {
            line.iter()
                .map(|cell| vec![row, cell[0], cell[1]])
                .chain(square.clone())
                .collect::<Rows>()
        };
        let extended = squares
            .iter()
            .flat_map(|square| permutations.iter().map(move |line| with(square, line)));
        extended
            .filter(|square| distinct(square, |cell| (cell[1], cell[2])) == square.len())
            .collect()
    })
}

fn givens(random: &mut Rng, size: i64) -> Rows {
    (0..size).map(|_| (0..3).map(|_| random.i64(1..=size)).collect()).collect()
}

#[test]
fn latin_square() {
    let squares: Vec<_> = (0..=4).map(latin_squares).collect();
    compare("latin_square", "square", |random, size| {
        let (size, given) = (size.min(4), givens(random, size.min(4)));
        all_valid(
            facts("num", numbers(size)) + &facts("preassigned", given.clone()),
            squares[size as usize].clone(),
            |square| given.is_subset(square),
        )
    });
}

#[test]
fn sudoku() {
    let squares = [0, 1, 4].map(latin_squares);
    compare("sudoku", "cell", |random, size| {
        let side = size.min(2);
        let given = givens(random, side * side);
        let has_boxes = |grid: &Rows| {
            distinct(grid, |cell| ((cell[0] - 1) / side, (cell[1] - 1) / side, cell[2]))
                == grid.len()
        };
        let text = format!("#const side = {side}.\n{}", facts("given", given.clone()));
        all_valid(text, squares[side as usize].clone(), |grid| {
            given.is_subset(grid) && has_boxes(grid)
        })
    });
}

#[test]
fn bin_packing() {
    compare("bin_packing", "packed", |random, items| {
        let (bins, sizes): (i64, Vec<i64>) =
            (random.i64(0..=3), (0..items).map(|_| random.i64(0..=70)).collect());
        let text = facts("bin", numbers(bins))
            + &facts("size", (1..).zip(&sizes).map(|(item, &size)| vec![item, size]));
        let load = |packed: &Rows, bin| {
            packed
                .iter()
                .filter(|row| row[1] == bin)
                .map(|row| sizes[row[0] as usize - 1])
                .sum::<i64>()
        };
        let fits = |packed: &Rows| (1..=bins).all(|bin| load(packed, bin) <= 100);
        all_valid(text, functions(items, bins), fits)
            .cheapest(|packed| distinct(packed, |row| row[1]) as i64)
    });
}

/// The facts of random clauses, and a test of whether an assignment satisfies one.
fn clauses(
    random: &mut Rng,
    variables: i64,
    count: i64,
) -> (String, impl Fn(&Rows, i64) -> bool + use<>) {
    let [positive, negative] =
        [(); 2].map(|()| pairs(count, variables).filter(|_| random.f32() < 0.2).collect::<Rows>());
    let text = facts("a", numbers(variables))
        + &facts("c", numbers(count))
        + &facts("p", positive.clone())
        + &facts("n", negative.clone());
    let is_satisfied = move |set: &Rows, clause| {
        let has = |rows: &Rows, value| {
            rows.iter().any(|row| row[0] == clause && set.contains(&row[1..]) == value)
        };
        has(&positive, true) || has(&negative, false)
    };
    (text, is_satisfied)
}

#[test]
fn max_sat() {
    compare("max_sat", "s", |random, variables| {
        let (text, is_satisfied) = clauses(random, variables, 3 * variables);
        let satisfied = |set: &Rows| {
            (1..=3 * variables).filter(|&clause| is_satisfied(set, clause)).count() as i64
        };
        let mut case =
            all_valid(text, subsets(numbers(variables)), |_| true).cheapest(|set| -satisfied(set));
        case.answers.iter_mut().for_each(|(set, cost)| *cost = Some(satisfied(set)));
        case
    });
}

#[test]
fn weighted_max_sat() {
    compare("weighted_max_sat", "s", |random, variables| {
        let (text, is_satisfied) = clauses(random, variables, 3 * variables);
        let (hard, weights) = (
            variables / 2,
            (1..=3 * variables).map(|clause| vec![clause, random.i64(-3..20)]).collect::<Rows>(),
        );
        let text = text + &facts("hard", numbers(hard)) + &facts("weight", weights.clone());
        let lost = |set: &Rows| {
            weights.iter().filter(|row| !is_satisfied(set, row[0])).map(|row| row[1]).sum()
        };
        all_valid(text, subsets(numbers(variables)), |set| {
            (1..=hard).all(|clause| is_satisfied(set, clause))
        })
        .cheapest(lost)
    });
}

fn only(facts: String, rows: Rows) -> Case {
    Case { facts, answers: vec![(rows, None)] }
}

fn fixpoint(mut rows: Rows, step: impl Fn(&Row) -> Vec<Row>) -> Rows {
    let mut waiting: Vec<Row> = rows.iter().cloned().collect();
    while let Some(row) = waiting.pop() {
        waiting.extend(step(&row).into_iter().filter(|next| rows.insert(next.clone())));
    }
    rows
}

fn successors(edges: &Rows, node: i64) -> impl Iterator<Item = i64> + Clone {
    edges.iter().filter(move |edge| edge[0] == node).map(|edge| edge[1])
}

#[test]
fn transitive_closure() {
    compare("transitive_closure", "path", |random, size| {
        let edges = graph(random, 20 * size, 0.06 / size.max(1) as f32);
        let longer =
            |path: &Row| successors(&edges, path[1]).map(|end| vec![path[0], end]).collect();
        only(facts("edge", edges.clone()), fixpoint(edges.clone(), longer))
    });
}

#[test]
fn same_generation() {
    compare("same_generation", "sg", |random, size| {
        let edges = graph(random, 3 * size, 0.1);
        let below = |pair: &Row| {
            successors(&edges, pair[0])
                .flat_map(|one| successors(&edges, pair[1]).map(move |other| vec![one, other]))
                .collect::<Vec<_>>()
        };
        let siblings = (1..=3 * size)
            .flat_map(|parent| below(&vec![parent, parent]))
            .filter(|pair| pair[0] != pair[1])
            .collect();
        only(facts("edge", edges.clone()), fixpoint(siblings, below))
    });
}

#[test]
fn shortest_paths() {
    compare("shortest_paths", "dist", |random, size| {
        let nodes = 2 * size;
        let mut distances: BTreeMap<Row, i64> =
            graph(random, nodes, 0.2).into_iter().map(|arc| (arc, random.i64(0..20))).collect();
        let rows = |distances: &BTreeMap<Row, i64>| {
            distances.iter().map(|(pair, &length)| vec![pair[0], pair[1], length]).collect::<Rows>()
        };
        let text = facts("edge", rows(&distances));
        for (via, pair) in
            (1..=nodes).flat_map(|via| pairs(nodes, nodes).map(move |pair| (via, pair)))
        {
            if let Some(length) = distances
                .get(&vec![pair[0], via])
                .zip(distances.get(&vec![via, pair[1]]))
                .map(|(there, on)| there + on)
            {
                distances
                    .entry(pair)
                    .and_modify(|known| *known = length.min(*known))
                    .or_insert(length);
            }
        }
        only(text, rows(&distances))
    });
}

#[test]
fn primes() {
    compare("primes", "prime", |random, size| {
        let limit = size * random.i64(0..20);
        let primes = (2..=limit).filter(|number| (2..*number).all(|divisor| number % divisor != 0));
        only(format!("#const limit = {limit}."), primes.map(|prime| vec![prime]).collect())
    });
}
