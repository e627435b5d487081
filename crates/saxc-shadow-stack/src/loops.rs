//! Sums up what each loop does. The summaries only guide placement, so in an irreducible graph it is
//! enough that they are roughly right.

use crate::Kind;
use crate::flow::Flow;
use crate::graph::Graph;
use crate::sets::{Set, Sets};

#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    pub uses: Set,
    pub defs: Set,
    /// Whether the loop has an ordinary collecting call, and whether it has a rare one.
    pub collects: bool,
    pub collects_rarely: bool,
}

/// Returns a summary for each block that heads a loop. Loops are found from the inside out, and
/// collapsed into their headers with union-find.
pub(crate) fn summarise(graph: &Graph, flow: &Flow, sets: &mut Sets) -> Vec<Option<Summary>> {
    let mut summaries: Vec<Option<Summary>> = vec![None; graph.blocks.len()];
    let mut leader: Vec<usize> = (0..graph.blocks.len()).collect();
    let mut pending: Vec<usize> = Vec::new();
    for header in (0..graph.blocks.len()).rev() {
        pending.extend(graph.predecessors(header).1);
        if pending.is_empty() {
            continue;
        }
        let mut summary = add_block(Summary::default(), graph, flow, sets, header);
        while let Some(mut block) = pending.pop() {
            while leader[block] != block {
                leader[block] = leader[leader[block]];
                block = leader[block];
            }
            if block <= header {
                continue;
            }
            leader[block] = header;
            pending.extend(graph.predecessors(block).0);
            summary = match summaries[block] {
                None => add_block(summary, graph, flow, sets, block),
                Some(inner) => Summary {
                    uses: sets.or(inner.uses, summary.uses),
                    defs: sets.or(inner.defs, summary.defs),
                    collects: inner.collects || summary.collects,
                    collects_rarely: inner.collects_rarely || summary.collects_rarely,
                },
            };
        }
        summaries[header] = Some(summary);
    }
    summaries
}

fn add_block(mut summary: Summary, graph: &Graph, flow: &Flow, sets: &mut Sets, block: usize) -> Summary {
    for inst in graph.blocks[block].insts.clone() {
        summary.uses = flow.tracked(graph.uses(inst)).fold(summary.uses, |set, l| sets.with(set, &[l]));
        summary.defs = sets.with(summary.defs, graph.defs(inst));
        summary.collects |= graph.insts[inst].kind == Kind::Collect;
        summary.collects_rarely |= graph.insts[inst].kind == Kind::RareCollect;
    }
    summary
}
