use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);

    wins(X) <- edge(X, Y), loses(Y);
    loses(X) <- node(X), !safe(X);
    safe(X) <- wins(X);

    rank(X, N) <- node(X), N = count { edge(X, Y), rank(Y, _) };
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.wins.len() + answer.rank.len(), 1);
}
