//! Matches the names in a header, or the keys of a JSON row, to a relation's columns.

use super::names::{folded, heading, placeholder};
use crate::schema::Schema;

/// The names that a relation's columns go by.
pub struct Columns {
    schema: &'static Schema,
    relation: usize,
}

impl Columns {
    pub fn new(schema: &'static Schema, relation: usize) -> Self {
        Self { schema, relation }
    }

    /// For each column, the place of the name that stands for it.
    ///
    /// Declared names are matched first, so in `pair(node, node: node)` they are not taken by a
    /// domain's. Columns of one domain take its name in turn, or as `node1` and `node2`.
    pub fn find(&self, names: &[&str]) -> Vec<Option<usize>> {
        let info = &self.schema.relations[self.relation];
        let mut free: Vec<_> = names.iter().map(|&name| Some((name, folded(name)))).collect();
        let mut places = vec![None; info.columns.len()];
        let domain =
            |column: usize| info.columns[column].domain.map(|d| self.schema.relations[d].name);
        let numbered = |column: usize| {
            let rank = (0..=column).filter(|&other| domain(other) == domain(column)).count();
            domain(column).map(|name| format!("{name}{rank}"))
        };
        let aliases: [&dyn Fn(usize) -> Option<String>; 4] = [
            &|column| info.columns[column].name.map(String::from),
            &|column| domain(column).map(String::from),
            &|column| Some(placeholder(info, column)),
            // In a single column, `node1` is far more likely a value.
            &|column| {
                numbered(column).filter(|_| {
                    (0..info.columns.len())
                        .any(|other| other != column && domain(other) == domain(column))
                })
            },
        ];
        for alias in aliases {
            for exactly in [true, false] {
                for (column, place) in places.iter_mut().enumerate() {
                    let Some(alias) = alias(column).filter(|_| place.is_none()) else { continue };
                    let loose = folded(&alias);
                    let fits = |(name, folded): &(&str, String)| {
                        if exactly { *name == alias } else { *folded == loose && !loose.is_empty() }
                    };
                    *place =
                        free.iter_mut().position(|name| name.take_if(|name| fits(name)).is_some());
                }
            }
        }
        places
    }

    /// A name that `places` leaves unused although it repeats one that is used.
    pub fn repeated(names: &[&str], places: &[usize]) -> Option<usize> {
        let used: Vec<_> = places.iter().map(|&place| folded(names[place])).collect();
        (0..names.len())
            .find(|place| !places.contains(place) && used.contains(&folded(names[*place])))
    }

    pub fn heading(&self, column: usize) -> String {
        heading(self.schema, &self.schema.relations[self.relation], column)
    }

    /// The header that the writer gives this relation.
    pub fn header(&self) -> String {
        let width = self.schema.relations[self.relation].columns.len();
        (0..width).map(|column| self.heading(column)).collect::<Vec<_>>().join(",")
    }
}
