//! Tests of the readers and writers against a mock program.

mod facts;
mod graph;
mod json;
mod mock;
mod mutation;
mod paths;
mod round_trip;
mod table;
mod writers;

use std::path::Path;

use self::mock::Mock;
use crate::control::{Control, Settings};
use crate::error::{Error, ErrorKind};

fn control() -> Control {
    Control::new(Settings::default())
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> (Mock, Result<Vec<String>, Error>) {
    let mut mock = Mock::default();
    let result = super::load_bytes(Path::new(name), bytes.as_ref(), None, &mut mock, &control());
    (mock, result)
}

/// Asserts the rows, and one warning for each of `parts` that holds it.
#[track_caller]
fn warns(name: &str, bytes: impl AsRef<[u8]>, rows: &str, parts: &[&str]) {
    let text = String::from_utf8_lossy(bytes.as_ref());
    let (mock, result) = read(name, &bytes);
    let warnings = result.unwrap_or_else(|error| panic!("{text:?}: {error}"));
    assert_eq!(mock.shown(), rows, "{text:?}");
    let all_match = warnings.iter().zip(parts).all(|(warning, part)| warning.contains(part));
    assert!(warnings.len() == parts.len() && all_match, "{text:?}: {warnings:?}");
}

#[track_caller]
fn loads(name: &str, bytes: impl AsRef<[u8]>, rows: &str) {
    warns(name, bytes, rows, &[]);
}

/// Asserts an error that holds `part`, and returns what was loaded before it.
#[track_caller]
fn refuses(name: &str, bytes: impl AsRef<[u8]>, part: &str) -> Mock {
    let (mock, result) = read(name, bytes);
    let Err(error) = result else { panic!("loaded {:?} with {result:?}", mock.shown()) };
    assert!(error.kind() == ErrorKind::File && error.to_string().contains(part), "{error}");
    mock
}
