//! What compilation yields.

/// A compiled program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The Wasm module, or the text of the C file.
    pub bytes: Vec<u8>,
    /// For the C target, a header that declares the exports and imports, if there are any.
    pub header: Option<String>,
    /// Present if [`Options::loader`](crate::Options::loader) asked for it.
    pub loader: Option<Loader>,
    /// For a module with [places](crate::compile_with_places), its source map. The module expects it beside itself,
    /// under the name of [`Options::module_file`](crate::Options::module_file) and `.map`.
    pub source_map: Option<String>,
}

/// JavaScript that instantiates a module and wraps its exports.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loader {
    /// An ES module.
    pub javascript: String,
    /// Its TypeScript declarations.
    pub declarations: String,
}
