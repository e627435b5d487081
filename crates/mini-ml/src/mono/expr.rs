//! Expressions.

use std::rc::Rc;

use saxc::Builtin;

use super::Mono;
use crate::error::{Result, Span};
use crate::ir::{Const, Expr, Kind, Op, Statement};
use crate::shapes::{Name, Shape, Ty};
use crate::syntax::ast::Literal;
use crate::tree::{self, ExtensionId, Tag, VarId};
use crate::types::Type;

/// Up to this many items of a list are nested constructors; more are a run of statements.
const MAX_NESTED_ITEMS: usize = 16;

pub fn constant(literal: &Literal) -> Const {
    match *literal {
        Literal::Int(n) | Literal::Int64(n) | Literal::Nativeint(n) => Const::Integer(n),
        Literal::Int32(n) => Const::Integer(n.into()),
        Literal::Char(c) => Const::Integer(c.into()),
        Literal::Float(x) => Const::Float(x),
        Literal::String(ref text) => Const::String(text.clone()),
    }
}

impl<'t, 's> Mono<'_, 't, 's> {
    pub(super) fn expr(&mut self, expr: &'t tree::Expr<'s>) -> Result<Expr> {
        self.grow(expr.span)?;
        let (ty, span) = (self.lower(expr.ty), expr.span);
        let made = match &expr.kind {
            tree::Kind::Literal(literal) => Expr::constant(constant(literal), ty),
            tree::Kind::Var(..) | tree::Kind::Primitive(..) | tree::Kind::Function(..) => {
                self.callee(expr).and_then(|callee| self.call(callee, Vec::new(), ty, span))?
            }
            tree::Kind::Apply(..) => self.application(expr, ty)?,
            tree::Kind::Block(statements, last) => self.block(statements, last)?,
            tree::Kind::Match { subject, arms, handlers } => {
                self.match_expr(subject, arms, handlers, ty, span)?
            }
            tree::Kind::If(parts) => {
                let (condition, yes, no) =
                    (self.expr(&parts[0])?, self.expr(&parts[1])?, self.expr(&parts[2])?);
                self.branch(condition, yes, no)
            }
            tree::Kind::While(parts) => self.while_loop(parts)?,
            tree::Kind::For { index, upward, parts } => self.for_loop(*index, *upward, parts)?,
            _ => self.data_expr(expr, ty)?,
        };
        Ok(Expr { span, ..made })
    }

    /// Apart from [`Self::expr`], to keep its frame small.
    fn data_expr(&mut self, expr: &'t tree::Expr<'s>, ty: Ty) -> Result<Expr> {
        let span = expr.span;
        Ok(match &expr.kind {
            tree::Kind::Construct(tag, args) => {
                let mut args = self.exprs(args)?;
                let (index, stamp) = self.tag(*tag, ty, args.iter().map(|arg| arg.ty))?;
                args.splice(..0, stamp);
                self.construct_from(ty, index, args, span)?
            }
            tree::Kind::Tuple(items) => self.exprs(items).map(|items| self.tuple(items))?,
            tree::Kind::List(items) => self.exprs(items).map(|items| self.list(items, ty))?,
            tree::Kind::Array(items) => self.exprs(items).map(|items| self.array(items, ty))?,
            tree::Kind::Record(base, fields) => self.record(base.as_deref(), fields, ty, span)?,
            // A tuple of one variable of a pattern is that variable.
            tree::Kind::Field(record, _) if matches!(self.source.types.node(record.ty), crate::types::Node::Tuple(items) if items.len() == 1) => {
                self.expr(record)?
            }
            tree::Kind::Field(record, index) => {
                let field = self.expr(record).map(|record| self.field(record, *index))?;
                self.coerce(field, ty, span)?
            }
            tree::Kind::SetField(record, index, value) => {
                let (record, value) = (self.expr(record)?, self.expr(value)?);
                let stored = self.shapes.fields(record.ty).unwrap_or_default()[*index];
                let value = self.coerce(value, stored, span)?;
                self.set_field(record, *index, value)
            }
            tree::Kind::Generalised(vars, value) => self.bundle(vars, value, ty)?,
            tree::Kind::Instantiated(bundle, args) => self.unbundle(bundle, args, ty)?,
            tree::Kind::Fail(exception) => self.fail(*exception, span, ty),
            tree::Kind::Lazy(call) => self.expr(call)?,
            tree::Kind::Scanner(scanner) if self.source.uses.scans => {
                self.expr(scanner).map(|value| self.construct(ty, 1, vec![value]))?
            }
            tree::Kind::Scanner(_) => self.construct(ty, 0, Vec::new()),
            _ => self.stamp(),
        })
    }

    fn exprs(&mut self, exprs: &'t [tree::Expr<'s>]) -> Result<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// The alternative of `ty` that a constructor with these arguments is, and the stamp that goes before them.
    pub(super) fn tag(
        &mut self,
        tag: Tag<'s>,
        ty: Ty,
        args: impl Iterator<Item = Ty>,
    ) -> Result<(usize, Option<Expr>)> {
        let (name, stamp) = match tag {
            Tag::Declared(index) => return Ok((index, None)),
            Tag::Variant(name) => (Name::Plain(name), None),
            Tag::Extension(id, None) => (Name::Extension(id, false), None),
            Tag::Extension(id, Some(stamp)) => {
                let callee = self.local(stamp, &Rc::default())?;
                (Name::Extension(id, true), Some(self.call(callee, Vec::new(), Ty::INT32, Span::NOWHERE)?))
            }
        };
        let parts: Vec<_> = stamp.iter().map(|stamp| stamp.ty).chain(args).collect();
        Ok((self.shapes.tag(ty, name, &parts), stamp))
    }

    pub(super) fn raise(&mut self, exception: ExtensionId, args: Vec<Expr>, ty: Ty) -> Expr {
        let parts: Vec<_> = args.iter().map(|arg| arg.ty).collect();
        let tag = self.shapes.tag(Ty::EXN, Name::Extension(exception, false), &parts);
        Expr::op(Op::Raise, [self.construct(Ty::EXN, tag, args)], ty)
    }

    /// Raises `Match_failure` or `Assert_failure`.
    pub(super) fn fail(&mut self, exception: ExtensionId, span: Span, ty: Ty) -> Expr {
        let place = self.project.place(span);
        let [line, column] = [place.line, place.column].map(|n| Expr::integer(n as i64, Ty::INT));
        let place = self.tuple(vec![Expr::string(place.file), line, column]);
        self.raise(exception, vec![place], ty)
    }

    pub(super) fn list(&mut self, items: Vec<Expr>, ty: Ty) -> Expr {
        let (mut statements, mut list) = (Vec::new(), self.construct(ty, 0, Vec::new()));
        for (count, item) in items.into_iter().rev().enumerate() {
            if count % MAX_NESTED_ITEMS == 0 {
                list = self.atom(list, &mut statements);
            }
            list = self.construct(ty, 1, vec![item, list]);
        }
        Expr::block(statements, list)
    }

    fn array(&mut self, items: Vec<Expr>, ty: Ty) -> Expr {
        let mut statements = Vec::new();
        let items = self.atoms(items, &mut statements);
        let Some(first) = items.first() else { return Expr::builtin(Builtin::BufferEmpty, [], ty) };
        let index = |n: usize| Expr::integer(n as i64, Ty::INT32);
        let array = self.atom(
            Expr::builtin(Builtin::BufferNew, [index(items.len()), first.clone()], ty),
            &mut statements,
        );
        for (at, item) in items.into_iter().enumerate().skip(1) {
            statements.push(Statement::Do(Expr::builtin(
                Builtin::BufferSet,
                [array.clone(), index(at), item],
                Ty::UNIT,
            )));
        }
        Expr::block(statements, array)
    }

    fn record(
        &mut self,
        base: Option<&'t tree::Expr<'s>>,
        written: &'t [Option<tree::Expr<'s>>],
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        let (mut statements, types) = (Vec::new(), self.shapes.fields(ty).unwrap_or_default());
        let base = base.map(|base| self.expr(base)).transpose()?.map(|base| self.atom(base, &mut statements));
        let (mut old, mut fields) = (Vec::new(), Vec::new());
        for (index, field) in written.iter().enumerate().rev() {
            let value = match (field, &base) {
                (Some(field), _) => {
                    // It may change the fields that have not been read yet.
                    old.truncate(if self.is_cell(ty) { 0 } else { old.len() });
                    self.expr(field)?
                }
                (None, Some(base)) => {
                    if old.is_empty() {
                        old = self.unpack(base.clone(), &mut statements);
                    }
                    old[index].clone()
                }
                (None, None) => unreachable!("a record has all its fields or a base"),
            };
            let value = self.coerce(value, types[index], span)?;
            fields.push(self.atom(value, &mut statements));
        }
        fields.reverse();
        Ok(Expr::block(statements, self.pack(fields, ty)))
    }

    fn bundle(&mut self, vars: &[Type], value: &'t tree::Expr<'s>, ty: Ty) -> Result<Expr> {
        let Shape::Data(field, _) = self.shapes[ty] else { unreachable!("a polymorphic field is declared") };
        let (uses, types) = (
            self.shapes.bundles.get(&field).cloned().unwrap_or_default(),
            self.shapes.fields(ty).unwrap_or_default(),
        );
        let copy = |(args, &stored): (&Rc<[Ty]>, &Ty)| {
            let copy = self.with_types(vars, args, |mono| mono.expr(value))?;
            self.coerce(copy, stored, value.span)
        };
        let copies = uses.iter().zip(&*types).map(copy).collect::<Result<_>>()?;
        Ok(self.pack(copies, ty))
    }

    fn unbundle(&mut self, source: &'t tree::Expr<'s>, args: &[Type], ty: Ty) -> Result<Expr> {
        let (bundle, args) =
            (self.expr(source)?, args.iter().map(|&arg| self.lower(arg)).collect::<Rc<[Ty]>>());
        let Shape::Data(field, _) = self.shapes[bundle.ty] else {
            unreachable!("a polymorphic field is declared")
        };
        let uses = self.shapes.bundles.get(&field).map_or(&[][..], Vec::as_slice);
        let universal = uses.iter().position(|known| known.iter().all(|&arg| arg == Ty::ANY));
        let Some(index) = uses.iter().position(|known| *known == args).or(universal) else {
            let missing = self.missing.entry(field).or_default();
            missing.extend((!missing.contains(&args)).then_some(args));
            return Ok(Expr::unreachable(ty));
        };
        let copy = self.field(bundle, index);
        self.coerce(copy, ty, source.span)
    }

    /// `if`, with `&&`, `||` and `not` as jumps.
    pub(super) fn branch(&mut self, condition: Expr, yes: Expr, no: Expr) -> Expr {
        let truth =
            |expr: &Expr| if let Kind::Const(Const::Tag(tag)) = expr.kind { Some(tag == 1) } else { None };
        match condition.kind {
            Kind::Const(Const::Tag(tag)) => {
                if tag == 1 {
                    yes
                } else {
                    no
                }
            }
            Kind::Block(statements, last) => Expr::block(statements, self.branch(*last, yes, no)),
            Kind::Case(first, mut arms)
                if first.ty == Ty::BOOL && arms.len() == 2 && arms[0].key == Some(0) =>
            {
                let (if_true, if_false) = (arms[1].body.take(), arms[0].body.take());
                match (truth(&if_true), truth(&if_false)) {
                    (Some(false), Some(true)) => self.branch(*first, no, yes),
                    (_, Some(false)) => self.shared(no, |mono, no| {
                        let second = mono.branch(if_true, yes, no.clone());
                        mono.branch(*first, second, no)
                    }),
                    (Some(true), _) => self.shared(yes, |mono, yes| {
                        let second = mono.branch(if_false, yes.clone(), no);
                        mono.branch(*first, yes, second)
                    }),
                    _ => first.choose(if_true, if_false).choose(yes, no),
                }
            }
            kind => Expr { kind, ..condition }.choose(yes, no),
        }
    }

    /// Gives `make` a form of `target` that it may copy.
    fn shared(&mut self, target: Expr, make: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        if target.is_atom() || matches!(&target.kind, Kind::Op(Op::Exit(_), args) if args.is_empty()) {
            return make(self, target);
        }
        let label = self.new_label("otherwise");
        make(self, Expr::exit(label, [], target.ty)).catch(label, Vec::new(), target)
    }

    fn while_loop(&mut self, [condition, body]: &'t [tree::Expr<'s>; 2]) -> Result<Expr> {
        let again = self.new_label("while");
        let (condition, round) = (
            self.expr(condition)?,
            Expr::block([Statement::Do(self.expr(body)?)], Expr::exit(again, [], Ty::UNIT)),
        );
        Ok(Expr::exit(again, [], Ty::UNIT).catch(
            again,
            Vec::new(),
            self.branch(condition, round, Expr::unit()),
        ))
    }

    fn for_loop(
        &mut self,
        index: VarId,
        upward: bool,
        [first, last, body]: &'t [tree::Expr<'s>; 3],
    ) -> Result<Expr> {
        let (mut statements, again) = (Vec::new(), self.new_label("for"));
        let first = self.expr(first).map(|first| self.atom(first, &mut statements))?;
        let last = self.expr(last).map(|last| self.atom(last, &mut statements))?;
        let ordered =
            |from: &Expr| if upward { [from.clone(), last.clone()] } else { [last.clone(), from.clone()] };
        let (counter, [low, high]) = (self.bind(index), ordered(&first));
        let known = Statement::Let(counter, Expr::op(Op::Within, [self.get(counter), low, high], Ty::INT));
        let next = Expr::exit(again, [self.get(counter).plus(if upward { 1 } else { -1 })], Ty::UNIT);
        let step =
            Expr::builtin(Builtin::Lt, ordered(&self.get(counter)), Ty::BOOL).choose(next, Expr::unit());
        let round = Expr::block([known, Statement::Do(self.expr(body)?)], step);
        let rounds = Expr::exit(again, [first.clone()], Ty::UNIT).catch(again, vec![counter], round);
        Ok(Expr::block(
            statements,
            Expr::builtin(Builtin::Le, ordered(&first), Ty::BOOL).choose(rounds, Expr::unit()),
        ))
    }
}
