//! Formulas too large for brute force, on which independent ways to solve them must agree.

use std::sync::Arc;

use super::random::Maker;
use super::{control, seeds};
use crate::control::{Control, Settings};
use crate::formula::{Formula, Lit, Objective};
use crate::search::board::Board;
use crate::search::normalise::normalise;
use crate::search::optimize::{Minimizer, Strategy};
use crate::search::oracle::{Oracle, Variant};
use crate::search::{Session, Verdict, solve};
use crate::technique::Technique;

/// Soft and hard clauses, a capacity, and up to two objectives.
fn formula(seed: u64) -> Formula {
    let mut maker = Maker::new(seed);
    let guesses = maker.random.usize(15..30);
    (0..guesses).for_each(|_| _ = maker.guess());
    let length = maker.random.usize(2..4);
    let mut clauses: Vec<_> = (0..guesses * (2 * length - 1)).map(|_| maker.lits(length)).collect();
    let weigh =
        |maker: &mut Maker, lit| (maker.random.i128(1..=[1, 4, 30][seed as usize % 3]), lit);
    let load: Vec<_> = maker.lits(12).into_iter().map(|lit| weigh(&mut maker, lit)).collect();
    clauses
        .drain(..maker.random.usize(..guesses))
        .for_each(|hard| maker.formula.clauses.push(hard));
    if maker.random.bool() {
        let gate = maker.thresholds(load, 3)[1];
        maker.formula.clauses.push([gate]);
    }
    for level in clauses.chunks(clauses.len() - maker.random.usize(..2) * 10) {
        let term = |clause: &Vec<Lit>| {
            let broken = maker.and(clause.clone());
            weigh(&mut maker, broken)
        };
        let terms = level.iter().map(term).collect();
        maker.formula.objectives.push(Objective { terms, ..Objective::default() });
    }
    maker.formula
}

fn cost(formula: &Formula, verdict: Verdict) -> Option<Vec<i128>> {
    match verdict {
        Verdict::Best(model) if formula.accepts(&model) => Some(formula.cost(&model)),
        Verdict::Impossible(_) => None,
        verdict => panic!("{verdict:?}"),
    }
}

/// One strategy alone, paused as often as it can be.
fn in_small_steps(formula: &Formula, strategy: Strategy) -> Verdict {
    let control = Control::new(Settings::default());
    let (normal, renaming) = normalise(formula, &[], &control).unwrap();
    let board = Board::new(Arc::new(normal), None);
    let mut oracle = Oracle::new(board.formula.clone(), Variant::default(), &control).unwrap();
    let (mut minimizer, mut effort) = (Minimizer::default(), 100);
    while !board.is_decided() {
        minimizer.work(strategy, &mut oracle, &board, effort, &control).unwrap();
        effort += effort / 10;
    }
    board.verdict(|model| renaming.lift(formula, model)).unwrap()
}

#[test]
fn all_ways_find_the_same_optimum() {
    for seed in seeds(30) {
        let formula = formula(seed);
        let optimum = cost(&formula, in_small_steps(&formula, Strategy::Descent));
        assert_eq!(
            cost(&formula, in_small_steps(&formula, Strategy::Cores)),
            optimum,
            "seed {seed}"
        );
        assert_eq!(
            cost(&formula, solve(&formula, &control(seed)).unwrap()),
            optimum,
            "seed {seed}"
        );
        let switched_off = vec![Technique::Elimination];
        let threaded = Control::new(Settings { threads: 3, switched_off, ..Settings::default() });
        assert_eq!(cost(&formula, solve(&formula, &threaded).unwrap()), optimum, "seed {seed}");
        let kept: Vec<Lit> = (1..4).map(Lit::positive).collect();
        let mut session =
            Session::open(Arc::new(formula.clone()), &kept, &threaded).unwrap().unwrap();
        assert_eq!(
            cost(&formula, session.keep_optimal(&control(seed)).unwrap()),
            optimum,
            "seed {seed}"
        );
        for lit in kept.into_iter().flat_map(|lit| [lit, !lit]) {
            let found = cost(&formula, session.satisfy(&[lit], &threaded).unwrap());
            assert!(found.is_none() || found == optimum, "seed {seed}");
        }
    }
}

/// So many softs that cores are sought window by window.
#[test]
fn many_disjoint_cores_add_up() {
    let mut maker = Maker::new(0);
    let mut terms = Vec::new();
    for _ in 0..2_200 {
        let [left, middle, right] = [(); 3].map(|()| maker.guess());
        maker.formula.clauses.push([left, middle]);
        maker.formula.clauses.push([right, !middle]);
        terms.extend([(1, left), (1, right)]);
    }
    maker.formula.objectives.push(Objective { terms, ..Objective::default() });
    assert_eq!(
        cost(&maker.formula, in_small_steps(&maker.formula, Strategy::Cores)),
        Some(vec![2_200])
    );
}
