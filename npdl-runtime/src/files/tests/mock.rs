//! A target that records its rows, for a program with one relation of each shape.

use crate::schema::{ColumnInfo, ParamInfo, RelationInfo, Role, Schema};
use crate::text::{BadCell, Cell, CellKind, Target, Value};

const fn column(
    name: Option<&'static str>,
    kind: &'static str,
    domain: Option<usize>,
) -> ColumnInfo {
    ColumnInfo { name, type_name: kind, pool: 0, domain }
}

const fn plain(kind: &'static str) -> ColumnInfo {
    column(None, kind, None)
}

const fn named(name: &'static str, kind: &'static str) -> ColumnInfo {
    column(Some(name), kind, None)
}

const fn relation(name: &'static str, role: Role, columns: &'static [ColumnInfo]) -> RelationInfo {
    RelationInfo { name, doc: "", role, columns }
}

const NODE: ColumnInfo = column(None, "u32", Some(0));
const COLOR: ColumnInfo = column(None, "String", Some(1));

pub static SCHEMA: Schema = Schema {
    name: "Mock",
    doc: "",
    relations: &[
        relation("node", Role::Domain, &[plain("u32")]),
        relation("color", Role::Domain, &[plain("String")]),
        relation("edge", Role::Input, &[NODE, NODE]),
        relation(
            "road",
            Role::Input,
            &[named("from", "u32"), named("to", "u32"), named("length", "i128")],
        ),
        relation("clash", Role::Input, &[COLOR, COLOR]),
        relation("likes", Role::Input, &[named("who", "String"), named("what", "String")]),
        relation("pay", Role::Input, &[plain("String"), plain("i128")]),
        relation(
            "staff",
            Role::Input,
            &[named("name", "String"), named("max_hours", "u32"), named("senior", "bool")],
        ),
        relation("big", Role::Input, &[plain("u128")]),
        relation("done", Role::Input, &[]),
        relation("col", Role::Guessed, &[NODE, COLOR]),
    ],
    params: &[
        ParamInfo { name: "n", doc: "", type_name: "u32" },
        ParamInfo { name: "title", doc: "", type_name: "String" },
    ],
};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Mock {
    pub rows: Vec<(usize, Vec<Value>)>,
    pub params: Vec<(usize, Value)>,
}

fn convert(type_name: &str, cell: Cell) -> Result<Value, String> {
    let text = match cell {
        Cell::Integer(number) => number.to_string(),
        Cell::Text(text) => text.into(),
    };
    let value = match type_name {
        "u32" => text.parse::<u32>().ok().map(|number| Value::Integer(number.into())),
        "i128" => text.parse().ok().map(Value::Integer),
        "u128" => text.parse::<u128>().ok().map(|number| Value::Text(number.to_string())),
        "bool" => text.parse().ok().map(Value::Bool),
        _ => Some(Value::Text(text)),
    };
    value.ok_or_else(|| format!("it does not fit `{type_name}`"))
}

impl Mock {
    /// The parameters and rows in the order they came, as `n=1 edge(1|2)`.
    pub fn shown(&self) -> String {
        let params = self
            .params
            .iter()
            .map(|(param, value)| format!("{}={value}", SCHEMA.params[*param].name));
        let rows = self.rows.iter().map(|(relation, row)| {
            let row: Vec<_> = row.iter().map(Value::to_string).collect();
            format!("{}({})", SCHEMA.relations[*relation].name, row.join("|"))
        });
        params.chain(rows).collect::<Vec<_>>().join(" ")
    }
}

impl Target for Mock {
    fn schema(&self) -> &'static Schema {
        &SCHEMA
    }

    fn takes(&self, relation: usize) -> bool {
        SCHEMA.relations[relation].role.is_input()
    }

    fn kind(&self, relation: usize, column: usize) -> CellKind {
        match SCHEMA.relations[relation].columns[column].type_name {
            "String" => CellKind::String,
            "bool" => CellKind::Bool,
            _ => CellKind::Integer,
        }
    }

    fn accepts(&self, relation: usize, column: usize, cell: Cell) -> bool {
        convert(SCHEMA.relations[relation].columns[column].type_name, cell).is_ok()
    }

    fn add_row(&mut self, relation: usize, cells: &[Cell]) -> Result<(), BadCell> {
        let columns = SCHEMA.relations[relation].columns;
        assert!(self.takes(relation) && cells.len() == columns.len());
        let row = cells.iter().enumerate().map(|(column, &cell)| {
            convert(columns[column].type_name, cell).map_err(|cause| BadCell { column, cause })
        });
        self.rows.push((relation, row.collect::<Result<_, _>>()?));
        Ok(())
    }

    fn set_param(&mut self, param: usize, cell: Cell) -> Result<(), String> {
        self.params.push((param, convert(SCHEMA.params[param].type_name, cell)?));
        Ok(())
    }
}
