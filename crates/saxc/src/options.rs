//! How to compile.

use saxc_core::ProcId;

use crate::{Dialect, Memory, OptionsError, Pass, Spills, Target};

/// The size of a Wasm page, and so of the smallest memory.
const PAGE_BYTES: u64 = 1 << 16;

macro_rules! options {
    ($($(#[$doc:meta])* $name:ident: $ty:ty = $default:expr,)*) => {
        /// How to check and compile a program. Each field has a setter of the same name.
        ///
        /// ```
        /// let options = saxc::Options::new().memory(saxc::Memory::Copying).stats(true);
        /// assert!(options.validate().is_ok());
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Options {
            $($(#[$doc])* pub $name: $ty,)*
        }

        impl Options {
            /// The defaults: optimised Wasm with reference counts.
            pub fn new() -> Self {
                Self { $($name: $default,)* }
            }

            $(
                $(#[$doc])*
                #[must_use]
                pub fn $name(mut self, $name: $ty) -> Self {
                    self.$name = $name;
                    self
                }
            )*
        }
    };
}

options! {
    /// Which static rules apply.
    dialect: Dialect = Dialect::Default,
    /// What manages shared values.
    memory: Memory = Memory::Rc,
    /// What to write.
    target: Target = Target::Wasm,
    /// Whether to print every parameterless proc even if there is a `main`. The strict dialect always does.
    all_entry_points: bool = false,
    /// Whether to print the result of each entry point. Off, they are run for their effects.
    print_values: bool = true,
    /// Whether to write a JavaScript [`Loader`](crate::Loader) for the module.
    loader: bool = false,
    /// The name of the module's file, which the loader then has as a literal for bundlers to follow. Without one,
    /// the loader looks for its own name with `.wasm` at the end.
    module_file: Option<String> = None,
    /// What the names in C's header start with, in place of `sax`. Needs [`Target::C`].
    c_prefix: Option<String> = None,
    /// The most bytes of linear memory that the program may use. Past it, it stops with `out of memory`.
    max_memory: Option<u64> = None,

    /// Whether to run the optional passes. Off, it overrides the switches below; tail calls still run
    /// in constant space.
    optimise: bool = true,
    /// Whether the optional passes aim at a small module, and not a fast one. Unless it has places, a Wasm module
    /// then has no names of procs either.
    favour_size: bool = false,
    /// Whether to copy polymorphic procs for their type arguments, within a size budget. Off, there is one
    /// body per proc, and tags do the work.
    specialise: bool = true,
    /// Whether shared allocations that never escape go on the stack.
    infer_stack: bool = true,
    /// Whether shared types whose values are never duplicated lose their counts.
    infer_uniqueness: bool = true,
    /// Whether parameters that are only inspected are borrowed, and not counted.
    borrow: bool = true,
    /// Whether a cell that dies is reused for the next of its size.
    reuse: bool = true,
    /// The passes that do not run. Any may be left out, so a wrong result can be traced to one.
    skipped_passes: Vec<Pass> = Vec::new(),
    /// How hard to work at keeping references off the shadow stack. Less than the default needs
    /// [`Memory::Copying`], and is good only for measuring.
    spills: Spills = Spills::Lazy,
    /// Whether to keep the heap pointer in a global, and not pass it in and out of calls. Needs
    /// [`Memory::Copying`].
    global_heap_pointer: bool = false,

    /// Whether the program counts its allocations, and ends standard error with a line of JSON.
    stats: bool = false,
    /// Whether the module counts allocations, reuses and count operations by place, which `saxc-runner` then lists. It
    /// needs [`compile_with_places`](crate::compile_with_places).
    profile: bool = false,
    /// Whether to collect at every allocation and poison the space left behind. Needs [`Memory::Copying`].
    gc_stress: bool = false,
    /// Whether the allocator stops the program at a double free or a use after free. Needs [`Memory::Rc`].
    check_heap: bool = false,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// Checks that the memory model and the target can honour the other options.
    ///
    /// # Errors
    ///
    /// The first option that they cannot.
    pub fn validate(&self) -> Result<(), OptionsError> {
        let conflict = if self.memory == Memory::WasmGc && self.target != Target::Wasm {
            "the memory model `wasm-gc` needs the target `wasm`"
        } else if self.loader && self.target != Target::Wasm {
            "a JavaScript loader needs the target `wasm`"
        } else if self.c_prefix.is_some() && self.target != Target::C {
            "a prefix needs the target `c`"
        } else if self.c_prefix.as_ref().is_some_and(|prefix| !saxc_c::CBackend::is_prefix(prefix)) {
            "a prefix must be a C name that starts in lower case"
        } else if self.profile && self.target != Target::Wasm {
            "a profile needs the target `wasm`"
        } else if self.gc_stress && self.memory != Memory::Copying {
            "stressing the collector needs the memory model `copying`"
        } else if (self.spills != Spills::Lazy || self.global_heap_pointer) && self.memory != Memory::Copying
        {
            "only the memory model `copying` has spills and a heap pointer to choose for"
        } else if self.check_heap && self.memory != Memory::Rc {
            "checking the heap needs the memory model `rc`"
        } else if self.max_memory.is_some_and(|bytes| bytes < PAGE_BYTES) {
            "the maximum memory must be at least one page of 64 KiB"
        } else {
            return Ok(());
        };
        Err(OptionsError::new(conflict))
    }

    pub(crate) fn shrinks(&self) -> bool {
        self.optimise && self.favour_size
    }

    /// The passes that do not run, whether by name or because they only add code.
    pub(crate) fn passes_left_out(&self) -> impl Iterator<Item = Pass> {
        let growing = Pass::GROWING.iter().filter(|_| self.shrinks());
        self.skipped_passes.iter().chain(growing).copied()
    }

    /// The procs whose values a run prints.
    pub(crate) fn entry_points(&self, program: &saxc_core::Program) -> Vec<ProcId> {
        program.entry_points(self.all_entry_points || self.dialect == Dialect::Strict)
    }
}
