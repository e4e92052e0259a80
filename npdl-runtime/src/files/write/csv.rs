//! CSV that is safe to open in a spreadsheet and loads back unchanged.

use std::io::{self, Write};
use std::path::Path;

use super::{Contents, Sheet, directory};
use crate::error::Error;
use crate::files::formula_guard::needs_guard;
use crate::files::names::heading;
use crate::files::table::EMPTY_ROW;
use crate::schema::Schema;
use crate::text::Value;

/// Writes a header and the rows. The schema gives the names of domains, which head unnamed columns.
pub fn csv(schema: &Schema, sheet: &Sheet, out: &mut dyn Write) -> io::Result<()> {
    let width = sheet.info.columns.len();
    if width == 0 {
        writeln!(out, "{}", sheet.info.name)?;
        return sheet.iter().try_for_each(|_| writeln!(out, "{EMPTY_ROW}"));
    }
    let header: Vec<_> = (0..width).map(|column| heading(schema, sheet.info, column)).collect();
    writeln!(out, "{}", header.join(","))?;
    for row in sheet.iter() {
        for (column, value) in row.iter().enumerate() {
            match value {
                Value::Text(text) => write_text(text, out)?,
                _ => write!(out, "{value}")?,
            }
            out.write_all(if column + 1 == width { b"\n" } else { b"," })?;
        }
    }
    Ok(())
}

/// Writes each sheet to `NAME.csv` in a directory, as [`directory`] does.
pub fn csv_directory(schema: &Schema, sheets: &[Sheet], path: &Path) -> Result<(), Error> {
    let files = sheets.iter().map(|sheet| {
        let contents: Contents = Box::new(move |out| csv(schema, sheet, out));
        (format!("{}.csv", sheet.info.name), contents)
    });
    directory(path, files)
}

fn write_text(text: &str, out: &mut dyn Write) -> io::Result<()> {
    let guard = if needs_guard(text) { "'" } else { "" };
    // Bare, these would be read as a gap, padding, a comment or another dialect's separator.
    let needs_quotes = text.is_empty()
        || text.trim() != text
        || text.starts_with(['#', '%'])
        || text.contains(|next: char| next.is_control() || matches!(next, '"' | ',' | ';' | '|'));
    if needs_quotes {
        write!(out, "\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        write!(out, "{guard}{text}")
    }
}
