use std::time::Duration;

use crate::control::{Control, Settings};
use crate::error::ErrorKind;
use crate::formula::{Formula, Lit, Objective};
use crate::search::{Verdict, solve};
use crate::technique::Technique;

use super::random::{self, Maker};
use super::{brute, control, seeds};

pub fn assert_solves(formula: &Formula, free: usize, control: &Control, seed: u64) {
    let models = brute::models(formula, free);
    match solve(formula, control).unwrap_or_else(|error| panic!("seed {seed}: {error}")) {
        Verdict::Best(model) => {
            assert!(models.contains(&model), "seed {seed}: not a model");
            let cost = Some(brute::cost(formula, &model));
            assert_eq!(cost, brute::optimum(formula, &models), "seed {seed}");
        }
        Verdict::Impossible(_) => assert!(models.is_empty(), "seed {seed}: a model was lost"),
        verdict => panic!("seed {seed}: {verdict:?}"),
    }
}

#[test]
fn finds_the_optimum() {
    for seed in seeds(2000) {
        let (formula, free) = random::formula(seed);
        assert_solves(&formula, free, &control(seed), seed);
    }
}

/// A low size limit leaves room only for adders.
#[test]
fn every_encoding_of_a_sum_is_right() {
    for seed in seeds(200) {
        let mut maker = Maker::new(seed);
        let lits: Vec<Lit> = (0..10).map(|_| maker.guess()).collect();
        let terms = maker.weighted(lits.clone());
        let gates = maker.thresholds(terms, 3);
        maker.formula.clauses.push([gates[0]]);
        maker.formula.clauses.push([!gates[2]]);
        let mut terms = maker.weighted(lits.iter().map(|&lit| !lit).collect());
        terms.push((terms[0].0, gates[1]));
        maker.formula.objectives.push(Objective { terms, ..Objective::default() });
        let mut control = control(seed);
        let is_light = |terms: &[(i128, Lit)]| terms.iter().all(|term| term.0 < 200);
        if is_light(&maker.formula.sums[0]) && is_light(&maker.formula.objectives[0].terms) {
            control.settings.size_limit = 12_000;
        }
        assert_solves(&maker.formula, 10, &control, seed);
    }
}

/// Each pigeon is in a hole, or pays one if `optional`.
pub fn pigeons(pigeons: usize, holes: usize, optional: bool) -> Formula {
    let mut formula = Formula::default();
    let sits: Vec<Lit> = (0..pigeons * holes).map(|_| formula.fresh()).collect();
    let mut terms = Vec::new();
    for row in sits.chunks(holes) {
        let left_out = optional.then(|| formula.fresh());
        terms.extend(left_out.map(|lit| (1, lit)));
        formula.clauses.push(row.iter().copied().chain(left_out));
    }
    (0..holes)
        .for_each(|hole| formula.at_most_one.push(sits[hole..].iter().step_by(holes).copied()));
    formula.objectives.extend(optional.then(|| Objective { terms, ..Objective::default() }));
    formula
}

#[test]
fn counting_refutes_too_many_pigeons() {
    let control = Control::new(Settings::default());
    assert!(matches!(solve(&pigeons(41, 40, false), &control), Ok(Verdict::Impossible(_))));
}

#[test]
fn a_stop_is_not_a_refutation() {
    for threads in [1, 2] {
        let limited = || {
            let (time_limit, switched_off) =
                (Some(Duration::from_millis(300)), Technique::ALL.into());
            Control::new(Settings { time_limit, switched_off, threads, ..Settings::default() })
        };
        assert!(matches!(solve(&pigeons(21, 20, false), &limited()), Ok(Verdict::Unknown)));
        let formula = pigeons(21, 20, true);
        match solve(&formula, &limited()).unwrap() {
            Verdict::Unproved { model, bound } => {
                assert!(formula.accepts(&model));
                assert_eq!(bound, [0]);
            }
            verdict => assert!(matches!(verdict, Verdict::Unknown)),
        }
    }
}

#[test]
fn an_encoding_past_the_size_limit_is_an_error() {
    let switched_off = Technique::ALL.into();
    let control = Control::new(Settings { size_limit: 500, switched_off, ..Settings::default() });
    assert_eq!(solve(&pigeons(20, 20, false), &control).unwrap_err().kind(), ErrorKind::SizeLimit);
}

#[test]
fn the_same_seed_gives_the_same_model() {
    for seed in seeds(100) {
        let (formula, _) = random::formula(seed);
        let run = || {
            format!(
                "{:?}",
                solve(&formula, &Control::new(Settings { seed, ..Settings::default() }))
            )
        };
        assert_eq!(run(), run());
    }
}
