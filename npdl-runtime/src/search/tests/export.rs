use crate::error::ErrorKind;
use crate::formula::{Formula, Lit, Model, Objective};
use crate::search::export::{Claim, export, parse_output};
use crate::search::{Verdict, solve};

use super::{brute, control, random, seeds};

/// Reads WCNF text as a formula with no definitions.
fn read_wcnf(text: &str) -> Formula {
    let mut lines = text.lines().map(|line| line.split(' ').filter_map(|word| word.parse().ok()));
    let header: Vec<i128> = lines.next().unwrap().collect();
    let mut formula = Formula { variables: header[0] as usize + 1, ..Formula::default() };
    let mut objective = Objective::default();
    assert_eq!(lines.clone().count() as i128, header[1]);
    for mut line in lines {
        let weight = line.next().unwrap();
        let lit =
            |code: i128| Lit::from_index(2 * code.unsigned_abs() as usize + usize::from(code < 0));
        let lits: Vec<Lit> = line.take_while(|&code| code != 0).map(lit).collect();
        if weight == header[2] {
            formula.clauses.push(lits);
        } else {
            objective.terms.push((weight, !lits[0]));
        }
    }
    formula.objectives.push(objective);
    formula
}

#[test]
fn the_weighted_clauses_have_the_same_optimum() {
    for seed in seeds(500) {
        let ((formula, free), control) = (random::formula(seed), control(seed));
        let exported = match export(&formula, true, &control) {
            Ok(exported) => exported,
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Unsupported);
                assert!(
                    formula
                        .objectives
                        .iter()
                        .flat_map(|own| &own.terms)
                        .any(|term| term.0 > 1 << 40)
                );
                continue;
            }
        };
        let mut text = Vec::new();
        exported.write_wcnf(&mut text).unwrap();
        let plain = read_wcnf(&String::from_utf8(text).unwrap());
        let optimum = brute::optimum(&formula, &brute::models(&formula, free));
        let Verdict::Best(model) = solve(&plain, &control).unwrap() else {
            assert_eq!(optimum, None, "seed {seed}");
            continue;
        };
        let digit = |variable| if model.holds(Lit::positive(variable)) { '1' } else { '0' };
        let output =
            format!("s OPTIMUM FOUND\nv {}\n", (1..plain.variables).map(digit).collect::<String>());
        let Claim::Model(read) = exported.read_output(&formula, output.as_bytes()).unwrap() else {
            panic!("seed {seed}: no model")
        };
        let cost = brute::cost(&formula, &read);
        let folded: i128 =
            cost.iter().zip(&exported.scales).map(|(value, scale)| value * scale).sum();
        assert_eq!(folded, brute::cost(&plain, &model)[0] + exported.offset, "seed {seed}");
        assert_eq!(Some(cost), optimum, "seed {seed}");
    }
}

#[test]
fn reads_each_style_of_output() {
    let mut model = Model::new(4);
    [1, 3].into_iter().for_each(|variable| model.set(Lit::positive(variable), true));
    for output in [
        "c hello\ns SATISFIABLE\nv 1 -2\nv 3 0\n",
        "\u{feff}v 1 -2 3 0\r\ns SATISFIABLE\r\n",
        "SAT\n1 -2 3 0\n",
        "o 7\nv -1 2 3\no 5\nv 1 -2 3\ns OPTIMUM FOUND\n",
        "s OPTIMUM FOUND\no 5\nv 101\n",
        "o 5\ns UNKNOWN\nv 101\n",
    ] {
        assert_eq!(parse_output(output.as_bytes(), 4), Ok(Claim::Model(model.clone())), "{output}");
    }
    assert_eq!(parse_output(b"s UNSATISFIABLE\n", 4), Ok(Claim::Unsatisfiable));
    assert_eq!(parse_output(b"UNSAT\n", 4), Ok(Claim::Unsatisfiable));
    assert_eq!(parse_output(b"s UNKNOWN\n", 4), Ok(Claim::Unknown));
}

#[test]
fn names_the_fault_in_bad_output() {
    for (output, cause) in [
        ("", "empty"),
        ("hello\n", "begins \"hello\""),
        ("s MAYBE\n", "unknown status"),
        ("s SATISFIABLE\n", "no `v` lines"),
        ("s SATISFIABLE\ns UNSATISFIABLE\n", "line 2: a second status"),
        ("s UNSATISFIABLE\nv 1 0\n", "yet gives one"),
        ("s SATISFIABLE\nv 1 x 0\n", "\"x\" is not a literal"),
        ("s SATISFIABLE\nv 1 -4 0\n", "no variable 4"),
        ("s SATISFIABLE\nv 1 -1 0\n", "both true and false"),
        ("s SATISFIABLE\nv 1 0\nv 2 0\n", "follow the 0"),
        ("s SATISFIABLE\nv 1 -2\n", "cut short"),
        ("s OPTIMUM FOUND\nv 10\n", "2 values, for 3 variables"),
    ] {
        let error = parse_output(output.as_bytes(), 4).unwrap_err();
        assert!(error.contains(cause), "{output:?}: {error}");
    }
}
