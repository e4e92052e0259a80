//! Encodings, file names, directories and stopping.

use std::fs;
use std::path::Path;

use super::mock::Mock;
use super::{control, loads, refuses, warns};
use crate::error::ErrorKind;
use crate::files::{load, load_bytes, nearest};

#[test]
fn every_format_loads_in_every_encoding() {
    let files =
        [("a.lp", "color(\"é€\")."), ("color.csv", "color\né€"), ("a.json", r#"{"color":["é€"]}"#)];
    for (name, text) in files {
        for text in [text.to_string(), format!("\u{feff}{text}")] {
            loads(name, &text, "color(é€)");
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                loads(name, text.encode_utf16().flat_map(order).collect::<Vec<_>>(), "color(é€)");
            }
        }
        warns(name, encoding_rs::WINDOWS_1252.encode(text).0, "color(é€)", &["Windows-1252"]);
    }
    refuses("color.csv", b"\xc3\xa9\nb\xe9", "color.csv:2:2: the text is not valid UTF-8");
    refuses("color.csv", b"\xff\xfea\0b", "not valid UTF-16LE");
    refuses("color.csv", encoding_rs::WINDOWS_1251.encode("синий").0, "another encoding");
    refuses("color.csv", b"PK\x03\x04", "workbook");
}

#[test]
fn a_file_without_a_telling_extension_is_known_by_its_start() {
    for name in ["stdin", "a.dat", "a.txt"] {
        for text in ["% x\nnode(1).", "{\"node\": [1]}", "c x\np edge 1 0\n"] {
            loads(name, text, "node(1)");
        }
    }
    loads("color.txt", "color(red).", "color(red)");
    refuses("edge.dat", "1,2", "the format is not known");
    warns("edges.csv", "1,2", "", &["did you mean `edge`?"]);
}

#[test]
fn a_prefix_names_the_relation() {
    let load_as_road = |name: &str, text: &str| {
        let mut mock = Mock::default();
        load_bytes(Path::new(name), text.as_bytes(), Some("road"), &mut mock, &control())
            .map(|_| mock.shown())
    };
    for (name, text) in [("edge.csv", "1,1,3"), ("stdin", "1 1 3"), ("a.json", "[[1,1,3]]")] {
        assert_eq!(load_as_road(name, text).unwrap(), "road(1|1|3)");
    }
    assert_eq!(load_as_road("a.gr", "p sp 1 1\na 1 1 3").unwrap(), "node(1) road(1|1|3)");
    assert!(load_as_road("a.lp", "done.").unwrap_err().to_string().contains("leave out `road=`"));
}

#[test]
fn a_directory_loads_its_files_in_order() {
    let directory = tempfile::tempdir().unwrap();
    let (path, mut mock) = (directory.path(), Mock::default());
    assert!(
        load(path, None, &mut mock, &control()).unwrap_err().to_string().contains("has no file")
    );
    for (name, text) in [
        ("node.facts", "1"),
        ("edge.facts", "1\t1"),
        ("~$edge.csv", "?"),
        ("pay.xlsx", ""),
        ("a.md", ""),
    ] {
        fs::write(path.join(name), text).unwrap();
    }
    let warnings = load(path, None, &mut mock, &control()).unwrap();
    assert_eq!(mock.shown(), "edge(1|1) node(1)");
    assert!(matches!(&warnings[..], [only] if only.contains("pay.xlsx")));
}

#[test]
fn a_missing_or_huge_file_is_named() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("big.lp");
    let message = || load(&path, None, &mut Mock::default(), &control()).unwrap_err().to_string();
    assert!(message().contains("big.lp: "));
    fs::File::create(&path).unwrap().set_len((1 << 30) + 1).unwrap();
    assert!(message().contains("big.lp: the file is over 1 GiB"));
}

#[test]
fn every_reader_stops_when_cancelled() {
    let files = [
        ("a.lp", "node(1..99999).".into()),
        ("a.lp", "node(1).".repeat(9999)),
        ("node.csv", "1\n".repeat(9999)),
        ("node.json", format!("[{}1]", "1,".repeat(9999))),
        ("a.col", "p edge 99999 0".into()),
    ];
    let control = control();
    control.settings.cancel.cancel();
    for (name, text) in files {
        let result =
            load_bytes(Path::new(name), text.as_bytes(), None, &mut Mock::default(), &control);
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Stopped);
    }
}

#[test]
fn the_nearest_name_is_a_close_one() {
    let names = ["node", "edge", "start_time"];
    let found =
        ["Edges", "egde", "StartTime", "my_nodes", "cost", ""].map(|name| nearest(name, names));
    assert_eq!(found, [Some("edge"), Some("edge"), Some("start_time"), Some("node"), None, None]);
}
