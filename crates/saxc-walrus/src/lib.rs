//! Adds a shadow stack to a WebAssembly module that you emit your own way.
//!
//! Say which `i32` locals hold references and which functions collect. Whenever one of those runs, each
//! word from the start of the stack up to its pointer is then a live reference or zero, and the
//! collector may overwrite it with the reference's new address.
//!
//! ```
//! use saxc_walrus::{Parsed, ShadowStack};
//!
//! let wasm = wat::parse_str(
//!     r#"(module
//!       (import "gc" "new" (func $new (result i32)))
//!       (memory 1)
//!       (global $top (export "top") (mut i32) (i32.const 0))
//!       (func $pair (export "pair") (result i32 i32) (local $a i32) (local $b i32)
//!         (local.set $a (call $new))
//!         (local.set $b (call $new))
//!         (local.get $a) (local.get $b)))"#,
//! )?;
//! let parsed = Parsed::new(&wasm)?;
//! let references = parsed.locals(parsed.module.funcs.by_name("pair").unwrap()).to_vec();
//! let mut module = parsed.module;
//!
//! let pointer = module.globals.iter().next().unwrap().id();
//! let mut stack = ShadowStack::new(module.get_memory_id()?, pointer, 1024..4096);
//! stack.collectors.extend(module.funcs.by_name("new"));
//! stack.references = references;
//! stack.insert(&mut module)?;
//!
//! let with_shadow_stack = module.emit_wasm();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # The operand stack
//!
//! No collector can update Wasm's operand stack, and nothing says whether an `i32` there is a reference.
//! So one that waits there during a collecting call is refused, unless it was computed only from
//! constants and from locals that are not references. Put it in a local. A call's own arguments are fine.
//!
//! # Traps
//!
//! A trap leaves the frames of the failed calls on the stack. Give a
//! [`reset_export`](ShadowStack::reset_export), and call it afterwards. A host that catches a trap while
//! other calls into the module are still under way must instead export the pointer, and put back the
//! value that it had before the failed call.

#![forbid(unsafe_code)]

mod calls;
mod error;
mod graph;
mod operands;
mod parse;
mod rewrite;

use std::ops::Range;

pub use error::Error;
pub use parse::Parsed;
use rustc_hash::FxHashSet;
pub use saxc_shadow_stack::Options;
use walrus::ir::Value;
use walrus::{ConstExpr, FunctionId, GlobalId, GlobalKind, LocalId, MemoryId, Module, ValType};

/// The bytes in a slot.
const SLOT_SIZE: u32 = 4;

/// Where a shadow stack goes, and what goes on it. All ids must be those of the module it is put in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShadowStack {
    /// The 32-bit memory that holds the stack.
    pub memory: MemoryId,
    /// A mutable `i32` global of the module's own, which holds the address just above the last root. Its
    /// initial value becomes the start of `addresses`.
    pub pointer: GlobalId,
    /// The bytes set aside for the stack, which grows upwards.
    pub addresses: Range<u32>,
    /// The parameters and other locals that hold references, which must be `i32`s. Zero and constants
    /// stored in them are taken not to move.
    pub references: Vec<LocalId>,
    /// The functions that collect, including imports that may call back into the module and collect.
    /// Their callers, direct and indirect, are found from these.
    pub collectors: Vec<FunctionId>,
    /// Functions that collect but are seldom called, such as an allocator's slow path. The cost of a call
    /// to one is kept off the paths that go round it.
    pub rare_collectors: Vec<FunctionId>,
    /// A function without parameters or results, to call when the stack is full. It must not collect. If
    /// there is none, or it returns, the module traps.
    pub on_overflow: Option<FunctionId>,
    /// The name under which to export a function that empties the stack.
    pub reset_export: Option<String>,
    /// Which optimisations to make. Functions that cannot collect are left alone in any case.
    pub options: Options,
}

impl ShadowStack {
    /// A stack with no references or collectors yet.
    pub fn new(memory: MemoryId, pointer: GlobalId, addresses: Range<u32>) -> Self {
        let (references, collectors, rare_collectors, on_overflow, reset_export, options) =
            Default::default();
        Self {
            memory,
            pointer,
            addresses,
            references,
            collectors,
            rare_collectors,
            on_overflow,
            reset_export,
            options,
        }
    }

    /// Adds the spills and restores to the module.
    ///
    /// # Errors
    ///
    /// If the description does not fit the module, or a function that may collect cannot be handled. The
    /// module is then left as it was.
    pub fn insert(&self, module: &mut Module) -> Result<(), Error> {
        let calls = calls::Calls::new(module, self)?;
        self.validate(module, &calls)?;
        let references: FxHashSet<LocalId> = self.references.iter().copied().collect();
        let mut planned = Vec::new();
        for (id, function) in module.funcs.iter_local() {
            if calls.may_collect(id) {
                let graph = graph::Graph::new(module, id, function, &references, &calls)?;
                let plan = saxc_shadow_stack::plan(&graph, self.options)?;
                if cfg!(debug_assertions) {
                    saxc_shadow_stack::check(&graph, &plan)?;
                }
                planned.push((id, graph, plan));
            }
        }

        // Room for the largest frame is always kept, so that a function can spill without checking.
        let reserve = SLOT_SIZE * planned.iter().map(|(_, _, plan)| plan.frame_size()).max().unwrap_or(0);
        if self.addresses.len() < 2 * reserve as usize {
            return Err(Error::TooSmall { needed: 2 * reserve });
        }
        for (id, graph, plan) in &planned {
            let function = module.funcs.get_mut(*id).kind.unwrap_local_mut();
            rewrite::function(function, graph, plan, self, self.addresses.end - reserve);
        }
        let start = Value::I32(self.addresses.start.cast_signed());
        module.globals.get_mut(self.pointer).kind = GlobalKind::Local(ConstExpr::Value(start));
        if let Some(name) = &self.reset_export {
            let mut reset = walrus::FunctionBuilder::new(&mut module.types, &[], &[]);
            reset.func_body().const_(start).global_set(self.pointer);
            module.exports.add(name, reset.finish(Vec::new(), &mut module.funcs));
        }
        Ok(())
    }

    fn validate(&self, module: &Module, calls: &calls::Calls) -> Result<(), Error> {
        let pointer = module.globals.get(self.pointer);
        if pointer.ty != ValType::I32 || !pointer.mutable || !matches!(pointer.kind, GlobalKind::Local(_)) {
            return Err(Error::Pointer);
        }
        let (memory, Range { start, end }) = (module.memories.get(self.memory), &self.addresses);
        let size = memory.initial.saturating_mul(1 << memory.page_size_log2.unwrap_or(16));
        if memory.memory64 || start > end || u64::from(*end) > size || !start.is_multiple_of(SLOT_SIZE) {
            return Err(Error::Addresses);
        }
        if let Some(&local) =
            self.references.iter().find(|&&local| module.locals.get(local).ty() != ValType::I32)
        {
            return Err(Error::ReferenceType(local));
        }
        if let Some(handler) = self.on_overflow {
            let (params, results) = module.types.params_results(module.funcs.get(handler).ty());
            if !params.is_empty() || !results.is_empty() || calls.may_collect(handler) {
                return Err(Error::OverflowHandler);
            }
        }
        match &self.reset_export {
            Some(name) if module.exports.iter().any(|export| export.name == *name) => {
                Err(Error::ExportExists(name.clone()))
            }
            _ => Ok(()),
        }
    }
}
