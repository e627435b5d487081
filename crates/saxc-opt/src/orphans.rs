//! Frees the body of a function as soon as inlining has taken away its last call.
//!
//! In a chain of calls each function takes in the next, so their bodies together are a hundred times the
//! size of the program, though few of them are still needed.

use cranelift_entity::EntityRef;
use saxc_mir::{FuncId, Function, Module};

/// Leaves only the signature of a function.
pub(crate) fn take_body(slot: &mut Function) -> Function {
    let signature = slot.signature();
    std::mem::replace(slot, signature)
}

/// For each function, how many places refer to it.
pub(crate) struct References(Vec<u32>);

impl References {
    pub(crate) fn count(module: &Module) -> Self {
        let mut counts = vec![0; module.functions.len()];
        let methods = module.data.ctors.values().flat_map(|ctor| ctor.methods.iter().flatten().copied());
        for id in module.roots().chain(methods).chain(module.functions.values().flat_map(Function::callees)) {
            counts[id.index()] += 1;
        }
        Self(counts)
    }

    pub(crate) fn is_called(&self, id: FuncId) -> bool {
        self.0[id.index()] > 0
    }

    /// The function `id`, which called those in `lost`, has changed. Others may have been added.
    pub(crate) fn update(&mut self, module: &mut Module, id: FuncId, mut lost: Vec<FuncId>) {
        let added = (self.0.len()..module.functions.len()).map(FuncId::new);
        self.0.resize(module.functions.len(), 0);
        for callee in added.chain([id]).flat_map(|changed| module.functions[changed].callees()) {
            self.0[callee.index()] += 1;
        }
        while let Some(callee) = lost.pop() {
            self.0[callee.index()] -= 1;
            if self.0[callee.index()] == 0 {
                lost.extend(take_body(&mut module.functions[callee]).callees());
            }
        }
    }
}
