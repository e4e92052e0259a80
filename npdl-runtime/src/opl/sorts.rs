//! Sorts: the columns and variables that meet in the rules share one domain, so that no index
//! is ever out of range. A sort also decides how its values are written.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::OplStyle;
use super::problem::{Kind, Problem, Values};
use super::syntax::{Datum, Head, Literal, Term, Var, literals};
use crate::plan::{Guess, GuessKind};
use crate::schema::Role;
use crate::text::CellKind;

/// OPL's `maxint`, at its smallest.
pub const LARGEST: i128 = i32::MAX as i128;

pub struct Sorts {
    /// A sort has the number of one of its members.
    pub all: Vec<Sort>,
    pub of_var: Vec<usize>,
    pub of_column: Vec<Vec<usize>>,
}

#[derive(Default)]
pub struct Sort {
    pub values: Rc<Values>,
    /// In the order that Rust gives them.
    pub ordered: Vec<Datum>,
    /// An input or domain with exactly these values.
    pub cover: Option<usize>,
    /// A relation with a column of this sort.
    pub user: Option<usize>,
    /// OPL computes with its values.
    pub is_numeric: bool,
    /// Its values are written as their places, from 1.
    pub is_numbered: bool,
    /// Its values are written as strings.
    pub is_text: bool,
}

impl Sort {
    pub fn is_small(&self) -> bool {
        self.values.iter().all(|value| value.integer().is_some_and(fits))
    }

    /// Its least and greatest value, if it has all the integers between them.
    pub fn as_range(&self) -> Option<(i128, i128)> {
        let (low, high) = (self.values.first()?.integer()?, self.values.last()?.integer()?);
        (fits(low) && fits(high) && high - low + 1 == self.values.len() as i128)
            .then_some((low, high))
    }
}

pub fn fits(number: i128) -> bool {
    (-LARGEST..=LARGEST).contains(&number)
}

/// A union-find forest, with each tree's values at its root.
struct Forest {
    parents: Vec<usize>,
    sorts: Vec<Sort>,
}

impl Forest {
    fn add(&mut self, values: Rc<Values>) -> usize {
        self.sorts.push(Sort { values, ..Sort::default() });
        self.parents.push(self.parents.len());
        self.parents.len() - 1
    }

    fn root(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    fn sort(&mut self, member: usize) -> &mut Sort {
        let root = self.root(member);
        &mut self.sorts[root]
    }

    fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        if one != other {
            let (kept, gone) = (one.max(other), one.min(other));
            let gone_sort = std::mem::take(&mut self.sorts[gone]);
            Rc::make_mut(&mut self.sorts[kept].values).extend(gone_sort.values.iter());
            self.sorts[kept].is_numeric |= gone_sort.is_numeric;
            self.parents[gone] = kept;
        }
    }

    /// Small integers compare across sorts. Other values must be numbered together.
    fn compare(&mut self, one: Var, other: Var) {
        let is_plain = |sort: &Sort| !sort.values.is_empty() && sort.is_small();
        if self.root(one) != self.root(other)
            && is_plain(self.sort(one))
            && is_plain(self.sort(other))
        {
            [one, other].into_iter().for_each(|var| self.sort(var).is_numeric = true);
        } else {
            self.join(one, other);
        }
    }
}

impl Sorts {
    /// Also widens each variable's values to those of its sort.
    pub fn new(problem: &mut Problem) -> Self {
        let mut forest = Forest { parents: Vec::new(), sorts: Vec::new() };
        problem.values.iter().for_each(|values| _ = forest.add(Rc::clone(values)));
        let mut columns: Vec<Vec<usize>> = Vec::new();
        for relation in &problem.relations {
            let values =
                |column| Rc::new(relation.rows.iter().map(|row: &Vec<_>| row[column]).collect());
            columns.push((0..relation.arity).map(|column| forest.add(values(column))).collect());
        }
        join_declared(problem, &mut forest, &columns);
        join_by_rules(problem, &mut forest, &columns);

        let of_var: Vec<usize> = (0..problem.variables.len()).map(|var| forest.root(var)).collect();
        columns.iter_mut().flatten().for_each(|column| *column = forest.root(*column));
        let mut sorts = Self { all: forest.sorts, of_var, of_column: columns };
        problem.values =
            sorts.of_var.iter().map(|&sort| Rc::clone(&sorts.all[sort].values)).collect();
        sorts.name(problem);
        sorts.choose_spellings(problem);
        sorts
    }

    fn name(&mut self, problem: &Problem) {
        for (relation, info) in problem.plan.schema.relations.iter().enumerate() {
            for &sort in &self.of_column[relation] {
                let (sort, own) = (&mut self.all[sort], &problem.relations[relation]);
                sort.user.get_or_insert(relation);
                let is_domain = matches!(info.role, Role::Domain | Role::ComputedDomain);
                if is_domain && own.rows.len() == sort.values.len() {
                    sort.cover.get_or_insert(relation);
                }
            }
        }
    }

    fn choose_spellings(&mut self, problem: &Problem) {
        let is_linear = problem.style == OplStyle::Linear;
        for sort in &mut self.all {
            sort.ordered = sort.values.iter().copied().collect();
            sort.ordered.sort_by_key(|&value| problem.order(value));
            sort.is_numbered = is_linear && !sort.is_numeric && !sort.is_small();
        }
        for guess in problem.plan.guesses.iter().filter(|_| is_linear) {
            if let Some(column) = self.chosen_column(problem, guess) {
                let sort = &mut self.all[self.of_column[guess.options][column]];
                sort.is_numbered |= !sort.is_numeric && sort.as_range().is_none();
            }
        }
        let texts = if is_linear { BTreeSet::new() } else { text_pools(problem) };
        let columns = problem.plan.schema.relations.iter().zip(&self.of_column);
        let of_columns = columns
            .flat_map(|(info, sorts)| info.columns.iter().map(|it| Some(it.pool)).zip(sorts));
        for (pool, &sort) in
            of_columns.chain(problem.variables.iter().map(|it| it.pool).zip(&self.of_var))
        {
            self.all[sort].is_text |= pool.is_some_and(|pool| texts.contains(&pool));
        }
    }

    /// The relations whose product is the options, if every row of the sorts is an option.
    pub fn full_product(&self, problem: &Problem, guess: &Guess) -> Option<Vec<usize>> {
        let is_full = |relation: usize| {
            let sizes = self.of_column[relation].iter().map(|&sort| self.all[sort].values.len());
            sizes.fold(1, usize::saturating_mul) == problem.relations[relation].rows.len()
        };
        let needs = if let GuessKind::One { needs, .. } = guess.kind { Some(needs) } else { None };
        problem
            .factors_of(guess.options)
            .filter(|_| is_full(guess.options) && needs.is_none_or(is_full))
    }

    /// The column of a guess that is a total function from the other columns' sorts.
    pub fn chosen_column(&self, problem: &Problem, guess: &Guess) -> Option<usize> {
        let GuessKind::One { key, .. } = guess.kind else { return None };
        self.full_product(problem, guess).filter(|factors| factors.len() == key.len() + 1)?;
        let column = (0..=key.len()).find(|column| !key.contains(column))?;
        (!self.all[self.of_column[guess.options][column]].values.is_empty()).then_some(column)
    }
}

fn join_declared(problem: &Problem, forest: &mut Forest, columns: &[Vec<usize>]) {
    for (relation, info) in problem.plan.schema.relations.iter().enumerate() {
        for (column, &member) in info.columns.iter().zip(&columns[relation]) {
            let is_used = !matches!(problem.relations[relation].kind, Kind::Unused);
            if let Some(domain) = column.domain.filter(|_| is_used && info.role.is_input()) {
                forest.join(member, columns[domain][0]);
            }
        }
    }
    for guess in problem.plan.guesses {
        let options = &columns[guess.options];
        let mut pairs: Vec<(usize, usize)> = Vec::new();
        for &relation in guess.relations {
            pairs.extend(columns[relation].iter().copied().zip(0..));
        }
        let factors = problem.factors_of(guess.options).into_iter().flatten();
        pairs.extend(factors.map(|factor| columns[factor][0]).zip(0..));
        if let GuessKind::One { needs, key } = guess.kind {
            pairs.extend(columns[needs].iter().copied().zip(key.iter().copied()));
        }
        pairs.into_iter().for_each(|(member, column)| forest.join(member, options[column]));
    }
}

fn join_by_rules(problem: &Problem, forest: &mut Forest, columns: &[Vec<usize>]) {
    let all = || problem.all_rules().flat_map(|rule| literals(rule.bodies()));
    let heads = problem.all_rules().filter_map(|rule| rule.head_atom());
    for atom in all().filter_map(Literal::as_atom).chain(heads) {
        let places = atom.args.iter().zip(&columns[atom.relation]);
        places.for_each(|(&var, &column)| forest.join(var, column));
    }
    for literal in all() {
        match *literal {
            Literal::Atom(_) => {}
            Literal::Compare(Term::Var(one), _, Term::Var(other)) => forest.compare(one, other),
            Literal::Compare(Term::Var(var), _, Term::Value(value))
            | Literal::Compare(Term::Value(value), _, Term::Var(var)) => {
                Rc::make_mut(&mut forest.sort(var).values).insert(value);
            }
            _ => literal.variables().into_iter().for_each(|var| forest.sort(var).is_numeric = true),
        }
    }
}

/// The pools that can be strings: the rules never order their values, and each has its own text.
fn text_pools(problem: &Problem) -> BTreeSet<usize> {
    let mut ordered: Vec<Var> = Vec::new();
    for rule in &problem.written {
        if let Head::Row(head, Some(_)) = &rule.head {
            ordered.extend(head.args.last());
        }
        for literal in literals(rule.bodies()) {
            match literal {
                Literal::Compare(_, how, _) if how.is_order() => {
                    ordered.extend(literal.variables())
                }
                Literal::Aggregate(_, best) if !best.is_sum() => ordered.extend(&best.terms),
                _ => {}
            }
        }
    }
    let columns = problem.plan.schema.relations.iter().flat_map(|info| info.columns);
    let mut pools: BTreeSet<usize> = columns.map(|column| column.pool).collect();
    pools.retain(|&number| {
        let pool = problem.run.rules.pools().pool(number);
        let is_ordered = ordered.iter().any(|&var| problem.variables[var].pool == Some(number));
        let is_plain = |letter: char| {
            matches!(letter, ' ' | '\n' | '\r' | '\t')
                || !letter.is_control() && !letter.is_whitespace()
        };
        let mut texts = BTreeSet::new();
        let mut is_own = |id| match pool.show(id) {
            crate::text::Value::Integer(_) => false,
            value => value.to_string().chars().all(is_plain) && texts.insert(value),
        };
        pool.kind() != CellKind::Integer
            && !is_ordered
            && (0..pool.ranks().len() as u32).all(&mut is_own)
    });
    pools
}

impl Problem<'_, '_> {
    /// A key that orders the values of one sort as Rust does.
    pub fn order(&self, value: Datum) -> (bool, i128) {
        match value {
            Datum::Integer(number) => (false, number),
            Datum::Other { pool, id } => {
                (true, self.run.rules.pools().pool(pool).ranks()[id as usize].into())
            }
        }
    }

    pub fn sorted_rows(&self, relation: usize) -> Vec<&Vec<Datum>> {
        let mut rows: Vec<_> = self.relations[relation].rows.iter().collect();
        rows.sort_by_cached_key(|row| row.iter().map(|&it| self.order(it)).collect::<Vec<_>>());
        rows
    }

    /// How the value stands in the data, unless it is text.
    pub fn code(&self, sort: &Sort, value: Datum) -> i128 {
        match self.order(value) {
            key if sort.is_numbered => {
                sort.ordered.partition_point(|&it| self.order(it) <= key) as i128
            }
            (is_rank, number) => number + i128::from(is_rank),
        }
    }
}
