//! Where each variable is found at run time.
//!
//! A frame holds exactly the variables in scope, in the order in which they were bound. A method's frame
//! starts with its closure, which holds the variables that it uses from outside and no others.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_core::{Body, CmdId, CmdKind, Program, VarId};

#[derive(Clone, Copy)]
pub(crate) enum Place {
    /// An index into the current frame.
    Local(u32),
    /// An index into the captures of the running closure.
    Captured(u32),
}

#[derive(Default)]
pub(crate) struct Places {
    ranges: SecondaryMap<CmdId, Range<u32>>,
    places: Vec<Place>,
}

impl Places {
    pub(crate) fn of(program: &Program) -> Self {
        let mut resolver = Resolver::default();
        for proc in program.procs.values() {
            if let Body::Cmd(body) = proc.body {
                resolver.bind(0, &proc.params, body);
                resolver.drain(program);
            }
        }
        resolver.result
    }

    /// The variables that `cmd` reads, in the order of `for_each_use`; for a closure, its captures.
    pub(crate) fn operands(&self, cmd: CmdId) -> &[Place] {
        let Range { start, end } = self.ranges[cmd];
        &self.places[start as usize..end as usize]
    }

    fn set(&mut self, cmd: CmdId, operands: &[Place]) {
        let start = self.places.len() as u32;
        self.places.extend_from_slice(operands);
        self.ranges[cmd] = start..self.places.len() as u32;
    }
}

#[derive(Default)]
struct Resolver {
    result: Places,
    bindings: SecondaryMap<VarId, Binding>,
    /// The closures around the current command, outermost first.
    closures: Vec<Captures>,
    tasks: Vec<Task>,
}

#[derive(Clone, Copy, Default)]
struct Binding {
    closures_around: usize,
    index: u32,
}

#[derive(Default)]
struct Captures {
    indices: FxHashMap<VarId, u32>,
    /// Where each is found when the closure is made.
    sources: Vec<Place>,
}

enum Task {
    Visit { cmd: CmdId, frame_size: u32 },
    LeaveClosure(CmdId),
}

impl Resolver {
    fn drain(&mut self, program: &Program) {
        let mut operands = Vec::new();
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit { cmd, frame_size } => {
                    let kind = &program.cmds[cmd].kind;
                    operands.clear();
                    kind.for_each_use(|var| operands.push(self.find(var)));
                    self.result.set(cmd, &operands);
                    self.visit_children(cmd, kind, frame_size);
                }
                Task::LeaveClosure(cmd) => {
                    let captures = self.closures.pop().expect("the closure was entered");
                    self.result.set(cmd, &captures.sources);
                }
            }
        }
    }

    fn visit_children(&mut self, cmd: CmdId, kind: &CmdKind, frame_size: u32) {
        match *kind {
            CmdKind::Cut { var, writer, rest } => {
                self.bind(frame_size, &[], writer);
                self.bind(frame_size, &[var], rest);
            }
            CmdKind::Catch { var, writer, rest, exception, handler } => {
                self.bind(frame_size, &[], writer);
                self.bind(frame_size, &[var], rest);
                self.bind(frame_size, &[exception], handler);
            }
            CmdKind::ReadInteger { .. } => kind.for_each_child(|body| self.bind(frame_size, &[], body)),
            CmdKind::ReadUnit { body, .. } => self.bind(frame_size, &[], body),
            CmdKind::ReadPair { first, second, body, .. } => self.bind(frame_size, &[first, second], body),
            CmdKind::ReadSum { ref arms, default, .. } => {
                if let Some(default) = default {
                    self.bind(frame_size, &[], default);
                }
                arms.iter().for_each(|arm| self.bind(frame_size, &[arm.var], arm.body));
            }
            CmdKind::Closure { ref methods, .. } => {
                self.closures.push(Captures::default());
                self.tasks.push(Task::LeaveClosure(cmd));
                methods.iter().for_each(|method| self.bind(1, method.param.as_slice(), method.body));
            }
            _ => {}
        }
    }

    /// Schedules `body`, in a frame of `frame_size` values that `vars` extend.
    fn bind(&mut self, frame_size: u32, vars: &[VarId], body: CmdId) {
        for (index, &var) in (frame_size..).zip(vars) {
            self.bindings[var] = Binding { closures_around: self.closures.len(), index };
        }
        self.tasks.push(Task::Visit { cmd: body, frame_size: frame_size + vars.len() as u32 });
    }

    /// Makes every closure between the binder of `var` and the current command capture it.
    fn find(&mut self, var: VarId) -> Place {
        let binding = self.bindings[var];
        let crossed = &mut self.closures[binding.closures_around..];
        let innermost = crossed.iter().rposition(|closure| closure.indices.contains_key(&var));
        let (mut place, lacking) = match innermost {
            Some(at) => (Place::Captured(crossed[at].indices[&var]), at + 1),
            None => (Place::Local(binding.index), 0),
        };
        for closure in &mut crossed[lacking..] {
            let index = closure.sources.len() as u32;
            closure.indices.insert(var, index);
            closure.sources.push(place);
            place = Place::Captured(index);
        }
        place
    }
}
