use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);

    left(X) ^ right(Y) <- edge(X, Y);
    part(X, 1) ^ part(X, 2) ^ part(X, 1) <- node(X);
    side(X, 1) ^ side(X, Y) <- edge(X, Y);
    red(X) ^ green(X) ^ red(X) <- node(X);
    one[C] col(X) <- node(X), node(C);
    one pick(X) <- node(X);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.left.len() + answer.right.len() + answer.part.len() + answer.col.len(), 1);
}
