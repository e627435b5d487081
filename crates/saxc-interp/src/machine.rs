//! The meaning of commands.
//!
//! A cut pushes a continuation and runs its writer. A value goes to the top continuation. A call drops all
//! the variables that no continuation needs, which is all there is to tail calls.

use std::sync::atomic::Ordering;
use std::{io, mem};

use saxc_core::{Body, CmdId, CmdKind, Label, Literal, ProcId, Program, TypeKind, Types};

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
    /// Stores the value in the thunk that is the last variable, and passes it on.
    Memoise,
}

enum Next {
    Run(CmdId),
    Write(Value),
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
                Next::Write(value) => match self.continuations.pop() {
                    Some(continuation) => self.deliver(value, continuation),
                    None => return Ok(value),
                },
            };
        }
    }

    fn step(&mut self, cmd: CmdId, operands: &[Value]) -> Result<Next, Failure> {
        let ty = self.program.cmds[cmd].ty;
        Ok(match self.program.cmds[cmd].kind {
            CmdKind::Id(_) => Next::Write(operands[0]),
            CmdKind::Unit => Next::Write(Value::Unit),
            CmdKind::Pair(..) => Next::Write(self.heap.alloc(Object::Pair(operands[0], operands[1]))),
            CmdKind::Inject(label, _) => {
                Next::Write(self.heap.alloc(Object::Alternative(label, operands[0])))
            }
            CmdKind::Literal(ref literal) => Next::Write(match *literal {
                Literal::Int(n) => Value::Int(n),
                Literal::I64(n) => Value::I64(n),
                Literal::F64(x) => Value::F64(x),
                Literal::String(ref bytes) => self.heap.alloc(Object::String(bytes.clone())),
            }),
            CmdKind::Closure { .. } => {
                let closure = self.heap.alloc(Object::Closure { code: cmd, captures: operands.into() });
                Next::Write(match self.types.head(ty) {
                    TypeKind::Lazy(_) => self.heap.alloc(Object::Thunk(Thunk::Delayed(closure))),
                    _ => closure,
                })
            }
            CmdKind::Cut { writer, rest, .. } => {
                self.wait(Action::Resume(rest))?;
                Next::Run(writer)
            }
            CmdKind::ReadUnit { body, .. } => Next::Run(body),
            CmdKind::ReadPair { body, .. } => {
                let &Object::Pair(first, second) = self.heap.get(operands[0]) else { ill_typed("a pair") };
                self.variables.extend([first, second]);
                Next::Run(body)
            }
            CmdKind::ReadSum { ref arms, .. } => {
                let &Object::Alternative(label, payload) = self.heap.get(operands[0]) else {
                    ill_typed("a sum")
                };
                let Some(arm) = arms.iter().find(|arm| arm.label == label) else { ill_typed("a branch") };
                self.variables.push(payload);
                Next::Run(arm.body)
            }
            CmdKind::Apply { .. } => self.invoke(None, operands),
            CmdKind::Select { label, .. } => self.invoke(Some(label), operands),
            CmdKind::Force(_) => self.force(operands[0])?,
            CmdKind::Call { proc, .. } => self.call(proc, operands)?,
            CmdKind::Builtin { op, .. } => Next::Write(self.builtin(op, operands, ty)?),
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

    fn deliver(&mut self, value: Value, Continuation { action, frame, height }: Continuation) -> Next {
        self.variables.truncate(height);
        self.frame = frame;
        match action {
            Action::Resume(rest) => {
                self.variables.push(value);
                Next::Run(rest)
            }
            Action::Memoise => {
                *self.heap.get_mut(self.variables[height - 1]) = Object::Thunk(Thunk::Done(value));
                Next::Write(value)
            }
        }
    }

    fn enter_frame(&mut self, values: &[Value]) {
        self.frame = self.continuations.last().map_or(0, |continuation| continuation.height);
        self.variables.truncate(self.frame);
        self.variables.extend_from_slice(values);
    }

    fn call(&mut self, proc: ProcId, args: &[Value]) -> Result<Next, Failure> {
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
            Thunk::Done(value) => Ok(Next::Write(value)),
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

    /// Only called between commands, where the variables are all the roots.
    fn collect_if_due(&mut self) -> Result<(), Failure> {
        if self.heap.wants_collection() {
            self.heap.collect(self.variables.iter().copied(), self.limits.memory_bytes);
            if self.heap.bytes() > self.limits.memory_bytes {
                return Err(Failure::OutOfMemory);
            }
        }
        Ok(())
    }
}
