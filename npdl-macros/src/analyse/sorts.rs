//! Finds sorts of values that constraints and objectives only ever test for equality.
//!
//! A sort is a set of variables and columns that pass values to each other. If nothing else
//! touches them, swapping two of its values maps answers to answers, provided that the guess-free
//! relations treat the two alike. The runtime checks that on the data.

use std::collections::{BTreeMap, BTreeSet};

use crate::ast::{Comparison, Function};
use crate::ir::{
    Aggregate, Atom, GuessKind, Head, Literal, Program, RelationId, Rule, Term, Version,
};
use crate::union_find::UnionFind;

pub struct Sort {
    pub guessed: Vec<(RelationId, usize)>,
    pub data: BTreeSet<(RelationId, Vec<usize>)>,
}

struct Flow<'p> {
    program: &'p Program,
    sets: UnionFind,
    first_column: Vec<usize>,
    /// Nodes whose values matter in themselves.
    meaningful: Vec<usize>,
    /// Each use of a guess-free relation, with the node of each column.
    data: Vec<(RelationId, Vec<usize>)>,
}

pub fn find(program: &Program) -> Vec<Sort> {
    let mut sets = UnionFind::default();
    let first_column =
        program.relations.iter().map(|relation| sets.add(relation.arity())).collect();
    let mut flow = Flow { program, sets, first_column, meaningful: Vec::new(), data: Vec::new() };

    let (rules_by_head, mut is_reached) =
        (program.rules_by_head(), vec![false; program.relations.len()]);
    let constraints = program.constraints.iter().filter(|rule| rule.version() != Version::Written);
    let mut waiting: Vec<&Rule> = constraints.chain(&program.objectives).collect();
    while let Some(rule) = waiting.pop() {
        flow.rule(rule);
        for atom in rule.atoms() {
            if program.relations[atom.relation].depends_on_guess
                && !std::mem::replace(&mut is_reached[atom.relation], true)
            {
                waiting
                    .extend(rules_by_head[atom.relation].iter().map(|&rule| &program.rules[rule]));
            }
        }
    }
    flow.guesses();
    flow.sorts()
}

impl Flow<'_> {
    fn rule(&mut self, rule: &Rule) {
        let first = self.sets.add(rule.variables.len());
        let mut meaningful = Vec::new();
        let weight = |aggregate: &Aggregate| {
            aggregate.terms.first().copied().filter(|_| aggregate.function != Function::Count)
        };
        for literal in rule.literals() {
            match literal {
                Literal::Atom(atom) => self.atom(atom, first),
                Literal::Compare(Term::Var(one, _), comparison, Term::Var(other, _))
                    if (comparison.is_equality() || *comparison == Comparison::Unequal)
                        && self.is_one_type(rule, *one, *other) =>
                {
                    self.sets.join(first + one, first + other);
                }
                Literal::Aggregate { result, aggregate, .. } => {
                    meaningful.extend(weight(aggregate).into_iter().chain([*result]))
                }
                Literal::Absent { .. } => {}
                Literal::Compare(..) | Literal::In(..) | Literal::If(_) => {
                    meaningful.extend(literal.variables())
                }
            }
        }
        match &rule.head {
            Head::Row(head) => self.atom(head, first),
            Head::Pairs(pairs) => {
                let terms = pairs.keys.iter().chain(pairs.differences.iter().flatten());
                meaningful
                    .extend(terms.filter(|term| term.as_var().is_none()).flat_map(Term::variables));
            }
            Head::Objective { aggregate, .. } => meaningful.extend(weight(aggregate)),
            Head::Deny { .. } => {}
        }
        self.meaningful.extend(meaningful.into_iter().map(|var| first + var));
    }

    fn is_one_type(&self, rule: &Rule, one: usize, other: usize) -> bool {
        let root = |var: usize| rule.variables[var].ty.map(|ty| self.program.types.root(ty));
        root(one) == root(other)
    }

    fn atom(&mut self, atom: &Atom, first: usize) {
        let nodes: Vec<usize> = atom.args.iter().map(|var| first + var).collect();
        if self.program.relations[atom.relation].depends_on_guess {
            self.join_columns(atom.relation, &nodes);
        } else {
            self.data.push((atom.relation, nodes));
        }
    }

    fn columns(&self, relation: RelationId) -> Vec<usize> {
        (0..self.program.relations[relation].arity())
            .map(|column| self.first_column[relation] + column)
            .collect()
    }

    fn join_columns(&mut self, relation: RelationId, nodes: &[usize]) {
        self.columns(relation)
            .into_iter()
            .zip(nodes)
            .for_each(|(column, &node)| self.sets.join(column, node));
    }

    fn guesses(&mut self) {
        for guess in &self.program.guesses {
            let nodes = self.columns(guess.relations[0]);
            guess.relations.iter().for_each(|&relation| self.join_columns(relation, &nodes));
            if let GuessKind::One { needs, key } = &guess.kind {
                self.data.push((*needs, key.iter().map(|&column| nodes[column]).collect()));
            }
            self.data.push((guess.options, nodes));
        }
    }

    fn sorts(mut self) -> Vec<Sort> {
        let meaningful: BTreeSet<usize> =
            self.meaningful.iter().map(|&node| self.sets.root(node)).collect();
        let mut sorts: BTreeMap<usize, Sort> = BTreeMap::new();
        for guess in &self.program.guesses {
            let relation = guess.relations[0];
            let roots: Vec<usize> =
                self.columns(relation).into_iter().map(|node| self.sets.root(node)).collect();
            for (column, root) in roots.iter().enumerate() {
                let is_worthwhile = match &guess.kind {
                    GuessKind::Subset => roots.len() > 1,
                    GuessKind::Split => false,
                    GuessKind::One { key, .. } => !key.contains(&column),
                };
                if is_worthwhile
                    && !meaningful.contains(root)
                    && roots.iter().filter(|&other| other == root).count() == 1
                {
                    let empty = || Sort { guessed: Vec::new(), data: BTreeSet::new() };
                    sorts.entry(*root).or_insert_with(empty).guessed.push((relation, column));
                }
            }
        }
        for (relation, nodes) in &self.data {
            let roots: Vec<usize> = nodes.iter().map(|&node| self.sets.root(node)).collect();
            for root in &roots {
                let columns = (0..roots.len()).filter(|&column| roots[column] == *root).collect();
                sorts.get_mut(root).map(|sort| sort.data.insert((*relation, columns)));
            }
        }
        sorts.into_values().collect()
    }
}
