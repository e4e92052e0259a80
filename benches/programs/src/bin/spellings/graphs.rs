//! Problems on graphs.

use npdatalog::npdatalog;

npdatalog! {
    pub struct FewestByCounts;
    domain node: u32;
    input edge(node, node);
    domain color: u32;
    subset paint(K, N) <- color(K), node(N);
    node(N) => count { paint(_, N) } == 1;
    paint(K, A), edge(A, B) => !paint(K, B);
    min count { K : paint(K, _) };
}

npdatalog! {
    pub struct FewestByHelpers;
    domain node: u32;
    input edge(node, node);
    domain color: u32;
    one[K] paint(N, K) <- color(K), node(N);
    clash(A, B) <- paint(A, K1), paint(B, K2), K1 == K2, edge(A, B);
    <- clash(_, _);
    needed(K) <- color(K), node(N), paint(N, K);
    min sum { 1 : needed(_) };
}

npdatalog! {
    pub struct ColoringByImplication;
    domain node: u32;
    input edge(node, node);
    domain color: u32;
    one[K] paint(N, K) <- color(K), node(N);
    paint(A, K1), paint(B, K2), edge(A, B) => K1 != K2;
}

npdatalog! {
    pub struct ColoringBySubset;
    domain node: u32;
    input edge(node, node);
    domain color: u32;
    subset paint(N, K) <- node(N), color(K);
    painted(N) <- paint(N, _);
    <- node(N), !painted(N);
    <- paint(N, K1), paint(N, K2), K1 < K2;
    <- paint(B, K), paint(A, K), edge(A, B);
}

npdatalog! {
    pub struct CoverByPartition;
    domain node: u32;
    input edge(node, node);
    inside(N) ^ outside(N) <- node(N);
    <- outside(A), outside(B), edge(A, B);
    min count { inside(_) };
}

npdatalog! {
    pub struct CoverByHelper;
    domain node: u32;
    input edge(node, node);
    subset taken(N) <- node(N);
    covered(A, B) <- edge(A, B), (taken(A) | taken(B));
    <- edge(A, B), !covered(A, B);
    min sum { 1 : taken(_) };
}

npdatalog! {
    pub struct DominationByCount;
    domain node: u32;
    input edge(node, node);
    near(A, B) <- (edge(A, B) | edge(B, A) | node(A), B = A);
    subset taken(N) <- node(N);
    node(N) => count { near(N, M), taken(M) } >= 1;
    min count { taken(_) };
}

npdatalog! {
    pub struct DominationByHelper;
    domain node: u32;
    input edge(node, node);
    taken(N) ^ left(N) <- node(N);
    watched(N) <- taken(N);
    watched(B) <- taken(A), edge(A, B);
    watched(A) <- taken(B), edge(A, B);
    <- left(N), !watched(N);
    min |taken(N)|;
}

npdatalog! {
    pub struct CycleByCounts;
    domain node: u32;
    input edge(node, node);
    input start(node);
    subset step(A, B) <- (edge(A, B) | edge(B, A));
    node(N) => count { step(N, _) } == 1;
    node(N) => count { step(_, N) } == 1;
    visited(N) <- start(N);
    visited(B) <- step(A, B), visited(A);
    <- node(N), !visited(N);
}

npdatalog! {
    pub struct CycleByImplication;
    domain node: u32;
    input edge(node, node);
    input start(node);
    way(A, B) <- edge(A, B);
    way(B, A) <- edge(A, B);
    one[A] before(B, A) <- way(A, B), node(B);
    before(B1, A), before(B2, A) => B1 == B2;
    visited(B) <- before(B, A), (start(A) | visited(A));
    missed(N) <- node(N), !visited(N);
    <- missed(_);
}
