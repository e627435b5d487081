//! What the parts of the checker share.

use std::fmt::Display;

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_ast::{self as ast, Diagnostic, Ident, Span, Symbol};
use saxc_core::{Label, Level, Mode, ProcId, Program, TypeId, VarId};

use crate::Dialect;
use crate::body::Origins;
use crate::exceptions::Exceptions;
use crate::order::ModeOrder;
use crate::scope::Scope;
use crate::signature::{Instance, InstanceTypes, Signature};
use crate::types::{Agreements, Formation, Resolver, Subtyping, TypeDefs};

pub(crate) type Checked<T> = Result<T, Rejected>;

/// Why a definition is ill-formed.
pub(crate) enum Rejected {
    Because(Diagnostic),
    /// It relies on a definition whose error is reported there.
    Elsewhere,
}

impl From<Diagnostic> for Rejected {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Because(diagnostic)
    }
}

pub(crate) fn reject<T>(span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Diagnostic::at(span, message).into())
}

/// `1 argument`, `2 arguments`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) struct Checker<'a> {
    pub(crate) ast: &'a ast::Program,
    pub(crate) dialect: Dialect,
    /// The result so far.
    pub(crate) program: Program,
    pub(crate) origins: Origins,

    pub(crate) levels: Scope<Level>,
    pub(crate) type_defs: TypeDefs,
    pub(crate) procs: Scope<ProcId>,
    /// `None` for a proc whose signature is ill-formed.
    pub(crate) signatures: PrimaryMap<ProcId, Option<Signature>>,
    pub(crate) instances: FxHashMap<Instance, InstanceTypes>,
    pub(crate) exports: FxHashMap<&'a str, Span>,
    pub(crate) exceptions: Option<Exceptions>,
    /// Where a proc is marked `@entry`.
    pub(crate) entry: Option<Span>,

    pub(crate) mode_vars: Scope<Mode>,
    pub(crate) type_vars: Scope<TypeId>,
    pub(crate) vars: Scope<VarId>,

    pub(crate) order: ModeOrder,
    pub(crate) resolver: Resolver,
    pub(crate) formation: Formation,
    pub(crate) subtyping: Subtyping,
    pub(crate) agreements: Agreements,

    labels: Scope<Label>,
    /// The names of definitions that did not parse.
    unparsed: FxHashSet<Symbol>,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(ast: &'a ast::Program, dialect: Dialect) -> Self {
        let mut program = Program::default();
        program.reserve(ast.cmd_count());
        Self {
            ast,
            dialect,
            program,
            origins: Origins::new(),
            levels: Scope::new(),
            type_defs: TypeDefs::new(),
            procs: Scope::new(),
            signatures: PrimaryMap::new(),
            instances: FxHashMap::default(),
            exports: FxHashMap::default(),
            exceptions: None,
            entry: None,
            mode_vars: Scope::new(),
            type_vars: Scope::new(),
            vars: Scope::new(),
            order: ModeOrder::default(),
            resolver: Resolver::default(),
            formation: Formation::default(),
            subtyping: Subtyping::default(),
            agreements: Agreements::default(),
            labels: Scope::new(),
            unparsed: ast.unparsed.iter().filter_map(|def| Some(def.name?.symbol)).collect(),
        }
    }

    /// Forgets what the previous definition bound, even if it ended in an error.
    pub(crate) fn start_definition(&mut self) {
        self.mode_vars.truncate(0);
        self.type_vars.truncate(0);
        self.vars.truncate(0);
        self.resolver.start_definition();
    }

    pub(crate) fn text(&self, name: Ident) -> &'a str {
        self.ast.names.text(name.symbol)
    }

    pub(crate) fn show(&self, ty: TypeId) -> impl Display + '_ {
        self.program.types.display(ty)
    }

    pub(crate) fn label(&mut self, name: Ident) -> Label {
        self.labels.get(name.symbol).unwrap_or_else(|| {
            let label = self.program.types.label(self.text(name));
            self.labels.bind(name.symbol, label);
            label
        })
    }

    /// Rejects the use of an extension, named in the plural, in the strict dialect.
    pub(crate) fn extension(&self, span: Span, feature: &str) -> Checked<()> {
        match self.dialect {
            Dialect::Default => Ok(()),
            Dialect::Strict => reject(span, format!("{feature} are not part of the strict dialect")),
        }
    }

    pub(crate) fn undefined<T>(&self, what: &str, name: Ident) -> Checked<T> {
        if self.unparsed.contains(&name.symbol) {
            return Err(Rejected::Elsewhere);
        }
        reject(name.span, format!("the {what} `{}` is not defined", self.text(name)))
    }

    /// Rejects the name of a builtin where it does not mean that builtin.
    pub(crate) fn builtin_is_visible(&self, what: &str, name: Ident) -> Checked<()> {
        if self.dialect == Dialect::Default && !self.unparsed.contains(&name.symbol) {
            return Ok(());
        }
        self.undefined(what, name).map_err(|rejected| match rejected {
            Rejected::Because(error) => error.with_note("builtins are not part of the strict dialect").into(),
            Rejected::Elsewhere => rejected,
        })
    }

    /// Rejects a list in which a name occurs twice. `what` is the text before the name in the message.
    pub(crate) fn distinct(&self, what: &str, names: impl Iterator<Item = Ident>) -> Checked<()> {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                return Err(self.repeated(what, first, name).into());
            }
        }
        Ok(())
    }

    pub(crate) fn repeated(&self, what: &str, first: Span, again: Ident) -> Diagnostic {
        Diagnostic::new(format!("{what}{}` appears twice", self.text(again)))
            .with_label(again.span, "repeated here")
            .with_label(first, "first here")
    }
}
