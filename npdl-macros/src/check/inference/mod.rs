//! Infers the types of columns and variables across the whole program.
//!
//! A variable has the type of every column that it stands in. Whatever is then still open takes
//! a type from what is assigned to it, by the strongest evidence first.

mod apparent;
mod evidence;
mod uses;

use proc_macro2::Span;

use crate::ast::{Comparison, Function, Header};
use crate::errors::Errors;
use crate::ir::{
    Aggregate, Atom, Head, Host, Literal, Members, Program, Rule, Term, TypeId, Types, Var,
};
use crate::union_find::UnionFind;

/// A column of a relation, or a variable of a rule.
type Node = usize;

/// A variable, and a value that it may be given.
#[derive(Clone, Copy)]
struct Assignment<'a> {
    node: Node,
    /// The node of the rule's first variable.
    first: Node,
    value: Value<'a>,
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Term(&'a Term),
    Range(&'a Term, &'a Term),
    /// An item of a Rust iterator.
    Item(&'a Host),
}

struct Inference<'a> {
    header: &'a Header,
    types: &'a mut Types,
    errors: &'a mut Errors,
    params: Vec<Option<TypeId>>,
    sets: UnionFind,
    type_of_root: Vec<Option<TypeId>>,
    first_column: Vec<Node>,
    column_count: usize,
    /// Nodes of one type, unless they turn out to be different integer types.
    links: Vec<(Node, Node, Span)>,
    assignments: Vec<Assignment<'a>>,
    counts: Vec<Node>,
    /// Where each node is used as a number.
    numbers: Vec<(Node, Span)>,
}

pub fn infer(program: &mut Program, errors: &mut Errors) {
    let mut types = std::mem::take(&mut program.types);
    let had_errors = !errors.is_empty();
    let mut inference = Inference::new(program, &mut types, errors);
    program.all_rules().for_each(|rule| inference.note_built_types(rule));
    for &([one, other], span) in &program.same_types {
        let node = |(relation, column): (usize, usize)| inference.first_column[relation] + column;
        inference.unify(node(one), node(other), span, "this column");
    }
    let firsts: Vec<Node> = program.all_rules().map(|rule| inference.rule(rule)).collect();
    inference.settle(had_errors);
    let found: Vec<Option<TypeId>> =
        (0..inference.sets.len()).map(|node| inference.type_of(node)).collect();
    for (node, span) in std::mem::take(&mut inference.numbers) {
        inference.require_number(found[node], span);
    }
    for (rule, &first) in program.all_rules().zip(&firsts) {
        inference.check_uses(rule, &found[first..]);
    }

    let columns = program.relations.iter_mut().flat_map(|relation| &mut relation.columns);
    columns.zip(&found).for_each(|(column, &ty)| column.ty = column.ty.or(ty));
    let rules = program
        .rules
        .iter_mut()
        .chain(&mut program.constraints)
        .chain(&mut program.objectives)
        .chain(&mut program.facts);
    for (rule, first) in rules.zip(firsts) {
        rule.variables.iter_mut().zip(&found[first..]).for_each(|(variable, &ty)| variable.ty = ty);
    }
    program.types = types;
}

impl<'a> Inference<'a> {
    fn new(program: &'a Program, types: &'a mut Types, errors: &'a mut Errors) -> Self {
        let mut sets = UnionFind::default();
        let first_column =
            program.relations.iter().map(|relation| sets.add(relation.arity())).collect();
        let type_of_root = program
            .relations
            .iter()
            .flat_map(|relation| &relation.columns)
            .map(|column| column.ty)
            .collect();
        let (params, column_count) =
            (program.params.iter().map(|param| param.ty).collect(), sets.len());
        let (links, assignments, counts, numbers) = Default::default();
        Self {
            header: &program.header,
            types,
            errors,
            params,
            sets,
            type_of_root,
            first_column,
            column_count,
            links,
            assignments,
            counts,
            numbers,
        }
    }

    fn type_of(&mut self, node: Node) -> Option<TypeId> {
        self.type_of_root[self.sets.root(node)]
    }

    fn unify(&mut self, one: Node, other: Node, span: Span, what: &str) {
        let (first, second) = (self.type_of(one), self.type_of(other));
        if let (Some(first), Some(second)) = (first, second) {
            if !self.types.equate(first, second, span) {
                self.report_two_types([first, second], span, what);
            }
            return;
        }
        // Columns have the lowest numbers, so a set with a column has one as its root.
        let (one, other) = (self.sets.root(one), self.sets.root(other));
        self.sets.join(one.min(other), one.max(other));
        self.type_of_root[one.min(other)] = first.or(second);
    }

    fn report_two_types(&mut self, types: [TypeId; 2], span: Span, what: &str) {
        let other_fix = if types.iter().all(|&ty| self.types.is_integer(ty)) {
            "use two variables and compare them with `==`"
        } else {
            "convert with a Rust expression, as in `Y = { convert(X) }`"
        };
        let [first, second] = types.map(|ty| &self.types[ty].text);
        let what = format!("{what} is used both as `{first}` and as `{second}`");
        self.errors.report(span, what, format!("give the columns one type, or {other_fix}"));
    }

    /// `Shift::Night` shows that `Shift` is no alias of a primitive type.
    fn note_built_types(&mut self, rule: &Rule) {
        for term in rule.literals().into_iter().flat_map(Literal::terms) {
            let Term::Host(host) = term else { continue };
            if let Some(ty) = apparent::built_type(&host.expr) {
                self.types.mark_built(&ty);
            }
        }
    }

    /// Returns the node of the rule's first variable.
    fn rule(&mut self, rule: &'a Rule) -> Node {
        let first = self.sets.add(rule.variables.len());
        self.type_of_root.resize(self.sets.len(), None);
        for literal in rule.literals() {
            match literal {
                Literal::Atom(atom) => self.atom(rule, first, atom),
                Literal::Compare(left, comparison, right) if comparison.is_equality() => {
                    if let (Some(one), Some(other)) = (left.as_var(), right.as_var()) {
                        self.links.push((first + one, first + other, right.span()));
                    }
                    for (side, other) in [(left, right), (right, left)] {
                        if let (Some(var), None) = (side.as_var(), other.as_var())
                            && *comparison != Comparison::Equal
                        {
                            self.assign(first, var, Value::Term(other));
                        }
                    }
                }
                Literal::In(var, Members::Iterator(host)) => {
                    self.assign(first, *var, Value::Item(host));
                }
                Literal::In(var, Members::Range { low, high, .. }) => {
                    self.assign(first, *var, Value::Range(low, high));
                    self.numbers.push((first + var, low.span()));
                }
                Literal::Aggregate { result, aggregate, .. } => {
                    self.aggregate(first, Some(first + result), aggregate)
                }
                _ => {}
            }
        }
        match &rule.head {
            Head::Row(head) => self.atom(rule, first, head),
            Head::Objective { aggregate, .. } => self.aggregate(first, None, aggregate),
            Head::Deny { .. } | Head::Pairs(_) => {}
        }
        first
    }

    fn assign(&mut self, first: Node, var: Var, value: Value<'a>) {
        self.assignments.push(Assignment { node: first + var, first, value });
    }

    fn atom(&mut self, rule: &Rule, first: Node, atom: &Atom) {
        for (column, (&var, &span)) in atom.args.iter().zip(&atom.spans[1..]).enumerate() {
            let what = rule.variables[var]
                .name
                .as_ref()
                .map_or("this value".to_owned(), |name| format!("`{name}`"));
            self.unify(first + var, self.first_column[atom.relation] + column, span, &what);
        }
    }

    /// An objective has no result.
    fn aggregate(&mut self, first: Node, result: Option<Node>, aggregate: &Aggregate) {
        match (aggregate.function, aggregate.terms.first()) {
            (Function::Count, _) | (_, None) => {
                self.counts.extend(result);
                self.numbers.extend(result.map(|result| (result, aggregate.span)));
            }
            (function, Some(&value)) => {
                if function == Function::Sum || result.is_none() {
                    self.numbers.push((first + value, aggregate.value_span));
                }
                if function == Function::Sum {
                    // With the same span, a sum of the wrong type is not reported twice.
                    self.numbers.extend(result.map(|result| (result, aggregate.value_span)));
                }
                self.links.extend(result.map(|result| (result, first + value, aggregate.span)));
            }
        }
    }
}
