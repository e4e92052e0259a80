//! A partial cycle: edges taken and edges dropped, with their consequences, and a way back.
//!
//! A vertex takes exactly two edges, and no edge may close a path before it holds every vertex
//! (the multi-path method of Rubin and Kocay).

use super::network::Network;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Open,
    Taken,
    Dropped,
}

#[derive(Clone, Copy)]
pub struct Vertex {
    pub taken: u32,
    pub open: u32,
    /// The other end of its path, if it is an end.
    mate: u32,
}

#[derive(Clone)]
pub struct Paths {
    pub status: Vec<Status>,
    pub vertices: Vec<Vertex>,
    /// Each decided edge, with the mates that its ends had.
    pub trail: Vec<(u32, [u32; 2])>,
    taken: usize,
    unchecked: Vec<u32>,
    /// The effort so far, for the caller to take.
    pub steps: usize,
}

impl Paths {
    /// With all that is forced. `None` if that is contradictory.
    pub fn new(network: &Network) -> Option<Self> {
        let lists = network.links.iter().zip(0..);
        let mut paths = Self {
            status: vec![Status::Open; network.edges.len()],
            vertices: lists
                .map(|(links, mate)| Vertex { taken: 0, open: links.len() as u32, mate })
                .collect(),
            trail: Vec::new(),
            taken: 0,
            unchecked: (0..network.vertices() as u32).collect(),
            steps: 0,
        };
        let mut forced = network.edges.iter().zip(0..).filter(|(edge, _)| edge.is_forced);
        (forced.all(|(_, edge)| paths.take(network, edge)) && paths.propagate(network))
            .then_some(paths)
    }

    pub fn is_complete(&self) -> bool {
        self.taken == self.vertices.len()
    }

    /// The cycle, once it is complete.
    pub fn tour(&self, network: &Network) -> Vec<u32> {
        network.cycles(|edge| self.status[edge as usize] == Status::Taken)[0].to_vec()
    }

    /// Takes or drops an edge. Returns false on a contradiction, which `undo` must follow.
    pub fn decide(&mut self, network: &Network, edge: u32, take: bool) -> bool {
        match self.status[edge as usize] {
            Status::Open if take => self.take(network, edge) && self.propagate(network),
            Status::Open => {
                self.record(network, edge, Status::Dropped);
                self.propagate(network)
            }
            status => take == (status == Status::Taken),
        }
    }

    pub fn undo(&mut self, network: &Network, length: usize) {
        self.unchecked.clear();
        for (edge, mates) in self.trail.drain(length..).rev() {
            let status = std::mem::replace(&mut self.status[edge as usize], Status::Open);
            self.taken -= usize::from(status == Status::Taken);
            let ends = network.edges[edge as usize].ends;
            for (end, mate) in ends.into_iter().zip(mates) {
                self.vertices[end as usize].open += 1;
                if status == Status::Taken {
                    self.vertices[end as usize].taken -= 1;
                    self.vertices[mate as usize].mate = end;
                }
            }
        }
    }

    fn record(&mut self, network: &Network, edge: u32, status: Status) {
        let ends = network.edges[edge as usize].ends;
        self.status[edge as usize] = status;
        let mates = ends.map(|end| self.vertices[end as usize].mate);
        self.trail.push((edge, mates));
        for end in ends {
            self.vertices[end as usize].open -= 1;
            self.vertices[end as usize].taken += u32::from(status == Status::Taken);
            self.unchecked.push(end);
        }
        self.steps += 4;
    }

    fn take(&mut self, network: &Network, edge: u32) -> bool {
        let ends = network.edges[edge as usize].ends;
        let [left, right] = ends.map(|end| self.vertices[end as usize]);
        let closes = left.mate == ends[1];
        if left.taken == 2 || right.taken == 2 || (closes && self.taken + 1 < self.vertices.len()) {
            return false;
        }
        self.record(network, edge, Status::Taken);
        self.taken += 1;
        self.vertices[left.mate as usize].mate = right.mate;
        self.vertices[right.mate as usize].mate = left.mate;
        if self.taken + 1 < self.vertices.len()
            && let Some(shortcut) = network.edge_between(left.mate, right.mate)
            && self.status[shortcut as usize] == Status::Open
        {
            self.record(network, shortcut, Status::Dropped);
        }
        true
    }

    fn propagate(&mut self, network: &Network) -> bool {
        while let Some(number) = self.unchecked.pop() {
            let Vertex { taken, open, .. } = self.vertices[number as usize];
            if taken + open < 2 {
                return false;
            }
            if open == 0 || (taken < 2 && taken + open > 2) {
                continue;
            }
            self.steps += network.links[number as usize].len() / 4;
            for link in &network.links[number as usize] {
                if self.status[link.edge as usize] != Status::Open {
                } else if taken == 2 {
                    self.record(network, link.edge, Status::Dropped);
                } else if !self.take(network, link.edge) {
                    return false;
                }
            }
        }
        true
    }
}
