//! Matching the names in files to the program's names.

use crate::schema::{RelationInfo, Schema};

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = folded(name);
    let length = name.chars().count();
    let distance = |candidate: &'a str| {
        let other = folded(candidate);
        let other_length = other.chars().count();
        let shorter = length.min(other_length);
        let gap = length.abs_diff(other_length);
        if shorter >= 3 && (name.contains(&other) || other.contains(&name)) {
            return Some((gap, candidate));
        }
        let allowed = (length.max(other_length) + 1) / 3;
        let edits = (gap <= allowed).then(|| strsim::osa_distance(&name, &other))?;
        (edits <= allowed).then_some((edits, candidate))
    };
    candidates.into_iter().filter_map(distance).min_by_key(|&(edits, _)| edits).map(|near| near.1)
}

/// A name apart from its letter case and punctuation, so `Start Time` is `start_time`.
pub fn folded(name: &str) -> String {
    name.chars().filter(|next| next.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The position of `name`, or else of the only name that folds to the same.
pub fn position<'a>(name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    names.clone().position(|other| other == name).or_else(|| {
        let name = folded(name);
        let mut alike = names.enumerate().filter(|(_, other)| folded(other) == name);
        alike.next().filter(|_| alike.next().is_none()).map(|(index, _)| index)
    })
}

/// What a header calls a column: its own name, its domain's, or one made from its place.
pub fn heading(schema: &Schema, relation: &RelationInfo, column: usize) -> String {
    let info = &relation.columns[column];
    let domain = info.domain.map(|domain| schema.relations[domain].name);
    info.name.or(domain).map_or_else(|| placeholder(relation, column), String::from)
}

/// The name of a column that has none.
pub fn placeholder(relation: &RelationInfo, column: usize) -> String {
    if relation.columns.len() == 1 { relation.name.into() } else { format!("column{}", column + 1) }
}

/// A relation as its declaration shows it, in backticks.
pub fn signature(schema: &Schema, relation: usize) -> String {
    let info = &schema.relations[relation];
    let columns = info.columns.iter().map(|column| {
        let domain = column.domain.filter(|&domain| domain != relation);
        let kind = domain.map_or(column.type_name, |domain| schema.relations[domain].name);
        column.name.map_or_else(|| kind.into(), |name| format!("{name}: {kind}"))
    });
    format!("`{}({})`", info.name, columns.collect::<Vec<_>>().join(", "))
}
