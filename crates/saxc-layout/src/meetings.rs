//! Finds every pair of types that a program makes meet.

use cranelift_entity::SecondaryMap;
use saxc_core::{
    Body, Builtin, CmdId, CmdKind, ProcId, Program, Substitution, TypeId, TypeKind, TypeVar, Types, VarId,
};

use crate::graph::{Graph, Slot, Ty};

/// The settled graph, and the place of each proc's result.
pub(crate) fn find(program: &mut Program) -> (Graph, SecondaryMap<ProcId, Slot>) {
    let mut types = std::mem::take(&mut program.types);
    let mut finder =
        Finder { program, types: &mut types, graph: Graph::default(), results: SecondaryMap::new() };
    for (id, proc) in &finder.program.procs {
        let result = finder.add(proc.result);
        finder.results[id] = finder.graph.add_slot(result);
        proc.params.iter().for_each(|&param| _ = finder.var(param));
    }
    for (id, proc) in &finder.program.procs {
        if let Body::Cmd(body) = proc.body {
            finder.body(body, finder.results[id]);
        }
    }
    let Finder { mut graph, results, .. } = finder;
    program.types = types;
    graph.settle();
    (graph, results)
}

struct Finder<'a> {
    program: &'a Program,
    types: &'a mut Types,
    graph: Graph,
    results: SecondaryMap<ProcId, Slot>,
}

/// A command, the type of its destination, and the result that it writes if it is in tail position.
type Task = (CmdId, Ty, Option<Slot>);

impl Finder<'_> {
    fn add(&mut self, id: TypeId) -> Ty {
        self.graph.add(self.types, id)
    }

    fn var(&mut self, var: VarId) -> Ty {
        self.add(self.program.vars[var].ty)
    }

    /// Records that a variable goes into a place, or comes out of it.
    fn in_slot(&mut self, var: VarId, slot: Slot) {
        let ty = self.var(var);
        self.graph.meet(ty, self.graph.content(slot));
    }

    fn body(&mut self, body: CmdId, result: Slot) {
        let mut work: Vec<Task> = vec![(body, self.graph.content(result), Some(result))];
        while let Some((cmd, expected, tail)) = work.pop() {
            let ty = self.add(self.program.cmds[cmd].ty);
            self.graph.meet(ty, expected);
            self.command(cmd, ty, tail, &mut work);
        }
    }

    fn command(&mut self, cmd: CmdId, ty: Ty, tail: Option<Slot>, work: &mut Vec<Task>) {
        match &self.program.cmds[cmd].kind {
            CmdKind::Unit | CmdKind::Literal(_) => {}
            &CmdKind::Id(var) => {
                let source = self.var(var);
                self.graph.meet(source, ty);
            }
            &CmdKind::Pair(first, second) => self.components(ty, first, second),
            &CmdKind::Inject(label, payload) => self.in_slot(payload, self.graph.labelled(ty, label)),
            CmdKind::Closure { methods, .. } => {
                for method in methods {
                    method.param.inspect(|&param| self.in_slot(param, self.graph.slot(ty, 0)));
                    let result = self.graph.method_result(ty, method);
                    work.push((method.body, self.graph.content(result), Some(result)));
                }
            }
            &CmdKind::Cut { var, writer, rest } => {
                work.extend([(rest, ty, tail), (writer, self.var(var), None)])
            }
            &CmdKind::Catch { var, writer, rest, exception, handler } => {
                self.var(exception);
                work.extend([(handler, ty, tail), (rest, ty, tail), (writer, self.var(var), None)]);
            }
            &CmdKind::Raise(exception) => {
                let declared = self.program.exception.expect("a program that raises has a type for it");
                let (raised, declared) = (self.var(exception), self.add(declared));
                self.graph.meet(raised, declared);
            }
            kind @ CmdKind::ReadInteger { .. } => kind.for_each_child(|body| work.push((body, ty, tail))),
            &CmdKind::ReadUnit { body, .. } => work.push((body, ty, tail)),
            &CmdKind::ReadPair { scrutinee, first, second, body } => {
                let pair = self.var(scrutinee);
                self.components(pair, first, second);
                work.push((body, ty, tail));
            }
            CmdKind::ReadSum { scrutinee, arms, default } => {
                work.extend(default.map(|body| (body, ty, tail)));
                let sum = self.var(*scrutinee);
                for arm in arms {
                    self.in_slot(arm.var, self.graph.labelled(sum, arm.label));
                    work.push((arm.body, ty, tail));
                }
            }
            CmdKind::Apply { closure, type_args, arg } => {
                let function = self.var(*closure);
                let TypeKind::Function { binders, arg: param, result, .. } =
                    self.graph.kind(function).clone()
                else {
                    return;
                };
                self.call(&binders, type_args, [(param, *arg)], result, ty);
                tail.inspect(|&tail| self.graph.hand_on(self.graph.slot(function, 1), tail));
            }
            &CmdKind::Select { record, label } => {
                let record = self.var(record);
                let result = self.graph.labelled(record, label);
                self.graph.meet(self.graph.content(result), ty);
                tail.inspect(|&tail| self.graph.hand_on(result, tail));
            }
            &CmdKind::Force(thunk) => self.read_from(thunk, ty),
            CmdKind::Call { proc, type_args, args, .. } => {
                let program = self.program;
                let callee = &program.procs[*proc];
                let params = callee.params.iter().map(|&param| program.vars[param].ty);
                self.call(
                    &callee.type_params,
                    type_args,
                    params.zip(args.iter().copied()),
                    callee.result,
                    ty,
                );
                tail.inspect(|&tail| self.graph.hand_on(self.results[*proc], tail));
            }
            CmdKind::Builtin { op, args } => self.builtin(*op, args, ty),
        }
    }

    fn components(&mut self, pair: Ty, first: VarId, second: VarId) {
        self.in_slot(first, self.graph.slot(pair, 0));
        self.in_slot(second, self.graph.slot(pair, 1));
    }

    fn read_from(&mut self, container: VarId, destination: Ty) {
        let container = self.var(container);
        self.graph.meet(self.graph.content(self.graph.slot(container, 0)), destination);
    }

    /// Each declared type meets its instance, and the instance meets what the caller has.
    fn call(
        &mut self,
        binders: &[TypeVar],
        type_args: &[TypeId],
        args: impl IntoIterator<Item = (TypeId, VarId)>,
        result: TypeId,
        destination: Ty,
    ) {
        for &argument in type_args {
            let argument = self.add(argument);
            self.graph.mark_argument(argument);
        }
        let pairs = binders.iter().copied().zip(type_args.iter().copied());
        let mut substitution = (!binders.is_empty()).then(|| Substitution::new(pairs, []));
        let mut link = |this: &mut Self, declared: TypeId, actual: Ty| {
            let instance = substitution.as_mut().map_or(declared, |s| this.types.substitute(declared, s));
            let (declared, instance) = (this.add(declared), this.add(instance));
            this.graph.meet(declared, instance);
            this.graph.meet(instance, actual);
        };
        link(self, result, destination);
        for (declared, arg) in args {
            let actual = self.var(arg);
            link(self, declared, actual);
        }
    }

    fn builtin(&mut self, op: Builtin, args: &[VarId], ty: Ty) {
        match (op, args) {
            (Builtin::ArrayNew | Builtin::BufferNew | Builtin::CellNew, &[.., element]) => {
                self.in_slot(element, self.graph.slot(ty, 0));
            }
            (Builtin::ArrayGet | Builtin::BufferGet | Builtin::CellGet, &[container, ..]) => {
                self.read_from(container, ty);
            }
            (Builtin::ArraySet, &[array, _, element]) => {
                let array = self.var(array);
                self.graph.meet(array, ty);
                self.in_slot(element, self.graph.slot(ty, 0));
            }
            (Builtin::BufferSet | Builtin::BufferFill | Builtin::CellSet, &[container, .., element]) => {
                let container = self.var(container);
                self.in_slot(element, self.graph.slot(container, 0));
            }
            (Builtin::BufferCopy, &[first, _, second, ..]) | (Builtin::Identical, &[first, second]) => {
                let (first, second) = (self.var(first), self.var(second));
                self.graph.meet(first, second);
            }
            (Builtin::Opaque, &[value]) => {
                let value = self.var(value);
                self.graph.meet(value, ty);
            }
            _ => {}
        }
    }
}
