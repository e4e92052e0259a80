use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);

    source(X) <- edge(X);
    path(X, Y) <- edge(X, Y);
    path(X, Y, Z) <- path(X, Y), edge(Y, Z);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.source.len() + answer.path.len(), 1);
}
