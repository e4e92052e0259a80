//! Literals and terms, and which variables they need and bind.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span};

use super::RelationId;
use crate::ast::{Comparison, Function, Integer, Operator};

pub type Var = usize;

#[derive(Clone)]
pub enum Literal {
    Atom(Atom),
    /// No alternative has a match.
    Absent {
        alternatives: Vec<Vec<Literal>>,
        locals: Vec<Var>,
    },
    Compare(Term, Comparison, Term),
    In(Var, Members),
    If(Host),
    /// Binds `result`, which nothing else does. A symbolic one stands for a sum over guesses
    /// that is only ever compared; any other takes each possible value in turn.
    Aggregate {
        result: Var,
        aggregate: Aggregate,
        is_symbolic: bool,
    },
}

#[derive(Clone)]
pub struct Atom {
    pub relation: RelationId,
    pub args: Vec<Var>,
    /// The name's span, and then each argument's.
    pub spans: Vec<Span>,
}

#[derive(Clone)]
pub struct Aggregate {
    pub function: Function,
    pub span: Span,
    /// Where its first term stands, if it has any.
    pub value_span: Span,
    pub terms: Vec<Var>,
    pub alternatives: Vec<Vec<Literal>>,
    pub locals: Vec<Var>,
}

#[derive(Clone)]
pub enum Members {
    Range { low: Term, high: Term, is_inclusive: bool },
    Iterator(Host),
}

#[derive(Clone)]
pub enum Term {
    Var(Var, Span),
    Param(usize, Span),
    Integer(Integer),
    Text(syn::LitStr),
    Host(Host),
    Arithmetic(Box<Term>, Operator, Box<Term>),
}

/// A Rust expression, with the variables and parameters that it sees.
#[derive(Clone)]
pub struct Host {
    pub expr: Box<syn::Expr>,
    pub variables: Vec<(Ident, Var)>,
    pub params: Vec<(Ident, usize)>,
}

impl Host {
    /// Whether it only names a value, and so cannot fail.
    pub fn is_constant(&self) -> bool {
        self.variables.is_empty() && matches!(*self.expr, syn::Expr::Lit(_) | syn::Expr::Path(_))
    }

    pub fn span(&self) -> Span {
        syn::spanned::Spanned::span(&self.expr)
    }

    fn rename(&mut self, rename: &mut dyn FnMut(Var) -> Var) {
        self.variables.iter_mut().for_each(|(_, var)| *var = rename(*var));
    }
}

impl Term {
    pub fn as_var(&self) -> Option<Var> {
        if let Self::Var(var, _) = *self { Some(var) } else { None }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Var(_, span) | Self::Param(_, span) | Self::Integer(Integer { span, .. }) => {
                *span
            }
            Self::Text(text) => text.span(),
            Self::Host(host) => host.span(),
            Self::Arithmetic(left, ..) => left.span(),
        }
    }

    /// This term and all inside it.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Arithmetic(left, _, right) => [vec![self], left.parts(), right.parts()].concat(),
            _ => vec![self],
        }
    }

    /// The terms that are added up in `left - right`, each with whether it is subtracted.
    pub fn summands<'a>(left: &'a Self, right: &'a Self) -> Vec<(bool, &'a Self)> {
        let (mut summands, mut waiting) = (Vec::new(), vec![(true, right), (false, left)]);
        while let Some((is_negative, term)) = waiting.pop() {
            match term {
                Self::Arithmetic(one, operator @ (Operator::Add | Operator::Subtract), other) => {
                    waiting.extend([
                        (is_negative != (*operator == Operator::Subtract), &**other),
                        (is_negative, one),
                    ]);
                }
                _ => summands.push((is_negative, term)),
            }
        }
        summands
    }

    pub fn sum<'a>(summands: impl IntoIterator<Item = (bool, &'a Self)>) -> Self {
        let zero =
            Self::Integer(Integer { value: 0, suffix: String::new(), span: Span::call_site() });
        summands.into_iter().fold(zero, |sum, (is_negative, term)| {
            let operator = if is_negative { Operator::Subtract } else { Operator::Add };
            Self::Arithmetic(Box::new(sum), operator, Box::new(term.clone()))
        })
    }

    pub fn variables(&self) -> Vec<Var> {
        let own = |part: &Self| match part {
            Self::Var(var, _) => vec![*var],
            Self::Host(host) => host.variables.iter().map(|&(_, var)| var).collect(),
            _ => Vec::new(),
        };
        self.parts().into_iter().flat_map(own).collect()
    }

    /// Whether it may fail or run the user's code, and so must wait for its guards.
    pub fn is_guarded(&self) -> bool {
        self.parts().into_iter().any(|part| match part {
            Self::Host(host) => !host.is_constant(),
            Self::Arithmetic(_, Operator::Divide | Operator::Remainder, divisor) => {
                !matches!(**divisor, Self::Integer(Integer { value, .. }) if value != 0)
            }
            _ => false,
        })
    }

    pub fn rename(&mut self, rename: &mut dyn FnMut(Var) -> Var) {
        match self {
            Self::Var(var, _) => *var = rename(*var),
            Self::Host(host) => host.rename(rename),
            Self::Arithmetic(left, _, right) => {
                left.rename(rename);
                right.rename(rename);
            }
            Self::Param(..) | Self::Integer(_) | Self::Text(_) => {}
        }
    }

    /// Text that is equal for terms that differ only in their variables.
    pub fn shape(&self) -> String {
        match self {
            Self::Var(..) => "_".to_owned(),
            Self::Param(param, _) => format!("param{param}"),
            Self::Integer(integer) => integer.value.to_string(),
            Self::Text(text) => format!("{:?}", text.value()),
            Self::Host(host) => format!("{{{}}}", quote::ToTokens::to_token_stream(&host.expr)),
            Self::Arithmetic(left, operator, right) => {
                format!("{operator:?}({},{})", left.shape(), right.shape())
            }
        }
    }
}

impl Literal {
    pub fn as_atom(&self) -> Option<&Atom> {
        if let Self::Atom(atom) = self { Some(atom) } else { None }
    }

    pub fn alternatives(&self) -> &[Vec<Self>] {
        match self {
            Self::Absent { alternatives, .. }
            | Self::Aggregate { aggregate: Aggregate { alternatives, .. }, .. } => alternatives,
            _ => &[],
        }
    }

    /// The variables that mean nothing outside this literal.
    pub fn locals(&self) -> &[Var] {
        match self {
            Self::Absent { locals, .. }
            | Self::Aggregate { aggregate: Aggregate { locals, .. }, .. } => locals,
            _ => &[],
        }
    }

    /// This literal and all inside it.
    pub fn with_inner(&self) -> Vec<&Self> {
        let inner = self.alternatives().iter().flatten().flat_map(Self::with_inner);
        [self].into_iter().chain(inner).collect()
    }

    pub fn atoms(&self) -> Vec<&Atom> {
        self.with_inner().into_iter().filter_map(Self::as_atom).collect()
    }

    /// The terms of this literal itself.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Compare(one, _, other)
            | Self::In(_, Members::Range { low: one, high: other, .. }) => vec![one, other],
            _ => Vec::new(),
        }
    }

    /// The variables that it shares with the literals beside it, with repeats.
    pub fn variables(&self) -> Vec<Var> {
        let mut variables: Vec<Var> = self.terms().into_iter().flat_map(Term::variables).collect();
        variables.extend(self.alternatives().iter().flatten().flat_map(Self::variables));
        match self {
            Self::Atom(atom) => variables.extend(&atom.args),
            Self::In(var, Members::Range { .. }) => variables.push(*var),
            Self::In(var, Members::Iterator(host)) => {
                variables.extend(host.variables.iter().map(|&(_, var)| var).chain([*var]))
            }
            Self::If(host) => variables.extend(host.variables.iter().map(|&(_, var)| var)),
            Self::Aggregate { result, aggregate, .. } => {
                variables.extend(aggregate.terms.iter().chain([result]))
            }
            Self::Absent { .. } | Self::Compare(..) => {}
        }
        variables.retain(|var| !self.locals().contains(var));
        variables
    }

    /// Each variable that it can bind, with those that it needs for that. Atoms are not included.
    /// An equality that is only a test in the language counts if `by_any_equality` is set.
    pub fn definitions(&self, by_any_equality: bool) -> Vec<(Var, Vec<Var>)> {
        match self {
            Self::Compare(left, comparison, right)
                if *comparison == Comparison::Assign
                    || by_any_equality && comparison.is_equality() =>
            {
                let defines =
                    |(side, other): (&Term, &Term)| Some((side.as_var()?, other.variables()));
                [(left, right), (right, left)].into_iter().filter_map(defines).collect()
            }
            Self::In(var, _) | Self::Aggregate { result: var, .. } => {
                let mut inputs = self.variables();
                inputs.pop();
                vec![(*var, inputs)]
            }
            _ => Vec::new(),
        }
    }

    pub fn is_guarded(&self) -> bool {
        self.with_inner().into_iter().any(|literal| {
            matches!(literal, Self::If(_) | Self::In(_, Members::Iterator(_)))
                || literal.terms().into_iter().any(Term::is_guarded)
        })
    }

    /// Calls `rename` on every variable, in an order that depends only on the literal's shape.
    pub fn rename(&mut self, rename: &mut dyn FnMut(Var) -> Var) {
        let mut all = |vars: &mut [Var]| vars.iter_mut().for_each(|var| *var = rename(*var));
        match self {
            Self::Atom(atom) => all(&mut atom.args),
            Self::In(var, _) => all(std::slice::from_mut(var)),
            Self::Absent { locals, .. } => all(locals),
            Self::Aggregate { result, aggregate, .. } => {
                all(std::slice::from_mut(result));
                all(&mut aggregate.terms);
                all(&mut aggregate.locals);
            }
            Self::Compare(..) | Self::If(_) => {}
        }
        match self {
            Self::Compare(one, _, other)
            | Self::In(_, Members::Range { low: one, high: other, .. }) => {
                one.rename(rename);
                other.rename(rename);
            }
            Self::In(_, Members::Iterator(host)) | Self::If(host) => host.rename(rename),
            Self::Absent { alternatives, .. }
            | Self::Aggregate { aggregate: Aggregate { alternatives, .. }, .. } => {
                alternatives.iter_mut().flatten().for_each(|literal| literal.rename(rename));
            }
            Self::Atom(_) => {}
        }
    }
}

/// The variables that the literals bind, given some that are bound already.
pub fn bound_by<'a>(
    literals: impl IntoIterator<Item = &'a Literal>,
    given: &BTreeSet<Var>,
    by_any_equality: bool,
) -> BTreeSet<Var> {
    let (mut bound, mut waiting) = (given.clone(), Vec::new());
    for literal in literals {
        bound.extend(literal.as_atom().iter().flat_map(|atom| &atom.args));
        waiting.extend(literal.definitions(by_any_equality));
    }
    while let Some(ready) =
        waiting.iter().position(|(_, inputs)| inputs.iter().all(|input| bound.contains(input)))
    {
        bound.insert(waiting.swap_remove(ready).0);
    }
    bound
}
