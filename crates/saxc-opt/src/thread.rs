//! Jump threading, or case of case: a jump that passes a known value to a block which only
//! switches on it goes straight to the case.
//!
//! The case then has several predecessors, so it takes over the switching block's parameters. That
//! is possible when every use of them lies under one of the cases. Loop headers are left alone,
//! which keeps the graph reducible.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{Block, Case, Cfg, CtorId, Data, Function, Op, Rep, Terminator, Value};
use smallvec::SmallVec;

use crate::fold::evaluate;

struct Candidate {
    block: Block,
    /// The targets of its switch, in the dominator tree's preorder.
    cases: Vec<Block>,
    /// Each predecessor whose case is known, and that case.
    shortcuts: Vec<(Block, Block)>,
}

impl Candidate {
    fn case_above(&self, cfg: &Cfg, block: Block) -> Option<Block> {
        let after = self.cases.partition_point(|&case| cfg.preorder_rank(case) <= cfg.preorder_rank(block));
        Some(self.cases[after.checked_sub(1)?]).filter(|&case| cfg.dominates(case, block))
    }
}

/// Assumes a tidy function. Returns whether anything changed.
pub(crate) fn thread_jumps(function: &mut Function, data: &Data) -> bool {
    // Blocks are in reverse postorder, so a loop header is the target of a later one.
    let mut is_candidate = vec![false; function.blocks.len()];
    for (block, data) in &function.blocks {
        if let Terminator::Jump(target, _) = data.end {
            is_candidate[target.index()] = target > block && only_switches(function, target);
        }
    }
    if !is_candidate.contains(&true) {
        return false;
    }
    let cfg = Cfg::new(function);
    let mut candidates = find_candidates(function, data, &cfg);
    if candidates.is_empty() {
        return false;
    }
    let mut owners: FxHashMap<Value, usize> = FxHashMap::default();
    for (index, candidate) in candidates.iter().enumerate() {
        let block = &function.blocks[candidate.block];
        owners.extend(
            block.params.iter().chain(block.insts.iter().flat_map(|i| &i.results)).map(|&v| (v, index)),
        );
    }
    for &block in cfg.order() {
        for value in function.blocks[block].uses() {
            let Some(candidate) = owners.get(&value).map(|&index| &mut candidates[index]) else { continue };
            let is_test = function.blocks[candidate.block].insts.iter().any(|inst| inst.results[0] == value);
            if block != candidate.block && (is_test || candidate.case_above(&cfg, block).is_none()) {
                candidate.shortcuts.clear();
            }
        }
    }

    let mut renamed: FxHashMap<(Value, Block), Value> = FxHashMap::default();
    for candidate in &candidates {
        for &(_, case) in &candidate.shortcuts {
            if function.blocks[case].params.is_empty() {
                for param in function.blocks[candidate.block].params.clone() {
                    let copy = function.value_like(param);
                    function.blocks[case].params.push(copy);
                    renamed.insert((param, case), copy);
                }
            }
        }
    }
    if renamed.is_empty() {
        return false;
    }
    for &block in cfg.order() {
        function.blocks[block].map_uses(|value| {
            let case = owners.get(&value).and_then(|&index| candidates[index].case_above(&cfg, block));
            case.and_then(|case| renamed.get(&(value, case)).copied()).unwrap_or(value)
        });
    }
    for candidate in &candidates {
        rewire(function, candidate);
    }
    true
}

fn only_switches(function: &Function, block: Block) -> bool {
    let data = &function.blocks[block];
    let Terminator::Switch(value, _) = data.end else { return false };
    block != Function::ENTRY
        && !data.params.is_empty()
        && match &data.insts[..] {
            [] => true,
            [test] => matches!(test.op, Op::Prim(prim) if prim.is_comparison()) && test.results[0] == value,
            _ => false,
        }
}

fn find_candidates(function: &Function, data: &Data, cfg: &Cfg) -> Vec<Candidate> {
    let mut ctors: Vec<Option<CtorId>> = vec![None; function.value_count()];
    for inst in function.insts() {
        if let Op::Construct(ctor, _) = inst.op {
            ctors[inst.results[0].index()] = Some(ctor);
        }
    }
    let mut candidates = Vec::new();
    for &block in cfg.order().iter().filter(|&&b| only_switches(function, b) && !cfg.is_loop_header(b)) {
        let switching = &function.blocks[block];
        let Terminator::Switch(scrutinee, cases) = &switching.end else { continue };
        let targets: FxHashMap<Case, Block> = cases.iter().copied().collect();
        let case_from = |from: Block| {
            let passed = |value: Value| match switching.params.iter().position(|&param| param == value) {
                Some(position) => function.blocks[from].end.args()[position],
                None => value,
            };
            if let Some(test) = switching.insts.first() {
                let Op::Prim(prim) = test.op else { return None };
                let bits: Option<SmallVec<[u64; 2]>> =
                    test.args.iter().map(|&a| function.as_bits(passed(a))).collect();
                return Some(evaluate(prim, function.rep(test.args[0]), Rep::I32, &bits?)? as u32);
            }
            let value = passed(*scrutinee);
            let ctor = match (function.rep(value), function.as_constant(value)) {
                (Rep::I32, _) => return Some(function.as_bits(value)? as u32),
                (rep, Some(constant)) => data.ctor_of(rep, constant),
                (_, None) => ctors[value.index()],
            };
            Some(data.ctors[ctor?].index)
        };
        let shortcut = |&from: &Block| {
            Some((from, *targets.get(&Case::Is(case_from(from)?)).or(targets.get(&Case::Other))?))
        };
        let shortcuts: Vec<_> = cfg.predecessors(block).iter().filter_map(shortcut).collect();
        if !shortcuts.is_empty() {
            let mut cases: Vec<Block> = cases.iter().map(|case| case.1).collect();
            cases.sort_unstable_by_key(|&case| cfg.preorder_rank(case));
            candidates.push(Candidate { block, cases, shortcuts });
        }
    }
    candidates
}

fn rewire(function: &mut Function, candidate: &Candidate) {
    for &(from, case) in &candidate.shortcuts {
        function.blocks[from].end.map_successors(|_| case);
    }
    let params = function.blocks[candidate.block].params.clone();
    let mut end = std::mem::take(&mut function.blocks[candidate.block].end);
    end.map_successors(|case| {
        if function.blocks[case].params.is_empty() {
            return case;
        }
        let edge = function.new_block(&[]);
        function.blocks[edge].end = Terminator::Jump(case, params.clone());
        edge
    });
    function.blocks[candidate.block].end = end;
}
