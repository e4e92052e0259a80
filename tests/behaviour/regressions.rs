//! Small cases of the faults that the comparison with clingo, or a reading of the code, has found.

use npdatalog::{Technique, npdatalog};

#[test]
fn an_equation_tests_an_aggregate() {
    npdatalog! {
        struct Equations;
        input size(u32, i64);
        size(1, 2); size(2, 2); size(3, 5);
        subset pick(X) <- size(X, _);
        twice(W) <- size(_, W), count { size(_, W) } == 2;
        own_count(W) <- size(_, W), W = count { size(_, W) };
        greatest(X) <- size(X, W), max { V : size(_, V) } == W;
        <- !(min { W : pick(X), size(X, W) } == 5);
    }
    let answers: Vec<_> = Equations::default().answers().map(Result::unwrap).collect();
    let [answer] = &answers[..] else { panic!("{answers:?}") };
    assert!(answer.pick.iter().eq([3]));
    assert!(answer.twice.iter().eq([2]));
    assert!(answer.own_count.iter().eq([2]));
    assert!(answer.greatest.iter().eq([3]));
}

/// Only the first of a team's two members is blamed, so it pays to make the shared head that one.
#[test]
fn the_closest_answer_may_depend_on_the_order_of_values() {
    macro_rules! fewest_violations {
        ($order:tt) => {{
            npdatalog! {
                struct Teams;
                domain team: u8 = 1..=2;
                domain person: u32 = 1..=3;
                one[P] head(T, P) <- team(T), person(P);
                one[P] deputy(T, P) <- team(T), person(P);
                member(T, P) <- (head(T, P) | deputy(T, P));
                <- head(T, P), deputy(T, P), W in 1..=3;
                <- head(1, P), !head(2, P), W in 1..=3;
                <- deputy(1, P), deputy(2, P), W in 1..=3;
                crowded(P) <- member(T, P), member(T, Q), P $order Q;
                <- crowded(P);
            }
            let teams = Teams::default();
            let others = Technique::ALL.iter().filter(|&&own| own != Technique::Symmetry);
            let solver = others.fold(teams.solver(), |solver, &other| solver.without(other));
            solver.closest().unwrap().answer().unwrap().violations.len()
        }};
    }
    assert_eq!([fewest_violations!(<), fewest_violations!(>)], [1, 1]);
}

#[test]
fn a_derivation_cites_a_beaten_row_only_where_it_must() {
    npdatalog! {
        struct Peaks;
        input road(u32, u32, u32);
        road(1, 2, 9); road(1, 3, 1); road(3, 4, 1); road(4, 2, 1); road(2, 5, 20);
        relation peak(u32, u32);
        peak(1, min 0);
        peak(Y, min { P.max(H) }) <- peak(X, P), road(X, Y, H);
        half(min 4);
        half(min N / 2) <- half(N);
    }
    let program = Peaks::default();
    let answer = program.solve().unwrap().unwrap();
    let steps = |row: peaks::AnyRow| -> Vec<String> {
        let steps = program.why(&answer, row).unwrap().unwrap().steps.into_iter();
        steps.map(|step| step.text).filter(|text| !text.starts_with("road")).collect()
    };
    assert_eq!(
        steps(peaks::Peak(5, 20).into()),
        ["peak(5, 20)", "peak(2, 1)", "peak(4, 1)", "peak(3, 1)", "peak(1, 0)"]
    );
    assert_eq!(steps(peaks::AnyRow::Half(0)), ["half(0)", "half(1)", "half(2)", "half(4)"]);
}

/// Refuting this by clause learning takes exponential time.
#[test]
fn one_job_too_many_is_explained() {
    npdatalog! {
        struct Jobs;
        domain job: u32 = 0..=11;
        domain hour: u32 = 1..=11;
        one[H] at(J, H) <- job(J), hour(H);
        <- at(J, H), at(K, H), J < K;
    }
    let conflict = Jobs::default().explain().unwrap().unwrap();
    assert!(conflict.is_minimal);
    assert_eq!(conflict.instances.len(), 11 * (12 * 11 / 2));
}
