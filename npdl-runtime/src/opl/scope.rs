//! The head of a `forall` or `sum`: what a body's variables range over, and its filters.
//!
//! This is the paper's range restriction: an atom over a set is a loop over that set, where
//! without it each variable ranges over its whole sort and the atom is a test.

use std::collections::BTreeMap;

use super::model::{Model, Storage};
use super::names::{self, Names};
use super::syntax::{Atom, Body, Comparison, Literal, Term, Var, Vars, variables};
use crate::technique::Technique;

/// What is in scope.
#[derive(Clone, Default)]
pub struct Bindings {
    pub values: BTreeMap<Var, String>,
    /// The atoms that are looped over, each with its index.
    pub rows: Vec<(Atom, String)>,
    names: Names,
}

impl Bindings {
    pub fn variables(&self) -> Vars {
        self.values.keys().copied().collect()
    }

    pub fn has(&self, atom: &Atom) -> bool {
        atom.args.iter().all(|var| self.values.contains_key(var))
    }
}

#[derive(Default)]
pub struct Scope {
    pub bindings: Bindings,
    loops: Vec<String>,
    /// The equalities between loops.
    joins: Vec<String>,
    /// The rule's own comparisons.
    pub conditions: Vec<String>,
    /// Sets and indices that tell the matches apart. The sets depend only on the body.
    pub dimensions: Vec<(String, String)>,
    /// The literals that are left to hold or fail.
    pub rest: Body,
}

impl Scope {
    pub fn within(outer: &Bindings) -> Self {
        Self { bindings: outer.clone(), ..Self::default() }
    }

    fn head(&self, filters: &[String]) -> String {
        let filter = if filters.is_empty() { "" } else { " : " };
        format!("({}{filter}{})", self.loops.join(", "), filters.join(" && "))
    }

    pub fn sum(mut self, each: &str) -> String {
        let filters = [self.joins.as_slice(), &self.conditions].concat();
        if self.loops.is_empty() && filters.is_empty() {
            return each.to_owned();
        }
        if self.loops.is_empty() {
            self.loops.push(format!("{} in 1..1", self.bindings.names.unique("i")));
        }
        format!("sum{} {each}", self.head(&filters))
    }

    /// With `filters`, the conditions go into the head of the `forall`.
    pub fn forall(&self, statements: &[String], filters: bool) -> String {
        let block = |head: String, lines: Vec<String>| {
            let inner =
                lines.iter().flat_map(|line| line.lines()).map(|line| format!("  {line}\n"));
            format!("{head} {{\n{}}}", inner.collect::<String>())
        };
        let mut lines: Vec<String> = statements.iter().map(|line| format!("{line};")).collect();
        let mut heading = self.joins.clone();
        if filters && !self.loops.is_empty() {
            heading.extend(self.conditions.iter().cloned());
        } else if !self.conditions.is_empty() {
            lines = vec![block(format!("if ({})", self.conditions.join(" && ")), lines)];
        }
        match lines.as_slice() {
            _ if self.loops.is_empty() => lines.join("\n"),
            [only] if !only.contains('\n') => format!("forall{}\n  {only}", self.head(&heading)),
            _ => block(format!("forall{}", self.head(&heading)), lines),
        }
    }
}

impl Model<'_, '_> {
    /// Binds the body's variables and the `extra` ones.
    pub fn open(&mut self, body: &[Literal], extra: &[Var], outer: &Bindings) -> Scope {
        let (mut scope, mut looped) = (Scope::within(outer), Vars::new());
        let restricts = self.problem.allows(Technique::RangeRestriction);
        let mut tests = Vec::new();
        for literal in body {
            match literal {
                Literal::Atom(atom) if restricts && self.covers_its_sort(atom) => self.restricted(),
                Literal::Atom(atom) if restricts && self.is_over_a_set(atom) => {
                    self.restricted();
                    self.loop_over(atom, &mut scope);
                    looped.extend(&atom.args);
                    scope.rest.extend(self.storage(atom.relation).map(|_| literal.clone()));
                }
                Literal::Compare(..) if !literal.has_sum() => tests.push(literal.clone()),
                Literal::Range(var, low, high) => tests.extend([
                    Literal::Compare(low.clone(), Comparison::AtMost, Term::Var(*var)),
                    Literal::Compare(Term::Var(*var), Comparison::AtMost, high.clone()),
                ]),
                Literal::Weight(_) => {}
                _ => scope.rest.push(literal.clone()),
            }
        }
        for var in variables(body)
            .into_iter()
            .chain(extra.iter().copied())
            .filter(|&var| looped.insert(var))
        {
            let set = self.domain(self.sorts.of_var[var]);
            if !scope.bindings.values.contains_key(&var) {
                let name = self.name(var, &mut scope.bindings);
                scope.loops.push(format!("{name} in {set}"));
                scope.bindings.values.insert(var, name);
            }
            scope.dimensions.push((set, scope.bindings.values[&var].clone()));
        }
        if self.is_paper() && !self.problem.allows(Technique::ConstraintOptimization) {
            scope.rest.extend(tests);
        } else {
            scope.conditions =
                tests.iter().map(|test| self.comparison(test, &scope.bindings)).collect();
        }
        scope
    }

    fn restricted(&self) {
        self.fired(Technique::RangeRestriction);
    }

    fn covers_its_sort(&self, atom: &Atom) -> bool {
        let is_cover =
            |&var: &Var| self.sorts.all[self.sorts.of_var[var]].cover == Some(atom.relation);
        atom.args.first().is_some_and(is_cover)
    }

    pub fn is_over_a_set(&self, atom: &Atom) -> bool {
        matches!(self.storage(atom.relation), None | Some(Storage::Sparse))
    }

    fn name(&self, var: Var, bindings: &mut Bindings) -> String {
        bindings.names.unique(&names::index(self.problem.variables[var].name.unwrap_or("a")))
    }

    /// Returns the loop's index.
    pub fn loop_over(&mut self, atom: &Atom, scope: &mut Scope) -> String {
        let (set, bindings) = (self.set(atom.relation), &mut scope.bindings);
        let (index, columns) = match atom.args.as_slice() {
            [] => (bindings.names.unique("i"), Vec::new()),
            args if args.len() == 1 || self.is_paper() => {
                let names: Vec<String> = args.iter().map(|&var| self.name(var, bindings)).collect();
                let pattern = names.join(", ");
                (if args.len() == 1 { pattern } else { format!("<{pattern}>") }, names)
            }
            args => {
                let index = bindings.names.unique(&names::index(&self.stems[atom.relation][..1]));
                let fields = (1..=args.len()).map(|at| format!("{index}.a{at}")).collect();
                (index, fields)
            }
        };
        for (&var, column) in atom.args.iter().zip(columns) {
            match bindings.values.get(&var) {
                Some(known) => scope.joins.push(format!("{column} == {known}")),
                None => _ = bindings.values.insert(var, column),
            }
        }
        scope.loops.push(format!("{index} in {set}"));
        scope.dimensions.push((set, index.clone()));
        bindings.rows.push((atom.clone(), index.clone()));
        index
    }
}
