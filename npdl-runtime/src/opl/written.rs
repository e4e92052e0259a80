//! Reads the text in which the macro describes the rules as they were written.

use std::str::{FromStr, SplitWhitespace};

use super::syntax::{
    Aggregate, Atom, Body, Comparison, Datum, Function, Head, Literal, Operator, Rule, Term, Var,
    Variable,
};
use crate::error::Error;
use crate::run::AnyRun;
use crate::text::{Cell, Value};

/// Nothing is noted here, so a term with this site has no value.
const NO_SITE: u64 = 0;

struct Reader<'r, 'p> {
    run: &'r mut AnyRun<'p>,
    words: SplitWhitespace<'static>,
    variables: Vec<Variable>,
    /// The number of the current rule's first variable.
    first: Var,
}

pub fn read(run: &mut AnyRun<'_>) -> Result<(Vec<Rule>, Vec<Variable>), Error> {
    let words = run.plan.written.split_whitespace();
    let mut reader = Reader { run, words, variables: Vec::new(), first: 0 };
    let mut rules = Vec::new();
    while reader.words.clone().next().is_some() {
        let rule = reader.rule();
        rules.push(rule.ok_or_else(|| Error::internal("the rules' description is malformed"))?);
    }
    Ok((rules, reader.variables))
}

impl Reader<'_, '_> {
    fn number<T: FromStr>(&mut self) -> Option<T> {
        self.words.next()?.parse().ok()
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number::<usize>()?).map(|_| item(self)).collect()
    }

    fn var(&mut self) -> Option<Var> {
        Some(self.first + self.number::<Var>()?)
    }

    fn variable(&mut self) -> Option<Variable> {
        let word = self.words.next()?;
        let name = Some(word).filter(|word| !matches!(*word, "_" | "="));
        Some(Variable { name, pool: self.number(), is_computed: word == "=" })
    }

    fn rule(&mut self) -> Option<Rule> {
        let (source, variables) = (Some(self.number()?), self.list(Self::variable)?);
        self.first = self.variables.len();
        self.variables.extend(variables);
        let head = match self.words.next()? {
            "deny" => Head::Deny,
            "row" => Head::Row(self.atom()?, None),
            "min" => Head::Row(self.atom()?, Some(Function::Min)),
            "max" => Head::Row(self.atom()?, Some(Function::Max)),
            _ => {
                // An aggregate over nothing has no match, and so costs 0.
                let result = self.variables.len();
                self.variables.push(Variable { name: None, pool: None, is_computed: true });
                let aggregate = Literal::Aggregate(result, self.aggregate()?);
                let head = Head::Goal(vec![vec![aggregate, Literal::Weight(Term::Var(result))]]);
                return Some(Rule { source, head, body: Vec::new() });
            }
        };
        Some(Rule { source, head, body: self.body()? })
    }

    fn atom(&mut self) -> Option<Atom> {
        Some(Atom { relation: self.number()?, args: self.list(Self::var)? })
    }

    fn body(&mut self) -> Option<Body> {
        self.list(Self::literal)
    }

    fn aggregate(&mut self) -> Option<Aggregate> {
        let function = match self.words.next()? {
            "Count" => Function::Count,
            "Sum" => Function::Sum,
            "Min" => Function::Min,
            _ => Function::Max,
        };
        let (terms, locals) = (self.list(Self::var)?, self.list(Self::var)?);
        Some(Aggregate { function, terms, locals, alternatives: self.list(Self::body)? })
    }

    fn literal(&mut self) -> Option<Literal> {
        Some(match self.words.next()? {
            "a" => Literal::Atom(self.atom()?),
            "!" => Literal::Absent(self.list(Self::body)?),
            "{" => Literal::Aggregate(self.var()?, self.aggregate()?),
            "..=" => Literal::Range(self.var()?, self.term()?, self.term()?),
            ".." => {
                let (var, low, end) = (self.var()?, self.term()?, self.term()?);
                Literal::Range(var, low, Term::new(end, Operator::Subtract, Term::Integer(1)))
            }
            "rust" => Literal::Rust {
                site: self.number()?,
                args: self.list(Self::var)?,
                as_numbers: self.literal().map(Box::new),
            },
            symbol => {
                let comparison = Comparison::ALL.into_iter().find(|it| it.symbol() == symbol)?;
                Literal::Compare(self.term()?, comparison, self.term()?)
            }
        })
    }

    fn term(&mut self) -> Option<Term> {
        let operator = match self.words.next()? {
            "v" => return Some(Term::Var(self.var()?)),
            "i" => return Some(Term::Integer(self.number()?)),
            "h" => return Some(Term::Rust(self.number()?, self.list(Self::var)?)),
            "?" => return Some(Term::Rust(NO_SITE, Vec::new())),
            "p" => {
                let param = self.number()?;
                return Some(match self.run.rules.show_param(param) {
                    Value::Integer(value) => Term::Param(param, value),
                    _ => Term::Rust(NO_SITE, Vec::new()),
                });
            }
            "t" => {
                let pool = self.number()?;
                let text = String::from_iter(self.list(|this| char::from_u32(this.number()?))?);
                let id = self.run.rules.pools_mut().pool_mut(pool).read(Cell::Text(&text)).ok()?;
                return Some(Term::Value(Datum::Other { pool, id }));
            }
            "Add" => Operator::Add,
            "Subtract" => Operator::Subtract,
            "Multiply" => Operator::Multiply,
            "Divide" => Operator::Divide,
            _ => Operator::Remainder,
        };
        Some(Term::new(self.term()?, operator, self.term()?))
    }
}
