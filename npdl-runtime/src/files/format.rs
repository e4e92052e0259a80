//! Tells a file's format from its extension, or else from how it begins.

use std::path::Path;

use super::graph;
use super::source::lines;
use super::table::Dialect;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Facts,
    Table(Dialect),
    Json,
    Graph,
}

pub const EXTENSIONS: [(&str, Format); 14] = [
    ("lp", Format::Facts),
    ("asp", Format::Facts),
    ("dl", Format::Facts),
    ("db", Format::Facts),
    ("csv", Format::Table(Dialect::Commas)),
    ("tsv", Format::Table(Dialect::Tabs)),
    ("txt", Format::Table(Dialect::Tabs)),
    ("facts", Format::Table(Dialect::Souffle)),
    ("json", Format::Json),
    ("col", Format::Graph),
    ("clq", Format::Graph),
    ("mis", Format::Graph),
    ("gr", Format::Graph),
    ("hcp", Format::Graph),
];

impl Format {
    pub fn of_extension(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let known = EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
        known.map(|&(_, format)| format)
    }

    /// The format that the text plainly has. Tables have no mark of their own.
    pub fn of_text(text: &str) -> Option<Self> {
        if graph::is_graph(text) {
            Some(Self::Graph)
        } else if text.trim_ascii_start().starts_with(['{', '[']) {
            Some(Self::Json)
        } else {
            first_fact(text).map(|_| Self::Facts)
        }
    }
}

/// The relation of the fact that the text opens with, if it does.
pub fn first_fact(text: &str) -> Option<&str> {
    let is_aside =
        |line: &str| line.is_empty() || line.starts_with('%') || line.starts_with("#const");
    let line = lines(text).map(|(_, line)| line.trim()).find(|line| !is_aside(line))?;
    let (name, rest) = line.split_once('(')?;
    let is_name =
        !name.is_empty() && name.chars().all(|next| next.is_alphanumeric() || next == '_');
    (is_name && rest.contains(").")).then_some(name)
}
