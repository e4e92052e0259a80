//! A program with its names resolved and its sugar gone.
//!
//! Every body is one conjunction, every argument of an atom is a variable, and every guess is
//! a hidden relation of options that ordinary rules fill.

mod body;
mod types;

pub use body::{Aggregate, Atom, Host, Literal, Members, Term, Var, bound_by};
use proc_macro2::{Ident, Span};
pub use types::{Sample, TypeId, Types};

use crate::ast;

pub type RelationId = usize;

pub struct Program {
    pub header: ast::Header,
    pub types: Types,
    pub relations: Vec<Relation>,
    pub params: Vec<Param>,
    pub sources: Vec<Source>,
    /// The rules that derive rows.
    pub rules: Vec<Rule>,
    pub constraints: Vec<Rule>,
    pub objectives: Vec<Rule>,
    pub guesses: Vec<Guess>,
    /// The rows that inputs start with, as rules with only constants.
    pub facts: Vec<Rule>,
    /// A relation, and the one that holds its rows that the query shows.
    pub queries: Vec<(RelationId, RelationId)>,
    /// Pairs of columns of one type, and where that was decided.
    pub same_types: Vec<([(RelationId, usize); 2], Span)>,
    /// Variables used once whose names look like Rust constants.
    pub lookalikes: Vec<Ident>,
    /// How many objectives were written, parsed or not.
    pub levels: usize,
}

pub struct Relation {
    pub name: Ident,
    pub role: Role,
    pub columns: Vec<Column>,
    pub attrs: Vec<syn::Attribute>,
    /// Keeps only the best last column for each key.
    pub best: Option<ast::Best>,
    pub depends_on_guess: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Domain,
    ComputedDomain,
    Input,
    Guessed,
    Derived,
    Hidden,
}

#[derive(Clone, Default)]
pub struct Column {
    pub name: Option<Ident>,
    /// After checking, `None` only if the program has an error.
    pub ty: Option<TypeId>,
    pub domain: Option<RelationId>,
}

pub struct Param {
    pub name: Ident,
    pub ty: Option<TypeId>,
    pub default: Option<syn::Expr>,
    pub attrs: Vec<syn::Attribute>,
}

pub struct Source {
    pub text: String,
    pub span: Span,
    pub doc: String,
}

#[derive(Clone)]
pub struct Rule {
    pub source: usize,
    pub head: Head,
    pub body: Vec<Literal>,
    /// All variables of the statement, whether this alternative uses them or not.
    pub variables: Vec<Variable>,
}

#[derive(Clone)]
pub enum Head {
    Row(Atom),
    /// The body never holds.
    Deny {
        shown: Vec<Var>,
        version: Version,
    },
    /// No two matches of the body agree on the keys and differ in each tuple of differences.
    Pairs(Box<Pairs>),
    Objective {
        maximize: bool,
        aggregate: Aggregate,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Only,
    Written,
    Unfolded,
}

#[derive(Clone)]
pub struct Pairs {
    pub keys: Vec<Term>,
    pub differences: Vec<Vec<Term>>,
    /// A variable that is less in the first of the two matches.
    pub ascending: Option<Var>,
    /// Each variable that an instance shows, which of the two matches has it, and as what.
    pub shown: Vec<(Var, usize, Var)>,
    pub version: Version,
}

#[derive(Clone)]
pub struct Variable {
    /// `None` for `_` and for the macro's own variables.
    pub name: Option<Ident>,
    pub span: Span,
    /// Made by the macro for a term, so the other variables decide it.
    pub is_computed: bool,
    /// Where it stands, in the order written.
    pub places: Vec<(Place, Span)>,
    /// `None` if only Rust expressions say what it is.
    pub ty: Option<TypeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Head,
    Body,
    Negated,
    Consequent,
    /// Before the `:` of an aggregate.
    Aggregated,
    /// Inside an aggregate, though it also stands outside.
    Key,
}

pub struct Guess {
    pub source: usize,
    pub options: RelationId,
    pub relations: Vec<RelationId>,
    pub kind: GuessKind,
    pub names: Vec<String>,
}

pub enum GuessKind {
    Subset,
    Split,
    One { needs: RelationId, key: Vec<usize> },
}

impl Program {
    pub fn add_relation(&mut self, name: &Ident, role: Role, columns: Vec<Column>) -> RelationId {
        let (name, attrs) = (name.clone(), Vec::new());
        self.relations.push(Relation {
            name,
            role,
            columns,
            attrs,
            best: None,
            depends_on_guess: false,
        });
        self.relations.len() - 1
    }

    /// A hidden relation with some of the columns of another.
    pub fn add_hidden(
        &mut self,
        like: RelationId,
        columns: impl Iterator<Item = usize>,
    ) -> RelationId {
        let (name, hidden) = (self.relations[like].name.clone(), self.relations.len());
        let mut copied = Vec::new();
        for column in columns {
            self.same_types.push(([(like, column), (hidden, copied.len())], name.span()));
            copied.push(self.relations[like].columns[column].clone());
        }
        self.add_relation(&name, Role::Hidden, copied)
    }

    pub fn all_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().chain(&self.constraints).chain(&self.objectives).chain(&self.facts)
    }

    /// For each relation, the numbers of its rules.
    pub fn rules_by_head(&self) -> Vec<Vec<usize>> {
        let mut rules = vec![Vec::new(); self.relations.len()];
        for (number, rule) in self.rules.iter().enumerate() {
            rule.head_atom().iter().for_each(|head| rules[head.relation].push(number));
        }
        rules
    }

    pub fn depends_on_guess(&self, literal: &Literal) -> bool {
        literal.atoms().iter().any(|atom| self.relations[atom.relation].depends_on_guess)
    }

    pub fn type_of(&self, rule: &Rule, term: &Term) -> Option<TypeId> {
        match *term {
            Term::Var(var, _) => rule.variables[var].ty,
            Term::Param(param, _) => self.params[param].ty,
            _ => None,
        }
    }

    /// Whether the term is known to be an integer.
    pub fn is_number(&self, rule: &Rule, term: &Term) -> bool {
        matches!(term, Term::Integer(_) | Term::Arithmetic(..))
            || self.type_of(rule, term).is_some_and(|ty| self.types.is_integer(ty))
    }
}

impl Relation {
    pub fn arity(&self) -> usize {
        self.columns.len()
    }

    pub fn types(&self) -> impl Iterator<Item = TypeId> {
        self.columns.iter().filter_map(|column| column.ty)
    }

    pub fn is_input(&self) -> bool {
        matches!(self.role, Role::Domain | Role::Input)
    }

    pub fn is_in_answer(&self) -> bool {
        matches!(self.role, Role::Guessed | Role::Derived)
    }
}

impl Rule {
    pub fn head_atom(&self) -> Option<&Atom> {
        if let Head::Row(atom) = &self.head { Some(atom) } else { None }
    }

    /// The variables that the head needs from the body.
    pub fn outputs(&self) -> Vec<Var> {
        match &self.head {
            Head::Row(atom) => atom.args.clone(),
            Head::Deny { shown, .. } => shown.clone(),
            Head::Pairs(pairs) => {
                let terms = pairs.keys.iter().chain(pairs.differences.iter().flatten());
                terms
                    .flat_map(Term::variables)
                    .chain(pairs.shown.iter().map(|&(.., var)| var))
                    .collect()
            }
            Head::Objective { .. } => Vec::new(),
        }
    }

    /// The conjunctions that are inside no literal.
    pub fn bodies(&self) -> &[Vec<Literal>] {
        match &self.head {
            Head::Objective { aggregate, .. } => &aggregate.alternatives,
            _ => std::slice::from_ref(&self.body),
        }
    }

    /// Every literal, at any depth.
    pub fn literals(&self) -> Vec<&Literal> {
        self.bodies().iter().flatten().flat_map(Literal::with_inner).collect()
    }

    /// Every atom of the body, at any depth.
    pub fn atoms(&self) -> Vec<&Atom> {
        self.bodies().iter().flatten().flat_map(Literal::atoms).collect()
    }

    pub fn positive_atoms(&self) -> impl Iterator<Item = &Atom> + Clone {
        self.body.iter().filter_map(Literal::as_atom)
    }

    pub fn version(&self) -> Version {
        match &self.head {
            Head::Deny { version, .. } => *version,
            Head::Pairs(pairs) => pairs.version,
            Head::Row(_) | Head::Objective { .. } => Version::Only,
        }
    }

    pub fn add_variable(&mut self, ty: Option<TypeId>, span: Span) -> Var {
        self.variables.push(Variable {
            name: None,
            span,
            is_computed: true,
            places: Vec::new(),
            ty,
        });
        self.variables.len() - 1
    }
}
