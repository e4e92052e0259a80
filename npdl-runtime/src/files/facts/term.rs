//! The terms of facts, as the values that they stand for. Ranges stay unexpanded.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::scanner::Scanner;
use crate::error::Error;
use crate::files::limits;
use crate::files::source::quoted;
use crate::text::Cell;

const TOO_LARGE: &str = "the result does not fit 128 bits";

/// Operators from the loosest to the tightest. `**` is handled with the signs.
const OPERATORS: [&[&str]; 2] = [&["+", "-"], &["*", "/", "\\"]];

#[derive(Clone)]
pub enum Piece<'a> {
    /// The integers from the first to the second.
    Range(i128, i128),
    Symbol(Cow<'a, str>),
    String(Cow<'a, str>),
}

/// The values that one argument may take.
pub struct Term<'a> {
    pub at: usize,
    pub pieces: SmallVec<[Piece<'a>; 1]>,
}

pub type Tuple<'a> = Vec<Term<'a>>;

pub struct Constant<'a> {
    /// Where its name and its term begin.
    pub at: usize,
    pub term_at: usize,
    pub value: Option<Piece<'a>>,
    pub is_used: bool,
}

pub struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub constants: FxHashMap<&'a str, Constant<'a>>,
    depth: usize,
}

impl Piece<'_> {
    pub fn count(&self) -> u64 {
        match *self {
            Self::Range(low, high) if low > high => 0,
            Self::Range(low, high) => {
                u64::try_from(high.abs_diff(low)).map_or(u64::MAX, |gap| gap.saturating_add(1))
            }
            _ => 1,
        }
    }

    /// The value at an index below [`count`](Self::count).
    pub fn cell(&self, index: u64) -> Cell<'_> {
        match self {
            Self::Range(low, _) => Cell::Integer(low + i128::from(index)),
            Self::Symbol(text) | Self::String(text) => Cell::Text(text),
        }
    }
}

impl<'a> Term<'a> {
    fn of(at: usize, piece: Piece<'a>) -> Self {
        Self { at, pieces: smallvec![piece] }
    }

    fn integer(at: usize, number: i128) -> Self {
        Self::of(at, Piece::Range(number, number))
    }
}

impl<'a> Parser<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        Self { scanner, constants: FxHashMap::default(), depth: 0 }
    }

    fn error(&self, at: usize, message: impl std::fmt::Display) -> Error {
        self.scanner.source.error(at, message)
    }

    /// What follows an opening bracket. As in clingo, `;` separates whole tuples.
    pub fn tuples(&mut self) -> Result<Vec<Tuple<'a>>, Error> {
        let mut tuples = Vec::new();
        loop {
            tuples.push(self.tuple()?);
            if !self.scanner.eat(";")? {
                self.scanner.expect(")", "`,` or `)`")?;
                return Ok(tuples);
            }
        }
    }

    pub fn tuple(&mut self) -> Result<Tuple<'a>, Error> {
        let mut tuple = Vec::new();
        self.scanner.skip_blanks()?;
        while self.scanner.peek() != Some(b')') && tuple.is_empty() || self.scanner.eat(",")? {
            if tuple.len() == limits::ROW_CELLS {
                let message = format!("a fact may have {} arguments", limits::ROW_CELLS);
                return Err(self.error(self.scanner.at, message));
            }
            tuple.push(self.term()?);
        }
        Ok(tuple)
    }

    /// The value of a constant that the file defines.
    pub fn constant(&mut self, name: &str) -> Result<Option<Piece<'a>>, Error> {
        let Some(constant) = self.constants.get(name) else { return Ok(None) };
        if constant.value.is_some() {
            return Ok(constant.value.clone());
        }
        let resume = std::mem::replace(&mut self.scanner.at, constant.term_at);
        let term = self.term()?;
        self.scanner.expect(".", "`.`")?;
        self.scanner.at = resume;
        let value = Some(self.single(term)?);
        if let Some(constant) = self.constants.get_mut(name) {
            constant.value.clone_from(&value);
        }
        Ok(value)
    }

    fn term(&mut self) -> Result<Term<'a>, Error> {
        let low = self.operation(0)?;
        if !self.scanner.eat("..")? {
            return Ok(low);
        }
        let high = self.operation(0)?;
        Ok(Term::of(low.at, Piece::Range(self.number(low)?, self.number(high)?)))
    }

    fn operation(&mut self, level: usize) -> Result<Term<'a>, Error> {
        let Some(operators) = OPERATORS.get(level) else { return self.power() };
        let mut left = self.operation(level + 1)?;
        loop {
            self.scanner.skip_blanks()?;
            let (at, rest) = (self.scanner.at, self.scanner.rest());
            let Some(&operator) = operators.iter().find(|&sign| rest.starts_with(sign)) else {
                return Ok(left);
            };
            self.scanner.at += operator.len();
            let right = self.operation(level + 1)?;
            let (start, a, b) = (left.at, self.number(left)?, self.number(right)?);
            let result = match operator {
                "+" => a.checked_add(b),
                "-" => a.checked_sub(b),
                "*" => a.checked_mul(b),
                _ if b == 0 => return Err(self.error(at, "division by zero")),
                "/" => a.checked_div(b),
                _ => a.checked_rem(b),
            };
            left = Term::integer(start, result.ok_or_else(|| self.error(at, TOO_LARGE))?);
        }
    }

    fn power(&mut self) -> Result<Term<'a>, Error> {
        let base = self.nested(Self::signed)?;
        if !self.scanner.eat("**")? {
            return Ok(base);
        }
        let exponent = self.nested(Self::power)?;
        let (at, base, exponent) = (base.at, self.number(base)?, self.number(exponent)?);
        let result = exponent.try_into().ok().and_then(|exponent| base.checked_pow(exponent));
        let refuse = || self.error(at, "this power is not an integer of 128 bits");
        Ok(Term::integer(at, result.ok_or_else(refuse)?))
    }

    /// Every cycle of calls in the grammar passes through here, which bounds the stack.
    fn nested(
        &mut self,
        part: fn(&mut Self) -> Result<Term<'a>, Error>,
    ) -> Result<Term<'a>, Error> {
        self.scanner.skip_blanks()?;
        if self.depth > limits::NESTING {
            let message = format!(
                "this term nests more than {} deep, or a constant is defined by itself",
                limits::NESTING
            );
            return Err(self.error(self.scanner.at, message));
        }
        self.depth += 1;
        let term = part(self);
        self.depth -= 1;
        term
    }

    fn signed(&mut self) -> Result<Term<'a>, Error> {
        let at = self.scanner.at;
        match self.scanner.rest().as_bytes() {
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => self.literal(),
            [b'"', ..] => Ok(Term::of(at, Piece::String(self.scanner.string()?))),
            [b'-', ..] => {
                self.scanner.at += 1;
                let operand = self.nested(Self::signed)?;
                let negated = self.number(operand)?.checked_neg();
                Ok(Term::integer(at, negated.ok_or_else(|| self.error(at, TOO_LARGE))?))
            }
            [b'(', ..] => {
                self.scanner.at += 1;
                self.compound(at, "")
            }
            _ => self.named(),
        }
    }

    fn literal(&mut self) -> Result<Term<'a>, Error> {
        let at = self.scanner.at;
        self.scanner.eat("-")?;
        let digits = self.scanner.word();
        let has_fraction = matches!(self.scanner.rest().as_bytes(), [b'.', b'0'..=b'9', ..]);
        if has_fraction {
            self.scanner.at += 1;
            self.scanner.word();
        }
        let text = &self.scanner.source.text[at..self.scanner.at];
        if has_fraction || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let message = format!("{} is not an integer; text goes in double quotes", quoted(text));
            return Err(self.error(at, message));
        }
        // Leading zeros and the top half of `u128` reach their column as they are written.
        let number = text.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'));
        Ok(number
            .map_or_else(|| Term::of(at, Piece::Symbol(text.into())), |n| Term::integer(at, n)))
    }

    fn named(&mut self) -> Result<Term<'a>, Error> {
        let at = self.scanner.at;
        let name = self.scanner.word();
        if name.is_empty() {
            return Err(self.scanner.source.expected(at, "a number, a symbol or a \"string\""));
        }
        if self.scanner.eat("(")? {
            return self.compound(at, name);
        }
        if let Some(value) = self.constant(name)? {
            self.constants.entry(name).and_modify(|constant| constant.is_used = true);
            return Ok(Term::of(at, value));
        }
        if name.trim_start_matches('_').chars().next().is_none_or(char::is_uppercase) {
            let message = format!("{} is a variable; text goes in double quotes", quoted(name));
            return Err(self.error(at, message));
        }
        Ok(Term::of(at, Piece::Symbol(name.into())))
    }

    /// What follows `name(`: a pool in brackets, or a term such as `f(1,2)`, which counts as text.
    fn compound(&mut self, at: usize, name: &str) -> Result<Term<'a>, Error> {
        let mut pieces = SmallVec::new();
        for mut tuple in self.tuples()? {
            if name.is_empty() && tuple.len() == 1 {
                pieces.append(&mut tuple[0].pieces);
                continue;
            }
            let mut text = format!("{name}(");
            for (index, term) in tuple.into_iter().enumerate() {
                text += if index == 0 { "" } else { "," };
                text += &match self.single(term)? {
                    Piece::Range(number, _) => number.to_string(),
                    Piece::Symbol(symbol) => symbol.into_owned(),
                    Piece::String(string) => super::string_literal(&string),
                };
                if text.len() >= limits::COMPOUND_BYTES {
                    let message = format!("this term is over {} bytes", limits::COMPOUND_BYTES);
                    return Err(self.error(at, message));
                }
            }
            pieces.push(Piece::Symbol((text + ")").into()));
        }
        Ok(Term { at, pieces })
    }

    fn single(&self, mut term: Term<'a>) -> Result<Piece<'a>, Error> {
        let only = term.pieces.pop().filter(|piece| term.pieces.is_empty() && piece.count() == 1);
        only.ok_or_else(|| self.error(term.at, "a range or a pool may only be a whole argument"))
    }

    fn number(&self, term: Term<'a>) -> Result<i128, Error> {
        let at = term.at;
        let message = match self.single(term)? {
            Piece::Range(number, _) => return Ok(number),
            Piece::Symbol(text) if !text.starts_with(|first| matches!(first, '-' | '0'..='9')) => {
                format!(
                    "{} is not an integer, and no `#const` in this file defines it",
                    quoted(&text)
                )
            }
            Piece::Symbol(text) => match text.parse() {
                Ok(number) => return Ok(number),
                Err(_) => format!("{} does not fit 128 bits", quoted(&text)),
            },
            Piece::String(text) => format!("the string {} is not an integer", quoted(&text)),
        };
        Err(self.error(at, message))
    }
}
