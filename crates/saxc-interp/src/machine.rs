//! The meaning of commands.
//!
//! A cut pushes a continuation and runs its writer. A value goes to the top continuation. A call drops all
//! the variables that no continuation needs, which is all there is to tail calls. A raise drops
//! continuations until it meets one with a handler.

use std::sync::atomic::Ordering;
use std::{io, mem};

use rustc_hash::FxHashMap;
use saxc_core::{Body, CmdId, CmdKind, Label, Literal, ProcId, ProcKind, Program, TypeKind, Types};

use crate::heap::{Heap, Object, Thunk, Value, ill_typed};
use crate::places::{Place, Places};
use crate::{Failure, Host, Limits};

pub(crate) struct Machine<'a> {
    program: &'a Program,
    places: &'a Places,
    pub(crate) limits: &'a Limits,
    pub(crate) output: &'a mut dyn io::Write,
    pub(crate) errors: &'a mut dyn io::Write,
    pub(crate) host: &'a mut dyn Host,
    /// A copy of the program's, since unfolding a type adds to the table.
    pub(crate) types: Types,
    pub(crate) heap: Heap,
    /// The frames, end to end.
    variables: Vec<Value>,
    /// Where the current frame starts.
    frame: usize,
    continuations: Vec<Continuation>,
    /// A thunk for each `@once` proc that has been called.
    globals: FxHashMap<ProcId, Value>,
    steps: u64,
}

/// What waits for a value.
struct Continuation {
    action: Action,
    frame: usize,
    /// How many variables, of all frames, it still needs.
    height: usize,
}

enum Action {
    /// Binds the value, and runs the rest of a cut.
    Resume(CmdId),
    /// The same, or else binds an exception and runs the handler.
    Catch { rest: CmdId, handler: CmdId },
    /// Stores the value or exception in the thunk that is the last variable, and passes it on.
    Memoise,
}

enum Next {
    Run(CmdId),
    Return(Outcome),
}

/// How a command ends.
#[derive(Clone, Copy)]
enum Outcome {
    Write(Value),
    Raise(Value),
}

fn write(value: Value) -> Next {
    Next::Return(Outcome::Write(value))
}

impl<'a> Machine<'a> {
    pub(crate) fn new(
        program: &'a Program,
        places: &'a Places,
        limits: &'a Limits,
        output: &'a mut dyn io::Write,
        errors: &'a mut dyn io::Write,
        host: &'a mut dyn Host,
    ) -> Self {
        Self {
            program,
            places,
            limits,
            output,
            errors,
            host,
            types: program.types.clone(),
            heap: Heap::default(),
            variables: Vec::new(),
            frame: 0,
            continuations: Vec::new(),
            globals: FxHashMap::default(),
            steps: 0,
        }
    }

    /// The value of a proc that has no parameters. It is valid until the next run.
    pub(crate) fn run(&mut self, proc: ProcId) -> Result<Value, Failure> {
        let mut operands = Vec::new();
        let mut next = self.call(proc, &[])?;
        loop {
            next = match next {
                Next::Run(cmd) => {
                    self.count_step()?;
                    self.collect_if_due()?;
                    operands.clear();
                    operands.extend(self.places.operands(cmd).iter().map(|&place| self.read(place)));
                    self.step(cmd, &operands)?
                }
                Next::Return(outcome) => match (self.continuations.pop(), outcome) {
                    (Some(continuation), _) => self.deliver(outcome, continuation),
                    (None, Outcome::Write(value)) => return Ok(value),
                    (None, Outcome::Raise(exception)) => {
                        return Err(Failure::Uncaught(self.show(exception)?));
                    }
                },
            };
        }
    }

    fn step(&mut self, cmd: CmdId, operands: &[Value]) -> Result<Next, Failure> {
        let ty = self.program.cmds[cmd].ty;
        Ok(match self.program.cmds[cmd].kind {
            CmdKind::Id(_) => write(operands[0]),
            CmdKind::Unit => write(Value::Unit),
            CmdKind::Pair(..) => write(self.heap.alloc(Object::Pair(operands[0], operands[1]))),
            CmdKind::Inject(label, _) => write(self.heap.alloc(Object::Alternative(label, operands[0]))),
            CmdKind::Literal(ref literal) => write(match *literal {
                Literal::Int(n) => Value::Int(n),
                Literal::I64(n) => Value::I64(n),
                Literal::F64(x) => Value::F64(x),
                Literal::String(ref bytes) => self.heap.alloc(Object::String(bytes.clone())),
            }),
            CmdKind::Closure { .. } => {
                let closure = self.heap.alloc(Object::Closure { code: cmd, captures: operands.into() });
                write(match self.types.head(ty) {
                    TypeKind::Lazy(_) => self.heap.alloc(Object::Thunk(Thunk::Delayed(closure))),
                    _ => closure,
                })
            }
            CmdKind::Cut { writer, rest, .. } => {
                self.wait(Action::Resume(rest))?;
                Next::Run(writer)
            }
            CmdKind::Catch { writer, rest, handler, .. } => {
                self.wait(Action::Catch { rest, handler })?;
                Next::Run(writer)
            }
            CmdKind::Raise(_) => Next::Return(Outcome::Raise(operands[0])),
            CmdKind::ReadInteger { ref arms, default, .. } => {
                let value = match operands[0] {
                    Value::I64(value) => value,
                    narrow => narrow.int().into(),
                };
                Next::Run(arms.iter().find(|arm| arm.value == value).map_or(default, |arm| arm.body))
            }
            CmdKind::ReadUnit { body, .. } => Next::Run(body),
            CmdKind::ReadPair { body, .. } => {
                let &Object::Pair(first, second) = self.heap.get(operands[0]) else { ill_typed("a pair") };
                self.variables.extend([first, second]);
                Next::Run(body)
            }
            CmdKind::ReadSum { ref arms, default, .. } => {
                let &Object::Alternative(label, payload) = self.heap.get(operands[0]) else {
                    ill_typed("a sum")
                };
                let Some(arm) = arms.iter().find(|arm| arm.label == label) else {
                    return Ok(Next::Run(default.unwrap_or_else(|| ill_typed("a branch"))));
                };
                self.variables.push(payload);
                Next::Run(arm.body)
            }
            CmdKind::Apply { .. } => self.invoke(None, operands),
            CmdKind::Select { label, .. } => self.invoke(Some(label), operands),
            CmdKind::Force(_) => self.force(operands[0])?,
            CmdKind::Call { proc, .. } => self.call(proc, operands)?,
            CmdKind::Builtin { op, .. } => write(self.builtin(op, operands, ty)?),
        })
    }

    fn read(&self, place: Place) -> Value {
        match place {
            Place::Local(index) => self.variables[self.frame + index as usize],
            Place::Captured(index) => match self.heap.get(self.variables[self.frame]) {
                Object::Closure { captures, .. } => captures[index as usize],
                _ => ill_typed("a closure"),
            },
        }
    }

    fn wait(&mut self, action: Action) -> Result<(), Failure> {
        self.continuations.push(Continuation { action, frame: self.frame, height: self.variables.len() });
        let bytes = mem::size_of_val(&*self.continuations) + mem::size_of_val(&*self.variables);
        if bytes as u64 > self.limits.stack_bytes { Err(Failure::StackExhausted) } else { Ok(()) }
    }

    fn deliver(&mut self, outcome: Outcome, Continuation { action, frame, height }: Continuation) -> Next {
        self.variables.truncate(height);
        self.frame = frame;
        match (action, outcome) {
            (Action::Resume(next) | Action::Catch { rest: next, .. }, Outcome::Write(value))
            | (Action::Catch { handler: next, .. }, Outcome::Raise(value)) => {
                self.variables.push(value);
                Next::Run(next)
            }
            (Action::Resume(_), Outcome::Raise(_)) => Next::Return(outcome),
            (Action::Memoise, _) => {
                *self.heap.get_mut(self.variables[height - 1]) = Object::Thunk(match outcome {
                    Outcome::Write(value) => Thunk::Done(value),
                    Outcome::Raise(exception) => Thunk::Raised(exception),
                });
                Next::Return(outcome)
            }
        }
    }

    fn enter_frame(&mut self, values: &[Value]) {
        self.frame = self.continuations.last().map_or(0, |continuation| continuation.height);
        self.variables.truncate(self.frame);
        self.variables.extend_from_slice(values);
    }

    fn call(&mut self, proc: ProcId, args: &[Value]) -> Result<Next, Failure> {
        if self.program.procs[proc].kind == ProcKind::Once {
            if let Some(&thunk) = self.globals.get(&proc) {
                return self.force(thunk);
            }
            let thunk = self.heap.alloc(Object::Thunk(Thunk::Running));
            self.globals.insert(proc, thunk);
            self.enter_frame(&[thunk]);
            self.wait(Action::Memoise)?;
        }
        self.enter_frame(args);
        match &self.program.procs[proc].body {
            Body::Cmd(body) => Ok(Next::Run(*body)),
            Body::Import { module, name } => {
                Err(Failure::Import { module: module.clone(), name: name.clone() })
            }
        }
    }

    /// Enters a method. `operands` are the closure, and then its argument if it takes one.
    fn invoke(&mut self, label: Option<Label>, operands: &[Value]) -> Next {
        let &Object::Closure { code, .. } = self.heap.get(operands[0]) else { ill_typed("a closure") };
        let CmdKind::Closure { methods, .. } = &self.program.cmds[code].kind else { ill_typed("a closure") };
        let Some(method) = methods.iter().find(|method| method.label == label) else { ill_typed("a method") };
        self.enter_frame(operands);
        Next::Run(method.body)
    }

    /// Whether `code` writes a lazy record, rather than a function.
    pub(crate) fn is_record(&self, code: CmdId) -> bool {
        let CmdKind::Closure { methods, .. } = &self.program.cmds[code].kind else { ill_typed("a closure") };
        methods.iter().all(|method| method.label.is_some())
    }

    fn force(&mut self, thunk: Value) -> Result<Next, Failure> {
        let Object::Thunk(state) = self.heap.get_mut(thunk) else { ill_typed("a thunk") };
        match *state {
            Thunk::Done(value) => Ok(write(value)),
            Thunk::Raised(exception) => Ok(Next::Return(Outcome::Raise(exception))),
            Thunk::Running => Err(Failure::ThunkForcedItself),
            Thunk::Delayed(closure) => {
                *state = Thunk::Running;
                self.enter_frame(&[thunk]);
                self.wait(Action::Memoise)?;
                Ok(self.invoke(None, &[closure]))
            }
        }
    }

    pub(crate) fn count_step(&mut self) -> Result<(), Failure> {
        self.steps += 1;
        if self.steps > self.limits.steps {
            return Err(Failure::OutOfSteps);
        }
        match &self.limits.interrupt {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Failure::Interrupted),
            _ => Ok(()),
        }
    }

    /// Only called between commands, where the variables and the globals are all the roots.
    fn collect_if_due(&mut self) -> Result<(), Failure> {
        if self.heap.wants_collection() {
            self.heap.collect(
                self.variables.iter().chain(self.globals.values()).copied(),
                self.limits.memory_bytes,
            );
            if self.heap.bytes() > self.limits.memory_bytes {
                return Err(Failure::OutOfMemory);
            }
        }
        Ok(())
    }
}
