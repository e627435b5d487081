//! Builds a program from expressions, without text.
//!
//! Sax names every intermediate value and every destination. A [`Builder`] does that for you: its
//! methods take and return [`Expr`]s, whose operands are evaluated from left to right.
//!
//! ```
//! use saxc_ast::{Builder, Builtin};
//!
//! let b = Builder::new();
//! let int = b.int_type();
//!
//! let square = b.declare_proc("square");
//! let x = b.var("x", int);
//! b.define_proc(square, &[], &[x], int, b.builtin(int, Builtin::Mul, [b.get(x), b.get(x)]));
//!
//! let main = b.declare_proc("main");
//! b.define_proc(main, &[], &[], int, b.call(int, square, &[], [b.int(7)]));
//!
//! let program = b.finish().unwrap();
//! assert!(program.to_string().contains("call square"));
//! ```
//!
//! - **Names** are only hints. They may hold any text and may repeat; the handle is the identity. Labels
//!   are the exception: two labels are the same if their texts are.
//! - **Types** are not inferred. Where the type of an expression does not follow from its operands, it is
//!   the first argument. Whether the types are right is for the checker to say. Where the context already
//!   fixes a type, as for a result or the variable of a pattern, the one given may differ from it only in
//!   modes and by having more or fewer labels.
//! - **Positions** come from [`Builder::set_span`], and return in the checker's diagnostics, which also
//!   name the proc.
//! - **Local functions** ([`Builder::let_local`]) capture variables, and serve as loops and join points.
//! - **Text** can stand beside built definitions: see [`Builder::include`].
//! - **Misuse** never panics. [`Builder::finish`] reports handles from another builder, and declarations
//!   that are defined twice or never. An `Expr` cannot be used twice, since it is not `Clone`.
//! - **Depth** is free: a program is built from the leaves up, so a loop can nest to any depth.

mod definitions;
mod expressions;
mod handles;
mod include;
mod lift;
mod locals;
mod types;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use id_arena::{ArenaBehavior, DefaultArenaBehavior};

use crate::{Diagnostic, Ident, Program, Span};
use definitions::Declarations;
use handles::Owned;
pub use handles::{
    Expr, GenericArg, GenericParam, Level, Local, Mode, ModeVar, Proc, Ty, TypeName, TypeVar, Var,
};
use locals::Locals;

/// Builds a [`Program`]. See the [module](self) for an example.
///
/// Every method takes `&self`, so that calls can be nested as the expressions are.
#[derive(Debug)]
pub struct Builder {
    /// Tells this builder's handles from those of others.
    id: u32,
    span: Cell<Span>,
    program: RefCell<Program>,
    declarations: RefCell<Declarations>,
    locals: RefCell<Locals>,
    errors: RefCell<Vec<Diagnostic>>,
    temporary_name: Arc<str>,
    /// Stands for the destination of an expression until the expression is placed.
    unplaced: Ident,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// An empty program.
    pub fn new() -> Self {
        let mut program = Program::default();
        let unplaced = Ident { symbol: program.names.fresh("_"), span: Span::default() };
        Self {
            id: DefaultArenaBehavior::<()>::new_arena_id(),
            span: Cell::default(),
            program: RefCell::new(program),
            declarations: RefCell::default(),
            locals: RefCell::default(),
            errors: RefCell::default(),
            temporary_name: "t".into(),
            unplaced,
        }
    }

    /// Gives `span` to everything that is made from now on, and returns the span that it replaces.
    pub fn set_span(&self, span: Span) -> Span {
        self.span.replace(span)
    }

    /// The program, ready for the checker.
    ///
    /// # Errors
    ///
    /// One diagnostic for each misuse of the builder.
    pub fn finish(self) -> Result<Program, Vec<Diagnostic>> {
        let (mut program, mut errors) = (self.program.into_inner(), self.errors.into_inner());
        self.declarations.into_inner().finish(&mut program, &mut errors);
        if errors.is_empty() { Ok(program) } else { Err(errors) }
    }

    fn own<T>(&self, value: T) -> Owned<T> {
        Owned { builder: self.id, value }
    }

    /// The contents of a handle, unless it is foreign, which is an error.
    fn try_open<T>(&self, handle: Owned<T>) -> Option<T> {
        if handle.builder != self.id {
            self.error("this uses a handle from another builder");
        }
        (handle.builder == self.id).then_some(handle.value)
    }

    /// The contents of a handle that will be stored but not followed. If it is foreign, the program
    /// that stores it never leaves the builder.
    fn open<T: Copy>(&self, handle: Owned<T>) -> T {
        self.try_open(handle).unwrap_or(handle.value)
    }

    fn error(&self, message: impl Into<String>) {
        self.errors.borrow_mut().push(Diagnostic::at(self.span.get(), message));
    }

    fn fresh(&self, name: impl Into<Arc<str>>) -> Ident {
        Ident { symbol: self.program.borrow_mut().names.fresh(name), span: self.span.get() }
    }

    fn interned(&self, name: &str) -> Ident {
        Ident { symbol: self.program.borrow_mut().names.intern(name), span: self.span.get() }
    }

    /// An occurrence of `name` at the current span.
    fn mention(&self, name: Ident) -> Ident {
        Ident { span: self.span.get(), ..name }
    }
}
