//! Damaged files load or give a located error, and never panic or lose a line unnoticed.
//!
//! The ignored test is the same search for longer: `cargo test -p npdl-runtime mutation -- --ignored`.

use fastrand::Rng;

use super::read;
use super::round_trip::{random_sheet, written};
use crate::error::ErrorKind;

const SEEDS: [(&str, &str); 10] = [
    (
        "a.lp",
        "#const n=2. %* é *% node(1..n). edge(1,(2;3);4,n*2-1). color(f(\"a\\n\",b)). #show x/1.",
    ),
    ("road.csv", "sep=;\r\nRoads;;\r\n\r\nTo;From;Length\r\n1;2,0;\"3\"\r\n"),
    ("road.txt", "# from to length\n1  2 3\n% é\n4 5 6e1\n"),
    ("edge.tsv", "1\t2\n3\t4\n5\t6\n"),
    ("likes.csv", "a,b\nb,c\nd,e\n"),
    ("likes.facts", "a\tb\n\"c\"\té\n"),
    (
        "a.json",
        r#"{"n": 1e0, "x": [{"y": null}], "likes": [{"who": "\u00e9", "what": "b"}], "done": true}"#,
    ),
    ("a.json", r#"{"status": "optimal", "cost": [], "answers": [{"edge": [[1, 2]]}]}"#),
    ("a.col", "c é\np edge 3 2\nn 1 4\ne 1 2\ne 2 3 1\n"),
    (
        "a.hcp",
        "TYPE : HCP\nDIMENSION : 3\nEDGE_DATA_FORMAT : ADJ_LIST\nEDGE_DATA_SECTION\n1 2 -1\n-1\nEOF",
    ),
];

const INSERTS: [&str; 28] = [
    "\n",
    "\r",
    " ",
    "\t",
    "\"",
    ",",
    ";",
    "(",
    ")",
    ".",
    "..",
    "-",
    "**",
    "%",
    "%*",
    "*%",
    "#",
    "\\",
    "[",
    "]",
    "{",
    "}",
    "é",
    "\u{a0}",
    "0",
    "e",
    "#const ",
    "170141183460469231731687303715884105728",
];

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=bytes.len());
    let end = bytes.len().min(start + rng.usize(..8));
    let (range, insert) = match rng.u8(..10) {
        0 => (start..bytes.len(), Vec::new()),
        1 => (start..end, vec![rng.u8(..)]),
        2 | 3 => (start..end, Vec::new()),
        4 => {
            let place = rng.usize(..=bytes.len());
            (place..place, bytes[start..end].to_vec())
        }
        _ => (start..start, INSERTS[rng.usize(..INSERTS.len())].into()),
    };
    bytes.splice(range, insert);
}

fn check(name: &str, bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let outcome = std::panic::catch_unwind(|| read(name, bytes));
    let (mock, result) = outcome.unwrap_or_else(|_| panic!("{name}: {text:?}"));
    match &result {
        Err(error) => {
            let message = error.to_string();
            assert!(error.kind() == ErrorKind::File && message.starts_with(name), "{message}");
            assert!(
                !message.contains(|next: char| next.is_control() && next != '\n'),
                "{message:?}"
            );
        }
        // These two have no header, so each line of plain values is a row.
        Ok(warnings)
            if warnings.is_empty() && (name == "edge.tsv" || text.starts_with("a,b\n")) =>
        {
            let is_row = |line: &&str| {
                line.starts_with(|first: char| {
                    first.is_ascii_digit() || name != "edge.tsv" && first.is_alphabetic()
                })
            };
            let lines = text.split(['\n', '\r']).filter(is_row).count();
            assert!(mock.rows.len() >= lines || text.contains('"'), "{text:?}");
        }
        Ok(_) => {}
    }
    result.is_ok()
}

fn search(seed: u64, cases: usize) {
    let mut rng = Rng::with_seed(seed);
    let mut loaded = 0;
    for _ in 0..cases {
        let (name, mut bytes) = match SEEDS.get(rng.usize(..SEEDS.len() + 4)) {
            Some(&(name, text)) => (name.into(), text.into()),
            None => rng.choice(written(&random_sheet(&mut rng.clone()).0)).unwrap(),
        };
        (0..rng.usize(1..5)).for_each(|_| mutate(&mut bytes, &mut rng));
        loaded += usize::from(check(&name, &bytes));
    }
    assert!((cases / 20..cases * 19 / 20).contains(&loaded), "{loaded} of {cases} loaded");
}

#[test]
fn damaged_files_load_or_are_refused() {
    for (name, text) in SEEDS {
        assert!(check(name, text.as_bytes()), "{text}");
    }
    search(4, 30_000);
}

#[test]
#[ignore = "takes a minute or two"]
fn many_more_damaged_files_load_or_are_refused() {
    search(5, 2_000_000);
}
