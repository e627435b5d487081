//! Reads the length of an array once, where the array comes from, and not in each round of a loop
//! that updates or indexes it.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{Block, Cfg, Data, Function, Inst, Op, Rep, Site, Value};
use smallvec::smallvec;

/// How often to retract the guess that a loop keeps the length of the array that it carries.
const ATTEMPTS: usize = 4;

/// Returns whether anything changed.
pub(crate) fn hoist_lengths(function: &mut Function, data: &Data) -> bool {
    if function.blocks.len() == 1 || !function.insts().any(|inst| inst.op == Op::Length) {
        return false;
    }
    let cfg = Cfg::new(function);
    let Some(origins) = cfg.has_loop().then(|| find_origins(function, &cfg)).flatten() else { return false };
    let loops = cfg.loops();
    let mut homes: Vec<Option<Block>> = vec![None; function.value_count()];
    let mut lengths: FxHashMap<Value, Value> = FxHashMap::default();
    for &block in cfg.order() {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        function.blocks[block].params.iter().for_each(|param| homes[param.index()] = Some(block));
        for inst in &mut insts {
            inst.results.iter().for_each(|result| homes[result.index()] = Some(block));
            let Some(origin) = (inst.op == Op::Length).then(|| origins[inst.args[0].index()]) else {
                continue;
            };
            let is_there = matches!(function.rep(origin), Rep::Ptr(class) if !data.classes[class].nullable);
            let outside =
                |home: Block| loops[block.index()].is_some_and(|header| !cfg.dominates(header, home));
            if is_there && homes[origin.index()].is_some_and(outside) {
                inst.args[0] = *lengths.entry(origin).or_insert_with(|| function.new_value(Rep::I32));
                inst.op = Op::Cast;
            }
        }
        function.blocks[block].insts = insts;
    }
    let read = |array: &Value| {
        let length = *lengths.get(array)?;
        Some(Inst { op: Op::Length, args: smallvec![*array], results: smallvec![length], site: Site::NONE })
    };
    for block in function.blocks.values_mut().filter(|_| !lengths.is_empty()) {
        let insts = std::mem::replace(&mut block.insts, block.params.iter().filter_map(read).collect());
        for inst in insts {
            let reads: Vec<Inst> = inst.results.iter().filter_map(read).collect();
            block.insts.push(inst);
            block.insts.extend(reads);
        }
    }
    !lengths.is_empty()
}

/// For each value, the earliest array that is certain to have its length.
fn find_origins(function: &Function, cfg: &Cfg) -> Option<Vec<Value>> {
    let mut varies = vec![false; function.value_count()];
    for _ in 0..ATTEMPTS {
        let mut origins: Vec<Value> = (0..function.value_count()).map(Value::new).collect();
        let mut refuted = false;
        for &block in cfg.order() {
            let data = &function.blocks[block];
            for (position, param) in
                data.params.iter().enumerate().filter(|(_, param)| !varies[param.index()])
            {
                let forward = cfg.predecessors(block).iter().filter(|&&from| !cfg.is_back_edge(from, block));
                let mut passed =
                    forward.map(|&from| origins[function.blocks[from].end.args()[position].index()]);
                if let Some(first) = passed.next().filter(|&first| passed.all(|other| other == first)) {
                    origins[param.index()] = first;
                }
            }
            for inst in data.insts.iter().filter(|inst| matches!(inst.op, Op::ArraySet(_))) {
                origins[inst.results[0].index()] = origins[inst.args[0].index()];
            }
            let Some(header) = data.end.successors().find(|&next| cfg.is_back_edge(block, next)) else {
                continue;
            };
            for (&param, arg) in function.blocks[header].params.iter().zip(data.end.args()) {
                if origins[param.index()] != param && origins[param.index()] != origins[arg.index()] {
                    (varies[param.index()], refuted) = (true, true);
                }
            }
        }
        if !refuted {
            return Some(origins);
        }
    }
    None
}
