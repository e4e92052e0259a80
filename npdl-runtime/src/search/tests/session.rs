use std::sync::Arc;

use crate::control::{Control, Settings};
use crate::formula::Lit;
use crate::search::{Session, Verdict};

use super::random::{self, Maker};
use super::{brute, control, seeds};

#[test]
fn lists_every_model_or_every_optimal_one() {
    for seed in seeds(500) {
        assert_lists(seed, &control(seed), 40);
    }
}

/// Lists models, as told apart by a few of the variables.
pub fn assert_lists(seed: u64, control: &Control, most: usize) {
    let (formula, free) = random::formula(seed);
    let mut maker = Maker { formula: formula.clone(), ..Maker::new(seed) };
    let shown = maker.lits(most.ilog2() as usize);
    let mut left = brute::models(&formula, free);
    let mut session = Session::open(Arc::new(formula.clone()), &shown, control).unwrap().unwrap();
    if seed % 3 == 1 {
        session.first_slice = 8;
    }
    if seed % 7 < 4 {
        let optimum = brute::optimum(&formula, &left);
        left.retain(|model| Some(brute::cost(&formula, model)) == optimum);
        match session.keep_optimal(control).unwrap() {
            Verdict::Best(model) => assert!(left.contains(&model), "seed {seed}"),
            verdict => assert!(left.is_empty(), "seed {seed}: {verdict:?}"),
        }
    }
    while let Verdict::Best(model) = session.satisfy(&[], control).unwrap() {
        assert!(left.contains(&model), "seed {seed}");
        let differs: Vec<Lit> =
            shown.iter().map(|&lit| if model.holds(lit) { !lit } else { lit }).collect();
        session.add_clause(&differs);
        left.retain(|other| differs.iter().any(|&lit| other.holds(lit)));
    }
    assert!(left.is_empty(), "seed {seed}: models were lost");
}

#[test]
fn answers_questions_under_assumptions() {
    for seed in seeds(500) {
        assert_answers(seed, &control(seed), 8);
    }
}

pub fn assert_answers(seed: u64, control: &Control, questions: usize) {
    let (formula, free) = random::formula(seed);
    let models = brute::models(&formula, free);
    let mut maker = Maker { formula: formula.clone(), ..Maker::new(seed) };
    let mut kept = maker.lits(8);
    let mut session = Session::open(Arc::new(formula.clone()), &kept, control).unwrap().unwrap();
    if seed % 3 == 1 {
        // Makes every question a hard one.
        (session.first_slice, session.narrowed_to) = (8, 0);
    }
    kept.push(Lit::TRUE);
    let stopped = Control::new(Settings { cancel: Default::default(), ..control.settings.clone() });
    stopped.settings.cancel.cancel();
    for question in 0..questions {
        let count = maker.random.usize(..4);
        let pick = |_| {
            Lit::from_index(
                kept[maker.random.usize(..kept.len())].index() ^ maker.random.usize(..2),
            )
        };
        let wanted: Vec<Lit> = (0..count).map(pick).collect();
        // Later on, the first is asked for through a fresh variable.
        let mut assumed = wanted.clone();
        if let Some(first) = assumed.first_mut().filter(|_| question > 4) {
            *first = session.fresh();
            session.add_clause(&[!*first, wanted[0], Lit::FALSE, wanted[0]]);
        }
        assert!(matches!(session.optimize(&assumed, &stopped), Ok(Verdict::Unknown)));
        let optimizes = question % 2 == 0;
        let ask = if optimizes { Session::optimize } else { Session::satisfy };
        let fitting =
            |lits: Vec<Lit>| models.iter().filter(move |model| brute::all_hold(&lits, model));
        match ask(&mut session, &assumed, control).unwrap() {
            Verdict::Best(model) => {
                assert!(fitting(wanted.clone()).any(|other| *other == model), "seed {seed}");
                let optimum = brute::optimum(&formula, fitting(wanted));
                assert!(
                    !optimizes || Some(brute::cost(&formula, &model)) == optimum,
                    "seed {seed}"
                );
            }
            Verdict::Impossible(core) => {
                let meaning = |lit| wanted[assumed.iter().position(|own| own == lit).unwrap()];
                assert_eq!(fitting(core.iter().map(meaning).collect()).count(), 0, "seed {seed}");
            }
            verdict => panic!("seed {seed}: {verdict:?}"),
        }
    }
}
