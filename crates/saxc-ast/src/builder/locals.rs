//! Building local functions, loops and join points. They are [lifted](super::lift) when their proc is defined.

use rustc_hash::FxHashMap;

use super::handles::{Code, Declared, Owned};
use super::{Builder, Expr, GenericArg, GenericParam, Local, Ty, Var};
use crate::{CmdId, Ident, Param, ProcDef, Symbol};

#[derive(Debug, Default)]
pub(super) struct Locals {
    pub(super) all: Vec<LocalDef>,
    pub(super) by_name: FxHashMap<Symbol, usize>,
    /// The functions that come into scope at a command, until they are lifted.
    pub(super) scopes: FxHashMap<CmdId, Vec<usize>>,
}

#[derive(Debug)]
pub(super) struct LocalDef {
    pub(super) name: Ident,
    /// As the client wrote it, with nothing added for what it captures.
    pub(super) proc: ProcDef,
}

/// Local functions. They may use the variables, type variables and mode variables around them.
///
/// What a function captures is passed at each call, so a call costs no closure, and uses up the linear
/// variables that the function captures. A function whose calls all return to one place is compiled into its
/// caller: its calls are jumps, and its own tail calls stay tail calls.
///
/// ```
/// use saxc_ast::{Builder, Builtin};
///
/// let b = Builder::new();
/// let int = b.int_type();
/// let [base, count, product] = ["base", "count", "product"].map(|name| b.var(name, int));
///
/// let power = b.repeat(int, [(count, b.int(10)), (product, b.int(1))], |again| {
///     let fewer = b.builtin(int, Builtin::Sub, [b.get(count), b.int(1)]);
///     let more = b.builtin(int, Builtin::Mul, [b.get(product), b.get(base)]);
///     b.switch(int, b.get(count), [(0, b.get(product))], b.call_local(again, [fewer, more]))
/// });
/// b.define_proc(b.declare_proc("tenth_power"), &[], &[base], int, power);
/// assert!(b.finish().is_ok());
/// ```
impl Builder {
    /// Declares a local function, which [`Builder::let_local`] defines.
    pub fn declare_local(&self, name: &str, generics: &[GenericParam], params: &[Var], result: Ty) -> Local {
        let (name, dest) = (self.fresh(name), Param { name: self.fresh("d"), ty: self.open(result.0) });
        let proc = self.signature(generics, dest, params);
        let mut locals = self.locals.borrow_mut();
        let index = locals.all.len();
        locals.all.push(LocalDef { name, proc });
        locals.by_name.insert(name.symbol, index);
        Local { declared: self.own(Declared { name, index }), result }
    }

    /// `let rec local = definition and ... in body`. A join point is a function that only `body` calls, in
    /// tail position.
    pub fn let_local(&self, definitions: impl IntoIterator<Item = (Local, Expr)>, body: Expr) -> Expr {
        let (ty, root) = (body.ty, self.cmd(body));
        for (local, definition) in definitions {
            let Some(Declared { name, index }) = self.try_open(local.declared) else { continue };
            let dest = self.locals.borrow().all[index].proc.dest.name;
            let definition = self.place(definition, dest);
            let mut locals = self.locals.borrow_mut();
            if locals.all[index].proc.body.replace(definition).is_none() {
                locals.scopes.entry(root).or_default().push(index);
            } else {
                self.error(format!("`{}` is defined twice", self.program.borrow().names.text(name.symbol)));
            }
        }
        Expr { code: self.own(Code::Cmd(root)), ty }
    }

    /// A loop. Its variables start with the given values, and `body` calls `again` with the next ones.
    pub fn repeat(
        &self,
        ty: Ty,
        variables: impl IntoIterator<Item = (Var, Expr)>,
        body: impl FnOnce(Local) -> Expr,
    ) -> Expr {
        let (params, first): (Vec<Var>, Vec<Expr>) = variables.into_iter().unzip();
        let again = self.declare_local("loop", &[], &params, ty);
        self.let_local([(again, body(again))], self.call_local(again, first))
    }

    /// Calls a local function that has no type or mode parameters of its own.
    pub fn call_local(&self, local: Local, args: impl IntoIterator<Item = Expr>) -> Expr {
        self.call_local_at(local.result, local, &[], args)
    }

    /// Calls a local function, with arguments for its own type and mode parameters.
    pub fn call_local_at(
        &self,
        ty: Ty,
        local: Local,
        generics: &[GenericArg],
        args: impl IntoIterator<Item = Expr>,
    ) -> Expr {
        self.call_declared(ty, self.open(local.declared).name, generics, args)
    }

    /// A local function as a value of the function type `ty`. Its argument is `()` if it has no parameters,
    /// and otherwise the parameters, in pairs that group to the right.
    pub fn local_value(&self, ty: Ty, local: Local, generics: &[GenericArg]) -> Expr {
        let params = self.fresh_params(local);
        let call = self.call_local_at(local.result, local, generics, params.iter().map(|&it| self.get(it)));
        if let (Code::Cmd(cmd), false) = (call.code.value, generics.is_empty()) {
            self.program.borrow_mut().claims.results.remove(&cmd);
        }
        let Some((&last, others)) = params.split_last() else {
            return self.function(ty, &[], self.var("_", self.unit_type()), call);
        };
        let (mut rest, mut body, mut bound) = (last, call, params.clone());
        for &param in others.iter().rev() {
            let pair = self.var("arguments", self.pair_type(param.ty(), rest.ty()));
            (rest, body) = (pair, self.split(self.get(pair), param, rest, body));
            bound.push(pair);
        }
        let function = self.function(ty, &[], rest, body);
        if !generics.is_empty() {
            // Their types mention the function's own parameters, which are not in scope here.
            for var in bound {
                self.program.borrow_mut().claims.variables.remove(&var.0.value.name.symbol);
            }
        }
        function
    }

    /// A new variable for each parameter of `local`.
    fn fresh_params(&self, local: Local) -> Vec<Var> {
        let Some(Declared { index, .. }) = self.try_open(local.declared) else { return Vec::new() };
        let locals = self.locals.borrow();
        let fresh = |param: &Param| {
            let name = self.program.borrow().names.text(param.name.symbol).clone();
            self.var(&name, Ty(Owned { builder: self.id, value: param.ty }))
        };
        locals.all[index].proc.params.iter().map(fresh).collect()
    }
}
