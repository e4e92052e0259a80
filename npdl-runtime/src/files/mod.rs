//! Reading facts, tables, JSON and graphs into a program, and writing relations out.

mod cells;
mod columns;
mod decode;
mod facts;
mod format;
mod formula_guard;
mod graph;
mod json;
mod limits;
mod loader;
mod names;
mod source;
mod table;
#[cfg(test)]
mod tests;
pub mod write;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use self::format::{EXTENSIONS, Format};
use self::loader::Loader;
pub use self::names::nearest;
pub use self::source::harmless;
use self::source::{Source, file_error};
use self::table::Dialect;
use crate::control::Control;
use crate::error::Error;
use crate::text::Target;

/// How much is read between two checks for a stop.
const CHUNK_BYTES: u64 = 1 << 24;

/// Adds the rows of a file, or of the files in a directory, and returns the warnings.
///
/// `relation` names the relation of a table or a JSON array in place of the file's name, or the
/// relation of a graph's edges. After an error the target may hold some of the rows.
pub fn load(
    path: &Path,
    relation: Option<&str>,
    target: &mut dyn Target,
    control: &Control,
) -> Result<Vec<String>, Error> {
    let mut loader = Loader::new(target, control);
    match (path.is_dir(), relation) {
        (false, _) => load_file(path, relation, &mut loader)?,
        (true, None) => load_directory(path, &mut loader)?,
        (true, Some(relation)) => {
            let message = format!("`{relation}=` takes a file, not a directory");
            return Err(file_error(path.display(), message));
        }
    }
    Ok(loader.into_warnings())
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

/// Like [`load`], for the bytes that a file at `path` would hold. With a path that has no
/// extension, such as `<stdin>`, their format is told from how they begin.
pub fn load_bytes(
    path: &Path,
    bytes: &[u8],
    relation: Option<&str>,
    target: &mut dyn Target,
    control: &Control,
) -> Result<Vec<String>, Error> {
    let mut loader = Loader::new(target, control);
    dispatch(path, bytes, relation, &mut loader)?;
    Ok(loader.into_warnings())
}

/// Reads a stream, such as standard input, to its end or to the limit on a file's size.
pub fn read_bytes(name: &str, stream: impl Read, control: &Control) -> Result<Vec<u8>, Error> {
    read_stream(name, stream, 0, control)
}

fn read_stream(
    name: &str,
    mut stream: impl Read,
    known_size: u64,
    control: &Control,
) -> Result<Vec<u8>, Error> {
    let check_size = |size: u64| match size {
        ..=limits::FILE_BYTES => Ok(size as usize),
        _ => Err(file_error(name, format!("the file is over {} GiB", limits::FILE_BYTES >> 30))),
    };
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(check_size(known_size)?).map_err(|error| file_error(name, error))?;
    loop {
        loader::poll(control)?;
        let read = stream.by_ref().take(CHUNK_BYTES).read_to_end(&mut bytes);
        if read.map_err(|error| file_error(name, error))? == 0 {
            return Ok(bytes);
        }
        check_size(bytes.len() as u64)?;
    }
}

fn load_file(path: &Path, relation: Option<&str>, loader: &mut Loader) -> Result<(), Error> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| file_error(&name, error))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    dispatch(path, &read_stream(&name, file, size, loader.control)?, relation, loader)
}

fn load_directory(directory: &Path, loader: &mut Loader) -> Result<(), Error> {
    let list =
        || fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>();
    let mut paths: Vec<_> = list().map_err(|error| file_error(directory.display(), error))?;
    paths.sort();
    let mut is_empty = true;
    for path in paths {
        // Editors and spreadsheets keep their locks and drafts under such names.
        let stem = stem(&path);
        if stem.starts_with('.') || stem.starts_with("~$") || path.is_dir() {
            continue;
        }
        if Format::of_extension(&path).is_some() {
            load_file(&path, None, loader)?;
            is_empty = false;
        } else if loader.is_like_a_relation(&stem) {
            loader.warn_of_file(
                &path.display().to_string(),
                "skipped, since its extension is not known",
            );
        }
    }
    if is_empty {
        let message = format!("the directory has no file that ends in {}", extensions());
        return Err(file_error(directory.display(), message));
    }
    Ok(())
}

fn dispatch(
    path: &Path,
    bytes: &[u8],
    relation: Option<&str>,
    loader: &mut Loader,
) -> Result<(), Error> {
    let name = path.display().to_string();
    let text = decode::decode(&name, bytes, loader)?;
    let source = Source { name: &name, text: &text };
    let stem = stem(path);
    let own_relation = relation.unwrap_or_else(|| loader.spelling(&stem));
    let format = match Format::of_extension(path) {
        // People keep anything in `.txt` and `.facts`.
        Some(table @ Format::Table(Dialect::Tabs | Dialect::Souffle)) => {
            if relation.is_none() && loader.find_relation(own_relation).is_none() {
                Format::of_text(&text).unwrap_or(table)
            } else if format::first_fact(&text) == Some(own_relation) {
                Format::Facts
            } else {
                table
            }
        }
        Some(format) => format,
        None => match (Format::of_text(&text), relation) {
            (Some(format), _) => format,
            (None, Some(_)) => Format::Table(Dialect::Commas),
            (None, None) if path.extension().is_none() => Format::Facts,
            (None, None) => {
                let message = format!("the format is not known: end the name in {}", extensions());
                return Err(file_error(name, message));
            }
        },
    };
    let is_one_relation =
        matches!(format, Format::Table(_)) || format == Format::Json && json::is_array(&text);
    if is_one_relation {
        return match (loader.relation(source, 0, own_relation)?, format) {
            (Some(relation), Format::Table(dialect)) => {
                table::read(source, dialect, relation, loader)
            }
            (Some(relation), _) => json::read(source, Some(relation), loader),
            (None, _) => Ok(()),
        };
    }
    match (format, relation) {
        (Format::Graph, _) => graph::read(source, relation.unwrap_or("edge"), loader),
        (_, Some(relation)) => {
            let message = format!("this file names its own relations, so leave out `{relation}=`");
            Err(file_error(name, message))
        }
        (Format::Json, None) => json::read(source, None, loader),
        (_, None) => facts::read(source, loader),
    }
}

fn stem(path: &Path) -> std::borrow::Cow<'_, str> {
    path.file_stem().unwrap_or_default().to_string_lossy()
}

fn extensions() -> String {
    EXTENSIONS.map(|(extension, _)| format!(".{extension}")).join(", ")
}
