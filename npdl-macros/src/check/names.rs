//! Names that would collide in the generated code.

use std::collections::HashMap;

use crate::emit::names;
use crate::errors::Errors;
use crate::ir::{Program, Role};

/// Hides each relation that it reports, so that the stand-in items still compile.
pub fn check(program: &mut Program, errors: &mut Errors) {
    let name = &program.header.name;
    if names::module(name) == *name {
        errors.report(
            name.span(),
            format!("`{name}` would name both the struct and its module"),
            "start the struct's name with a capital letter",
        );
    }
    let mut taken = HashMap::new();
    for relation in program.relations.iter_mut().filter(|relation| relation.role != Role::Hidden) {
        let (name, row) = (&relation.name, names::row(&relation.name).to_string());
        if name == "cost" && relation.is_in_answer() {
            errors.report(
                name.span(),
                "`cost` is the field of an answer that holds its objectives' values",
                "give this relation another name",
            );
        } else if let Some(first) = taken.insert(row.clone(), name.clone()) {
            errors.report(
                name.span(),
                format!("the rows of `{first}` and `{name}` would both be called `{row}`"),
                "rename one of them",
            );
        } else {
            continue;
        }
        relation.role = Role::Hidden;
    }
}
