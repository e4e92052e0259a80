//! Random rows come back unchanged through each writer and its reader.

use fastrand::Rng;

use super::mock::{Mock, SCHEMA};
use super::read;
use crate::files::write::{self, Sheet};
use crate::text::Value;

const SCRAPS: [&str; 40] = [
    " ",
    "\t",
    "\n",
    "\r",
    "\r\n",
    "\n\n",
    "'",
    "\"",
    ",",
    ";",
    "|",
    "=",
    "+",
    "-",
    "@",
    "＝",
    "#",
    "%",
    "%*",
    "\\",
    "\\n",
    ".",
    "()",
    "0",
    "007",
    "1.0",
    "é",
    "漢",
    "\u{a0}",
    "\u{feff}",
    "\0",
    "\u{1a}",
    "a",
    "not",
    "true",
    "color",
    "who",
    "what",
    "sep=",
    "#const n=1.",
];

fn random_value(type_name: &str, rng: &mut Rng) -> Value {
    match type_name {
        "u32" => Value::Integer((rng.u32(..) >> rng.u32(..32)).into()),
        "i128" => Value::Integer(rng.i128(..) >> rng.u32(..128)),
        "u128" => Value::Text((rng.u128(..) >> rng.u32(..2)).to_string()),
        "bool" => Value::Bool(rng.bool()),
        _ => Value::Text((0..rng.usize(..4)).map(|_| SCRAPS[rng.usize(..SCRAPS.len())]).collect()),
    }
}

/// Random rows of a random input, as a sheet and as the mock would record them.
pub fn random_sheet(rng: &mut Rng) -> (Sheet, Mock) {
    let inputs = SCHEMA.relations.iter().take_while(|info| info.role.is_input()).count();
    let relation = rng.usize(..inputs);
    let info = &SCHEMA.relations[relation];
    let rows = rng.usize(..if info.columns.is_empty() { 2 } else { 5 });
    let columns = info.columns.iter().cycle().take(rows * info.columns.len());
    let cells = columns.map(|column| random_value(column.type_name, rng)).collect();
    let sheet = Sheet { info, rows, cells };
    let rows = sheet.iter().map(|row| (relation, row.to_vec())).collect();
    (sheet, Mock { rows, params: Vec::new() })
}

/// The sheet as facts, JSON and CSV, each with its file's name.
pub fn written(sheet: &Sheet) -> [(String, Vec<u8>); 3] {
    let (mut facts, mut json, mut csv) = (Vec::new(), Vec::new(), Vec::new());
    write::facts(std::slice::from_ref(sheet), &mut facts).unwrap();
    write::json(std::slice::from_ref(sheet), &mut json).unwrap();
    write::csv(&SCHEMA, sheet, &mut csv).unwrap();
    [("a.lp".into(), facts), ("a.json".into(), json), (format!("{}.csv", sheet.info.name), csv)]
}

#[test]
fn what_is_written_loads_unchanged_and_without_warnings() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5000 {
        let (sheet, expected) = random_sheet(&mut rng);
        for (name, bytes) in written(&sheet) {
            let (mock, result) = read(&name, &bytes);
            assert_eq!(
                (&mock, result),
                (&expected, Ok(vec![])),
                "{:?}",
                String::from_utf8_lossy(&bytes)
            );
        }
    }
}

#[test]
fn other_readers_agree_and_see_no_formula() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..3000 {
        let (sheet, _) = random_sheet(&mut rng);
        let [_, (_, json), (_, csv)] = written(&sheet);
        let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
        let records: Vec<_> =
            csv::Reader::from_reader(&csv[..]).records().map(Result::unwrap).collect();
        assert_eq!(records.len(), sheet.rows);
        for (row, values) in sheet.iter().enumerate() {
            for (column, value) in values.iter().enumerate() {
                let ("String", Value::Text(text)) = (sheet.info.columns[column].type_name, value)
                else {
                    continue;
                };
                let cell = &records[row][column];
                assert!(cell == text || cell == format!("'{text}"), "{cell:?} for {text:?}");
                assert!(
                    !cell.starts_with(['\t', '\r'])
                        && !cell.trim().starts_with(['=', '+', '-', '@'])
                );
                assert_eq!(json[sheet.info.name][row][column], **text);
            }
        }
    }
}

#[test]
fn random_graphs_load_from_each_format() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..300 {
        let nodes = rng.u32(1..20);
        let edges: Vec<_> =
            (0..rng.usize(..9)).map(|_| [rng.u32(1..=nodes), rng.u32(1..=nodes)]).collect();
        let list = |before: &str, between: &str, after: &str| -> String {
            edges.iter().map(|[from, to]| format!("{before}{from}{between}{to}{after}")).collect()
        };
        let expected =
            (1..=nodes).map(|node| format!("node({node})")).collect::<Vec<_>>().join(" ")
                + &list(" edge(", "|", ")");
        let (count, bare) = (edges.len(), list("", " ", "\n"));
        super::loads(
            "a.col",
            format!("p edge {nodes} {count}\n{}", list("e ", " ", "\n")),
            &expected,
        );
        super::loads("a.gr", format!("p td {nodes} {count}\n{bare}"), &expected);
        super::loads(
            "a.hcp",
            format!("DIMENSION: {nodes}\nEDGE_DATA_SECTION\n{bare}-1\n"),
            &expected,
        );
    }
}
