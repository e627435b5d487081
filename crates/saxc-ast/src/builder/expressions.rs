//! Building commands from expressions.
//!
//! An expression is a finished command, except that its destination has no name yet. Placing it fills
//! the name in along its tail positions. Those belong to one destination only, so the total work is linear.

use super::handles::Code;
use super::{Builder, Expr, GenericArg, Proc, Ty, TypeVar, Var};
use crate::{
    self as ast, Branch, Builtin, Cmd, CmdId, CmdKind, Handler, Ident, Literal, Param, Pattern, PatternKind,
    Program,
};

/// The cuts that compute the operands of one command, in order.
type Temporaries = Vec<(Param, CmdId)>;

/// Expressions. A first argument `ty` is the type of the whole expression.
impl Builder {
    /// A new variable, to be bound as a parameter, by [`Builder::bind`] or by a pattern.
    pub fn var(&self, name: &str, ty: Ty) -> Var {
        Var(self.own(Param { name: self.fresh(name), ty: self.open(ty.0) }))
    }

    /// The value of `var`.
    pub fn get(&self, var: Var) -> Expr {
        Expr { code: self.own(Code::Var(self.mention(self.open(var.0).name))), ty: var.ty() }
    }

    /// `let var = value in body`.
    pub fn bind(&self, var: Var, value: Expr, body: Expr) -> Expr {
        self.cut(var, value, body, None)
    }

    /// `match value with var -> body | exception exception -> handler`. The handler covers `value` alone, so
    /// it and `body` are both in tail position.
    pub fn bind_or_catch(&self, var: Var, value: Expr, body: Expr, exception: Var, handler: Expr) -> Expr {
        let handler =
            Handler { exception: self.bound(exception), body: self.cmd(handler), span: self.span.get() };
        self.cut(var, value, body, Some(handler))
    }

    /// `try value with exception -> handler`.
    pub fn catch(&self, value: Expr, exception: Var, handler: Expr) -> Expr {
        let result = self.var("result", value.ty);
        self.bind_or_catch(result, value, self.get(result), exception, handler)
    }

    /// Raises a value of the [type of exceptions](Builder::mark_exception).
    pub fn raise(&self, ty: Ty, exception: Expr) -> Expr {
        self.call_by_name(ty, self.interned(crate::RAISE), Vec::new(), [exception])
    }

    /// `()`.
    pub fn unit(&self) -> Expr {
        self.write(self.unit_type(), Vec::new(), PatternKind::Unit)
    }

    /// An `int`.
    pub fn int(&self, value: i32) -> Expr {
        self.literal(self.int_type(), Literal::Integer(value.into()))
    }

    /// An `i64`.
    pub fn i64(&self, value: i64) -> Expr {
        self.literal(self.i64_type(), Literal::Integer(value))
    }

    /// An `f64`.
    pub fn f64(&self, value: f64) -> Expr {
        self.literal(self.f64_type(), Literal::Float(value))
    }

    /// A `string`.
    pub fn string(&self, bytes: impl AsRef<[u8]>) -> Expr {
        self.literal(self.string_type(), Literal::String(bytes.as_ref().into()))
    }

    /// `(first, second)`.
    pub fn pair(&self, first: Expr, second: Expr) -> Expr {
        let ty = self.pair_type(first.ty, second.ty);
        let (temporaries, [first, second]) = self.operands([first, second]);
        self.write(ty, temporaries, PatternKind::Pair(first, second))
    }

    /// The alternative `label` of the sum `ty`.
    pub fn inject(&self, ty: Ty, label: &str, payload: Expr) -> Expr {
        let (temporaries, [payload]) = self.operands([payload]);
        self.claim(self.write(ty, temporaries, PatternKind::Label(self.interned(label), payload)))
    }

    /// `let () = unit in body`: runs one expression for its effects, and then another.
    pub fn sequence(&self, unit: Expr, body: Expr) -> Expr {
        self.read(body.ty, unit, vec![self.branch(PatternKind::Unit, self.cmd(body))])
    }

    /// `let (first, second) = pair in body`.
    pub fn split(&self, pair: Expr, first: Var, second: Var, body: Expr) -> Expr {
        let pattern = PatternKind::Pair(self.bound(first), self.bound(second));
        self.read(body.ty, pair, vec![self.branch(pattern, self.cmd(body))])
    }

    /// Branches on `sum`. There must be one arm for each label: it binds the payload and gives the result.
    pub fn case(
        &self,
        ty: Ty,
        sum: Expr,
        arms: impl IntoIterator<Item = (impl AsRef<str>, Var, Expr)>,
    ) -> Expr {
        self.claim(self.read(ty, sum, self.labelled(arms)))
    }

    /// Like [`Builder::case`], with a `default` for the labels that have no arm. It does not take the sum
    /// apart, so a linear one must be a variable, which `default` uses.
    pub fn case_or(
        &self,
        ty: Ty,
        sum: Expr,
        arms: impl IntoIterator<Item = (impl AsRef<str>, Var, Expr)>,
        default: Expr,
    ) -> Expr {
        let mut branches = self.labelled(arms);
        branches.push(self.branch(PatternKind::Default, self.cmd(default)));
        self.claim(self.read(ty, sum, branches))
    }

    /// Branches on an `int` or `i64`.
    pub fn switch(
        &self,
        ty: Ty,
        number: Expr,
        arms: impl IntoIterator<Item = (i64, Expr)>,
        default: Expr,
    ) -> Expr {
        let arms = arms.into_iter().map(|(value, body)| (PatternKind::Integer(value), body));
        let arms = arms.chain([(PatternKind::Default, default)]);
        let branches = arms.map(|(pattern, body)| self.branch(pattern, self.cmd(body))).collect();
        self.claim(self.read(ty, number, branches))
    }

    /// A function. `type_params` stand for the binders of `ty`, if it is polymorphic.
    pub fn function(&self, ty: Ty, type_params: &[TypeVar], param: Var, body: Expr) -> Expr {
        let dest = self.fresh("r");
        let method = self.branch(PatternKind::Pair(self.bound(param), dest), self.place(body, dest));
        self.closure(ty, type_params, vec![method])
    }

    /// A lazy record, with one method for each label of `ty`.
    pub fn record(&self, ty: Ty, methods: impl IntoIterator<Item = (impl AsRef<str>, Expr)>) -> Expr {
        let methods = methods.into_iter().map(|(label, body)| {
            let dest = self.fresh("r");
            self.branch(PatternKind::Label(self.interned(label.as_ref()), dest), self.place(body, dest))
        });
        self.closure(ty, &[], methods.collect())
    }

    /// A thunk, which evaluates `body` at most once.
    pub fn thunk(&self, ty: Ty, body: Expr) -> Expr {
        self.record(ty, [("force", body)])
    }

    /// Applies `function`, at `type_args` if it is polymorphic.
    pub fn apply(&self, ty: Ty, function: Expr, type_args: &[Ty], arg: Expr) -> Expr {
        let (temporaries, [closure, arg]) = self.operands([function, arg]);
        let pattern = self.pattern(PatternKind::Pair(arg, self.unplaced));
        self.claim(self.expr(
            ty,
            temporaries,
            CmdKind::Invoke { closure, type_args: self.type_ids(type_args), pattern },
        ))
    }

    /// Runs the method `label` of a lazy record.
    pub fn select(&self, ty: Ty, record: Expr, label: &str) -> Expr {
        let (temporaries, [closure]) = self.operands([record]);
        let pattern = self.pattern(PatternKind::Label(self.interned(label), self.unplaced));
        self.claim(self.expr(ty, temporaries, CmdKind::Invoke { closure, type_args: Vec::new(), pattern }))
    }

    /// The value of a thunk.
    pub fn force(&self, ty: Ty, thunk: Expr) -> Expr {
        self.select(ty, thunk, "force")
    }

    /// Calls `proc`, which need not be defined yet.
    pub fn call(
        &self,
        ty: Ty,
        proc: Proc,
        generics: &[GenericArg],
        args: impl IntoIterator<Item = Expr>,
    ) -> Expr {
        self.call_declared(ty, self.open(proc.0).name, generics, args)
    }

    /// Runs a builtin. A comparison's `ty` is any sum with `'false : 1` and `'true : 1`.
    pub fn builtin(&self, ty: Ty, op: Builtin, args: impl IntoIterator<Item = Expr>) -> Expr {
        let call = self.call_by_name(ty, self.interned(op.name()), Vec::new(), args);
        // What does not return has every type.
        if matches!(op, Builtin::Abort | Builtin::Exit) { call } else { self.claim(call) }
    }

    pub(super) fn call_declared(
        &self,
        ty: Ty,
        name: Ident,
        generics: &[GenericArg],
        args: impl IntoIterator<Item = Expr>,
    ) -> Expr {
        let generics = generics.iter().map(|generic| match *generic {
            GenericArg::Type(ty) => ast::GenericArg::Type(self.open(ty.0)),
            GenericArg::Mode(mode) => ast::GenericArg::Mode(self.mode_word(mode)),
        });
        self.claim(self.call_by_name(ty, self.mention(name), generics.collect(), args))
    }

    /// The command of `expr`, made to write `dest`.
    pub(super) fn place(&self, expr: Expr, dest: Ident) -> CmdId {
        let root = self.cmd(expr);
        set_dest(&mut self.program.borrow_mut(), root, dest);
        root
    }

    /// Asks the checker to confirm the type of `expr`, which the client gave.
    fn claim(&self, expr: Expr) -> Expr {
        if let Code::Cmd(cmd) = expr.code.value {
            self.program.borrow_mut().claims.results.insert(cmd, expr.ty.0.value);
        }
        expr
    }

    /// The name of `var`, for a place that has no type beside it.
    fn bound(&self, var: Var) -> Ident {
        let Param { name, ty } = self.open(var.0);
        self.program.borrow_mut().claims.variables.insert(name.symbol, ty);
        name
    }

    fn cut(&self, var: Var, value: Expr, body: Expr, handler: Option<Handler>) -> Expr {
        let (Param { name, ty: var_ty }, ty) = (self.open(var.0), body.ty);
        let (writer, rest) = (self.place(value, name), self.cmd(body));
        self.expr(ty, Vec::new(), CmdKind::Cut { var: name, ty: var_ty, writer, rest, handler })
    }

    fn labelled(&self, arms: impl IntoIterator<Item = (impl AsRef<str>, Var, Expr)>) -> Vec<Branch> {
        let branches = arms.into_iter().map(|(label, var, body)| {
            self.branch(PatternKind::Label(self.interned(label.as_ref()), self.bound(var)), self.cmd(body))
        });
        branches.collect()
    }

    pub(super) fn cmd(&self, expr: Expr) -> CmdId {
        match self.try_open(expr.code).unwrap_or(Code::Var(self.unplaced)) {
            Code::Cmd(cmd) => cmd,
            Code::Var(source) => {
                let kind = CmdKind::Id { dest: self.unplaced, source };
                self.program.borrow_mut().add_cmd(Cmd { kind, span: source.span })
            }
        }
    }

    /// A name for the value of `expr`, which gets a temporary unless it is a variable.
    fn operand(&self, expr: Expr, temporaries: &mut Temporaries) -> Ident {
        match self.try_open(expr.code) {
            None => self.unplaced,
            Some(Code::Var(name)) => name,
            Some(Code::Cmd(cmd)) => {
                // The temporary is declared with that very type.
                self.program.borrow_mut().claims.results.remove(&cmd);
                let span = self.program.borrow()[cmd].span;
                let name = Ident { span, ..self.fresh(self.temporary_name.clone()) };
                temporaries.push((Param { name, ty: self.open(expr.ty.0) }, self.place(expr, name)));
                name
            }
        }
    }

    fn operands<const N: usize>(&self, exprs: [Expr; N]) -> (Temporaries, [Ident; N]) {
        let mut temporaries = Vec::new();
        let names = exprs.map(|expr| self.operand(expr, &mut temporaries));
        (temporaries, names)
    }

    fn expr(&self, ty: Ty, temporaries: Temporaries, kind: CmdKind) -> Expr {
        self.try_open(ty.0);
        let add = |kind| self.program.borrow_mut().add_cmd(Cmd { kind, span: self.span.get() });
        let cmd = temporaries.into_iter().rfold(add(kind), |rest, (Param { name, ty }, writer)| {
            add(CmdKind::Cut { var: name, ty, writer, rest, handler: None })
        });
        Expr { code: self.own(Code::Cmd(cmd)), ty }
    }

    fn call_by_name(
        &self,
        ty: Ty,
        proc: Ident,
        generics: Vec<ast::GenericArg>,
        args: impl IntoIterator<Item = Expr>,
    ) -> Expr {
        let mut temporaries = Vec::new();
        let args = args.into_iter().map(|arg| self.operand(arg, &mut temporaries)).collect();
        self.expr(ty, temporaries, CmdKind::Call { proc, generics, dest: self.unplaced, args })
    }

    fn literal(&self, ty: Ty, literal: Literal) -> Expr {
        self.expr(ty, Vec::new(), CmdKind::WriteLiteral { dest: self.unplaced, literal })
    }

    fn write(&self, ty: Ty, temporaries: Temporaries, value: PatternKind) -> Expr {
        self.expr(ty, temporaries, CmdKind::Write { dest: self.unplaced, pattern: self.pattern(value) })
    }

    fn closure(&self, ty: Ty, type_params: &[TypeVar], methods: Vec<Branch>) -> Expr {
        let type_params = self.type_params(type_params);
        self.claim(self.expr(
            ty,
            Vec::new(),
            CmdKind::WriteClosure { dest: self.unplaced, type_params, methods },
        ))
    }

    fn read(&self, ty: Ty, scrutinee: Expr, branches: Vec<Branch>) -> Expr {
        let (temporaries, [scrutinee]) = self.operands([scrutinee]);
        self.expr(ty, temporaries, CmdKind::Read { scrutinee, branches })
    }

    fn branch(&self, pattern: PatternKind, body: CmdId) -> Branch {
        Branch { pattern: self.pattern(pattern), body }
    }

    fn pattern(&self, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.span.get() }
    }
}

/// Makes the command `root` write `dest`.
pub(super) fn set_dest(program: &mut Program, root: CmdId, dest: Ident) {
    let (mut next, mut others) = (Some(root), Vec::new());
    while let Some(tail) = next.take().or_else(|| others.pop()) {
        let Cmd { kind, span } = program.cmd_mut(tail);
        if let Some(slot) = kind.dest_mut() {
            *slot = Ident { span: *span, ..dest };
        } else if let CmdKind::Cut { rest, handler, .. } = kind {
            next = Some(*rest);
            others.extend(handler.map(|handler| handler.body));
        } else {
            kind.for_each_child(|branch| others.push(branch));
        }
    }
}
