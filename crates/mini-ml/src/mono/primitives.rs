//! Primitives that have all their operands.

use saxc::Builtin;

use super::Mono;
use super::compare::Comparison;
use super::derive::Derived;
use crate::error::{Error, Result, Span};
use crate::ir::{Arm, Const, Expr, Kind, Op};
use crate::primitive::{Primitive, Relation};
use crate::shapes::{Name, Shape, Ty};
use crate::tree::ExtensionId;

impl Mono<'_, '_, '_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        mut args: Vec<Expr>,
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        use Primitive as P;
        let mut statements = Vec::new();
        if let (P::Checked(access), Some(Expr { kind: Kind::Op(wrap @ Op::Wrap, _), .. })) =
            (primitive, args.get_mut(1))
            && !matches!(access, Builtin::Div | Builtin::Rem)
        {
            *wrap = Op::WrapIndex;
        }
        if let P::Checked(_)
        | P::Compare
        | P::Equivalent
        | P::Relation(_)
        | P::Hash
        | P::Step(_)
        | P::Ignore
        | P::Apply
        | P::ReverseApply = primitive
        {
            args = self.atoms(args, &mut statements);
        }
        let misused = || Error::new(span, "this primitive is declared at a type that it cannot have");
        let mut next = || if args.is_empty() { Expr::unit() } else { args.remove(0) };
        let result = match primitive {
            P::Builtin(builtin) => self.builtin(builtin, args, ty),
            P::Checked(builtin) => self.checked(builtin, args, ty),
            P::Identity => self.identity(next(), ty, span)?,
            P::Ignore => Expr::unit(),
            P::Apply | P::ReverseApply => {
                let (first, second) = (next(), next());
                let (function, arg) = if primitive == P::Apply { (first, second) } else { (second, first) };
                if self.shapes.arrow(function.ty) != Some((arg.ty, ty)) {
                    return Err(misused());
                }
                self.apply(function, vec![arg], ty)
            }
            P::Raise => Expr::op(Op::Raise, args, ty),
            P::And => next().and(next()),
            P::Or => next().or(next()),
            P::Not => next().not(),
            P::Offset(step) => self.builtin(Builtin::Add, vec![next(), Expr::integer(step.into(), ty)], ty),
            P::Compare => {
                self.compare(Comparison::Order, next(), next()).map(|order| self.convert(order, ty))?
            }
            P::Equivalent => self.compare(Comparison::Equivalent, next(), next())?,
            P::Relation(relation) => self.relation(relation, next(), next())?,
            P::Hash => self.hash_primitive(next(), next(), next(), next())?,
            P::MakeMutable
                if self.is_cell(ty)
                    && self.shapes.fields(ty).is_some_and(|fields| *fields == [args[0].ty]) =>
            {
                self.pack(args, ty)
            }
            P::Field(index) if self.field_type(args[0].ty, index) == Some(ty) => {
                self.field(args.remove(0), index)
            }
            P::SetField if self.is_cell(args[0].ty) && self.field_type(args[0].ty, 0) == Some(args[1].ty) => {
                self.set_field(args.remove(0), 0, args.remove(0))
            }
            P::Step(step) if self.is_cell(args[0].ty) && self.field_type(args[0].ty, 0) == Some(Ty::INT) => {
                let old = self.field(args[0].clone(), 0);
                let new = self.builtin(Builtin::Add, vec![old, Expr::integer(step.into(), Ty::INT)], Ty::INT);
                self.set_field(args.remove(0), 0, new)
            }
            P::IsReached => Expr::bool(self.is_reached(&args[0])),
            P::IntSize => Expr::integer(self.project.int.bits().into(), ty),
            P::MaxInt => Expr::integer(self.project.int.max(), ty),
            P::MinInt => Expr::integer(!self.project.int.max(), ty),
            P::ExceptionName => self.call_derived(Derived::Name, args, ty),
            P::ExceptionArguments => self.call_derived(Derived::Arguments(ty), args, ty),
            P::ExceptionId => {
                let rank = self.call_derived(Derived::Rank, args, Ty::INT64);
                self.convert(rank, ty)
            }
            P::MakeMutable | P::Field(_) | P::SetField | P::Step(_) | P::Location(_) => return Err(misused()),
        };
        Ok(Expr::block(statements, result))
    }

    fn is_reached(&self, name: &Expr) -> bool {
        let Kind::Const(Const::String(name)) = &name.kind else { return true };
        let mut reached = self.source.uses.reached.iter().map(|var| &self.source.vars[var.0 as usize]);
        reached.any(|var| name.strip_prefix(var.module.as_bytes()) == Some(var.name.as_bytes()))
    }

    fn field_type(&mut self, record: Ty, index: usize) -> Option<Ty> {
        self.shapes.fields(record)?.get(index).copied()
    }

    /// `%identity`, between the types that OCaml represents as integers.
    fn identity(&mut self, value: Expr, ty: Ty, span: Span) -> Result<Expr> {
        let mut constants = |ty| {
            Some(self.shapes.alternatives(ty)).filter(|all| {
                matches!(self.shapes[ty], Shape::Data(..))
                    && !all.is_empty()
                    && all.iter().all(|one| one.arity == 0)
            })
        };
        let is_int = |ty| ty == Ty::INT || ty == Ty::CHAR;
        Ok(match (constants(value.ty), constants(ty)) {
            _ if value.ty == ty => value,
            _ if is_int(value.ty) && is_int(ty) => self.convert(value, ty),
            (Some(_), _) if is_int(ty) => {
                self.for_each_alternative(value, ty, |_, tag, _, _| Ok(Expr::integer(tag as i64, ty)))?
            }
            (_, Some(all)) if is_int(value.ty) => {
                let mut arms: Vec<_> = (0..all.len())
                    .map(|tag| Arm::new(tag, None, self.construct(ty, tag, Vec::new())))
                    .collect();
                arms[all.len() - 1].key = None;
                value.case(arms)
            }
            _ => return Err(Error::outside_subset(span, "casts between types, as by `Obj.magic`,")),
        })
    }

    fn relation(&mut self, relation: Relation, a: Expr, b: Expr) -> Result<Expr> {
        if let Some(asks_equal) = relation.asks_equal() {
            let is_structural = matches!(relation, Relation::Equal | Relation::Unequal);
            let equal =
                self.compare(if is_structural { Comparison::Equal } else { Comparison::Same }, a, b)?;
            return Ok(if asks_equal { equal } else { equal.not() });
        }
        let (test, a, b) = match relation {
            Relation::Less => (Builtin::Lt, a, b),
            Relation::LessOrEqual => (Builtin::Le, a, b),
            Relation::Greater => (Builtin::Lt, b, a),
            _ => (Builtin::Le, b, a),
        };
        if a.ty.is_integer() || a.ty == Ty::FLOAT || a.ty == Ty::STRING {
            return Ok(Expr::test(test, a, b));
        }
        let has_floats = self
            .shapes
            .within(&[a.ty], |_, _| true)
            .into_iter()
            .any(|ty| ty == Ty::FLOAT || self.shapes[ty].is_open());
        let order = self.compare(if has_floats { Comparison::Partial } else { Comparison::Order }, a, b)?;
        Ok(Expr::test(test, order, Expr::integer(0, Ty::INT32)))
    }

    pub(super) fn exception_name(&mut self, exception: Expr) -> Result<Expr> {
        self.for_each_alternative(exception, Ty::STRING, |mono, _, alternative, _| match alternative.name {
            Name::Extension(id, _) => Ok(Expr::string(&*mono.source.extensions[id.0 as usize])),
            Name::Plain(name) => Ok(Expr::string(name)),
        })
    }

    /// A list of `Runtime.argument`: what OCaml's printer can tell from the representation of each argument.
    pub(super) fn exception_arguments(&mut self, exception: Expr, ty: Ty) -> Result<Expr> {
        let item = self.shapes[ty].parts()[0];
        self.for_each_alternative(exception, ty, |mono, _, alternative, mut parts| {
            let mut statements = Vec::new();
            match alternative.name {
                Name::Extension(_, true) => _ = parts.remove(0),
                Name::Extension(ExtensionId::MATCH_FAILURE | ExtensionId::ASSERT_FAILURE, _) => {
                    parts = mono.unpack(parts.remove(0), &mut statements);
                }
                _ => {}
            }
            let parts = mono.block_fields(parts, &mut statements);
            let items =
                parts.into_iter().map(|part| mono.exception_argument(part, item)).collect::<Result<_>>()?;
            Ok(Expr::block(statements, mono.list(items, ty)))
        })
    }

    fn exception_argument(&mut self, value: Expr, ty: Ty) -> Result<Expr> {
        let other = Expr::constant(Const::Tag(3), ty);
        let (tag, value) = match value.ty {
            Ty::INT | Ty::CHAR => (0, self.convert(value, Ty::INT)),
            Ty::UNIT => (0, Expr::integer(0, Ty::INT)),
            Ty::STRING => (1, value),
            Ty::FLOAT if self.source.uses.hooks.contains_key("show_float") => {
                (2, self.hook("show_float", vec![value], Ty::STRING)?)
            }
            Ty::EXN | Ty::ANY => return Ok(other),
            _ => {
                let mut arms = Vec::new();
                for (tag, number) in self.numbers(value.ty).into_iter().enumerate() {
                    if self.shapes.alternatives(value.ty)[tag].arity == 0 {
                        arms.push(Arm::new(
                            tag,
                            None,
                            self.construct(ty, 0, vec![Expr::integer(number, Ty::INT)]),
                        ));
                    }
                }
                let has_constants = !arms.is_empty();
                arms.push(Arm::default(other.clone()));
                return Ok(if has_constants { self.case(value, arms) } else { other });
            }
        };
        Ok(self.construct(ty, tag, vec![value]))
    }
}
