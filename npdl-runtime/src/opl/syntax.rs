//! Rules as the OPL writer sees them. Variables are numbered across the whole program.

use std::collections::BTreeSet;

use crate::number::{self, Number};
use crate::store::Id;

pub type Var = usize;
pub type Vars = BTreeSet<Var>;
pub type Body = Vec<Literal>;

/// A value. Integers of all types are alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Datum {
    Integer(i128),
    Other { pool: usize, id: Id },
}

#[derive(Clone)]
pub struct Variable {
    pub name: Option<&'static str>,
    pub pool: Option<usize>,
    /// The other variables of its body decide it.
    pub is_computed: bool,
}

#[derive(Clone)]
pub struct Rule {
    /// `None` for an assumption.
    pub source: Option<usize>,
    pub head: Head,
    pub body: Body,
}

#[derive(Clone)]
pub enum Head {
    /// With `Min` or `Max` if only the best last column is kept.
    Row(Atom, Option<Function>),
    Deny,
    /// The sum of the weights of all matches.
    Goal(Vec<Body>),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Atom {
    pub relation: usize,
    pub args: Vec<Var>,
}

#[derive(Clone)]
pub enum Literal {
    Atom(Atom),
    /// No alternative has a match.
    Absent(Vec<Body>),
    Compare(Term, Comparison, Term),
    /// Both ends are included.
    Range(Var, Term, Term),
    /// What a match of a sum's body adds.
    Weight(Term),
    /// Only before simplifying.
    Aggregate(Var, Aggregate),
    /// Only before simplifying: holds for the values noted at the site. If there are none, the
    /// comparison may have been worked out as one of numbers.
    Rust {
        site: u64,
        args: Vec<Var>,
        as_numbers: Option<Box<Literal>>,
    },
}

#[derive(Clone)]
pub struct Aggregate {
    pub function: Function,
    pub terms: Vec<Var>,
    pub locals: Vec<Var>,
    pub alternatives: Vec<Body>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Count,
    Sum,
    Min,
    Max,
}

#[derive(Clone)]
pub enum Term {
    Var(Var),
    Integer(i128),
    /// A parameter's number and value.
    Param(usize, i128),
    /// Only ever compared with a variable.
    Value(Datum),
    Arithmetic(Box<Term>, Operator, Box<Term>),
    /// Only before simplifying: a Rust number, noted at the site.
    Rust(u64, Vec<Var>),
    /// Only after simplifying: the weights of all matches.
    Sum(Vec<Body>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%"][self as usize]
    }

    pub fn apply(self, left: Number, right: Number) -> Number {
        use number::{add, divide, multiply, remainder, subtract};
        [add, subtract, multiply, divide, remainder][self as usize](left, right)
    }
}

impl Comparison {
    pub const ALL: [Self; 6] =
        [Self::Less, Self::AtMost, Self::Equal, Self::Unequal, Self::AtLeast, Self::Greater];

    pub fn symbol(self) -> &'static str {
        ["<", "<=", "==", "!=", ">=", ">"][self as usize]
    }

    pub fn negated(self) -> Self {
        Self::ALL[[4, 5, 3, 2, 0, 1][self as usize]]
    }

    pub fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }
}

impl Datum {
    pub fn integer(self) -> Option<i128> {
        if let Self::Integer(number) = self { Some(number) } else { None }
    }
}

impl Atom {
    pub fn absent(self) -> Literal {
        Literal::Absent(vec![vec![Literal::Atom(self)]])
    }
}

impl Function {
    /// How a better value compares with a worse one.
    pub fn better(self) -> Comparison {
        if self == Self::Max { Comparison::Greater } else { Comparison::Less }
    }
}

impl Aggregate {
    pub fn is_sum(&self) -> bool {
        matches!(self.function, Function::Count | Function::Sum)
    }

    /// The variables that an alternative searches for.
    pub fn own(&self, body: &[Literal], all: &[Variable]) -> Vars {
        let is_own = |var: &Var| self.locals.contains(var) && !all[*var].is_computed;
        variables(body).into_iter().filter(is_own).collect()
    }

    /// The variables that tell an alternative's matches apart.
    pub fn identity(&self, body: &[Literal], all: &[Variable]) -> Vars {
        if self.function == Function::Count && !self.terms.is_empty() {
            return self.terms.iter().copied().collect();
        }
        self.own(body, all)
    }
}

impl Rule {
    pub fn derives(&self, relation: usize) -> bool {
        self.head_atom().is_some_and(|head| head.relation == relation)
    }

    pub fn head_atom(&self) -> Option<&Atom> {
        if let Head::Row(atom, _) = &self.head { Some(atom) } else { None }
    }

    pub fn bodies(&self) -> &[Body] {
        if let Head::Goal(bodies) = &self.head { bodies } else { std::slice::from_ref(&self.body) }
    }
}

impl Term {
    pub fn new(left: Self, operator: Operator, right: Self) -> Self {
        Self::Arithmetic(Box::new(left), operator, Box::new(right))
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Self::Var(var) = *self { Some(var) } else { None }
    }

    /// The terms that its arithmetic is made of.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Arithmetic(left, _, right) => [left.leaves(), right.leaves()].concat(),
            _ => vec![self],
        }
    }

    fn leaves_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Arithmetic(left, _, right) => {
                left.leaves_mut().into_iter().chain(right.leaves_mut()).collect()
            }
            _ => vec![self],
        }
    }

    /// Those outside its sums.
    pub fn variables(&self) -> Vec<Var> {
        let own = |leaf: &Self| match leaf {
            Self::Var(var) => vec![*var],
            Self::Rust(_, args) => args.clone(),
            _ => Vec::new(),
        };
        self.leaves().into_iter().flat_map(own).collect()
    }

    /// The term with each variable numbered by its place among the arguments.
    pub fn by_position(&self, args: &[Var]) -> Self {
        let mut term = self.clone();
        for leaf in term.leaves_mut() {
            if let Self::Var(var) = leaf {
                *var = args.iter().take_while(|&arg| arg != var).count();
            }
        }
        term
    }

    pub fn sums(&self) -> Vec<&Body> {
        self.leaves().into_iter().flat_map(Self::bodies).collect()
    }

    fn bodies(&self) -> &[Body] {
        if let Self::Sum(bodies) = self { bodies } else { &[] }
    }

    pub fn has_sum(&self) -> bool {
        self.leaves().iter().any(|leaf| matches!(leaf, Self::Sum(_)))
    }

    /// Its degree as a polynomial in its sums and in the given variables.
    pub fn degree(&self, unknown: &[Var]) -> usize {
        match self {
            Self::Arithmetic(left, Operator::Multiply, right) => {
                left.degree(unknown) + right.degree(unknown)
            }
            Self::Arithmetic(left, _, right) => left.degree(unknown).max(right.degree(unknown)),
            Self::Var(var) => usize::from(unknown.contains(var)),
            _ => usize::from(self.has_sum()),
        }
    }
}

impl Literal {
    pub fn as_atom(&self) -> Option<&Atom> {
        if let Self::Atom(atom) = self { Some(atom) } else { None }
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Compare(one, _, other) | Self::Range(_, one, other) => vec![one, other],
            Self::Weight(term) => vec![term],
            Self::Rust { as_numbers: Some(literal), .. } => literal.terms(),
            _ => Vec::new(),
        }
    }

    pub fn has_sum(&self) -> bool {
        self.terms().into_iter().any(Term::has_sum)
    }

    /// The bodies directly inside it.
    pub fn inner(&self) -> Vec<&Body> {
        match self {
            Self::Absent(alternatives) | Self::Aggregate(_, Aggregate { alternatives, .. }) => {
                alternatives.iter().collect()
            }
            _ => self.terms().into_iter().flat_map(Term::sums).collect(),
        }
    }

    /// This literal and all inside it.
    pub fn with_inner(&self) -> Vec<&Self> {
        let inner = self.inner().into_iter().flatten().flat_map(Self::with_inner);
        [self].into_iter().chain(inner).collect()
    }

    /// The variables that stand where no other term could.
    pub fn arguments(&self) -> Vec<Var> {
        let of_rust =
            |leaf: &Term| if let Term::Rust(_, args) = leaf { args.clone() } else { vec![] };
        let of_terms = self.terms().into_iter().flat_map(Term::leaves).flat_map(of_rust);
        let own = match self {
            Self::Atom(Atom { args, .. }) | Self::Rust { args, .. } => args.clone(),
            Self::Range(var, ..) | Self::Aggregate(var, _) => vec![*var],
            Self::Compare(Term::Var(var), _, Term::Value(_))
            | Self::Compare(Term::Value(_), _, Term::Var(var)) => vec![*var],
            _ => Vec::new(),
        };
        own.into_iter().chain(of_terms).collect()
    }

    /// Its variables outside any inner body.
    pub fn variables(&self) -> Vec<Var> {
        let of_terms = self.terms().into_iter().flat_map(Term::variables);
        self.arguments().into_iter().chain(of_terms).collect()
    }

    /// An aggregate's terms, which may be its own variables or the enclosing body's.
    pub fn aggregated(&self) -> &[Var] {
        if let Self::Aggregate(_, aggregate) = self { &aggregate.terms } else { &[] }
    }

    /// The variables that its inner bodies take from the given ones.
    pub fn keys(&self, outer: &Vars) -> Vars {
        let inner = self.inner().into_iter().flatten().flat_map(Self::with_inner);
        let terms = self.with_inner().into_iter().flat_map(Self::aggregated).copied();
        inner.flat_map(Self::variables).chain(terms).filter(|var| outer.contains(var)).collect()
    }

    /// The ways to read it as an equation that gives a variable its value.
    pub fn definitions(&self) -> Vec<(Var, &Term)> {
        let Self::Compare(left, Comparison::Equal, right) = self else { return Vec::new() };
        let sides = [(left, right), (right, left)].into_iter();
        let defined = sides.filter_map(|(side, term)| Some((side.as_var()?, term)));
        defined.filter(|(var, term)| !term.variables().contains(var)).collect()
    }

    /// Among `arguments`, only a variable can stand in.
    pub fn substitute(&mut self, var: Var, term: &Term) {
        let rename = |args: &mut [Var]| {
            let places = args.iter_mut().filter(|arg| **arg == var);
            places.for_each(|arg| *arg = term.as_var().unwrap_or(var));
        };
        let inside = |bodies: &mut [Body]| {
            bodies.iter_mut().flatten().for_each(|literal| literal.substitute(var, term));
        };
        let mut terms = Vec::new();
        match self {
            Self::Atom(atom) => rename(&mut atom.args),
            Self::Absent(alternatives) => inside(alternatives),
            Self::Compare(left, _, right) => terms.extend([left, right]),
            Self::Range(member, low, high) => {
                rename(std::slice::from_mut(member));
                terms.extend([low, high]);
            }
            Self::Weight(weight) => terms.push(weight),
            Self::Aggregate(result, aggregate) => {
                rename(std::slice::from_mut(result));
                rename(&mut aggregate.terms);
                inside(&mut aggregate.alternatives);
            }
            Self::Rust { args, as_numbers, .. } => {
                rename(args);
                as_numbers.iter_mut().for_each(|literal| literal.substitute(var, term));
            }
        }
        for leaf in terms.into_iter().flat_map(Term::leaves_mut) {
            match leaf {
                Term::Var(own) if *own == var => *leaf = term.clone(),
                Term::Rust(_, args) => rename(args),
                Term::Sum(bodies) => inside(bodies),
                _ => {}
            }
        }
    }
}

/// The body's variables outside any inner body, in order of first use.
pub fn variables(body: &[Literal]) -> Vec<Var> {
    let mut seen = Vars::new();
    body.iter().flat_map(Literal::variables).filter(|&var| seen.insert(var)).collect()
}

/// Every literal at any depth.
pub fn literals(bodies: &[Body]) -> impl Iterator<Item = &Literal> {
    bodies.iter().flatten().flat_map(Literal::with_inner)
}

pub fn weight(body: &[Literal]) -> Option<&Term> {
    body.iter()
        .find_map(|literal| if let Literal::Weight(term) = literal { Some(term) } else { None })
}
