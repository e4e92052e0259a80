//! Problems with weights.

use npdatalog::npdatalog;

npdatalog! {
    pub struct SatByPartition;
    domain c: u32;
    domain a: u32;
    input p(c, a);
    input n(c, a);
    yes(V) ^ no(V) <- a(V);
    max count { K : (p(K, V), yes(V) | n(K, V), no(V)) };
}

npdatalog! {
    pub struct SatByValue;
    domain c: u32;
    domain a: u32;
    input p(c, a);
    input n(c, a);
    literal(K, V, true) <- p(K, V);
    literal(K, V, false) <- n(K, V);
    value(V, true) ^ value(V, false) <- a(V);
    holds(K) <- value(V, B), literal(K, V, B);
    max |holds(K)|;
}

npdatalog! {
    pub struct WeightedByPartition;
    domain c: u32;
    domain a: u32;
    input p(c, a);
    input n(c, a);
    input hard(c);
    input weight(c, i64);
    yes(V) ^ no(V) <- a(V);
    holds(K) <- (yes(V), p(K, V) | no(V), n(K, V));
    broken(K) <- c(K), !holds(K);
    <- broken(K), hard(K);
    min sum { W : broken(K), weight(K, W) };
}

npdatalog! {
    pub struct WeightedByWaiver;
    domain c: u32;
    domain a: u32;
    input p(c, a);
    input n(c, a);
    input hard(c);
    input weight(c, i64);
    subset yes(V) <- a(V);
    subset waived(K) <- c(K), !hard(K);
    holds(K) <- p(K, V), yes(V);
    holds(K) <- n(K, V), !yes(V);
    c(K) => holds(K) | waived(K);
    min sum { W : waived(K), weight(K, W) };
}

npdatalog! {
    pub struct BinsByLoad;
    domain bin: u32;
    input size(u32, u64);
    one[B] holds(B, I) <- bin(B), size(I, _);
    load(B, L) <- bin(B), L = sum { S : holds(B, I), size(I, S) };
    load(_, L) => L <= 100;
    min count { B : holds(B, _) };
}

npdatalog! {
    pub struct BinsBySubset;
    domain bin: u32;
    input size(u32, u64);
    subset put(I, B) <- size(I, _), bin(B);
    size(I, _) => count { put(I, _) } == 1;
    bin(B) => 100 >= sum { S : put(I, B), size(I, S) };
    open(B) <- bin(B), count { put(_, B) } > 0;
    min |open(B)|;
}

npdatalog! {
    pub struct TripByCounts;
    domain city: u32;
    input distance(city, city, i64);
    subset step(A, B) <- distance(A, B, _);
    city(N) => count { step(N, _) } == 1, count { step(_, N) } == 1;
    visited(1);
    visited(B) <- visited(A), step(A, B);
    <- city(N), !visited(N);
    min sum { L : distance(A, B, L), step(A, B) };
}

npdatalog! {
    pub struct TripByLegs;
    domain city: u32;
    input distance(city, city, i64);
    one[B, L] leg(A, B, L) <- city(A), distance(A, B, L);
    leg(A1, B, _), leg(A2, B, _) => A1 == A2;
    visited(B) <- leg(A, B, _), (A == 1 | visited(A));
    city(N) => visited(N);
    min sum { L : leg(_, _, L) };
}
