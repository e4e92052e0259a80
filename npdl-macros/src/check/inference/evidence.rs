//! Gives a type to what no declaration reaches, from the values that it is given.

use std::collections::BTreeMap;

use proc_macro2::Ident;

use super::apparent::{likely_type, sure_type};
use super::{Assignment, Inference, Node, Value};
use crate::ir::{Host, Sample, Term, TypeId, Types};

/// A sample holds the samples of its variables, so a long chain of them could grow without bound.
const DEEPEST_SAMPLE: usize = 6;

/// The strongest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// A typed value, or arithmetic on some.
    Typed,
    /// The look of a Rust expression. This and the next are used only for columns.
    Look,
    /// A Rust expression, whose type the compiler finds.
    Sample,
    /// Arithmetic on nothing but literals, and the like.
    Default,
    /// Being summed, or drawn from a range.
    Number,
    /// A column about which nothing is known.
    Guess,
}

impl Inference<'_> {
    /// Gives types to open nodes until no evidence is left.
    pub(super) fn settle(&mut self, had_errors: bool) {
        let long = self.types.named("i64");
        loop {
            self.follow_links();
            let proposals = self.proposals(long, had_errors);
            let Some(&(strongest, _)) = proposals.keys().next() else { return };
            let winners = proposals.iter().take_while(|((evidence, _), _)| *evidence == strongest);
            for (&(_, root), types) in winners {
                self.type_of_root[root] = Some(self.common_type(types));
            }
        }
    }

    /// The first, or `i64` for different integer types.
    fn common_type(&mut self, types: &[TypeId]) -> TypeId {
        let differ = types.iter().any(|&ty| self.types.root(ty) != self.types.root(types[0]));
        let are_integers = types.iter().all(|&ty| self.types.is_integer(ty));
        if differ && are_integers { self.types.named("i64") } else { types[0] }
    }

    /// The types that each kind of evidence proposes for each open node.
    fn proposals(
        &mut self,
        long: TypeId,
        had_errors: bool,
    ) -> BTreeMap<(Evidence, Node), Vec<TypeId>> {
        let counts = self.counts.iter().map(|&node| (node, Evidence::Typed, long));
        let numbers = self.numbers.iter().map(|&(node, _)| (node, Evidence::Number, long));
        let columns = (0..self.column_count).map(|column| (column, Evidence::Guess, long));
        let mut found: Vec<_> = counts.chain(numbers).chain(columns).collect();
        for at in 0..self.assignments.len() {
            let assignment = self.assignments[at];
            if self.type_of(assignment.node).is_none() {
                let evidence = self.evidence(assignment).into_iter();
                found.extend(evidence.map(|(evidence, ty)| (assignment.node, evidence, ty)));
            }
        }
        let mut proposals: BTreeMap<_, Vec<TypeId>> = BTreeMap::new();
        for (node, evidence, ty) in found {
            // A broken statement may hold better evidence, so what is unsure stays unknown.
            let is_sure = evidence <= Evidence::Look || self.types[ty].text == "String";
            if self.type_of(node).is_none() && (is_sure || !had_errors) {
                proposals.entry((evidence, self.sets.root(node))).or_default().push(ty);
            }
        }
        proposals
    }

    /// Joins what an equation makes alike, and gives an open node the type of its neighbours.
    fn follow_links(&mut self) {
        let mut links = std::mem::take(&mut self.links);
        links.retain(|&(one, other, span)| {
            let is_open = self.type_of(one).is_none() && self.type_of(other).is_none();
            if is_open {
                self.unify(one, other, span, "this value");
            }
            !is_open
        });
        let mut neighbours: BTreeMap<Node, Vec<TypeId>> = BTreeMap::new();
        for &(one, other, _) in &links {
            for (open, typed) in [(one, other), (other, one)] {
                if let (None, Some(ty)) = (self.type_of(open), self.type_of(typed)) {
                    neighbours.entry(self.sets.root(open)).or_default().push(ty);
                }
            }
        }
        for (root, types) in neighbours {
            self.type_of_root[root] = Some(self.common_type(&types));
        }
        self.links = links;
    }

    fn evidence(&mut self, assignment: Assignment) -> Vec<(Evidence, TypeId)> {
        let parts = match assignment.value {
            Value::Term(Term::Host(host)) | Value::Item(host) => {
                let is_column = self.sets.root(assignment.node) < self.column_count;
                return Vec::from_iter(is_column.then(|| self.of_rust(assignment, host)).flatten());
            }
            Value::Term(term) => term.parts(),
            Value::Range(low, high) => [low.parts(), high.parts()].concat(),
        };
        parts.into_iter().filter_map(|part| self.of_part(assignment.first, part)).collect()
    }

    fn of_part(&mut self, first: Node, part: &Term) -> Option<(Evidence, TypeId)> {
        Some(match part {
            Term::Var(var, _) => (Evidence::Typed, self.type_of(first + var)?),
            Term::Param(param, _) => (Evidence::Typed, self.params[*param]?),
            Term::Integer(integer) if Types::is_integer_name(&integer.suffix) => {
                (Evidence::Typed, self.types.named(&integer.suffix))
            }
            Term::Text(_) => (Evidence::Default, self.types.named("String")),
            Term::Integer(_) | Term::Arithmetic(..) | Term::Host(_) => {
                (Evidence::Default, self.types.named("i64"))
            }
        })
    }

    fn of_rust(&mut self, assignment: Assignment, host: &Host) -> Option<(Evidence, TypeId)> {
        let mut seen: Vec<_> =
            host.params.iter().map(|(name, param)| (name, self.params[*param])).collect();
        for (name, var) in &host.variables {
            seen.push((name, self.type_of(assignment.first + var)));
        }
        let known = |name: &Ident| {
            let ty = &self.types[seen.iter().find(|(other, _)| *other == name)?.1?];
            ty.sample.is_none().then(|| ty.syntax.clone())
        };
        let (sure, likely) = match assignment.value {
            Value::Item(_) => (None, None),
            _ => (sure_type(&host.expr, &known), likely_type(&host.expr, &known)),
        };
        let likely = likely.map(|ty| self.types.intern(&ty));
        match self.sample(assignment, 0).filter(|_| sure.is_none()) {
            Some(sample) => {
                let generics_in = |ty: TypeId| self.header.generics_in(&self.types[ty].syntax);
                let used: Vec<String> = sample.inputs().into_iter().flat_map(generics_in).collect();
                let mut lifetimes = self.header.generics.lifetimes().map(|param| &param.lifetime);
                let lifetime = lifetimes.find(|lifetime| used.contains(&lifetime.to_string()));
                Some((Evidence::Sample, self.types.add_sampled(sample, likely, lifetime)))
            }
            None if sure.is_some() => Some((Evidence::Look, likely?)),
            None => Some((Evidence::Default, likely?)),
        }
    }

    /// An expression of the assigned value's type. It stands in a constant, which cannot use the
    /// program's type and const parameters.
    fn sample(&mut self, assignment: Assignment, depth: usize) -> Option<Sample> {
        let (Value::Term(Term::Host(host)) | Value::Item(host)) = assignment.value else {
            return None;
        };
        if depth == DEEPEST_SAMPLE || !self.header.generics_in(&host.expr).is_empty() {
            return None;
        }
        let mut names = Vec::new();
        for (name, param) in &host.params {
            names.push((name.clone(), self.typed_sample(self.params[*param]?)?));
        }
        for (name, var) in &host.variables {
            names.push((name.clone(), self.sample_of_node(assignment.first + var, depth + 1)?));
        }
        let sample = Sample::Rust(host.expr.clone(), names);
        let is_item = matches!(assignment.value, Value::Item(_));
        Some(if is_item { Sample::Item(Box::new(sample)) } else { sample })
    }

    fn sample_of_node(&mut self, node: Node, depth: usize) -> Option<Sample> {
        if let Some(ty) = self.type_of(node) {
            return self.typed_sample(ty);
        }
        let is_column = self.sets.root(node) < self.column_count;
        let assignment = self.assignments.iter().find(|assignment| assignment.node == node);
        self.sample(*assignment.filter(|_| !is_column)?, depth)
    }

    fn typed_sample(&self, ty: TypeId) -> Option<Sample> {
        (!self.header.depends_on_arguments(&self.types[ty].syntax)).then_some(Sample::Typed(ty))
    }
}
