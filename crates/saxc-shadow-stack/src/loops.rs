//! Sums up what each loop does. The summaries only guide placement, so in an irreducible graph it is
//! enough that they are roughly right.

use saxc_graph::{Loops, Set};

use crate::flow::Flow;
use crate::graph::Graph;
use crate::{Kind, Sets};

#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    pub uses: Set,
    pub defs: Set,
    /// Whether the loop has an ordinary collecting call, and whether it has a rare one.
    pub collects: bool,
    pub collects_rarely: bool,
}

/// Returns a summary for each block that heads a loop.
pub(crate) fn summarise(graph: &Graph, flow: &Flow, sets: &mut Sets) -> Vec<Option<Summary>> {
    let mut summaries: Vec<Option<Summary>> = vec![None; graph.blocks.len()];
    if !graph.cfg.has_loop() {
        return summaries;
    }
    let loops = Loops::new(&graph.cfg);
    // A header comes before all its members, so a loop is complete when the walk gets there.
    for block in (0..graph.blocks.len()).rev() {
        let Some(header) = loops.innermost(block) else { continue };
        let summary = add_block(summaries[header].unwrap_or_default(), graph, flow, sets, block);
        summaries[header] = Some(summary);
        if let Some(outer) = loops.enclosing(block).filter(|_| header == block) {
            let rest = summaries[outer].unwrap_or_default();
            summaries[outer] = Some(Summary {
                uses: sets.union(summary.uses, rest.uses),
                defs: sets.union(summary.defs, rest.defs),
                collects: summary.collects || rest.collects,
                collects_rarely: summary.collects_rarely || rest.collects_rarely,
            });
        }
    }
    summaries
}

fn add_block(mut summary: Summary, graph: &Graph, flow: &Flow, sets: &mut Sets, block: usize) -> Summary {
    for inst in graph.blocks[block].insts.clone() {
        summary.uses = flow.tracked(graph.uses(inst)).fold(summary.uses, |set, l| sets.with(set, l));
        summary.defs = sets.with_all(summary.defs, graph.defs(inst));
        summary.collects |= graph.insts[inst].kind == Kind::Collect;
        summary.collects_rarely |= graph.insts[inst].kind == Kind::RareCollect;
    }
    summary
}
