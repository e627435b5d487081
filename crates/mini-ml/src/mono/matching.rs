//! `match`: each arm becomes a join point, which the [tests](super::decision) exit to.

use super::Mono;
use super::blocks::Binding;
use super::decision::{self, Clause};
use crate::error::{Result, Span};
use crate::infer::tree::{Arm, Pattern, VarId};
use crate::infer::types::Type;
use crate::ir::{Expr, Handler, Kind, Op, Ty, Var};
use crate::limits::too_deep;

impl<'t> Mono<'t, '_> {
    fn bind_pattern_vars(&mut self, vars: &[(VarId, Type)], span: Span) -> Result<Vec<Var>> {
        let bind = |&(source, ty): &(VarId, Type)| {
            let ty = self.types.convert(ty, span)?;
            let var = self.new_var(self.source.var_names[source.0 as usize], ty);
            self.bindings[source.0 as usize] = Binding::Var(var);
            Ok(var)
        };
        vars.iter().map(bind).collect()
    }

    /// Matches `subject` against `arms`, and applies the chosen body to `params`, which gives a `ty`.
    pub(super) fn arms(
        &mut self,
        subject: Var,
        arms: &'t [Arm],
        params: &[Var],
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        if let [Arm { pattern, guard: None, body, .. }] = arms {
            if let Some(var) = pattern.as_variable() {
                if self.vars[subject.0].0 == "arg" {
                    self.vars[subject.0].0 = self.source.var_names[var.0 as usize];
                }
                self.bindings[var.0 as usize] = Binding::Var(subject);
            }
            if pattern.as_variable().is_some() || matches!(pattern, Pattern::Any) {
                return self.applied(body, params, ty);
            }
        }
        let mut clauses = Vec::new();
        for arm in arms {
            self.bind_pattern_vars(&arm.vars, span)?;
            let guard = arm.guard.as_ref().map(|guard| self.expr(guard)).transpose()?;
            let body = self.applied(&arm.body, params, ty)?;
            clauses.push((Clause { pattern: &arm.pattern, guard, label: self.new_label() }, body));
        }
        self.dispatch(subject, clauses, ty, span)
    }

    /// The tuple of the `vars` that `pattern` finds in `subject`.
    pub(super) fn parts(
        &mut self,
        subject: Var,
        pattern: &'t Pattern,
        vars: &[(VarId, Type)],
        span: Span,
    ) -> Result<Expr> {
        let parts: Vec<_> =
            self.bind_pattern_vars(vars, span)?.into_iter().map(|var| self.get(var)).collect();
        let ty = self.types.tuple(&parts.iter().map(|part| part.ty).collect::<Vec<_>>());
        let clause = Clause { pattern, guard: None, label: self.new_label() };
        self.dispatch(subject, vec![(clause, Expr::op(Op::Tuple, parts, ty))], ty, span)
    }

    fn dispatch(&mut self, subject: Var, arms: Vec<(Clause<'t>, Expr)>, ty: Ty, span: Span) -> Result<Expr> {
        let (clauses, bodies): (Vec<_>, Vec<_>) = arms.into_iter().unzip();
        let failure = self.new_label();
        let (tests, reached) = decision::compile(self, subject, &clauses, failure, ty)
            .ok_or_else(|| too_deep(span, "pattern, as tests,"))?;
        let labelled = clauses.iter().map(|clause| clause.label).zip(bodies);
        let failed = reached.contains(&failure).then(|| (failure, self.failure("match failure", span, ty)));
        let handlers = labelled
            .filter(|(label, _)| reached.contains(label))
            .chain(failed)
            .map(|(label, body)| Handler { label, params: Vec::new(), body });
        Ok(Expr { kind: Kind::Catch(Box::new(tests), handlers.collect()), ty })
    }
}
