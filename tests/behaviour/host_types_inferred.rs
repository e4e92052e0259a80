//! Column types that no declaration gives, and the order in which Rust code runs.

use std::cell::RefCell;

use npdatalog::{Set, npdatalog};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Size {
    Small,
    Large,
}

impl Size {
    const LIMIT: u16 = 2;

    fn of(number: u32) -> Self {
        if number > u32::from(Self::LIMIT) { Self::Large } else { Self::Small }
    }

    fn weight(self) -> u8 {
        self as u8 + 1
    }
}

/// Compiles only if the set holds values of exactly this type.
fn values<T: npdatalog::Column>(set: &Set<T>) -> Vec<T> {
    set.iter().collect()
}

#[test]
fn a_literal_takes_the_type_that_its_column_is_used_at() {
    npdatalog! {
        struct Literals;
        input n(u8);
        input word(&'static str);
        used(1); free(1); suffixed(1_u16); text("a"); borrowed("a"); flag(true); letter('a');
        size(Size::Small);
        later(X) <- used(X);
        joined(X) <- later(X), n(X);
        <- borrowed(X), word(X);
        counted(N) <- N = count { used(_) };
        summed(S) <- S = sum { X : used(X) };
        next(X + 1) <- used(X);
    }
    let answer = Literals::default().solve().unwrap().unwrap();
    assert_eq!((values::<u8>(&answer.used), values::<i64>(&answer.free)), (vec![1], vec![1]));
    assert_eq!(values::<u16>(&answer.suffixed), [1]);
    assert_eq!(values::<String>(&answer.text), values::<&str>(&answer.borrowed));
    assert_eq!((values(&answer.flag), values(&answer.letter)), (vec![true], vec!['a']));
    assert_eq!(values(&answer.size), [Size::Small]);
    assert_eq!((values::<i64>(&answer.counted), values::<u8>(&answer.summed)), (vec![1], vec![1]));
    assert_eq!(values::<u8>(&answer.next), [2]);
}

#[test]
fn a_column_takes_the_type_of_the_rust_that_fills_it() {
    fn label(number: u32) -> String {
        format!("n{number}")
    }
    fn digits(number: u32) -> Vec<u8> {
        number.to_string().bytes().map(|digit| digit - b'0').collect()
    }
    npdatalog! {
        struct Filled;
        param base: u32 = 10;
        n(1_u32); n(12);
        labelled(label(X)) <- n(X);
        labelled("none");
        length(L.len()) <- labelled(L), L != "none";
        size(Size::of(X)) <- n(X);
        weight(S.weight()) <- size(S);
        heavier(W + 1) <- weight(W);
        limit(Size::LIMIT);
        digit(D) <- n(X), All = digits(X + base), D in { All };
        initial(C) <- labelled(L), C in { L.chars().take(1) };
        optional(Some(X)) <- n(X), X < 2;
        paired((X, Size::Small)) <- n(X), X < 2;
        plain({ 1 << 40 });
        converted({ String::from("a") });
        widened(u64::from(X)) <- n(X);
    }
    let answer = Filled::default().solve().unwrap().unwrap();
    assert_eq!(values::<String>(&answer.labelled), ["n1", "n12", "none"]);
    assert_eq!(values::<usize>(&answer.length), [2, 3]);
    assert_eq!(values(&answer.size), [Size::Small, Size::Large]);
    assert_eq!(values::<u8>(&answer.heavier), [2, 3]);
    assert_eq!(values::<u16>(&answer.limit), [2]);
    assert_eq!((values::<u8>(&answer.digit), values(&answer.initial)), (vec![1, 2], vec!['n']));
    assert_eq!(values(&answer.optional), [Some(1_u32)]);
    assert_eq!(values(&answer.paired), [(1_u32, Size::Small)]);
    assert_eq!(values::<i64>(&answer.plain), [1 << 40]);
    assert_eq!(values::<String>(&answer.converted), ["a"]);
    assert_eq!(values::<u64>(&answer.widened), [1, 12]);
}

#[test]
fn rows_of_several_columns_are_inferred_too() {
    fn parity(number: u32) -> &'static str {
        if number.is_multiple_of(2) { "even" } else { "odd" }
    }
    npdatalog! {
        struct Rows<'a>;
        domain n: u32 = 1..=2;
        input word(&'a str);
        word("ab");
        kind(X, parity(X), String::from(parity(X)), X.into()) <- n(X);
        shouted(W, W.to_uppercase(), weigh(W)) <- word(W);
        part(P) <- word(W), P in { W.split('a') };
    }
    fn weigh(word: &str) -> usize {
        word.len()
    }
    let answer = Rows::default().solve().unwrap().unwrap();
    assert!(answer.kind.contains((2, "even", "even".to_owned(), 2_i64)));
    assert!(answer.shouted.contains(("ab", "AB".to_owned(), 2_usize)));
    assert_eq!(values::<&str>(&answer.part), ["", "b"]);
}

#[test]
fn rust_that_leaves_its_type_open_takes_the_column_s() {
    npdatalog! {
        struct Open;
        domain letter: char = 'a'..='c';
        domain n: u64 = { [1, 1 << 63] };
        param first: letter = 'b';
        relation parsed(u16);
        text("12");
        parsed(S.parse().unwrap()) <- text(S);
        large(X) <- n(X), X > { 1 << 40 }, X > { -1 };
        later(L) <- letter(L), L >= first;
        halved(X) <- n(X), if let Some(twice) = X.checked_mul(2) && twice > 1, X > 0;
        maybe(M) <- n(X), M = X.checked_add(X), M != { None };
        relation maybe(Option<u64>);
    }
    let answer = Open::default().solve().unwrap().unwrap();
    assert_eq!((values(&answer.parsed), values(&answer.large)), (vec![12], vec![1 << 63]));
    assert_eq!((values(&answer.later), values(&answer.halved)), (vec!['b', 'c'], vec![1]));
    assert_eq!(values(&answer.maybe), [Some(2)]);
}

#[test]
fn rust_expressions_have_their_own_scopes() {
    npdatalog! {
        #[allow(non_snake_case, reason = "Rust bindings here hide variables")]
        struct Scopes;
        domain n: u32 = 1..=4;
        word("tree");
        closure(X) <- n(X), if (1..X).any(|X| X == 3) || X == 1;
        matched(X) <- n(X), if matches!(Size::of(X), Size::Large), X != 4;
        block(Y) <- n(X), X < 2, Y = { let X = X + 1; X * 10 };
        named(format!("{W}{X}")) <- word(W), n(X), X == W.len();
        twice(W) <- word(W), if W.into_bytes().len() == 4, if !W.is_empty();
        tripled(triple) <- n(X), X < 2, triple = triple(X);
    }
    fn triple(number: u32) -> u32 {
        3 * number
    }
    let answer = Scopes::default().solve().unwrap().unwrap();
    assert_eq!((values(&answer.closure), values(&answer.matched)), (vec![1, 4], vec![3]));
    assert_eq!((values(&answer.block), values(&answer.tripled)), (vec![20], vec![3]));
    assert_eq!((values(&answer.named), answer.twice.len()), (vec!["tree4".to_owned()], 1));
}

#[test]
fn a_result_may_borrow_from_a_variable() {
    npdatalog! {
        struct Borrowing;
        text(" b a"); text("b a "); text("Z");
        same(X) <- text(X), text(Y), X < Y, X.trim() == Y.trim();
        plain(X) <- text(X), X.as_str() == "Z", X.to_lowercase() > "m";
        word(W.to_string()) <- text(X), T = X.trim(), W in { T.split(' ') };
        letter(C) <- text(X), C in { X.to_uppercase().chars() }, C != ' ';
        shared(C) <- letter(C), text(X), C in { X.chars() };
    }
    let answer = Borrowing::default().solve().unwrap().unwrap();
    assert!(answer.same.iter().eq([" b a"]) && answer.plain.iter().eq(["Z"]));
    assert_eq!(values::<String>(&answer.word), ["Z", "a", "b"]);
    assert_eq!((values(&answer.letter), values(&answer.shared)), (vec!['A', 'B', 'Z'], vec!['Z']));
}

thread_local!(static CALLS: RefCell<Vec<(&'static str, u32)>> = const { RefCell::new(Vec::new()) });

fn note(name: &'static str, number: u32) -> u32 {
    CALLS.with_borrow_mut(|calls| calls.push((name, number)));
    number
}

fn seen_by(name: &str) -> Vec<u32> {
    let calls = CALLS.with_borrow(Clone::clone).into_iter();
    let seen: Set<u32> = calls.filter(|call| call.0 == name).map(|call| call.1).collect();
    values(&seen)
}

#[test]
fn rust_runs_after_its_guards_and_conditions_in_order() {
    npdatalog! {
        struct Order;
        domain n: u32 = 1..=6;
        banned(2); allowed(1); allowed(2); allowed(3); allowed(4); allowed(5);
        subset pick(X) <- n(X);
        a(X) <- if note("first", X) > 1, if note("second", X) > 3, n(X), !banned(X), X < 6;
        b(Y) <- Y = note("term", X), X != 1, n(X), allowed(X), !banned(X);
        c(Y) <- Y in { [note("iterator", X)] }, n(X), allowed(X), X > 3;
        d(X) <- n(note("argument", X)), n(X), X < 3;
        e(N) <- N = sum { note("weight", X) : n(X), banned(X) };
        <- pick(X), if note("constraint", X) > 9, allowed(X), X >= 5;
    }
    let answer = Order::default().solve().unwrap().unwrap();
    assert_eq!(values(&answer.a), [4, 5]);
    assert_eq!((seen_by("first"), seen_by("second")), (vec![1, 3, 4, 5], vec![3, 4, 5]));
    assert_eq!((seen_by("term"), seen_by("iterator")), (vec![3, 4, 5], vec![4, 5]));
    assert_eq!((seen_by("argument"), seen_by("weight")), (vec![1, 2], vec![2]));
    assert_eq!(seen_by("constraint"), [5]);
}
