//! Keeps what a promise is judged on apart from the rest of the program.
//!
//! A function that is *under a promise* makes one, or is reached by one that does. How it is optimised does not
//! depend on calls from elsewhere, nor on what others have spent of a budget. So a verdict is not a matter of luck,
//! and holds also of the build in which the function is inlined and cloned like any other.

use cranelift_entity::EntitySet;
use saxc_mir::{CallGraph, FuncId, Module};

/// What becomes of the functions that make promises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Promises {
    /// They are like any others.
    #[default]
    Trusted,
    /// The same, but those that nothing calls are kept.
    Listed,
    /// Each is kept, and is neither inlined nor cloned, so that all that it may do stays in it.
    Judged,
}

/// Returns the functions under a promise.
pub(crate) fn prepare(module: &mut Module, promises: Promises) -> EntitySet<FuncId> {
    let promised: Vec<FuncId> = module.functions.iter().filter(|it| it.1.promised).map(|it| it.0).collect();
    let mut reached = EntitySet::new();
    if promised.is_empty() {
        return reached;
    }
    let (graph, mut work) = (CallGraph::new(module), promised.clone());
    while let Some(id) = work.pop() {
        if reached.insert(id) {
            work.extend(graph.callees(id));
        }
    }
    if promises != Promises::Judged {
        for &id in &promised {
            module.functions[id].promised = false;
        }
        let mut called = EntitySet::<FuncId>::new();
        called.extend(CallGraph::new(module).functions());
        for id in promised {
            module.functions[id].promised = promises == Promises::Listed && !called.contains(id);
        }
    }
    reached
}
