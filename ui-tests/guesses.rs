use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);
    input marked(node);
    input root(node);

    subset chosen(X) <- node(X);
    covered(Y) <- chosen(X), edge(X, Y);
    subset boss(X) <- covered(X);

    subset kept(X) <- node(X);
    kept(X) <- edge(X, X);

    subset marked(X) <- node(X);
    root(X) <- node(X), !edge(_, X);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.chosen.len() + answer.boss.len() + answer.kept.len(), 1);
}
