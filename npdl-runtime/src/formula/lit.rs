//! Literals, and assignments to them.

use std::fmt;
use std::ops::Not;

/// A variable or its negation. Variable 0 is the constant true.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    #[inline]
    pub fn positive(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    #[inline]
    pub fn constant(value: bool) -> Self {
        Self(u32::from(!value))
    }

    #[inline]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// A position in a table with two entries for each variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{}", if self.is_negative() { "!" } else { "" }, self.variable())
    }
}

/// A value for every variable of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model(Vec<bool>);

impl Model {
    /// Every variable but the constant is false.
    pub fn new(variables: usize) -> Self {
        Self((0..variables).map(|variable| variable == 0).collect())
    }

    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.0[lit.variable()] != lit.is_negative()
    }

    #[inline]
    pub fn set(&mut self, lit: Lit, value: bool) {
        self.0[lit.variable()] = value != lit.is_negative();
    }
}
