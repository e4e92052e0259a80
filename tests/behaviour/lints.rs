//! Programs that use every kind of generated code, under strict lints. `tests/lints.sh` also
//! compiles this file as a library, with clippy and rustdoc, in each edition.

#![forbid(unsafe_code, dead_code, unused_mut, unused_parens, unused_imports, unused_labels)]
#![deny(missing_docs, missing_debug_implementations, unreachable_pub, unnameable_types)]
#![deny(unused_qualifications, unused_lifetimes, unused_results, rust_2018_idioms)]
#![deny(clippy::pedantic)]

use npdatalog::npdatalog;

/// A part of the day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shift {
    /// Until the evening.
    Day,
    /// Until the morning.
    Night,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Private(u8);

type Hours = u32;

fn hours(shift: Shift) -> Hours {
    if shift == Shift::Day { 8 } else { 10 }
}

npdatalog! {
    /// The doc of the program.
    pub struct Ward;

    /// The doc of a parameter.
    param most: Hours = 18;
    param title: String = "ward";
    /// The doc of a domain.
    domain person: String;
    domain day: u8 = 1..=2;
    domain shift: Shift = { [Shift::Day, Shift::Night] };
    /// The doc of an input.
    input leave(person: person, day: day);
    input limit(person, u32);
    input closed;
    person("Ada"); person("Bo"); leave("Bo", 1);

    /// The doc of a guess.
    one[P] works(D, S, P) <- day(D), shift(S), person(P), !closed;
    early(P) ^ late(P) <- person(P);
    team(P, 1) ^ team(P, 2) <- person(P), P != title;
    subset on_call(P) <- person(P), if !P.is_empty();
    /// The doc of a derived relation.
    load(P, L) <- person(P), L = sum { hours(S) : works(_, S, P) };
    long(hours(S)) <- shift(S);
    hidden(D, Private(D)) <- day(D);
    after(D, D + 1) <- day(D), day(D + 1);
    after(A, C) <- after(A, B), after(B, C);
    gap(A, B, min B - A) <- after(A, B);
    latest(P, Last) <- person(P), Last = max { D : works(D, _, P) }, Half in 0..Last / 2;

    <- works(D, _, P), leave(P, D);
    <- works(D, S, One), works(D, S, Other), One != Other;
    load(P, L), limit(P, Most) => L <= Most | (early(P), on_call(P));
    <- load(_, L), L > most;
    min count { P : works(_, Shift::Night, P) };
    max |on_call(P)|;
    query works(_, Shift::Night, P);
}

npdatalog! {
    pub struct Reach<'a, N> where N: Copy;
    input edge(N, N, &'a str);
    path(X, Y) <- edge(X, Y, "open");
    path(X, Z) <- path(X, Y), edge(Y, Z, _);
}

npdatalog! {
    pub struct Empty;
}

npdatalog! {
    struct Unused;
    input edge(u32, Private);
    source(X) <- edge(X, _);
}

#[test]
fn the_programs_run() {
    assert_eq!(Ward::default().solve().unwrap().unwrap().cost, [2, 2]);
    assert!(Reach::<u8>::default().solve().unwrap().unwrap().path.is_empty());
    assert_eq!(Empty::default().answers().count(), 1);
}
