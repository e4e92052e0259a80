use npdatalog::npdatalog;

fn label(node: u32) -> String {
    node.to_string()
}

fn digits(node: u32) -> Vec<u8> {
    label(node).into_bytes()
}

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);

    named(X) <- node(X), if label(X);
    looped(X) <- node(X), edge(X, label(X));
    spelled(X, digits(X)) <- node(X);
    lost(lable(X)) <- node(X);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.spelled.iter().count() + answer.lost.len(), 1);
}
