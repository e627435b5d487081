//! The variables that each function needs from outside, and the mutable records that need no cell.

use rustc_hash::FxHashSet;

use crate::ir::{Expr, Fun, Kind, Op, Program, Shape, Statement, Storage, Var};

/// What the body of a function mentions and binds.
#[derive(Default)]
struct Mentions {
    used: FxHashSet<Var>,
    bound: FxHashSet<Var>,
    functions: FxHashSet<Fun>,
}

impl Mentions {
    fn visit(&mut self, bound: &[Var], expr: &Expr) {
        self.bound.extend(bound);
        match expr.kind {
            Kind::Var(var) => _ = self.used.insert(var),
            Kind::Op(Op::Call(function) | Op::Closure(function) | Op::Delay(function), _) => {
                self.functions.insert(function);
            }
            _ => {}
        }
        expr.for_each_child(|bound, child| self.visit(bound, child));
    }
}

pub fn variable(expr: &Expr) -> Option<Var> {
    if let Kind::Var(var) = expr.kind { Some(var) } else { None }
}

pub struct Captures {
    captured: Vec<Vec<Var>>,
    unboxed: Vec<bool>,
}

impl Captures {
    pub fn new(program: &Program<'_>) -> Self {
        let count = program.functions.len();
        let mut captures =
            Captures { captured: vec![Vec::new(); count], unboxed: vec![false; program.vars.len()] };
        let (mut users, mut owner) = (vec![Vec::new(); count], vec![None; program.vars.len()]);
        let mut pending = Vec::new();
        for (index, function) in program.functions.iter().enumerate() {
            let mut mentions = Mentions::default();
            mentions.visit(&function.params, &function.body);
            mentions.bound.iter().for_each(|var| owner[var.0] = Some(index));
            mentions.functions.iter().for_each(|used| users[used.0].push(index));
            pending.extend(mentions.used.difference(&mentions.bound).map(|&var| (index, var)));
            captures.find_unboxed(program, &function.body);
        }
        // A function also needs what the functions that it mentions need, unless it binds that itself.
        let mut known = FxHashSet::default();
        while let Some((function, var)) = pending.pop() {
            if owner[var.0] != Some(function) && known.insert((function, var)) {
                captures.captured[function].push(var);
                captures.unboxed[var.0] = false;
                pending.extend(users[function].iter().map(|&user| (user, var)));
            }
        }
        captures.captured.iter_mut().for_each(|vars| vars.sort_unstable());
        captures
    }

    /// Marks the variables that get a new mutable record, until they are used as anything but its place.
    fn find_unboxed(&mut self, program: &Program<'_>, expr: &Expr) {
        match &expr.kind {
            Kind::Var(var) => self.unboxed[var.0] = false,
            Kind::Op(Op::Unpack | Op::Store, operands) if variable(&operands[0]).is_some() => {
                return operands[1..].iter().for_each(|operand| self.find_unboxed(program, operand));
            }
            Kind::Block(statements, _) => {
                for statement in statements {
                    if let Statement::Let(var, Expr { kind: Kind::Op(Op::Pack, _), ty }) = statement {
                        self.unboxed[var.0] =
                            matches!(program.shapes[ty.0], Shape::Record(_, Storage::Cell, _));
                    }
                }
            }
            _ => {}
        }
        expr.for_each_child(|_, child| self.find_unboxed(program, child));
    }

    pub fn of(&self, function: Fun) -> &[Var] {
        &self.captured[function.0]
    }

    pub fn is_unboxed(&self, var: Var) -> bool {
        self.unboxed[var.0]
    }
}
