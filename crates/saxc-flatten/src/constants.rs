//! Globals that are constant, and so become static data.
//!
//! The body of each `@once` proc is run as far as it only computes, makes immutable cells, and reads globals that
//! are already known to be constant. If it gets to its end, the proc just returns what it found.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_mir::{
    Case, Constant, Data, Form, FuncId, Function, Inst, Module, Op, Ownership, Rep, Static, Terminator, Value,
};

use crate::memo::Once;

type Known = FxHashMap<FuncId, Vec<(Rep, Constant)>>;

/// Returns the globals that are left.
pub(crate) fn fold_constant_globals(module: &mut Module, globals: &[Once]) -> Vec<Once> {
    let mut known = Known::default();
    for Once { accessor, body, .. } in callees_first(module, globals) {
        let mut run = Run {
            function: &module.functions[body],
            data: &mut module.data,
            known: &known,
            values: FxHashMap::default(),
        };
        let Some(results) = run.results() else { continue };
        let function = &mut module.functions[accessor];
        let values = results.iter().map(|&(rep, constant)| function.constant(rep, constant)).collect();
        let mut constant = function.without_blocks();
        let entry = constant.new_block(&[]);
        constant.blocks[entry].end = Terminator::Return(values);
        *function = constant;
        known.insert(accessor, results);
    }
    globals.iter().copied().filter(|global| !known.contains_key(&global.accessor)).collect()
}

/// Each global after those that it reads, unless they are on a cycle with it.
fn callees_first(module: &Module, globals: &[Once]) -> Vec<Once> {
    let mut by_accessor: SecondaryMap<FuncId, Option<Once>> = SecondaryMap::new();
    for &global in globals {
        by_accessor[global.accessor] = Some(global);
    }
    let (mut order, mut seen) = (Vec::new(), EntitySet::<FuncId>::new());
    let mut pending: Vec<(Once, bool)> = globals.iter().map(|&global| (global, false)).collect();
    while let Some((global, is_expanded)) = pending.pop() {
        if is_expanded {
            order.push(global);
        } else if seen.insert(global.accessor) {
            pending.push((global, true));
            let read = module.functions[global.body].callees().filter_map(|callee| by_accessor[callee]);
            pending.extend(read.map(|global| (global, false)));
        }
    }
    order
}

struct Run<'a> {
    function: &'a Function,
    data: &'a mut Data,
    known: &'a Known,
    values: FxHashMap<Value, Constant>,
}

impl Run<'_> {
    fn results(&mut self) -> Option<Vec<(Rep, Constant)>> {
        let (function, mut block) = (self.function, Function::ENTRY);
        // Only a loop takes more steps.
        for _ in 0..function.blocks.len() {
            for inst in &function.blocks[block].insts {
                let results = self.inst(inst)?;
                self.values.extend(inst.results.iter().copied().zip(results));
            }
            let end = &function.blocks[block].end;
            let args = self.operands(end.args())?;
            block = match end {
                Terminator::Return(_) => return Some(args),
                Terminator::TailCall(callee, _) => return self.known.get(callee).cloned(),
                Terminator::Jump(target, _) => {
                    self.values.extend(
                        function.blocks[*target].params.iter().copied().zip(args.iter().map(|it| it.1)),
                    );
                    *target
                }
                Terminator::Switch(_, cases) => {
                    let number = match args[0] {
                        (_, Constant::Bits(bits)) => bits as u32,
                        (rep, cell) => self.data.ctors[self.data.ctor_of(rep, cell)?].index,
                    };
                    cases.iter().find(|case| [Case::Is(number), Case::Other].contains(&case.0))?.1
                }
                Terminator::Dispatch(..) | Terminator::Unreachable => return None,
            };
        }
        None
    }

    fn operands(&self, values: &[Value]) -> Option<Vec<(Rep, Constant)>> {
        let constant =
            |value: &Value| self.function.as_constant(*value).or_else(|| self.values.get(value).copied());
        values.iter().map(|value| Some((self.function.rep(*value), constant(value)?))).collect()
    }

    fn inst(&mut self, inst: &Inst) -> Option<Vec<Constant>> {
        if let Op::Mark | Op::Pop = inst.op {
            return Some(Vec::new());
        }
        let args = self.operands(&inst.args)?;
        let constants = |scalars: &[(Rep, Constant)]| scalars.iter().map(|scalar| scalar.1).collect();
        Some(match (&inst.op, &args[..]) {
            (Op::FailIf(_), [(_, Constant::Bits(0))]) => Vec::new(),
            (Op::Call(callee), []) => constants(self.known.get(callee)?),
            (&Op::Prim(prim), &[(rep, _), ..]) => {
                let bits =
                    args.iter().map(|arg| if let Constant::Bits(bits) = arg.1 { Some(bits) } else { None });
                let result = self.function.rep(inst.results[0]);
                let bits = prim.evaluate(rep, result, &bits.collect::<Option<Vec<_>>>()?)?;
                vec![Constant::Bits(if result == Rep::I32 { u64::from(bits as u32) } else { bits })]
            }
            (&Op::Construct(ctor, _), _) => {
                let class = self.data.class_of(ctor);
                if class.form == Form::Mutable || class.ownership == Ownership::Linear {
                    return None;
                }
                let cell = self.data.intern(Static::Cell(ctor, args));
                self.data.made_static.push((inst.site, cell));
                vec![Constant::Static(cell)]
            }
            (Op::Project(_), &[(_, Constant::Static(cell))]) => match &self.data.statics()[cell] {
                Static::Cell(_, fields) => constants(fields),
                Static::Bytes(..) => return None,
            },
            _ => return None,
        })
    }
}
