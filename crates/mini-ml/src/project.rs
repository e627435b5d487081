//! A program of one or more files.

use std::sync::OnceLock;

use crate::error::{Error, Origin, Span};
use crate::limits::{self, MAX_FILES, MAX_SOURCE_BYTES};
use crate::{emit, infer, library, mono, passes, syntax, tree};

/// How many bits an `int` has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntWidth {
    /// As in js_of_ocaml.
    #[default]
    Bits32,
    /// As in OCaml on a 64-bit machine.
    Bits63,
}

impl IntWidth {
    pub(crate) fn bits(self) -> u32 {
        if self == IntWidth::Bits32 { 32 } else { 63 }
    }

    pub(crate) fn max(self) -> i64 {
        i64::MAX >> (64 - self.bits())
    }

    pub(crate) fn wrap(self, value: i64) -> i64 {
        value << (64 - self.bits()) >> (64 - self.bits())
    }
}

/// The `.ml` and `.mli` files of a program. Each `.ml` is a module, which sees those before it.
///
/// ```
/// use mini_ml::{IntWidth, Project};
///
/// let project = Project::new()
///     .int(IntWidth::Bits63)
///     .file("large.mli", "val n : int")
///     .file("large.ml", "let n = 1 lsl 40")
///     .file("main.ml", "let () = print_string Large.n");
/// let error = project.check().unwrap_err();
/// assert_eq!((error.file(), error.range()), (Some(2), Some(22..29)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Project {
    pub(crate) int: IntWidth,
    pub(crate) files: Vec<File>,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    path: String,
    pub module: String,
    pub is_interface: bool,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
}

/// A place as OCaml reports it: lines count from 1, and columns count bytes from 0.
pub(crate) struct Place<'p> {
    pub file: &'p str,
    pub line: usize,
    pub column: usize,
}

impl Project {
    /// A program with no files yet, whose `int` has 32 bits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the width of `int`.
    #[must_use]
    pub fn int(self, int: IntWidth) -> Self {
        Project { int, ..self }
    }

    /// Adds a file. Its `path` gives the name of its module, and is an interface if it ends in `.mli`.
    #[must_use]
    pub fn file(mut self, path: impl Into<String>, text: impl Into<String>) -> Self {
        let path = path.into();
        let mut name = path
            .rsplit(['/', '\\'])
            .next()
            .and_then(|name| name.split('.').next())
            .unwrap_or_default()
            .chars();
        let module = name.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(name).collect();
        self.files.push(File {
            module,
            is_interface: path.ends_with(".mli"),
            path,
            text: text.into(),
            line_starts: OnceLock::new(),
        });
        self
    }

    /// Parses the program and infers its types. No input makes this panic or overflow the caller's stack.
    ///
    /// # Errors
    ///
    /// The first syntax error, type error, construct outside the subset, or limit that is passed.
    pub fn check(&self) -> Result<(), Error> {
        self.with_typed(|_| Ok(()))
    }

    /// Translates the program to Sax. Its `main` has type `1`, and runs the top-level phrases in order. Compile it with
    /// [`saxc::Options::print_values`] off, or it also prints `value main = ()`.
    ///
    /// # Errors
    ///
    /// Those of [`Self::check`], and a type or a value that cannot be represented.
    pub fn translate(&self) -> Result<saxc::Program, Error> {
        self.with_typed(|typed| {
            let (mut program, mut shapes) = mono::specialise(typed, self)?;
            passes::references::unbox(&mut program, &mut shapes);
            if self.int == IntWidth::Bits63 {
                passes::wrapping::trim(&mut program);
            }
            emit::emit(&program, &mut shapes, &typed.extensions, self)
        })
    }

    /// The files that the spans of the translated program are in: the program's own in order, and then the library's.
    pub fn sources(&self) -> saxc::Sources {
        let mut sources = self.own_sources();
        for file in library::FILES {
            sources.add(file.path, file.text);
        }
        sources
    }

    /// The first of [`Self::sources`], without the library's. Given these, [`saxc::compile_with_places`] puts what the
    /// library does down to its caller.
    pub fn own_sources(&self) -> saxc::Sources {
        let mut sources = saxc::Sources::new();
        for file in &self.files {
            sources.add(&*file.path, &*file.text);
        }
        sources
    }

    fn with_typed<T: Send>(
        &self,
        rest: impl FnOnce(&tree::Program<'_>) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        if self.bytes() > MAX_SOURCE_BYTES || self.files.len() > MAX_FILES {
            let excess = if self.files.len() > MAX_FILES {
                format!("{MAX_FILES} files")
            } else {
                format!("{MAX_SOURCE_BYTES} bytes")
            };
            return Err(Error::new(
                Span::NOWHERE,
                format!("the program has more than {excess}, which is mini-ml's limit"),
            ));
        }
        limits::on_large_stack(|| rest(&infer::infer(self, &syntax::Names::default())?))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.files.iter().map(|file| file.text.len()).sum()
    }

    pub(crate) fn sax_span(&self, span: Span) -> Option<saxc::Span> {
        let file = match span.origin {
            Origin::User(index) => index.into(),
            Origin::Library(index) => self.files.len() as u32 + u32::from(index),
            Origin::Nowhere => return None,
        };
        Some(saxc::Span::new(saxc::FileId(file), span.start, span.end))
    }

    pub(crate) fn place(&self, span: Span) -> Place<'_> {
        let of_library;
        let (file, starts) = match span.origin {
            Origin::User(index) => {
                let file = &self.files[usize::from(index)];
                (&*file.path, file.line_starts.get_or_init(|| line_starts(&file.text)))
            }
            Origin::Library(index) => {
                let file = &library::FILES[usize::from(index)];
                of_library = line_starts(file.text);
                (file.path, &of_library)
            }
            Origin::Nowhere => return Place { file: "", line: 0, column: 0 },
        };
        let line = starts.partition_point(|&start| start <= span.start as usize);
        Place { file, line, column: span.start as usize - starts[line - 1] }
    }
}

fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect()
}
