//! Frees the body of a function as soon as inlining has taken away its last call.
//!
//! In a chain of calls each function takes in the next, so their bodies together are a hundred times the
//! size of the program, though few of them are still needed.

use cranelift_entity::EntityRef;
use saxc_mir::{FuncId, Function, Module};

/// Lets `change` work on each function that something still calls. It may add functions too.
pub(crate) fn change_each(
    module: &mut Module,
    order: impl Iterator<Item = FuncId>,
    mut change: impl FnMut(&mut Module, FuncId),
) {
    let mut references = vec![0_u32; module.functions.len()];
    let methods = module.data.ctors.values().flat_map(|ctor| ctor.methods.iter().flatten().copied());
    let callees = module.functions.values().flat_map(Function::callees);
    module.roots().chain(methods).chain(callees).for_each(|id| references[id.index()] += 1);
    for id in order {
        if references[id.index()] == 0 {
            continue;
        }
        let mut lost: Vec<FuncId> = module.functions[id].callees().collect();
        change(module, id);
        let added = (references.len()..module.functions.len()).map(FuncId::new);
        references.resize(module.functions.len(), 0);
        for changed in added.chain([id]) {
            module.functions[changed].callees().for_each(|callee| references[callee.index()] += 1);
        }
        while let Some(callee) = lost.pop() {
            references[callee.index()] -= 1;
            if references[callee.index()] == 0 {
                lost.extend(crate::take_body(&mut module.functions[callee]).callees());
            }
        }
    }
}
