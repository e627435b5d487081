//! `read`: taking values apart.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_ast::{Branch, Diagnostic, Ident, PatternKind};
use saxc_core::{Arm, CmdKind, Field, IntegerArm, TypeId, TypeKind, VarId};

use super::BodyChecker;
use super::write::narrow;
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
                let (first, second) =
                    (self.pattern_binder(left, first_ty)?, self.pattern_binder(right, second_ty)?);
                let body = self.schedule(
                    body,
                    self.dest,
                    [Some((left.symbol, first)), Some((right.symbol, second))],
                );
                Ok(CmdKind::ReadPair { scrutinee, first, second, body })
            }
            (TypeKind::Sum(_, fields), PatternKind::Label(..) | PatternKind::Default) => {
                self.read_sum(scrutinee, &fields, branches)
            }
            (kind @ (TypeKind::Int | TypeKind::I64), PatternKind::Integer(_) | PatternKind::Default) => {
                self.read_integer(scrutinee, &kind, branches)
            }
            (kind, pattern) => {
                let expected = match pattern {
                    PatternKind::Unit => "`1`",
                    PatternKind::Pair(..) => "a pair",
                    PatternKind::Label(..) => "a sum",
                    PatternKind::Integer(_) => "`int` or `i64`",
                    PatternKind::Default => "a sum, `int` or `i64`",
                };
                let mut error = self.about_var(name, scrutinee, expected);
                if matches!(kind, TypeKind::Function { .. } | TypeKind::Record(..) | TypeKind::Lazy(_)) {
                    error = error.with_note("a function, lazy record or thunk is used with `read =>`");
                }
                Err(error.into())
            }
        }
    }

    fn read_sum(&mut self, scrutinee: VarId, fields: &[Field], branches: &[Branch]) -> Checked<CmdKind> {
        let ty = self.cx.program.vars[scrutinee].ty;
        let (listed, default) = self.split_default(branches)?;
        let matched = self.match_labels(ty, fields, listed)?;
        if default.is_none() {
            self.require_all(ty, fields, &matched)?;
        }
        let mut arms = Vec::with_capacity(matched.len());
        for Labelled { field, name, body } in matched {
            let var = self.pattern_binder(name, field.ty)?;
            let body = self.schedule(body, self.dest, [Some((name.symbol, var)), None]);
            arms.push(Arm { label: field.label, var, body });
        }
        let default = default.map(|body| self.schedule(body, self.dest, [None, None]));
        Ok(CmdKind::ReadSum { scrutinee, arms, default })
    }

    fn read_integer(&mut self, scrutinee: VarId, kind: &TypeKind, branches: &[Branch]) -> Checked<CmdKind> {
        let (listed, default) = self.split_default(branches)?;
        let (mut seen, mut arms) = (FxHashMap::default(), Vec::with_capacity(listed.len()));
        for &Branch { pattern, body } in listed {
            let PatternKind::Integer(value) = pattern.kind else {
                return reject(pattern.span, "a branch for an integer must be a number or `_`");
            };
            if *kind == TypeKind::Int {
                narrow(value, pattern.span)?;
            }
            if let Some(first) = seen.insert(value, pattern.span) {
                let error = Diagnostic::new(format!("the branch for `{value}` appears twice"));
                return Err(error
                    .with_label(pattern.span, "repeated here")
                    .with_label(first, "first here")
                    .into());
            }
            arms.push(IntegerArm { value, body: self.schedule(body, self.dest, [None, None]) });
        }
        let Some(default) = default else {
            return reject(self.span, "a `read` of an integer needs a default branch, `| _ => ...`");
        };
        Ok(CmdKind::ReadInteger { scrutinee, arms, default: self.schedule(default, self.dest, [None, None]) })
    }

    /// The branches before the default, and its body.
    fn split_default<'b>(&self, branches: &'b [Branch]) -> Checked<(&'b [Branch], Option<saxc_ast::CmdId>)> {
        let is_default = |branch: &Branch| matches!(branch.pattern.kind, PatternKind::Default);
        let Some(index) = branches.iter().position(is_default) else { return Ok((branches, None)) };
        let Branch { pattern, body } = branches[index];
        self.cx.extension(pattern.span, "default branches")?;
        if let Some(later) = branches.get(index + 1) {
            let error = Diagnostic::at(pattern.span, "the default branch `_` must come last");
            return Err(error.with_label(later.pattern.span, "this branch comes after it").into());
        }
        Ok((&branches[..index], Some(body)))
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

    /// Checks that each branch is for another of the `fields` of `ty`.
    pub(super) fn match_labels(
        &mut self,
        ty: TypeId,
        fields: &[Field],
        branches: &[Branch],
    ) -> Checked<Vec<Labelled>> {
        let mut seen = FxHashMap::default();
        let mut matched = Vec::with_capacity(branches.len());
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
            if let Some(first) = seen.insert(index, label.span) {
                return Err(self.cx.repeated("the branch for `'", first, label).into());
            }
            matched.push(Labelled { field: fields[index], name, body });
        }
        Ok(matched)
    }

    pub(super) fn require_all(&self, ty: TypeId, fields: &[Field], matched: &[Labelled]) -> Checked<()> {
        if matched.len() == fields.len() {
            return Ok(());
        }
        let present: FxHashSet<_> = matched.iter().map(|branch| branch.field.label).collect();
        let Some(missing) = fields.iter().find(|field| !present.contains(&field.label)) else {
            return Ok(());
        };
        let label = self.cx.program.types.label_name(missing.label);
        reject(self.span, format!("the branch for the label `'{label}` of `{}` is missing", self.cx.show(ty)))
    }

    pub(super) fn no_such_label<T>(&self, ty: TypeId, label: Ident) -> Checked<T> {
        reject(label.span, format!("the type `{}` has no label `'{}`", self.cx.show(ty), self.cx.text(label)))
    }
}
