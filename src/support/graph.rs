//! Strongly connected components of a directed graph, and the productive nodes of a hypergraph.

use super::FIRST_CAPACITY;
use super::lists::Lists;

const UNSEEN: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

/// The components that `roots` reach, each after all that it points to (Tarjan 1972).
pub fn components<I: Iterator<Item = u32>>(
    nodes: usize,
    roots: impl IntoIterator<Item = u32>,
    successors: impl Fn(u32) -> I,
) -> Lists<u32> {
    let room = nodes.min(FIRST_CAPACITY);
    let mut components = Lists::with_capacity(room, room);
    // A node's low link is a position on `open`, so no separate numbering is needed.
    let mut low = vec![UNSEEN; nodes];
    let mut open: Vec<u32> = Vec::with_capacity(room);
    let mut path: Vec<(u32, u32, I)> = Vec::with_capacity(room);
    for root in roots {
        let mut entering = Some(root).filter(|&root| low[root as usize] == UNSEEN);
        loop {
            if let Some(node) = entering.take() {
                low[node as usize] = open.len() as u32;
                path.push((node, open.len() as u32, successors(node)));
                open.push(node);
            }
            let Some((node, position, rest)) = path.last_mut() else {
                break;
            };
            let node = *node as usize;
            let position = *position;
            for next in rest {
                if low[next as usize] == UNSEEN {
                    entering = Some(next);
                    break;
                }
                low[node] = low[node].min(low[next as usize]);
            }
            if entering.is_some() {
                continue;
            }
            path.pop();
            if low[node] == position {
                let members = open.drain(position as usize..).rev();
                components.push(members.inspect(|&member| low[member as usize] = FINISHED));
            } else if let Some(&(parent, ..)) = path.last() {
                low[parent as usize] = low[parent as usize].min(low[node]);
            }
        }
    }
    components
}

/// Marks each node that is the head of an edge whose tails are all marked, until there is no other
/// (Dowling and Gallier 1984). For a grammar, those are the productive nonterminals.
///
/// An edge is its head and its tails. The nodes that are marked at the start count as given.
pub fn mark_productive<Tails: Iterator<Item = usize> + Clone>(
    is_productive: &mut [bool],
    edges: impl Iterator<Item = (usize, Tails)>,
) {
    // One sweep settles most edges of a large table, and only the others need an index.
    let mut open = Vec::new();
    for (head, tails) in edges {
        if !is_productive[head] {
            is_productive[head] = tails.clone().all(|tail| is_productive[tail]);
            open.push((head, tails));
        }
    }
    open.retain(|&(head, _)| !is_productive[head]);

    let awaited = |edge: usize| open[edge].1.clone().filter(|&tail| !is_productive[tail]);
    let uses = (0..open.len()).flat_map(|edge| awaited(edge).map(move |tail| (tail, edge as u32)));
    let uses = Lists::grouped(is_productive.len(), uses);
    let mut missing: Vec<usize> = (0..open.len()).map(|edge| awaited(edge).count()).collect();
    let mut ready: Vec<usize> = (0..open.len()).filter(|&edge| missing[edge] == 0).collect();
    while let Some(edge) = ready.pop() {
        let (head, _) = open[edge];
        if std::mem::replace(&mut is_productive[head], true) {
            continue;
        }
        for user in uses[head].iter().map(|&user| user as usize) {
            missing[user] -= 1;
            if missing[user] == 0 {
                ready.push(user);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn components_come_after_those_they_point_to() {
        let graph: [&[u32]; 5] = [&[1], &[2, 3], &[1], &[], &[0]];
        let found = super::components(5, [0], |node| graph[node as usize].iter().copied());
        assert_eq!(found.iter().collect::<Vec<_>>(), [&[3][..], &[2, 1], &[0]]);
    }
}
