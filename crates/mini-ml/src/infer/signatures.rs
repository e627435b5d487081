//! Module types. Each reading of one gives a module with new declarations and with values that have no definition.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Infer;
use super::declare::Role;
use super::lookup::structure;
use super::scope::{self, Contents, Definition, Functor, Meaning, Module, Space, Table, Value, is_helper};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{Constraint, ConstraintKind, ModuleExpr, ModuleKind, ModuleType, Spec, Step};
use crate::types::{Constructor, DeclId, Field, Kind};

impl<'s> Infer<'s> {
    pub(super) fn module_type(&mut self, ty: &ModuleType<'s>) -> Result<Rc<Module<'s>>> {
        match ty {
            ModuleType::Named(path) => match self.lookup(Space::ModuleType, path)? {
                Meaning::ModuleType(ty, place) => {
                    self.count_copy(path.span)?;
                    let was_in_copy = std::mem::replace(&mut self.site.in_copy, true);
                    let module = self.at(place, |infer| infer.module_type(&ty));
                    self.site.in_copy = was_in_copy;
                    self.within_limits(path.span)?;
                    module
                }
                _ => Err(self.unbound(Space::ModuleType, path)),
            },
            ModuleType::Signature(specs) => {
                self.collect(|infer| specs.iter().try_for_each(|spec| infer.spec(spec)))
            }
            ModuleType::Functor(parameter, result) => self.functor(
                Functor::Specified(parameter.clone(), result.clone(), self.scope.here()),
                Span::NOWHERE,
            ),
            ModuleType::With(inner, constraints) => {
                let start = self.specified.len();
                let mut module = self.module_type(inner)?;
                let own = self.specified[start..].to_vec();
                for constraint in constraints {
                    module = self.constrain(&module, &constraint.path.modules, constraint, &own)?;
                }
                Ok(module)
            }
            ModuleType::Alias(module) => self.module_expr(module),
            ModuleType::Of(module) => self.module_type_of(module),
        }
    }

    fn spec(&mut self, spec: &Spec<'s>) -> Result<()> {
        match spec {
            Spec::Value(name, ty, span) => {
                let (ty, _) = self.scheme(ty)?;
                let definition = Definition::Var(self.new_var(name, ty));
                self.within_limits(*span)?;
                self.export(name, Meaning::Value(Value { ty, definition, instance: Rc::default() }));
            }
            Spec::Declare(declaration) => self.declaration(declaration, Role::Specification)?,
            Spec::LocalTypes(decls) => {
                let exports = std::mem::take(&mut self.exports);
                self.type_decls(decls, false)?;
                self.exports = exports;
            }
            Spec::Module(name, ty) => {
                let module = self.under(name, |infer| infer.module_type(ty))?;
                self.export(name, Meaning::Module(module));
            }
            Spec::LocalModule(name, module) => {
                let module = self.module_expr(module)?;
                self.scope.bind(name, Meaning::Module(module));
            }
            Spec::Open(module) => self.open(module)?,
            Spec::Include(ty, span) => {
                let module = self.module_type(ty)?;
                self.include(&module, *span)?;
            }
        }
        Ok(())
    }

    /// Applies `constraint` to the part of `module` that `steps` lead to. Only the `own` declarations can change.
    fn constrain(
        &mut self,
        module: &Module<'s>,
        steps: &[Step<'s>],
        constraint: &Constraint<'s>,
        own: &[DeclId],
    ) -> Result<Rc<Module<'s>>> {
        let (path, span) = (&constraint.path, constraint.path.span);
        let (space, name) = match (steps, &constraint.kind) {
            ([first, ..], _) => (Space::Module, first.name),
            (_, ConstraintKind::Type { .. }) => (Space::Type, path.name),
            (_, ConstraintKind::Module(_)) => (Space::Module, path.name),
            (_, ConstraintKind::ModuleType(_)) => (Space::ModuleType, path.name),
        };
        let table = structure(module, span)?;
        let missing = || Error::new(span, format!("this signature has no {} `{name}`", space.noun()));
        let replacement = match (table.get(space, name).ok_or_else(missing)?, &constraint.kind) {
            (Meaning::Module(inner), _) if !steps.is_empty() => {
                Meaning::Module(self.constrain(inner, &steps[1..], constraint, own)?)
            }
            (&Meaning::Type(id), ConstraintKind::Type { params, private, ty }) => {
                if self.types.decl(id).arity() != params.len() {
                    return Err(Error::new(
                        span,
                        format!("the type `{path}` has another number of parameters"),
                    ));
                }
                let ty = self.inside(id, params, |infer| infer.part(ty))?;
                self.define_specified(id, ty, *private, own.contains(&id), span)?;
                Meaning::Type(id)
            }
            (Meaning::Module(inner), ConstraintKind::Module(written)) => {
                let actual = self.module_expr(written)?;
                self.equate_modules(&actual, inner, own, span)?;
                Meaning::Module(actual)
            }
            (_, ConstraintKind::ModuleType(ty)) => Meaning::ModuleType(ty.clone(), self.scope.here()),
            _ => return Err(missing()),
        };
        let mut changed = Table::default();
        for entry in table.visible() {
            if (entry.meaning.space(), entry.name) != (space, name) {
                changed.add(entry.name, entry.meaning.clone());
            } else if !(constraint.removes && steps.is_empty()) {
                changed.add(name, replacement.clone());
            }
        }
        Ok(self.new_module(Contents::Structure(changed)))
    }

    /// A copy of the module's signature, in which the types that it defines are open to other definitions.
    fn module_type_of(&mut self, written: &ModuleExpr<'s>) -> Result<Rc<Module<'s>>> {
        let start = self.specified.len();
        let module = self.without_code(|infer| infer.module_expr(written))?;
        let mut own = self.specified.split_off(start);
        if !matches!(written.kind, ModuleKind::Structure(_)) {
            own.clear();
            self.declarations_of(&module, &mut own);
        }
        let mut renaming = FxHashMap::default();
        for &id in &own {
            renaming.entry(id).or_insert_with(|| self.new_decl(self.types.decl(id).clone()));
        }
        let rename = |id| renaming.get(&id).copied().unwrap_or(id);
        for &id in &own {
            let mut decl = self.types.decl(id).clone();
            let mut copy = |ty| self.types.rename(ty, &rename);
            (decl.manifest, decl.extends) = (decl.manifest.map(&mut copy), decl.extends.map(&mut copy));
            decl.representation = decl.representation.filter(|_| decl.private).map(&mut copy);
            decl.kind = match decl.kind {
                Kind::Variant(all) => {
                    let one = |one: &Constructor<'s>| Constructor {
                        args: one.args.iter().map(|&ty| copy(ty)).collect(),
                        ..*one
                    };
                    Kind::Variant(all.iter().map(one).collect())
                }
                Kind::Record(all) => {
                    Kind::Record(all.iter().map(|field| Field { ty: copy(field.ty), ..*field }).collect())
                }
                Kind::Scheme { vars, body } => Kind::Scheme { vars, body: copy(body) },
                kind => kind,
            };
            *self.types.decl_mut(rename(id)) = decl;
        }
        Ok(self.renamed(&module, &rename))
    }

    fn declarations_of(&self, module: &Module<'s>, found: &mut Vec<DeclId>) {
        for entry in module.table().into_iter().flat_map(Table::visible) {
            let mut next = found.len();
            match &entry.meaning {
                Meaning::Type(id) => found.push(*id),
                Meaning::Constructor(one) if one.extension.is_some() => found.push(one.decl),
                Meaning::Module(inner) if !self.is_from_library(inner) => self.declarations_of(inner, found),
                _ => {}
            }
            while let Some(&id) = found.get(next).filter(|_| entry.meaning.space() != Space::Module) {
                let parts = self.types.decl(id).parts();
                found.extend(parts.into_iter().filter_map(|(ty, _)| self.auxiliary_of(ty)));
                next += 1;
            }
        }
    }

    fn renamed(&mut self, module: &Rc<Module<'s>>, rename: &dyn Fn(DeclId) -> DeclId) -> Rc<Module<'s>> {
        let Some(table) = module.table() else { return module.clone() };
        let (mut copy, hides_helpers) = (Table::default(), self.is_from_library(module));
        for entry in table.visible().filter(|entry| !(hides_helpers && is_helper(entry.name))) {
            let meaning = match &entry.meaning {
                Meaning::Value(value) => {
                    Meaning::Value(Value { ty: self.types.rename(value.ty, rename), ..value.clone() })
                }
                Meaning::Type(id) => Meaning::Type(rename(*id)),
                Meaning::Field(id) => Meaning::Field(rename(*id)),
                Meaning::Constructor(one) => {
                    Meaning::Constructor(scope::Constructor { decl: rename(one.decl), ..*one })
                }
                Meaning::Module(inner) => Meaning::Module(self.renamed(inner, rename)),
                other => other.clone(),
            };
            copy.add(entry.name, meaning);
        }
        self.new_module(Contents::Structure(copy))
    }
}
