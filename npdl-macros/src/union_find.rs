//! Disjoint sets of numbers.

#[derive(Default)]
pub struct UnionFind(Vec<usize>);

impl UnionFind {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds `count` sets of one, and returns the first's number.
    pub fn add(&mut self, count: usize) -> usize {
        let first = self.0.len();
        self.0.extend(first..first + count);
        first
    }

    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// The root of `kept` is the root of both.
    pub fn join(&mut self, kept: usize, joined: usize) {
        let (kept, joined) = (self.root(kept), self.root(joined));
        self.0[joined] = kept;
    }
}
