//! The exact text of the writers, and writing whole files.

use std::{fs, io};

use super::mock::{Mock, SCHEMA};
use super::round_trip::written;
use crate::files::load;
use crate::files::write::{self, Contents, Sheet};
use crate::text::Value;

fn sheet(name: &str, rows: usize, cells: &[&str]) -> Sheet {
    let info = SCHEMA.relations.iter().find(|info| info.name == name).unwrap();
    let value =
        |text: &&str| text.parse().map_or_else(|_| Value::Text((*text).into()), Value::Integer);
    Sheet { info, rows, cells: cells.iter().map(value).collect() }
}

#[test]
fn tables_align_by_display_width_and_defuse_control_characters() {
    let sheets = [
        sheet("pay", 3, &["漢字", "5", "\u{1b}", "-10", "", "0"]),
        sheet("col", 1, &["1", "red"]),
        sheet("edge", 0, &[]),
        sheet("done", 1, &[]),
    ];
    let mut out = Vec::new();
    write::tables(&SCHEMA, &sheets, &mut out).unwrap();
    let expected = r#"pay (3 rows)
  漢字      5
  \u{1b}  -10
  ""        0

col (1 row)
  node  color
  ----  -----
     1  red

edge (0 rows)

done: true
"#;
    assert_eq!(String::from_utf8(out).unwrap(), expected);
}

#[test]
fn each_format_has_its_own_spelling() {
    let texts = |sheet| written(&sheet).map(|(_, bytes)| String::from_utf8(bytes).unwrap());
    let expected = [
        "col(1,red).\ncol(2,\"=A1\").\n",
        r#"{"col": [[1, "red"], [2, "=A1"]]}"#,
        "node,color\n1,red\n2,'=A1\n",
    ];
    assert_eq!(texts(sheet("col", 2, &["1", "red", "2", "=A1"])), expected);
    assert_eq!(texts(sheet("done", 1, &[])), ["done.\n", r#"{"done": [[]]}"#, "done\n()\n"]);
    let largest = u128::MAX.to_string();
    assert_eq!(texts(sheet("big", 1, &[&largest]))[1], format!("{{\"big\": [[{largest}]]}}"));
}

#[test]
fn a_directory_of_csv_loads_again_and_has_ordinary_permissions() {
    let directory = tempfile::tempdir().unwrap();
    let (path, ordinary) = (directory.path().join("new/out"), directory.path().join("ordinary"));
    write::csv_directory(&SCHEMA, &[sheet("edge", 1, &["1", "2"]), sheet("done", 0, &[])], &path)
        .unwrap();
    let mut mock = Mock::default();
    assert_eq!(load(&path, None, &mut mock, &super::control()), Ok(vec![]));
    assert_eq!(mock.shown(), "edge(1|2)");
    fs::write(&ordinary, "").unwrap();
    let permissions = |path| fs::metadata(path).unwrap().permissions();
    assert_eq!(permissions(path.join("edge.csv")), permissions(ordinary));
}

#[test]
fn a_failed_write_leaves_the_directory_as_it_was() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("a"), "old").unwrap();
    let files: [(String, Contents); 2] = [
        ("a".into(), Box::new(|out| out.write_all(b"new"))),
        ("b".into(), Box::new(|_| Err(io::ErrorKind::StorageFull.into()))),
    ];
    let error = write::directory(directory.path(), files).unwrap_err();
    assert!(error.to_string().contains("b: cannot write"), "{error}");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(directory.path().join("a")).unwrap(), "old");
}
