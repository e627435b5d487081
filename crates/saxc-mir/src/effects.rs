//! What a call of a function may do to memory.

use cranelift_entity::SecondaryMap;

use crate::{FuncId, Module, Op};

/// What a function, or anything that it calls, may do. It may also pop to its [base](crate::Function::base).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// Push on the value stack.
    pub pushes: bool,
    /// Take memory from the heap.
    pub allocates: bool,
}

impl Effects {
    /// Those of an operation, not counting what it calls.
    pub fn of(op: &Op) -> Self {
        Self { pushes: op.pushes(), allocates: op.allocates() }
    }

    /// Those of either.
    #[must_use]
    pub fn with(self, other: Self) -> Self {
        Self { pushes: self.pushes || other.pushes, allocates: self.allocates || other.allocates }
    }
}

impl Module {
    /// Declares of each function just the effects that it can have.
    pub fn infer_effects(&mut self) {
        let mut callers: SecondaryMap<FuncId, Vec<FuncId>> =
            SecondaryMap::with_capacity(self.functions.len());
        let mut work = Vec::new();
        for (id, function) in &mut self.functions {
            let own = function.insts().map(|inst| Effects::of(&inst.op));
            function.effects = own.fold(Effects::default(), Effects::with);
            for callee in function.callees().chain(function.dispatched(&self.data)) {
                callers[callee].push(id);
            }
            work.extend((function.effects != Effects::default()).then_some(id));
        }
        while let Some(callee) = work.pop() {
            let effects = self.functions[callee].effects;
            for &caller in &callers[callee] {
                let declared = &mut self.functions[caller].effects;
                if declared.with(effects) != *declared {
                    *declared = declared.with(effects);
                    work.push(caller);
                }
            }
        }
    }
}
