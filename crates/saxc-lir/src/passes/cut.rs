//! Cuts long blocks and wide switches, so that no block is much larger than a piece of a split function.

use cranelift_entity::EntityRef;

use crate::{BinaryOp, Block, BlockData, Body, Inst, Op, Operand, Terminator, Type};

pub(super) fn cut_blocks(body: &mut Body, size: usize) {
    // Blocks made on the way are visited too.
    let mut index = 0;
    while index < body.blocks.len() {
        cut_switch(body, Block::new(index), size.ilog2());
        cut_instructions(body, Block::new(index), size);
        index += 1;
    }
}

fn cut_instructions(body: &mut Body, block: Block, size: usize) {
    let mut run = 0;
    for index in (1..body.blocks[block].insts.len()).rev() {
        run += body.blocks[block].insts[index].size();
        if run >= size {
            run = 0;
            let rest = Terminator::Jump(body.blocks.next_key());
            let data = &mut body.blocks[block];
            let tail =
                BlockData::new(data.insts.split_off(index), std::mem::replace(&mut data.terminator, rest));
            body.blocks.push(tail);
        }
    }
}

/// Switches on the high bits of the index, and then on its `low_bits`.
fn cut_switch(body: &mut Body, block: Block, low_bits: u32) {
    let width = 1 << low_bits;
    while let Terminator::Switch(index, targets) = &mut body.blocks[block].terminator
        && targets.len() > width + 1
    {
        let (index, targets) = (*index, std::mem::take(targets));
        let (cases, default) = targets.split_at(targets.len() - 1);
        let mut compute = |op, constant: u32| {
            let result = body.locals.push(Type::I32);
            (Inst::new(Op::Binary(op), &[index, constant.into()], &[result]), Operand::from(result))
        };
        let mut groups = Vec::new();
        for cases in cases.chunks(width) {
            let (inst, low) = compute(BinaryOp::And, width as u32 - 1);
            groups.push(
                body.blocks
                    .push(BlockData::new(vec![inst], Terminator::Switch(low, [cases, default].concat()))),
            );
        }
        let (inst, high) = compute(BinaryOp::ShrU, low_bits);
        body.blocks[block].insts.push(inst);
        body.blocks[block].terminator = Terminator::Switch(high, [&groups, default].concat());
    }
}
