//! Statements.

use super::compiler::{Compiler, Exit, Loop, Value, Variable};
use super::expressions::{Condition, binary_op};
use crate::{Error, Op, Operand};

impl Compiler<'_, '_, '_> {
    pub fn function_body(&mut self) -> Result<(), Error> {
        self.block()?;
        if self.b.current_block().is_some() {
            // Blame the closing brace for a missing `return`.
            self.cursor.at -= 1;
            self.return_values(Vec::new())?;
        }
        Ok(())
    }

    fn block(&mut self) -> Result<(), Error> {
        self.cursor.expect("{")?;
        let outer = self.variables.len();
        while self.b.current_block().is_some() && self.cursor.peek() != "}" {
            self.nested(Self::statement)?;
        }
        self.variables.truncate(outer);
        self.cursor.skip_until(&["}"])?;
        self.cursor.expect("}")
    }

    fn statement(&mut self) -> Result<(), Error> {
        match self.cursor.advance() {
            "if" => return self.conditional(),
            "while" => return self.repetition(true),
            "loop" => return self.repetition(false),
            "let" => self.declaration()?,
            "return" => self.values(";").and_then(|values| self.return_values(values))?,
            "become" => self.tail_call()?,
            "unreachable" => self.b.unreachable(),
            "cold" => self.b.mark_cold(),
            word @ ("break" | "continue") => {
                let Some(innermost) = self.loops.last_mut() else {
                    return Err(self.cursor.error(format_args!("`{word}` outside a loop")));
                };
                let target = match word {
                    "break" => *innermost.exit.get_or_insert_with(|| self.b.block()),
                    _ => innermost.head,
                };
                self.b.jump(target);
            }
            "" => return Err(self.cursor.expected("a statement")),
            _ => {
                self.cursor.at -= 1;
                if self.cursor.peek_ahead(1) == "(" {
                    self.expression().map(|value| self.settle(value))?;
                } else {
                    self.assignment()?;
                }
            }
        }
        self.cursor.expect(";")
    }

    fn conditional(&mut self) -> Result<(), Error> {
        let mut after = None;
        loop {
            let otherwise = match self.condition()? {
                Condition::Known(false) => {
                    self.cursor.skip_block()?;
                    None
                }
                Condition::Known(true) => {
                    self.block()?;
                    while self.cursor.eat("else") {
                        self.cursor.skip_until(&["{"])?;
                        self.cursor.skip_block()?;
                    }
                    break;
                }
                Condition::Split { yes, no } => {
                    self.b.switch_to(yes);
                    self.block()?;
                    self.leave(&mut after);
                    Some(no)
                }
            };
            self.arrive(otherwise);
            if !self.cursor.eat("else") {
                break;
            }
            if !self.cursor.eat("if") {
                self.block()?;
                break;
            }
        }
        self.leave(&mut after);
        self.arrive(after);
        Ok(())
    }

    fn repetition(&mut self, tested: bool) -> Result<(), Error> {
        let head = self.b.block();
        self.b.join(head);
        let exit = match if tested { self.condition()? } else { Condition::Known(true) } {
            Condition::Known(false) => return self.cursor.skip_block(),
            Condition::Known(true) => None,
            Condition::Split { yes, no } => {
                self.b.switch_to(yes);
                Some(no)
            }
        };
        self.loops.push(Loop { head, exit });
        self.block()?;
        self.b.jump(head);
        let exit = self.loops.pop().and_then(|finished| finished.exit);
        self.arrive(exit);
        Ok(())
    }

    fn declaration(&mut self) -> Result<(), Error> {
        let names = self.cursor.list("=", |cursor| {
            Ok((cursor.name()?, if cursor.eat(":") { Some(cursor.value_type()?) } else { None }))
        })?;
        let values = self.values(";")?;
        self.check_count(values.len(), names.len())?;
        for ((name, ty), value) in names.into_iter().zip(values) {
            let ty = ty.unwrap_or_else(|| self.common_type(std::slice::from_ref(&value)));
            let value = self.operand(value, ty)?;
            self.variables.push(Variable { name, value: self.b.copy(value).into(), assignable: true });
        }
        Ok(())
    }

    fn assignment(&mut self) -> Result<(), Error> {
        if let Some(op) = binary_op(self.cursor.peek_ahead(1)) {
            let name = self.cursor.name()?;
            self.cursor.advance();
            self.cursor.expect("=")?;
            let (old, change) = (self.variable(name)?, self.expression()?);
            let new = self.binary(op, old, change)?;
            return self.assign(&[name], vec![new]);
        }
        let names = self.cursor.list("=", |cursor| cursor.name())?;
        let values = self.values(";")?;
        self.assign(&names, values)
    }

    fn assign(&mut self, names: &[&str], values: Vec<Value>) -> Result<(), Error> {
        self.check_count(values.len(), names.len())?;
        let mut moves = Vec::new();
        for (&name, value) in names.iter().zip(values) {
            match self.variables.iter().rfind(|variable| variable.name == name) {
                Some(&Variable { value: Operand::Local(local), assignable: true, .. }) => {
                    moves.push((local, self.operand(value, self.b.type_of(local))?));
                }
                Some(_) => return Err(self.cursor.error(format_args!("`{name}` is read-only"))),
                None => {
                    let global = self.global(name)?;
                    let ty = self.b.module().globals[global].ty;
                    self.emit(Op::GlobalSet(global), ty, vec![value])?;
                }
            }
        }
        self.b.assign_all(moves);
        Ok(())
    }

    fn return_values(&mut self, values: Vec<Value>) -> Result<(), Error> {
        let types = match &self.exit {
            Exit::Return(types) => types.clone(),
            Exit::Inline(results, _) => results.iter().map(|result| self.b.type_of(result)).collect(),
        };
        let values = self.operands(values, &types)?;
        match &mut self.exit {
            Exit::Return(_) => self.b.ret(values),
            Exit::Inline(results, after) => {
                self.b.assign_all(results.iter().copied().zip(values));
                let after = *after.get_or_insert_with(|| self.b.block());
                self.b.jump(after);
            }
        }
        Ok(())
    }

    fn tail_call(&mut self) -> Result<(), Error> {
        let callee = self.cursor.name().and_then(|name| self.func(name))?;
        self.cursor.expect("(")?;
        let args = self.arguments()?;
        let signature = self.b.module().signature_of(callee).clone();
        if !matches!(&self.exit, Exit::Return(results) if *results == signature.results) {
            return Err(self
                .cursor
                .error("`become` needs the same results, in a function that is not inline"));
        }
        let args = self.operands(args, &signature.params)?;
        self.b.tail_call(callee, args);
        Ok(())
    }
}
