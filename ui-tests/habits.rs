use npdatalog::npdatalog;

npdatalog! {
    struct Graph;
    domain node: u32;
    input edge(from: node, to: node);

    path(X, Y) :- edge(X, Y);
    sink(X) <- node(X), not edge(X, _);
    source(X) <- node(X), !edge(_, X).
    far(X) <- node(X), X > 3.
    { chosen(X) } :- node(X);
    :- chosen(X), sink(X);
    <- #count { X : chosen(X) } > 2;
    #show chosen/1;
    #minimize { 1, X : chosen(X) };
    % The rest is ASP too.
    number(1..5);
    #const most = 3;
    1 { col(X, C) : node(C) } 1 :- node(X), X < most;
    left(X) | right(X) <- node(X);
    tagged(X, red) <- node(X);
}

fn main() {
    let mut graph = Graph::default();
    graph.node.extend(1..=3);
    graph.edge.insert((1, 2));
    let answer = graph.solve().unwrap().unwrap();
    assert_eq!(answer.path.len() + answer.sink.len() + answer.chosen.len() + answer.far.len(), 1);
    assert_eq!(answer.number.len() + answer.col.len() + answer.left.len(), graph.most);
    assert_eq!(answer.cost, [0]);
}
