//! Aligned tables for people.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::Sheet;
use crate::files::names::heading;
use crate::files::source::{counted, harmless};
use crate::schema::Schema;
use crate::text::Value;

/// A longer cell juts out of its column, so that it does not stretch every row.
const WIDEST_COLUMN: usize = 60;

const GAP: usize = 2;

struct Column {
    width: usize,
    is_numeric: bool,
}

/// Writes each sheet under its name and size, with a blank line between two.
pub fn tables(schema: &Schema, sheets: &[Sheet], out: &mut dyn Write) -> io::Result<()> {
    for (index, sheet) in sheets.iter().enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        table(schema, sheet, out)?;
    }
    Ok(())
}

fn table(schema: &Schema, sheet: &Sheet, out: &mut dyn Write) -> io::Result<()> {
    let info = sheet.info;
    if info.columns.is_empty() {
        return writeln!(out, "{}: {}", info.name, sheet.rows > 0);
    }
    writeln!(out, "{} ({})", info.name, counted(sheet.rows, "row"))?;
    if sheet.rows == 0 {
        return Ok(());
    }
    let is_named =
        info.columns.iter().any(|column| column.name.is_some() || column.domain.is_some());
    let headings: Vec<_> = (0..info.columns.len())
        .map(|column| if is_named { heading(schema, info, column) } else { String::new() })
        .collect();
    let mut columns: Vec<_> =
        headings.iter().map(|text| Column { width: text.width(), is_numeric: true }).collect();
    for row in sheet.iter() {
        for (index, (column, value)) in columns.iter_mut().zip(row).enumerate() {
            column.width = column.width.max(shown(value).width().min(WIDEST_COLUMN));
            column.is_numeric &= sheet.is_number(index, value);
        }
    }
    if is_named {
        line(&columns, headings.into_iter(), out)?;
        line(&columns, columns.iter().map(|column| "-".repeat(column.width)), out)?;
    }
    sheet.iter().try_for_each(|row| line(&columns, row.iter().map(shown), out))
}

fn line(
    columns: &[Column],
    cells: impl Iterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut owed = 0;
    for (column, cell) in columns.iter().zip(cells) {
        let slack = column.width.saturating_sub(cell.width());
        let (before, after) = if column.is_numeric { (slack, 0) } else { (0, slack) };
        write!(out, "{:1$}{cell}", "", owed + GAP + before)?;
        owed = after;
    }
    writeln!(out)
}

/// Text whose ends would be invisible stands in quotes.
fn shown(value: &Value) -> String {
    match value {
        Value::Text(text) if text.is_empty() || text.trim() != text => {
            format!("\"{}\"", harmless(text))
        }
        Value::Text(text) => harmless(text),
        _ => value.to_string(),
    }
}
