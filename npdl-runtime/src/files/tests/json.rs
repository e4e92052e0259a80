//! The JSON reader.

use super::{loads, refuses, warns};

#[test]
fn rows_are_arrays_objects_or_single_values() {
    loads(
        "a.json",
        r#"{"n": 2.0, "node": [1, [2], {"node": "3"}, 1.000, 4e1], "done": [[]]}"#,
        "n=2 node(1) node(2) node(3) node(1) node(40) done()",
    );
    loads(
        "a.json",
        r#"{"likes": [{"what": "\u00e9", "Who": 1.50}, {"who": "a", "what": "b"}]}"#,
        "likes(1.50|é) likes(a|b)",
    );
    loads("a.json", r#"{"title": "007", "done": true, "edge": []}"#, "title=007 done()");
    loads("edge.json", "[[1, 2]]", "edge(1|2)");
    loads(
        "a.json",
        r#"{"status": "optimal", "cost": [3], "answers": [{"node": [[1]]}]}"#,
        "node(1)",
    );
}

#[test]
fn unknown_names_are_skipped_with_a_warning() {
    warns(
        "a.json",
        r#"{"nodes": [{"a": [null, {}, []], "b": 1}], "node": [1]}"#,
        "node(1)",
        &["did you mean `node`?"],
    );
    warns(
        "node.json",
        r#"[{"node": 1, "x": null}, {"x": [], "node": 2}]"#,
        "node(1) node(2)",
        &["no column `x`"],
    );
}

#[test]
fn faults_are_located() {
    refuses("a.json", "{\"edge\": [\n [1, 2.5]]}", "a.json:2:6: `2.5` cannot be column 2");
    refuses("a.json", r#"{"edge": [1, 2]}"#, "has 2 columns");
    refuses("a.json", r#"{"color": [null]}"#, "found `null`");
    refuses("a.json", r#"{"node": [1,]}"#, "no comma");
    refuses("a.json", r#"{"node": [1], "node": [2]}"#, "twice");
    refuses("a.json", r#"{"node": [1]"#, "found the end of the file");
    refuses("a.json", r#"{"node": [1]} {}"#, "expected the end");
    refuses("a.json", r#"{"answers": [{}, {}]}"#, "only one answer");
    refuses("likes.json", r#"[{"who": "a"}]"#, "lacks the key `what`");
    refuses("color.json", r#"["\ud800"]"#, "escape");
    refuses("a.json", format!("{{\"x\": {}", "[".repeat(100_000)), "nests more than 64");
}
