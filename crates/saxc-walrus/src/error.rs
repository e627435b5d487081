//! Why a module cannot be given a shadow stack.

use walrus::{FunctionId, LocalId, Module};

/// Why a module cannot be given a shadow stack.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pointer is not a mutable `i32` global that the module defines.
    #[error("the stack's pointer must be a mutable i32 global that the module defines")]
    Pointer,
    /// The addresses are not aligned, or not within the initial size of a 32-bit memory.
    #[error("the stack must start at a multiple of 4 and lie within the initial size of a 32-bit memory")]
    Addresses,
    /// The stack cannot hold two of the largest frame.
    #[error("the stack needs at least {needed} bytes")]
    #[non_exhaustive]
    TooSmall {
        /// The least size that would do.
        needed: u32,
    },
    /// A local that is said to hold references is not an `i32`.
    #[error("local {} holds references, so it must be an i32", .0.index())]
    ReferenceType(LocalId),
    /// The overflow handler has parameters or results, or may collect.
    #[error("the overflow handler must have no parameters or results, and must not collect")]
    OverflowHandler,
    /// The module already has an export with the name asked for.
    #[error("the module already exports `{0}`")]
    ExportExists(String),
    /// An `i32` that may be a reference waits on the operand stack during a call that may collect.
    #[error(
        "in {function}, an i32 that may be a reference is on the operand stack during a call to {callee}, \
         which may collect; keep it in a local instead"
    )]
    #[non_exhaustive]
    ReferenceOnOperandStack {
        /// The function that makes the call.
        function: String,
        /// The function that is called.
        callee: String,
    },
    /// A function that may collect uses exceptions or Wasm GC.
    #[error("{function} may collect, so it cannot use exceptions or Wasm GC; it has {instruction}")]
    #[non_exhaustive]
    Unsupported {
        /// The function.
        function: String,
        /// The first such instruction.
        instruction: String,
    },
    /// The pass refused a function, or in a debug build its checker refused the plan.
    #[error(transparent)]
    Plan(#[from] saxc_shadow_stack::Error),
}

/// How a message refers to a function.
pub(crate) fn describe(module: &Module, function: FunctionId) -> String {
    match &module.funcs.get(function).name {
        Some(name) => format!("`{name}`"),
        None => format!("function {}", function.index()),
    }
}
