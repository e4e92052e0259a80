//! Programs over the user's own types, and the places where a program can stand.

use std::fmt::Debug;
use std::hash::Hash;

use npdatalog::npdatalog;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Day,
    Night,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Person {
    name: String,
    age: u8,
}

#[test]
fn the_first_program_of_the_manual_runs() -> Result<(), npdatalog::Error> {
    npdatalog! {
        /// Colours a graph with as few colours as possible.
        pub struct MinColoring;

        domain node: u32;
        domain color: String;
        input edge(from: node, to: node);

        one[C] col(X, C) <- node(X), color(C);
        /// Neighbours get different colours.
        <- edge(X, Y), col(X, C), col(Y, C);
        used_color(C) <- col(_, C);

        min |used_color(C)|;
    }
    let mut graph = MinColoring::default();
    graph.node.extend(1..=4);
    graph.color.extend(["red", "green", "blue", "grey"].map(String::from));
    graph.edge.extend([(1, 2), (2, 3), (1, 3)]);
    graph.edge.insert(min_coloring::Edge { from: 3, to: 4 });

    let answer = graph.solve()?.expect("four colours are enough");
    assert_eq!((answer.cost, answer.used_color.len()), ([3], 3));
    for min_coloring::Col(node, color) in answer.col.iter() {
        assert!(graph.node.contains(node) && graph.color.contains(&color));
    }
    Ok(())
}

#[test]
fn columns_hold_enums_structs_and_standard_types() {
    npdatalog! {
        struct Mixed;
        domain shift: Shift = { [Shift::Day, Shift::Night] };
        input person(Person, bool, char, (u8, String), Option<Vec<u8>>, [u8; 2]);
        one[S] works(P, S) <- person(P, _, _, _, _, _), shift(S);
        <- works(P, Shift::Night), P.age < 18;
        <- works(P, S), person(P, true, 'n', _, _, _), S != Shift::Night;
        pair(T) <- person(_, _, C, T, { None }, [1, 2]), C > 'a';
    }
    let person = |name: &str, age| Person { name: name.into(), age };
    let mut program = Mixed::default();
    program.person.insert((person("young", 17), false, 'a', (1, "x".into()), None, [1, 2]));
    program.person.insert((person("owl", 30), true, 'n', (2, "y".into()), None, [1, 2]));
    let answer = program.solve().unwrap().unwrap();
    let expected = [(person("owl", 30), Shift::Night), (person("young", 17), Shift::Day)];
    assert_eq!(answer.works, expected.into());
    assert!(answer.pair.iter().eq([(2, "y".to_owned())]));
}

#[test]
fn a_program_borrows_its_strings() {
    npdatalog! {
        struct Reach<'a, 'b>;
        param start: &'a str = "a";
        input edge(&'a str, &'a str);
        input label(&'a str, &'b str);
        reached(start);
        reached(Y) <- reached(X), edge(X, Y), Y != "skip";
        shown(L, L.len()) <- reached(X), label(X, L);
    }
    let text = String::from("a b b c a skip");
    let words: Vec<&str> = text.split(' ').collect();
    let mut program = Reach::default();
    program.edge.extend(words.chunks(2).map(|pair| (pair[0], pair[1])));
    program.label.insert(("c", "end"));
    let answer = program.solve().unwrap().unwrap();
    assert!(answer.reached.iter().eq(["a", "b", "c"]));
    assert!(answer.shown.contains(("end", 3_usize)));
}

#[test]
fn a_program_is_generic() {
    npdatalog! {
        struct Reach<N, const HOPS: u32 = 2>
        where
            N: Clone + Ord + Hash + Debug + Send + Sync;
        input edge(from: N, to: N);
        n(X, Y, 1) <- edge(X, Y);
        n(X, Z, H + 1) <- n(X, Y, H), edge(Y, Z), H < { HOPS };
    }
    fn pairs<N: npdatalog::Column>(path: &[N]) -> usize {
        let mut program = Reach::<N>::default();
        program.edge.extend(path.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())));
        program.solve().unwrap().unwrap().n.len()
    }
    assert_eq!((pairs(&['a', 'b', 'c', 'd']), pairs(&[Shift::Day, Shift::Night])), (5, 1));
}

#[test]
fn generic_columns_use_local_types_and_traits() {
    trait Graph {
        type Node;
        fn is_open(node: &Self::Node) -> bool;
    }
    struct Even;
    impl Graph for Even {
        type Node = u8;
        fn is_open(node: &u8) -> bool {
            node.is_multiple_of(2)
        }
    }
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Tag<'a, T: Copy>(&'a str, T);
    npdatalog! {
        struct Open<'a, G: Graph, T> where T: Copy;
        input tag(G::Node, Tag<'a, T>);
        open(X, T1) <- tag(X, T1), if G::is_open(&X);
    }
    let mut program = Open::<Even, char>::default();
    program.tag.extend([(1, Tag("odd", 'o')), (2, Tag("even", 'e'))]);
    let answer = program.solve().unwrap().unwrap();
    assert!(answer.open.iter().eq([open::Open(2, Tag("even", 'e'))]));
}

#[test]
fn an_alias_is_the_type_that_it_names() {
    type Id = u32;
    type Weight = u64;
    type Name = String;
    type Turn = Shift;
    npdatalog! {
        struct Aliases;
        input a(Id, Name, Turn);
        input b(u32, std::string::String, self::Shift);
        input w(Id, Weight);
        a(1, "x", Shift::Day); b(1, "x", Turn::Day); w(1, 5); w(7, 5);
        both(X, N, S) <- a(X, N, S), b(X, N, S);
        light(X) <- w(X, W), W < X;
        total(S + 1) <- S = sum { W : w(_, W) };
    }
    let answer = Aliases::default().solve().unwrap().unwrap();
    assert!(answer.both.contains((1, "x".into(), Shift::Day)));
    assert!(answer.light.iter().eq([7_u32]) && answer.total.iter().eq([11_u64]));
}

mod library {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Secret(u8);

    npdatalog::npdatalog! {
        pub struct Public;
        input number(u8);
        input turn(super::Shift, u8);
        hidden(X, Secret(X)) <- number(X);
        visible(X) <- hidden(X, S), S.0 > 1;
    }
}

#[test]
fn a_public_program_has_private_types() {
    let mut program = library::Public::default();
    program.number.extend([1, 2]);
    program.turn.insert((Shift::Day, 1));
    assert!(program.solve().unwrap().unwrap().visible.iter().eq([2]));
}

#[test]
fn variables_hide_rust_items_of_their_names() {
    const N: u32 = 100;
    static X: u32 = 200;
    const LIMIT: u32 = 2;
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Name(u32);
    npdatalog! {
        struct Hiding;
        domain n: u32 = 1..=3;
        input named(Name, u32);
        named(Name(1), 3);
        doubled({ N * 2 }) <- n(N), N <= { LIMIT };
        summed({ X + Name }) <- n(X), n(Name), X == Name;
        has_name(row) <- named(Name, row);
    }
    let answer = Hiding::default().solve().unwrap().unwrap();
    assert!(answer.doubled.iter().eq([2, 4]) && answer.summed.iter().eq([2, 4, 6]));
    assert!(answer.has_name.iter().eq([3]));
    assert_eq!(N + X, 300);
}

#[test]
fn a_macro_passes_names_types_and_expressions() {
    macro_rules! multiples {
        ($name:ident, $relation:ident, $ty:ty, $factor:expr, $var:ident => $test:expr) => {
            npdatalog! {
                struct $name;
                param limit: $ty = $factor;
                domain n: $ty = 1..=limit;
                $relation($var * $factor) <- n($var), if $test;
            }
        };
    }
    multiples!(Odd, odd, u8, 1 + 2, x => x % 2 == 1);
    multiples!(Large, large, i64, 4, value => value > 3);
    assert!(Odd::default().solve().unwrap().unwrap().odd.iter().eq([3_u8, 9]));
    assert!(Large::default().solve().unwrap().unwrap().large.iter().eq([16_i64]));
}

#[test]
fn a_macro_repeats_facts_and_passes_whole_rules() {
    macro_rules! graph {
        ($($from:literal to $to:literal),*; $($rule:tt)*) => {
            npdatalog! { struct Graph; $(edge($from, $to);)* $($rule)* }
        };
    }
    graph!("a" to -1, "b" to 2; low(X) <- edge(X, Y), if Y < 0;);
    assert!(Graph::default().solve().unwrap().unwrap().low.iter().eq(["a"]));
}

#[test]
fn relations_are_named_like_generated_items() {
    npdatalog! {
        struct Names;
        input cost(u8, u8);
        input solve(u8);
        input default(r#type: u8, u8);
        input string(String, Option<u8>);
        param clone: u8 = 1;
        cost(1, 2); solve(1); default(1, 1); string("a", { None });
        answer(X, Y) <- cost(X, Y), solve(X), X == clone;
        option(X, Y) <- default(X, Y);
        names(X, Y) <- option(X, Y);
        guesses(X) <- string(X, _);
        r#match(X) <- min(X), count(X), input(X);
        min(1); count(1); input(1);
    }
    let answer = Names::default().clone().solve().unwrap().unwrap();
    assert!(answer.answer.iter().eq([names::AnswerRow(1, 2)]));
    assert!(answer.names.iter().eq([names::Names(1, 1)]));
    assert_eq!((answer.guesses.len(), answer.guesses().len(), answer.r#match.len()), (1, 0, 1));
}

#[test]
#[allow(dead_code, unused_macros, reason = "the items exist to get in the way")]
fn generated_code_needs_nothing_of_the_prelude() {
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    struct Option;
    struct Result;
    struct Vec;
    trait Clone {}
    trait Default {}
    trait Iterator {}
    mod core {}
    macro_rules! matches {
        () => {};
    }
    npdatalog! {
        struct Bare;
        domain n: u8 = 1..=3;
        subset v(X, X / 2) <- n(X), if X > 1;
        <- count { v(_, _) } < 2;
        min max { X : v(X, _) };
    }
    let program = <Bare as std::default::Default>::default();
    assert_eq!(program.solve().unwrap().unwrap().cost, [3]);
}

#[test]
fn the_struct_takes_attributes() {
    npdatalog! {
        #[cfg(false)]
        struct Derived;
        input n(NoSuchType);
    }
    npdatalog! {
        #[derive(Clone, Debug, PartialEq)]
        #[must_use]
        pub(crate) struct Derived;
        param scale: f64 = 1.5;
        param shift: Shift = Shift::Night;
        input n(u8);
        large(X, shift) <- n(X), if f64::from(X) * scale > 2.0;
    }
    let program = Derived { n: [1, 2].into(), ..Derived::default() };
    assert_ne!(program, Derived::default());
    assert_eq!(format!("{program:?}"), "Derived { n: {1, 2}, scale: 1.5, shift: Night }");
    assert!(program.solve().unwrap().unwrap().large.contains((2, Shift::Night)));
}
