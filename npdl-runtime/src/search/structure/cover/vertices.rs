//! Least vertex covers: shrinks the graph, and finds a largest independent set of each component.

use std::collections::VecDeque;

use fastrand::Rng;

use super::branch::components;
use super::component::Component;
use super::crown::take_crowns;
use super::reduce::Reducer;
use super::shrinking::Shrinking;
use crate::lists::Lists;
use crate::search::structure::adjacency::{Graph, complement};
use crate::search::structure::meter::Meter;
use crate::search::structure::sets::{Marks, Pool};

/// The most work on reductions, for each arc and vertex.
const REDUCTION_EFFORT: u64 = 200;

pub struct VertexCover {
    size: usize,
    kernel: Shrinking,
    /// The vertices of each component.
    names: Lists<u32>,
    components: Vec<Component>,
    /// The components not yet solved, which take turns.
    open: VecDeque<usize>,
}

impl VertexCover {
    /// Gives `None` if stopped.
    pub fn new(graph: &Graph, random: &mut Rng, meter: &mut Meter) -> Option<Self> {
        let (size, control) = (graph.len(), meter.control);
        control.check().ok()?;
        let mut kernel = Shrinking::new(graph);
        (0..size as u32).for_each(|vertex| kernel.touched.insert(vertex));
        let effort = REDUCTION_EFFORT * (size + graph.items().len()) as u64;
        let mut reducer = Reducer::new(size);
        let mut left: Vec<u32> = (0..size as u32).collect();
        meter.slice(effort, |meter| {
            loop {
                let is_reduced = reducer.reduce(&mut kernel, meter);
                left.retain(|&vertex| kernel.has(vertex));
                let before = kernel.now();
                if is_reduced {
                    take_crowns(&mut kernel, &left, size, meter);
                }
                if kernel.now() == before {
                    break;
                }
            }
        });
        control.check().ok()?;
        let mut names = Lists::default();
        for part in components(&kernel, &left, &mut Marks::new(size)).iter() {
            // The order in which the user names things tends to keep cliques together.
            let mut part = part.to_vec();
            part.sort_unstable();
            names.push(part);
        }
        let mut places = vec![0; size];
        let component = |part: &[u32]| {
            let graph = control.check().ok().map(|()| kernel.copy(part, &mut places))?;
            Component::new(graph, random, meter)
        };
        let components: Vec<Component> = names.iter().map(component).collect::<Option<_>>()?;
        Some(Self { size, kernel, names, open: (0..components.len()).collect(), components })
    }

    pub fn kernel_size(&self) -> usize {
        self.names.items().len()
    }

    pub fn improve(&mut self, random: &mut Rng, meter: &mut Meter) {
        while !meter.is_spent()
            && let Some(index) = self.open.pop_front()
        {
            if !self.components[index].is_solved() {
                self.components[index].turn(random, meter);
                self.open.push_back(index);
            }
        }
    }

    /// The least size that a cover may have, and the size of the best one found.
    pub fn range(&self) -> (usize, usize) {
        let most = self.size - self.kernel.taken;
        let narrow = |(low, high), part: &Component| (low - part.ceiling, high - part.best.len());
        self.components.iter().fold((most, most), narrow)
    }

    pub fn best(&self) -> Vec<u32> {
        let mut set = Pool::new(self.size);
        for (component, names) in self.components.iter().zip(self.names.iter()) {
            component.best.iter().for_each(|&place| set.insert(names[place as usize]));
        }
        self.kernel.extend(0, &mut set);
        complement(set.members(), self.size).collect()
    }
}
