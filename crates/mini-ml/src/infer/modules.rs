//! Structures and functors.
//!
//! Applying a functor checks its body again, with the argument's own types and values, so each application has its own
//! copy of the code. Applications to the same module reuse the declarations of the first, which makes functors
//! applicative.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Infer;
use super::declare::Role;
use super::lookup::structure;
use super::scope::{Contents, Functor, Meaning, Module, Place, Table, is_helper};
use super::type_expr::NamedVars;
use crate::error::{Error, Result, Span};
use crate::limits::{MAX_COPIED_VARIABLES, MAX_MODULE_COPIES};
use crate::syntax::ast::{Item, ModuleExpr, ModuleKind, Parameter};

/// Gives out the numbers of modules and declarations.
#[derive(Default)]
pub struct Identities {
    modules: u32,
    /// What each application was given, in order.
    logs: FxHashMap<Application, Vec<u32>>,
    pub replay: Option<Replay>,
}

#[derive(PartialEq, Eq, Hash)]
struct Application {
    functor: u32,
    argument: u32,
    abstracts: usize,
}

pub struct Replay {
    log: Vec<u32>,
    next: usize,
}

impl Identities {
    /// `unused`, or what an earlier run of the same application got at this point.
    pub fn next(&mut self, unused: u32) -> u32 {
        let Some(Replay { log, next }) = &mut self.replay else { return unused };
        if *next == log.len() {
            log.push(unused);
        }
        *next += 1;
        log[*next - 1]
    }
}

impl<'s> Infer<'s> {
    pub(super) fn new_module(&mut self, contents: Contents<'s>) -> Rc<Module<'s>> {
        self.identities.modules += 1;
        Rc::new(Module { identity: self.identities.next(self.identities.modules), contents })
    }

    /// Runs `read` in a frame of its own, and makes a module of what it exports.
    pub(super) fn collect(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<Rc<Module<'s>>> {
        let (outer, exports) = (self.scope.enter(Some(self.scope.here())), mem::take(&mut self.exports));
        read(self)?;
        self.scope.resume(outer);
        let table = mem::replace(&mut self.exports, exports);
        Ok(self.new_module(Contents::Structure(table)))
    }

    pub(super) fn structure(&mut self, items: &[Item<'s>]) -> Result<Rc<Module<'s>>> {
        self.collect(|infer| {
            for item in items {
                let named = NamedVars { bound: Vec::new(), level: Some(infer.types.level + 1) };
                infer.with_named(named, |infer| infer.item(item))?;
            }
            Ok(())
        })
    }

    pub(super) fn item(&mut self, item: &Item<'s>) -> Result<()> {
        match item {
            Item::Let { recursive: false, bindings, start } => self.let_bindings(bindings, *start),
            Item::Let { recursive: true, bindings, .. } => self.let_rec(bindings),
            Item::Do(expr) => self.evaluate(expr),
            Item::External(external) => self.external(external),
            Item::Declare(declaration) => self.declaration(declaration, Role::Definition),
            Item::Module(name, module) => {
                let module = self.under(name, |infer| infer.module_expr(module))?;
                self.export(name, Meaning::Module(module));
                Ok(())
            }
            Item::Open(module) => self.open(module),
            Item::Include(written) => {
                let module = self.unnamed(written)?;
                self.include(&module, written.span)
            }
        }
    }

    /// Runs `read` for the module `name`, whose types and exceptions are named after it.
    pub(super) fn under<T>(&mut self, name: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = (self.site.path.clone(), self.site.written_path.clone());
        self.site.path = format!("{}{name}.", outer.0).into();
        self.site.written_path = self.written_path_with(&format!(".{name}"));
        let result = read(self);
        (self.site.path, self.site.written_path) = outer;
        result
    }

    fn written_path_with(&self, step: &str) -> Rc<str> {
        self.site.written_path.strip_suffix('.').map_or("".into(), |path| format!("{path}{step}.").into())
    }

    /// OCaml gives no path to an exception within an included structure or a functor's argument.
    fn unnamed(&mut self, module: &ModuleExpr<'s>) -> Result<Rc<Module<'s>>> {
        let outer = mem::take(&mut self.site.written_path);
        let result = self.module_expr(module);
        self.site.written_path = outer;
        result
    }

    pub(super) fn open(&mut self, written: &ModuleExpr<'s>) -> Result<()> {
        let module = self.module_expr(written)?;
        self.open_module(module, written.span)
    }

    pub(super) fn open_module(&mut self, module: Rc<Module<'s>>, span: Span) -> Result<()> {
        structure(&module, span)?;
        let hides_helpers = span.is_user() && self.is_from_library(&module);
        self.scope.bind("", Meaning::Opened(module, hides_helpers));
        Ok(())
    }

    pub(super) fn include(&mut self, module: &Rc<Module<'s>>, span: Span) -> Result<()> {
        let hides_helpers = span.is_user() && self.is_from_library(module);
        for entry in
            structure(module, span)?.visible().filter(|entry| !(hides_helpers && is_helper(entry.name)))
        {
            self.export(entry.name, entry.meaning.clone());
        }
        Ok(())
    }

    /// Runs `read` for its types alone.
    pub(super) fn without_code<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let length = self.statements.len();
        let result = read(self);
        self.statements.truncate(length);
        result
    }

    pub(super) fn module_expr(&mut self, module: &ModuleExpr<'s>) -> Result<Rc<Module<'s>>> {
        let span = module.span;
        match &module.kind {
            ModuleKind::Path(steps) => self.module_at(steps, span),
            ModuleKind::Structure(items) => self.structure(items),
            ModuleKind::Ascribed(inner, ty) => {
                let actual = self.module_expr(inner)?;
                self.ascribe(&actual, ty, true, span)
            }
            ModuleKind::Apply(functor, argument) => {
                let argument = argument.as_ref().map(|argument| self.unnamed(argument)).transpose()?;
                let functor = self.module_expr(functor)?;
                self.apply_functor(&functor, argument, span)
            }
            ModuleKind::Functor(parameter, body) => {
                let name = if parameter.ty.is_some() { parameter.name } else { "*" };
                let path = self.written_path_with(&format!("({name})"));
                self.functor(Functor::Defined(parameter.clone(), body.clone(), self.scope.here(), path), span)
            }
        }
    }

    /// Makes a module of `functor`, once it has been seen to work for every argument.
    pub(super) fn functor(&mut self, functor: Functor<'s>, span: Span) -> Result<Rc<Module<'s>>> {
        if !self.site.in_copy {
            let (specified, replay) = (self.specified.len(), self.identities.replay.take());
            self.without_code(|infer| {
                let argument = infer.any_argument(&functor)?;
                infer.functor_result(&functor, argument, span)
            })?;
            self.specified.truncate(specified);
            self.identities.replay = replay;
        }
        Ok(self.new_module(Contents::Functor(functor)))
    }

    /// A module of which nothing is known but that `functor` accepts it.
    fn any_argument(&mut self, functor: &Functor<'s>) -> Result<Option<Rc<Module<'s>>>> {
        match functor {
            Functor::Defined(parameter, _, place, _) | Functor::Specified(parameter, _, place) => {
                let read =
                    |infer: &mut Self| parameter.ty.as_ref().map(|ty| infer.module_type(ty)).transpose();
                self.at(*place, |infer| infer.under(parameter.name, read))
            }
            Functor::Sealed { specified, .. } => match &specified.contents {
                Contents::Functor(specified) => self.any_argument(specified),
                Contents::Structure(_) => Ok(None),
            },
        }
    }

    /// Runs `read` with the names that were in scope at `place`.
    pub(super) fn at<T>(&mut self, place: Place, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.scope.enter(Some(place));
        let result = read(self);
        self.scope.resume(outer);
        result
    }

    /// Notes that a functor or a module type is about to be read again.
    pub(super) fn count_copy(&mut self, span: Span) -> Result<()> {
        self.copies += 1;
        if self.copies > MAX_MODULE_COPIES || self.vars.len() > MAX_COPIED_VARIABLES {
            return Err(Error::new(span, "copying modules makes this program grow past mini-ml's limit"));
        }
        Ok(())
    }

    pub(super) fn apply_functor(
        &mut self,
        module: &Module<'s>,
        argument: Option<Rc<Module<'s>>>,
        span: Span,
    ) -> Result<Rc<Module<'s>>> {
        let Contents::Functor(functor) = &module.contents else {
            return Err(Error::new(span, "this module is not a functor, so it cannot be applied"));
        };
        self.count_copy(span)?;
        let was_in_copy = mem::replace(&mut self.site.in_copy, true);
        let result = match &argument {
            None => self.functor_result(functor, None, span),
            Some(given) => {
                let abstracts = self.site.abstracts.len();
                let key = Application { functor: module.identity, argument: given.identity, abstracts };
                let log = self.identities.logs.remove(&key).unwrap_or_default();
                let outer = self.identities.replay.replace(Replay { log, next: 0 });
                let result = self.functor_result(functor, argument, span);
                let replay = mem::replace(&mut self.identities.replay, outer);
                self.identities.logs.extend(replay.map(|replay| (key, replay.log)));
                result
            }
        };
        self.site.in_copy = was_in_copy;
        result
    }

    fn functor_result(
        &mut self,
        functor: &Functor<'s>,
        argument: Option<Rc<Module<'s>>>,
        span: Span,
    ) -> Result<Rc<Module<'s>>> {
        match functor {
            Functor::Defined(parameter, body, place, path) => self.at(*place, |infer| {
                infer.bind_parameter(parameter, argument, span)?;
                let outer = mem::replace(&mut infer.site.written_path, path.clone());
                let module = infer.module_expr(body);
                infer.site.written_path = outer;
                module
            }),
            Functor::Specified(parameter, ty, place) => self.at(*place, |infer| {
                infer.bind_parameter(parameter, argument, span)?;
                infer.module_type(ty)
            }),
            Functor::Sealed { inner, specified, opaque } => {
                let Contents::Functor(specified) = &specified.contents else { return Ok(inner.clone()) };
                let actual = self.apply_functor(inner, argument.clone(), span)?;
                let read = |infer: &mut Self| {
                    infer.without_code(|infer| infer.functor_result(specified, argument, span))
                };
                self.seal(&actual, read, *opaque, span)
            }
        }
    }

    fn bind_parameter(
        &mut self,
        parameter: &Parameter<'s>,
        argument: Option<Rc<Module<'s>>>,
        span: Span,
    ) -> Result<()> {
        match (&parameter.ty, argument) {
            (None, None) => {}
            (None, Some(_)) => return Err(Error::new(span, "this functor can only be applied to `()`")),
            (Some(ty), argument) => {
                let actual =
                    argument.unwrap_or_else(|| self.new_module(Contents::Structure(Table::default())));
                let seen = self.under(parameter.name, |infer| infer.ascribe(&actual, ty, false, span))?;
                self.scope.bind(parameter.name, Meaning::Module(seen));
            }
        }
        Ok(())
    }
}
