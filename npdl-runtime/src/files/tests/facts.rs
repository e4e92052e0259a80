//! The facts reader.

use super::{loads, refuses, warns};

#[test]
fn values_of_every_kind_load() {
    loads("a.lp", "edge(1,2).pay(ann, -5). done. done().", "edge(1|2) pay(ann|-5) done() done()");
    loads("a.lp", " edge ( 1 ,\n 2 ) . staff(a,0,true).", "edge(1|2) staff(a|0|true)");
    loads(
        "a.lp",
        r#"color("a\"b\\c\nd"). color("% x."). color("")."#,
        "color(a\"b\\c\nd) color(% x.) color()",
    );
    loads(
        "a.lp",
        "color(007;_a;b';grün;f(1+1, \"x\");(a,b)).",
        "color(007) color(_a) color(b') color(grün) color(f(2,\"x\")) color((a,b))",
    );
    loads(
        "a.lp",
        format!("big({}). pay(a,{}).", u128::MAX, i128::MIN),
        &format!("big({}) pay(a|{})", u128::MAX, i128::MIN),
    );
    loads(
        "a.lp",
        "pay(a,(2+3*4;2**3**2;-7/2;7\\2;-(1-3);9-2-3)).",
        "pay(a|14) pay(a|512) pay(a|-3) pay(a|1) pay(a|2) pay(a|4)",
    );
}

#[test]
fn ranges_and_pools_mean_what_they_do_in_clingo() {
    loads("a.lp", "edge(1..2,3..4).", "edge(1|3) edge(1|4) edge(2|3) edge(2|4)");
    loads("a.lp", "edge(1,2;3,4).", "edge(1|2) edge(3|4)");
    loads("a.lp", "edge(1,(2;9..8;4..5)).", "edge(1|2) edge(1|4) edge(1|5)");
    loads("a.lp", "node(3..1). edge(1..4000000000,1..0).", "");
    refuses("a.lp", "edge(1,2;3).", "a.lp:1:10: `edge(node, node)` has 2 columns");
}

#[test]
fn constants_set_parameters_and_stand_for_their_values() {
    loads("a.lp", "node(1..n). #const n = m+1. #const m=1.", "n=2 node(1) node(2)");
    loads(
        "a.lp",
        "color(title). color(\"title\"). #const title = \"A\".",
        "title=A color(A) color(title)",
    );
    loads("a.lp", "color(n). % #const n = 1.", "color(n)");
    warns("a.lp", "#const titel = a.", "", &["did you mean `title`?"]);
    refuses("a.lp", "#const n = -1.", "a.lp:1:8: `-1` cannot be the parameter `n`");
    refuses("a.lp", "#const n = m. #const m = n.", "defined by itself");
    refuses("a.lp", "#const n = 1. #const n = 2.", "defined twice");
    refuses("a.lp", "node(1..k).", "a.lp:1:9: `k` is not an integer");
}

#[test]
fn comments_and_show_are_skipped() {
    loads(
        "a.lp",
        "%* a %* b *% node(9). *% node(1). % x\rnode(2). #show node/1. #show.",
        "node(1) node(2)",
    );
    refuses("a.lp", "node(1).\n%* node(2).", "a.lp:2:1: no `*%`");
}

#[test]
fn errors_give_the_place_and_the_text() {
    refuses(
        "a.lp",
        "node(1).\r\nedge(1,-2).",
        "a.lp:2:8: `-2` cannot be column 2 of `edge(node, node)`: it does not fit `u32`\n  | edge(1,-2).",
    );
    refuses("a.lp", "node(1)\nnode(2).", "a.lp:1:8: expected `.` after the fact");
    refuses("a.lp", "color(\"é\",Red).", "a.lp:1:11: `Red` is a variable");
    refuses("a.lp", "node(1.5).", "`1.5` is not an integer");
    refuses("a.lp", "node(1/0).", "division by zero");
    refuses("a.lp", "color(\"a).\n", "not closed");
    refuses("a.lp", "#include \"b.lp\".", "`#include` is not read");
    for rule in ["node(X) :- edge(X,_).", "node(1) :- done.", ":- done.", "{ node(1) }."] {
        refuses("a.lp", rule, "a.lp:1:1: this file may hold only facts");
    }
}

#[test]
fn a_name_that_is_not_taken_is_reported_once() {
    let warnings = [
        "a.lp:1: the program has no `egde`, so it is skipped; did you mean `edge`?",
        "`col` is guessed",
        "`n` is a parameter",
    ];
    warns(
        "a.lp",
        "egde(1,2). node(1). egde(1..4000000000,f(2)). col(1,a). n(3).",
        "node(1)",
        &warnings,
    );
}

#[test]
fn limits_refuse_a_file_before_its_rows_are_made() {
    let extreme = format!("pay(a,{}..{}).", i128::MIN, i128::MAX);
    let long_text = format!("pay(\"{}\",1..100000).", "x".repeat(100_000));
    let many = "node(1..1000000).".repeat(31);
    for text in ["node(1..4000000000).", "edge(1..5000,1..5000).", &extreme, &long_text, &many] {
        assert_eq!(refuses("a.lp", text, "limit of 30000000 values").rows.len(), 0);
    }
    for opening in ["(", "- ", "f(", "2**"] {
        refuses("a.lp", format!("node({}1).", opening.repeat(100_000)), "nests more than 64");
    }
    let doubling: String = (1..40).map(|k| format!("#const c{k} = f(c{0},c{0}).", k - 1)).collect();
    refuses("a.lp", doubling, "over 1000 bytes");
}

#[test]
fn counting_ahead_adds_each_row_once() {
    let (mock, result) = super::read("a.lp", "node(1..200001). edge(1,2). node(1..2).");
    assert_eq!((mock.rows.len(), result), (200_004, Ok(vec![])));
}
