//! Keeps globals in locals between calls.
//!
//! Each busy global gets a local, its *cache*. At each point a cache may be *valid* (it holds the global's value) and
//! if so *dirty* (the global does not). Any choice of those sets at the start of each block is correct, because an
//! edge whose two ends disagree gets the loads and stores that make up the difference. The choice favours hot
//! paths: a block keeps what all its hot predecessors have, if it will be needed before the next call, and a loop
//! without hot calls keeps what it uses. So the cost lands on the edges into loops and around cold calls.

use std::cmp::Reverse;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::analysis::{Cfg, Loops, cold_blocks};
use crate::{Block, BlockData, Body, Global, GlobalData, Inst, Local, Op, Terminator};

/// A set of caches, a bit each. The busiest have the lowest bits.
type Set = u32;

/// The most caches that stay valid all round a loop. More would only be spilled.
const MAX_IN_LOOP: usize = 4;

#[derive(Clone, Copy, Default, PartialEq)]
struct State {
    valid: Set,
    dirty: Set,
}

/// What some code does to the cached globals.
#[derive(Clone, Copy, Default)]
struct Usage {
    touches: Set,
    writes: Set,
    calls: bool,
}

impl Usage {
    fn or(self, other: Usage) -> Usage {
        let calls = self.calls || other.calls;
        Usage { touches: self.touches | other.touches, writes: self.writes | other.writes, calls }
    }
}

struct Cacher {
    caches: Vec<(Global, Local)>,
    cfg: Cfg,
    cold: EntitySet<Block>,
    /// What the start of each block is followed by on hot paths, before any call.
    upcoming: SecondaryMap<Block, Usage>,
}

/// Returns whether anything changed.
pub(super) fn cache_globals(body: &mut Body, globals: &PrimaryMap<Global, GlobalData>) -> bool {
    let mut accesses: FxHashMap<Global, u32> = FxHashMap::default();
    for inst in body.insts() {
        if let Op::GlobalGet(global) | Op::GlobalSet(global) = inst.op {
            *accesses.entry(global).or_default() += 1;
        }
    }
    if accesses.is_empty() {
        return false;
    }
    let mut busiest: Vec<_> = accesses.into_iter().map(|(global, count)| (Reverse(count), global)).collect();
    busiest.sort_unstable();
    busiest.truncate(Set::BITS as usize);
    let caches =
        busiest.into_iter().map(|(_, global)| (global, body.locals.push(globals[global].ty))).collect();

    if body.blocks.values().any(|data| data.terminator.successors().contains(&body.entry())) {
        body.prepend(Vec::new());
    }
    let cfg = Cfg::new(body);
    let mut cacher = Cacher { caches, cold: cold_blocks(body, &cfg), cfg, upcoming: by_block(body) };
    cacher.look_ahead(body);
    cacher.rewrite(body);
    true
}

fn by_block<T: Clone + Default>(body: &Body) -> SecondaryMap<Block, T> {
    let mut table = SecondaryMap::new();
    table.resize(body.blocks.len());
    table
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    let without_lowest = |set: &Set| Some(set & set.wrapping_sub(1));
    std::iter::successors(Some(set), without_lowest)
        .take_while(|&set| set != 0)
        .map(|set| set.trailing_zeros() as usize)
}

impl Cacher {
    /// The cache of `global`, as a set and as a local.
    fn cache(&self, global: Global) -> Option<(Set, Local)> {
        let index = self.caches.iter().position(|&(cached, _)| cached == global)?;
        Some((1 << index, self.caches[index].1))
    }

    /// What a block does up to its first call.
    fn usage(&self, data: &BlockData) -> Usage {
        let set = |global| self.cache(global).map_or(0, |(set, _)| set);
        let mut usage = Usage::default();
        for inst in &data.insts {
            match inst.op {
                Op::GlobalGet(global) => usage.touches |= set(global),
                Op::GlobalSet(global) => usage.writes |= set(global),
                op if op.is_call() => usage.calls = true,
                _ => {}
            }
            if usage.calls {
                break;
            }
        }
        Usage { touches: usage.touches | usage.writes, ..usage }
    }

    /// What comes after the end of `block`, on paths as hot as it is.
    fn after(&self, body: &Body, block: Block) -> Usage {
        let successors = body.blocks[block].terminator.successors().iter();
        let hot = successors.filter(|&&next| self.cold.contains(block) || !self.cold.contains(next));
        hot.fold(Usage::default(), |usage, &next| usage.or(self.upcoming[next]))
    }

    fn look_ahead(&mut self, body: &Body) {
        let loops = Loops::new(&self.cfg);
        let own: PrimaryMap<Block, Usage> = body.blocks.values().map(|data| self.usage(data)).collect();
        // What the hot blocks of each loop do. Going backwards, a loop is complete when its header is reached.
        let mut whole = by_block::<Usage>(body);
        for &block in loops.order().iter().rev().filter(|&&block| !self.cold.contains(block)) {
            whole[block] = whole[block].or(own[block]);
            if let Some(header) = loops.around(block).find(|&header| header != block) {
                whole[header] = whole[header].or(whole[block]);
            }
            if self.cfg.is_loop_header(block) && !whole[block].calls {
                let touches =
                    members(whole[block].touches).take(MAX_IN_LOOP).fold(0, |set, index| set | 1 << index);
                self.upcoming[block] = Usage { touches, writes: whole[block].writes & touches, calls: false };
            }
        }
        for &block in self.cfg.order().iter().rev().filter(|&&block| !self.cfg.is_loop_header(block)) {
            self.upcoming[block] =
                if own[block].calls { own[block] } else { own[block].or(self.after(body, block)) };
        }
    }

    fn rewrite(&self, body: &mut Body) {
        let (mut at_start, mut at_end) = (by_block::<State>(body), by_block::<State>(body));
        for &block in self.cfg.order() {
            let mut state = State { valid: self.upcoming[block].touches, dirty: self.upcoming[block].writes };
            if block == body.entry() {
                state = State::default();
            } else if !self.cfg.is_loop_header(block) {
                let predecessors = self.cfg.predecessors(block).iter();
                for &from in
                    predecessors.filter(|&&from| self.cold.contains(block) || !self.cold.contains(from))
                {
                    state = State {
                        valid: state.valid & at_end[from].valid,
                        dirty: state.dirty & at_end[from].dirty,
                    };
                }
            }
            at_start[block] = state;
            let written_again = self.after(body, block).writes;
            at_end[block] = self.rewrite_block(&mut body.blocks[block].insts, state, written_again);
        }

        let mut bridges = FxHashMap::default();
        for &from in self.cfg.order() {
            let mut terminator = std::mem::take(&mut body.blocks[from].terminator);
            for to in terminator.successors_mut() {
                let (have, want) = (at_end[from], at_start[*to]);
                let (stores, loads) = (have.dirty & !want.dirty, want.valid & !have.valid);
                if stores | loads != 0 {
                    // The way into a loop must not share a bridge with its back edges.
                    let key =
                        (*to, stores, loads, self.cfg.is_back_edge(from, *to), self.cold.contains(from));
                    *to = *bridges.entry(key).or_insert_with(|| {
                        let insts = self.stores(stores).chain(self.loads(loads)).collect();
                        body.blocks.push(BlockData::new(insts, Terminator::Jump(*to)))
                    });
                }
            }
            body.blocks[from].terminator = terminator;
        }
    }

    fn rewrite_block(&self, insts: &mut Vec<Inst>, mut state: State, written_again: Set) -> State {
        let matters =
            |inst: &Inst| inst.op.is_call() || matches!(inst.op, Op::GlobalGet(_) | Op::GlobalSet(_));
        let first = insts.iter().position(matters).unwrap_or(insts.len());
        for mut inst in insts.split_off(first) {
            match inst.op {
                Op::GlobalGet(global) if let Some((set, cache)) = self.cache(global) => {
                    insts.extend(self.loads(set & !state.valid));
                    state.valid |= set;
                    inst = Inst::copy(inst.results[0], cache);
                }
                Op::GlobalSet(global) if let Some((set, cache)) = self.cache(global) => {
                    state = State { valid: state.valid | set, dirty: state.dirty | set };
                    inst = Inst::copy(cache, inst.args[0]);
                }
                op if op.is_call() => insts.extend(self.stores(std::mem::take(&mut state).dirty)),
                _ => {}
            }
            insts.push(inst);
        }
        insts.extend(self.stores(state.dirty & !written_again));
        State { dirty: state.dirty & written_again, ..state }
    }

    fn loads(&self, set: Set) -> impl Iterator<Item = Inst> {
        members(set)
            .map(|index| self.caches[index])
            .map(|(global, cache)| Inst::new(Op::GlobalGet(global), &[], &[cache]))
    }

    fn stores(&self, set: Set) -> impl Iterator<Item = Inst> {
        let store = |(global, cache): (Global, Local)| Inst::new(Op::GlobalSet(global), &[cache.into()], &[]);
        members(set).map(|index| self.caches[index]).map(store)
    }
}
