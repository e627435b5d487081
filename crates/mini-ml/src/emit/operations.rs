//! Constants, operations and closures.

use saxc::Builtin;
use saxc::builder as sax;

use super::Emitter;
use super::steps::{Steps, tuple, tuple_type};
use crate::ir::{Const, Expr, Op, Var};
use crate::shapes::Ty;

impl<'e> Emitter<'e, '_, '_> {
    pub(super) fn constant(&mut self, value: &Const, ty: Ty) -> sax::Expr {
        match *value {
            Const::Integer(n) if self.types.is_wide(ty) => self.b.i64(n),
            Const::Integer(n) => self.b.int(n as i32),
            Const::Float(x) => self.b.f64(x),
            Const::String(ref text) => self.b.string(text),
            Const::Tag(tag) => {
                self.b.inject(self.types.get(ty), &self.types.labels(ty)[tag].0, self.b.unit())
            }
        }
    }

    /// `first` is the type of the first operand.
    pub(super) fn operation(
        &mut self,
        op: &Op,
        values: &[sax::Var],
        first: Option<Ty>,
        ty: Ty,
        steps: &mut Steps<'e>,
    ) -> sax::Expr {
        let (b, result) = (self.b, self.types.get(ty));
        let args = values.iter().map(|&value| b.get(value));
        match op {
            Op::Tuple => tuple(b, values),
            Op::Inject(tag) => b.inject(result, &self.types.labels(ty)[*tag].0, b.get(values[0])),
            Op::Builtin(Builtin::Convert) if first.is_some_and(|from| self.types.are_alike(from, ty)) => {
                b.get(values[0])
            }
            Op::Builtin(builtin) => b.builtin(result, *builtin, args),
            Op::Call(function, generics) => {
                let generics: Vec<_> =
                    generics.iter().map(|&ty| sax::GenericArg::Type(self.types.get(ty))).collect();
                b.call(result, self.procs[function.0], &generics, args)
            }
            Op::CallLocal(label) | Op::Exit(label) => b.call_local(self.local(*label), args),
            Op::Apply => self.apply(values[0], first.unwrap_or(ty), &values[1..], steps),
            Op::Raise => b.raise(result, b.get(values[0])),
            Op::Wrap => b.builtin(
                result,
                Builtin::Shr,
                [b.builtin(result, Builtin::Shl, [b.get(values[0]), b.i64(1)]), b.i64(1)],
            ),
            Op::WrapIndex => b.builtin(result, Builtin::And, [b.get(values[0]), b.i64(i64::MAX)]),
            Op::Within => b.get(values[0]),
        }
    }

    /// Gives a closure of type `ty` its `args`, as many at a time as it takes.
    fn apply(
        &mut self,
        mut function: sax::Var,
        mut ty: Ty,
        mut args: &[sax::Var],
        steps: &mut Steps<'e>,
    ) -> sax::Expr {
        let b = self.b;
        loop {
            let (params, result) = self.types.signature(ty);
            if args.len() < params.len() {
                let mut missing: Vec<_> =
                    params[args.len()..].iter().map(|&param| b.var("x", self.types.get(param))).collect();
                let (param, inner) = self.parameter(&mut missing);
                let call = b.apply(
                    self.types.get(result),
                    b.get(function),
                    &[],
                    tuple(b, &[args, &missing].concat()),
                );
                let rest = self.types.after(ty, args.len());
                return b.function(self.types.get(rest), &[], param, inner.finish(call));
            }
            let call = b.apply(self.types.get(result), b.get(function), &[], tuple(b, &args[..params.len()]));
            (args, ty) = (&args[params.len()..], result);
            if args.is_empty() {
                return call;
            }
            function = steps.bind("f", call);
        }
    }

    /// The one parameter of a Sax function that takes `items`, and the steps that take it apart.
    fn parameter(&mut self, items: &mut [sax::Var]) -> (sax::Var, Steps<'e>) {
        let mut steps = Steps::new(self.b);
        let param = if let [only] = *items {
            only
        } else {
            self.b.var("args", tuple_type(self.b, items.iter().map(|item| item.ty())))
        };
        steps.split(param, items);
        (param, steps)
    }

    pub(super) fn closure(&mut self, params: &[Var], body: &Expr, ty: Ty) -> sax::Expr {
        let (types, result) = self.types.signature(ty);
        let (now, later) = params.split_at(types.len().min(params.len()));
        let mut values = self.new_vars(now);
        // The body of a closure that takes more than its parameters gives a function, which gets the rest.
        values.extend(types[now.len()..].iter().map(|&extra| self.b.var("x", self.types.get(extra))));
        let (param, mut steps) = self.parameter(&mut values);
        for (&var, &value) in now.iter().zip(&values) {
            self.set(var, value);
        }
        let mut inner = if later.is_empty() { self.tail(body) } else { self.closure(later, body, result) };
        if now.len() < values.len() {
            let function = steps.bind("f", inner);
            inner = self.apply(function, body.ty, &values[now.len()..], &mut steps);
        }
        self.b.function(self.types.get(ty), &[], param, steps.finish(inner))
    }
}
