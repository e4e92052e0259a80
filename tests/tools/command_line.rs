//! Options, output formats, messages and exit statuses.

use std::fs;
use std::io::{Read, Write};

use serde_json::json;

use crate::tool::{command, cycle, json, run};

const PATH_OF_THREE: &str = "node(1..3). edge(1,2). edge(2,3).";

/// A dense random graph, whose best colouring is far beyond any proof.
fn hard_coloring() -> String {
    let mut random = fastrand::Rng::with_seed(7);
    let pairs = (1..=150).flat_map(|one| (1..one).map(move |other| (one, other)));
    let edges: String = pairs
        .filter(|_| random.bool())
        .map(|(one, other)| format!("edge({one},{other})."))
        .collect();
    format!("node(1..150). color(1..30). {edges}")
}

#[test]
fn json_is_one_object_with_sorted_rows() {
    let ran = run("vertex_cover", PATH_OF_THREE, &["--format", "json"]);
    assert_eq!(
        ran.out,
        "{\"status\": \"optimal\", \"cost\": [1], \"answers\": [{\"v\": [[2]]}]}\n"
    );
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    let paths = json("transitive_closure", "edge(10,9). edge(9,2).", &[]);
    assert_eq!(paths["answers"][0]["path"], json!([[9, 2], [10, 2], [10, 9]]));
}

#[test]
fn count_and_set_apply() {
    assert_eq!(
        json("primes", "#const limit = 5.", &["--count", "--set", "limit=30"])["answers"],
        json!([{"prime": 10}])
    );
    let ran = run("primes", "", &["--set", "limt=3"]);
    assert!(ran.code == 2 && ran.err.contains("did you mean `limit`"), "{}", ran.err);
    let ran = run("sudoku", "", &["--set", "side=-1"]);
    assert!(ran.code == 2 && ran.err.contains("does not fit `u32`"), "{}", ran.err);
}

#[test]
fn a_malformed_file_gives_its_name_line_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("broken.lp");
    fs::write(&file, "node(1).\nedge(1,x).\n").unwrap();
    let ran = run("vertex_cover", "", &[file.to_str().unwrap()]);
    assert!(ran.code == 2 && ran.out.is_empty());
    assert!(ran.err.contains("broken.lp:2:8") && ran.err.contains("`u32`"), "{}", ran.err);
}

#[test]
fn a_value_outside_its_domain_names_the_row() {
    let ran = run("vertex_cover", "node(1). edge(1,2).", &[]);
    assert!(
        ran.code == 2
            && ran.err.contains("`edge(1, 2)` holds 2, which is not in the domain `node`"),
        "{}",
        ran.err
    );
}

#[test]
fn a_misspelt_relation_and_its_empty_input_get_warnings() {
    let ran = run("vertex_cover", "node(1..2). egde(1,2).", &[]);
    assert_eq!(ran.code, 0);
    assert!(
        ran.err.contains("`egde`") && ran.err.contains("the input `edge` has no rows"),
        "{}",
        ran.err
    );
}

#[test]
fn help_lists_inputs_and_parameters_with_their_docs() {
    let help = run("bin_packing", "", &["--help"]).out;
    for expected in ["size(item: u32, size: u64)", "capacity: u64", "What one bin holds."] {
        assert!(help.contains(expected), "{help}");
    }
    assert_eq!(run("bin_packing", "", &["--all", "--possible"]).code, 2);
}

#[test]
fn listing_stops_where_asked() {
    let some = json("k_coloring", &cycle(3, 3), &["--answers", "4"]);
    assert_eq!((some["answers"].as_array().unwrap().len(), &some["complete"]), (4, &json!(false)));
    let all = json("k_coloring", &cycle(3, 3), &["--answers", "9"]);
    assert_eq!((all["answers"].as_array().unwrap().len(), &all["complete"]), (6, &json!(true)));
}

#[test]
fn possible_and_certain_give_one_object() {
    let facts = "node(1..5). edge(1,2). edge(2,3). edge(4,5).";
    assert_eq!(
        json("vertex_cover", facts, &["--possible"])["answers"],
        json!([{"v": [[2], [4], [5]]}])
    );
    assert_eq!(json("vertex_cover", facts, &["--certain"])["answers"], json!([{"v": [[2]]}]));
}

#[test]
fn an_odd_cycle_in_a_larger_graph_is_the_whole_conflict() {
    let tail: String =
        (7..400).map(|node| format!("node({}). edge({node},{}).", node + 1, node + 1)).collect();
    let ran = run("k_coloring", &(cycle(7, 2) + &tail), &["--explain", "--format", "json"]);
    let conflict = ran.json()["conflict"].as_array().unwrap().clone();
    assert_eq!((ran.code, conflict.len()), (1, 14));
    assert!(conflict.iter().all(|instance| instance["bindings"]["Y"].as_u64() <= Some(7)));
    assert_eq!(conflict[0]["rule"], "<- edge(X, Y), col(X, C), col(Y, C)");
    assert_eq!(
        (&conflict[0]["line"], &conflict[0]["doc"]),
        (&json!(12), &json!("Neighbours get different colours."))
    );
    assert!(run("k_coloring", &cycle(7, 2), &["--explain"]).out.contains("and 2 more"));
}

#[test]
fn the_closest_guess_breaks_one_edge_of_an_odd_cycle() {
    let ran = run("k_coloring", &cycle(5, 2), &["--closest", "--format", "json"]);
    let result = ran.json();
    assert_eq!((ran.code, result["conflict"].as_array().unwrap().len()), (1, 1));
    assert_eq!(result["closest"]["col"].as_array().unwrap().len(), 5);
}

#[test]
fn every_output_format_can_be_checked_again() {
    let folder = tempfile::tempdir().unwrap();
    let place = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let graph = cycle(5, 4);
    fs::write(place("plan.lp"), run("min_coloring", &graph, &["--format", "facts"]).out).unwrap();
    fs::write(place("plan.json"), run("min_coloring", &graph, &["--format", "json"]).out).unwrap();
    assert_eq!(run("min_coloring", &graph, &["--output", &place("plan")]).code, 0);
    for plan in ["plan.lp", "plan.json", "plan", "plan/col.csv"] {
        let checked = json("min_coloring", &graph, &["--check", &place(plan)]);
        assert_eq!(
            (&checked["status"], &checked["cost"]),
            (&json!("satisfiable"), &json!([3])),
            "{plan}"
        );
    }

    fs::write(place("bad.lp"), "col(1,1). col(2,1). col(3,2). col(3,3). col(4,9).").unwrap();
    let ran = run("min_coloring", &graph, &["--check", &place("bad.lp"), "--format", "json"]);
    let bindings: Vec<_> = ran.json()["conflict"]
        .as_array()
        .unwrap()
        .iter()
        .map(|instance| instance["bindings"].clone())
        .collect();
    assert_eq!(
        bindings,
        [
            json!({"X": 4, "C": 9}),
            json!({"X": 3}),
            json!({"X": 5}),
            json!({"X": 1, "Y": 2, "C": 1})
        ]
    );
    assert_eq!(ran.code, 1);
}

#[test]
fn why_shows_a_tree_down_to_the_input() {
    let ran = run(
        "transitive_closure",
        "edge(1,2). edge(2,3).",
        &["--count", "--why", "path(1,3)", "--why", "path(3,1)"],
    );
    let expected = "\
path(1, 3)  by line 9: path(X, Z) <- edge(X, Y), path(Y, Z)
  edge(1, 2)  is given
  path(2, 3)  by line 8: path(X, Y) <- edge(X, Y)
    edge(2, 3)  is given

path(3, 1)  is not in the answer
";
    assert!(ran.out.ends_with(expected), "{}", ran.out);
    let steps = json("transitive_closure", "edge(1,2).", &["--why", "path(1,2)"])["why"][0].clone();
    assert_eq!((&steps[0]["premises"], &steps[1]["origin"]), (&json!([1]), &json!("input")));
    assert_eq!(run("transitive_closure", "edge(1,2).", &["--why", "pth(1,2)"]).code, 2);
}

#[test]
fn a_stop_with_no_answer_is_unknown() {
    let ran = run("min_coloring", &cycle(5, 3), &["--time-limit", "0", "--format", "json"]);
    assert_eq!(
        (ran.code, ran.json()),
        (3, json!({"status": "unknown", "cost": [], "answers": []}))
    );
}

#[test]
fn stats_name_the_rules_and_techniques_that_are_on() {
    let stats = run("queens", "num(1..8).", &["--stats"]).err;
    assert!(
        stats.contains("line 8: one[C] queen(R, C)") && stats.contains("at-most-one: line 10"),
        "{stats}"
    );
    let ran = run("queens", "num(1..8).", &["--stats", "--without", "at-most-one"]);
    assert!(ran.code == 0 && !ran.err.contains("at-most-one:"), "{}", ran.err);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = command("queens").args(["-", "--all"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"num(1..20).").unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_a_listing_with_whole_output() {
    let mut child = command("k_coloring").args(["-", "--all", "--format", "json"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(hard_coloring().as_bytes()).unwrap();
    let (mut out, mut text) = (child.stdout.take().unwrap(), vec![0; 10]);
    out.read_exact(&mut text).unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    out.read_to_end(&mut text).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&text).unwrap()["complete"], false);
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_gives_an_error_and_no_abort() {
    let capped = |example: &str, script: &str| {
        let tool = command(example).get_program().to_owned();
        let output = std::process::Command::new("sh")
            .args(["-c", &format!("ulimit -v 400000; {script}")])
            .arg(tool)
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    let (code, message) = capped("primes", r#""$0" --set limit=4000000000"#);
    assert!(code == Some(2) && message.contains("on line 7"), "{message}");
    let (code, message) = capped("queens", r#"echo 'num(1..4000000000).' | "$0" -"#);
    assert!(code == Some(2) && message.contains("<stdin>:1"), "{message}");
}
