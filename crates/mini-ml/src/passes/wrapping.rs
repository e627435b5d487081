//! Removes the wrapping of 63-bit integers wherever it cannot show: where only the low bits of a result are used, and
//! where the ranges of the operands say that it stays in range. Variables hold wrapped values, but for an
//! index until it has been checked.

use saxc::Builtin;

use crate::ir::{Const, Expr, Kind, Op, Program, Statement, Var};
use crate::shapes::Ty;

#[derive(Clone, Copy)]
struct Range {
    low: i128,
    high: i128,
}

impl Range {
    const INT: Range = Range::signed(63);
    const WORD: Range = Range::signed(64);
    const LENGTH: Range = Range { low: 0, high: i32::MAX as i128 };
    const BYTE: Range = Range { low: 0, high: 255 };

    const fn signed(bits: u32) -> Range {
        Range { low: -1 << (bits - 1), high: (1 << (bits - 1)) - 1 }
    }

    fn of_type(ty: Ty) -> Range {
        match ty {
            Ty::INT => Range::INT,
            Ty::CHAR | Ty::INT32 => Range::signed(32),
            _ => Range::WORD,
        }
    }

    fn around(values: [i128; 4]) -> Range {
        Range {
            low: values.into_iter().fold(i128::MAX, i128::min),
            high: values.into_iter().fold(i128::MIN, i128::max),
        }
    }

    fn is_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    fn union(self, other: Range) -> Range {
        Range::around([self.low, self.high, other.low, other.high])
    }

    fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The least range of all the numbers of some width that holds this one.
    fn bits(self) -> Range {
        let all = Range::signed(129 - (self.high.max(!self.low)).max(0).leading_zeros());
        if self.low >= 0 { Range { low: 0, ..all } } else { all }
    }
}

pub fn trim(program: &mut Program<'_>) {
    let mut ranges = Ranges {
        known: program.vars.iter().map(|var| Range::of_type(var.1)).collect(),
        types: &program.vars,
        changes: Vec::new(),
    };
    for function in &mut program.functions {
        ranges.scoped(|ranges| ranges.visit(&mut function.body, false));
    }
}

struct Ranges<'p, 's> {
    types: &'p [(&'s str, Ty)],
    known: Vec<Range>,
    changes: Vec<(Var, Range)>,
}

/// A comparison, with the ranges of its operands.
struct Test {
    builtin: Builtin,
    vars: [Option<Var>; 2],
    ranges: [Range; 2],
}

impl Ranges<'_, '_> {
    fn set(&mut self, var: Var, range: Range) {
        self.changes.push((var, std::mem::replace(&mut self.known[var.0], range)));
    }

    fn forget(&mut self, vars: &[Var]) {
        for &var in vars {
            self.set(var, Range::of_type(self.types[var.0].1));
        }
    }

    fn scoped<T>(&mut self, visit: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.changes.len();
        let result = visit(self);
        for (var, old) in self.changes.drain(mark..).rev() {
            self.known[var.0] = old;
        }
        result
    }

    fn body(&mut self, params: &[Var], body: &mut Expr) -> Range {
        self.scoped(|ranges| {
            ranges.forget(params);
            ranges.visit(body, false)
        })
    }

    /// The range of `expr`. If `is_loose`, only its low 63 bits matter.
    fn visit(&mut self, expr: &mut Expr, is_loose: bool) -> Range {
        let whole = Range::of_type(expr.ty);
        match &mut expr.kind {
            Kind::Const(Const::Integer(n)) => Range { low: (*n).into(), high: (*n).into() },
            Kind::Var(var) => self.known[var.0],
            Kind::Op(Op::Wrap, operands) => {
                let range = self.visit(&mut operands[0], true);
                if !is_loose && !range.is_within(Range::INT) {
                    return Range::INT;
                }
                *expr = Expr { ty: expr.ty, ..operands[0].take() };
                range
            }
            Kind::Op(Op::WrapIndex, operands) => {
                // Only a number this far below zero wraps to one that could be an index.
                let range = self.visit(&mut operands[0], true);
                if range.low <= Range::WORD.low + Range::LENGTH.high {
                    return Range::WORD;
                }
                *expr = Expr { ty: expr.ty, ..operands[0].take() };
                range
            }
            Kind::Op(Op::Within, operands) => {
                let [low, high] = [1, 2].map(|index| self.visit(&mut operands[index], false));
                Range { low: low.low, high: high.high.max(low.low) }
            }
            Kind::Op(Op::Builtin(builtin), operands) => {
                let (builtin, is_narrow) = (*builtin, expr.ty == Ty::CHAR || expr.ty == Ty::INT32);
                let limit = if is_narrow { whole } else { Range::WORD };
                let range = self.builtin(builtin, operands, is_loose && expr.ty == Ty::INT, is_narrow);
                range.map_or(whole, |range| if range.is_within(limit) { range } else { limit })
            }
            Kind::Block(statements, last) => {
                self.statements(statements);
                self.visit(last, is_loose)
            }
            Kind::Case(subject, arms) => {
                let (test, mut range, mut survivors) = (self.test(subject), None::<Range>, Vec::new());
                for arm in arms {
                    let own = self.scoped(|ranges| {
                        ranges.assume(test.as_ref(), arm.key);
                        ranges.body(arm.payload.as_slice(), &mut arm.body)
                    });
                    if !arm.body.stops() {
                        range = Some(range.map_or(own, |range| range.union(own)));
                        survivors.push(arm.key);
                    }
                }
                if let [key] = survivors[..] {
                    self.assume(test.as_ref(), key);
                }
                range.unwrap_or(whole)
            }
            Kind::Catch(body, joins) => {
                self.body(&[], body);
                for join in joins {
                    self.body(&join.params, &mut join.body);
                }
                whole
            }
            Kind::Try(parts) => {
                self.body(&[], &mut parts.value);
                self.body(&[parts.var], &mut parts.body);
                self.body(&[], &mut parts.handler);
                whole
            }
            Kind::Lambda(params, body) => {
                self.body(params, body);
                whole
            }
            _ => {
                for child in expr.children_mut() {
                    self.visit(child, false);
                }
                whole
            }
        }
    }

    fn statements(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            match statement {
                Statement::Let(var, value) => {
                    let range = self.visit(value, false);
                    self.set(*var, range);
                }
                Statement::Split(vars, value) => {
                    self.visit(value, false);
                    self.forget(vars);
                }
                Statement::Do(value) => _ = self.visit(value, true),
                Statement::Functions(functions) => {
                    for function in functions {
                        self.body(&function.params, &mut function.body);
                    }
                }
            }
        }
    }

    /// The range of the exact result, if it is not just that of its type.
    fn builtin(
        &mut self,
        builtin: Builtin,
        operands: &mut [Expr],
        is_loose: bool,
        is_narrow: bool,
    ) -> Option<Range> {
        use Builtin::*;
        let is_masked = builtin == And
            && operands.iter().any(|operand| operand.as_integer().is_some_and(|mask| mask >= 0));
        let mut ranges = [Range::WORD; 2];
        for (index, operand) in operands.iter_mut().enumerate().rev() {
            let is_loose = match builtin {
                Add | Sub | Mul | Neg | And | Or | Xor => is_loose || is_masked && operand.ty == Ty::INT,
                Shl => is_loose && index == 0,
                Convert => is_narrow,
                _ => false,
            };
            ranges[index.min(1)] = self.visit(operand, is_loose);
        }
        let [a, b] = ranges;
        let is_count = b.is_within(Range { low: 0, high: if is_narrow { 31 } else { 63 } });
        Some(match builtin {
            StringLen | BytesLen | BufferLen => Range::LENGTH,
            StringGet | BytesGet => Range::BYTE,
            _ if operands.first().is_none_or(|first| !first.ty.is_integer()) => {
                (builtin == Convert).then_some(Range::WORD)?
            }
            Convert => a,
            Add => Range { low: a.low + b.low, high: a.high + b.high },
            Sub => Range { low: a.low - b.high, high: a.high - b.low },
            Neg => Range { low: -a.high, high: -a.low },
            Mul => Range::around([a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high]),
            Div if b.low > 0 => Range::around([a.low / b.low, a.high / b.low, 0, 0]),
            Div => Range { low: -a.magnitude(), high: a.magnitude() },
            Rem => {
                Range { low: a.low.max(1 - b.magnitude()).min(0), high: a.high.min(b.magnitude() - 1).max(0) }
            }
            And if a.low >= 0 || b.low >= 0 => {
                Range { low: 0, high: [a, b].iter().filter(|one| one.low >= 0).map(|one| one.high).min()? }
            }
            And | Or | Xor => a.union(b).bits(),
            Shl if is_count => {
                Range::around([a.low << b.high, a.high << b.high, a.low << b.low, a.high << b.low])
            }
            Shr | Shru if builtin == Shr || a.low >= 0 => {
                let least = if is_count { b.low } else { 0 };
                Range::around([a.low >> least, a.high >> least, 0, 0])
            }
            Shl | Shru | Divu => Range::WORD,
            _ => return None,
        })
    }

    /// Visits the subject of a branch.
    fn test(&mut self, subject: &mut Expr) -> Option<Test> {
        match &mut subject.kind {
            Kind::Op(
                Op::Builtin(builtin @ (Builtin::Lt | Builtin::Le | Builtin::Ltu | Builtin::Eq)),
                operands,
            ) if operands[0].ty == Ty::INT => {
                let [second, first] = [1, 0].map(|index| self.visit(&mut operands[index], false));
                let var = |operand: &Expr| if let Kind::Var(var) = operand.kind { Some(var) } else { None };
                // The first operand may assign the variable that the second has been read from.
                let vars = [var(&operands[0]), var(&operands[1]).filter(|_| operands[0].is_atom())];
                Some(Test { builtin: *builtin, vars, ranges: [first, second] })
            }
            Kind::Block(statements, last) => {
                self.statements(statements);
                self.test(last)
            }
            _ => {
                self.visit(subject, false);
                None
            }
        }
    }

    fn assume(&mut self, test: Option<&Test>, key: Option<i64>) {
        let (Some(&Test { builtin, vars, ranges: [mut a, mut b] }), Some(key)) = (test, key) else { return };
        match (builtin, key == 1) {
            (Builtin::Lt, true) => (a.high, b.low) = (a.high.min(b.high - 1), b.low.max(a.low + 1)),
            (Builtin::Le, true) => (a.high, b.low) = (a.high.min(b.high), b.low.max(a.low)),
            (Builtin::Lt, false) => (a.low, b.high) = (a.low.max(b.low), b.high.min(a.high)),
            (Builtin::Le, false) => (a.low, b.high) = (a.low.max(b.low + 1), b.high.min(a.high - 1)),
            (Builtin::Ltu, true) if b.low >= 0 => {
                a = Range { low: a.low.max(0), high: a.high.min(b.high - 1) }
            }
            _ => return,
        }
        for (var, range) in vars.into_iter().zip([a, b]) {
            if let Some(var) = var.filter(|_| range.low <= range.high) {
                self.set(var, range);
            }
        }
    }
}
