use npdatalog::npdatalog;

npdatalog! {
    struct Reach<N>;
    input edge(N, N);

    path(X, Y) <- edge(X, Y);
}

fn main() {
    let _ = Reach::<f64>::default();
}
