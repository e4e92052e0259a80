use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);
    input edge(u32, u32);
    param node: u32 = 1;
    input span(start: u32, start: u32);

    cost(X) <- node(X);
    two_step(X, Z) <- edge(X, Y), edge(Y, Z);
    twoStep(X, Z) <- two_step(Z, X);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.cost.len(), 0);
}
