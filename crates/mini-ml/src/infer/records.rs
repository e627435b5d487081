//! Records. A field's name is looked for in the known type first, and then among the records in scope.

use super::Infer;
use super::pattern::Bound;
use super::scope::{Meaning, Space};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{self, Path};
use crate::tree::{Expr, Kind, Pattern, PatternKind};
use crate::types::{self, DeclId, Node, Type};

/// A record type at some arguments.
struct Record {
    id: DeclId,
    ty: Type,
    args: Vec<Type>,
}

impl<'s> Infer<'s> {
    /// The record that has the `fields`, and if `whole`, preferably no others.
    fn record_with(&mut self, fields: &[&Path<'s>], known: Type, whole: bool) -> Result<Record> {
        let has = |infer: &Self, id, path: &Path<'_>| {
            infer.types.fields(id).iter().any(|field| field.name == path.name)
        };
        let id = match self.types.head_decl(known).filter(|&id| has(self, id, fields[0])) {
            Some(id) => id,
            None => {
                let (mut all, path) =
                    (Vec::new(), *fields.iter().find(|path| !path.modules.is_empty()).unwrap_or(&fields[0]));
                self.search::<()>(Space::Field, path, |meaning| {
                    all.extend(if let Meaning::Field(id) = meaning { Some(*id) } else { None });
                    None
                })?;
                let has_all = |id: &&DeclId| fields.iter().all(|path| has(self, **id, path));
                let exact = all
                    .iter()
                    .filter(has_all)
                    .find(|&&id| !whole || self.types.fields(id).len() == fields.len());
                let best = exact.or_else(|| all.iter().find(has_all)).or(all.first()).copied();
                best.ok_or_else(|| self.unbound(Space::Field, path))?
            }
        };
        let (ty, args) = self.fresh_instance(id);
        Ok(Record { id, ty, args })
    }

    fn field_index(&self, record: &Record, path: &Path<'s>) -> Result<usize> {
        self.types.fields(record.id).iter().position(|field| field.name == path.name).ok_or_else(|| {
            let [ty] = self.types.show([record.ty]);
            Error::new(path.span, format!("the type `{ty}` has no field `{}`", path.name))
        })
    }

    fn field_type(&mut self, record: &Record, index: usize) -> Type {
        self.types.part_at(record.id, &record.args, self.types.fields(record.id)[index].ty)
    }

    /// What is written for each field, in the declared order.
    fn by_position<'w, T>(
        &self,
        record: &Record,
        written: &'w [(Path<'s>, T)],
    ) -> Result<Vec<Option<&'w T>>> {
        let mut slots = vec![None; self.types.fields(record.id).len()];
        for (path, value) in written {
            if slots[self.field_index(record, path)?].replace(value).is_some() {
                return Err(Error::new(path.span, format!("the field `{}` is given twice", path.name)));
            }
        }
        Ok(slots)
    }

    pub(super) fn record(
        &mut self,
        base: Option<&ast::Expr<'s>>,
        written: &[(Path<'s>, ast::Expr<'s>)],
        expected: Type,
        span: Span,
    ) -> Result<Kind<'s>> {
        let base = base.map(|base| self.infer(base)).transpose()?;
        let known = base
            .as_ref()
            .filter(|_| self.types.head_decl(expected).is_none())
            .map_or(expected, |base| base.ty);
        let record = self.record_with(
            &written.iter().map(|field| &field.0).collect::<Vec<_>>(),
            known,
            base.is_none(),
        )?;
        if self.types.decl(record.id).private {
            return Err(self.private(record.ty, span));
        }
        self.expect("expression", span, record.ty, expected)?;
        let slots = self.by_position(&record, written)?;
        if let Some(base) = &base {
            let (ty, args) = self.fresh_instance(record.id);
            self.expect("expression", base.span, base.ty, ty)?;
            let old = Record { id: record.id, ty, args };
            for index in (0..slots.len()).filter(|&index| slots[index].is_none()) {
                let (kept, wanted) = (self.field_type(&old, index), self.field_type(&record, index));
                self.expect("field", base.span, kept, wanted)?;
            }
        } else if let Some(index) = slots.iter().position(Option::is_none) {
            return Err(Error::new(
                span,
                format!("the field `{}` is missing", self.types.fields(record.id)[index].name),
            ));
        }
        let mut fields = Vec::new();
        for (index, slot) in slots.into_iter().enumerate() {
            let ty = self.field_type(&record, index);
            fields.push(slot.map(|value| self.field_value(value, ty)).transpose()?);
        }
        Ok(Kind::Record(base.map(Box::new), fields))
    }

    /// If `ty` is that of a polymorphic field: what `new` makes for its variables, and the field's type at those.
    fn open_scheme(&mut self, ty: Type, new: Node<'s>) -> Option<(Vec<Type>, Type)> {
        self.auxiliary_of(ty)?;
        let Node::Named(id, args) = self.types.node(ty).clone() else { return None };
        let types::Decl { params, kind: types::Kind::Scheme { vars, body }, .. } =
            self.types.decl(id).clone()
        else {
            return None;
        };
        let chosen: Vec<_> = vars.iter().map(|_| self.types.add(new.clone())).collect();
        let body =
            self.types.substitute(&[&params[..], &vars].concat(), &[&args[..], &chosen].concat(), body);
        Some((chosen, body))
    }

    fn field_value(&mut self, value: &ast::Expr<'s>, ty: Type) -> Result<Expr<'s>> {
        self.types.level += 1;
        let Some((vars, body)) = self.open_scheme(ty, Node::Rigid("")) else {
            self.types.level -= 1;
            return self.argument(value, ty);
        };
        let checked = self.argument(value, body)?;
        self.types.level -= 1;
        if !self.is_nonexpansive(&checked) {
            self.types.weaken(body);
        }
        if !vars.iter().all(|&var| self.types.is_young(var)) {
            return Err(Error::new(
                value.span,
                "this value is computed, so it is not as polymorphic as its field",
            ));
        }
        Ok(Expr { kind: Kind::Generalised(vars, Box::new(checked)), ty, span: value.span })
    }

    /// Gives a polymorphic field new variables, and leaves anything else as it is.
    pub(super) fn instantiate_field(&mut self, expr: Expr<'s>) -> Expr<'s> {
        match self.open_scheme(expr.ty, Node::Var) {
            Some((args, ty)) => Expr { span: expr.span, kind: Kind::Instantiated(Box::new(expr), args), ty },
            None => expr,
        }
    }

    fn selection(
        &mut self,
        subject: &ast::Expr<'s>,
        field: &Path<'s>,
    ) -> Result<(Box<Expr<'s>>, Record, usize)> {
        let subject = self.infer(subject)?;
        let record = self.record_with(&[field], subject.ty, false)?;
        self.expect("expression", subject.span, subject.ty, record.ty)?;
        let index = self.field_index(&record, field)?;
        Ok((Box::new(subject), record, index))
    }

    pub(super) fn field(
        &mut self,
        subject: &ast::Expr<'s>,
        field: &Path<'s>,
        span: Span,
    ) -> Result<Expr<'s>> {
        let (subject, record, index) = self.selection(subject, field)?;
        let ty = self.field_type(&record, index);
        Ok(self.instantiate_field(Expr { kind: Kind::Field(subject, index), ty, span }))
    }

    pub(super) fn set_field(
        &mut self,
        subject: &ast::Expr<'s>,
        field: &Path<'s>,
        value: &ast::Expr<'s>,
        span: Span,
    ) -> Result<Expr<'s>> {
        let (subject, record, index) = self.selection(subject, field)?;
        if !self.types.fields(record.id)[index].mutable {
            return Err(Error::new(field.span, format!("the field `{}` is not mutable", field.name)));
        }
        if self.types.decl(record.id).private {
            return Err(self.private(record.ty, span));
        }
        let ty = self.field_type(&record, index);
        Ok(Expr {
            kind: Kind::SetField(subject, index, Box::new(self.field_value(value, ty)?)),
            ty: self.types.unit(),
            span,
        })
    }

    pub(super) fn record_pattern(
        &mut self,
        written: &[(Path<'s>, ast::Pattern<'s>)],
        ty: Type,
        span: Span,
        bound: &mut Bound,
    ) -> Result<PatternKind<'s>> {
        let record =
            self.record_with(&written.iter().map(|field| &field.0).collect::<Vec<_>>(), ty, false)?;
        self.expect("pattern", span, record.ty, ty)?;
        let mut fields = Vec::new();
        for (index, slot) in self.by_position(&record, written)?.into_iter().enumerate() {
            let ty = self.field_type(&record, index);
            fields.push(match slot {
                None => Pattern { kind: PatternKind::Any, ty, span },
                Some(item)
                    if self.auxiliary_of(ty).is_some()
                        && !matches!(item.kind, ast::PatternKind::Var(_) | ast::PatternKind::Any) =>
                {
                    return Err(Error::outside_subset(
                        item.span,
                        "patterns that look inside a polymorphic field",
                    ));
                }
                Some(item) => self.pattern(item, ty, bound)?,
            });
        }
        Ok(PatternKind::Product(fields))
    }
}
