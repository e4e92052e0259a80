//! Sets of small integers for inner loops.

/// No vertex, item or colour.
pub const NONE: u32 = u32::MAX;

/// A set that is emptied in constant time.
pub struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    pub fn new(capacity: usize) -> Self {
        Self { stamps: vec![0; capacity], now: 1 }
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.now == u32::MAX {
            self.stamps.fill(0);
            self.now = 0;
        }
        self.now += 1;
    }

    #[inline]
    pub fn reset(&mut self, members: impl IntoIterator<Item = u32>) {
        self.clear();
        members.into_iter().for_each(|member| self.stamps[member as usize] = self.now);
    }

    /// Returns whether the member is new.
    #[inline]
    pub fn insert(&mut self, member: u32) -> bool {
        std::mem::replace(&mut self.stamps[member as usize], self.now) != self.now
    }

    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        self.stamps[member as usize] == self.now
    }
}

/// A set that can be listed and sampled.
pub struct Pool {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl Pool {
    pub fn new(capacity: usize) -> Self {
        Self { members: Vec::new(), places: vec![NONE; capacity] }
    }

    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        self.places[member as usize] != NONE
    }

    #[inline]
    pub fn insert(&mut self, member: u32) {
        if !self.contains(member) {
            self.places[member as usize] = self.members.len() as u32;
            self.members.push(member);
        }
    }

    #[inline]
    pub fn remove(&mut self, member: u32) {
        let place = std::mem::replace(&mut self.places[member as usize], NONE);
        if place != NONE {
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                self.places[moved as usize] = place;
            }
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.members.pop().inspect(|&member| self.places[member as usize] = NONE)
    }

    #[inline]
    pub fn sample(&self, random: &mut fastrand::Rng) -> Option<u32> {
        (!self.members.is_empty())
            .then(|| self.members[random.u32(..self.members.len() as u32) as usize])
    }
}
