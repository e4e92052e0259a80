//! The OPL that a program writes. `tests/oracles/against_opl.py` solves it and runs its scripts.

use npdatalog::{ErrorKind, Opl, OplStyle, Outcome, Program, Solver, Technique, npdatalog};

const STYLES: [OplStyle; 2] = [OplStyle::Linear, OplStyle::Paper];
const PASSES: [Technique; 4] = [
    Technique::RangeRestriction,
    Technique::ConstraintOptimization,
    Technique::ArrayReduction,
    Technique::VariableDeletion,
];

npdatalog! {
    struct MinColoring;
    domain node: u32;
    domain color: String;
    input edge(node, node);
    one[C] col(X, C) <- node(X), color(C);
    <- edge(X, Y), col(X, C), col(Y, C);
    used(C) <- col(_, C);
    min |used(C)|;
}

npdatalog! {
    struct KColoring;
    domain node: u32;
    domain color: u32;
    input edge(node, node);
    one[C] col(X, C) <- node(X), color(C);
    <- edge(X, Y), col(X, C), col(Y, C);
}

npdatalog! {
    struct Tour;
    domain node: u32;
    input length(node, node, i64);
    one[Y] next(X, Y) <- node(X), length(X, Y, _);
    <- next(X1, Y), next(X2, Y), X1 != X2;
    reached(Y) <- next(1, Y);
    reached(Y) <- reached(X), next(X, Y);
    node(X) => reached(X);
    min sum { L : next(X, Y), length(X, Y, L) };
}

fn path(nodes: u32, colors: &[&str]) -> MinColoring {
    let mut graph = MinColoring::default();
    graph.node.extend(1..=nodes);
    graph.color.extend(colors.iter().map(|&color| color.to_owned()));
    graph.edge.extend((1..nodes).map(|node| (node, node + 1)));
    graph
}

fn ring(nodes: u32) -> Tour {
    let mut tour = Tour::default();
    tour.node.extend(1..=nodes);
    let arcs =
        (1..=nodes).flat_map(|node| [(node, node % nodes + 1, 2), (node % nodes + 1, node, 3)]);
    tour.length.extend(arcs);
    tour
}

fn emit<P: Program>(program: &P, style: OplStyle, off: &[Technique]) -> Opl {
    let solver = off.iter().fold(Solver::new(program), |solver, &pass| solver.without(pass));
    solver.emit_opl(style).unwrap()
}

/// Each constraint on one line.
fn constraints(opl: &Opl) -> Vec<String> {
    let block = opl.model.split("subject to {\n").nth(1).unwrap().lines();
    let lines = block.take_while(|&line| line != "}").map(str::trim);
    let text =
        lines.filter(|line| !line.starts_with("//") && *line != "}").collect::<Vec<_>>().join(" ");
    text.split_terminator(';').map(|constraint| constraint.trim().to_owned()).collect()
}

/// The constraints with the passes before this one, and with this one too.
fn around<P: Program>(program: &P, style: OplStyle, pass: usize) -> [Vec<String>; 2] {
    [pass, pass + 1].map(|first_off| constraints(&emit(program, style, &PASSES[first_off..])))
}

#[track_caller]
fn assert_has(constraints: &[String], wanted: &str) {
    assert!(constraints.iter().any(|own| own == wanted), "no `{wanted}` in {constraints:#?}");
}

#[test]
fn range_restriction_loops_over_the_edges() {
    let graph = path(3, &["red", "blue"]);
    let [before, after] = around(&graph, OplStyle::Linear, 0);
    assert_has(
        &before,
        "forall(x in d_node, y in d_node, c in d_color) \
         sum(e in r_edge : e.a1 == x && e.a2 == y) 1 + v_col[x][c] + v_col[y][c] <= 2",
    );
    assert_has(&after, "forall(e in r_edge, c in d_color) v_col[e.a1][c] + v_col[e.a2][c] <= 1");
    let [before, after] = around(&graph, OplStyle::Paper, 0);
    let restricted =
        "forall(<x, y> in r_edge, c in d_color) v_col[x][c] * v_col[y][c] >= 1 => false";
    assert!(!before.contains(&restricted.to_owned()));
    assert_has(&after, restricted);
}

#[test]
fn constraint_optimization_drops_what_always_holds_and_pushes_comparisons_down() {
    let [before, after] = around(&path(3, &["red", "blue"]), OplStyle::Paper, 1);
    assert_has(&before, "forall(x in d_node, c in d_color) v_col[x][c] >= 1 => 1 >= 1");
    assert_eq!((before.len(), after.len()), (4, 3));

    let [before, after] = around(&ring(3), OplStyle::Linear, 1);
    let (head, pair) =
        ("forall(n in o_next, n2 in o_next : n2.a2 == n.a2", "s_next[n] + s_next[n2] <= 1");
    assert_has(&before, &format!("{head}) {{ if (n.a1 != n2.a1) {{ {pair}"));
    assert_has(&after, &format!("{head} && n.a1 != n2.a1) {pair}"));
}

#[test]
fn array_reduction_makes_a_choice_an_integer() {
    let graph = path(3, &["red", "blue"]);
    for style in STYLES {
        let (before, after) =
            (emit(&graph, style, &PASSES[2..]), emit(&graph, style, &PASSES[3..]));
        assert!(before.model.contains("dvar boolean v_col[d_node][d_color];"));
        assert_has(&constraints(&before), "forall(x in d_node) sum(c in d_color) v_col[x][c] == 1");
        assert!(
            after.model.contains("dvar int c_col[d_node] in ") && !after.model.contains("v_col")
        );
    }
}

#[test]
fn variable_deletion_compares_the_integers() {
    let [before, after] = around(&path(3, &["red", "blue"]), OplStyle::Linear, 3);
    assert_has(&before, "forall(e in r_edge, c in d_color) h_col[e.a1][c] + h_col[e.a2][c] <= 1");
    assert_has(&after, "forall(e in r_edge) c_col[e.a1] != c_col[e.a2]");
}

#[test]
fn colouring_ends_with_the_papers_number_of_constraints() {
    let mut graph = KColoring::default();
    graph.node.extend(1..=3);
    graph.color.extend([10, 20, 40]);
    graph.edge.extend([(1, 2), (2, 3)]);
    for style in STYLES {
        assert_eq!(constraints(&emit(&path(3, &["red", "blue"]), style, &[])).len(), 2);
        assert_eq!(constraints(&emit(&graph, style, &[])).len(), 1);
    }
}

#[test]
fn the_model_does_not_grow_with_the_data() {
    for (style, off) in STYLES.into_iter().flat_map(|style| [(style, &[][..]), (style, &PASSES)]) {
        let (small, large) = (emit(&ring(3), style, off), emit(&ring(60), style, off));
        assert_eq!(small.model, large.model);
        assert!(large.data.len() > 5 * small.data.len());
        let graphs = [path(2, &["red"]), path(80, &["red", "green", "blue"])];
        assert_eq!(emit(&graphs[0], style, off).model, emit(&graphs[1], style, off).model);
    }
}

#[test]
fn strings_stay_text() {
    let hostile = ["\"}; x = {\"", "*/ // /*", "a\nb\r;", "back\\", "forall"];
    let (graph, plain) = (path(2, &hostile), path(2, &["a", "b", "c", "d", "e"]));
    let code =
        |opl: Opl| opl.data.lines().filter(|line| !line.starts_with("//")).collect::<String>();
    assert_eq!(code(graph.emit_opl().unwrap()), code(plain.emit_opl().unwrap()));
    for style in STYLES {
        assert_eq!(emit(&graph, style, &[]).model, emit(&plain, style, &[]).model);
    }
    let set = r#"d_color = {"\"}; x = {\"", "*/ // /*", "a\nb\r;", "back\\", "forall"};"#;
    assert!(emit(&graph, OplStyle::Paper, &[]).data.contains(set));
}

#[test]
fn rust_expressions_become_data() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    enum Shift {
        Day,
        Night,
    }
    npdatalog! {
        struct Hosted;
        domain day: u32 = 1..=6;
        domain shift: Shift;
        subset works(D, S) <- day(D), shift(S);
        <- works(D, Shift::Night), if D.is_power_of_two();
        max sum { W : works(D, _), W = { D.pow(2) } };
    }
    let mut hosted = Hosted::default();
    hosted.shift.extend([Shift::Night, Shift::Day]);
    let data = hosted.emit_opl().unwrap().data;
    for wanted in ["// 2 is \"Night\"", "= {2};", "= {1, 2, 4};", "<3, 9>, <4, 16>"] {
        assert!(data.contains(wanted), "no `{wanted}` in {data}");
    }
}

#[test]
fn errors_name_the_rule() {
    npdatalog! {
        struct Heavy;
        input weight(u32, i64);
        subset taken(X) <- weight(X, _);
        <- taken(X), weight(X, W), W * W > 5;
    }
    npdatalog! {
        struct Opaque;
        domain item: u32 = 1..=3;
        subset taken(X) <- item(X);
        <- taken(X), N = { X.to_string() }, if N.len() > 1;
    }
    let mut heavy = Heavy::default();
    heavy.weight.insert((1, 1 << 20));
    let errors = [(heavy.emit_opl(), "W * W > 5"), (Opaque::default().emit_opl(), "N.len() > 1")];
    for (result, rule) in errors {
        let error = result.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(
            error.to_string().contains(rule) && error.to_string().contains("on line"),
            "{error}"
        );
    }
}

#[test]
fn solutions_read_back_in_every_form() {
    let graph = path(3, &["red", "blue"]);
    let solutions = [
        "// solution (optimal) with objective 2\nc_col = [2\n   1 2];\nv_used = [1 1];\n",
        "// solution (optimal) with objective 2\nv_col = [[0 1]\n [1 0]\n [0 1]];",
        "RESULT OPTIMAL 2.0\nRESULT c_col_1 2\nRESULT c_col_2 1\nRESULT c_col_3 2\n",
    ];
    for solution in solutions {
        let answer = graph.solver().read_opl_solution(solution).unwrap().proved().unwrap().unwrap();
        let colors: Vec<String> = answer.col.iter().map(|row| row.1).collect();
        assert_eq!((colors, answer.cost), (["red", "blue", "red"].map(String::from).to_vec(), [2]));
    }
    let read = |text| graph.solver().read_opl_solution(text).unwrap();
    assert!(matches!(read("c_col = [2 1 2];"), Outcome::Unproved { .. }));
    assert!(matches!(read("RESULT INFEASIBLE None"), Outcome::Impossible));
    assert!(matches!(read("<<< no solution"), Outcome::Unknown));
}

#[test]
fn wrong_solutions_are_refused() {
    let graph = path(3, &["red", "blue"]);
    let faults = [
        ("c_col = [1 1 2];", "violates"),
        ("v_col = [[1 1] [0 0] [1 0]];", "violates"),
        ("c_col = [1 2];", "3 elements"),
        ("c_col = [1 2 3];", "outside its range"),
        ("c_col = [1 2 1.5];", "no integer"),
        ("v_used = [1 1];", "`col`"),
        ("Segmentation fault", "no solution"),
    ];
    for (solution, cause) in faults {
        let error = graph.solver().read_opl_solution(solution).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Solver);
        assert!(error.to_string().contains(cause), "{solution}: {error}");
    }
}

#[test]
fn assumptions_are_constraints() {
    let graph = path(2, &["red", "blue"]);
    let solver = graph.solver().assume(min_coloring::Col(1, "red".to_owned()));
    assert_eq!(constraints(&solver.emit_opl(OplStyle::Linear).unwrap()).len(), 4);
    assert!(solver.read_opl_solution("c_col = [2 1];").is_ok());
    assert!(solver.read_opl_solution("c_col = [1 2];").is_err());
}
