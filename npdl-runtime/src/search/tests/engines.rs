//! Runs each engine alone, since on small formulas whichever comes first would hide the others.

use std::sync::Arc;

use super::random::{self, Maker};
use super::{brute, seeds};
use crate::control::{Control, Settings};
use crate::formula::{Formula, Lit, Objective};
use crate::search::board::Board;
use crate::search::normalise::normalise;
use crate::search::optimize::find_model;
use crate::search::oracle::{Oracle, Variant};
use crate::search::{Verdict, parts, specialised};
use crate::technique::Technique;

/// Returns whether the engine decided the formula. What it claims must be right in any case.
fn decides(technique: Technique, formula: &Formula, free: usize, seed: u64) -> bool {
    let switched_off = Technique::ALL.iter().copied().filter(|&other| other != technique).collect();
    let control = Control::new(Settings { seed, switched_off, ..Settings::default() });
    let (normal, renaming) = normalise(formula, &[], &control).unwrap();
    let board = Board::new(Arc::new(normal), None);
    let mut seats = specialised(&board.formula, &control);
    seats.extend(parts::engines(&board.formula, &control));
    let models = brute::models(formula, free);
    if technique == Technique::Neighbourhoods {
        let mut first = Oracle::new(board.formula.clone(), Variant::default(), &control).unwrap();
        find_model(&mut first, &board, &[], u64::MAX, &control).unwrap();
    }
    for seat in &mut seats {
        for _ in 0..8 {
            if !board.is_decided() && seat.engine.share(&board) > 0.0 {
                seat.engine.work(5_000, &board, &control).unwrap();
            }
        }
    }
    let optimum = brute::optimum(formula, &models);
    assert!(optimum.as_ref().is_none_or(|optimum| board.bound() <= *optimum), "seed {seed}");
    match board.verdict(|model| renaming.lift(formula, model)).unwrap() {
        Verdict::Best(model) | Verdict::Unproved { model, .. } => {
            assert!(models.contains(&model), "seed {seed}")
        }
        Verdict::Impossible(_) => assert_eq!(optimum, None, "seed {seed}"),
        Verdict::Unknown => {}
    }
    board.is_decided()
}

#[test]
fn each_engine_is_right_alone() {
    use Technique::{Bisection, Circuit, Elimination, LocalSearch, Neighbourhoods, Relaxation};
    for technique in [Circuit, LocalSearch, Elimination, Relaxation, Bisection, Neighbourhoods] {
        let decided = seeds(600).filter(|&seed| {
            let seed = if technique == Circuit { 5 * seed + 1 } else { seed };
            let (formula, free) = random::formula(seed);
            decides(technique, &formula, free, seed)
        });
        assert!(decided.count() > 10, "{technique:?}");
    }
}

/// Items cut from full bins, so that only a perfect packing fits.
#[test]
fn local_search_finds_tight_packings() {
    for seed in seeds(5) {
        let mut maker = Maker::new(seed);
        let mut sizes = Vec::new();
        for _ in 0..5 {
            let parts = [(); 4].map(|()| maker.random.i128(10..23));
            sizes.extend(parts.into_iter().chain([100 - parts.iter().sum::<i128>()]));
        }
        let rows: Vec<[Lit; 5]> = sizes.iter().map(|_| [(); 5].map(|()| maker.guess())).collect();
        for &row in &rows {
            maker.formula.clauses.push(row);
            maker.formula.at_most_one.push(row);
        }
        for bin in 0..5 {
            let load = sizes.iter().zip(&rows).map(|(&size, row)| (size, row[bin])).collect();
            let is_overfull = maker.at_least(load, 101);
            maker.formula.clauses.push([!is_overfull]);
        }
        let control = Control::new(Settings::default());
        let board = Board::new(Arc::new(normalise(&maker.formula, &[], &control).unwrap().0), None);
        specialised(&board.formula, &control)[0].engine.work(10_000_000, &board, &control).unwrap();
        assert!(board.is_decided(), "seed {seed}");
    }
}

/// Items whose sizes differ from bin to bin, with about as much room as they need.
#[test]
fn packings_are_refuted_only_if_there_is_none() {
    let decided = seeds(200).filter(|&seed| {
        let mut maker = Maker::new(seed);
        let rows = [(); 4].map(|()| [(); 3].map(|()| maker.guess()));
        rows.iter().for_each(|&row| maker.formula.clauses.push(row));
        for bin in 0..3 {
            let load = rows.iter().map(|row| (maker.random.i128(4..8), row[bin])).collect();
            let room = maker.random.i128(7..13);
            let is_overfull = maker.at_least(load, room);
            maker.formula.clauses.push([!is_overfull]);
        }
        decides(Technique::LocalSearch, &maker.formula, 12, seed)
    });
    assert!(decided.count() > 50);
}

/// Weighted rows of both signs, where the relaxation has to branch.
#[test]
fn exact_engines_solve_knapsacks() {
    for seed in seeds(100) {
        let mut maker = Maker::new(seed);
        (0..11).for_each(|_| _ = maker.guess());
        let heaviest = [3, 50, 1 << 30][seed as usize % 3];
        let terms = |maker: &mut Maker| -> Vec<(i128, Lit)> {
            maker.lits(10).into_iter().map(|lit| (maker.random.i128(1..=heaviest), lit)).collect()
        };
        let (rows, terms) = ([(); 3].map(|()| terms(&mut maker)), terms(&mut maker));
        for row in rows {
            let gate = maker.thresholds(row, 3)[1];
            maker.formula.clauses.push([gate]);
        }
        maker.formula.objectives.push(Objective { terms, ..Objective::default() });
        for technique in [Technique::Elimination, Technique::Relaxation] {
            let has_no_model = brute::models(&maker.formula, 11).is_empty();
            assert!(
                decides(technique, &maker.formula, 11, seed) || has_no_model,
                "{technique:?} {seed}"
            );
        }
    }
}
