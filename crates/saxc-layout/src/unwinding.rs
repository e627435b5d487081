//! Which linear values a raise can abandon. They are laid out as counted, so that they can be freed without
//! being read.
//!
//! A walk follows the linear variables that are owned on the current path. Each catch opens a level, and a raise
//! abandons what the innermost level owns.

use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use saxc_core::{Body, Builtin, CmdId, CmdKind, ProcId, Program, TypeKind, Types, VarId};
use saxc_poly::ClosurePlan;

use crate::classes::ClassIndex;
use crate::{Layout, Ty};

enum Task {
    Visit(CmdId),
    Bind(VarId),
    Use(VarId),
    /// Starts a branch whose effects will be undone.
    Checkpoint,
    Undo,
    LeaveCatch {
        writer: CmdId,
    },
}

enum Event {
    Bound(VarId),
    Used(VarId),
    Checkpoint,
}

#[derive(Default)]
struct Level {
    owned: IndexSet<VarId, FxBuildHasher>,
    /// How many raises the walk had passed when the level was opened.
    raises_before: usize,
}

struct Walk<'a> {
    layout: &'a Layout,
    program: &'a Program,
    closures: &'a ClosurePlan,
    is_linear: EntitySet<VarId>,
    /// The commands that never write their destination.
    stops: EntitySet<CmdId>,
    tasks: Vec<Task>,
    trail: Vec<Event>,
    levels: Vec<Level>,
    /// How many of the outermost levels are known to own nothing.
    emptied: usize,
    level_of: SecondaryMap<VarId, usize>,
    raises: usize,
    abandoned: Vec<Ty>,
}

impl Layout {
    /// The classes of the linear values that a raise can abandon, and of all that those hold.
    pub(crate) fn abandoned_classes(
        &self,
        program: &mut Program,
        closures: &ClosurePlan,
    ) -> EntitySet<ClassIndex> {
        let mut is_linear = EntitySet::new();
        if self.raises.any() {
            is_linear
                .extend(program.vars.keys().filter(|&var| program.types.is_linear(program.vars[var].ty)));
        }
        if is_linear.is_empty() {
            return EntitySet::new();
        }
        let mut walk = Walk {
            layout: self,
            program,
            closures,
            is_linear,
            stops: stopping_commands(program),
            tasks: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            emptied: 0,
            level_of: SecondaryMap::new(),
            raises: 0,
            abandoned: Vec::new(),
        };
        for (id, proc) in &program.procs {
            if let Body::Cmd(body) = proc.body {
                walk.function(Some(id), proc.params.iter().copied(), body);
            }
        }
        let mut captures: SecondaryMap<ClassIndex, Vec<Ty>> = SecondaryMap::new();
        for (id, cmd) in &program.cmds {
            let CmdKind::Closure { methods, .. } = &cmd.kind else { continue };
            for method in methods {
                walk.function(None, closures.captures(id).chain(method.param), method.body);
            }
            let held = closures.captures(id).filter(|&var| walk.is_linear.contains(var));
            captures[self.class_of[self.ty(cmd.ty)]].extend(held.map(|var| self.ty(program.vars[var].ty)));
        }
        self.with_contents(walk.abandoned, &captures, &program.types)
    }

    fn with_contents(
        &self,
        mut pending: Vec<Ty>,
        captures: &SecondaryMap<ClassIndex, Vec<Ty>>,
        types: &Types,
    ) -> EntitySet<ClassIndex> {
        let (mut classes, mut has_variable) = (EntitySet::new(), false);
        while let Some(ty) = pending.pop() {
            let class = self.class_of[ty];
            if !classes.insert(class) {
                continue;
            }
            match *self.kind(ty) {
                TypeKind::Pair(..) | TypeKind::Sum(..) => {
                    let slots =
                        self.classes[class].members.iter().flat_map(|&member| self.graph.slots(member));
                    pending.extend(slots.map(|slot| self.content(slot)));
                }
                TypeKind::Var(var) if !types.type_vars[var].shared && !has_variable => {
                    has_variable = true;
                    pending.extend(self.graph.types().filter(|&ty| self.graph.is_argument(ty)));
                }
                _ => pending.extend(&captures[class]),
            }
        }
        classes
    }
}

/// As the check of linearity sees it. A command is numbered before those inside it.
fn stopping_commands(program: &Program) -> EntitySet<CmdId> {
    let mut stops = EntitySet::new();
    for (id, cmd) in program.cmds.iter().rev() {
        let (mut children, mut stopping) = (0, 0);
        cmd.kind.for_each_child(|child| {
            children += 1;
            stopping += usize::from(stops.contains(child));
        });
        let never_writes = match cmd.kind {
            CmdKind::Raise(_) | CmdKind::Builtin { op: Builtin::Abort | Builtin::Exit, .. } => true,
            CmdKind::Closure { .. } => false,
            CmdKind::Cut { .. } => stopping > 0,
            CmdKind::Catch { writer, .. } => stops.contains(writer) || stopping == 2,
            _ => children > 0 && stopping == children,
        };
        if never_writes {
            stops.insert(id);
        }
    }
    stops
}

impl Walk<'_> {
    fn function(&mut self, proc: Option<ProcId>, variables: impl Iterator<Item = VarId>, body: CmdId) {
        self.trail.clear();
        self.levels = vec![Level::default()];
        self.tasks.push(Task::Visit(body));
        self.tasks.extend(variables.map(Task::Bind));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(cmd) => self.visit(cmd, proc),
                Task::Bind(var) | Task::Use(var) if !self.is_linear.contains(var) => {}
                Task::Bind(var) => {
                    self.own(var);
                    self.trail.push(Event::Bound(var));
                }
                Task::Use(var) => self.consume(var),
                Task::Checkpoint => self.trail.push(Event::Checkpoint),
                Task::Undo => self.undo(),
                Task::LeaveCatch { writer } => {
                    self.levels.pop();
                    // A writer that never writes excuses every variable in scope, and so may own any.
                    if self.stops.contains(writer) {
                        self.abandon_from(self.emptied.min(self.levels.len()));
                        self.emptied = self.levels.len();
                    }
                }
            }
        }
    }

    fn visit(&mut self, id: CmdId, proc: Option<ProcId>) {
        let cmd = &self.program.cmds[id];
        match cmd.kind {
            CmdKind::Cut { var, writer, rest } => {
                self.tasks.extend([Task::Visit(rest), Task::Bind(var), Task::Visit(writer)]);
            }
            CmdKind::Catch { var, writer, rest, handler, .. } => {
                self.choose(vec![(vec![Task::Bind(var)], rest), (Vec::new(), handler)]);
                self.tasks.extend([Task::LeaveCatch { writer }, Task::Visit(writer)]);
                self.levels.push(Level { raises_before: self.raises, ..Level::default() });
            }
            CmdKind::ReadSum { scrutinee, ref arms, default } => {
                let arms = arms.iter().map(|arm| (vec![Task::Use(scrutinee), Task::Bind(arm.var)], arm.body));
                self.choose(arms.chain(default.map(|body| (Vec::new(), body))).collect());
            }
            CmdKind::ReadInteger { ref arms, default, .. } => {
                self.choose(
                    arms.iter().map(|arm| arm.body).chain([default]).map(|it| (Vec::new(), it)).collect(),
                );
            }
            CmdKind::Closure { .. } => self.tasks.extend(self.closures.captures(id).map(Task::Use)),
            ref kind => {
                kind.for_each_use(|var| self.consume(var));
                kind.for_each_child(|body| self.tasks.push(Task::Visit(body)));
                kind.for_each_binder(|var| self.tasks.push(Task::Bind(var)));
                let callee = self.layout.callee(self.program, kind);
                if matches!(kind, CmdKind::Raise(_)) || callee.is_some_and(|it| self.layout.raises(it)) {
                    self.raises += 1;
                    self.abandon_from(self.levels.len() - 1);
                    // Recursion under a constructor becomes a loop, whose half-built result a raise abandons.
                    if matches!(*kind, CmdKind::Call { proc: callee, .. } if Some(callee) == proc) {
                        self.abandoned.push(self.layout.ty(cmd.ty));
                    }
                }
            }
        }
    }

    /// Visits each branch from the present state, and carries on from one that does not stop.
    fn choose(&mut self, mut branches: Vec<(Vec<Task>, CmdId)>) {
        branches.sort_by_key(|branch| self.stops.contains(branch.1));
        for (index, (preamble, body)) in branches.into_iter().enumerate() {
            self.tasks.extend((index > 0).then_some(Task::Undo));
            self.tasks.push(Task::Visit(body));
            self.tasks.extend(preamble);
            self.tasks.extend((index > 0).then_some(Task::Checkpoint));
        }
    }

    fn own(&mut self, var: VarId) {
        self.level_of[var] = self.levels.len() - 1;
        self.emptied = self.emptied.min(self.level_of[var]);
        self.levels[self.level_of[var]].owned.insert(var);
    }

    /// Returns whether the variable was owned, and not yet known to be abandoned.
    fn disown(&mut self, var: VarId) -> bool {
        self.levels.get_mut(self.level_of[var]).is_some_and(|level| level.owned.swap_remove(&var))
    }

    fn consume(&mut self, var: VarId) {
        if !self.disown(var) {
            return;
        }
        // A writer owns the variables that it uses from its very start.
        match self.levels.get(self.level_of[var] + 1) {
            Some(inner) if inner.raises_before < self.raises => self.abandon(var),
            _ => self.trail.push(Event::Used(var)),
        }
    }

    fn undo(&mut self) {
        while let Some(event) = self.trail.pop() {
            match event {
                Event::Bound(var) => _ = self.disown(var),
                Event::Used(var) => self.own(var),
                Event::Checkpoint => break,
            }
        }
    }

    fn abandon(&mut self, var: VarId) {
        self.abandoned.push(self.layout.ty(self.program.vars[var].ty));
    }

    fn abandon_from(&mut self, outermost: usize) {
        for level in outermost..self.levels.len() {
            for var in std::mem::take(&mut self.levels[level].owned) {
                self.abandon(var);
            }
        }
    }
}
