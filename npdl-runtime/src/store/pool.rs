//! Numbers the values of one type.

use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Id, MISSING};

/// What the type of a column must be able to do. Every type that can do it has this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a column",
    label = "a column needs `Clone + Ord + Hash + Debug + Send + Sync`",
    note = "for your own type, add `#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]`",
    note = "for a fraction, use an integer of smaller units, such as cents"
)]
pub trait Column: Clone + Ord + Hash + Debug + Send + Sync {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Ord + Hash + Debug + Send + Sync> Column for T {}

/// Clones share the values until one of them gains a new value.
pub struct Pool<T>(Arc<Values<T>>);

#[derive(Clone)]
struct Values<T> {
    by_id: Vec<T>,
    ids: HashTable<Id>,
    ranks: OnceLock<Vec<u32>>,
}

impl<T> Clone for Pool<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Arc::new(Values { by_id: Vec::new(), ids: HashTable::new(), ranks: OnceLock::new() }))
    }
}

impl<T: Column> Pool<T> {
    #[inline]
    pub fn get(&self, id: Id) -> &T {
        &self.0.by_id[id as usize]
    }

    pub fn find(&self, value: &T) -> Id {
        let hash = FxBuildHasher.hash_one(value);
        self.0.ids.find(hash, |&id| self.get(id) == value).map_or(MISSING, |&id| id)
    }

    pub fn intern(&mut self, value: &T) -> Id {
        match self.find(value) {
            MISSING => self.add(value.clone()),
            id => id,
        }
    }

    fn add(&mut self, value: T) -> Id {
        let Values { by_id, ids, ranks } = Arc::make_mut(&mut self.0);
        let id = by_id.len() as Id;
        by_id.push(value);
        let hash = |&id: &Id| FxBuildHasher.hash_one(&by_id[id as usize]);
        ids.insert_unique(hash(&id), id, hash);
        ranks.take();
        id
    }

    /// The id here of each id of `other`, or `None` if they are the same.
    pub fn import(&mut self, other: &Self) -> Option<Vec<Id>> {
        if self.0.by_id.is_empty() {
            self.clone_from(other);
        }
        let is_shared = Arc::ptr_eq(&self.0, &other.0);
        (!is_shared).then(|| other.0.by_id.iter().map(|value| self.intern(value)).collect())
    }

    /// For each id, how many values are less than its value.
    pub fn ranks(&self) -> &[u32] {
        self.0.ranks.get_or_init(|| {
            let mut ascending: Vec<Id> = (0..self.0.by_id.len() as Id).collect();
            ascending.sort_unstable_by(|&left, &right| self.get(left).cmp(self.get(right)));
            let mut ranks = vec![0; ascending.len()];
            for (rank, id) in (0..).zip(ascending) {
                ranks[id as usize] = rank;
            }
            ranks
        })
    }
}
