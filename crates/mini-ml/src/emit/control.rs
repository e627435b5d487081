//! Blocks, branches, join points and handlers.

use saxc::builder as sax;

use super::Emitter;
use super::steps::Steps;
use crate::ir::{Arm, Expr, Kind, Local, Statement, Try};

impl<'e> Emitter<'e, '_, '_> {
    /// The code for `expr`, when nothing follows it.
    pub(super) fn tail(&mut self, expr: &Expr) -> sax::Expr {
        self.scoped(|emitter| {
            let mut steps = Steps::new(emitter.b);
            let last = emitter.value(expr, &mut steps);
            steps.finish(last)
        })
    }

    /// The last step of `expr`. Those before it are added to `steps`.
    fn value(&mut self, expr: &Expr, steps: &mut Steps<'e>) -> sax::Expr {
        self.place(expr);
        match &expr.kind {
            Kind::Const(value) => self.constant(value, expr.ty),
            Kind::Var(var) => self.b.get(self.get(*var)),
            Kind::Op(op, operands) => {
                let mut values: Vec<_> =
                    operands.iter().rev().map(|operand| self.operand("t", operand, steps)).collect();
                values.reverse();
                self.place(expr);
                self.operation(op, &values, operands.first().map(|first| first.ty), expr.ty, steps)
            }
            Kind::Block(statements, last) => {
                self.statements(statements, steps);
                self.value(last, steps)
            }
            Kind::Case(subject, arms) => self.case(subject, arms, expr, steps),
            Kind::Catch(body, joins) => {
                let params = self.declare(joins);
                let (joins, body) = (self.define(joins, &params), self.tail(body));
                self.b.let_local(joins, body)
            }
            Kind::Try(parts) => self.handled(parts),
            Kind::Lambda(params, body) => self.scoped(|emitter| emitter.closure(params, body, expr.ty)),
        }
    }

    fn operand(&mut self, name: &str, mut expr: &Expr, steps: &mut Steps<'e>) -> sax::Var {
        while let Kind::Block(statements, last) = &expr.kind {
            self.place(expr);
            self.statements(statements, steps);
            expr = last;
        }
        match &expr.kind {
            Kind::Var(var) => self.get(*var),
            Kind::Op(crate::ir::Op::Within, operands) => self.operand(name, &operands[0], steps),
            _ => {
                let value = self.value(expr, steps);
                steps.bind(name, value)
            }
        }
    }

    fn statements(&mut self, statements: &[Statement], steps: &mut Steps<'e>) {
        for statement in statements {
            match statement {
                Statement::Do(value) if value.is_atom() => {}
                Statement::Do(value) => _ = self.operand("u", value, steps),
                Statement::Let(var, value) => {
                    let value = self.operand(self.program.vars[var.0].0, value, steps);
                    self.set(*var, value);
                }
                Statement::Split(vars, value) => {
                    let (value, mut items) = (self.operand("t", value, steps), self.new_vars(vars));
                    steps.split(value, &mut items);
                    for (&var, item) in vars.iter().zip(items) {
                        self.set(var, item);
                    }
                }
                Statement::Functions(functions) => {
                    let params = self.declare(functions);
                    steps.define(self.define(functions, &params));
                }
            }
        }
    }

    /// Gives the parameters of each.
    fn declare(&mut self, locals: &[Local]) -> Vec<Vec<sax::Var>> {
        let declare = |local: &Local| {
            self.place(&local.body);
            let (params, result) = (self.new_vars(&local.params), self.types.get(local.body.ty));
            self.locals[local.label.0] =
                Some(self.b.declare_local(self.program.labels[local.label.0], &[], &params, result));
            params
        };
        locals.iter().map(declare).collect()
    }

    fn define(&mut self, locals: &[Local], params: &[Vec<sax::Var>]) -> Vec<(sax::Local, sax::Expr)> {
        locals
            .iter()
            .zip(params)
            .map(|(local, params)| {
                (self.local(local.label), self.body_with(&local.params, params, &local.body))
            })
            .collect()
    }

    pub(super) fn local(&self, label: crate::ir::Label) -> sax::Local {
        self.locals[label.0].expect("a label is declared before it is used")
    }

    fn case(&mut self, subject: &Expr, arms: &[Arm], whole: &Expr, steps: &mut Steps<'e>) -> sax::Expr {
        let (value, ty) = (self.operand("t", subject, steps), self.types.get(whole.ty));
        let keyed = || arms.iter().filter_map(|arm| Some((arm.key?, arm)));
        let default = arms.last().filter(|last| last.key.is_none());
        if let (Some(default), 1) = (default, arms.len()) {
            return self.tail(&default.body);
        }
        if let Some(default) = default.filter(|_| subject.ty.is_integer()) {
            let (arms, default) = (
                keyed().map(|(key, arm)| (key, self.tail(&arm.body))).collect::<Vec<_>>(),
                self.tail(&default.body),
            );
            self.place(whole);
            return self.b.switch(ty, self.b.get(value), arms, default);
        }
        let (labels, mut branches) = (self.types.labels(subject.ty), Vec::new());
        for (key, arm) in keyed() {
            let (label, payload) = &labels[key as usize];
            let payload = self
                .b
                .var(arm.payload.map_or("u", |var| self.program.vars[var.0].0), self.types.get(*payload));
            branches.push((
                label.as_str(),
                payload,
                self.body_with(arm.payload.as_slice(), &[payload], &arm.body),
            ));
        }
        let default =
            default.filter(|_| branches.len() < labels.len()).map(|default| self.tail(&default.body));
        self.place(whole);
        match default {
            Some(default) => self.b.case_or(ty, self.b.get(value), branches, default),
            None => self.b.case(ty, self.b.get(value), branches),
        }
    }

    fn handled(&mut self, Try { value, var, body, exception, handler }: &Try) -> sax::Expr {
        let (value, (var, body), (exception, handler)) =
            (self.tail(value), self.body(&[*var], body), self.body(&[*exception], handler));
        self.b.bind_or_catch(var[0], value, body, exception[0], handler)
    }
}
