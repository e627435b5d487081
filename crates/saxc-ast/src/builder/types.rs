//! Building types.

use super::{Builder, Mode, Ty, TypeName, TypeVar};
use crate::{self as ast, Field, ModeWord, Type, TypeId, TypeKind, TypeParam};

/// Types. With no [mode](Builder::with_mode) in force, sums and lazy records are linear and all else is shared.
impl Builder {
    /// `1`.
    pub fn unit_type(&self) -> Ty {
        self.add_type(TypeKind::Unit)
    }

    /// `int`: a signed 32-bit integer.
    pub fn int_type(&self) -> Ty {
        self.builtin_type("int", &[])
    }

    /// `i64`: a signed 64-bit integer.
    pub fn i64_type(&self) -> Ty {
        self.builtin_type("i64", &[])
    }

    /// `f64`: a double-precision float.
    pub fn f64_type(&self) -> Ty {
        self.builtin_type("f64", &[])
    }

    /// `string`: immutable bytes.
    pub fn string_type(&self) -> Ty {
        self.builtin_type("string", &[])
    }

    /// `bytes`: mutable bytes.
    pub fn bytes_type(&self) -> Ty {
        self.builtin_type("bytes", &[])
    }

    /// `array[contents]`: an immutable array.
    pub fn array_type(&self, contents: Ty) -> Ty {
        self.builtin_type("array", &[contents])
    }

    /// `buffer[contents]`: a mutable array.
    pub fn buffer_type(&self, contents: Ty) -> Ty {
        self.builtin_type("buffer", &[contents])
    }

    /// `cell[contents]`: a mutable cell.
    pub fn cell_type(&self, contents: Ty) -> Ty {
        self.builtin_type("cell", &[contents])
    }

    /// `lazy[contents]`: a thunk.
    pub fn lazy_type(&self, contents: Ty) -> Ty {
        self.builtin_type("lazy", &[contents])
    }

    /// `first * second`.
    pub fn pair_type(&self, first: Ty, second: Ty) -> Ty {
        self.add_type(TypeKind::Pair(self.open(first.0), self.open(second.0)))
    }

    /// `+{'label : payload, ...}`. Labels are given without the quote.
    pub fn sum_type(&self, alternatives: impl IntoIterator<Item = (impl AsRef<str>, Ty)>) -> Ty {
        self.add_type(TypeKind::Sum(self.fields(alternatives)))
    }

    /// `&{'label : result, ...}`.
    pub fn record_type(&self, methods: impl IntoIterator<Item = (impl AsRef<str>, Ty)>) -> Ty {
        self.add_type(TypeKind::Record(self.fields(methods)))
    }

    /// `arg => result`.
    pub fn function_type(&self, arg: Ty, result: Ty) -> Ty {
        self.polymorphic_function_type(&[], arg, result)
    }

    /// `[binders] arg => result`.
    pub fn polymorphic_function_type(&self, binders: &[TypeVar], arg: Ty, result: Ty) -> Ty {
        let (arg, result) = (self.open(arg.0), self.open(result.0));
        self.add_type(TypeKind::Function { binders: self.type_params(binders), arg, result })
    }

    /// `@mode ty`. The mode reaches through names, but not into type arguments or across an arrow.
    pub fn with_mode(&self, mode: Mode, ty: Ty) -> Ty {
        self.add_type(TypeKind::Moded(self.mode_word(mode), self.open(ty.0)))
    }

    /// `name[args]`. The name need not be defined yet.
    pub fn named_type(&self, name: TypeName, args: &[Ty]) -> Ty {
        self.add_type(TypeKind::Name(self.mention(self.open(name.0).name), self.type_ids(args)))
    }

    /// A new type variable that stands for any first-class type, and whose values are used linearly.
    pub fn type_var(&self, name: &str) -> TypeVar {
        TypeVar(self.own(TypeParam { name: self.fresh(name), shared: false }))
    }

    /// A new type variable that stands for shared types and numbers, and whose values are used freely.
    pub fn shared_type_var(&self, name: &str) -> TypeVar {
        TypeVar(self.own(TypeParam { name: self.fresh(name), shared: true }))
    }

    /// The type that `var` stands for.
    pub fn var_type(&self, var: TypeVar) -> Ty {
        self.add_type(TypeKind::Name(self.mention(self.open(var.0).name), Vec::new()))
    }

    pub(super) fn mode_word(&self, mode: Mode) -> ModeWord {
        let mode = match mode {
            Mode::Linear => ast::Mode::Linear,
            Mode::Shared => ast::Mode::Shared,
            Mode::Stack => ast::Mode::Stack,
            Mode::Level(level) => ast::Mode::Named(self.open(level.0).symbol),
            Mode::Var(var) => ast::Mode::Named(self.open(var.0).name.symbol),
        };
        ModeWord { mode, span: self.span.get() }
    }

    pub(super) fn type_params(&self, vars: &[TypeVar]) -> Vec<TypeParam> {
        vars.iter().map(|var| self.open(var.0)).collect()
    }

    pub(super) fn type_ids(&self, types: &[Ty]) -> Vec<TypeId> {
        types.iter().map(|ty| self.open(ty.0)).collect()
    }

    fn fields(&self, fields: impl IntoIterator<Item = (impl AsRef<str>, Ty)>) -> Vec<Field> {
        let field = |label: &str, ty: Ty| Field { label: self.interned(label), ty: self.open(ty.0) };
        fields.into_iter().map(|(label, ty)| field(label.as_ref(), ty)).collect()
    }

    fn builtin_type(&self, name: &str, args: &[Ty]) -> Ty {
        self.add_type(TypeKind::Name(self.interned(name), self.type_ids(args)))
    }

    fn add_type(&self, kind: TypeKind) -> Ty {
        Ty(self.own(self.program.borrow_mut().add_type(Type { kind, span: self.span.get() })))
    }
}
