//! Calls, closures, and partial application.

use saxc::builder as sax;

use super::Emitter;
use super::scope::{Steps, tuple, tuple_type};
use crate::ir::{Fun, Ty};

impl<'p> Emitter<'p> {
    pub(super) fn call(&mut self, function: Fun, args: &[sax::Var]) -> sax::Expr {
        let (proc, result) = (self.proc(function), self.types[self.program.functions[function.0].body.ty]);
        let captured = self.captures.of(function).iter().map(|&var| self.scope.get(var));
        self.b.call(result, proc, &[], args.iter().copied().chain(captured).map(|arg| self.b.get(arg)))
    }

    /// A closure of type `ty`. Its `body` gets `args` followed by the closure's own, and its result type.
    fn closure(
        &mut self,
        ty: Ty,
        mut args: Vec<sax::Var>,
        body: impl FnOnce(&mut Self, Vec<sax::Var>, Ty) -> sax::Expr,
    ) -> sax::Expr {
        let (params, result) = self.types.signature(ty);
        let mut params: Vec<_> = params.into_iter().map(|param| self.b.var("x", self.types[param])).collect();
        let all = self.b.var("args", tuple_type(self.b, params.iter().map(|param| param.ty())));
        let mut steps = Steps::new(self.b);
        steps.split(all, &mut params);
        args.extend(params);
        self.b.function(self.types[ty], &[], all, steps.finish(body(self, args, result)))
    }

    /// `function` with its first `args`, which leaves a `ty`.
    pub(super) fn known_closure(&mut self, function: Fun, args: Vec<sax::Var>, ty: Ty) -> sax::Expr {
        if args.len() == self.program.functions[function.0].params.len() {
            return self.call(function, &args);
        }
        self.closure(ty, args, |emitter, args, result| emitter.known_closure(function, args, result))
    }

    /// Gives `args` to a closure of type `function_type`, which leaves a `ty`.
    pub(super) fn apply(
        &mut self,
        mut function: sax::Var,
        mut function_type: Ty,
        mut args: &[sax::Var],
        ty: Ty,
        steps: &mut Steps<'p>,
    ) -> sax::Expr {
        let b = self.b;
        loop {
            let (params, result) = self.types.signature(function_type);
            let invoke =
                move |args: &[sax::Var], result| b.apply(result, b.get(function), &[], tuple(b, args));
            let Some((now, later)) = args.split_at_checked(params.len()) else {
                return self.closure(ty, args.to_vec(), |emitter, args, result| {
                    invoke(&args, emitter.types[result])
                });
            };
            let applied = invoke(now, self.types[result]);
            if later.is_empty() {
                return applied;
            }
            (function, function_type, args) = (steps.bind("f", applied), result, later);
        }
    }
}
