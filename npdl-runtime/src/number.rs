//! Exact arithmetic: every integer type widens to `i128`, and every step is checked.

/// Rust's integer types, on which rules can do arithmetic. Use it to bound a generic column.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer type",
    label = "used as a number here",
    note = "arithmetic, ranges and sums work on Rust's integer types; put other operations in braces, as in `{{ A + B }}`"
)]
pub trait Integer: Copy + TryFrom<i128> + TryInto<i128> + sealed::Sealed {}

mod sealed {
    pub trait Sealed {
        fn to_bits(self) -> u128;
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl sealed::Sealed for $type {
            fn to_bits(self) -> u128 {
                self as u128
            }
        }

        #[diagnostic::do_not_recommend]
        impl Integer for $type {}
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    Overflow,
    DivisionByZero,
}

pub type Number = Result<i128, Undefined>;

#[inline]
pub fn widen<T: Integer>(value: &T) -> Number {
    (*value).try_into().map_err(|_| Undefined::Overflow)
}

#[inline]
pub fn narrow<T: Integer>(value: i128) -> Option<T> {
    T::try_from(value).ok()
}

#[inline]
pub fn add(left: Number, right: Number) -> Number {
    left?.checked_add(right?).ok_or(Undefined::Overflow)
}

#[inline]
pub fn subtract(left: Number, right: Number) -> Number {
    left?.checked_sub(right?).ok_or(Undefined::Overflow)
}

#[inline]
pub fn multiply(left: Number, right: Number) -> Number {
    let (left, right) = (left?, right?);
    match both_i64(left, right) {
        Some((left, right)) => Ok(i128::from(left) * i128::from(right)),
        None => left.checked_mul(right).ok_or(Undefined::Overflow),
    }
}

#[inline]
pub fn divide(left: Number, right: Number) -> Number {
    let (left, right) = (left?, nonzero(right?)?);
    let quick = both_i64(left, right).and_then(|(left, right)| left.checked_div(right));
    quick.map(i128::from).or_else(|| left.checked_div(right)).ok_or(Undefined::Overflow)
}

#[inline]
pub fn remainder(left: Number, right: Number) -> Number {
    let (left, right) = (left?, nonzero(right?)?);
    let quick = both_i64(left, right).map(|(left, right)| left.wrapping_rem(right));
    Ok(quick.map_or_else(|| left.wrapping_rem(right), i128::from))
}

#[inline]
fn nonzero(divisor: i128) -> Number {
    if divisor == 0 { Err(Undefined::DivisionByZero) } else { Ok(divisor) }
}

/// The processor multiplies and divides these in one instruction.
#[inline]
fn both_i64(left: i128, right: i128) -> Option<(i64, i64)> {
    narrow(left).zip(narrow(right))
}
