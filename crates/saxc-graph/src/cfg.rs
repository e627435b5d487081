//! The order and the edges of the blocks that an entry reaches.

use std::convert::Infallible;
use std::sync::OnceLock;

use crate::{Dominators, Numbered};

/// A run of entries in [`Cfg::edges`].
#[derive(Clone, Copy, Debug, Default)]
struct Run {
    start: u32,
    len: u32,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// The position in reverse postorder. During the search, the number of successors tried.
    rank: u32,
    successors: Run,
    predecessors: Run,
}

const UNREACHED: u32 = u32::MAX;

/// The shape of a function's reachable blocks. Any change to its edges makes this stale.
///
/// Every method panics if it is given a block whose number is not below the count.
#[derive(Clone, Debug)]
pub struct Cfg<B> {
    nodes: Vec<Node>,
    order: Vec<B>,
    /// The successors of all blocks, and then their predecessors.
    edges: Vec<B>,
    has_loop: bool,
    /// Many passes never ask.
    dominators: OnceLock<Dominators<B>>,
}

/// What [`Cfg::order`] would be, without the rest of the analysis.
pub fn reverse_postorder<B: Numbered, I: IntoIterator<Item = B>>(
    count: usize,
    entry: B,
    successors: impl FnMut(B) -> I,
) -> Vec<B> {
    if count == 1 {
        return vec![entry];
    }
    let Ok(cfg) = Cfg::search(count, entry, infallible(successors));
    cfg.order
}

/// Takes down the successors of one block, for [`Cfg::try_new`].
pub struct Successors<'a, B>(&'a mut Vec<B>);

impl<B> Extend<B> for Successors<'_, B> {
    fn extend<I: IntoIterator<Item = B>>(&mut self, blocks: I) {
        self.0.extend(blocks);
    }
}

fn infallible<B, I: IntoIterator<Item = B>>(
    mut successors: impl FnMut(B) -> I,
) -> impl FnMut(B, &mut Successors<'_, B>) -> Result<(), Infallible> {
    move |block, out| {
        out.extend(successors(block));
        Ok(())
    }
}

impl<B: Numbered> Cfg<B> {
    /// Analyses a graph of `count` blocks. It asks for the successors of each reachable block once.
    ///
    /// The search follows successors in the order given. So, other things being equal, the last comes first
    /// in [`Cfg::order`].
    ///
    /// # Panics
    ///
    /// If the number of the entry or of a successor is not below `count`.
    pub fn new<I: IntoIterator<Item = B>>(count: usize, entry: B, successors: impl FnMut(B) -> I) -> Self {
        let Ok(cfg) = Self::try_new(count, entry, infallible(successors));
        cfg
    }

    /// As [`Cfg::new`], for a graph that is checked as it is read.
    ///
    /// # Errors
    ///
    /// The first error that `successors` gives.
    pub fn try_new<E>(
        count: usize,
        entry: B,
        successors: impl FnMut(B, &mut Successors<'_, B>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut cfg = Self::search(count, entry, successors)?;
        cfg.find_predecessors();
        Ok(cfg)
    }

    /// The same graph, with only the reachable blocks, each known by its rank.
    pub fn by_rank(&self) -> Cfg<usize> {
        Cfg {
            nodes: self.order.iter().map(|&block| *self.node(block)).collect(),
            order: (0..self.order.len()).collect(),
            edges: self.edges.iter().map(|&block| self.rank(block)).collect(),
            has_loop: self.has_loop,
            dominators: OnceLock::new(),
        }
    }

    /// The number of blocks, reachable or not.
    #[inline]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The reachable blocks in reverse postorder: each before its successors, unless the edge closes a cycle.
    #[inline]
    pub fn order(&self) -> &[B] {
        &self.order
    }

    /// Whether a path leads from the entry to the block.
    #[inline]
    pub fn is_reachable(&self, block: B) -> bool {
        self.node(block).rank != UNREACHED
    }

    /// The position of a reachable block in [`Cfg::order`].
    #[inline]
    pub fn rank(&self, block: B) -> usize {
        self.node(block).rank as usize
    }

    /// The blocks that a reachable block goes to, as they were given.
    #[inline]
    pub fn successors(&self, block: B) -> &[B] {
        self.run(self.node(block).successors)
    }

    /// The reachable blocks that go to this one, in order, once for each edge.
    #[inline]
    pub fn predecessors(&self, block: B) -> &[B] {
        self.run(self.node(block).predecessors)
    }

    /// The predecessors that come before the block.
    #[inline]
    pub fn forward_predecessors(&self, block: B) -> &[B] {
        let all = self.predecessors(block);
        &all[..all.len() - self.latches(block).len()]
    }

    /// The predecessors whose edges to the block close a cycle.
    #[inline]
    pub fn latches(&self, block: B) -> &[B] {
        let all = self.predecessors(block);
        &all[all.partition_point(|&from| !self.is_back_edge(from, block))..]
    }

    /// Whether an edge closes a cycle.
    #[inline]
    pub fn is_back_edge(&self, from: B, to: B) -> bool {
        self.node(from).rank >= self.node(to).rank
    }

    /// Whether a back edge goes to the block.
    #[inline]
    pub fn is_loop_header(&self, block: B) -> bool {
        self.has_loop && self.predecessors(block).last().is_some_and(|&last| self.is_back_edge(last, block))
    }

    /// Whether there is any back edge.
    #[inline]
    pub fn has_loop(&self) -> bool {
        self.has_loop
    }

    /// The dominator tree, which is built when it is first asked for.
    #[inline]
    pub fn dominators(&self) -> &Dominators<B> {
        self.dominators.get_or_init(|| Dominators::new(self))
    }

    #[inline]
    fn node(&self, block: B) -> &Node {
        &self.nodes[block.number()]
    }

    #[inline]
    fn run(&self, run: Run) -> &[B] {
        &self.edges[run.start as usize..][..run.len as usize]
    }

    /// Finds the order and the successors.
    fn search<E>(
        count: usize,
        entry: B,
        mut successors: impl FnMut(B, &mut Successors<'_, B>) -> Result<(), E>,
    ) -> Result<Self, E> {
        let blank = Node { rank: UNREACHED, successors: Run::default(), predecessors: Run::default() };
        let mut nodes = vec![blank; count];
        let mut edges = Vec::with_capacity(3 * count.saturating_sub(1));
        // The path grows from the front and the finished blocks from the back. No block is in both.
        let mut blocks = vec![entry; count];
        let (mut depth, mut first_finished) = (1, count);
        while depth > 0 {
            let block = blocks[depth - 1];
            let node = &mut nodes[block.number()];
            if node.rank == UNREACHED {
                let start = edges.len();
                successors(block, &mut Successors(&mut edges))?;
                node.successors = Run { start: start as u32, len: (edges.len() - start) as u32 };
                node.rank = 0;
            }
            if node.rank < node.successors.len {
                let next: B = edges[(node.successors.start + node.rank) as usize];
                node.rank += 1;
                if nodes[next.number()].rank == UNREACHED {
                    blocks[depth] = next;
                    depth += 1;
                }
            } else {
                (depth, first_finished) = (depth - 1, first_finished - 1);
                blocks[first_finished] = block;
            }
        }
        blocks.drain(..first_finished);
        Ok(Self { nodes, order: blocks, edges, has_loop: false, dominators: OnceLock::new() })
    }

    fn find_predecessors(&mut self) {
        for target in &self.edges {
            self.nodes[target.number()].predecessors.len += 1;
        }
        let mut next = self.edges.len() as u32;
        for (rank, block) in self.order.iter().enumerate() {
            let node = &mut self.nodes[block.number()];
            node.rank = rank as u32;
            node.predecessors.start = next;
            next += std::mem::take(&mut node.predecessors.len);
        }
        self.edges.resize(next as usize, self.order[0]);
        for &block in &self.order {
            let Node { rank, successors, .. } = self.nodes[block.number()];
            for edge in successors.start..successors.start + successors.len {
                let target = &mut self.nodes[self.edges[edge as usize].number()];
                self.has_loop |= target.rank <= rank;
                self.edges[(target.predecessors.start + target.predecessors.len) as usize] = block;
                target.predecessors.len += 1;
            }
        }
    }
}
