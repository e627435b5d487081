//! The state of the compiler, which goes from tokens to LIR in one pass, and the values that it handles.

use super::items::Linked;
use super::sources::Cursor;
use crate::{Block, Builder, Error, Local, Op, Operand, Type};

/// Bounds native recursion, through brackets, inline functions and constants alike.
const MAX_DEPTH: u32 = 100;

/// The outcome of an expression.
#[derive(Clone, Debug)]
pub(super) enum Value {
    /// A constant that has no type yet.
    Integer(i64),
    Operand(Operand),
    /// A truth value, told by which of two open blocks control has reached.
    Split {
        yes: Block,
        no: Block,
    },
    /// Any number of values but one.
    Several(Vec<Value>),
}

impl Value {
    pub fn of_results(results: Vec<Local>) -> Value {
        match results[..] {
            [result] => Value::Operand(result.into()),
            _ => Value::Several(results.into_iter().map(|result| Value::Operand(result.into())).collect()),
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        match *self {
            Value::Integer(number) | Value::Operand(Operand::I64(number)) => Some(number),
            Value::Operand(Operand::I32(number)) => Some(number.into()),
            _ => None,
        }
    }
}

pub(super) struct Variable<'s> {
    pub name: &'s str,
    pub value: Operand,
    pub assignable: bool,
}

pub(super) struct Loop {
    pub head: Block,
    /// Made by the first jump to it.
    pub exit: Option<Block>,
}

/// What `return` does.
pub(super) enum Exit {
    Return(Vec<Type>),
    /// Assigns the results, and jumps to a block that the first `return` makes.
    Inline(Vec<Local>, Option<Block>),
}

/// Compiles one function, one expansion of an inline function, or one constant.
pub(super) struct Compiler<'s, 'c, 'm> {
    pub cursor: Cursor<'s>,
    pub linked: &'c mut Linked,
    pub b: &'c mut Builder<'m>,
    pub variables: Vec<Variable<'s>>,
    pub loops: Vec<Loop>,
    pub exit: Exit,
    pub depth: u32,
}

fn fits_32_bits(number: i64) -> bool {
    i32::try_from(number).is_ok() || u32::try_from(number).is_ok()
}

impl<'s, 'c, 'm> Compiler<'s, 'c, 'm> {
    pub fn new(cursor: Cursor<'s>, linked: &'c mut Linked, b: &'c mut Builder<'m>, depth: u32) -> Self {
        let exit = Exit::Return(Vec::new());
        Compiler { cursor, linked, b, variables: Vec::new(), loops: Vec::new(), exit, depth }
    }

    pub fn nested<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth >= MAX_DEPTH {
            return Err(self.cursor.error(format_args!("circular, or nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let result = action(self);
        self.depth -= 1;
        result
    }

    /// Turns a `Split` into 0 or 1, so that more code can follow.
    pub fn settle(&mut self, value: Value) -> Value {
        let Value::Split { yes, no } = value else { return value };
        let (truth, after) = (self.b.local(Type::I32), self.b.block());
        for (block, outcome) in [(yes, true), (no, false)] {
            self.b.switch_to(block);
            self.b.assign(truth, outcome);
            self.b.join(after);
        }
        Value::Operand(truth.into())
    }

    /// The type of the first of `values` that has one, or else one that all fit.
    pub fn common_type(&self, values: &[Value]) -> Type {
        let typed = values.iter().find_map(|value| match value {
            Value::Operand(operand) => Some(self.b.type_of(operand)),
            _ => None,
        });
        let small = values.iter().filter_map(Value::as_integer).all(fits_32_bits);
        typed.unwrap_or(if small { Type::I32 } else { Type::I64 })
    }

    pub fn operand(&mut self, value: Value, ty: Type) -> Result<Operand, Error> {
        let found = match (self.settle(value), ty) {
            (Value::Integer(number), Type::I32) if fits_32_bits(number) => return Ok((number as i32).into()),
            (Value::Integer(number), Type::I64) => return Ok(number.into()),
            (Value::Integer(number), Type::F64) => return Ok((number as f64).into()),
            (Value::Operand(operand), _) if self.b.type_of(operand) == ty => return Ok(operand),
            (Value::Operand(operand), _) => self.b.type_of(operand).to_string(),
            (Value::Integer(number), _) => number.to_string(),
            _ => "no single value".into(),
        };
        Err(self.cursor.error(format_args!("expected {ty}, found {found}")))
    }

    pub fn operands(&mut self, values: Vec<Value>, types: &[Type]) -> Result<Vec<Operand>, Error> {
        self.check_count(values.len(), types.len())?;
        values.into_iter().zip(types).map(|(value, &ty)| self.operand(value, ty)).collect()
    }

    pub fn check_count(&self, found: usize, wanted: usize) -> Result<(), Error> {
        if found == wanted {
            return Ok(());
        }
        Err(self.cursor.error(format_args!("expected {wanted} values, found {found}")))
    }

    pub fn unsigned(&mut self, value: Value) -> Result<u32, Error> {
        match self.operand(value, Type::I32)? {
            Operand::I32(number) => Ok(number as u32),
            _ => Err(self.cursor.error("expected a constant")),
        }
    }

    /// Checks and appends an operation. `first` picks among its overloads.
    pub fn emit(&mut self, op: Op, first: Type, args: Vec<Value>) -> Result<Vec<Local>, Error> {
        let Some(ty) = self.b.module().op_type(op, first) else {
            return Err(self.cursor.error(format_args!("{op:?} is not defined on {first}")));
        };
        let args = self.operands(args, &ty.params)?;
        Ok(self.b.op(op, args))
    }

    /// Jumps to `target`, made on first use, unless control cannot be here.
    pub fn leave(&mut self, target: &mut Option<Block>) {
        if self.b.current_block().is_some() {
            let target = *target.get_or_insert_with(|| self.b.block());
            self.b.jump(target);
        }
    }

    /// Continues at a target of `leave`, if anything goes there.
    pub fn arrive(&mut self, target: Option<Block>) {
        if let Some(block) = target {
            self.b.switch_to(block);
        }
    }
}
