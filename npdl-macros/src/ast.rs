//! A program as it was written.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenTree};
use quote::ToTokens;
use syn::GenericParam;

pub struct Program {
    pub header: Header,
    pub statements: Vec<Statement>,
}

pub struct Header {
    pub attrs: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub name: Ident,
    pub generics: syn::Generics,
}

pub struct Statement {
    pub attrs: Vec<syn::Attribute>,
    /// The first token after the attributes.
    pub span: Span,
    pub text: String,
    pub kind: Kind,
}

pub enum Kind {
    Domain {
        name: Ident,
        ty: syn::Type,
        members: Option<Members>,
    },
    Input {
        name: Ident,
        columns: Vec<Column>,
    },
    Relation {
        name: Ident,
        columns: Vec<Column>,
    },
    Param {
        name: Ident,
        ty: syn::Type,
        default: Option<syn::Expr>,
    },
    /// A fact has one alternative with no literal.
    Rule {
        head: Atom,
        best: Option<Best>,
        body: Body,
    },
    Subset {
        head: Atom,
        body: Body,
    },
    Partition {
        heads: Vec<Atom>,
        body: Body,
    },
    One {
        chosen: Vec<Ident>,
        head: Atom,
        body: Body,
    },
    Constraint {
        body: Body,
        consequent: Option<Body>,
    },
    Objective {
        maximize: bool,
        aggregate: Aggregate,
    },
    Query(Atom),
    /// It did not parse. What it seems to define keeps other statements free of errors.
    Broken(Salvage),
}

#[derive(Default)]
pub struct Salvage {
    /// The declaration that its first word is closest to.
    pub keyword: Option<&'static str>,
    pub is_objective: bool,
    /// Names, with the number of arguments after them.
    pub defined: Vec<(Ident, usize)>,
    pub mentioned: Vec<String>,
}

pub struct Column {
    pub name: Option<Ident>,
    pub ty: syn::Type,
}

/// `min` or `max` before the last argument of a head.
#[derive(Clone, Copy)]
pub struct Best {
    pub is_max: bool,
    pub span: Span,
}

#[derive(Clone)]
pub struct Atom {
    pub name: Ident,
    pub args: Vec<Term>,
}

/// Alternatives, each a conjunction.
pub type Body = Vec<Vec<Literal>>;

#[derive(Clone)]
pub enum Literal {
    Atom(Atom),
    Not(Body),
    Group(Body),
    Compare(Term, Comparison, Term),
    In(Term, Members),
    If(Rust),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    /// `=`, which binds a variable that nothing else does.
    Assign,
    /// Made by the macro, between a variable and the argument of an atom that it stands for.
    Match,
}

#[derive(Clone)]
pub enum Members {
    Range { low: Term, high: Term, is_inclusive: bool },
    Iterator(Rust),
}

#[derive(Clone)]
pub enum Term {
    Name(Ident),
    Wildcard(Span),
    Integer(Integer),
    Text(syn::LitStr),
    Rust(Rust),
    Arithmetic(Box<Term>, Operator, Box<Term>),
    Aggregate(Box<Aggregate>),
}

#[derive(Clone)]
pub struct Integer {
    pub value: i128,
    /// The type, as in `1u8`, or nothing.
    pub suffix: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone)]
pub struct Rust {
    pub expr: Box<syn::Expr>,
    /// The names that it uses and does not bind itself.
    pub names: Vec<Ident>,
    /// The names that it only calls. One may be a parameter, but never a variable.
    pub called: Vec<Ident>,
}

#[derive(Clone)]
pub struct Aggregate {
    pub function: Function,
    pub span: Span,
    pub terms: Vec<Term>,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Count,
    Sum,
    Min,
    Max,
}

impl Header {
    /// Whether the tokens use a generic parameter other than a lifetime.
    pub fn depends_on_arguments(&self, tokens: &dyn ToTokens) -> bool {
        self.generics_in(tokens).iter().any(|name| !name.starts_with('\''))
    }

    /// The names of the program's generic parameters among the tokens.
    pub fn generics_in(&self, tokens: &dyn ToTokens) -> BTreeSet<String> {
        let mut found = BTreeSet::new();
        if self.generics.params.is_empty() {
            return found;
        }
        let mut waiting = vec![tokens.to_token_stream()];
        while let Some(stream) = waiting.pop() {
            let mut tick = "";
            for token in stream {
                match &token {
                    TokenTree::Group(group) => waiting.push(group.stream()),
                    TokenTree::Ident(name) => drop(found.insert(format!("{tick}{name}"))),
                    _ => {}
                }
                tick = if crate::parse::is_punct(&token, '\'') { "'" } else { "" };
            }
        }
        self.generics.params.iter().map(param_name).filter(|name| found.contains(name)).collect()
    }
}

pub fn param_name(param: &GenericParam) -> String {
    match param {
        GenericParam::Lifetime(param) => param.lifetime.to_string(),
        GenericParam::Type(syn::TypeParam { ident, .. })
        | GenericParam::Const(syn::ConstParam { ident, .. }) => ident.to_string(),
    }
}

impl Comparison {
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::Assign | Self::Match)
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
            Self::Equal | Self::Assign | Self::Match => Self::Unequal,
            Self::Unequal => Self::Equal,
        }
    }
}

impl Term {
    pub fn span(&self) -> Span {
        match self {
            Self::Name(name) => name.span(),
            Self::Wildcard(span) | Self::Integer(Integer { span, .. }) => *span,
            Self::Text(text) => text.span(),
            Self::Rust(rust) => syn::spanned::Spanned::span(&rust.expr),
            Self::Arithmetic(left, ..) => left.span(),
            Self::Aggregate(aggregate) => aggregate.span,
        }
    }

    /// Text that is equal for terms written alike.
    pub fn spelling(&self) -> String {
        match self {
            Self::Name(name) => name.to_string(),
            Self::Wildcard(_) => "_".to_owned(),
            Self::Integer(integer) => integer.value.to_string(),
            Self::Text(text) => format!("{:?}", text.value()),
            Self::Rust(rust) => crate::parse::source_text(rust.expr.to_token_stream()),
            Self::Arithmetic(left, operator, right) => {
                let symbol = ["+", "-", "*", "/", "%"][*operator as usize];
                format!("({} {symbol} {})", left.spelling(), right.spelling())
            }
            Self::Aggregate(_) => "{ .. }".to_owned(),
        }
    }
}

/// A name where it stands.
#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub name: &'a Ident,
    /// Inside a Rust expression, where it may be any Rust item.
    pub is_in_rust: bool,
    pub is_in_aggregate: bool,
}

/// Syntax that mentions names.
pub trait Mentions {
    fn visit<'a>(&'a self, is_in_aggregate: bool, found: &mut Vec<Mention<'a>>);

    fn mentions(&self) -> Vec<Mention<'_>> {
        let mut found = Vec::new();
        self.visit(false, &mut found);
        found
    }
}

impl<T: Mentions> Mentions for Vec<T> {
    fn visit<'a>(&'a self, is_in_aggregate: bool, found: &mut Vec<Mention<'a>>) {
        self.iter().for_each(|item| item.visit(is_in_aggregate, found));
    }
}

impl Mentions for Rust {
    fn visit<'a>(&'a self, is_in_aggregate: bool, found: &mut Vec<Mention<'a>>) {
        found.extend(self.names.iter().map(|name| Mention {
            name,
            is_in_rust: true,
            is_in_aggregate,
        }));
    }
}

impl Mentions for Aggregate {
    fn visit<'a>(&'a self, is_in_aggregate: bool, found: &mut Vec<Mention<'a>>) {
        self.terms.visit(is_in_aggregate, found);
        self.body.visit(is_in_aggregate, found);
    }
}

impl Mentions for Term {
    fn visit<'a>(&'a self, is_in_aggregate: bool, found: &mut Vec<Mention<'a>>) {
        match self {
            Self::Name(name) => found.push(Mention { name, is_in_rust: false, is_in_aggregate }),
            Self::Wildcard(_) | Self::Integer(_) | Self::Text(_) => {}
            Self::Rust(rust) => rust.visit(is_in_aggregate, found),
            Self::Arithmetic(left, _, right) => {
                [left, right].iter().for_each(|side| side.visit(is_in_aggregate, found))
            }
            Self::Aggregate(aggregate) => aggregate.visit(true, found),
        }
    }
}

impl Mentions for Literal {
    fn visit<'a>(&'a self, is_in_aggregate: bool, found: &mut Vec<Mention<'a>>) {
        let mut terms =
            |terms: &[&'a Term]| terms.iter().for_each(|term| term.visit(is_in_aggregate, found));
        match self {
            Self::Atom(atom) => atom.args.visit(is_in_aggregate, found),
            Self::Not(body) | Self::Group(body) => body.visit(is_in_aggregate, found),
            Self::Compare(left, _, right) => terms(&[left, right]),
            Self::In(member, Members::Range { low, high, .. }) => terms(&[member, low, high]),
            Self::In(member, Members::Iterator(rust)) => {
                terms(&[member]);
                rust.visit(is_in_aggregate, found);
            }
            Self::If(rust) => rust.visit(is_in_aggregate, found),
        }
    }
}
