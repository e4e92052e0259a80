use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);

    dist(X, Y, min 1) <- edge(X, Y);
    dist(X, Z, D + 1) <- edge(X, Y), dist(Y, Z, D);
    first(min X, Y) <- edge(X, Y);

    subset used(X, Y) <- edge(X, Y);
    hops(1, min 0);
    hops(Y, min H + 1) <- hops(X, H), used(X, Y);
    <- hops(_, H), H > 3;
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.dist.len() + answer.hops.len(), 1);
}
