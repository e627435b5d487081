//! Tidies control flow: decides constant branches, skips empty blocks, and joins blocks that always run together.

use cranelift_entity::EntityRef;

use crate::analysis::reverse_postorder;
use crate::{Block, Body, Operand, Terminator};

/// Ensures that every block is reachable, and that their numbers are in reverse postorder.
pub(super) fn tidy(body: &mut Body) {
    if body.blocks[Block::new(0)].terminator.successors().is_empty() {
        return body.remove_unreachable_blocks();
    }
    skip_empty_blocks(body);
    body.blocks.values_mut().for_each(|data| _ = decide(&mut data.terminator));
    let mut order = reverse_postorder(body);
    join_chains(body, &mut order);
    body.renumber_blocks(&order);
}

/// Makes a jump of a terminator that can go only one way, and returns whether it did.
pub(super) fn decide(terminator: &mut Terminator) -> bool {
    let target = match *terminator {
        Terminator::Branch(Operand::I32(truth), targets) => targets[usize::from(truth == 0)],
        Terminator::Branch(_, [yes, no]) if yes == no => yes,
        Terminator::Switch(Operand::I32(index), ref targets) => {
            targets[(index as u32 as usize).min(targets.len() - 1)]
        }
        Terminator::Switch(index, ref mut targets) => {
            while matches!(targets[..], [.., last_case, default] if last_case == default) {
                targets.pop();
            }
            match targets[..] {
                [only] => only,
                [zero, other] => {
                    *terminator = Terminator::Branch(index, [other, zero]);
                    return false;
                }
                _ => return false,
            }
        }
        _ => return false,
    };
    *terminator = Terminator::Jump(target);
    true
}

fn skip_empty_blocks(body: &mut Body) {
    let mut destination: Vec<Option<Block>> = vec![None; body.blocks.len()];
    let mut path = Vec::new();
    for start in body.blocks.keys() {
        let mut block = start;
        let end = loop {
            if let Some(known) = destination[block.index()] {
                break known;
            }
            // This also ends the walk around a cycle of empty blocks.
            destination[block.index()] = Some(block);
            path.push(block);
            let data = &body.blocks[block];
            match data.terminator {
                Terminator::Jump(next) if data.insts.is_empty() && !data.cold => block = next,
                _ => break block,
            }
        };
        path.drain(..).for_each(|block| destination[block.index()] = Some(end));
    }
    for target in body.blocks.values_mut().flat_map(|data| data.terminator.successors_mut()) {
        *target = destination[target.index()].unwrap_or(*target);
    }
}

/// Takes the blocks that it empties out of `order`.
fn join_chains(body: &mut Body, order: &mut Vec<Block>) {
    let mut ways_in = vec![0_u32; body.blocks.len()];
    ways_in[0] = 1;
    for &block in order.iter() {
        body.blocks[block].terminator.successors().iter().for_each(|target| ways_in[target.index()] += 1);
    }
    order.retain(|&block| {
        while let Terminator::Jump(next) = body.blocks[block].terminator
            && ways_in[next.index()] == 1
        {
            ways_in[next.index()] = 0;
            let mut next = std::mem::take(&mut body.blocks[next]);
            let data = &mut body.blocks[block];
            data.insts.append(&mut next.insts);
            data.terminator = next.terminator;
            data.cold |= next.cold;
        }
        ways_in[block.index()] > 0
    });
}
