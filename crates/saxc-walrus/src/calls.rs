//! Which calls of a module may reach its collector.

use rustc_hash::FxHashSet;
use saxc_shadow_stack::{Kind, may_collect};
use walrus::ir::{Instr, InstrLocId, Visitor, dfs_in_order};
use walrus::{ConstExpr, ElementItems, ExportItem, FunctionId, Module};

use crate::{Error, ShadowStack};

pub(crate) struct Calls {
    /// For each function, and last for the stand-in that every indirect call goes to.
    collects: Vec<bool>,
    rare: FxHashSet<FunctionId>,
}

struct Scan {
    caller: u32,
    indirect: u32,
    calls: Vec<(u32, u32)>,
    /// Whether an indirect call may go to a function that is in no element segment.
    is_open: bool,
}

impl Visitor<'_> for Scan {
    fn visit_instr(&mut self, instr: &Instr, _: &InstrLocId) {
        let callee = match instr {
            Instr::Call(call) => number(call.func),
            Instr::ReturnCall(call) => number(call.func),
            Instr::CallIndirect(_) | Instr::ReturnCallIndirect(_) => self.indirect,
            Instr::CallRef(_) | Instr::ReturnCallRef(_) => {
                self.is_open = true;
                self.indirect
            }
            Instr::TableSet(_) | Instr::TableGrow(_) | Instr::TableFill(_) => return self.is_open = true,
            _ => return,
        };
        self.calls.push((self.caller, callee));
    }
}

fn number(function: FunctionId) -> u32 {
    function.index() as u32
}

impl Calls {
    pub fn new(module: &Module, stack: &ShadowStack) -> Result<Self, Error> {
        let indirect = module.funcs.iter().map(|function| number(function.id()) + 1).max().unwrap_or(0);
        let is_open = module.tables.iter().any(|table| table.import.is_some() || table.init.is_some())
            || module.exports.iter().any(|export| matches!(export.item, ExportItem::Table(_)));
        let mut scan = Scan { caller: 0, indirect, calls: Vec::new(), is_open };
        for (id, function) in module.funcs.iter_local() {
            scan.caller = number(id);
            dfs_in_order(&mut scan, function, function.entry_block());
        }
        for element in module.elements.iter() {
            match &element.items {
                ElementItems::Functions(items) => {
                    scan.calls.extend(items.iter().map(|&f| (indirect, number(f))))
                }
                ElementItems::Expressions(_, items) => {
                    for item in items {
                        match item {
                            ConstExpr::RefFunc(function) => scan.calls.push((indirect, number(*function))),
                            ConstExpr::RefNull(_) => {}
                            _ => scan.is_open = true,
                        }
                    }
                }
            }
        }
        let collectors =
            stack.collectors.iter().chain(&stack.rare_collectors).map(|&function| number(function));
        let collects =
            may_collect(indirect + 1, collectors.chain(scan.is_open.then_some(indirect)), scan.calls)?;
        Ok(Self { collects, rare: stack.rare_collectors.iter().copied().collect() })
    }

    pub fn may_collect(&self, function: FunctionId) -> bool {
        self.collects[function.index()]
    }

    /// The kind of a call to a function, or of an indirect call.
    pub fn kind(&self, callee: Option<FunctionId>) -> Kind {
        match callee {
            Some(callee) if self.rare.contains(&callee) => Kind::RareCollect,
            _ if self.collects[callee.map_or(self.collects.len() - 1, |callee| callee.index())] => {
                Kind::Collect
            }
            _ => Kind::Call,
        }
    }
}
