//! Records: which type a set of field names means, and the phrases that use them.

use super::Infer;
use super::pattern::Binders;
use super::tree::{Expr, ExprKind, Pattern};
use super::types::{DeclId, Type};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{self, Path};

impl<'s> Infer<'s> {
    fn position(&self, record: DeclId, field: &Path<'s>) -> Option<usize> {
        self.types.fields(record).iter().position(|declared| declared.name == field.name)
    }

    /// The `known` type if it is a record; else the latest that has all the `fields`, and if they are
    /// `complete`, no others.
    fn choose_record(&mut self, fields: &[&Path<'s>], complete: bool, known: Type) -> Result<DeclId> {
        if let Some(id) = self.types.decl_of(known).filter(|&id| !self.types.fields(id).is_empty()) {
            return Ok(id);
        }
        let candidates =
            self.records_with(fields.iter().find(|field| field.module.is_some()).unwrap_or(&fields[0]))?;
        let fits = |&&id: &&DeclId| {
            (!complete || self.types.fields(id).len() == fields.len())
                && fields.iter().all(|field| self.position(id, field).is_some())
        };
        Ok(*candidates.iter().find(fits).unwrap_or(&candidates[0]))
    }

    /// The position and type of a field in the record `id`, applied to `args`.
    fn field_of(&mut self, id: DeclId, args: &[Type], field: &Path<'s>) -> Result<(usize, Type)> {
        let index = self.position(id, field).ok_or_else(|| {
            Error::new(field.span, format!("the type `{}` has no field `{field}`", self.types.decl(id).name))
        })?;
        Ok((index, self.types.member(id, args, self.types.fields(id)[index].ty)))
    }

    /// Checks the phrase given for each field, and puts them in their declared order.
    fn arrange<Given, Typed>(
        &mut self,
        id: DeclId,
        args: &[Type],
        given: &[(Path<'s>, Given)],
        mut check: impl FnMut(&mut Self, &Given, Type) -> Result<Typed>,
    ) -> Result<Vec<Option<Typed>>> {
        let mut slots: Vec<_> = self.types.fields(id).iter().map(|_| None).collect();
        for (field, phrase) in given {
            let (index, ty) = self.field_of(id, args, field)?;
            if slots[index].replace(check(self, phrase, ty)?).is_some() {
                return Err(Error::new(field.span, format!("the field `{field}` is given twice")));
            }
        }
        Ok(slots)
    }

    pub(super) fn record_pattern(
        &mut self,
        fields: &[(Path<'s>, ast::Pattern<'s>)],
        expected: Type,
        span: Span,
        binders: &mut Binders<'s>,
    ) -> Result<Pattern> {
        let names: Vec<_> = fields.iter().map(|(name, _)| name).collect();
        let id = self.choose_record(&names, false, expected)?;
        let args = self.expect_named(id, expected, "pattern", span)?;
        let slots =
            self.arrange(id, &args, fields, |infer, pattern, ty| infer.pattern(pattern, ty, binders))?;
        Ok(Pattern::Product(slots.into_iter().map(|slot| slot.unwrap_or(Pattern::Any)).collect()))
    }

    pub(super) fn record(
        &mut self,
        base: Option<&ast::Expr<'s>>,
        fields: &[(Path<'s>, ast::Expr<'s>)],
        expected: Type,
        span: Span,
    ) -> Result<ExprKind> {
        let base = base.map(|base| self.infer(base)).transpose()?;
        let known =
            base.as_ref().filter(|_| self.types.decl_of(expected).is_none()).map_or(expected, |b| b.ty);
        let names: Vec<_> = fields.iter().map(|(name, _)| name).collect();
        let id = self.choose_record(&names, base.is_none(), known)?;
        let args = self.expect_named(id, expected, "expression", span)?;
        let slots = self.arrange(id, &args, fields, Self::check)?;
        let mut kept = (0..slots.len()).filter(|&index| slots[index].is_none());
        if let Some(base) = &base {
            // The base may have other type arguments, if only the replaced fields mention them.
            let base_args = self.expect_operand(id, base)?;
            for index in kept {
                let declared = self.types.fields(id)[index].ty;
                let old = self.types.member(id, &base_args, declared);
                let new = self.types.member(id, &args, declared);
                self.unify(old, new, "record has a field that", base.span)?;
            }
        } else if let Some(index) = kept.next() {
            return Err(Error::new(
                span,
                format!("the field `{}` is missing", self.types.fields(id)[index].name),
            ));
        }
        Ok(ExprKind::Record(base.map(Box::new), slots))
    }

    /// Requires that `record` has the type `id`, and gives its type arguments.
    fn expect_operand(&mut self, id: DeclId, record: &Expr) -> Result<Vec<Type>> {
        let args: Vec<_> = (0..self.types.decl(id).params.len()).map(|_| self.types.fresh()).collect();
        let wanted = self.types.named(id, &args);
        self.unify(record.ty, wanted, "expression", record.span).map(|()| args)
    }

    /// Checks `record.field`, and gives the record, and the field's position and type.
    pub(super) fn select(&mut self, record: &ast::Expr<'s>, field: &Path<'s>) -> Result<(Expr, usize, Type)> {
        let record = self.infer(record)?;
        let id = self.choose_record(&[field], false, record.ty)?;
        let args = self.expect_operand(id, &record)?;
        let (index, ty) = self.field_of(id, &args, field)?;
        Ok((record, index, ty))
    }

    pub(super) fn set_field(
        &mut self,
        record: &ast::Expr<'s>,
        field: &Path<'s>,
        value: &ast::Expr<'s>,
    ) -> Result<ExprKind> {
        let (record, index, ty) = self.select(record, field)?;
        if !self.types.decl_of(record.ty).is_some_and(|id| self.types.fields(id)[index].mutable) {
            return Err(Error::new(field.span, format!("the field `{field}` is not mutable")));
        }
        Ok(ExprKind::SetField(Box::new(record), index, Box::new(self.check(value, ty)?)))
    }
}
