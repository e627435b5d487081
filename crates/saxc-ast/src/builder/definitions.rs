//! Building top-level definitions. Types and procs are declared first, so that they can be recursive.

use super::handles::{Declared, Owned};
use super::{Builder, Expr, GenericParam, Level, Mode, ModeVar, Proc, Ty, TypeName, TypeVar, Var};
use crate::{
    self as ast, Attribute, AttributeKind, CmdId, Def, DefKind, Diagnostic, Ident, LevelDef, ModeParam,
    Param, ProcDef, Program, TypeDef,
};

#[derive(Debug, Default)]
pub(super) struct Declarations {
    all: Vec<Declaration>,
    mode_params: Vec<ModeParam>,
    has_main: bool,
}

#[derive(Debug)]
struct Declaration {
    name: Ident,
    attributes: Vec<Attribute>,
    definition: Option<DefKind>,
}

impl Declarations {
    pub(super) fn finish(self, program: &mut Program, errors: &mut Vec<Diagnostic>) {
        for Declaration { name, attributes, definition } in self.all {
            let Some(mut kind) = definition else {
                let text = program.names.text(name.symbol);
                errors.push(Diagnostic::at(name.span, format!("`{text}` is declared but never defined")));
                continue;
            };
            if let DefKind::Proc(proc) = &mut kind {
                proc.attributes = attributes;
            }
            program.defs.push(Def { name, must_fail: false, kind });
        }
    }
}

/// Definitions. They appear in the program in the order of their declarations.
impl Builder {
    /// Declares a type name, which must be [defined](Builder::define_type) before the end.
    pub fn declare_type(&self, name: &str) -> TypeName {
        TypeName(self.declare(self.fresh(name)))
    }

    /// `type name[params] = body`. Where the definition is recursive, it must pass `params` on unchanged.
    pub fn define_type(&self, name: TypeName, params: &[TypeVar], body: Ty) {
        self.define(
            name.0,
            DefKind::Type(TypeDef { params: self.type_params(params), body: self.open(body.0) }),
        );
    }

    /// Declares a proc, which must be [defined](Builder::define_proc) or [imported](Builder::import_proc)
    /// before the end. The first that is called `main` is the program's entry point.
    pub fn declare_proc(&self, name: &str) -> Proc {
        let is_main =
            name == "main" && !std::mem::replace(&mut self.declarations.borrow_mut().has_main, true);
        Proc(self.declare(if is_main { self.interned(name) } else { self.fresh(name) }))
    }

    /// `proc name[generics] (d : result) params = body`.
    pub fn define_proc(&self, proc: Proc, generics: &[GenericParam], params: &[Var], result: Ty, body: Expr) {
        let dest = self.fresh("d");
        let generics = generics.iter().filter_map(|&param| self.generic_param(param)).collect();
        let dest_param = Param { name: dest, ty: self.open(result.0) };
        self.define_signature(proc, generics, dest_param, params, Some(self.place(body, dest)));
    }

    /// Defines `proc` as the function `name` of the host's `module`.
    pub fn import_proc(&self, proc: Proc, module: &str, name: &str, params: &[Var], result: Ty) {
        self.add_attribute(proc, AttributeKind::Import { module: module.into(), name: name.into() });
        let dest = Param { name: self.fresh("d"), ty: self.open(result.0) };
        self.define_signature(proc, Vec::new(), dest, params, None);
    }

    /// Lets the host call `proc` as `name`.
    pub fn export_proc(&self, proc: Proc, name: &str) {
        self.add_attribute(proc, AttributeKind::Export(Some(name.into())));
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

    fn define_signature(
        &self,
        proc: Proc,
        generics: Vec<ast::GenericParam>,
        dest: Param,
        params: &[Var],
        body: Option<CmdId>,
    ) {
        let params = params.iter().map(|param| self.open(param.0)).collect();
        self.define(proc.0, DefKind::Proc(ProcDef { attributes: Vec::new(), generics, dest, params, body }));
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
        all.push(Declaration { name, attributes: Vec::new(), definition: None });
        self.own(Declared { name, index: all.len() - 1 })
    }

    fn define(&self, declared: Owned<Declared>, kind: DefKind) {
        let Some(Declared { name, index }) = self.try_open(declared) else { return };
        if self.declarations.borrow_mut().all[index].definition.replace(kind).is_some() {
            self.error(format!("`{}` is defined twice", self.program.borrow().names.text(name.symbol)));
        }
    }
}
