use npdatalog::npdatalog;

npdatalog! {
    struct Graph
    domain node: u32;
    input edge(from: node, to: node)
    inptu start(node);

    path(X, Y) <- edge(X, Y)
    sink(X) <- node(X), !edge(X, _);
    near(X) <- node(X) start(X);
    middle(X) <- node(X), 1 < X < 5;
    even(X) <- node(X), X.is_multiple_of(2);
    both(X) <- node(X) && sink(X);
    any(_) <- node(X);
    sum_of(S) <- S = sum { edge(_, W) };
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    graph.start.insert(1);
    assert_eq!(answer.path.len() + answer.sink.len() + answer.near.len() + answer.even.len(), 1);
}
