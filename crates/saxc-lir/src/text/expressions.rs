//! Expressions, by precedence climbing. Constants are folded on the way.

use super::compiler::{Compiler, Value};
use super::items::Item;
use super::lexer;
use crate::{BinaryOp, Block, Error, Op, Operand, Type, UnaryOp};

/// An expression that decides where control goes.
pub(super) enum Condition {
    Known(bool),
    Split { yes: Block, no: Block },
}

impl Condition {
    fn negated_if(self, negate: bool) -> Condition {
        match self {
            Condition::Known(truth) => Condition::Known(truth != negate),
            Condition::Split { yes, no } if negate => Condition::Split { yes: no, no: yes },
            split => split,
        }
    }

    fn into_value(self) -> Value {
        match self {
            Condition::Known(truth) => Value::Integer(truth.into()),
            Condition::Split { yes, no } => Value::Split { yes, no },
        }
    }
}

pub(super) fn binary_op(token: &str) -> Option<BinaryOp> {
    BinaryOp::ALL.iter().copied().find(|op| op.name() == token)
}

/// How tightly `token` binds; 0 if it is no operator.
fn precedence(token: &str) -> u8 {
    use BinaryOp::*;
    match (token, binary_op(token)) {
        ("||", _) => 1,
        ("&&", _) => 2,
        (_, None) => 0,
        (_, Some(Eq | Ne | Lt | Le | Gt | Ge | LtU | LeU | GtU | GeU)) => 3,
        (_, Some(Or)) => 4,
        (_, Some(Xor)) => 5,
        (_, Some(And)) => 6,
        (_, Some(Shl | Shr | ShrU)) => 7,
        (_, Some(Add | Sub)) => 8,
        (_, Some(Mul | Div | DivU | Rem | RemU)) => 9,
    }
}

impl Compiler<'_, '_, '_> {
    pub fn expression(&mut self) -> Result<Value, Error> {
        self.tighter_than(0)
    }

    pub fn condition(&mut self) -> Result<Condition, Error> {
        self.expression().and_then(|value| self.test(value))
    }

    /// A list of expressions, with several values spread out, up to but not including `close`.
    pub fn values(&mut self, close: &str) -> Result<Vec<Value>, Error> {
        let mut values = Vec::new();
        while self.cursor.peek() != close {
            match self.expression()? {
                Value::Several(several) => values.extend(several),
                value => values.push(self.settle(value)),
            }
            if !self.cursor.eat(",") {
                break;
            }
        }
        Ok(values)
    }

    fn tighter_than(&mut self, floor: u8) -> Result<Value, Error> {
        let mut left = self.nested(Self::prefixed)?;
        while precedence(self.cursor.peek()) > floor {
            let token = self.cursor.advance();
            left = match binary_op(token) {
                Some(op) => {
                    let left = self.settle(left);
                    let right = self.nested(|it| it.tighter_than(precedence(token)))?;
                    self.binary(op, left, right)?
                }
                None => self.short_circuit(token, left)?,
            };
        }
        Ok(left)
    }

    /// Compiles `a || b` as `!(!a && !b)`.
    fn short_circuit(&mut self, token: &str, left: Value) -> Result<Value, Error> {
        let negate = token == "||";
        let right = |it: &mut Self| {
            let value = it.nested(|it| it.tighter_than(precedence(token)))?;
            Ok(it.test(value)?.negated_if(negate))
        };
        let both = match self.test(left)?.negated_if(negate) {
            Condition::Known(true) => right(self)?,
            Condition::Known(false) => {
                self.cursor.skip_until(&["{", ")", ",", ";", "||"])?;
                Condition::Known(false)
            }
            Condition::Split { yes, no } => {
                self.b.switch_to(yes);
                let (passed, failed) = match right(self)? {
                    Condition::Split { yes, no } => (yes, no),
                    Condition::Known(truth) => self.split(truth.into()),
                };
                self.b.switch_to(failed);
                self.b.jump(no);
                Condition::Split { yes: passed, no }
            }
        };
        Ok(both.negated_if(negate).into_value())
    }

    fn test(&mut self, value: Value) -> Result<Condition, Error> {
        if let Some(number) = value.as_integer() {
            return Ok(Condition::Known(number != 0));
        }
        let (yes, no) = match value {
            Value::Split { yes, no } => (yes, no),
            _ => self.operand(value, Type::I32).map(|truth| self.split(truth))?,
        };
        Ok(Condition::Split { yes, no })
    }

    fn split(&mut self, truth: Operand) -> (Block, Block) {
        let (yes, no) = (self.b.block(), self.b.block());
        self.b.branch(truth, yes, no);
        (yes, no)
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Result<Value, Error> {
        let mut args = vec![left, self.settle(right)];
        if let [Value::Integer(left), Value::Integer(right)] = args[..] {
            let folded =
                op.fold(left.into(), right.into()).and_then(|result| Value::Operand(result).as_integer());
            return folded.map(Value::Integer).ok_or_else(|| self.cursor.error("undefined division"));
        }
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::ShrU);
        if is_shift
            && self.common_type(&args[..1]) == Type::I64
            && let Value::Operand(count) = args[1]
            && self.b.type_of(count) == Type::I32
        {
            args[1] = Value::Operand(self.b.unary(UnaryOp::ExtendU, count).into());
        }
        let ty = self.common_type(&args);
        let operands = self.operands(args.clone(), &[ty, ty])?;
        match op.fold(operands[0], operands[1]) {
            Some(folded) => Ok(Value::Operand(folded)),
            None => self.emit(Op::Binary(op), ty, args).map(Value::of_results),
        }
    }

    fn prefixed(&mut self) -> Result<Value, Error> {
        let Some(prefix) = ["-", "~", "!"].into_iter().find(|prefix| self.cursor.eat(prefix)) else {
            return self.primary();
        };
        Ok(match (prefix, self.nested(Self::prefixed)?) {
            ("-", Value::Operand(Operand::F64(bits))) => Value::Operand((-f64::from_bits(bits)).into()),
            ("-", Value::Operand(number)) if self.b.type_of(number) == Type::F64 => {
                Value::Operand(self.b.unary(UnaryOp::Neg, number).into())
            }
            ("-", value) => self.binary(BinaryOp::Sub, Value::Integer(0), value)?,
            ("~", value) => self.binary(BinaryOp::Xor, Value::Integer(-1), value)?,
            (_, Value::Split { yes, no }) => Value::Split { yes: no, no: yes },
            (_, value @ Value::Operand(Operand::Local(_))) => {
                let ty = self.common_type(std::slice::from_ref(&value));
                Value::of_results(self.emit(Op::Unary(UnaryOp::Eqz), ty, vec![value])?)
            }
            (_, value) => self.test(value)?.negated_if(true).into_value(),
        })
    }

    fn primary(&mut self) -> Result<Value, Error> {
        let token = self.cursor.peek();
        if self.cursor.eat("(") {
            let value = self.expression()?;
            return self.cursor.expect(")").map(|()| value);
        }
        if token.starts_with('"') {
            let bytes = self.cursor.string()?;
            let length = Value::Integer(bytes.len() as i64);
            let entry = self.linked.strings.entry(bytes);
            let address = *entry.or_insert_with_key(|bytes| self.b.module().memory.add_data(bytes, 1));
            return Ok(Value::Several(vec![Value::Integer(address.into()), length]));
        }
        if let Some(value) = literal(token) {
            self.cursor.advance();
            return Ok(value);
        }
        let name = self.cursor.name().map_err(|_| self.cursor.expected("an expression"))?;
        if self.cursor.eat("(") { self.application(name) } else { self.variable(name) }
    }

    pub fn variable(&mut self, name: &str) -> Result<Value, Error> {
        if let Some(variable) = self.variables.iter().rfind(|variable| variable.name == name) {
            return Ok(Value::Operand(variable.value));
        }
        match self.item(name)? {
            Item::Constant(value) => Ok(value),
            Item::Global(global) => Ok(Value::Operand(self.b.global_get(global).into())),
            Item::Func { .. } | Item::GcType(_) => Err(self.not_a("value", name)),
        }
    }
}

fn literal(token: &str) -> Option<Value> {
    match token {
        "null" => Some(Value::Operand(Operand::Null)),
        "true" | "false" => Some(Value::Integer((token == "true").into())),
        _ if token.starts_with('\'') => match lexer::unquote(token, '\'')?[..] {
            [byte] => Some(Value::Integer(byte.into())),
            _ => None,
        },
        _ if lexer::is_name(token) => None,
        _ if token.contains('.') => Some(Value::Operand(token.parse::<f64>().ok()?.into())),
        _ => lexer::integer(token).map(Value::Integer),
    }
}
