//! Building top-level definitions. Types and procs are declared first, so that they can be recursive.

use rustc_hash::FxHashMap;

use super::handles::{Declared, Owned};
use super::{Builder, Expr, GenericParam, Level, Mode, ModeVar, Proc, Ty, TypeName, TypeVar, Var};
use crate::{
    self as ast, Attribute, AttributeKind, Def, DefKind, Diagnostic, Ident, LevelDef, ModeParam, Param,
    ProcDef, Program, Span, Symbol, TypeDef,
};

#[derive(Debug, Default)]
pub(super) struct Declarations {
    all: Vec<Declaration>,
    mode_params: Vec<ModeParam>,
    /// Those that go by the name that text has for them.
    named: FxHashMap<(Namespace, Symbol), Declared>,
    has_main: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Namespace {
    Type,
    Proc,
}

#[derive(Debug)]
struct Declaration {
    name: Ident,
    attributes: Vec<Attribute>,
    exception: Option<Span>,
    definition: Option<DefKind>,
}

impl Declaration {
    fn decorate(&self, kind: &mut DefKind) {
        match kind {
            DefKind::Proc(proc) => proc.attributes.extend_from_slice(&self.attributes),
            DefKind::Type(ty) => ty.exception = ty.exception.or(self.exception),
            DefKind::Level(_) => {}
        }
    }
}

impl Declarations {
    pub(super) fn finish(self, program: &mut Program, errors: &mut Vec<Diagnostic>) {
        let mut is_included = vec![false; self.all.len()];
        for def in program.defs.iter_mut().filter(|def| !def.must_fail) {
            let namespace = match def.kind {
                DefKind::Type(_) => Namespace::Type,
                DefKind::Proc(_) => Namespace::Proc,
                DefKind::Level(_) => continue,
            };
            if let Some(&Declared { index, .. }) = self.named.get(&(namespace, def.name.symbol)) {
                is_included[index] = true;
                self.all[index].decorate(&mut def.kind);
            }
        }
        for (mut declaration, is_included) in self.all.into_iter().zip(is_included) {
            let name = declaration.name;
            if let Some(mut kind) = declaration.definition.take() {
                declaration.decorate(&mut kind);
                program.defs.push(Def { name, must_fail: false, kind });
            } else if !is_included {
                let text = program.names.text(name.symbol);
                errors.push(Diagnostic::at(name.span, format!("`{text}` is declared but never defined")));
            }
        }
    }
}

/// Definitions. They appear in the program in the order of their declarations, after any that are included.
impl Builder {
    /// Declares a type name, which must be [defined](Builder::define_type) before the end.
    pub fn declare_type(&self, name: &str) -> TypeName {
        TypeName(self.declare(self.fresh(name)))
    }

    /// The type that [included](Builder::include) text calls `name`. Either that text or
    /// [`Builder::define_type`] must define it.
    pub fn type_named(&self, name: &str) -> TypeName {
        TypeName(self.named(Namespace::Type, name))
    }

    /// Makes `name` the type of exceptions. It must be shared, and have no parameters.
    pub fn mark_exception(&self, name: TypeName) {
        if let Some(Declared { index, .. }) = self.try_open(name.0) {
            self.declarations.borrow_mut().all[index].exception = Some(self.span.get());
        }
    }

    /// `type name[params] = body`. Where the definition is recursive, it must pass `params` on unchanged.
    pub fn define_type(&self, name: TypeName, params: &[TypeVar], body: Ty) {
        let def = TypeDef { params: self.type_params(params), body: self.open(body.0), exception: None };
        self.define(name.0, DefKind::Type(def));
    }

    /// Declares a proc, which must be [defined](Builder::define_proc) or [imported](Builder::import_proc)
    /// before the end. The first that is called `main` is the entry point, unless another is
    /// [chosen](Builder::set_entry_point).
    pub fn declare_proc(&self, name: &str) -> Proc {
        let is_main =
            name == "main" && !std::mem::replace(&mut self.declarations.borrow_mut().has_main, true);
        if is_main { self.proc_named(name) } else { Proc(self.declare(self.fresh(name))) }
    }

    /// The proc that [included](Builder::include) text calls `name`. Either that text or the builder must
    /// define it.
    pub fn proc_named(&self, name: &str) -> Proc {
        Proc(self.named(Namespace::Proc, name))
    }

    /// `proc name[generics] (d : result) params = body`.
    pub fn define_proc(&self, proc: Proc, generics: &[GenericParam], params: &[Var], result: Ty, body: Expr) {
        let dest = self.fresh("d");
        let dest_param = Param { name: dest, ty: self.open(result.0) };
        let def =
            ProcDef { body: Some(self.place(body, dest)), ..self.signature(generics, dest_param, params) };
        let Some(Declared { name, .. }) = self.try_open(proc.0) else { return };
        for lifted in self.lift_locals(name, &def) {
            self.define(self.declare(lifted.name), lifted.kind);
        }
        self.define(proc.0, DefKind::Proc(def));
    }

    /// Defines `proc` as the function `name` of the host's `module`.
    pub fn import_proc(&self, proc: Proc, module: &str, name: &str, params: &[Var], result: Ty) {
        self.add_attribute(proc, AttributeKind::Import { module: module.into(), name: name.into() });
        let dest = Param { name: self.fresh("d"), ty: self.open(result.0) };
        self.define(proc.0, DefKind::Proc(self.signature(&[], dest, params)));
    }

    /// Lets the host call `proc` as `name`.
    pub fn export_proc(&self, proc: Proc, name: &str) {
        self.add_attribute(proc, AttributeKind::Export(Some(name.into())));
    }

    /// Makes `proc` the one that a run starts with, whatever its name.
    pub fn set_entry_point(&self, proc: Proc) {
        self.add_attribute(proc, AttributeKind::Entry);
    }

    /// Marks `proc` with `@once`: it runs at its first call, and every call gives that result.
    pub fn mark_once(&self, proc: Proc) {
        self.add_attribute(proc, AttributeKind::Once);
    }

    /// Marks `proc` with `@no_alloc`.
    pub fn promise_no_alloc(&self, proc: Proc) {
        self.add_attribute(proc, AttributeKind::NoAlloc);
    }

    /// Marks `proc` with `@constant_stack`.
    pub fn promise_constant_stack(&self, proc: Proc) {
        self.add_attribute(proc, AttributeKind::ConstantStack);
    }

    /// `@level name > above`: a second-class mode between `@shared` and `@stack`.
    pub fn level(&self, name: &str, above: &[Level]) -> Level {
        let name = self.fresh(name);
        let above = above.iter().map(|level| self.mention(self.open(level.0))).collect();
        self.define(self.declare(name), DefKind::Level(LevelDef { above }));
        Level(self.own(name))
    }

    /// A new mode variable with the given bounds, to be a parameter of a proc.
    pub fn mode_var(&self, name: &str, at_least: &[Mode], at_most: &[Mode]) -> ModeVar {
        let name = self.fresh(name);
        let words = |modes: &[Mode]| modes.iter().map(|&mode| self.mode_word(mode)).collect();
        let params = &mut self.declarations.borrow_mut().mode_params;
        params.push(ModeParam { name, at_least: words(at_least), at_most: words(at_most) });
        ModeVar(self.own(Declared { name, index: params.len() - 1 }))
    }

    fn generic_param(&self, param: GenericParam) -> Option<ast::GenericParam> {
        Some(match param {
            GenericParam::Type(var) => ast::GenericParam::Type(self.open(var.0)),
            GenericParam::Mode(var) => {
                let index = self.try_open(var.0)?.index;
                ast::GenericParam::Mode(self.declarations.borrow().mode_params[index].clone())
            }
        })
    }

    /// A proc with no body yet.
    pub(super) fn signature(&self, generics: &[GenericParam], dest: Param, params: &[Var]) -> ProcDef {
        let generics = generics.iter().filter_map(|&param| self.generic_param(param)).collect();
        let params = params.iter().map(|param| self.open(param.0)).collect();
        ProcDef { attributes: Vec::new(), generics, dest, params, body: None, is_built: true }
    }

    fn named(&self, namespace: Namespace, name: &str) -> Owned<Declared> {
        let name = self.interned(name);
        let known = self.declarations.borrow().named.get(&(namespace, name.symbol)).copied();
        let declared = known.unwrap_or_else(|| self.declare(name).value);
        self.declarations.borrow_mut().named.insert((namespace, name.symbol), declared);
        self.own(declared)
    }

    fn add_attribute(&self, proc: Proc, kind: AttributeKind) {
        if let Some(Declared { index, .. }) = self.try_open(proc.0) {
            self.declarations.borrow_mut().all[index]
                .attributes
                .push(Attribute { kind, span: self.span.get() });
        }
    }

    fn declare(&self, name: Ident) -> Owned<Declared> {
        let all = &mut self.declarations.borrow_mut().all;
        all.push(Declaration { name, attributes: Vec::new(), exception: None, definition: None });
        self.own(Declared { name, index: all.len() - 1 })
    }

    fn define(&self, declared: Owned<Declared>, kind: DefKind) {
        let Some(Declared { name, index }) = self.try_open(declared) else { return };
        if self.declarations.borrow_mut().all[index].definition.replace(kind).is_some() {
            self.error(format!("`{}` is defined twice", self.program.borrow().names.text(name.symbol)));
        }
    }
}
