//! Facts that load again, here and in clingo.

use std::io::{self, Write};

use super::Sheet;
use crate::files::facts::string_literal;
use crate::text::Value;

/// Writes one fact a line.
pub fn facts(sheets: &[Sheet], out: &mut dyn Write) -> io::Result<()> {
    for sheet in sheets {
        for row in sheet.iter() {
            out.write_all(sheet.info.name.as_bytes())?;
            for (column, value) in row.iter().enumerate() {
                out.write_all(if column == 0 { b"(" } else { b"," })?;
                match value {
                    Value::Text(text) if !is_symbol(text) && !sheet.is_number(column, value) => {
                        out.write_all(string_literal(text).as_bytes())?;
                    }
                    _ => write!(out, "{value}")?,
                }
            }
            out.write_all(if row.is_empty() { b".\n" } else { b").\n" })?;
        }
    }
    Ok(())
}

fn is_symbol(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_lowercase())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && text != "not"
}
