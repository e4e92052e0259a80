//! Limits, cancelling, progress, seeds and threads.

use std::sync::{Arc, Mutex};

use npdatalog::{Cancel, ErrorKind, Outcome, Phase, npdatalog};

npdatalog! {
    struct Coloring;
    param colors: u32 = 30;
    domain color: u32 = 1..=colors;
    input edge(u32, u32);
    one[C] col(X, C) <- (edge(X, _) | edge(_, X)), color(C);
    <- edge(X, Y), col(X, C), col(Y, C);
    min count { C : col(_, C) };
}

fn random_graph(nodes: u32) -> Coloring {
    let (mut random, mut graph) = (fastrand::Rng::with_seed(3), Coloring::default());
    graph.edge.extend(
        (0..nodes)
            .flat_map(|one| (0..one).map(move |other| (one, other)))
            .filter(|_| random.bool()),
    );
    graph
}

#[test]
fn a_stopped_optimization_gives_its_best_answer_and_a_bound() {
    let (graph, cancel) = (random_graph(150), Cancel::new());
    let handle = cancel.clone();
    let solver = graph.solver().cancel(cancel).progress(move |progress| {
        if !progress.cost.is_empty() {
            handle.cancel();
        }
    });
    let Outcome::Unproved { answer, bound } = solver.solve().unwrap() else {
        panic!("150 nodes are too many to prove")
    };
    assert!(bound[0] < answer.cost[0]);
    assert!(graph.check(answer.guesses()).unwrap().is_valid());
}

#[test]
fn a_cancel_in_any_phase_is_unknown_and_never_impossible() {
    for phase in [Phase::Evaluating, Phase::Grounding, Phase::Searching] {
        let (graph, cancel) = (random_graph(150), Cancel::new());
        let handle = cancel.clone();
        let solver = graph.solver().cancel(cancel).progress(move |progress| {
            if progress.phase == phase {
                handle.cancel();
            }
        });
        assert_eq!(solver.solve().unwrap(), Outcome::Unknown, "{phase}");
        assert_eq!(solver.possible().unwrap(), Outcome::Unknown);
        assert_eq!(solver.explain().unwrap_err().kind(), ErrorKind::Stopped);
        let kinds: Vec<_> = solver.answers().map(|answer| answer.unwrap_err().kind()).collect();
        assert_eq!(kinds, [ErrorKind::Stopped]);
    }
}

#[test]
fn a_stopped_explanation_is_a_conflict_marked_as_not_minimal() {
    let (mut graph, cancel) = (random_graph(20), Cancel::new());
    graph.colors = 2;
    let (handle, mut searches) = (cancel.clone(), 0);
    let mut phase = Phase::Loading;
    // The first search proves that there is no answer, and the second shrinks the conflict.
    let solver = graph.solver().cancel(cancel).progress(move |progress| {
        searches += u32::from(
            std::mem::replace(&mut phase, progress.phase) != Phase::Searching
                && phase == Phase::Searching,
        );
        if searches == 2 {
            handle.cancel();
        }
    });
    let (stopped, whole) = (solver.explain().unwrap().unwrap(), graph.explain().unwrap().unwrap());
    assert!(
        !stopped.is_minimal && whole.is_minimal && stopped.instances.len() > whole.instances.len()
    );
}

#[test]
fn progress_passes_through_the_phases_to_the_optimum() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let (graph, log) = (random_graph(20), Arc::clone(&seen));
    let solver = graph.solver().progress(move |progress| {
        log.lock().unwrap().push((progress.phase, progress.cost.clone()))
    });
    let answer = solver.solve().unwrap().proved().unwrap().unwrap();
    let seen = seen.lock().unwrap();
    let mut phases: Vec<Phase> = seen.iter().map(|(phase, _)| *phase).collect();
    phases.dedup();
    assert_eq!(phases, [Phase::Evaluating, Phase::Grounding, Phase::Searching, Phase::Checking]);
    assert_eq!(seen.last().unwrap().1, answer.cost);
}

#[test]
fn a_seed_repeats_and_threads_agree_on_the_cost() {
    let graph = random_graph(30);
    let solve = |seed, threads| {
        graph.solver().seed(seed).threads(threads).solve().unwrap().proved().unwrap().unwrap()
    };
    assert_eq!(solve(5, 1), solve(5, 1));
    assert_eq!(solve(5, 1).cost, solve(6, 2).cost);
}
