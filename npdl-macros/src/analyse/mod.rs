//! Finds what the rules mean, and rewrites them into the forms that run fast.

mod best;
mod closure;
mod pairs;
mod sorts;
mod symbolic;
mod unfold;

pub use closure::Closure;
pub use sorts::Sort;

use crate::check::dependencies;
use crate::ir::{Program, RelationId, Role};

pub struct Analysis {
    /// Each comes after those that it reads.
    pub strata: Vec<Stratum>,
    pub sorts: Vec<Sort>,
    /// The rules before they were rewritten for speed.
    pub written: String,
}

pub struct Stratum {
    pub relations: Vec<RelationId>,
    /// Numbers in the program's rules.
    pub rules: Vec<usize>,
    pub closure: Option<Closure>,
}

pub fn program(program: &mut Program) -> Analysis {
    best::rewrite_as_aggregates(program);
    dependencies::mark_dependence_on_guesses(program);
    let written = crate::emit::written::describe(program);

    let unfolder = unfold::Unfolder::new(program);
    let of_one_statement = program.constraints.chunk_by(|one, other| one.source == other.source);
    let constraints =
        of_one_statement.flat_map(|alternatives| unfolder.versions(alternatives)).collect();
    program.constraints = constraints;
    let relations = &program.relations;
    program
        .rules
        .iter_mut()
        .chain(&mut program.objectives)
        .for_each(|rule| symbolic::mark(relations, rule));

    let sorts = sorts::find(program);
    Analysis { strata: strata(program), sorts, written }
}

fn strata(program: &mut Program) -> Vec<Stratum> {
    let rules_by_head = program.rules_by_head();
    let mut components = dependencies::components(program);
    let role = |members: &[RelationId]| program.relations[members[0]].role;
    components.retain(|members| {
        matches!(role(members), Role::ComputedDomain | Role::Derived | Role::Hidden)
    });
    components.sort_by_key(|members| role(members) != Role::ComputedDomain);

    let mut is_read = vec![false; program.relations.len()];
    for rule in program.all_rules() {
        let head = rule.head_atom().map(|head| head.relation);
        rule.atoms()
            .iter()
            .filter(|atom| Some(atom.relation) != head)
            .for_each(|atom| is_read[atom.relation] = true);
    }
    let stratum = |relations: Vec<RelationId>| {
        let mut rules: Vec<usize> =
            relations.iter().flat_map(|&relation| rules_by_head[relation].clone()).collect();
        rules.sort_unstable();
        let closure = if let [only] = relations[..] {
            closure::find(program, only, &rules, is_read[only])
        } else {
            None
        };
        Stratum { relations, rules, closure }
    };
    components.into_iter().map(stratum).collect()
}
