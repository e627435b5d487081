//! From S-expressions to expressions of the builder, in one pass.

use std::collections::{HashMap, HashSet};
use std::iter::zip;

use saxc::builder::{Expr, Proc, Var};
use saxc::{Builder, Builtin, Diagnostic, FileId};

use crate::reader::{Datum, Kind, read};
use crate::runtime::{Function, Runtime};
use crate::syntax::{Item, Lambda, Value, check_distinct, find_assigned, undot};
use crate::{LIBRARY, Result};

/// The first scopes are the prelude's and the program's.
const FILE_SCOPES: usize = 2;

const KEYWORDS: [&str; 10] =
    ["quote", "if", "when", "unless", "lambda", "set!", "let", "let*", "letrec", "guard"];

#[derive(Clone, Copy)]
enum Binding {
    Value(Var),
    Function(Function),
    Cell(Var),
    Global(Proc),
}

struct Compiler<'s> {
    b: &'s Builder,
    rt: Runtime<'s>,
    scopes: Vec<HashMap<&'s str, Binding>>,
    assigned: HashSet<&'s str>,
}

pub fn define_main(b: &Builder, text: &str, file: FileId) -> Result<()> {
    let (prelude, program) = (read(include_str!("prelude.scm"), LIBRARY)?, read(text, file)?);
    let rt = Runtime::new(b);
    let mut compiler = Compiler { b, rt, scopes: Vec::new(), assigned: HashSet::new() };
    let code = compiler.file(&prelude, |c| {
        let run = c.file(&program, |_| Ok(rt.constant("void")))?;
        let error = b.var("error", rt.value);
        Ok(rt.catch(run, error, c.call_library("%uncaught", vec![b.get(error)])))
    })?;
    b.define_proc(b.declare_proc("main"), &[], &[], rt.value, code);
    Ok(())
}

impl<'s> Compiler<'s> {
    fn expression(&mut self, datum: &'s Datum) -> Result<Expr> {
        let outer = self.b.set_span(datum.span);
        let code = match &datum.kind {
            Kind::Symbol(_) => self.variable(datum)?,
            Kind::List(items) => match items.split_first() {
                Some((head, rest)) => self.form(datum, head, rest)?,
                None => return datum.mistake("a call needs a procedure; the empty list is '()"),
            },
            _ => self.quote(datum)?,
        };
        self.b.set_span(outer);
        Ok(code)
    }

    fn expressions(&mut self, data: impl IntoIterator<Item = &'s Datum>) -> Result<Vec<Expr>> {
        data.into_iter().map(|datum| self.expression(datum)).collect()
    }

    fn form(&mut self, form: &'s Datum, head: &'s Datum, rest: &'s [Datum]) -> Result<Expr> {
        let Self { b, rt, .. } = *self;
        let keyword = head.name().ok().filter(|_| self.lookup(head).is_err()).unwrap_or_default();
        let void = || rt.constant("void");
        Ok(match (keyword, rest) {
            ("quote", [datum]) => self.quote(datum)?,
            ("if", [test, yes, no @ ..]) if no.len() <= 1 => {
                rt.branch(self.expression(test)?, self.expression(yes)?, self.body(no)?)
            }
            ("when", [test, body @ ..]) => rt.branch(self.expression(test)?, self.body(body)?, void()),
            ("unless", [test, body @ ..]) => rt.branch(self.expression(test)?, void(), self.body(body)?),
            ("cond", clauses) => self.cond(clauses, void())?,
            ("and", _) => self.join(rest, true, |first, rest| rt.branch(first, rest, rt.boolean(false)))?,
            ("or", _) => self.join(rest, false, |first, rest| rt.or(first, rest))?,
            ("begin", body) => self.body(body)?,
            ("lambda", _) if let Value::Lambda(lambda) = form.value() => self.lambda(&lambda)?,
            ("set!", [name, value]) => rt.assign(self.cell(name)?, self.expression(value)?),
            ("let", [name, bindings, body @ ..]) if name.name().is_ok() => {
                let (params, values) = bindings.bindings()?;
                let args = self.expressions(values)?;
                let value = Value::Lambda(Lambda { params, has_rest: false, body, span: form.span });
                self.block(&[Item { name: Some(name), value }], |c| c.call(name, args))?
            }
            ("let", [bindings, body @ ..]) => {
                let (names, values) = bindings.bindings()?;
                check_distinct(names.iter().copied())?;
                let values = self.expressions(values)?;
                self.with_variables(&names, values, |_, value| Ok(value), |c| c.body(body))?
            }
            ("let*", [bindings, body @ ..]) => {
                let (names, values) = bindings.bindings()?;
                self.with_variables(&names, values, Self::expression, |c| c.body(body))?
            }
            ("letrec", [bindings, body @ ..]) => {
                let (names, values) = bindings.bindings()?;
                let item = |(name, init): (_, &'s Datum)| Item { name: Some(name), value: init.value() };
                self.block(&zip(names, values).map(item).collect::<Vec<_>>(), |c| c.body(body))?
            }
            ("guard", [handler, body @ ..]) if let Ok([name, clauses @ ..]) = handler.list() => {
                let error = b.var("error", rt.value);
                let clauses = |c: &mut Self| c.cond(clauses, b.raise(rt.value, b.get(rt.raised)));
                let handler = self.with_variables(&[name], [error], |_, var| Ok(b.get(var)), clauses)?;
                rt.catch(self.body(body)?, error, handler)
            }
            ("define", _) => return form.mistake("expected an expression, not a definition"),
            _ if KEYWORDS.contains(&keyword) => return form.mistake(format!("malformed `{keyword}`")),
            _ => self.expressions(rest).and_then(|args| self.call(head, args))?,
        })
    }

    fn quote(&self, datum: &Datum) -> Result<Expr> {
        let Self { b, rt, .. } = *self;
        Ok(match &datum.kind {
            Kind::Integer(number) => rt.wrap("integer", b.int(*number)),
            Kind::Boolean(truth) => rt.boolean(*truth),
            Kind::String(text) => rt.wrap("string", b.string(text)),
            Kind::Symbol(_) => rt.wrap("symbol", b.string(datum.name()?)),
            Kind::List(items) => {
                let (items, tail) = if items.len() > 2 { undot(items) } else { (&items[..], None) };
                let items = items.iter().map(|item| self.quote(item)).collect::<Result<_>>()?;
                rt.list(items, tail.map_or_else(|| Ok(rt.constant("null")), |tail| self.quote(tail))?)
            }
        })
    }

    fn join(&mut self, data: &'s [Datum], if_empty: bool, join: impl Fn(Expr, Expr) -> Expr) -> Result<Expr> {
        let joined = self.expressions(data)?.into_iter().rev().reduce(|rest, first| join(first, rest));
        Ok(joined.unwrap_or_else(|| self.rt.boolean(if_empty)))
    }

    fn cond(&mut self, clauses: &'s [Datum], mut code: Expr) -> Result<Expr> {
        for clause in clauses.iter().rev() {
            code = match clause.list()? {
                [test, body @ ..] if test.is("else") => self.body(body)?,
                [test] => self.rt.or(self.expression(test)?, code),
                [test, body @ ..] => self.rt.branch(self.expression(test)?, self.body(body)?, code),
                [] => return clause.mistake("expected `(test expression ...)`"),
            };
        }
        Ok(code)
    }

    fn call(&mut self, callee: &'s Datum, mut args: Vec<Expr>) -> Result<Expr> {
        let Self { b, rt, .. } = *self;
        if let Some(Binding::Function(f)) = self.shortcut(callee, args.len()).or(self.lookup(callee).ok())
            && (args.len() == f.required || f.has_rest && args.len() > f.required)
        {
            let rest = args.split_off(f.required);
            args.extend(f.has_rest.then(|| rt.list(rest, rt.constant("null"))));
            return Ok(b.call_local(f.local, args));
        }
        let procedure = self.expression(callee)?;
        Ok(self.call_library("apply", vec![procedure, rt.list(args, rt.constant("null"))]))
    }

    /// The prelude's `+/2` stands in for its `+` in a call with two arguments.
    fn shortcut(&self, callee: &Datum, count: usize) -> Option<Binding> {
        let (name, (prelude, inner)) = (callee.name().ok()?, self.scopes.split_first()?);
        let is_hidden = inner.iter().any(|scope| scope.contains_key(name));
        prelude.get(format!("{name}/{count}").as_str()).copied().filter(|_| !is_hidden)
    }

    fn call_library(&self, name: &str, args: Vec<Expr>) -> Expr {
        let Binding::Function(f) = self.scopes[0][name] else { unreachable!("the prelude defines it") };
        self.b.call_local(f.local, args)
    }

    fn lookup(&self, datum: &Datum) -> Result<Binding> {
        let name = datum.name()?;
        let found = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        found.copied().ok_or_else(|| Diagnostic::at(datum.span, format!("`{name}` is not defined")))
    }

    fn declare(&mut self, name: &'s str, binding: Binding) {
        self.scopes.last_mut().expect("a scope is open").insert(name, binding);
    }

    fn variable(&self, name: &Datum) -> Result<Expr> {
        let Self { b, rt, .. } = *self;
        Ok(match self.lookup(name)? {
            Binding::Value(var) => b.get(var),
            Binding::Function(function) => rt.closure(function),
            Binding::Cell(_) | Binding::Global(_) => {
                let held = b.var("held", rt.value);
                let early = rt.fail(&format!("{} is used before its definition", name.name()?), vec![]);
                let load = b.builtin(rt.value, Builtin::CellGet, [self.cell(name)?]);
                b.bind(held, load, rt.test(held, "unset", early, b.get(held)))
            }
        })
    }

    fn cell(&self, name: &Datum) -> Result<Expr> {
        match self.lookup(name)? {
            Binding::Cell(var) => Ok(self.b.get(var)),
            Binding::Global(proc) => Ok(self.b.call(self.rt.cell, proc, &[], [])),
            _ => name.mistake("a procedure of the library cannot be assigned"),
        }
    }

    /// Binds each name in turn to what `compile` makes of its value, and then compiles `body`.
    fn with_variables<V>(
        &mut self,
        names: &[&'s Datum],
        values: impl IntoIterator<Item = V>,
        compile: impl Fn(&mut Self, V) -> Result<Expr>,
        body: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let Self { b, rt, .. } = *self;
        self.scopes.push(HashMap::new());
        let mut steps = Vec::new();
        for (name, value) in names.iter().zip(values) {
            let (name, value) = (name.name()?, compile(self, value)?);
            let is_cell = self.assigned.contains(name);
            let var = b.var(name, if is_cell { rt.cell } else { rt.value });
            self.declare(name, if is_cell { Binding::Cell(var) } else { Binding::Value(var) });
            steps.push((var, if is_cell { b.builtin(rt.cell, Builtin::CellNew, [value]) } else { value }));
        }
        let code = body(self)?;
        self.scopes.pop();
        Ok(self.after(steps, code))
    }

    fn after(&self, steps: Vec<(Var, Expr)>, last: Expr) -> Expr {
        steps.into_iter().rfold(last, |rest, (var, value)| self.b.bind(var, value, rest))
    }

    fn file(&mut self, data: &'s [Datum], last: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        self.assigned.clear();
        find_assigned(data, &mut self.assigned);
        self.block(&data.iter().map(Datum::item).collect::<Result<Vec<_>>>()?, last)
    }

    fn body(&mut self, data: &'s [Datum]) -> Result<Expr> {
        let Some((last, first)) = data.split_last() else { return Ok(self.rt.constant("void")) };
        self.block(&first.iter().map(Datum::item).collect::<Result<Vec<_>>>()?, |c| c.expression(last))
    }

    /// Definitions that all see each other, and then `last`.
    fn block(&mut self, items: &[Item<'s>], last: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let Self { b, rt, .. } = *self;
        check_distinct(items.iter().filter_map(|item| item.name))?;
        self.scopes.push(HashMap::new());
        let (mut cells, mut lambdas, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for item in items {
            let name = item.name.map(Datum::name).transpose()?;
            if let (Some(name), Value::Lambda(lambda)) = (name, &item.value)
                && !self.assigned.contains(name)
            {
                let (function, params) = self.signature(name, lambda);
                self.declare(name, Binding::Function(function));
                lambdas.push((function.local, params, lambda));
            } else {
                cells.extend(name.and_then(|name| self.declare_cell(name)));
                others.push(item);
            }
        }
        let (mut functions, mut steps) = (Vec::new(), Vec::new());
        for (local, params, lambda) in lambdas {
            functions.push((local, self.function_body(&params, lambda)?));
        }
        for item in others {
            let mut value = match &item.value {
                Value::Lambda(lambda) => self.lambda(lambda)?,
                Value::Expression(datum) => self.expression(datum)?,
            };
            if let Some(name) = item.name {
                value = rt.assign(self.cell(name)?, value);
            }
            steps.push((b.var("_", rt.value), value));
        }
        let code = last(self)?;
        self.scopes.pop();
        Ok(self.after(cells, b.let_local(functions, self.after(steps, code))))
    }

    /// At the top level the cell is a global. Elsewhere, this gives the step that makes it.
    fn declare_cell(&mut self, name: &'s str) -> Option<(Var, Expr)> {
        let Self { b, rt, .. } = *self;
        let empty = b.builtin(rt.cell, Builtin::CellNew, [rt.constant("unset")]);
        if self.scopes.len() > FILE_SCOPES {
            let cell = b.var(name, rt.cell);
            self.declare(name, Binding::Cell(cell));
            return Some((cell, empty));
        }
        let global = b.declare_proc(&format!("{name} cell"));
        b.define_proc(global, &[], &[], rt.cell, empty);
        b.mark_once(global);
        self.declare(name, Binding::Global(global));
        None
    }

    fn signature(&self, name: &str, lambda: &Lambda) -> (Function, Vec<Var>) {
        let Self { b, rt, .. } = *self;
        let params: Vec<Var> = lambda.params.iter().map(|_| b.var("param", rt.value)).collect();
        let (local, has_rest) = (b.declare_local(name, &[], &params, rt.value), lambda.has_rest);
        (Function { local, required: params.len() - usize::from(has_rest), has_rest }, params)
    }

    fn function_body(&mut self, params: &[Var], lambda: &Lambda<'s>) -> Result<Expr> {
        let Self { b, rt, .. } = *self;
        match lambda.body {
            [] => Err(Diagnostic::at(lambda.span, "a procedure needs a body")),
            [arrow, result, operation] if arrow.is("->") && lambda.span.file == LIBRARY => {
                let labels = lambda.params.iter().map(|label| label.name()).collect::<Result<Vec<_>>>()?;
                Ok(rt.primitive(operation.name()?, params, &labels, result.name()?))
            }
            body => {
                check_distinct(lambda.params.iter().copied())?;
                self.with_variables(&lambda.params, params, |_, &param| Ok(b.get(param)), |c| c.body(body))
            }
        }
    }

    fn lambda(&mut self, lambda: &Lambda<'s>) -> Result<Expr> {
        let (function, params) = self.signature("lambda", lambda);
        let body = self.function_body(&params, lambda)?;
        Ok(self.b.let_local([(function.local, body)], self.rt.closure(function)))
    }
}
