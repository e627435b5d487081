//! Blocks, branches and join points.
//!
//! `outs` are the unboxed references that the code around an expression needs back. The expression then
//! gives the tuple of its value and their last contents.

use saxc::Builtin;
use saxc::builder as sax;

use super::Emitter;
use super::captures::variable;
use super::scope::{Steps, tuple, tuple_type};
use crate::ir::{Expr, Handler, Kind, Op, Statement, Ty, Var};
use crate::limits::MAX_NESTING;

/// Copying handlers to their exits adds the depth of the patterns to that of the expressions.
const MAX_DEPTH: usize = 10 * MAX_NESTING;

pub struct Join<'p> {
    handler: &'p Handler,
    proc: Option<sax::Proc>,
}

impl<'p> Emitter<'p> {
    fn result_type(&self, ty: Ty, outs: &[Var]) -> sax::Ty {
        tuple_type(self.b, [self.types[ty]].into_iter().chain(outs.iter().map(|&out| self.held_type(out))))
    }

    pub(super) fn define_proc(&mut self, proc: sax::Proc, params: &[Var], body: &'p Expr, outs: &[Var]) {
        let mark = self.scope.mark();
        let params: Vec<_> = params.iter().map(|&param| self.fresh(param)).collect();
        let code = self.tail(body, outs);
        self.b.define_proc(proc, &[], &params, self.result_type(body.ty, outs), code);
        self.scope.restore(mark);
    }

    /// The code for `expr`, when nothing follows it.
    fn tail(&mut self, mut expr: &'p Expr, outs: &[Var]) -> sax::Expr {
        self.too_deep |= self.depth > MAX_DEPTH;
        if self.too_deep {
            return self.b.unit();
        }
        self.depth += 1;
        let (mark, mut steps) = (self.scope.mark(), Steps::new(self.b));
        let last = loop {
            match &expr.kind {
                Kind::Block(statements, last) => {
                    self.statements(statements, &mut steps);
                    expr = last;
                }
                Kind::Catch(body, handlers) => {
                    for handler in handlers {
                        self.joins[handler.label.0] = Some(Join { handler, proc: None });
                    }
                    expr = body;
                }
                Kind::Switch(subject, cases) => break self.switch(subject, cases, outs, &mut steps),
                Kind::Op(Op::Exit(label), args) => {
                    let (args, handler) = (self.operands(args, &mut steps), self.join(*label).handler);
                    if !self.is_copied[label.0] {
                        break self.call_handler(handler, args, outs);
                    }
                    handler.params.iter().zip(args).for_each(|(&param, arg)| self.scope.set(param, arg));
                    expr = &handler.body;
                }
                _ if outs.is_empty() => break self.value(expr, &mut steps),
                Kind::Op(Op::Builtin(stop @ (Builtin::Abort | Builtin::Exit)), reason) => {
                    let reason = self.operand(&reason[0], &mut steps);
                    break self.b.builtin(self.result_type(expr.ty, outs), *stop, [self.b.get(reason)]);
                }
                _ => {
                    let mut results = vec![self.operand(expr, &mut steps)];
                    results.extend(outs.iter().map(|&out| self.scope.get(out)));
                    break tuple(self.b, &results);
                }
            }
        };
        self.scope.restore(mark);
        self.depth -= 1;
        steps.finish(last)
    }

    fn switch(
        &mut self,
        subject: &'p Expr,
        cases: &'p [(Option<Var>, Expr)],
        outs: &[Var],
        steps: &mut Steps<'p>,
    ) -> sax::Expr {
        let value = self.operand(subject, steps);
        let mut arms = Vec::new();
        for (tag, (payload, body)) in cases.iter().enumerate() {
            let (label, payload_type) = self.types.constructor(subject.ty, tag);
            let payload = payload.map_or_else(|| self.b.var("_", payload_type), |var| self.fresh(var));
            arms.push((label, payload, self.tail(body, outs)));
        }
        self.b.case(self.result_type(cases[0].1.ty, outs), self.b.get(value), arms)
    }

    fn call_handler(&mut self, handler: &'p Handler, mut args: Vec<sax::Var>, outs: &[Var]) -> sax::Expr {
        let mut passed = [&self.frees.of_handler(handler.label).used[..], outs].concat();
        passed.sort_unstable();
        passed.dedup();
        let proc = self.join(handler.label).proc.unwrap_or_else(|| {
            let proc = self.b.declare_proc(&format!("{}_part", self.function_name));
            self.join(handler.label).proc = Some(proc);
            self.define_proc(proc, &[&handler.params[..], &passed].concat(), &handler.body, outs);
            proc
        });
        args.extend(passed.iter().map(|&var| self.scope.get(var)));
        self.b.call(
            self.result_type(handler.body.ty, outs),
            proc,
            &[],
            args.into_iter().map(|arg| self.b.get(arg)),
        )
    }

    /// The code for a branch or a loop that more code follows.
    pub(super) fn nested(&mut self, expr: &'p Expr, steps: &mut Steps<'p>) -> sax::Expr {
        let outs =
            if self.has_unboxed { self.frees.of(&[], expr, &self.captures).assigned } else { Vec::new() };
        let code = self.tail(expr, &outs);
        if outs.is_empty() {
            return code;
        }
        let mut results = vec![self.b.var("t", self.types[expr.ty])];
        results.extend(outs.into_iter().map(|out| self.fresh(out)));
        let all = steps.bind("results", code);
        steps.split(all, &mut results);
        self.b.get(results[0])
    }

    pub(super) fn statements(&mut self, statements: &'p [Statement], steps: &mut Steps<'p>) {
        for statement in statements {
            match statement {
                Statement::Do(value) => _ = self.operand(value, steps),
                Statement::Let(var, value) => {
                    let value = match &value.kind {
                        Kind::Op(Op::Pack, contents) if self.captures.is_unboxed(*var) => {
                            self.has_unboxed = true;
                            &contents[0]
                        }
                        _ => value,
                    };
                    let value = self.named_operand(self.program.vars[var.0].0, value, steps);
                    self.scope.set(*var, value);
                }
                Statement::Split(vars, value) => {
                    let value = self.operand(value, steps);
                    let mut items: Vec<_> = vars.iter().map(|&var| self.fresh(var)).collect();
                    steps.split(value, &mut items);
                    if let [only] = vars[..] {
                        self.scope.set(only, items[0]);
                    }
                }
            }
        }
    }

    /// The unboxed reference that `expr` is, if it is one.
    pub(super) fn unboxed(&self, expr: &Expr) -> Option<Var> {
        variable(expr).filter(|&var| self.captures.is_unboxed(var))
    }
}
