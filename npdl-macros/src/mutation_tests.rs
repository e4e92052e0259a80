//! Deletes, swaps and replaces the tokens of valid programs. The macro must answer each mutant
//! with Rust, whether that is a program or errors with stand-ins.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use proc_macro2::TokenStream;

use crate::errors::Errors;

/// Spaces set the tokens apart.
const PROGRAMS: [&str; 6] = [
    r#"pub struct Coloring ;
    domain node : u32 ; domain color : String ; input edge ( from : node , to : node ) ;
    color ( "red" ) ;
    one [ C ] col ( X , C ) <- node ( X ) , color ( C ) ;
    # [ doc = "Neighbours differ." ] <- edge ( X , Y ) , col ( X , C ) , col ( Y , C ) ;
    used ( C ) <- col ( _ , C ) ;
    min | used ( C ) | ; query col ( X , "red" ) ;"#,
    "struct Queens ; param n : i64 = 8 ; domain num : i64 = 1 ..= n ;
    one [ C ] queen ( R , C ) <- num ( R ) , num ( C ) ;
    <- queen ( R1 , C1 ) , queen ( R2 , C2 ) , R1 != R2 , R1 - C1 == R2 - C2 ;
    a ( X ) ^ b ( X ) <- num ( X ) ; p ( X , 1 ) ^ p ( X , 2 ) <- X in 1 .. n ;
    a ( X ) , ! p ( X , 1 ) => b ( X + 1 ) | X % 2 == 0 ;",
    "struct Paths < N > where N : Ord ; input edge ( N , N , u64 ) ;
    dist ( X , Y , min C ) <- edge ( X , Y , C ) ;
    dist ( X , Y , min C1 + C2 ) <- edge ( X , Z , C1 ) , dist ( Z , Y , C2 ) ;
    out ( X , K ) <- edge ( X , _ , _ ) , K = count { Y : edge ( X , Y , _ ) } ;
    path ( X , Y ) <- ( edge ( X , Y , _ ) | edge ( Y , X , _ ) , X < Y ) ;
    path ( X , Z ) <- path ( X , Y ) , path ( Y , Z ) ;",
    "struct Bins ; input item ( u8 , i64 ) ; domain bin : u8 ; relation load ( u8 , i64 ) ;
    subset put ( I , B ) <- item ( I , _ ) , bin ( B ) ;
    item ( I , _ ) => count { put ( I , _ ) } == 1 ;
    load ( B , L ) <- bin ( B ) , L = sum { W : put ( I , B ) , item ( I , W ) } ;
    <- load ( B , L ) , 2 * L > max { W : item ( _ , W ) } / 3 ;
    min max { L : load ( _ , L ) } ; max sum { - I : put ( I , 1 ) } ;",
    "struct Host ; input person ( Person , Shift ) ; param limit : u8 = 3 ;
    person ( Person :: new ( ) , Shift :: Day ) ;
    named ( name ( P ) , ( P , 1 ) ) <- person ( P , Shift :: Night ) , if P . age > limit ;
    day ( D ) <- person ( P , _ ) , Days = { P . days ( ) } , D in { Days } , D != self :: OFF ;
    done <- ! ( day ( _ ) , named ( _ , _ ) ) ;",
    "struct Cycle ; domain node : u32 ; input arc ( node , node ) ;
    one [ Y ] next ( X , Y ) <- node ( X ) , arc ( X , Y ) ;
    <- next ( X1 , Y ) , next ( X2 , Y ) , X1 < X2 ;
    reached ( 1 ) ; reached ( Y ) <- reached ( X ) , next ( X , Y ) ;
    node ( X ) => reached ( X ) ; subset flag ; flag => ! reached ( 2 ) ;",
];
const STRANGERS: &str = ":- not . 3. # % r#type self _ 'a 1e9 '\\n' && -> :: $ @ ? () {} [] \
    999999999999999999999999999999999999999999 f64 cost answer struct as true";

fn words(text: &str) -> Vec<&str> {
    text.split(' ').filter(|word| !word.is_empty()).collect()
}

/// A word's rough kind. A replacement of the same kind often parses, and so gets further.
fn kind(word: &str) -> Option<(bool, bool, bool)> {
    word.chars()
        .next()
        .map(|first| (first.is_uppercase(), first.is_lowercase(), first.is_numeric()))
}

fn mutate<'a>(words: &mut Vec<&'a str>, strangers: &[&'a str], random: &mut Rng) {
    let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
    let is_bracket = |word: &str| word.len() == 1 && "()[]{}".contains(word);
    match random.u8(..8) {
        0 => drop(words.remove(at)),
        1 => drop(words.drain(at..(at + random.usize(2..8)).min(words.len()))),
        2 => words.swap(at, other),
        3 => words[at] = strangers[random.usize(..strangers.len())],
        4 => words.insert(at, words[other]),
        _ => {
            let alike =
                words.iter().filter(|word| kind(word) == kind(words[at]) && !is_bracket(word));
            words[at] = random.choice(alike.collect::<Vec<_>>()).copied().unwrap_or(words[at]);
        }
    }
}

fn is_accepted(input: TokenStream) -> bool {
    let mut errors = Errors::default();
    crate::checked(input, &mut errors);
    errors.is_empty()
}

fn assert_expands_to_rust(input: TokenStream) {
    if let Err(error) = syn::parse2::<syn::File>(crate::expand(input)) {
        panic!("the output is not Rust: {error}");
    }
}

/// Expanding is slow, so only a few mutants of each verdict get that far. Set `MUTANTS` for a
/// longer run in which all do.
#[test]
fn no_mutant_makes_the_macro_panic() {
    let longer: Option<usize> = std::env::var("MUTANTS").ok().map(|count| count.parse().unwrap());
    let strangers = words(STRANGERS);
    for (seed, program) in (0..).zip(PROGRAMS) {
        assert!(is_accepted(program.parse().unwrap()), "{program}");
        let (mut random, mut verdicts) = (Rng::with_seed(seed), [0, 0]);
        for _ in 0..longer.unwrap_or(100) {
            let mut mutant = words(program);
            for _ in 0..random.usize(1..=2) {
                mutate(&mut mutant, &strangers, &mut random);
            }
            let text = mutant.join(" ");
            // A macro never sees unbalanced brackets.
            let Ok(input) = text.parse::<TokenStream>() else { continue };
            let run = AssertUnwindSafe(|| {
                let verdict = usize::from(is_accepted(input.clone()));
                verdicts[verdict] += 1;
                if longer.is_some() || verdicts[verdict] <= 2 {
                    assert_expands_to_rust(input);
                }
            });
            assert!(catch_unwind(run).is_ok(), "the mutant is:\n{text}");
        }
        assert!(verdicts.iter().all(|&count| count > 0), "all mutants fare alike: {program}");
    }
}
