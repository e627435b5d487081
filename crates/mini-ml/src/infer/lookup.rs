//! Following paths.

use std::rc::Rc;

use super::Infer;
use super::scope::{Constructor, Definition, Meaning, Module, Space, Value};
use crate::error::{Error, Result, Span};
use crate::library;
use crate::syntax::ast::{LIBRARY_ROOT, Path, Step};
use crate::tree::{Expr, Kind};
use crate::types::DeclId;

impl<'s> Infer<'s> {
    pub(super) fn module_at(&mut self, steps: &[Step<'s>], span: Span) -> Result<Rc<Module<'s>>> {
        let (mut current, steps) = match steps {
            [Step { name: LIBRARY_ROOT, .. }, module, rest @ ..] => {
                (Some(self.library_module(module.name, Span::NOWHERE)?), rest)
            }
            _ => (None, steps),
        };
        for step in steps {
            let found = match &current {
                None => self.scope.search(Space::Module, step.name, |meaning| Some(meaning.clone())),
                Some(outer) => structure(outer, span)?.get(Space::Module, step.name).cloned(),
            };
            let mut module = match found {
                Some(Meaning::Module(module)) => module,
                _ if current.as_ref().is_none_or(|outer| self.is_library(outer, "Stdlib")) => {
                    self.library_module(step.name, span)?
                }
                _ => return Err(Error::new(span, format!("unbound module `{}`", step.name))),
            };
            for arg in &step.args {
                let (arg, specified) = (self.module_at(arg, span)?, self.specified.len());
                module = self.without_code(|infer| infer.apply_functor(&module, Some(arg), span))?;
                self.specified.truncate(specified);
            }
            current = Some(module);
        }
        current.ok_or_else(|| Error::new(span, "this path names no module"))
    }

    fn is_library(&self, module: &Rc<Module<'s>>, name: &str) -> bool {
        let known = library::find(name).and_then(|index| self.library.get(&index)?.as_ref());
        known.is_some_and(|known| Rc::ptr_eq(known, module))
    }

    pub(super) fn is_from_library(&self, module: &Rc<Module<'s>>) -> bool {
        self.library.values().flatten().any(|known| Rc::ptr_eq(known, module))
    }

    /// The first meaning of `path` that `accept` takes, starting with the visible one.
    pub(super) fn search<T>(
        &mut self,
        space: Space,
        path: &Path<'s>,
        mut accept: impl FnMut(&Meaning<'s>) -> Option<T>,
    ) -> Result<Option<T>> {
        if path.modules.is_empty() {
            return Ok(self.scope.search(space, path.name, accept));
        }
        let module = self.module_at(&path.modules, path.span)?;
        let found = structure(&module, path.span)?.all(space, path.name).find_map(&mut accept);
        if found.is_none() && space == Space::Constructor && self.is_library(&module, "Stdlib") {
            return self.search_predefined(path, &mut accept);
        }
        Ok(found)
    }

    /// OCaml's `Stdlib` declares the predefined exceptions again.
    fn search_predefined<T>(
        &mut self,
        path: &Path<'s>,
        accept: impl FnMut(&Meaning<'s>) -> Option<T>,
    ) -> Result<Option<T>> {
        let predefined = self.library_module("Predefined", Span::NOWHERE)?;
        Ok(structure(&predefined, path.span)?.all(Space::Constructor, path.name).find_map(accept))
    }

    pub(super) fn lookup(&mut self, space: Space, path: &Path<'s>) -> Result<Meaning<'s>> {
        self.search(space, path, |meaning| Some(meaning.clone()))?.ok_or_else(|| self.unbound(space, path))
    }

    pub(super) fn unbound(&mut self, space: Space, path: &Path<'s>) -> Error {
        let noun = space.noun();
        if self.module_at(&path.modules, path.span).is_ok_and(|module| self.is_from_library(&module)) {
            Error::new(path.span, format!("the {noun} `{path}` is not in mini-ml's standard library"))
        } else if matches!(path.name, "output_value" | "input_value") {
            Error::outside_subset(path.span, &format!("the operations of `Marshal` (`{path}`)"))
        } else if path.name == "perform" || path.name == "effect" {
            Error::outside_subset(path.span, &format!("effects (`{path}`)"))
        } else {
            Error::new(path.span, format!("unbound {noun} `{path}`"))
        }
    }

    pub(super) fn lookup_value(&mut self, path: &Path<'s>) -> Result<Value> {
        match self.lookup(Space::Value, path)? {
            Meaning::Value(value) => Ok(value),
            _ => Err(self.unbound(Space::Value, path)),
        }
    }

    pub(super) fn lookup_decl(&mut self, path: &Path<'s>) -> Result<DeclId> {
        match self.lookup(Space::Type, path)? {
            Meaning::Type(id) => Ok(id),
            _ => Err(Error::new(path.span, format!("the type `{path}` is locally abstract"))),
        }
    }

    /// `value` at new variables.
    pub(super) fn instantiate(&mut self, value: &Value) -> Value {
        let (mut ty, mut instance) = (value.ty, value.instance.to_vec());
        self.types.instantiate([&mut ty].into_iter().chain(instance.iter_mut().map(|(_, arg)| arg)));
        let instance = if instance.is_empty() { value.instance.clone() } else { instance.into() };
        Value { ty, definition: value.definition, instance }
    }

    pub(super) fn use_value(&mut self, value: &Value, span: Span) -> Expr<'s> {
        let Value { ty, definition, instance } = self.instantiate(value);
        let kind = match definition {
            Definition::Var(var) => Kind::Var(var, instance),
            Definition::Primitive(primitive, arity) => Kind::Primitive(primitive, arity),
        };
        Expr { kind, ty, span }
    }

    pub(super) fn library_value(&mut self, module: &'s str, name: &'s str, span: Span) -> Result<Expr<'s>> {
        let value = self.lookup_value(&Path::library(module, name, span))?;
        Ok(self.use_value(&value, span))
    }

    /// The constructor of that name in the `known` type, or else the visible one.
    pub(super) fn lookup_constructor(
        &mut self,
        path: &Path<'s>,
        known: Option<DeclId>,
    ) -> Result<Constructor> {
        let mut all = Vec::new();
        self.search(Space::Constructor, path, |meaning| {
            let Meaning::Constructor(constructor) = meaning else { return None };
            all.push(*constructor);
            known.is_none_or(|id| id == constructor.decl).then_some(())
        })?;
        if let Some(decl) = known {
            if let Some(last) = all.last().filter(|last| last.decl == decl) {
                return Ok(*last);
            }
            if let Some(index) =
                self.types.constructors(decl).iter().position(|found| found.name == path.name)
            {
                return Ok(Constructor { decl, index, extension: None });
            }
            for candidate in &all {
                if self.types.decl(candidate.decl).extends.and_then(|ty| self.types.head_decl(ty)) == known {
                    return Ok(*candidate);
                }
            }
        }
        all.first().copied().ok_or_else(|| self.unbound(Space::Constructor, path))
    }
}

pub(super) fn structure<'m, 's>(module: &'m Module<'s>, span: Span) -> Result<&'m super::scope::Table<'s>> {
    module.table().ok_or_else(|| Error::new(span, "this module is a functor, but a structure was expected"))
}
