//! Reading facts, tables, JSON and graphs into a program, and writing relations out.

mod cells;
mod decode;
mod facts;
mod limits;
mod loader;
mod names;
mod source;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use self::loader::Loader;
pub use self::names::nearest;
use self::source::{Source, file_error};
use crate::control::Control;
use crate::error::Error;
use crate::text::Target;

/// How much is read between two checks for a stop.
const CHUNK_BYTES: u64 = 1 << 24;

/// Adds the rows of a file, or of the files in a directory, and returns the warnings.
///
/// `relation` names the relation of a table in place of the file's name. After an error the
/// target may hold some of the rows.
pub fn load(
    path: &Path,
    relation: Option<&str>,
    target: &mut dyn Target,
    control: &Control,
) -> Result<Vec<String>, Error> {
    let name = path.display().to_string();
    if relation.is_some() {
        return Err(file_error(name, "facts name their own relations"));
    }
    let file = File::open(path).map_err(|error| file_error(&name, error))?;
    load_facts(&name, &read_bytes(&name, file, control)?, target, control)
}

/// Adds the facts in `bytes`, which messages call `name`, and returns the warnings.
pub fn load_facts(
    name: &str,
    bytes: &[u8],
    target: &mut dyn Target,
    control: &Control,
) -> Result<Vec<String>, Error> {
    let mut loader = Loader::new(target, control);
    let text = decode::decode(name, bytes, &mut loader)?;
    facts::read(Source { name, text: &text }, &mut loader)?;
    Ok(loader.into_warnings())
}

/// Reads a stream, such as standard input, to its end or to the limit on a file's size.
pub fn read_bytes(name: &str, mut stream: impl Read, control: &Control) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    loop {
        loader::poll(control)?;
        let read = stream.by_ref().take(CHUNK_BYTES).read_to_end(&mut bytes);
        if read.map_err(|error| file_error(name, error))? == 0 {
            return Ok(bytes);
        }
        if bytes.len() as u64 > limits::FILE_BYTES {
            return Err(file_error(name, "the file is too large"));
        }
    }
}
