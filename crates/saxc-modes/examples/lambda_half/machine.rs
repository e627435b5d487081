//! The stack semantics with delayed popping (section 4.2), marking and popping where the plan says.
//!
//! After every step it checks corollary 7: the heap holds no stack pointer, and no value at hand points above
//! the top of the stack, or to a place that has been used again.

use std::collections::BTreeMap;
use std::rc::Rc;

use saxc_modes::{Command, Function, Mark, Node, Place, Plan, Var};

use crate::elaborate::Elaborated;

type Ran<T> = Result<T, &'static str>;
type Environment = BTreeMap<Var, Value>;

#[derive(Clone)]
enum Value {
    Number(i32),
    Heap(Rc<Closure>),
    /// A place on the stack, and the serial number of the closure that was put there.
    Stack(usize, usize),
}

struct Closure {
    function: Function,
    captured: Environment,
}

#[derive(Debug, Default)]
pub struct Run {
    pub value: i32,
    pub heap_closures: usize,
    pub stack_closures: usize,
    /// The most closures that were on the stack at once.
    pub peak: usize,
}

enum Outcome {
    Value(Value),
    Call(Function, Environment),
}

struct Machine<'a> {
    program: &'a Elaborated,
    plan: &'a Plan,
    stack: Vec<(usize, Closure)>,
    run: Run,
}

pub fn run(program: &Elaborated, plan: &Plan) -> Ran<Run> {
    let mut machine = Machine { program, plan, stack: Vec::new(), run: Run::default() };
    let main = Function(program.main);
    let value = number(&machine.finish(Outcome::Call(main, Environment::new()))?)?;
    if !machine.stack.is_empty() && !plan.leaves_data(main) {
        return Err("the program leaves data on the stack");
    }
    Ok(Run { value, ..machine.run })
}

fn number(value: &Value) -> Ran<i32> {
    if let Value::Number(number) = value { Ok(*number) } else { Err("a closure is used as a number") }
}

impl Machine<'_> {
    fn closure<'v>(&'v self, value: &'v Value) -> Ran<&'v Closure> {
        match value {
            Value::Number(_) => Err("a number is applied"),
            Value::Heap(closure) => Ok(closure),
            Value::Stack(place, serial) => match self.stack.get(*place) {
                Some((found, closure)) if found == serial => Ok(closure),
                _ => Err("a value points above the top of the stack"),
            },
        }
    }

    /// A closure points only to older ones, so if it has not been popped then nor have they.
    fn check<'v>(&self, values: impl IntoIterator<Item = &'v Value>) -> Ran<()> {
        let mut pointers = values.into_iter().filter(|value| matches!(value, Value::Stack(..)));
        pointers.try_for_each(|pointer| self.closure(pointer).map(drop))
    }

    /// Makes the call, if `outcome` is one, and the tail calls that follow it.
    fn finish(&mut self, mut outcome: Outcome) -> Ran<Value> {
        let mut base = self.stack.len();
        loop {
            let (function, environment) = match outcome {
                Outcome::Value(value) => return self.check([&value]).map(|()| value),
                Outcome::Call(function, environment) => (function, environment),
            };
            let mark = if self.plan.mark(function) == Mark::Inherited { base } else { self.stack.len() };
            let last;
            (last, outcome) =
                self.evaluate(self.program.signatures[function.0 as usize].body, environment)?;
            if self.plan.pops(last) {
                self.stack.truncate(mark);
            }
            base = mark;
        }
    }

    /// Runs the command at `node` up to its last step, which it returns with what that step yields.
    fn evaluate(&mut self, mut node: Node, mut environment: Environment) -> Ran<(Node, Outcome)> {
        loop {
            self.check(environment.values())?;
            node = match &self.program.commands[node.0 as usize] {
                Command::Let { binder, writer, rest } => {
                    let mark = self.stack.len();
                    let (_, outcome) = self.evaluate(*writer, environment.clone())?;
                    environment.insert(binder.var, self.finish(outcome)?);
                    if self.plan.pops(node) {
                        self.stack.truncate(mark);
                    }
                    *rest
                }
                Command::Match { scrutinee, arms } => {
                    arms[usize::from(number(&environment[scrutinee])? != 0)].body
                }
                _ => return Ok((node, self.last_step(node, &environment)?)),
            };
        }
    }

    fn last_step(&mut self, node: Node, environment: &Environment) -> Ran<Outcome> {
        let enter = |function: Function, mut inner: Environment, argument: Var| {
            inner.insert(
                self.program.signatures[function.0 as usize].parameters[0].var,
                environment[&argument].clone(),
            );
            Outcome::Call(function, inner)
        };
        Ok(match &self.program.commands[node.0 as usize] {
            Command::Move(var) => Outcome::Value(environment[var].clone()),
            Command::Primitive(operands) => {
                let constant = self.program.constants.get(&node).copied().unwrap_or(0);
                let add = |sum: i32, operand| number(&environment[operand]).map(|n| sum.wrapping_add(n));
                Outcome::Value(Value::Number(operands.iter().try_fold(constant, add)?))
            }
            Command::Call { callee, arguments, .. } => enter(*callee, Environment::new(), arguments[0].var),
            Command::Apply { closure, arguments, .. } => {
                let closure = self.closure(&environment[closure])?;
                enter(closure.function, closure.captured.clone(), arguments[0].var)
            }
            Command::Closure { methods, .. } => {
                let captured =
                    self.program.captures[&methods[0]].iter().map(|var| (*var, environment[var].clone()));
                Outcome::Value(self.allocate(
                    self.plan.place(node),
                    Closure { function: methods[0], captured: captured.collect() },
                )?)
            }
            _ => unreachable!("λ½ has no other command"),
        })
    }

    fn allocate(&mut self, place: Place, closure: Closure) -> Ran<Value> {
        if place == Place::Heap {
            self.run.heap_closures += 1;
            let is_separate = !closure.captured.values().any(|value| matches!(value, Value::Stack(..)));
            return if is_separate {
                Ok(Value::Heap(Rc::new(closure)))
            } else {
                Err("the heap points into the stack")
            };
        }
        self.run.stack_closures += 1;
        self.stack.push((self.run.stack_closures, closure));
        self.run.peak = self.run.peak.max(self.stack.len());
        Ok(Value::Stack(self.stack.len() - 1, self.run.stack_closures))
    }
}
