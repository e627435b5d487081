//! Reads a global with no test where it is known to have its value.
//!
//! That is after a call of it has returned, in the same function or on every way into that function. A global never
//! loses its value, so a group of recursive functions starts with what all the calls from outside it know.

use cranelift_entity::SecondaryMap;
use saxc_graph::{Set, Sets};
use saxc_mir::{Block, CallGraph, Cfg, FuncId, Function, Module, Op, Terminator};

use crate::memo::Once;

struct Facts {
    /// Of the numbers of accessors.
    sets: Sets<u32>,
    /// For each accessor, the function that only reads.
    readers: SecondaryMap<FuncId, Option<FuncId>>,
    /// Which accessors can raise.
    raises: SecondaryMap<FuncId, bool>,
    /// What all the calls of each function that have been seen know.
    at_calls: SecondaryMap<FuncId, Option<Set>>,
}

pub(crate) fn skip_repeated_tests(module: &mut Module, globals: &[Once]) {
    if globals.is_empty() {
        return;
    }
    let (readers, raises, at_calls) = Default::default();
    let mut facts = Facts { sets: Sets::new(), readers, raises, at_calls };
    for global in globals {
        facts.readers[global.accessor] = Some(global.reader);
        facts.raises[global.accessor] = module.functions[global.accessor].raises;
    }
    for root in module.roots() {
        facts.at_calls[root] = Some(Set::EMPTY);
    }
    let graph = CallGraph::new(module);
    for group in graph.groups().iter().rev() {
        let entered = group.iter().filter_map(|&id| facts.at_calls[id]);
        let known = entered.reduce(|all, one| facts.sets.intersection(all, one)).unwrap_or(Set::EMPTY);
        for &id in group {
            if module.functions[id].blocks.values().any(|block| matches!(block.end, Terminator::Dispatch(..)))
            {
                for &method in graph.callees(id) {
                    facts.note_call(method, known);
                }
            }
            facts.follow(&mut module.functions[id], known);
        }
    }
}

impl Facts {
    fn note_call(&mut self, callee: FuncId, known: Set) {
        self.at_calls[callee] =
            Some(self.at_calls[callee].map_or(known, |all| self.sets.intersection(all, known)));
    }

    /// Returns what is known once the call has returned without an exception.
    fn call(&mut self, callee: &mut FuncId, known: Set) -> Set {
        self.note_call(*callee, known);
        match self.readers[*callee] {
            Some(reader) if self.sets.contains(known, callee.as_u32()) => *callee = reader,
            Some(_) => return self.sets.with(known, callee.as_u32()),
            None => {}
        }
        known
    }

    fn follow(&mut self, function: &mut Function, at_entry: Set) {
        let cfg = Cfg::new(function);
        let mut at_end: SecondaryMap<Block, Option<Set>> = SecondaryMap::new();
        let mut on_return: SecondaryMap<Block, Option<Set>> = SecondaryMap::new();
        for &block in cfg.order() {
            let mut known = on_return[block].or(at_end[cfg.dominator(block)]).unwrap_or(at_entry);
            let data = &mut function.blocks[block];
            for inst in &mut data.insts {
                let Op::Call(callee) = &mut inst.op else { continue };
                let (raises, returned) = (self.raises[*callee], self.call(callee, known));
                if !raises {
                    known = returned;
                } else if let Some(normal) = data.end.target_for(0) {
                    // The block ends with this call, and a test of its exception.
                    on_return[normal] = Some(returned);
                }
            }
            if let Terminator::TailCall(callee, _) = &mut data.end {
                self.call(callee, known);
            }
            at_end[block] = Some(known);
        }
    }
}
