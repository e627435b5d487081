//! Lets a loop that takes from one of several lists in each round fetch from all of them at once.
//!
//! Such a loop cannot choose until the cell that it has just moved to arrives, so on a heap larger than the cache it
//! waits for one miss after another. Here each link is followed as soon as it is loaded, by a load that nothing waits
//! for. Wasm has no prefetch, so the byte goes to a global that nothing reads. A link need not be an address: one
//! that lies outside memory is not followed.

use super::chase::{Chase, short_loops};
use crate::analysis::{Cfg, Loops, cold_blocks};
use crate::{Access, BinaryOp, Block, Body, Global, Inst, Local, Op, Region, Type, Width};

/// The name of the global that takes what is fetched.
pub(super) const SINK: &str = "look ahead";

/// A loop that merges lists.
pub(super) struct Merge {
    members: Vec<Block>,
    /// The locals into which it loads their links.
    links: Vec<Local>,
}

pub(super) fn find_merges(body: &Body) -> Vec<Merge> {
    if !body.may_loop() || body.insts().filter(|inst| matches!(inst.op, Op::Load(_))).nth(1).is_none() {
        return Vec::new();
    }
    let cfg = Cfg::new(body);
    let (loops, cold) = (Loops::new(&cfg), cold_blocks(body, &cfg));
    let merge = |members: &[Block]| {
        let waiting = Chase::all_in(body, &cold, members).into_iter().filter(|chase| !chase.always_moves);
        let links: Vec<Local> = waiting.map(|chase| chase.link).collect();
        (links.len() > 1).then(|| Merge { members: members.to_vec(), links })
    };
    short_loops(body, &cfg, &loops, &cold).into_iter().filter_map(merge).collect()
}

pub(super) fn fetch_early(body: &mut Body, merges: &[Merge], sink: Global) {
    let [limit, is_inside, address, byte] = [(); 4].map(|()| body.locals.push(Type::I32));
    let access = Access { width: Width::I8, region: Region::Heap, offset: 0 };
    for Merge { members, links } in merges {
        for &block in members {
            let insts = &mut body.blocks[block].insts;
            for inst in std::mem::take(insts) {
                let loaded = inst.results().first().copied().filter(|_| matches!(inst.op, Op::Load(_)));
                insts.push(inst);
                if let Some(link) = loaded.filter(|link| links.contains(link)) {
                    // Address 0 is in memory, since a load has just succeeded.
                    insts.extend([
                        Inst::new(Op::Binary(BinaryOp::LtU), &[link.into(), limit.into()], &[is_inside]),
                        Inst::new(Op::Select, &[link.into(), 0.into(), is_inside.into()], &[address]),
                        Inst::new(Op::Load(access), &[address.into()], &[byte]),
                        Inst::new(Op::GlobalSet(sink), &[byte.into()], &[]),
                    ]);
                }
            }
        }
    }
    // Memory never shrinks, so its size on entry is a safe limit.
    body.prepend(vec![
        Inst::new(Op::MemorySize, &[], &[limit]),
        Inst::new(Op::Binary(BinaryOp::Shl), &[limit.into(), 16.into()], &[limit]),
    ]);
}
