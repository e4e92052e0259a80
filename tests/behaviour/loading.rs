//! `load` on generated programs. The formats themselves are tested beside their readers.
#![cfg(feature = "files")]

use std::fs;

use npdatalog::{ErrorKind, npdatalog};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Opaque;

npdatalog! {
    struct Notes;
    param n: u8 = 1;
    input note(id: u32, text: String);
    input flag(bool, char);
    input opaque(Opaque);
    text(T) <- note(_, T);
}

fn load(notes: &mut Notes, name: &str, text: &str) -> Result<Vec<String>, npdatalog::Error> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    notes.load(folder.path().join(name))
}

#[test]
fn files_add_to_what_is_there() {
    let mut notes = Notes::default();
    notes.note.insert((1, "kept".to_owned()));
    assert!(
        load(&mut notes, "a.lp", "#const n = 7. note(2, b). flag(true, x).").unwrap().is_empty()
    );
    load(&mut notes, "note.csv", "Text,ID\r\n\"a, \"\"b\"\"\n\nc\",3\r\n").unwrap();
    assert!(notes.n == 7 && notes.flag.contains((true, 'x')));
    assert!(notes.solve().unwrap().unwrap().text.iter().eq(["a, \"b\"\n\nc", "b", "kept"]));
}

#[test]
fn a_file_with_an_error_loads_nothing() {
    let mut notes = Notes::default();
    let error = load(&mut notes, "a.lp", "#const n = 7. note(1, a).\nnote(-1, b).").unwrap_err();
    assert!(error.kind() == ErrorKind::File && error.to_string().contains("a.lp:2:6"), "{error}");
    assert!(notes.n == 1 && notes.note.is_empty());
}

#[test]
fn a_type_without_text_costs_only_its_own_rows() {
    let mut notes = Notes::default();
    let error = load(&mut notes, "a.lp", "opaque(x).").unwrap_err().to_string();
    assert!(error.contains("Opaque"), "{error}");
    assert!(load(&mut notes, "a.lp", "nte(1, a).").unwrap()[0].contains("`note`"));
}
