//! Kinds of fault that users of other Datalog and ASP systems have reported.

use std::time::Duration;

use npdatalog::{ErrorKind, Outcome, npdatalog};

fn rows<R: Into<T>, T>(rows: impl Iterator<Item = R>) -> Vec<T> {
    rows.map(Into::into).collect()
}

#[test]
fn an_aggregate_over_nothing_is_zero() {
    npdatalog! {
        struct Teams;
        domain team: String;
        input pay(team, u32);
        team("a"); team("b"); pay("a", 5);
        row(T, N) <- team(T), N = count { pay(T, _) };
    }
    let found: Vec<(String, i64)> = rows(Teams::default().solve().unwrap().unwrap().row.iter());
    assert_eq!(found, [("a".into(), 1), ("b".into(), 0)]);
}

#[test]
fn equal_weights_all_count() {
    npdatalog! {
        struct Weights;
        w(1, 4); w(2, 4); w(3, 1);
        total(S) <- S = sum { W : w(_, W) };
    }
    assert!(Weights::default().solve().unwrap().unwrap().total.iter().eq([9]));
}

#[test]
fn a_group_key_is_not_local() {
    npdatalog! {
        struct Jobs;
        domain j: u32 = 1..=2;
        domain m: u32 = 1..=2;
        one[M] on(J, M) <- j(J), m(M);
        <- m(M), count { on(_, M) } > 1;
    }
    assert_eq!(Jobs::default().answers().map(Result::unwrap).count(), 2);
}

#[test]
fn a_variable_may_stand_twice_in_an_atom() {
    npdatalog! {
        struct Twice;
        s(7); s(9); t(1, 0, 7); t(9, 0, 9); t(7, 0, 1);
        out(X) <- s(X), t(X, _, X);
        alone(X) <- t(X, _, X);
    }
    let answer = Twice::default().solve().unwrap().unwrap();
    assert!(answer.out.iter().eq([9]) && answer.alone.iter().eq([9]));
}

#[test]
fn redundant_and_reordered_atoms_change_nothing() {
    npdatalog! {
        struct Redundant;
        input e(u8, u8);
        e(1, 2); e(2, 3); e(3, 1); e(3, 4);
        plain(X, Y) <- e(X, Y);
        plain(X, Z) <- plain(X, Y), e(Y, Z);
        noisy(X, Y) <- e(X, _), e(X, Y), e(X, Y);
        noisy(X, Z) <- e(Y, Z), noisy(_, Y), noisy(X, Y), e(_, Z), noisy(X, Y);
    }
    let answer = Redundant::default().solve().unwrap().unwrap();
    assert_eq!(answer.plain.len(), 12);
    assert_eq!(rows::<_, (u8, u8)>(answer.plain.iter()), rows(answer.noisy.iter()));
}

#[test]
fn costs_do_not_wrap() {
    npdatalog! {
        struct Forced<W>;
        input weight(u8, W);
        subset on(X) <- weight(X, _);
        weight(X, _) => on(X);
        min sum { V : weight(X, V), on(X) };
    }
    let mut narrow = Forced::<i32>::default();
    narrow.weight.extend([(1, 2_000_000_000), (2, 2_000_000_000)]);
    assert_eq!(narrow.solve().unwrap().unwrap().cost, [4_000_000_000]);
    let mut wide = Forced::<i64>::default();
    wide.weight.extend([(1, i64::MAX), (2, i64::MAX)]);
    let error = wide.solve().unwrap_err();
    assert!(error.to_string().contains("18446744073709551614 does not fit `i64`"), "{error}");
}

#[test]
fn a_division_waits_for_its_guard() {
    npdatalog! {
        struct Gcd;
        g(12, 8);
        g(B, A % B) <- g(A, B), B != 0;
    }
    assert_eq!(
        rows::<_, (i64, i64)>(Gcd::default().solve().unwrap().unwrap().g.iter()),
        [(4, 0), (8, 4), (12, 8)]
    );
}

#[test]
fn rust_code_sees_no_rejected_binding() {
    fn f(x: u32) -> u32 {
        assert_ne!(x, 2, "an unsafe value got through");
        10 * x
    }
    npdatalog! {
        struct Guarded;
        domain n: u32 = 1..=3;
        safe(1); safe(3);
        out(f(X)) <- n(X), safe(X);
        early(Y) <- Y = f(X), n(X), X != 2;
        unsafe_(2);
        tested(X) <- if f(X) > 10, n(X), !unsafe_(X);
    }
    let answer = Guarded::default().solve().unwrap().unwrap();
    assert!(
        answer.out.iter().eq([10, 30])
            && answer.early.iter().eq([10, 30])
            && answer.tested.iter().eq([3])
    );
}

npdatalog! {
    struct Items;
    input price(u32, i64);
    input rare(u32);
    subset take(I) <- price(I, _);
    price(_, _) => take(_);
    min count { take(I), rare(I) };
    min sum { P : price(I, P), take(I) };
}

#[test]
fn an_empty_objective_costs_nothing_and_keeps_its_place() {
    let mut items = Items::default();
    assert_eq!(items.solve().unwrap().unwrap().cost, [0, 0]);
    items.price.insert((1, 7));
    assert_eq!(items.solve().unwrap().unwrap().cost, [0, 7]);
}

#[test]
fn only_optimal_answers_are_listed() {
    let mut items = Items::default();
    items.price.extend([(1, 1), (2, 1), (3, 3)]);
    let mut taken: Vec<Vec<u32>> =
        items.answers().map(|answer| answer.unwrap().take.iter().collect()).collect();
    taken.sort();
    assert_eq!(taken, [[1], [2]]);
}

#[test]
fn a_query_on_facts_has_one_answer() {
    npdatalog! {
        struct Projected;
        n(1); n(2);
        subset v(X) <- n(X);
        query n(X);
    }
    assert_eq!(Projected::default().answers().map(Result::unwrap).count(), 1);
}

#[test]
fn a_row_inserted_twice_is_one_row() {
    npdatalog! {
        struct Twice;
        input e(u32, u32);
        size(N) <- N = count { e(_, _) };
        subset s(X, Y) <- e(X, Y);
    }
    let mut program = Twice::default();
    assert!(program.e.insert((1, 2)) && !program.e.insert((1, 2)));
    let answers: Vec<_> = program.answers().map(Result::unwrap).collect();
    assert_eq!(answers.len(), 2);
    assert!(answers.iter().all(|answer| answer.size.iter().eq([1])));
}

#[test]
fn the_deadline_reaches_evaluation_and_grounding() {
    npdatalog! {
        struct Endless;
        n(0);
        n(X + 1) <- n(X);
    }
    npdatalog! {
        struct Product;
        domain n: u32 = 1..=2000;
        subset v(X) <- n(X);
        <- v(X), v(Y), v(Z), X * Y * Z % 7 > 6;
    }
    let limit = Duration::from_millis(100);
    assert_eq!(Endless::default().solver().time_limit(limit).solve().unwrap(), Outcome::Unknown);
    assert_eq!(Product::default().solver().time_limit(limit).solve().unwrap(), Outcome::Unknown);
}

#[test]
fn programs_answers_and_errors_are_send() {
    static_assertions::assert_impl_all!(Items: Send, Sync);
    static_assertions::assert_impl_all!(items::Answer: Send, Sync);
    static_assertions::assert_impl_all!(npdatalog::Error: Send, Sync);
    static_assertions::assert_impl_all!(npdatalog::Solver<'static, Items>: Send);
    static_assertions::assert_impl_all!(npdatalog::Answers<'static, Items>: Send);
    static_assertions::assert_impl_all!(npdatalog::WhatIf<'static, Items>: Send);
    let items = Items::default();
    assert_eq!(
        std::thread::spawn(move || items.solve()).join().unwrap().unwrap().unwrap().cost,
        [0, 0]
    );
}

#[test]
fn a_change_leaves_no_stale_row() {
    npdatalog! {
        struct Free;
        input n(u32);
        input used(u32);
        free(X) <- n(X), !used(X);
    }
    let mut program = Free::default();
    program.n.extend(1..=2);
    let before = program.solve().unwrap().unwrap();
    program.used.insert(1);
    assert!(program.solve().unwrap().unwrap().free.iter().eq([2]));
    assert!(before.free.contains(1));
}

#[test]
fn no_answer_has_a_reason() {
    npdatalog! {
        struct Reasons;
        subset a; subset b; subset c;
        <- !a;
        a => b;
        <- b;
        <- !c;
    }
    let conflict = Reasons::default().explain().unwrap().unwrap();
    let rules: Vec<&str> =
        conflict.instances.iter().map(|instance| instance.rule.as_str()).collect();
    assert_eq!(rules, ["<- !a", "a => b", "<- b"]);
}

#[test]
fn a_bound_sum_does_not_explode() {
    npdatalog! {
        struct Powers;
        domain bit: u32 = 0..40;
        relation weight(u32, i64);
        weight(B, { 1_i64 << B }) <- bit(B);
        subset on(B) <- bit(B);
        total(S) <- S = sum { W : weight(B, W), on(B) };
        <- total(S), S > 1000;
    }
    let program = Powers::default();
    assert_eq!(program.answers().map(Result::unwrap).count(), 1001);
    let error = program.solver().without(npdatalog::Technique::Unfolding).solve().unwrap_err();
    assert!(error.to_string().contains("compare it directly"), "{error}");
}

#[test]
fn the_size_limit_names_the_rule() {
    let first_line = line!();
    npdatalog! {
        struct Explodes;
        domain n: u32 = 1..=200;
        subset v(X) <- n(X);
        <- v(X), v(Y), v(Z), X < Y, Y < Z;
    }
    let error = Explodes::default().solver().size_limit(100_000).solve().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SizeLimit);
    let place = format!("`<- v(X), v(Y), v(Z), X < Y, Y < Z` on line {}", first_line + 5);
    assert!(error.to_string().contains(&place), "{error}");
}
