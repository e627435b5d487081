//! Where instructions came from, in the source of whoever made the module.

use std::fmt;
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};

/// Names a [`PlaceData`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place(u32);
entity_impl!(Place, "place");

/// The places that a module's instructions refer to. A back end need not use them.
pub type Places = PrimaryMap<Place, PlaceData>;

/// A file that a module was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its path, as the user would give it.
    pub name: String,
    /// Its contents, for a debugger that cannot read the path.
    pub text: String,
}

impl SourceFile {
    /// A file with this path and these contents.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

/// A position in a function of the source. It displays on one line, as `in FUNCTION at FILE:LINE:COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlaceData {
    /// The function's name.
    pub function: Arc<str>,
    /// Its file.
    pub file: Arc<SourceFile>,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// The call that was replaced by this function's body, if it has been inlined. It is an earlier place.
    pub caller: Option<Place>,
}

impl PlaceData {
    /// A place that has not been inlined.
    pub fn new(function: Arc<str>, file: Arc<SourceFile>, line: u32, column: u32) -> Self {
        Self { function, file, line, column, caller: None }
    }
}

impl fmt::Display for PlaceData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [function, file] =
            [&*self.function, &*self.file.name].map(|text| text.replace(char::is_control, " "));
        write!(f, "in {function} at {file}:{}:{}", self.line, self.column)
    }
}
