//! Tuples of column types, and their rows to and from ids.

use crate::store::{Column, Id, IdRow, Pool};

/// A tuple type, with a pool for each member.
pub trait Layout {
    #[doc(hidden)]
    type Pools: Clone;
    #[doc(hidden)]
    const ARITY: usize;
    #[doc(hidden)]
    fn pools() -> Self::Pools;
}

/// A tuple of [`Column`] types.
pub trait Columns: Layout + Clone {
    #[doc(hidden)]
    fn intern(&self, pools: &mut Self::Pools) -> IdRow;
    #[doc(hidden)]
    fn find(&self, pools: &Self::Pools) -> IdRow;
    #[doc(hidden)]
    fn decode(pools: &Self::Pools, ids: &[Id]) -> Self;
    #[doc(hidden)]
    fn ranks(pools: &Self::Pools) -> Vec<&[u32]>;
}

macro_rules! tuples {
    ([$($name:ident $at:tt)*] $($next:ident $next_at:tt $($rest:tt)*)?) => {
        #[allow(clippy::unused_unit, reason = "the empty tuple")]
        impl<$($name),*> Layout for ($($name,)*) {
            type Pools = ($(Pool<$name>,)*);
            const ARITY: usize = <[usize]>::len(&[$($at),*]);

            fn pools() -> Self::Pools {
                ($(Pool::<$name>::default(),)*)
            }
        }

        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple")]
        impl<$($name: Column),*> Columns for ($($name,)*) {
            fn intern(&self, pools: &mut Self::Pools) -> IdRow {
                IdRow::from_slice(&[$(pools.$at.intern(&self.$at)),*])
            }

            fn find(&self, pools: &Self::Pools) -> IdRow {
                IdRow::from_slice(&[$(pools.$at.find(&self.$at)),*])
            }

            fn decode(pools: &Self::Pools, ids: &[Id]) -> Self {
                ($(pools.$at.get(ids[$at]).clone(),)*)
            }

            fn ranks(pools: &Self::Pools) -> Vec<&[u32]> {
                vec![$(pools.$at.ranks()),*]
            }
        }

        tuples!(@next [$($name $at)*] $($next $next_at $($rest)*)?);
    };
    (@next [$($done:tt)*]) => {};
    (@next [$($done:tt)*] $name:ident $at:tt $($rest:tt)*) => {
        tuples!([$($done)* $name $at] $($rest)*);
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11 M 12 N 13 O 14 P 15
    Q 16 R 17 S 18 T 19 U 20 V 21 W 22 X 23);
