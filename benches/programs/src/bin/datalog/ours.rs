//! The tasks in this project's macro.

use npdatalog::npdatalog;

use crate::{Pairs, Pointers};

fn only<A>(solved: Result<Option<A>, npdatalog::Error>) -> A {
    solved.expect("no error").expect("plain Datalog has an answer")
}

pub fn closure(edges: Pairs) -> usize {
    npdatalog! {
        struct Closure;
        input edge(u32, u32);
        path(X, Y) <- edge(X, Y);
        path(X, Z) <- edge(X, Y), path(Y, Z);
    }
    only(Closure { edge: edges.into_iter().collect() }.solve()).path.len()
}

pub fn generation(edges: Pairs) -> usize {
    npdatalog! {
        struct Generation;
        input edge(u32, u32);
        sg(X, Y) <- edge(P, X), edge(P, Y), X != Y;
        sg(X, Y) <- edge(A, X), sg(A, B), edge(B, Y);
    }
    only(Generation { edge: edges.into_iter().collect() }.solve()).sg.len()
}

pub fn points_to(pointers: Pointers) -> usize {
    npdatalog! {
        struct Andersen;
        input address_of(u32, u32);
        input assign(u32, u32);
        input load(u32, u32);
        input store(u32, u32);
        points(A, B) <- address_of(A, B);
        points(A, C) <- assign(A, B), points(B, C);
        points(A, D) <- load(A, B), points(B, C), points(C, D);
        points(C, D) <- store(A, B), points(A, C), points(B, D);
    }
    let mut program = Andersen::default();
    program.address_of.extend(pointers.address_of);
    program.assign.extend(pointers.assign);
    program.load.extend(pointers.load);
    program.store.extend(pointers.store);
    only(program.solve()).points.len()
}

pub fn triangles(edges: Vec<(String, String)>) -> usize {
    npdatalog! {
        struct Triangles;
        input knows(String, String);
        triangle(A, B, C) <- knows(A, B), knows(B, C), knows(C, A);
    }
    only(Triangles { knows: edges.into_iter().collect() }.solve()).triangle.len()
}
