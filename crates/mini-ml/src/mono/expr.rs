//! Expressions.

use saxc::Builtin;

use super::blocks::Binding;
use super::{Mono, constants};
use crate::error::Result;
use crate::infer::tree::{self, ExprKind};
use crate::ir::{Const, Expr, Kind, Op, Statement, Ty, Var};

const NIL: usize = 0;
const CONS: usize = 1;

impl<'t> Mono<'t, '_> {
    pub(super) fn exprs(&mut self, exprs: &'t [tree::Expr]) -> Result<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr(&mut self, expr: &'t tree::Expr) -> Result<Expr> {
        self.count_expression(expr.span)?;
        let ty = self.types.convert(expr.ty, expr.span)?;
        Ok(match &expr.kind {
            ExprKind::Literal(literal) => Expr::constant(constants::literal(literal), ty),
            ExprKind::Var(var, args) => self.variable(*var, args, ty, expr.span)?,
            ExprKind::Primitive(..) | ExprKind::Function(_) => {
                Expr::op(Op::Closure(self.lambda(expr)?), [], ty)
            }
            ExprKind::Apply(function, args) => self.application(function, args, Vec::new(), ty)?,
            ExprKind::Construct(tag, payload) => match self.constant(expr) {
                Some(constant) => Expr::constant(constant, ty),
                None => Expr::op(Op::Construct(*tag), [self.expr(payload)?], ty),
            },
            ExprKind::Tuple(items) => Expr::op(Op::Tuple, self.exprs(items)?, ty),
            ExprKind::List(items) => self.list(items, ty)?,
            ExprKind::Array(items) => self.array(items, ty)?,
            ExprKind::Record(base, fields) => self.record(base.as_deref(), fields, ty)?,
            ExprKind::Field(record, index) => self.expr(record).map(|record| self.field(record, *index))?,
            ExprKind::SetField(record, index, value) => {
                let operands = vec![self.expr(record)?, self.expr(value)?];
                self.set_field(operands, *index)
            }
            ExprKind::Match(subject, arms) => {
                let mut statements = Vec::new();
                let subject = self.subject(subject, &mut statements)?;
                Expr::block(statements, self.arms(subject, arms, &[], ty, expr.span)?)
            }
            ExprKind::Block(statements, last) => self.block(statements, |mono| mono.expr(last))?,
            ExprKind::If(parts) => self.expr(&parts[0])?.choose(self.expr(&parts[1])?, self.expr(&parts[2])?),
            ExprKind::While(parts) => {
                let label = self.new_label();
                let again = Expr::block([Statement::Do(self.expr(&parts[1])?)], Expr::exit(label, ty));
                Expr::exit(label, ty).catch(
                    label,
                    Vec::new(),
                    self.expr(&parts[0])?.choose(again, Expr::unit()),
                )
            }
            ExprKind::For { index, bounds, upward, body } => self.for_loop(*index, bounds, *upward, body)?,
            ExprKind::Assert(condition) => {
                let failure = self.failure("assertion failed", expr.span, ty);
                if ty == Ty::UNIT { self.expr(condition)?.choose(Expr::unit(), failure) } else { failure }
            }
            ExprKind::Lazy(body) => {
                let function = self.declare("lazy");
                self.define(function, body, 0)?;
                Expr::op(Op::Delay(function), [], ty)
            }
        })
    }

    /// Unlike any other tuple, that in `match a, b with` is evaluated from left to right.
    fn subject(&mut self, subject: &'t tree::Expr, statements: &mut Vec<Statement>) -> Result<Var> {
        let mut value = self.expr(subject)?;
        if let (ExprKind::Tuple(_), Kind::Op(_, items)) = (&subject.kind, &mut value.kind) {
            items.reverse();
            *items = self.evaluate(std::mem::take(items), statements);
            items.reverse();
        }
        Ok(self.name(value, statements))
    }

    fn list(&mut self, items: &'t [tree::Expr], ty: Ty) -> Result<Expr> {
        let pair = self.types.constructors(ty)[CONS].payload;
        let (mut statements, mut list) = (Vec::new(), Expr::constant(Const::Tag(NIL), ty));
        for item in self.exprs(items)?.into_iter().rev() {
            let tail = self.name(list, &mut statements);
            list = Expr::op(Op::Construct(CONS), [Expr::op(Op::Tuple, [item, self.get(tail)], pair)], ty);
        }
        Ok(Expr::block(statements, list))
    }

    fn array(&mut self, items: &'t [tree::Expr], ty: Ty) -> Result<Expr> {
        let mut items = self.exprs(items)?;
        let length = Expr::int(items.len() as i32);
        let Some(last) = items.pop() else { return Ok(Expr::builtin(Builtin::BufferEmpty, [], ty)) };
        let mut statements = Vec::new();
        let array = self.name(Expr::builtin(Builtin::BufferNew, [length, last], ty), &mut statements);
        for (index, item) in items.into_iter().enumerate().rev() {
            let operands = [self.get(array), Expr::int(index as i32), item];
            statements.push(Statement::Do(Expr::builtin(Builtin::BufferSet, operands, Ty::UNIT)));
        }
        Ok(Expr::block(statements, self.get(array)))
    }

    fn record(
        &mut self,
        base: Option<&'t tree::Expr>,
        fields: &'t [Option<tree::Expr>],
        ty: Ty,
    ) -> Result<Expr> {
        let mut statements = Vec::new();
        let old = match base {
            Some(base) => self.expr(base).map(|base| self.split(base, &mut statements))?,
            None => Vec::new(),
        };
        let fields = fields.iter().enumerate().map(|(index, field)| match field {
            Some(value) => self.expr(value),
            None => Ok(self.get(old[index])),
        });
        let fields = fields.collect::<Result<_>>()?;
        Ok(Expr::block(statements, self.product(fields, ty)))
    }

    pub(super) fn field(&mut self, record: Expr, index: usize) -> Expr {
        let mut statements = Vec::new();
        let field = self.split(record, &mut statements)[index];
        Expr::block(statements, self.get(field))
    }

    /// `operands` are the record and the field's new value.
    pub(super) fn set_field(&mut self, operands: Vec<Expr>, index: usize) -> Expr {
        let mut statements = Vec::new();
        let [record, value] = &self.evaluate(operands, &mut statements)[..] else {
            unreachable!("two operands")
        };
        let contents = self.types.contents(record.ty);
        let mut fields = vec![value.clone()];
        if self.types.components(contents).len() > 1 {
            fields =
                self.split(record.clone(), &mut statements).into_iter().map(|old| self.get(old)).collect();
            fields[index] = value.clone();
        }
        let operands = [record.clone(), Expr::op(Op::Tuple, fields, contents)];
        Expr::block(statements, Expr::op(Op::Store, operands, Ty::UNIT))
    }

    fn for_loop(
        &mut self,
        index: tree::VarId,
        bounds: &'t [tree::Expr; 2],
        upward: bool,
        body: &'t tree::Expr,
    ) -> Result<Expr> {
        let mut statements = Vec::new();
        let first = self.expr(&bounds[0]).map(|first| self.name(first, &mut statements))?;
        let last = self.expr(&bounds[1]).map(|last| self.evaluate(vec![last], &mut statements).remove(0))?;
        let counter = self.new_var(self.source.var_names[index.0 as usize], Ty::INT);
        self.bindings[index.0 as usize] = Binding::Var(counter);
        let label = self.new_label();
        let next =
            Expr::builtin(Builtin::Add, [self.get(counter), Expr::int(if upward { 1 } else { -1 })], Ty::INT);
        // Testing before the step lets a loop end at `max_int`.
        let finished = Expr::test(Builtin::Eq, self.get(counter), last.clone());
        let again = finished.choose(Expr::unit(), Expr::op(Op::Exit(label), [next], Ty::UNIT));
        let round = Expr::block([Statement::Do(self.expr(body)?)], again);
        let (low, high) = if upward { (self.get(first), last) } else { (last, self.get(first)) };
        let start = Expr::op(Op::Exit(label), [self.get(first)], Ty::UNIT);
        let start = Expr::test(Builtin::Le, low, high).choose(start, Expr::unit());
        Ok(Expr::block(statements, start.catch(label, vec![counter], round)))
    }
}
