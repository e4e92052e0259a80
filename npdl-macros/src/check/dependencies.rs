//! Which relation depends on which: strata, and the cycles and chains that are not allowed.

use std::collections::{HashSet, VecDeque};

use proc_macro2::Ident;

use crate::errors::Errors;
use crate::ir::{Atom, GuessKind, Literal, Program, RelationId, Role, Rule, Var};

const BEST_COLUMN_FIX: &str = "\n= help: for a least or greatest value in recursion, \
    write `min` or `max` before the head's last argument";

/// For each relation, the atoms of its rules.
fn atoms_read(program: &Program) -> Vec<Vec<&Atom>> {
    let atoms = |rules: Vec<usize>| {
        rules.into_iter().flat_map(|rule| program.rules[rule].atoms()).collect()
    };
    program.rules_by_head().into_iter().map(atoms).collect()
}

/// The relations that depend on each other, each group after those that it reads.
pub fn components(program: &Program) -> Vec<Vec<RelationId>> {
    let reads = atoms_read(program);
    let mut readers = vec![Vec::new(); reads.len()];
    for (reader, atoms) in reads.iter().enumerate() {
        atoms.iter().for_each(|atom| readers[atom.relation].push(reader));
    }
    // Kosaraju's algorithm: finishing order along the readers, then floods along the reads.
    let (mut is_seen, mut finished) = (vec![false; reads.len()], Vec::new());
    let mut waiting: Vec<(RelationId, bool)> =
        (0..reads.len()).map(|relation| (relation, false)).collect();
    while let Some((relation, is_finished)) = waiting.pop() {
        if is_finished {
            finished.push(relation);
        } else if !std::mem::replace(&mut is_seen[relation], true) {
            waiting.push((relation, true));
            waiting.extend(readers[relation].iter().map(|&reader| (reader, false)));
        }
    }
    let mut components = Vec::new();
    for root in finished.into_iter().rev() {
        let (mut members, mut waiting) = (Vec::new(), vec![root]);
        while let Some(relation) = waiting.pop() {
            if std::mem::take(&mut is_seen[relation]) {
                members.push(relation);
                waiting.extend(reads[relation].iter().map(|atom| atom.relation));
            }
        }
        members.sort_unstable();
        components.extend((!members.is_empty()).then_some(members));
    }
    components
}

/// For each relation, the number of its component and whether it depends on itself.
pub fn membership(program: &Program) -> Vec<(usize, bool)> {
    let reads = atoms_read(program);
    let mut membership = vec![(0, false); reads.len()];
    for (number, members) in components(program).into_iter().enumerate() {
        for &member in &members {
            membership[member] = (
                number,
                members.len() > 1 || reads[member].iter().any(|atom| atom.relation == member),
            );
        }
    }
    membership
}

pub fn mark_dependence_on_guesses(program: &mut Program) {
    let reads: Vec<Vec<RelationId>> = atoms_read(program)
        .iter()
        .map(|atoms| atoms.iter().map(|atom| atom.relation).collect())
        .collect();
    for members in components(program) {
        let depends = |&member: &RelationId| {
            program.relations[member].role == Role::Guessed
                || reads[member].iter().any(|&read| program.relations[read].depends_on_guess)
        };
        let depends = members.iter().any(depends);
        members.into_iter().for_each(|member| program.relations[member].depends_on_guess = depends);
    }
}

pub fn check(program: &mut Program, errors: &mut Errors) {
    mark_dependence_on_guesses(program);
    let graph = Graph { program, reads: atoms_read(program) };
    let membership = membership(program);
    graph.check_stratified(&membership, errors);
    graph.check_guesses(errors);
    graph.check_best_rows(&membership, errors);
}

struct Graph<'p> {
    program: &'p Program,
    reads: Vec<Vec<&'p Atom>>,
}

impl Graph<'_> {
    /// A shortest chain of dependencies from `start` to a relation that is wanted.
    fn chain(
        &self,
        start: RelationId,
        is_wanted: impl Fn(RelationId) -> bool,
    ) -> Option<Vec<RelationId>> {
        let mut came_from = std::collections::HashMap::from([(start, start)]);
        let mut waiting = VecDeque::from([start]);
        while let Some(relation) = waiting.pop_front() {
            if is_wanted(relation) {
                let back = std::iter::successors(Some(relation), |&at| {
                    (at != start).then(|| came_from[&at])
                });
                return Some(back.collect::<Vec<_>>().into_iter().rev().collect());
            }
            for atom in &self.reads[relation] {
                came_from.entry(atom.relation).or_insert_with(|| {
                    waiting.push_back(atom.relation);
                    relation
                });
            }
        }
        None
    }

    fn show(&self, chain: &[RelationId]) -> String {
        let names: Vec<String> = chain
            .iter()
            .map(|&relation| format!("`{}`", self.program.relations[relation].name))
            .collect();
        names.join(", which depends on ")
    }

    /// Reports one cycle for each group of relations that depend on each other.
    fn check_stratified(&self, membership: &[(usize, bool)], errors: &mut Errors) {
        let mut reported = HashSet::new();
        for rule in &self.program.rules {
            let Some(head) = rule.head_atom() else { continue };
            let component = membership[head.relation].0;
            let is_in_cycle = |atom: &Atom| membership[atom.relation].0 == component;
            for literal in rule.body.iter().filter(|literal| literal.as_atom().is_none()) {
                let closing = literal.atoms().into_iter().find(|atom| is_in_cycle(atom));
                let Some(atom) = closing.filter(|_| reported.insert(component)) else { continue };
                let name = &self.program.relations[head.relation].name;
                let chain = self.chain(atom.relation, |relation| relation == head.relation);
                let (through, verb, other_fix) = match literal {
                    Literal::Absent { .. } => ("negation", "negates", ""),
                    _ => ("an aggregate", "aggregates over", BEST_COLUMN_FIX),
                };
                let what = format!(
                    "`{name}` depends on itself through {through}\n= note: `{name}` {verb} {}",
                    self.show(&chain.unwrap_or_default())
                );
                let rewriting = self.as_guess(rule, head, &is_in_cycle).join("\n      ");
                let help = format!(
                    "guess `{name}`, and constrain the guess:\n      {rewriting}{other_fix}"
                );
                errors.report(atom.spans[0], what, help);
            }
        }
    }

    /// The rule as a guess and the constraints that tie the guess to its body.
    fn as_guess(
        &self,
        rule: &Rule,
        head: &Atom,
        is_in_cycle: &dyn Fn(&Atom) -> bool,
    ) -> [String; 4] {
        let spelled = |atom: &Atom| {
            let name = |&var: &Var| {
                rule.variables[var].name.as_ref().map_or("..".into(), Ident::to_string)
            };
            let args: Vec<String> = atom.args.iter().map(name).collect();
            format!("{}({})", self.program.relations[atom.relation].name, args.join(", "))
        };
        let is_fixed = |atom: &&Atom| {
            !is_in_cycle(atom) && !self.program.relations[atom.relation].depends_on_guess
        };
        let fixed: Vec<&Atom> = rule.positive_atoms().filter(is_fixed).collect();
        let binds_head =
            head.args.iter().all(|var| fixed.iter().any(|atom| atom.args.contains(var)));
        let options: Vec<String> =
            fixed.iter().map(|atom| spelled(atom).replace("..", "_")).collect();
        let options = match options.is_empty() {
            true if binds_head => String::new(),
            false if binds_head => format!(" <- {}", options.join(", ")),
            _ => " <- ..".to_owned(),
        };
        let (guessed, text) = (spelled(head), &self.program.sources[rule.source].text);
        [
            format!("subset {guessed}{options};"),
            format!("should_{text};"),
            format!("should_{guessed} => {guessed};"),
            format!("{guessed} => should_{guessed};"),
        ]
    }

    fn check_guesses(&self, errors: &mut Errors) {
        let relations = &self.program.relations;
        for guess in &self.program.guesses {
            let needs = if let GuessKind::One { needs, .. } = guess.kind {
                self.reads[needs].as_slice()
            } else {
                &[]
            };
            let Some(atom) = self.reads[guess.options]
                .iter()
                .chain(needs)
                .find(|atom| relations[atom.relation].depends_on_guess)
            else {
                continue;
            };
            let chain = self
                .chain(atom.relation, |relation| relations[relation].role == Role::Guessed)
                .unwrap_or_default();
            let name = &relations[guess.relations[0]].name;
            let (chain, read) = (self.show(&chain), &relations[atom.relation].name);
            let what = format!(
                "the guess of `{name}` depends on a guess\n\
                 = note: `{name}` depends on {chain}, which is guessed"
            );
            let help = format!(
                "guess `{name}` from guess-free rows, \
                 and add a constraint such as `{name}(..) => {read}(..);`"
            );
            errors.report(atom.spans[0], what, help);
        }
    }

    fn check_best_rows(&self, membership: &[(usize, bool)], errors: &mut Errors) {
        let relations = &self.program.relations;
        let is_late = |id: RelationId| {
            relations[id].best.is_some() && relations[id].depends_on_guess && membership[id].1
        };
        if !(0..relations.len()).any(is_late) {
            return;
        }
        for rule in self.program.constraints.iter().chain(&self.program.objectives) {
            let mut atoms = rule.atoms().into_iter();
            let late = atoms.find_map(|atom| Some((atom, self.chain(atom.relation, is_late)?)));
            let Some((atom, chain)) = late else { continue };
            let what = format!(
                "a constraint or objective cannot depend on a best column that recurses through \
                 a guess\n= note: this depends on {}",
                self.show(&chain)
            );
            let help = "derive all the values up to a bound without `min` or `max`, \
                        and take the best with an aggregate";
            errors.report(atom.spans[0], what, help);
        }
    }
}
