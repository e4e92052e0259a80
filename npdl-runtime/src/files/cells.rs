//! Reads a table's or a JSON file's text as its column's kind of value.

use crate::text::{Cell, CellKind};

/// The cell that a text stands for. What is not understood is left for the column to refuse.
#[inline]
pub fn typed(kind: CellKind, text: &str) -> Cell<'_> {
    match kind {
        CellKind::Integer => match text.parse::<i64>() {
            Ok(number) => Cell::Integer(number.into()),
            Err(_) => whole_number(text.trim()).map_or(Cell::Text(text), Cell::Integer),
        },
        CellKind::Bool => match text.trim() {
            word if word == "1" || word.eq_ignore_ascii_case("true") => Cell::Text("true"),
            word if word == "0" || word.eq_ignore_ascii_case("false") => Cell::Text("false"),
            _ => Cell::Text(text),
        },
        _ => Cell::Text(text),
    }
}

/// Why a column refuses a cell: `given`, unless the text shows a more telling cause.
pub fn cause(kind: CellKind, cell: Cell, given: String) -> String {
    match cell {
        Cell::Text(text) if kind == CellKind::Integer && may_be_grouped(text) => {
            "its marks could group thousands or begin a fraction; write plain digits".into()
        }
        Cell::Text(text) if kind == CellKind::Integer && may_be_rounded(text) => {
            "it is not a whole number, or a spreadsheet rounded it; write plain digits".into()
        }
        _ => given,
    }
}

/// An integer however it is spelt: `12`, `12.0`, `12,00` or `1.2e1`.
fn whole_number(text: &str) -> Option<i128> {
    if may_be_grouped(text) || may_be_rounded(text) {
        return None;
    }
    exact_integer(&text.replace(',', ".").replace('\u{2212}', "-"))
}

/// The value of a number with an optional fraction and exponent, if it is whole.
pub fn exact_integer(text: &str) -> Option<i128> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if !whole.ends_with(|last: char| last.is_ascii_digit()) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let digits: i128 = format!("{whole}{fraction}").parse().ok()?;
    let shift = i64::from(exponent.parse::<i32>().ok()?) - i64::try_from(fraction.len()).ok()?;
    let scale = 10_i128.checked_pow(shift.unsigned_abs().try_into().ok()?)?;
    if shift >= 0 {
        digits.checked_mul(scale)
    } else {
        (digits % scale == 0).then(|| digits / scale)
    }
}

/// Whether the text is like `1,000`, which is one in some countries and a thousand in others.
fn may_be_grouped(text: &str) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = text.trim().trim_start_matches(['-', '+', '\u{2212}']).split(['.', ',']);
    let first = groups.next().unwrap_or_default();
    let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
    leads && text.contains(['.', ',']) && groups.all(|group| group.len() == 3 && digits(group))
}

/// Whether the text is like `1.23457E+11`, as spreadsheets shorten numbers of 12 digits or more.
fn may_be_rounded(text: &str) -> bool {
    text.trim().split_once("E+").is_some_and(|(mantissa, exponent)| {
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).count();
        exponent.parse::<usize>().is_ok_and(|exponent| exponent >= 11 && digits <= exponent)
    })
}
