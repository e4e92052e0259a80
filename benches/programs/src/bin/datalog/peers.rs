//! The same tasks in ascent, crepe and datafrog.
#![allow(clippy::all, reason = "it would judge the other engines' generated code")]

use ascent::ascent;
use datafrog::{Iteration, Relation};

use crate::{Pairs, Pointers};

pub fn ascent_closure(edges: Pairs) -> usize {
    ascent! {
        struct Closure;
        relation arc(u32, u32);
        relation reaches(u32, u32);
        reaches(a, b) <-- arc(a, b);
        reaches(a, c) <-- arc(a, b), reaches(b, c);
    }
    let mut program = Closure { arc: distinct(edges), ..Closure::default() };
    program.run();
    program.reaches.len()
}

pub fn ascent_generation(edges: Pairs) -> usize {
    ascent! {
        struct Generation;
        relation arc(u32, u32);
        relation level(u32, u32);
        level(a, b) <-- arc(parent, a), arc(parent, b), if a != b;
        level(c, d) <-- level(a, b), arc(a, c), arc(b, d);
    }
    let mut program = Generation { arc: distinct(edges), ..Generation::default() };
    program.run();
    program.level.len()
}

pub fn points_to(pointers: Pointers) -> usize {
    ascent! {
        struct Andersen;
        relation address_of(u32, u32);
        relation assign(u32, u32);
        relation load(u32, u32);
        relation store(u32, u32);
        relation points(u32, u32);
        points(a, b) <-- address_of(a, b);
        points(a, c) <-- assign(a, b), points(b, c);
        points(a, d) <-- load(a, b), points(b, c), points(c, d);
        points(c, d) <-- store(a, b), points(a, c), points(b, d);
    }
    let Pointers { address_of, assign, load, store } = pointers;
    let mut program = Andersen { address_of, assign, load, store, ..Andersen::default() };
    program.run();
    program.points.len()
}

/// Borrowed strings spare ascent a copy of each in every index.
pub fn triangles(edges: Vec<(String, String)>) -> usize {
    ascent! {
        struct Triangles<'a>;
        relation knows(&'a str, &'a str);
        relation triangle(&'a str, &'a str, &'a str);
        triangle(a, b, c) <-- knows(a, b), knows(b, c), knows(c, a);
    }
    let knows = edges.iter().map(|(one, other)| (one.as_str(), other.as_str())).collect();
    let mut program = Triangles { knows, ..Triangles::default() };
    program.run();
    program.triangle.len()
}

fn distinct(edges: Pairs) -> Pairs {
    Relation::from_vec(edges).elements
}

pub fn crepe_closure(edges: Pairs) -> usize {
    crepe::crepe! {
        @input struct Arc(u32, u32);
        @output struct Reaches(u32, u32);
        Reaches(a, b) <- Arc(a, b);
        Reaches(a, c) <- Reaches(b, c), Arc(a, b);
    }
    let mut program = Crepe::new();
    program.extend(edges.iter().map(|&(from, to)| Arc(from, to)));
    program.run().0.len()
}

pub fn crepe_generation(edges: Pairs) -> usize {
    crepe::crepe! {
        @input struct Arc(u32, u32);
        @output struct Level(u32, u32);
        Level(a, b) <- Arc(parent, a), Arc(parent, b), (a != b);
        Level(c, d) <- Level(a, b), Arc(a, c), Arc(b, d);
    }
    let mut program = Crepe::new();
    program.extend(edges.iter().map(|&(from, to)| Arc(from, to)));
    program.run().0.len()
}

pub fn datafrog_closure(edges: Pairs) -> usize {
    let arcs = Relation::from_vec(edges);
    let mut iteration = Iteration::new();
    // Held as (end, start), so that the next arc joins on the key.
    let reached = iteration.variable::<(u32, u32)>("reached");
    reached.insert(Relation::from_map(&arcs, |&(from, to)| (to, from)));
    while iteration.changed() {
        reached.from_join(&reached, &arcs, |_, &start, &end| (end, start));
    }
    reached.complete().len()
}

pub fn datafrog_generation(edges: Pairs) -> usize {
    let arcs = Relation::from_vec(edges);
    let mut iteration = Iteration::new();
    let (level, half) =
        (iteration.variable::<(u32, u32)>("level"), iteration.variable::<(u32, u32)>("half"));
    level.extend(
        Relation::from_join(&arcs, &arcs, |_, &one, &other| (one, other))
            .iter()
            .filter(|(one, other)| one != other),
    );
    while iteration.changed() {
        half.from_join(&level, &arcs, |_, &other, &child| (other, child));
        level.from_join(&half, &arcs, |_, &child, &other_child| (child, other_child));
    }
    level.complete().len()
}
