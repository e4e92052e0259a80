//! Puts files in a directory, each whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use crate::error::Error;
use crate::files::source::file_error;

/// Writes the contents of one file.
pub type Contents<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// Writes named files into a directory, which is made if need be.
///
/// All are drafted before the first takes its name, so a full disk leaves the old set as it was.
pub fn directory<'a>(
    path: &Path,
    files: impl IntoIterator<Item = (String, Contents<'a>)>,
) -> Result<(), Error> {
    let refuse = |path: &Path, error| file_error(path.display(), format!("cannot write: {error}"));
    fs::create_dir_all(path).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => refuse(path, io::ErrorKind::NotADirectory.into()),
        _ => refuse(path, error),
    })?;
    let mut drafts: Vec<(TempPath, PathBuf)> = Vec::new();
    for (name, contents) in files {
        let destination = path.join(name);
        let draft =
            draft(path, &destination, contents).map_err(|error| refuse(&destination, error))?;
        drafts.push((draft, destination));
    }
    for (draft, destination) in drafts {
        draft.persist(&destination).map_err(|failure| refuse(&destination, failure.error))?;
    }
    Ok(())
}

fn draft(directory: &Path, destination: &Path, contents: Contents) -> io::Result<TempPath> {
    // Opened the ordinary way, the file gets the user's usual permissions and not private ones.
    let draft =
        Builder::new().prefix(".draft").make_in(directory, |path| File::create_new(path))?;
    let (file, path) = draft.into_parts();
    if let Ok(old) = fs::metadata(destination) {
        if old.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        file.set_permissions(old.permissions())?;
    }
    let mut out = BufWriter::new(file);
    contents(&mut out)?;
    out.into_inner()?.sync_all()?;
    Ok(path)
}
