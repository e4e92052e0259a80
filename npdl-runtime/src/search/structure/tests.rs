//! Compares the specialists and the added clauses with plain backtracking, on seeded formulas that
//! have a structure and on formulas that almost have it.

use fastrand::Rng;

use super::{adjacency, specialists, strengthen};
use crate::control::{Control, Settings};
use crate::formula::{Definition, Formula, Interchangeable, Lit, Model, Objective};
use crate::lists::Lists;
use crate::search::normalise::normalise;
use crate::search::{Verdict, solve};
use crate::technique::Technique;

pub fn control(seed: u64, switched_off: &[Technique]) -> Control {
    Control::new(Settings { seed, switched_off: switched_off.to_vec(), ..Settings::default() })
}

pub fn random_edges(vertices: usize, density: f64, random: &mut Rng) -> Vec<(u32, u32)> {
    let pairs = (0..vertices as u32).flat_map(|a| (0..a).map(move |b| (b, a)));
    pairs.filter(|_| random.f64() < density).collect()
}

pub fn random_graph(vertices: usize, density: f64, random: &mut Rng) -> adjacency::Graph {
    adjacency::from_edges(vertices, &random_edges(vertices, density, random))
}

/// The size of a largest independent set among `open`, with neighbours as bit masks.
pub fn independence(neighbours: &[u64], open: u64) -> usize {
    let Some(near) = neighbours.get(open.trailing_zeros() as usize) else { return 0 };
    let rest = open & (open - 1);
    let with = 1 + independence(neighbours, rest & !near);
    if (rest & near).count_ones() < 2 { with } else { with.max(independence(neighbours, rest)) }
}

pub fn masks(graph: &adjacency::Graph) -> Vec<u64> {
    graph.iter().map(|list| list.iter().map(|other| 1 << other).sum()).collect()
}

/// The least cost of a model, by trying both values of each free variable from `next` on.
fn least(formula: &Formula, free: &[bool], model: &mut Model, next: usize) -> Option<Vec<i128>> {
    let is_set = |lit: &Lit| lit.variable() < next && free[lit.variable()];
    let held = |lits: &[Lit]| lits.iter().filter(|&lit| is_set(lit) && model.holds(*lit)).count();
    if formula.clauses.iter().any(|clause| clause.iter().all(is_set) && held(clause) == 0)
        || formula.at_most_one.iter().any(|group| held(group) > 1)
    {
        return None;
    }
    let Some(variable) = (next..formula.variables).find(|&variable| free[variable]) else {
        formula.complete(model);
        return formula.accepts(model).then(|| formula.cost(model));
    };
    let costs = [false, true].map(|value| {
        model.set(Lit::positive(variable), value);
        least(formula, free, model, variable + 1)
    });
    costs.into_iter().flatten().min()
}

/// Returns whether a specialist alone settled the formula.
fn check(formula: &Formula, technique: Technique, seed: u64) -> bool {
    let expected = least(formula, &formula.free_variables(), &mut Model::new(formula.variables), 1);
    let solved = |formula: &Formula, off: &[Technique]| match solve(formula, &control(seed, off)) {
        Ok(Verdict::Best(model)) if formula.accepts(&model) => Some(formula.cost(&model)),
        Ok(Verdict::Impossible(_)) => None,
        other => panic!("seed {seed}: {other:?}"),
    };
    assert_eq!(solved(formula, &[]), expected, "seed {seed}");
    assert_eq!(solved(formula, &[technique]), expected, "seed {seed}, off");

    let control = &control(seed, &[]);
    let (normal, _) = normalise(formula, &[], control).unwrap();
    let mut stronger = normal.clone();
    strengthen(&mut stronger, control);
    assert_eq!(solved(&stronger, Technique::ALL), expected, "seed {seed}, strengthened");

    let Some(mut specialist) = specialists(&normal, control).pop() else { return false };
    let (mut best, mut bound) = (None, Vec::new());
    for _ in 0..4 {
        let finding = specialist.work(20_000, best.as_deref(), control);
        if let Some(mut model) = finding.model {
            normal.complete(&mut model);
            assert!(normal.accepts(&model), "seed {seed}");
            best = Some(normal.cost(&model));
        }
        bound = finding.bound.unwrap_or(bound);
        assert!(expected.as_ref().is_none_or(|cost| !finding.impossible && bound <= *cost));
        if finding.impossible || best.as_ref() == Some(&bound) {
            return true;
        }
    }
    false
}

/// Checks a formula for each seed, and that specialists settle at least `settled` of them.
fn check_many(technique: Technique, settled: usize, make: impl Fn(&mut Rng) -> Formula) {
    let is_settled = |&seed: &u64| check(&make(&mut Rng::with_seed(seed)), technique, seed);
    let count = (0..300).filter(is_settled).count();
    assert!(count >= settled, "only {count} were settled");
}

fn table(formula: &mut Formula, rows: usize, values: usize) -> Lists<Lit> {
    let mut table = Lists::default();
    (0..rows).for_each(|_| table.push((0..values).map(|_| formula.fresh())));
    table
}

fn some_of(lits: &[Lit], count: usize, random: &mut Rng) -> Vec<Lit> {
    random.choose_multiple(lits.iter().copied(), count)
}

/// Minimizes the values that `rows` use, through gates or through guessed flags.
fn count_values(formula: &mut Formula, rows: &[&[Lit]], random: &mut Rng) {
    let (has_gates, weight) = (random.bool(), random.i128(1..3));
    let mut terms = Vec::new();
    for value in 0..rows[0].len() {
        let flag = formula.fresh();
        if has_gates {
            formula.conjunctions.push(rows.iter().map(|row| !row[value]));
            let inputs = formula.conjunctions.len() as u32 - 1;
            formula.definitions.push(Definition::And { output: flag, inputs });
        } else {
            rows.iter().for_each(|row| formula.clauses.push([!row[value], flag]));
        }
        terms.push((weight, if has_gates { !flag } else { flag }));
    }
    formula.objectives.push(Objective { offset: random.i128(-2..2), terms, is_ladder: false });
}

/// A colouring, sometimes with a twist that leaves the colours interchangeable.
fn coloring(random: &mut Rng) -> Formula {
    let mut formula = Formula::default();
    let is_exact = random.bool();
    let (vertices, values) = (random.usize(3..if is_exact { 8 } else { 5 }), random.usize(2..5));
    let rows = table(&mut formula, vertices, values);
    let twist = random.u8(..10);
    for row in rows.iter().skip(usize::from(twist == 0)) {
        formula.clauses.push(row.iter().copied());
    }
    formula.at_most_one = if is_exact { rows.clone() } else { Lists::default() };
    let edges = random_edges(vertices, 0.55, random);
    for value in 0..values {
        let cell = |vertex: u32| rows[vertex as usize][value];
        edges.iter().for_each(|&(a, b)| formula.clauses.push([!cell(a), !cell(b)]));
        match twist {
            1 => formula.clauses.push([!cell(0), cell(1)]),
            2 => formula.clauses.push([!cell(0), !cell(1), !cell(2)]),
            3 => formula.at_most_one.push([cell(0), cell(1), cell(2)]),
            4 => formula.clauses.push([cell(1), cell(2)]),
            _ => {}
        }
    }
    if random.u8(..3) > 0 {
        let counted: Vec<&[Lit]> = rows.iter().skip(usize::from(twist == 5)).collect();
        count_values(&mut formula, &counted, random);
    }
    formula.symmetries.push(Interchangeable { values, rows });
    formula
}

fn bin_packing(random: &mut Rng) -> Formula {
    let mut formula = Formula::default();
    let (items, values) = (random.usize(3..7), random.usize(2..5));
    let rows = table(&mut formula, items, values);
    (formula.clauses, formula.at_most_one) = (rows.clone(), rows.clone());
    let sizes: Vec<i128> = (0..items).map(|_| random.i128(2..9)).collect();
    let total: i128 = sizes.iter().sum();
    let (capacity, counts_room) = (random.i128(5..14).min(total - 1), random.bool());
    for bin in 0..values {
        let output = formula.fresh();
        let lits = rows.iter().map(|row| if counts_room { !row[bin] } else { row[bin] });
        formula.sums.push(sizes.iter().copied().zip(lits).collect());
        let bound = if counts_room { total - capacity } else { capacity + 1 };
        formula.definitions.push(Definition::AtLeast { output, sum: bin as u32, bound });
        formula.clauses.push([if counts_room { output } else { !output }]);
    }
    count_values(&mut formula, &rows.iter().collect::<Vec<_>>(), random);
    formula.symmetries.push(Interchangeable { values, rows });
    formula
}

/// A hitting set, sometimes with a clause or a term that makes it something else.
fn cover(random: &mut Rng) -> Formula {
    let mut formula = Formula::default();
    let mut flipped = |lit: Lit| if random.bool() { lit } else { !lit };
    let lits: Vec<Lit> = (0..11).map(|_| flipped(formula.fresh())).collect();
    let (longest, dearest) = (random.usize(2..5), random.choice([1, 1, 5]).unwrap());
    for _ in 0..random.usize(4..28) {
        formula.clauses.push(some_of(&lits, random.usize(2..=longest), random));
    }
    let mut terms: Vec<_> = lits.iter().map(|&lit| (random.i128(1..=dearest), lit)).collect();
    match random.u8(..10) {
        0 => formula.clauses.push([lits[0], !lits[1]]),
        1 => formula.at_most_one.push(some_of(&lits, 3, random)),
        2 => formula.at_most_one.push(some_of(&lits, 4, random).into_iter().map(|lit| !lit)),
        3 => terms.truncate(9),
        4 => terms[0].1 = !lits[0],
        _ => {}
    }
    formula.objectives.push(Objective { offset: 3, terms, is_ladder: false });
    formula
}

fn selection(random: &mut Rng) -> Formula {
    let mut formula = Formula::default();
    formula.clauses = table(&mut formula, random.usize(2..6), random.usize(2..5));
    let lits = formula.clauses.items().to_vec();
    if random.u8(..4) > 0 {
        formula.at_most_one = formula.clauses.clone();
    }
    for _ in 0..random.usize(..7) {
        let mut group = some_of(&lits, random.usize(2..5), random);
        if random.u8(..8) == 0 {
            group[0] = !group[0];
        }
        if random.u8(..4) == 0 {
            formula.clauses.push(group.iter().copied());
        }
        formula.at_most_one.push(group);
    }
    formula
}

#[test]
fn colorings_match_backtracking() {
    check_many(Technique::Coloring, 120, coloring);
}

#[test]
fn ordering_bins_keeps_the_least_number() {
    check_many(Technique::Symmetry, 0, bin_packing);
}

#[test]
fn covers_match_backtracking() {
    check_many(Technique::Cover, 100, cover);
}

#[test]
fn selections_match_backtracking() {
    check_many(Technique::Selection, 150, selection);
}

#[test]
fn cliques_are_largest() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let size = random.usize(1..40);
        let graph = random_graph(size, 0.8 * random.f64(), random);
        let strangers: Vec<u64> = masks(&graph).iter().map(|near| !near).collect();
        let (mut cliques, control) = (super::clique::Cliques::new(&graph), control(seed, &[]));
        (0..300).for_each(|_| cliques.improve(size, &mut super::meter::Meter::new(200, &control)));
        assert_eq!(cliques.best.len(), independence(&strangers, (1 << size) - 1), "seed {seed}");
        let is_joined = |a, b| a == b || adjacency::are_adjacent(&graph, a, b);
        assert!(cliques.best.iter().all(|&a| cliques.best.iter().all(|&b| is_joined(a, b))));
    }
}
