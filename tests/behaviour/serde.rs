//! The `serde` feature.

use npdatalog::npdatalog;
use serde_json::{from_str, from_value, json, to_value};

npdatalog! {
    struct Coloring;
    param most: u8 = 2;
    domain node: u32;
    domain color: String;
    input edge(from: node, to: node);
    color("red");
    one[C] col(X, C) <- node(X), color(C);
    <- edge(X, Y), col(X, C), col(Y, C);
    <- count { C : col(_, C) } > most;
    min |col(_, "red")|;
}

#[test]
fn programs_and_answers_go_round() {
    let text = json!({
        "node": [1, 2, 3],
        "color": ["blue", "red"],
        "edge": [{"from": 1, "to": 2}, {"from": 2, "to": 3}],
        "most": 3,
    });
    let program: Coloring = from_value(text.clone()).unwrap();
    assert_eq!(to_value(&program).unwrap(), text);

    let answer = program.solve().unwrap().unwrap();
    let text = json!({"col": [[1, "blue"], [2, "red"], [3, "blue"]], "cost": [1]});
    assert_eq!(to_value(&answer).unwrap(), text);
    assert_eq!(from_value::<coloring::Answer>(text).unwrap(), answer);
}

#[test]
fn a_missing_field_keeps_its_default_and_a_row_may_be_an_array() {
    let program: Coloring = from_str(r#"{"edge": [[1, 2], {"to": 2, "from": 1}]}"#).unwrap();
    assert_eq!((program.most, program.edge.len()), (2, 1));
    assert!(program.color.iter().eq(["red"]));
}

#[test]
fn malformed_data_names_its_fault() {
    for (text, fault) in [
        (r#"{"edges": []}"#, "unknown field `edges`"),
        (r#"{"node": [], "node": []}"#, "duplicate field `node`"),
        (r#"{"edge": [{"from": 1}]}"#, "missing field `to`"),
        (r#"{"edge": [[1]]}"#, "invalid length 1, expected the 2 fields of `Edge`"),
        (r#"{"edge": [[1, 2, 3]]}"#, "trailing"),
        (r#"{"node": [-1]}"#, "expected u32"),
    ] {
        let error = from_str::<Coloring>(text).unwrap_err().to_string();
        assert!(error.contains(fault), "{text}: {error}");
    }
}

#[test]
fn generic_and_borrowed_columns_are_read() {
    npdatalog! {
        struct Labels<'a, N>;
        input label(N, &'a str);
        labelled(X) <- label(X, _);
    }
    let text = String::from(r#"{"label": [["x", "first"]]}"#);
    let program: Labels<'_, char> = from_str(&text).unwrap();
    let answer = to_value(program.solve().unwrap()).unwrap();
    assert_eq!(answer, json!({"labelled": ["x"], "cost": []}));
}

#[test]
fn a_column_without_serde_costs_only_what_holds_it() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Opaque;
    npdatalog! {
        struct Partly;
        input tagged(u8, Opaque);
        tagged(7, { Opaque });
        number(X) <- tagged(X, _);
    }
    let answer = Partly::default().solve().unwrap();
    assert_eq!(to_value(answer).unwrap(), json!({"number": [7], "cost": []}));
}
