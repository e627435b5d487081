//! Names, types and modules: from syntax to the [typed program](crate::tree).
//!
//! Modules exist only here. A structure's definitions join those around it, a functor's body is checked again at each
//! application, and a module type is read again wherever it is used.

mod apply;
mod bindings;
mod declare;
mod expr;
mod externals;
mod format;
mod functions;
mod lookup;
mod matching;
mod modules;
mod pattern;
mod printf;
mod reach;
mod records;
mod recursion;
mod scope;
mod signatures;
mod type_expr;
mod units;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result, Span};
use crate::project::Project;
use crate::syntax::{Context, Names};
use crate::tree::{Expr, Group, Instance, Kind, Program, Statement, Uses, VarId, Variable};
use crate::types::{Decl, DeclId, Mismatch, Type, Types};
use modules::Identities;
use scope::{Meaning, Module, Scope, Table};
use type_expr::NamedVars;

pub fn infer<'s>(project: &'s Project, names: &'s Names) -> Result<Program<'s>> {
    let mut infer = Infer::new(project, names);
    infer.units()?;
    let uses: Uses<'s> = infer.reach()?;
    let Infer { types, vars, extensions, statements, globals, .. } = infer;
    Ok(Program { types, vars, extensions, statements, globals, uses })
}

struct Infer<'s> {
    project: &'s Project,
    syntax: Context<'s>,
    types: Types<'s>,
    scope: Scope<'s>,
    vars: Vec<Variable<'s>>,
    extensions: Vec<Rc<str>>,
    globals: FxHashMap<VarId, Rc<Group<'s>>>,
    /// Those of the innermost block, or of the program.
    statements: Vec<Statement<'s>>,
    /// What the innermost structure or signature has defined so far.
    exports: Table<'s>,
    site: Site<'s>,
    identities: Identities,
    /// Each module of the library that has been asked for; `None` while it is being read.
    library: FxHashMap<usize, Option<Rc<Module<'s>>>>,
    /// The externals that stand for a value of the library, until they are reached.
    links: FxHashMap<VarId, externals::Link>,
    printers: FxHashMap<VarId, printf::Printer>,
    temporaries: Vec<VarId>,
    /// The declarations that the signature being read has made, which a `with` or a structure may still define.
    specified: Vec<DeclId>,
    /// The recursive functions whose types are explicitly polymorphic, while their bodies are checked.
    explicit: FxHashSet<VarId>,
    /// The uses of those within their bodies.
    recursive_uses: Vec<Instance>,
    /// Types whose variables a definition must be copied for, whatever it does with them.
    needed: Vec<Type>,
    copies: usize,
}

/// Where in the program the phrase being checked is.
#[derive(Clone, Default)]
struct Site<'s> {
    /// The modules around it, each followed by a dot.
    path: Rc<str>,
    /// The same, as OCaml names exceptions: `F(X).` within a functor, whatever it is applied to.
    written_path: Rc<str>,
    /// The innermost top-level definition.
    definition: &'s str,
    in_expression: bool,
    /// In a definition of a `let rec` that is not a function, where a variable may not have its value yet.
    in_recursive_value: bool,
    /// In a copy of a functor's body, whose text has been checked already.
    in_copy: bool,
    /// What each locally abstract type in scope stands for.
    abstracts: Vec<Type>,
    named: NamedVars<'s>,
}

impl Site<'_> {
    fn of_file(path: &str) -> Self {
        Site { path: path.into(), written_path: path.into(), ..Site::default() }
    }
}

impl<'s> Infer<'s> {
    fn new(project: &'s Project, names: &'s Names) -> Self {
        Infer {
            project,
            syntax: Context { int: project.int, names },
            types: Types::default(),
            scope: Scope::new(),
            vars: Vec::new(),
            extensions: Vec::new(),
            globals: FxHashMap::default(),
            statements: Vec::new(),
            exports: Table::default(),
            site: Site::default(),
            identities: Identities::default(),
            library: FxHashMap::default(),
            links: FxHashMap::default(),
            printers: FxHashMap::default(),
            temporaries: Vec::new(),
            specified: Vec::new(),
            explicit: FxHashSet::default(),
            recursive_uses: Vec::new(),
            needed: Vec::new(),
            copies: 0,
        }
    }

    fn new_var(&mut self, name: &'s str, ty: Type) -> VarId {
        self.vars.push(Variable { name, module: self.site.path.clone(), ty });
        VarId(self.vars.len() as u32 - 1)
    }

    fn var_type(&self, var: VarId) -> Type {
        self.vars[var.0 as usize].ty
    }

    /// A use of a variable that is not polymorphic.
    fn get(&self, var: VarId, span: Span) -> Expr<'s> {
        Expr { kind: Kind::Var(var, Rc::default()), ty: self.var_type(var), span }
    }

    fn new_decl(&mut self, decl: Decl<'s>) -> DeclId {
        let id = DeclId(self.identities.next(self.types.decls.len() as u32));
        if id.0 as usize == self.types.decls.len() {
            self.types.decls.push(Decl::default());
        }
        *self.types.decl_mut(id) = decl;
        self.specified.push(id);
        id
    }

    /// Binds a name, and adds it to the structure or signature being read.
    fn export(&mut self, name: &'s str, meaning: Meaning<'s>) {
        self.exports.add(name, meaning.clone());
        self.scope.bind(name, meaning);
    }

    /// A declared type, at the locally abstract types in scope and then `args`.
    fn named(&mut self, id: DeclId, args: impl IntoIterator<Item = Type>) -> Type {
        let hidden = self.site.abstracts.iter().copied().take(self.types.decl(id).hidden);
        self.types.named(id, hidden.chain(args))
    }

    /// A declared type at new variables, and all its arguments.
    fn fresh_instance(&mut self, id: DeclId) -> (Type, Vec<Type>) {
        let args: Vec<_> = (0..self.types.decl(id).params.len()).map(|_| self.types.fresh()).collect();
        (self.types.named(id, args.iter().copied()), args)
    }

    /// Runs `check` one level in, so that the variables that it makes can be generalised.
    fn inner<T>(&mut self, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.types.level += 1;
        let result = check(self);
        self.types.level -= 1;
        result
    }

    fn within_limits(&self, span: Span) -> Result<()> {
        if self.types.is_too_large() {
            return Err(Error::new(span, "the types of this program grow past mini-ml's limit"));
        }
        Ok(())
    }

    /// Makes the type of an expression or a pattern the one that is expected.
    fn expect(&mut self, what: &str, span: Span, found: Type, expected: Type) -> Result<()> {
        let Err(mismatch) = self.types.unify(found, expected) else { return Ok(()) };
        self.within_limits(span)?;
        let [found, expected] = self.types.show([found, expected]);
        let reason = explain(&mismatch);
        Err(Error::new(
            span,
            format!("this {what} has type `{found}`, but `{expected}` was expected{reason}"),
        ))
    }
}

fn explain(mismatch: &Mismatch<'_>) -> String {
    match mismatch {
        Mismatch::Clash => String::new(),
        Mismatch::Cycle => " (a type cannot contain itself)".to_string(),
        Mismatch::Escape("") => " (a type variable cannot be generalised)".to_string(),
        Mismatch::Escape(name) => format!(" (the type `{name}` would escape its scope)"),
        Mismatch::Tag(name) => format!(" (one of them does not allow the tag `{name})"),
    }
}
