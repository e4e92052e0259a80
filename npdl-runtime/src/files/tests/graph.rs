//! The graph readers.

use super::{loads, read, refuses, warns};

const PATH: &str = "node(1) node(2) node(3) edge(1|2) edge(3|2)";
const HCP: &str = "NAME : a\nCOMMENT : b: c\nTYPE: HCP\nDIMENSION : 3\n";

#[test]
fn each_dialect_gives_the_same_graph() {
    for problem in ["p edge 3 2", "p col 3 2", "p td 3 2", "p 3 2", "p edge 3 1"] {
        loads("a.col", format!("c x\r\nc\r\n{problem}\r\ne 1 2\r\n\r\nc y\r\ne 3  2 "), PATH);
        loads("a.gr", format!("{problem}\n1 2\n3\t2"), PATH);
    }
    loads("a.hcp", format!("{HCP}EDGE_DATA_SECTION\n 1 2\n 3 2\n-1\nEOF\n"), PATH);
    loads(
        "a.hcp",
        format!("{HCP}EDGE_DATA_FORMAT : ADJ_LIST\nEDGE_DATA_SECTION\n1 2 -1\n3 2 -1\n-1"),
        PATH,
    );
    warns("a.gr", "p sp 3 2\nn 1 5\na 1 2 7\na 3 2 8\n", PATH, &["node weights", "edge weights"]);
}

#[test]
fn a_file_cut_anywhere_is_noticed() {
    let tsplib = "TYPE : HCP\nDIMENSION : 12\nEDGE_DATA_SECTION\n1 2\n3 11\n-1";
    for text in ["p edge 12 4\ne 1 2\ne 2 3\ne 3 4\ne 4 12", tsplib] {
        assert_eq!(read("a.col", text).1, Ok(vec![]));
        for end in 0..text.len() {
            assert_ne!(read("a.col", &text[..end]).1, Ok(vec![]), "{:?}", &text[..end]);
        }
    }
}

#[test]
fn faults_are_located() {
    refuses("a.col", "p edge 3 1\ne 0 1\n", "a.col:2:3: there is no node 0");
    refuses("a.col", "p edge 3 1\ne 1 4\n", "a.col:2:5: there is no node 4");
    refuses("a.col", "e 1 2\n", "expected a line such as `p edge");
    refuses("a.col", "p cnf 3 1\n1 2 0\n", "not a plain graph");
    refuses("a.hcp", "TYPE : TSP\n", "a.hcp:1:8: expected the type `HCP`, found `TSP`");
    assert_eq!(refuses("a.col", "p edge 4000000000 0\n", "limit").rows.len(), 0);
}
