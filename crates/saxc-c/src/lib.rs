//! The C back end: from [`saxc_lir`] to one self-contained C11 file, and a header for its exports.
//!
//! ```
//! use saxc_c::CBackend;
//! use saxc_lir::{Backend, Library, Module};
//!
//! let (mut library, mut module) = (Library::new(), Module::new());
//! library.add_source("example.lir", "fn square(x: i32) -> i32 { return x * x; }")?;
//! let square = library.func(&mut module, "square")?;
//! module.export_func("square", square);
//! let output = CBackend::default().emit(module)?;
//! assert!(output.header.contains("sax_status sax_square(int32_t a0, int32_t *r0);"));
//! # Ok::<(), saxc_lir::Error>(())
//! ```
//!
//! Compile the source with `cc -std=c11 -O2`: GCC or Clang, for a 64-bit little-endian POSIX system. Add `-pthread`
//! where threads are not in the C library, and `-lm` on processors other than x86-64 and AArch64.
//!
//! | In LIR | In C, with the default prefix |
//! |---|---|
//! | Exported function `f` | `sax_status sax_f(arguments, pointers to results)` |
//! | Exported global `g` | `sax_g()` and `sax_set_g(value)` |
//! | Export `_start` | Also a `main`, unless `SAX_NO_MAIN` is defined. It has a 1 GiB stack, and reports its exhaustion |
//! | Import `"m" "f"` | `sax_m_f`, for the host to define. It returns one result, or writes several through pointers |
//! | WASI `fd_write`, `proc_exit` | Built in. Exiting ends the call of the export with `SAX_EXITED` |
//! | WASI for input, files, arguments, the environment and the clock | Imports with weak definitions, which see what the process does |
//! | A recursion that exhausts the caller's stack | Ends the call of the export with `SAX_STACK_EXHAUSTED`, under glibc, macOS and FreeBSD |
//! | `unreachable` | Ends the call of the export with `SAX_TRAPPED` |
//! | The place of an instruction | `#line` |
//! | Tail call | Constant stack space at every optimisation level |
//!
//! Characters that C does not allow in a name become `_`, and a name that is taken gets a number.

#![forbid(unsafe_code)]

/// Appends a formatted line to a `String`.
macro_rules! emit {
    ($out:expr, $($format:tt)*) => {{
        // Writing to a string cannot fail.
        _ = std::fmt::Write::write_fmt($out, format_args!($($format)*));
        $out.push('\n');
    }};
}

mod body;
mod cycles;
mod expressions;
mod file;
mod interface;
mod names;

use saxc_lir::{Backend, Error, Module, Type, passes};

/// Emits C, without the functions, imports and globals that no export reaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CBackend {
    /// What the names in the header start with, before an underscore: `sax` by default.
    pub prefix: String,
    /// An export without parameters or results, which is called before an exhausted stack is reported.
    pub flush_export: Option<String>,
}

impl Default for CBackend {
    fn default() -> Self {
        CBackend { prefix: "sax".into(), flush_export: None }
    }
}

impl CBackend {
    /// Whether a name can be a [`CBackend::prefix`]: it must be one of C's, and start in lower case.
    pub fn is_prefix(name: &str) -> bool {
        names::is_prefix(name)
    }

    /// Sets [`CBackend::prefix`].
    pub fn with_prefix(mut self, prefix: impl Into<String>) -> Self {
        self.prefix = prefix.into();
        self
    }

    /// Sets [`CBackend::flush_export`].
    pub fn with_flush_export(mut self, name: impl Into<String>) -> Self {
        self.flush_export = Some(name.into());
        self
    }
}

/// A translated module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct COutput {
    /// The program. It does not need the header.
    pub source: String,
    /// Its exports and imports, for the code that it is linked with.
    pub header: String,
}

impl Backend for CBackend {
    type Output = COutput;

    fn emit(&self, mut module: Module) -> Result<COutput, Error> {
        module.verify()?;
        passes::simplify(&mut module);
        module.remove_unused();
        reject_references(&module)?;
        let mut limits = passes::Limits::default();
        // GCC's optimisers turn quadratic sooner than those of Wasm engines.
        (limits.function_size, limits.piece_size, limits.signature_size) = (4000, 400, usize::MAX);
        passes::fit_limits(&mut module, &limits)?;
        file::translate(&module, self, limits.function_size)
    }
}

fn reject_references(module: &Module) -> Result<(), Error> {
    let in_function = module.funcs.iter().filter(|&(func, function)| {
        let signature = module.signature_of(func);
        let locals = function.body().into_iter().flat_map(|body| body.locals.values());
        let mut operands =
            function.body().into_iter().flat_map(|body| body.insts()).flat_map(|inst| inst.args());
        signature.params.iter().chain(&signature.results).chain(locals).any(|ty| ty.is_reference())
            || operands.any(|operand| operand.constant_type() == Some(Type::Ref))
    });
    let in_global = module.globals.values().filter(|global| global.ty.is_reference());
    match in_function.map(|(_, function)| &function.name).chain(in_global.map(|global| &global.name)).next() {
        Some(name) => {
            Err(Error::Unsupported(format!("`{name}` uses Wasm GC references, which C does not have")))
        }
        None => Ok(()),
    }
}
