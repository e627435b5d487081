//! The WebAssembly back end: from [`saxc_lir`] to a binary module.
//!
//! ```
//! use saxc_lir::{Backend, Library, Module};
//! use saxc_wasm::{WasmBackend, to_wat};
//!
//! let (mut library, mut module) = (Library::new(), Module::new());
//! library.add_source("example.lir", "fn square(x: i32) -> i32 { return x * x; }")?;
//! let square = library.func(&mut module, "square")?;
//! module.export_func("square", square);
//! let bytes = WasmBackend::default().emit(module)?;
//! assert!(to_wat(&bytes)?.contains("i32.mul"));
//! # Ok::<(), saxc_lir::Error>(())
//! ```
//!
//! The output needs bulk memory, multiple values and saturating conversions; tail calls and garbage collection only
//! if the LIR has them. Cold blocks become branch hints, which Wasmtime heeds under `Config::wasm_branch_hinting`.
//!
//! Each function goes through these stages:
//!
//! | Stage | Job |
//! |---|---|
//! | `rotate` | Moves the test of a loop to its end |
//! | `structure` | Nests the blocks in `block`, `loop` and `if` |
//! | `stackify` | Turns each block into stack code |
//! | `casts` | Casts a reference once for several accesses |
//! | `slots` | Packs the locals that remain |
//! | `encode` | Writes the bytes |

#![forbid(unsafe_code)]

mod casts;
mod code;
mod encode;
mod indices;
mod limits;
mod operators;
mod places;
mod rotate;
mod sections;
mod slots;
mod stackify;
mod structure;

use saxc_lir::{Backend, Error, Module, passes};
use wasm_encoder::{CustomSection, Encode, Section};

pub use crate::places::PLACES_SECTION;

/// Emits a Wasm module, without the functions, imports and globals that no export reaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WasmBackend {
    /// Whether to write a name section, so that traps and profiles name functions. On by default.
    pub names: bool,
    /// Whether the module is known to be valid, simplified, and rid of what is unused. Only a debug build then
    /// verifies it. Off by default.
    pub prepared: bool,
    /// Whether to leave out what only makes the module faster: rotated loops and hints for branches. Off by default.
    pub favour_size: bool,
}

impl Default for WasmBackend {
    fn default() -> Self {
        WasmBackend { names: true, prepared: false, favour_size: false }
    }
}

impl WasmBackend {
    /// Sets [`WasmBackend::names`].
    pub fn with_names(mut self, names: bool) -> Self {
        self.names = names;
        self
    }

    /// Like [`Backend::emit`], and also makes a source map from the module's places. The module says that the map is
    /// at `url`, which may be relative to its own.
    ///
    /// # Errors
    ///
    /// As for [`Backend::emit`].
    pub fn emit_with_source_map(&self, mut module: Module, url: &str) -> Result<Mapped, Error> {
        self.prepare(&mut module)?;
        let (mut bytes, marks) = sections::encode_module(&module, self)?;
        let mut data = Vec::new();
        url.encode(&mut data);
        CustomSection { name: "sourceMappingURL".into(), data: data.into() }.append_to(&mut bytes);
        Ok(Mapped { bytes, source_map: places::source_map(&module.places, &marks) })
    }

    fn prepare(&self, module: &mut Module) -> Result<(), Error> {
        if !self.prepared || cfg!(debug_assertions) {
            module.verify()?;
        }
        if !self.prepared {
            passes::simplify(module);
            module.remove_unused();
        }
        passes::fit_limits(module, &passes::Limits::default())?;
        if !self.favour_size {
            module
                .funcs
                .values_mut()
                .filter_map(|function| function.body_mut())
                .for_each(rotate::rotate_loops);
        }
        Ok(())
    }
}

/// A binary module and its source map.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mapped {
    /// The module.
    pub bytes: Vec<u8>,
    /// The map, as JSON.
    pub source_map: String,
}

impl Backend for WasmBackend {
    type Output = Vec<u8>;

    fn emit(&self, mut module: Module) -> Result<Vec<u8>, Error> {
        self.prepare(&mut module)?;
        Ok(sections::encode_module(&module, self)?.0)
    }
}

/// The text format of a binary module.
///
/// # Errors
///
/// The bytes are not a Wasm module.
pub fn to_wat(bytes: &[u8]) -> Result<String, Error> {
    wasmprinter::print_bytes(bytes).map_err(|error| Error::Unsupported(format!("not a Wasm module: {error}")))
}
