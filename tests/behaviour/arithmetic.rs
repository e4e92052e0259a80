//! Exact arithmetic, its errors, and recursion on large tables.

use std::collections::BTreeSet;

use npdatalog::{ErrorKind, npdatalog};

npdatalog! {
    struct Bytes;
    input pair(u8, u8);
    input known(u8);
    found(A, B) <- pair(A, B), known(A - B);
    quotient(A / B) <- pair(A, B);
    total(A + B) <- pair(A, B);
}

fn solve(pair: (u8, u8)) -> Result<bytes::Answer, npdatalog::Error> {
    let program = Bytes { pair: [pair].into_iter().collect(), known: (0..=255).collect() };
    program.solve().map(Option::unwrap)
}

#[test]
fn looking_up_what_does_not_fit_finds_no_row() {
    assert_eq!((solve((2, 1)).unwrap().found.len(), solve((1, 2)).unwrap().found.len()), (1, 0));
}

#[test]
fn storing_it_or_dividing_by_zero_names_the_rule_and_the_values() {
    let error = solve((200, 100)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Arithmetic);
    assert_eq!(
        error.to_string(),
        "300 does not fit `u8` in the rule `total(A + B) <- pair(A, B)` on line 13, with A = 200, B = 100"
    );
    let message = solve((7, 0)).unwrap_err().to_string();
    assert!(
        message.starts_with("division by zero") && message.ends_with("line 12, with A = 7, B = 0"),
        "{message}"
    );
}

#[test]
fn a_longer_path_may_overflow_if_a_shorter_one_beats_it() {
    npdatalog! {
        struct Near;
        input edge(char, char, u8);
        edge('a', 'b', 200); edge('b', 'c', 200);
        dist('a', min 0);
        dist(Y, min D + W) <- dist(X, D), edge(X, Y, W);
    }
    let mut graph = Near::default();
    assert_eq!(graph.solve().unwrap_err().kind(), ErrorKind::Arithmetic);
    graph.edge.extend([('a', 'd', 1), ('d', 'e', 1), ('e', 'c', 1)]);
    assert!(graph.solve().unwrap().unwrap().dist.contains(('c', 3)));
}

/// Large enough for bit tables, batches of new rows and whole index entries at once.
#[test]
fn a_points_to_analysis_equals_naive_iteration() {
    npdatalog! {
        struct Pointers;
        input address(u32, u32);
        input load(u32, u32);
        input store(u32, u32);
        points(A, B) <- address(A, B);
        points(A, D) <- load(A, B), points(B, C), points(C, D);
        points(C, D) <- store(A, B), points(A, C), points(B, D);
    }
    for seed in 0..10 {
        let mut random = fastrand::Rng::with_seed(seed);
        let [address, load, store] = [50, 20, 20].map(|count| {
            (0..count).map(|_| (random.u32(..40), random.u32(..40))).collect::<BTreeSet<_>>()
        });
        let (mut expected, mut known) = (address.clone(), 0);
        while std::mem::replace(&mut known, expected.len()) < expected.len() {
            let before = expected.clone();
            let targets = |of: u32| before.range((of, 0)..(of + 1, 0)).map(|&(_, target)| target);
            expected.extend(
                load.iter().flat_map(|&(a, b)| targets(b).flat_map(targets).map(move |d| (a, d))),
            );
            expected.extend(
                store.iter().flat_map(|&(a, b)| {
                    targets(a).flat_map(move |c| targets(b).map(move |d| (c, d)))
                }),
            );
        }
        let program = Pointers {
            address: address.into_iter().collect(),
            load: load.into_iter().collect(),
            store: store.into_iter().collect(),
        };
        assert!(
            program.solve().unwrap().unwrap().points.iter().map(<(u32, u32)>::from).eq(expected)
        );
    }
}
