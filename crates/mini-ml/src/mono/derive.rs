//! The functions that are written for each type that they are used at.

use saxc::Builtin;

use super::Mono;
use super::compare::Comparison;
use crate::error::Result;
use crate::ir::{Expr, Fun, Kind, Op, Statement};
use crate::shapes::{Name, Shape, Ty};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derived {
    Compare(Comparison),
    /// A number that orders the alternatives of a sum as OCaml does. It is negative for those without arguments.
    Rank,
    Hash,
    Coerce(Ty),
    /// Of an exception.
    Name,
    Arguments(Ty),
    /// The one closure of a function with this many parameters, so that it is `==` to itself.
    Closure(Fun, usize),
    /// The source of stamps.
    Counter,
}

impl Mono<'_, '_, '_> {
    pub(super) fn derived(&mut self, derived: Derived, ty: Ty) -> Fun {
        if let Some(&function) = self.derived.get(&(derived, ty)) {
            return function;
        }
        let verb = match derived {
            Derived::Compare(Comparison::Order | Comparison::Partial) => "compare",
            Derived::Compare(_) => "equal",
            Derived::Rank => "rank",
            Derived::Hash => "hash",
            Derived::Coerce(_) => "coerce",
            Derived::Name => "name",
            Derived::Arguments(_) => "arguments",
            Derived::Counter => "stamp",
            Derived::Closure(function, _) => &self.program.functions[function.0].name,
        };
        let function = self.new_function(format!("{verb}_{}", self.shapes.name(ty)));
        self.derived.insert((derived, ty), function);
        self.underived.push((derived, ty, function));
        function
    }

    /// Calls the function for the type of the first argument.
    pub(super) fn call_derived(&mut self, derived: Derived, args: Vec<Expr>, result: Ty) -> Expr {
        Expr::call(self.derived(derived, args[0].ty), args, result)
    }

    pub(super) fn derive(&mut self, derived: Derived, ty: Ty, function: Fun) -> Result<()> {
        self.size += 10;
        self.grow(crate::error::Span::NOWHERE)?;
        let types = match derived {
            Derived::Counter | Derived::Closure(..) => Vec::new(),
            Derived::Compare(_) => vec![ty, ty],
            Derived::Hash => vec![ty, self.hash_state(), Ty::INT32],
            _ => vec![ty],
        };
        let params: Vec<_> =
            types.into_iter().zip(["a", "b", "c"]).map(|(ty, name)| self.new_var(name, ty)).collect();
        let mut args = self.get_all(&params).into_iter();
        let mut next = || args.next().unwrap_or_else(Expr::unit);
        let body = match derived {
            Derived::Compare(comparison) => self.compare_body(comparison, next(), next())?,
            Derived::Rank => self.rank_body(next())?,
            Derived::Hash => self.hash_body(next(), next(), next())?,
            Derived::Coerce(to) => self.coerce_body(next(), to)?,
            Derived::Name => self.exception_name(next())?,
            Derived::Arguments(list) => self.exception_arguments(next(), list)?,
            Derived::Closure(callee, arity) => {
                let (types, result) = self.shapes.uncurry(ty, arity);
                let params: Vec<_> = types.into_iter().map(|ty| self.new_var("x", ty)).collect();
                let call = Expr::op(
                    Op::Call(callee, self.closures[&function].clone()),
                    self.get_all(&params),
                    result,
                );
                Expr::new(Kind::Lambda(params, Box::new(call)), ty)
            }
            Derived::Counter => Expr::builtin(Builtin::CellNew, [Expr::integer(0, Ty::INT32)], ty),
        };
        let function = &mut self.program.functions[function.0];
        (function.once, function.params, function.body) = (derived == Derived::Counter, params, body);
        Ok(())
    }

    /// OCaml's number for each alternative: it counts those with arguments apart from those without, and hashes a tag.
    pub(super) fn numbers(&mut self, ty: Ty) -> Vec<i64> {
        let mut counts = [0, 0];
        let number = |alternative: &crate::shapes::Alternative<'_>| match alternative.name {
            Name::Extension(id, _) => id.0.into(),
            Name::Plain(tag) if ty == Ty::VARIANTS => {
                let hash =
                    tag.bytes().fold(0_i32, |hash, byte| hash.wrapping_mul(223).wrapping_add(byte.into()));
                (hash << 1 >> 1).into()
            }
            Name::Plain(_) => {
                let count = &mut counts[usize::from(alternative.arity > 0)];
                *count += 1;
                *count - 1
            }
        };
        self.shapes.alternatives(ty).iter().map(number).collect()
    }

    fn rank_body(&mut self, value: Expr) -> Result<Expr> {
        let (numbers, is_extensible) =
            (self.numbers(value.ty), matches!(self.shapes[value.ty], Shape::Extensible(_)));
        self.for_each_alternative(value, Ty::INT64, |_, tag, alternative, _| {
            // An exception without arguments is a block with a large tag.
            let offset = if (alternative.arity == 0) == is_extensible { 1 << 32 } else { -1 << 32 };
            Ok(Expr::integer(numbers[tag] + offset, Ty::INT64))
        })
    }

    /// The fields that OCaml's block for a constructor has: those of an inline record are its own.
    pub(super) fn block_fields(
        &mut self,
        mut parts: Vec<Expr>,
        statements: &mut Vec<Statement>,
    ) -> Vec<Expr> {
        match parts.last().map(|last| &self.shapes[last.ty]) {
            Some(Shape::Data(id, _)) if self.source.types.decl(*id).auxiliary => {
                let record = parts.remove(parts.len() - 1);
                parts.extend(self.unpack(record, statements));
                parts
            }
            _ => parts,
        }
    }
}
