//! Infers the types of columns and variables across the whole program.
//!
//! A variable has the type of every column that it stands in. Whatever is then still open takes
//! a type from what is assigned to it, by the strongest evidence first.

use std::collections::BTreeMap;

use proc_macro2::Span;
use quote::ToTokens;

use crate::ast::{Comparison, Function};
use crate::errors::Errors;
use crate::ir::{Aggregate, Atom, Head, Literal, Members, Program, Rule, Term, TypeId, Types};
use crate::union_find::UnionFind;

/// A column of a relation, or a variable of a rule.
type Node = usize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// A typed value, or arithmetic on some.
    Typed,
    /// The look of a Rust expression, which is used only for columns.
    Rust,
    /// Arithmetic on nothing but literals, and the like.
    Default,
    /// Being summed, or drawn from a range.
    Number,
    /// A column that only unknown Rust expressions fill.
    Guess,
}

struct Inference<'a> {
    types: &'a mut Types,
    errors: &'a mut Errors,
    params: Vec<Option<TypeId>>,
    sets: UnionFind,
    type_of_root: Vec<Option<TypeId>>,
    first_column: Vec<Node>,
    column_count: usize,
    /// Nodes of one type, unless they turn out to be different integer types.
    links: Vec<(Node, Node, Span)>,
    /// A node, the first node of its rule, and the terms that it is computed from.
    assignments: Vec<(Node, Node, Vec<&'a Term>, bool)>,
    counts: Vec<Node>,
    /// Where each node is used as a number.
    numbers: Vec<(Node, Span)>,
}

pub fn infer(program: &mut Program, errors: &mut Errors) {
    let mut types = std::mem::take(&mut program.types);
    let had_errors = !errors.is_empty();
    let mut inference = Inference::new(program, &mut types, errors);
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
        inference.check_comparisons(rule, &found[first..]);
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
    fn new(program: &Program, types: &'a mut Types, errors: &'a mut Errors) -> Self {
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
        if let (Some(first), Some(second)) = (first, second)
            && !self.types.equate(first, second, span)
        {
            let help = match [first, second].map(|ty| self.types.is_integer(ty)) {
                [true, true] => {
                    "give the columns one type, or use two variables and compare them with `==`"
                }
                _ => {
                    "give the columns one type, or convert with a Rust expression, as in `Y = { convert(X) }`"
                }
            };
            let (first, second) = (&self.types[first].text, &self.types[second].text);
            return self.errors.report(
                span,
                format!("{what} is used both as `{first}` and as `{second}`"),
                help,
            );
        }
        // Columns have the lowest numbers, so a set with a column has one as its root.
        let (one, other) = (self.sets.root(one), self.sets.root(other));
        self.sets.join(one.min(other), one.max(other));
        self.type_of_root[one.min(other)] = first.or(second);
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
                        let is_assigned =
                            *comparison != Comparison::Equal && other.as_var().is_none();
                        self.assignments.extend(
                            side.as_var()
                                .filter(|_| is_assigned)
                                .map(|var| (first + var, first, vec![other], false)),
                        );
                    }
                }
                Literal::In(var, Members::Range { low, high, .. }) => {
                    self.assignments.push((first + var, first, vec![low, high], true));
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
        if matches!(aggregate.function, Function::Count | Function::Sum) {
            self.numbers.extend(result.map(|result| (result, aggregate.span)));
        }
        match (aggregate.function, aggregate.terms.first()) {
            (Function::Count, _) | (_, None) => self.counts.extend(result),
            (function, Some(&value)) => {
                if function == Function::Sum || result.is_none() {
                    self.numbers.insert(0, (first + value, aggregate.span));
                }
                self.links.extend(result.map(|result| (result, first + value, aggregate.span)));
            }
        }
    }

    /// Gives types to open nodes until no evidence is left. Nothing is guessed after an error.
    fn settle(&mut self, had_errors: bool) {
        loop {
            self.follow_links();
            let mut proposals: BTreeMap<(Evidence, Node), Vec<TypeId>> = BTreeMap::new();
            let long = self.types.named("i64");
            for node in self.counts.clone() {
                proposals.entry((Evidence::Typed, self.sets.root(node))).or_default().push(long);
            }
            for (node, _) in self.numbers.clone() {
                proposals.entry((Evidence::Number, self.sets.root(node))).or_default().push(long);
            }
            let assignments = std::mem::take(&mut self.assignments);
            for (node, first, terms, is_range) in &assignments {
                let root = self.sets.root(*node);
                if self.type_of_root[root].is_none() {
                    let evidence = self.evidence(root, *first, terms, *is_range);
                    evidence.into_iter().for_each(|(evidence, ty)| {
                        proposals.entry((evidence, root)).or_default().push(ty)
                    });
                }
            }
            self.assignments = assignments;
            for column in (0..self.column_count).filter(|_| !had_errors) {
                proposals.entry((Evidence::Guess, self.sets.root(column))).or_default().push(long);
            }
            proposals.retain(|&(_, root), _| self.type_of_root[root].is_none());
            let Some(&(strongest, _)) = proposals.keys().next() else { return };
            for ((_, root), types) in
                proposals.into_iter().take_while(|((evidence, _), _)| *evidence == strongest)
            {
                let are_alike =
                    types.iter().all(|&ty| self.types.root(ty) == self.types.root(types[0]));
                let are_integers = types.iter().all(|&ty| self.types.is_integer(ty));
                self.type_of_root[root] =
                    Some(if are_alike || !are_integers { types[0] } else { long });
            }
        }
    }

    /// Joins what an equation makes alike. An open node between two integer types is `i64`.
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
            let differ = types.iter().any(|&ty| self.types.root(ty) != self.types.root(types[0]));
            let is_mixed = differ && types.iter().all(|&ty| self.types.is_integer(ty));
            self.type_of_root[root] =
                Some(if is_mixed { self.types.named("i64") } else { types[0] });
        }
        self.links = links;
    }

    fn evidence(
        &mut self,
        root: Node,
        first: Node,
        terms: &[&Term],
        is_range: bool,
    ) -> Vec<(Evidence, TypeId)> {
        let is_arithmetic = is_range || matches!(terms[0], Term::Arithmetic(..));
        let mut found = Vec::new();
        for part in terms.iter().flat_map(|term| term.parts()) {
            found.extend(match part {
                Term::Var(var, _) => self.type_of(first + var).map(|ty| (Evidence::Typed, ty)),
                Term::Param(param, _) => self.params[*param].map(|ty| (Evidence::Typed, ty)),
                Term::Integer(integer) if Types::is_integer_name(&integer.suffix) => {
                    Some((Evidence::Typed, self.types.named(&integer.suffix)))
                }
                Term::Integer(_) | Term::Arithmetic(..) => {
                    Some((Evidence::Default, self.types.named("i64")))
                }
                Term::Text(_) => Some((Evidence::Default, self.types.named("String"))),
                Term::Host(_) if is_arithmetic => {
                    Some((Evidence::Default, self.types.named("i64")))
                }
                Term::Host(host) if root < self.column_count => match &*host.expr {
                    syn::Expr::MethodCall(call)
                        if ["clone", "abs", "pow", "min", "max", "abs_diff", "rem_euclid"]
                            .iter()
                            .any(|name| call.method == name) =>
                    {
                        let receiver = call.receiver.to_token_stream().to_string();
                        let own = host.variables.iter().find(|(name, _)| *name == receiver);
                        own.and_then(|&(_, var)| self.type_of(first + var))
                            .map(|ty| (Evidence::Rust, ty))
                    }
                    syn::Expr::Tuple(tuple) => {
                        let mut member = |member: &syn::Expr| {
                            let own = host
                                .variables
                                .iter()
                                .find(|(name, _)| *name == member.to_token_stream().to_string());
                            let ty = own.and_then(|&(_, var)| self.type_of(first + var));
                            ty.map(|ty| self.types[ty].syntax.clone())
                                .or_else(|| apparent_type(member))
                        };
                        let members: Option<Vec<syn::Type>> =
                            tuple.elems.iter().map(&mut member).collect();
                        members.map(|members| {
                            (Evidence::Rust, self.types.intern(&syn::parse_quote!((#(#members,)*))))
                        })
                    }
                    expr => apparent_type(expr).map(|ty| (Evidence::Rust, self.types.intern(&ty))),
                },
                Term::Host(_) => None,
            });
        }
        found
    }

    fn require_number(&mut self, ty: Option<TypeId>, span: Span) {
        match ty {
            Some(ty) if self.types.is_never_integer(ty) => {
                let what = format!(
                    "this is used as a number, but it is of type `{}`",
                    self.types[self.types.root(ty)].text
                );
                self.errors.report(span, what, "arithmetic, ranges, sums and objectives need integers; put other operations in braces, as in `{ A + B }`");
            }
            Some(ty) => self.types.use_as_number(ty, span),
            None => {}
        }
    }

    fn check_comparisons(&mut self, rule: &Rule, found: &[Option<TypeId>]) {
        let params = self.params.clone();
        let type_of = |term: &Term| match *term {
            Term::Var(var, _) => found[var],
            Term::Param(param, _) => params[param],
            _ => None,
        };
        for literal in rule.literals() {
            let terms = literal.terms();
            let is_numeric = matches!(literal, Literal::In(..))
                || terms.iter().any(|term| matches!(term, Term::Integer(_) | Term::Arithmetic(..)));
            let has_text = terms.iter().any(|term| matches!(term, Term::Text(_)));
            let errors_before = self.errors.len();
            for part in terms.iter().rev().flat_map(|term| term.parts()) {
                if self.errors.len() > errors_before {
                    break;
                } else if has_text
                    && (is_numeric || type_of(part).is_some_and(|ty| self.types.is_integer(ty)))
                {
                    let text = terms
                        .iter()
                        .find(|term| matches!(term, Term::Text(_)))
                        .map_or(part.span(), |text| text.span());
                    self.errors.report(
                        text,
                        "this is text, where a number is expected",
                        "write a number, or make the column a `String`",
                    );
                } else if is_numeric && matches!(part, Term::Text(_)) {
                    self.errors.report(
                        part.span(),
                        "this is text, where a number is expected",
                        "arithmetic needs integers",
                    );
                } else if is_numeric {
                    self.require_number(type_of(part), part.span());
                }
            }
            if let Literal::Compare(left, comparison, right) = literal
                && let (Some(one), Some(other)) = (type_of(left), type_of(right))
            {
                let [is_integer, other_is_integer] =
                    [one, other].map(|ty| self.types.is_integer(ty));
                let might_be_integers =
                    !self.types.is_never_integer(one) && !self.types.is_never_integer(other);
                if might_be_integers && (is_integer || other_is_integer) {
                    [one, other]
                        .into_iter()
                        .for_each(|ty| self.types.use_as_number(ty, right.span()));
                } else if (comparison.is_equality() && *comparison != Comparison::Equal
                    || !might_be_integers)
                    && !self.types.equate(one, other, right.span())
                {
                    let (one, other) = (&self.types[one].text, &self.types[other].text);
                    self.errors.report(
                        right.span(),
                        format!("this compares `{one}` with `{other}`"),
                        "convert one side with a Rust expression, as in `{ convert(X) }`",
                    );
                }
            }
        }
    }
}

/// The type that an expression's look shows, such as `Shift` for `Shift::Night`.
fn apparent_type(expr: &syn::Expr) -> Option<syn::Type> {
    let named = |name: &str| syn::parse_str(name).ok();
    let is_type_name = |segment: &syn::PathSegment| {
        let name = segment.ident.to_string();
        name.starts_with(char::is_uppercase)
            && (name.len() == 1 || name.contains(char::is_lowercase))
            || Types::is_integer_name(&name)
    };
    let owner = |path: &syn::Path| {
        let at = path.segments.iter().position(is_type_name)?;
        let (colon, segments) = (&path.leading_colon, path.segments.iter().take(at + 1));
        let is_generic = ["Some", "Option", "Ok", "Err", "Vec", "Box"]
            .iter()
            .any(|name| path.segments[at].ident == name);
        (!is_generic || !path.segments[at].arguments.is_none())
            .then(|| syn::parse2(quote::quote!(#colon #(#segments)::*)).ok())?
    };
    match expr {
        syn::Expr::Group(syn::ExprGroup { expr, .. })
        | syn::Expr::Paren(syn::ExprParen { expr, .. }) => apparent_type(expr),
        syn::Expr::Cast(cast) => Some((*cast.ty).clone()),
        syn::Expr::Lit(literal) => match literal.lit {
            syn::Lit::Bool(_) => named("bool"),
            syn::Lit::Char(_) => named("char"),
            syn::Lit::Byte(_) => named("u8"),
            syn::Lit::Int(_) => named("i64"),
            _ => None,
        },
        syn::Expr::Path(path) if path.path.segments.len() > 1 => owner(&path.path),
        syn::Expr::Struct(literal) => owner(&literal.path),
        syn::Expr::Call(call) => {
            if let syn::Expr::Path(path) = &*call.func {
                owner(&path.path)
            } else {
                None
            }
        }
        syn::Expr::Macro(call) if call.mac.path.is_ident("format") => named("String"),
        syn::Expr::Binary(syn::ExprBinary { op, .. }) => {
            let is_test = ["==", "!=", "<", ">", "<=", ">=", "&&", "||"]
                .contains(&op.to_token_stream().to_string().as_str());
            is_test.then(|| named("bool"))?
        }
        syn::Expr::MethodCall(call) => match call.method.to_string().as_str() {
            "len" | "count" => named("usize"),
            "to_string" | "to_uppercase" | "to_lowercase" | "replace" => named("String"),
            name if name.starts_with("is_")
                || ["contains", "starts_with", "ends_with"].contains(&name) =>
            {
                named("bool")
            }
            _ => None,
        },
        _ => None,
    }
}
