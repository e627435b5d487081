//! Making and reading tuples, records and variants, each according to its [layout](Layout).

use saxc::Builtin;

use super::Mono;
use crate::error::{Result, Span};
use crate::ir::{Arm, Const, Expr, Op, Statement, Var};
use crate::shapes::{Alternative, Layout, Shape, Storage, Ty};

impl<'s> Mono<'_, '_, 's> {
    pub(super) fn tuple(&mut self, mut items: Vec<Expr>) -> Expr {
        let ty = self.shapes.tuple(&items.iter().map(|item| item.ty).collect::<Vec<_>>());
        if items.len() == 1 { items.remove(0) } else { Expr::op(Op::Tuple, items, ty) }
    }

    /// Has `statements` take apart a tuple of `types`.
    pub(super) fn split(&mut self, tuple: Expr, types: &[Ty], statements: &mut Vec<Statement>) -> Vec<Expr> {
        if types.len() == 1 {
            return vec![self.atom(tuple, statements)];
        }
        let vars: Vec<_> = types.iter().map(|&ty| self.new_var("x", ty)).collect();
        let items = self.get_all(&vars);
        statements.push(Statement::Split(vars, tuple));
        items
    }

    fn storage(&mut self, ty: Ty) -> Storage {
        match self.shapes.layout(ty) {
            Some(Layout::Record(storage, _)) => storage,
            Some(Layout::Knot(_)) => Storage::Knot,
            _ => Storage::Inline,
        }
    }

    pub(super) fn is_cell(&mut self, ty: Ty) -> bool {
        matches!(self.storage(ty), Storage::Cell | Storage::Knot)
    }

    /// What a record's storage holds for these fields.
    fn stored(&mut self, fields: Vec<Expr>, ty: Ty) -> Expr {
        let fields = self.tuple(fields);
        if self.storage(ty) == Storage::Knot {
            Expr::op(Op::Inject(1), [fields], self.slot_type(ty))
        } else {
            fields
        }
    }

    /// A record or a tuple.
    pub(super) fn pack(&mut self, fields: Vec<Expr>, ty: Ty) -> Expr {
        let stored = self.stored(fields, ty);
        match self.storage(ty) {
            Storage::Inline => Expr { ty, ..stored },
            Storage::Boxed => Expr::op(Op::Inject(0), [stored], ty),
            Storage::Cell | Storage::Knot => Expr::builtin(Builtin::CellNew, [stored], ty),
        }
    }

    /// Has `statements` read all the fields of a record or a tuple.
    pub(super) fn unpack(&mut self, record: Expr, statements: &mut Vec<Statement>) -> Vec<Expr> {
        self.unpack_first(record, usize::MAX, statements)
    }

    /// The first `count` fields, and then the tuple of any others. Tuples nest to the right, so that is a part of them.
    fn unpack_first(&mut self, record: Expr, count: usize, statements: &mut Vec<Statement>) -> Vec<Expr> {
        let mut types = self.shapes.fields(record.ty).unwrap_or_default().to_vec();
        let all = self.shapes.tuple(&types);
        if count < types.len() {
            let rest = types.split_off(count);
            types.push(self.shapes.tuple(&rest));
        }
        let fields = match self.storage(record.ty) {
            Storage::Inline => record,
            Storage::Boxed => {
                let fields = self.new_var("fields", all);
                record.case(vec![Arm::new(0, Some(fields), self.get(fields))])
            }
            Storage::Cell => Expr::builtin(Builtin::CellGet, [record], all),
            Storage::Knot => self.read_slot(record),
        };
        self.split(fields, &types, statements)
    }

    pub(super) fn field(&mut self, record: Expr, index: usize) -> Expr {
        if let Some(Layout::Record(Storage::Cell, types)) = self.shapes.layout(record.ty)
            && let [only] = *types
        {
            return Expr::builtin(Builtin::CellGet, [record], only);
        }
        let mut statements = Vec::new();
        let field = self.unpack_first(record, index + 1, &mut statements).swap_remove(index);
        Expr::block(statements, field)
    }

    pub(super) fn set_field(&mut self, record: Expr, index: usize, value: Expr) -> Expr {
        let (mut statements, ty) = (Vec::new(), record.ty);
        let (value, record) = (self.atom(value, &mut statements), self.atom(record, &mut statements));
        let mut fields = match self.shapes.fields(ty).as_deref() {
            Some([_]) => vec![Expr::unit()],
            _ => self.unpack_first(record.clone(), index + 1, &mut statements),
        };
        fields[index] = value;
        Expr::block(statements, Expr::builtin(Builtin::CellSet, [record, self.stored(fields, ty)], Ty::UNIT))
    }

    /// The type of the slot in a knot, or in a cell of a slot.
    pub(super) fn slot_type(&mut self, knot: Ty) -> Ty {
        let contents = match self.shapes.layout(knot) {
            Some(Layout::Knot(untied)) => untied,
            Some(Layout::Record(_, fields)) => self.shapes.tuple(&fields),
            _ => return self.shapes[knot].parts()[0],
        };
        self.shapes.intern(Shape::Slot(contents))
    }

    pub(super) fn empty_knot(&mut self, ty: Ty) -> Expr {
        Expr::builtin(Builtin::CellNew, [Expr::constant(Const::Tag(0), self.slot_type(ty))], ty)
    }

    /// Gives `knot` the contents of `value`.
    pub(super) fn fill_knot(&mut self, knot: Expr, value: Expr) -> Expr {
        let contents = Expr::builtin(Builtin::CellGet, [value], self.slot_type(knot.ty));
        Expr::builtin(Builtin::CellSet, [knot, contents], Ty::UNIT)
    }

    pub(super) fn read_slot(&mut self, knot: Expr) -> Expr {
        let slot = self.slot_type(knot.ty);
        let ty = self.shapes[slot].parts()[0];
        let (contents, early) =
            (self.new_var("contents", ty), Expr::abort("a recursive value is used before it is defined", ty));
        Expr::builtin(Builtin::CellGet, [knot], slot)
            .case(vec![Arm::new(0, None, early), Arm::new(1, Some(contents), self.get(contents))])
    }

    pub(super) fn construct(&mut self, ty: Ty, tag: usize, args: Vec<Expr>) -> Expr {
        match self.shapes.layout(ty) {
            Some(Layout::Knot(untied)) => {
                let contents = self.construct(untied, tag, args);
                Expr::builtin(Builtin::CellNew, [Expr::op(Op::Inject(1), [contents], self.slot_type(ty))], ty)
            }
            _ if args.is_empty() => Expr::constant(Const::Tag(tag), ty),
            _ => Expr::op(Op::Inject(tag), [self.tuple(args)], ty),
        }
    }

    /// The same, for arguments that may first have to become values of any type.
    pub(super) fn construct_from(&mut self, ty: Ty, tag: usize, args: Vec<Expr>, span: Span) -> Result<Expr> {
        let alternative = self.shapes.alternatives(ty)[tag];
        let types = self.shapes.payload_parts(alternative);
        let args = args
            .into_iter()
            .zip(types)
            .map(|(arg, stored)| self.coerce(arg, stored, span))
            .collect::<Result<_>>()?;
        Ok(self.construct(ty, tag, args))
    }

    pub(super) fn case(&mut self, subject: Expr, arms: Vec<Arm>) -> Expr {
        if self.storage(subject.ty) == Storage::Knot {
            self.read_slot(subject).case(arms)
        } else {
            subject.case(arms)
        }
    }

    /// The arm for one alternative, whose body `make` gives from the parts of the payload.
    pub(super) fn arm(
        &mut self,
        ty: Ty,
        tag: usize,
        make: impl FnOnce(&mut Self, Vec<Expr>) -> Result<Expr>,
    ) -> Result<Arm> {
        let (payload, statements, parts) = self.open_payload(ty, tag);
        let body = make(self, parts)?;
        Ok(Arm::new(tag, payload, Expr::block(statements, body)))
    }

    /// A variable for the payload of an alternative, the statements that take it apart, and its parts.
    pub(super) fn open_payload(&mut self, ty: Ty, tag: usize) -> (Option<Var>, Vec<Statement>, Vec<Expr>) {
        let (alternative, mut statements) = (self.shapes.alternatives(ty)[tag], Vec::new());
        if alternative.arity == 0 {
            return (None, statements, Vec::new());
        }
        let payload = self.new_var("payload", alternative.payload);
        let parts = self.split(self.get(payload), &self.shapes.payload_parts(alternative), &mut statements);
        (Some(payload), statements, parts)
    }

    /// A branch on every alternative of `subject`.
    pub(super) fn for_each_alternative(
        &mut self,
        subject: Expr,
        ty: Ty,
        mut make: impl FnMut(&mut Self, usize, Alternative<'s>, Vec<Expr>) -> Result<Expr>,
    ) -> Result<Expr> {
        let mut arms = Vec::new();
        for (tag, &alternative) in self.shapes.alternatives(subject.ty).iter().enumerate() {
            arms.push(self.arm(subject.ty, tag, |mono, parts| make(mono, tag, alternative, parts))?);
        }
        arms.push(Arm::default(Expr::unreachable(ty)));
        Ok(self.case(subject, arms))
    }

    pub(super) fn length(array: Expr) -> Expr {
        Expr::builtin(Builtin::BufferLen, [array], Ty::INT32)
    }

    pub(super) fn element(&self, array: Expr, index: Expr) -> Expr {
        let ty = self.shapes[array.ty].parts()[0];
        Expr::builtin(Builtin::BufferGet, [array, index], ty)
    }
}
