//! `read`: taking values apart.

use saxc_ast::{Branch, Diagnostic, Ident, PatternKind};
use saxc_core::{Arm, CmdKind, Field, TypeId, TypeKind};

use super::BodyChecker;
use crate::checker::{Checked, reject};

/// A branch whose pattern is `'label(name)`, with the field of the type that it matches.
pub(super) struct Labelled {
    pub(super) field: Field,
    pub(super) name: Ident,
    pub(super) body: saxc_ast::CmdId,
}

impl BodyChecker<'_, '_> {
    pub(super) fn read(&mut self, name: Ident, branches: &[Branch]) -> Checked<CmdKind> {
        let (scrutinee, ty) = self.variable(name)?;
        let Some(branch) = branches.first() else {
            return reject(self.span, "a `read` needs at least one branch");
        };
        match (self.cx.program.types.head(ty), branch.pattern.kind) {
            (TypeKind::Unit, PatternKind::Unit) => {
                let body = self.only(branches, "a unit")?.body;
                Ok(CmdKind::ReadUnit { scrutinee, body: self.schedule(body, self.dest, [None, None]) })
            }
            (TypeKind::Pair(first_ty, second_ty), PatternKind::Pair(left, right)) => {
                let body = self.only(branches, "a pair")?.body;
                self.distinct_pair(left, right)?;
                let (first, second) = (self.binder(left, first_ty)?, self.binder(right, second_ty)?);
                let body = self.schedule(
                    body,
                    self.dest,
                    [Some((left.symbol, first)), Some((right.symbol, second))],
                );
                Ok(CmdKind::ReadPair { scrutinee, first, second, body })
            }
            (TypeKind::Sum(_, fields), PatternKind::Label(..)) => {
                let arms = self.match_labels(ty, &fields, branches)?.into_iter().map(
                    |Labelled { field, name, body }| {
                        let var = self.binder(name, field.ty)?;
                        let body = self.schedule(body, self.dest, [Some((name.symbol, var)), None]);
                        Ok(Arm { label: field.label, var, body })
                    },
                );
                Ok(CmdKind::ReadSum { scrutinee, arms: arms.collect::<Checked<_>>()? })
            }
            (kind, pattern) => {
                let expected = match pattern {
                    PatternKind::Unit => "`1`",
                    PatternKind::Pair(..) => "a pair",
                    PatternKind::Label(..) => "a sum",
                };
                let mut error = self.about_var(name, scrutinee, expected);
                if matches!(kind, TypeKind::Function { .. } | TypeKind::Record(..) | TypeKind::Lazy(_)) {
                    error = error.with_note("a function, lazy record or thunk is used with `read =>`");
                }
                Err(error.into())
            }
        }
    }

    /// The one branch that `what` has.
    pub(super) fn only(&self, branches: &[Branch], what: &str) -> Checked<Branch> {
        if let [only] = branches {
            return Ok(*only);
        }
        reject(
            branches.get(1).map_or(self.span, |extra| extra.pattern.span),
            format!("{what} has exactly one branch"),
        )
    }

    pub(super) fn distinct_pair(&self, first: Ident, second: Ident) -> Checked<()> {
        if first.symbol == second.symbol {
            return Err(self.cx.repeated("the pattern variable `", first.span, second).into());
        }
        Ok(())
    }

    /// Checks that there is exactly one branch for each of the `fields` of `ty`.
    pub(super) fn match_labels(
        &mut self,
        ty: TypeId,
        fields: &[Field],
        branches: &[Branch],
    ) -> Checked<Vec<Labelled>> {
        let mut seen = vec![None; fields.len()];
        let mut matched = Vec::with_capacity(fields.len());
        for &Branch { pattern, body } in branches {
            let PatternKind::Label(label, name) = pattern.kind else {
                return reject(
                    pattern.span,
                    format!("a branch for `{}` must have a label", self.cx.show(ty)),
                );
            };
            let wanted = self.cx.label(label);
            let Ok(index) = fields.binary_search_by_key(&wanted, |field| field.label) else {
                return self.no_such_label(ty, label);
            };
            if let Some(first) = seen[index].replace(label.span) {
                return Err(self.cx.repeated("the branch for `'", first, label).into());
            }
            matched.push(Labelled { field: fields[index], name, body });
        }
        if let Some(missing) = seen.iter().position(Option::is_none) {
            let label = self.cx.program.types.label_name(fields[missing].label);
            let message = format!("the branch for the label `'{label}` of `{}` is missing", self.cx.show(ty));
            return Err(Diagnostic::at(self.span, message).into());
        }
        Ok(matched)
    }

    pub(super) fn no_such_label<T>(&self, ty: TypeId, label: Ident) -> Checked<T> {
        reject(label.span, format!("the type `{}` has no label `'{}`", self.cx.show(ty), self.cx.text(label)))
    }
}
