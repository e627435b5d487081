//! Scheme's values and procedures as expressions of the builder.

use saxc::builder::{Expr, Local, Ty, Var};
use saxc::{Builder, Builtin};

use crate::LIBRARY;

/// A procedure whose code is known where it is called.
#[derive(Clone, Copy)]
pub struct Function {
    pub local: Local,
    pub required: usize,
    pub has_rest: bool,
}

#[derive(Clone, Copy)]
pub struct Runtime<'b> {
    b: &'b Builder,
    pub value: Ty,
    pub cell: Ty,
    /// The exception, in the innermost handler.
    pub raised: Var,
}

impl<'b> Runtime<'b> {
    pub fn new(b: &'b Builder) -> Self {
        b.include(&saxc::parse(include_str!("runtime.sax"), LIBRARY).expect("the runtime parses"));
        let value = b.named_type(b.type_named("value"), &[]);
        let raised = b.var("raised", b.named_type(b.type_named("raised"), &[]));
        Self { b, value, cell: b.cell_type(value), raised }
    }

    /// The type of what a value with this label holds.
    fn payload(self, label: &str) -> Ty {
        let Self { b, value, .. } = self;
        match label {
            "boolean" => b.named_type(b.type_named("bool"), &[]),
            "integer" => b.int_type(),
            "string" | "symbol" => b.string_type(),
            "pair" => b.pair_type(value, value),
            "vector" => b.buffer_type(value),
            "procedure" => b.function_type(value, value),
            "error" | "any" => value,
            _ => b.unit_type(),
        }
    }

    pub fn wrap(self, label: &str, payload: Expr) -> Expr {
        if label == "any" { payload } else { self.b.inject(self.value, label, payload) }
    }

    pub fn constant(self, label: &str) -> Expr {
        self.wrap(label, self.b.unit())
    }

    pub fn boolean(self, truth: bool) -> Expr {
        self.wrap("boolean", self.b.inject(self.payload("boolean"), &truth.to_string(), self.b.unit()))
    }

    pub fn list(self, items: Vec<Expr>, tail: Expr) -> Expr {
        items.into_iter().rfold(tail, |tail, item| self.wrap("pair", self.b.pair(item, tail)))
    }

    pub fn fail(self, message: &str, mut irritants: Vec<Expr>) -> Expr {
        irritants.insert(0, self.wrap("string", self.b.string(message)));
        let error = self.wrap("error", self.list(irritants, self.constant("null")));
        self.b.call(self.value, self.b.proc_named("raise"), &[], [error])
    }

    /// Runs `body`. If that raises, `handler` runs with the raised value in `error`.
    pub fn catch(self, body: Expr, error: Var, handler: Expr) -> Expr {
        let b = self.b;
        b.catch(body, self.raised, b.case(self.value, b.get(self.raised), [("raised", error, handler)]))
    }

    /// Runs `yes` with the payload in `into` if `value` has this label, and otherwise `no`.
    fn unwrap(self, value: Var, label: &str, into: Var, yes: Expr, no: Expr) -> Expr {
        self.b.case_or(self.value, self.b.get(value), [(label, into, yes)], no)
    }

    pub fn test(self, value: Var, label: &str, yes: Expr, no: Expr) -> Expr {
        self.unwrap(value, label, self.b.var("_", self.payload(label)), yes, no)
    }

    pub fn branch(self, test: Expr, yes: Expr, no: Expr) -> Expr {
        let b = self.b;
        let truth = b.call(self.payload("boolean"), b.proc_named("is_true"), &[], [test]);
        let unit = || b.var("_", b.unit_type());
        b.case(self.value, truth, [("true", unit(), yes), ("false", unit(), no)])
    }

    pub fn or(self, first: Expr, second: Expr) -> Expr {
        let (b, kept) = (self.b, self.b.var("first", self.value));
        b.bind(kept, first, self.branch(b.get(kept), b.get(kept), second))
    }

    pub fn assign(self, cell: Expr, value: Expr) -> Expr {
        self.wrap("void", self.b.builtin(self.b.unit_type(), Builtin::CellSet, [cell, value]))
    }

    /// The body of a primitive: checks that `params` have the `labels`, and runs a builtin or proc on their payloads.
    pub fn primitive(self, operation: &str, params: &[Var], labels: &[&str], result: &str) -> Expr {
        if operation == "is" {
            return self.test(params[0], labels[0], self.boolean(true), self.boolean(false));
        }
        let (b, ty) = (self.b, self.payload(result));
        let payloads: Vec<Var> = labels.iter().map(|label| b.var(label, self.payload(label))).collect();
        let mut operands = payloads.iter().map(|&payload| b.get(payload));
        let answer = match Builtin::from_name(operation) {
            Some(builtin) => b.builtin(ty, builtin, operands),
            None if operation == "id" => operands.next().unwrap_or_else(|| b.unit()),
            None => b.call(ty, b.proc_named(operation), &[], operands),
        };
        let mut code = self.wrap(result, answer);
        for ((&param, &label), payload) in params.iter().zip(labels).zip(payloads).rev() {
            code = if label == "any" {
                b.bind(payload, b.get(param), code)
            } else {
                let wrong = self.fail(&format!("expected {label}, got"), vec![b.get(param)]);
                self.unwrap(param, label, payload, code, wrong)
            };
        }
        code
    }

    /// `function` as a value, which takes its arguments in a list.
    pub fn closure(self, function: Function) -> Expr {
        let b = self.b;
        let fresh = |name| b.var(name, self.value);
        let args: Vec<Var> = (0..function.required).map(|_| fresh("arg")).collect();
        let tails: Vec<Var> = (0..=function.required).map(|_| fresh("args")).collect();
        let wrong = || self.fail("wrong number of arguments:", vec![b.get(tails[0])]);

        let rest = tails[function.required];
        let passed = args.iter().copied().chain(function.has_rest.then_some(rest));
        let call = b.call_local(function.local, passed.map(|arg| b.get(arg)));
        let mut code = if function.has_rest { call } else { self.test(rest, "null", call, wrong()) };
        for (index, &arg) in args.iter().enumerate().rev() {
            let pair = b.var("pair", self.payload("pair"));
            let split = b.split(b.get(pair), arg, tails[index + 1], code);
            code = self.unwrap(tails[index], "pair", pair, split, wrong());
        }
        self.wrap("procedure", b.function(self.payload("procedure"), &[], tails[0], code))
    }
}
