//! Loop rotation, which Cranelift does not do: `while c { body }` becomes `if c { do { body } while c }`, with one
//! branch a round in place of two.
//!
//! The back edges go to a copy of the header. Only one of its successors is in the loop, so that one becomes the
//! new header, and the graph stays reducible. Only innermost loops are rotated: they are where the time goes, and
//! they do not disturb each other.

use saxc_lir::analysis::{Cfg, Loops};
use saxc_lir::{Block, Body, Terminator};

/// The most instructions that are worth copying.
const MAX_HEADER: usize = 4;

pub(crate) fn rotate_loops(body: &mut Body) {
    if !body.may_loop() {
        return;
    }
    let cfg = Cfg::new(body);
    let loops = Loops::new(&cfg);
    let headers = cfg.order().iter().copied().filter(|&block| cfg.is_loop_header(block));
    let chosen: Vec<Block> = headers.filter(|&header| should_rotate(body, &cfg, &loops, header)).collect();
    for header in chosen {
        let copy = body.blocks.push(body.blocks[header].clone());
        for latch in latches(&cfg, header) {
            let targets = body.blocks[latch].terminator.successors_mut().iter_mut();
            targets.filter(|target| **target == header).for_each(|target| *target = copy);
        }
    }
}

fn latches(cfg: &Cfg, header: Block) -> impl Iterator<Item = Block> {
    cfg.predecessors(header).iter().copied().filter(move |&from| cfg.is_back_edge(from, header))
}

fn should_rotate(body: &Body, cfg: &Cfg, loops: &Loops, header: Block) -> bool {
    let exits =
        |block| body.blocks[block].terminator.successors().iter().any(|&to| !loops.contains(header, to));
    let data = &body.blocks[header];
    matches!(data.terminator, Terminator::Branch(..))
        && data.insts.len() <= MAX_HEADER
        && exits(header)
        && !latches(cfg, header).any(exits)
        && !loops.order()[loops.range(header)][1..].iter().any(|&member| cfg.is_loop_header(member))
}
