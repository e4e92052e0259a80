//! Strongly connected components of a graph held as adjacency lists.

use crate::lists::Lists;

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// The components, each after those that it has arcs to. Tarjan's algorithm, without recursion.
pub fn strong_components(successors: &Lists<u32>) -> Lists<u32> {
    let mut components = Lists::default();
    let mut lowest = vec![UNSEEN; successors.len()];
    let mut open: Vec<u32> = Vec::new();
    // A node, its height in `open`, and how many of its arcs are done.
    let mut path: Vec<(usize, u32, usize)> = Vec::new();
    for root in 0..successors.len() {
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                open.push(node as u32);
                lowest[node] = open.len() as u32;
                path.push((node, lowest[node], 0));
            }
            let Some((node, height, done)) = path.last_mut() else { break };
            match successors[*node].get(*done).map(|&next| next as usize) {
                Some(next) if lowest[next] == UNSEEN => entering = Some(next),
                Some(next) => {
                    lowest[*node] = lowest[*node].min(lowest[next]);
                    *done += 1;
                }
                None => {
                    if lowest[*node] == *height {
                        let members = open.drain(*height as usize - 1..);
                        components
                            .push(members.inspect(|&member| lowest[member as usize] = FINISHED));
                    }
                    path.pop();
                }
            }
        }
    }
    components
}
