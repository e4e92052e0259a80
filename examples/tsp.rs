//! Finds a shortest round trip through every city.

npdatalog::npdatalog! {
    struct Tsp;

    domain city: u32;
    /// One row for each direction that may be travelled.
    input distance(from: city, to: city, length: i64);

    one[Y] next(X, Y) <- city(X), distance(X, Y, _);
    /// City `Y` is entered only once.
    <- next(X1, Y), next(X2, Y), X1 != X2;
    reached(Y) <- X = min { C : city(C) }, next(X, Y);
    reached(Y) <- reached(X), next(X, Y);
    /// The trip passes city `X`.
    city(X) => reached(X);

    min sum { L : next(X, Y), distance(X, Y, L) };
}

fn main() -> std::process::ExitCode {
    npdatalog::main::<Tsp>()
}
