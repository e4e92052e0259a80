//! JSON, with every integer exact.

use std::io::{self, Write};

use super::Sheet;
use crate::text::Value;

/// Writes one object from names to arrays of rows, with no line end.
pub fn json(sheets: &[Sheet], out: &mut dyn Write) -> io::Result<()> {
    list(out, b"{}", sheets, |out, sheet| {
        json_string(sheet.info.name, out)?;
        out.write_all(b": ")?;
        list(out, b"[]", sheet.iter(), |out, row| {
            list(out, b"[]", row.iter().enumerate(), |out, (column, value)| {
                if sheet.is_number(column, value) {
                    write!(out, "{value}")
                } else {
                    json_value(value, out)
                }
            })
        })
    })
}

pub fn json_value(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    match value {
        Value::Text(text) => json_string(text, out),
        _ => write!(out, "{value}"),
    }
}

pub fn json_string(text: &str, out: &mut dyn Write) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

fn list<T>(
    out: &mut dyn Write,
    &[opening, closing]: &[u8; 2],
    items: impl IntoIterator<Item = T>,
    mut write_item: impl FnMut(&mut dyn Write, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(&[opening])?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(b", ")?;
        }
        write_item(out, item)?;
    }
    out.write_all(&[closing])
}
