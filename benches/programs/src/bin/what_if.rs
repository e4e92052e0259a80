//! Prints, for each problem, the seconds of 100 fresh solves and of 100 questions to an open solver.

use std::time::Instant;

use fastrand::Rng;
use npdatalog::{Assumption, Program, npdatalog};

const QUESTIONS: usize = 100;

npdatalog! {
    struct Timetable;
    domain exam: u32 = 0..400;
    domain slot: u32 = 0..20;
    input sits(student: u32, exam: exam);
    input closed(exam, slot);
    clash(E, F) <- sits(S, E), sits(S, F), E < F;
    one[T] at(E, T) <- exam(E), slot(T), !closed(E, T);
    <- clash(E, F), at(E, T), at(F, T);
    <- slot(T), count { at(_, T) } > 30;
}

npdatalog! {
    struct Coloring;
    domain node: u32 = 0..1000;
    domain color: u32 = 0..8;
    input edge(node, node);
    one[C] col(X, C) <- node(X), color(C);
    <- edge(X, Y), X != Y, col(X, C), col(Y, C);
}

npdatalog! {
    struct Depots;
    domain town: u32 = 0..120;
    input road(town, town);
    subset depot(T) <- town(T);
    served(T) <- depot(T) | depot(D), (road(D, T) | road(T, D));
    town(T) => served(T);
    min |depot(T)|;
}

fn compare<P: Program<Row: Clone>>(name: &str, program: &P, questions: &[[P::Row; 2]]) {
    let began = Instant::now();
    let solve = |[held, ruled_out]: [P::Row; 2]| {
        npdatalog::Solver::new(program).assume(held).assume_not(ruled_out).solve()
    };
    let fresh: Vec<bool> = questions
        .iter()
        .cloned()
        .map(|question| solve(question).expect("no error").answer().is_some())
        .collect();
    let fresh_seconds = began.elapsed().as_secs_f64();

    let began = Instant::now();
    let mut open = npdatalog::Solver::new(program).what_if().expect("no error");
    let mut ask = |[held, ruled_out]: [P::Row; 2]| {
        open.ask([Assumption::holds(held), Assumption::fails(ruled_out)])
    };
    let kept: Vec<bool> = questions
        .iter()
        .cloned()
        .map(|question| ask(question).expect("no error").answer().is_some())
        .collect();
    assert_eq!(fresh, kept, "both ways must agree");
    println!("{name} {fresh_seconds} {}", began.elapsed().as_secs_f64());
}

fn main() {
    let random = &mut Rng::with_seed(1);
    let mut timetable = Timetable::default();
    timetable.sits.extend((0..4000).map(|seat| (seat / 4, random.u32(..400))));
    timetable.closed.extend((0..800).map(|_| (random.u32(..400), random.u32(..20))));
    let mut row = || timetable::At(random.u32(..400), random.u32(..20)).into();
    compare("timetable-1000-students", &timetable, &[(); QUESTIONS].map(|()| [row(), row()]));

    // A real enrolment: many students, who sit exams of their own department.
    timetable.sits.clear();
    for student in 0..20_000 {
        timetable.sits.extend((0..5).map(|_| (student, student % 50 * 8 + random.u32(..8))));
    }
    let mut row = || timetable::At(random.u32(..400), random.u32(..20)).into();
    compare("timetable-20000-students", &timetable, &[(); QUESTIONS].map(|()| [row(), row()]));

    let mut graph = Coloring::default();
    graph.edge.extend((0..8000).map(|_| (random.u32(..1000), random.u32(..1000))));
    let mut row = || coloring::Col(random.u32(..1000), random.u32(..8)).into();
    compare("easy-coloring", &graph, &[(); QUESTIONS].map(|()| [row(), row()]));

    let mut towns = Depots::default();
    towns.road.extend((0..260).map(|_| (random.u32(..120), random.u32(..120))));
    let mut row = || depots::AnyRow::Depot(random.u32(..120));
    compare("fewest-depots", &towns, &[(); QUESTIONS].map(|()| [row(), row()]));
}
