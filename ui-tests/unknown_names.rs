use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);
    input start(nod);
    param limit: u32 = 3;

    path(X, Y) <- egde(X, Y);
    heavy(X) <- weight(X, W), W > 5;
    light(X) <- weight(X, W), W < 5;
    near(X) <- node(X), X < limt;
    odd(X) <- node(X), limit(X);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    graph.weight.insert((1, 10));
    assert_eq!(answer.path.len() + answer.heavy.len(), 1);
}
