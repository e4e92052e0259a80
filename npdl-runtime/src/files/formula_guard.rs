//! The apostrophe that keeps a spreadsheet from running a cell's text as a formula.

/// Whether the text is written with an apostrophe before it. Text that already looks guarded gets
/// one more, so that removing one always gives the text back.
pub fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

#[inline]
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}
