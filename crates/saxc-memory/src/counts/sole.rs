//! Finds the cells whose count is known to be one where they are taken apart, so that its test can go.
//!
//! Assumes precise counts. A value is *sole* if it comes straight from a construction on the heap, by way of jumps,
//! calls and returns, and nothing on that way retains it. All others are reached from some source of doubt.

use cranelift_entity::{EntityRef, SecondaryMap};
use saxc_mir::{CallGraph, Constant, FuncId, Function, Module, Op, Place, Rep, Terminator, Value};

/// Values and results, numbered through the whole module, and how doubt spreads among them.
#[derive(Default)]
struct Doubts {
    /// The number of each function's first value. Its results follow its values.
    firsts: SecondaryMap<FuncId, usize>,
    edges: Vec<(usize, usize)>,
    sources: Vec<usize>,
}

pub(super) fn mark_sole_cells(module: &mut Module, graph: &CallGraph) {
    let (mut doubts, mut count) = (Doubts::default(), 0);
    for id in graph.functions() {
        doubts.firsts[id] = count;
        count += module.functions[id].value_count() + module.functions[id].results.len();
    }
    for id in graph.functions() {
        doubts.survey(module, id);
    }
    let is_doubtful = doubts.spread(count);
    for id in graph.functions() {
        for inst in module.functions[id].blocks.values_mut().flat_map(|block| &mut block.insts) {
            if let Op::Unpack(unpack) = &mut inst.op {
                unpack.is_sole = !is_doubtful[doubts.firsts[id] + inst.args[0].index()];
            }
        }
    }
}

impl Doubts {
    fn value(&self, function: FuncId, value: Value) -> usize {
        self.firsts[function] + value.index()
    }

    fn result(&self, module: &Module, function: FuncId, position: usize) -> usize {
        self.firsts[function] + module.functions[function].value_count() + position
    }

    fn survey(&mut self, module: &Module, id: FuncId) {
        let function = &module.functions[id];
        for block in function.blocks.values() {
            for inst in &block.insts {
                match inst.op {
                    Op::Construct(_, Place::Heap | Place::Token(_)) => continue,
                    Op::Call(callee) => {
                        self.pass(module, (id, &inst.args), (callee, module.functions[callee].params()));
                        for (position, &result) in inst.results.iter().enumerate() {
                            self.edges.push((self.result(module, callee, position), self.value(id, result)));
                        }
                        continue;
                    }
                    Op::Retain => self.sources.push(self.value(id, inst.args[0])),
                    // An array is filled with references to its element.
                    Op::ArrayNew(..) | Op::Host(_) => self.doubt(id, &inst.args),
                    _ => {}
                }
                self.doubt(id, &inst.results);
            }
            self.exit(module, id, &block.end);
        }
    }

    fn exit(&mut self, module: &Module, id: FuncId, end: &Terminator) {
        let function = &module.functions[id];
        match *end {
            Terminator::Jump(target, ref args) => {
                self.pass(module, (id, args), (id, &function.blocks[target].params))
            }
            Terminator::Return(ref values) => {
                for (position, &value) in values.iter().enumerate() {
                    self.flow(function, (id, value), self.result(module, id, position));
                }
            }
            Terminator::TailCall(callee, ref args) => {
                self.pass(module, (id, args), (callee, module.functions[callee].params()));
                for position in 0..function.results.len() {
                    self.edges
                        .push((self.result(module, callee, position), self.result(module, id, position)));
                }
            }
            _ => {}
        }
    }

    fn doubt(&mut self, function: FuncId, values: &[Value]) {
        self.sources.extend(values.iter().map(|value| self.firsts[function] + value.index()));
    }

    fn pass(&mut self, module: &Module, (from, args): (FuncId, &[Value]), (to, params): (FuncId, &[Value])) {
        for (&arg, &param) in args.iter().zip(params) {
            if !module.functions[to].is_lent(param) {
                self.flow(&module.functions[from], (from, arg), self.value(to, param));
            } else {
                // Whoever borrows a value may retain it.
                self.edges.push((self.value(to, param), self.value(from, arg)));
            }
        }
    }

    fn flow(&mut self, function: &Function, (id, value): (FuncId, Value), to: usize) {
        match function.as_constant(value) {
            Some(Constant::Static(_)) => self.sources.push(to),
            None if matches!(function.rep(value), Rep::I32 | Rep::I64 | Rep::F64) => {}
            None => self.edges.push((self.value(id, value), to)),
            Some(_) => {}
        }
    }

    fn spread(&mut self, count: usize) -> Vec<bool> {
        self.edges.sort_unstable();
        let mut is_doubtful = vec![false; count];
        while let Some(node) = self.sources.pop() {
            if !std::mem::replace(&mut is_doubtful[node], true) {
                let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < node)..];
                self.sources.extend(edges.iter().take_while(|edge| edge.0 == node).map(|edge| edge.1));
            }
        }
        is_doubtful
    }
}
