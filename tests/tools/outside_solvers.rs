//! Export and outside solvers, with shell scripts as the solvers. Real ones are in `tests/oracles`.
#![cfg(unix)]

use std::fs;

use crate::tool::{cycle, json, run};

#[test]
fn a_model_of_the_cnf_reads_back_through_its_map() {
    let folder = tempfile::tempdir().unwrap();
    let place = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let graph = cycle(4, 2);
    assert_eq!(run("k_coloring", &graph, &["--emit", "cnf", "--output", &place("")]).code, 0);
    assert!(fs::read_to_string(place("model.cnf")).unwrap().starts_with("p cnf 8 "));
    let map = fs::read_to_string(place("model.map")).unwrap();
    let answer = |rows: [&str; 4]| {
        let lits: Vec<&str> = map
            .lines()
            .filter_map(|line| line.split_once(' '))
            .filter(|(_, row)| rows.contains(row))
            .map(|(lit, _)| lit)
            .collect();
        fs::write(place("out"), format!("s SATISFIABLE\nv {} 0\n", lits.join(" "))).unwrap();
        run("k_coloring", &graph, &["--solution", &place("out"), "--format", "json"])
    };
    let right = answer(["col(1, 2)", "col(2, 1)", "col(3, 2)", "col(4, 1)"]);
    assert_eq!(
        right.json()["answers"][0]["col"],
        serde_json::json!([[1, 2], [2, 1], [3, 2], [4, 1]])
    );
    let wrong = answer(["col(1, 1)", "col(2, 1)", "col(3, 2)", "col(4, 1)"]);
    assert!(wrong.code == 2 && wrong.err.contains("breaks a constraint"), "{}", wrong.err);
}

#[test]
fn an_opl_solution_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let solution = folder.path().join("solution.txt");
    fs::write(&solution, "c_col = [2 1 2 1];").unwrap();
    let result = json("k_coloring", &cycle(4, 2), &["--solution", solution.to_str().unwrap()]);
    assert_eq!(result["answers"][0]["col"], serde_json::json!([[1, 2], [2, 1], [3, 2], [4, 1]]));
}

#[test]
fn a_solver_that_fails_is_an_error() {
    let graph = cycle(5, 3);
    for solver in [
        "no-such-solver",
        "sh -c 'kill -SEGV $$'",
        "sh -c 'echo nonsense'",
        "sh -c 'echo s SATISFIABLE; echo v 0'",
    ] {
        let ran = run("k_coloring", &graph, &["--solver", solver]);
        assert!(
            ran.code == 2 && ran.err.starts_with("error:") && ran.err.contains("solver"),
            "{solver}: {}",
            ran.err
        );
    }
}

#[test]
fn a_solver_that_gives_up_or_is_stopped_is_unknown() {
    for solver in ["sh -c 'echo s UNKNOWN'", "sh -c 'sleep 600'"] {
        assert_eq!(
            json("k_coloring", &cycle(5, 3), &["--solver", solver, "--time-limit", "0.3"])["status"],
            "unknown"
        );
    }
}
