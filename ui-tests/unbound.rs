use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);

    pair(X, Y) <- node(X);
    lonely(X) <- node(X), !edge(X, Y);
    small(X) <- node(X), X < Y;
    node(X) => edge(X, Y);
    either(X, Y) <- (edge(X, Y) | node(X));
    top(X, M) <- M = max { V : edge(X, V) };
    total(S) <- S = sum { W : edge(_, _) };
    circular(A) <- node(X), A = B + X, B = A + 1;
    itself(A) <- A = A + 1;
    one[Y] next(X, Y) <- edge(X, Y);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    for graph::Pair(from, to) in answer.pair.iter() {
        println!("{from} {}", to.pow(2));
    }
}
