//! What callers know of a proc: its parameters, its result, and its attributes.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use saxc_ast::{AttributeKind, Diagnostic, GenericParam, Ident, ModeParam, ProcDef, Span};
use saxc_core::{
    Mode, ModeVar, ModeVarData, ProcId, ProcKind, Promises, Substitution, TypeId, TypeKind, TypeVar,
};

use crate::MAX_GENERICS;
use crate::checker::{Checked, Checker, reject};

#[derive(Clone)]
pub(crate) struct Signature {
    pub(crate) span: Span,
    /// In source order, which is the order of a call's arguments.
    pub(crate) generics: Rc<[Generic]>,
    pub(crate) params: Rc<[TypeId]>,
    pub(crate) result: TypeId,
    pub(crate) export: Option<Arc<str>>,
    pub(crate) promises: Promises,
    pub(crate) kind: ProcKind,
    pub(crate) is_entry: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Generic {
    Type(TypeVar),
    Mode(ModeVar),
}

/// A proc, with arguments for its generics.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub(crate) proc: ProcId,
    pub(crate) types: Vec<TypeId>,
    pub(crate) modes: Vec<Mode>,
}

/// The types of the parameters and of the result of an [`Instance`].
pub(crate) type InstanceTypes = (Rc<[TypeId]>, TypeId);

impl Signature {
    pub(crate) fn substitution(&self, instance: &Instance) -> Substitution {
        let (mut type_vars, mut mode_vars) = (Vec::new(), Vec::new());
        for &generic in &*self.generics {
            match generic {
                Generic::Type(var) => type_vars.push(var),
                Generic::Mode(var) => mode_vars.push(var),
            }
        }
        let types = type_vars.into_iter().zip(instance.types.iter().copied());
        Substitution::new(types, mode_vars.into_iter().zip(instance.modes.iter().copied()))
    }
}

impl<'a> Checker<'a> {
    /// Remembers its answers, so that many calls do not each pay for a large signature.
    pub(crate) fn instantiate(&mut self, signature: &Signature, instance: &Instance) -> InstanceTypes {
        if signature.generics.is_empty() {
            return (signature.params.clone(), signature.result);
        }
        if let Some(known) = self.instances.get(instance) {
            return known.clone();
        }
        let mut substitution = signature.substitution(instance);
        let mut substitute = |&ty: &TypeId| self.program.types.substitute(ty, &mut substitution);
        let types: InstanceTypes =
            (signature.params.iter().map(&mut substitute).collect(), substitute(&signature.result));
        self.instances.insert(instance.clone(), types.clone());
        types
    }

    pub(crate) fn check_signature(&mut self, name: Ident, def: &'a ProcDef) -> Checked<Signature> {
        self.start_definition();
        let generics = self.declare_generics(&def.generics)?;
        self.distinct("the parameter `", [&def.dest].into_iter().chain(&def.params).map(|param| param.name))?;
        let result = self.check_type(def.dest.ty)?;
        let params = def.params.iter().map(|param| self.check_type(param.ty)).collect::<Checked<_>>()?;
        let mut signature = Signature {
            span: name.span,
            generics,
            params,
            result,
            export: None,
            promises: Promises::default(),
            kind: ProcKind::Plain,
            is_entry: false,
        };
        self.check_attributes(name, def, &mut signature)?;
        Ok(signature)
    }

    /// Brings the generics of a checked signature back into scope, and returns them by kind.
    pub(crate) fn enter_signature(
        &mut self,
        def: &ProcDef,
        signature: &Signature,
    ) -> (Vec<TypeVar>, Vec<ModeVar>) {
        self.start_definition();
        let (mut type_params, mut mode_params) = (Vec::new(), Vec::new());
        for (param, &generic) in def.generics.iter().zip(&*signature.generics) {
            let symbol = match param {
                GenericParam::Type(param) => param.name.symbol,
                GenericParam::Mode(param) => param.name.symbol,
            };
            match generic {
                Generic::Type(var) => {
                    self.type_vars.bind(symbol, self.program.types.intern(TypeKind::Var(var)));
                    type_params.push(var);
                }
                Generic::Mode(var) => {
                    self.mode_vars.bind(symbol, Mode::Var(var));
                    mode_params.push(var);
                }
            }
        }
        self.order.assume(&self.program.types, &mode_params);
        (type_params, mode_params)
    }

    fn declare_generics(&mut self, params: &[GenericParam]) -> Checked<Rc<[Generic]>> {
        let (mut type_params, mut mode_params) = (Vec::new(), Vec::new());
        for param in params {
            match param {
                GenericParam::Type(param) => type_params.push(*param),
                GenericParam::Mode(param) => mode_params.push(param),
            }
        }
        let mut type_vars = self.bind_type_params(&type_params)?.into_iter().map(Generic::Type);
        let mut mode_vars = self.bind_mode_params(&mode_params)?.into_iter().map(Generic::Mode);
        let generics = params.iter().filter_map(|param| match param {
            GenericParam::Type(_) => type_vars.next(),
            GenericParam::Mode(_) => mode_vars.next(),
        });
        Ok(generics.collect())
    }

    fn bind_mode_params(&mut self, params: &[&ModeParam]) -> Checked<Vec<ModeVar>> {
        self.distinct("the mode variable `@", params.iter().map(|param| param.name))?;
        let mut vars = Vec::new();
        for &&ModeParam { name, .. } in params {
            self.extension(name.span, "mode variables")?;
            self.check_mode_name(name)?;
            if vars.len() == MAX_GENERICS {
                return reject(
                    name.span,
                    format!("this exceeds the limit of {MAX_GENERICS} mode parameters"),
                );
            }
            let data =
                ModeVarData { name: self.text(name).into(), at_least: Vec::new(), at_most: Vec::new() };
            let var = self.program.types.mode_vars.push(data);
            self.mode_vars.bind(name.symbol, Mode::Var(var));
            vars.push(var);
        }
        for (param, &var) in params.iter().zip(&vars) {
            let resolve = |words: &[_]| {
                words.iter().map(|&word| self.resolve_ordered_mode(word)).collect::<Checked<_>>()
            };
            let bounds = (resolve(&param.at_least)?, resolve(&param.at_most)?);
            let data = &mut self.program.types.mode_vars[var];
            (data.at_least, data.at_most) = bounds;
        }
        self.order.assume(&self.program.types, &vars);
        Ok(vars)
    }

    fn check_attributes(&mut self, name: Ident, def: &'a ProcDef, signature: &mut Signature) -> Checked<()> {
        let mut export = None;
        for attribute in &def.attributes {
            let span = attribute.span;
            self.extension(span, "attributes")?;
            let is_repeated = match &attribute.kind {
                AttributeKind::NoAlloc => mem::replace(&mut signature.promises.no_alloc, true),
                AttributeKind::ConstantStack => mem::replace(&mut signature.promises.constant_stack, true),
                AttributeKind::Once => {
                    self.check_once(span, def, signature)?;
                    set_kind(signature, ProcKind::Once, span)?
                }
                AttributeKind::Local => set_kind(signature, ProcKind::Local, span)?,
                AttributeKind::Entry => {
                    mem::replace(&mut signature.is_entry, true)
                        || self.check_entry(span, def).map(|()| false)?
                }
                AttributeKind::Export(alias) => {
                    self.check_boundary("an export", span, def, signature)?;
                    export.replace((alias.as_deref().unwrap_or(self.text(name)), span)).is_some()
                }
                AttributeKind::Import { .. } if def.attributes.len() > 1 => {
                    return reject(span, "an import can have no other attribute");
                }
                AttributeKind::Import { .. } if def.body.is_some() => {
                    return reject(span, "an import cannot have a body");
                }
                AttributeKind::Import { .. } => {
                    self.check_boundary("an import", span, def, signature).map(|()| false)?
                }
            };
            if is_repeated {
                return reject(span, "this attribute is repeated");
            }
        }
        let Some((alias, span)) = export else { return Ok(()) };
        if ["_start", "_initialize", "_flush", "memory"].contains(&alias) || alias.starts_with("saxc_") {
            let error =
                Diagnostic::at(span, format!("the export name `{}` is reserved", alias.escape_debug()));
            let note = "hosts give a meaning to `memory`, `_start`, `_initialize`, `_flush` and names that start with `saxc_`";
            return Err(error.with_note(note).into());
        }
        if let Some(&first) = self.exports.get(alias) {
            let error = Diagnostic::new(format!("two procs are exported as `{}`", alias.escape_debug()));
            return Err(error.with_label(span, "again here").with_label(first, "first here").into());
        }
        self.exports.insert(alias, span);
        signature.export = Some(alias.into());
        Ok(())
    }

    fn check_once(&mut self, mark: Span, def: &ProcDef, signature: &Signature) -> Checked<()> {
        takes_only_destination("@once", mark, def)?;
        let Some(unshared) = self.unshared(signature.result) else { return Ok(()) };
        let ty = self.show(signature.result);
        let message =
            format!("a `@once` proc must give a shared value or a number, but `{ty}` is {unshared}");
        Err(Diagnostic::at(self.ast[def.dest.ty].span, message).with_label(mark, "").into())
    }

    fn check_entry(&mut self, mark: Span, def: &ProcDef) -> Checked<()> {
        takes_only_destination("@entry", mark, def)?;
        let Some(first) = self.entry.replace(mark) else { return Ok(()) };
        let error = Diagnostic::new("two procs are marked `@entry`");
        Err(error.with_label(mark, "again here").with_label(first, "first here").into())
    }

    /// Checks that a host can call, or provide, a proc of this signature.
    fn check_boundary(
        &mut self,
        what: &str,
        span: Span,
        def: &ProcDef,
        signature: &Signature,
    ) -> Checked<()> {
        if !signature.generics.is_empty() {
            return reject(span, format!("{what} cannot have type or mode parameters"));
        }
        for (param, &ty) in
            [(&def.dest, &signature.result)].into_iter().chain(def.params.iter().zip(&*signature.params))
        {
            if self.program.types.is_second_class(ty) {
                let message =
                    format!("{what} cannot take or return the second-class type `{}`", self.show(ty));
                return reject(self.ast[param.ty].span, message);
            }
        }
        Ok(())
    }
}

/// Returns whether the signature had that kind already.
fn set_kind(signature: &mut Signature, kind: ProcKind, mark: Span) -> Checked<bool> {
    match mem::replace(&mut signature.kind, kind) {
        ProcKind::Plain => Ok(false),
        old if old == kind => Ok(true),
        _ => reject(mark, "a proc cannot be both `@once` and `@local`"),
    }
}

fn takes_only_destination(attribute: &str, mark: Span, def: &ProcDef) -> Checked<()> {
    let generics = def.generics.iter().map(|generic| match generic {
        GenericParam::Type(param) => param.name,
        GenericParam::Mode(param) => param.name,
    });
    let Some(extra) = generics.chain(def.params.iter().map(|param| param.name)).next() else { return Ok(()) };
    let error = Diagnostic::new(format!("a proc that is marked `{attribute}` takes only a destination"));
    Err(error.with_label(extra.span, "it cannot have this parameter").with_label(mark, "").into())
}
