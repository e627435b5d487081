//! Copies one proc into the new program.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_core::{
    Arm, Body, Cmd, CmdId, CmdKind, Method, Proc, Substitution, TypeId, TypeKind, TypeVar, Var, VarId,
};

use super::{Instance, Specialiser, levels};

/// What the type and mode variables of the old proc become.
struct Renaming {
    substitution: Substitution,
    /// A type variable has one binder, so all copies of a proc but the first bind fresh ones.
    binders: FxHashMap<TypeVar, TypeVar>,
}

impl Renaming {
    fn binders(&self, old: &[TypeVar]) -> Vec<TypeVar> {
        old.iter().map(|binder| *self.binders.get(binder).unwrap_or(binder)).collect()
    }
}

impl Specialiser<'_> {
    pub(super) fn copy_proc(&mut self, instance: &Instance) {
        let (old, body) = (&self.old.procs[instance.source], self.body(instance.source));
        let is_first = self.copied.insert(instance.source);
        if !is_first && instance.types.is_none() {
            self.mode_instance_size += body.len();
        }
        let renaming = &mut self.renaming(instance, is_first);
        let params = old.params.iter().map(|&param| self.copy_var(param, renaming)).collect();
        for (index, &cmd) in (self.new.cmds.len()..).zip(body) {
            self.new_cmds[cmd] = CmdId::new(index);
        }
        for &id in body {
            let cmd = &self.old.cmds[id];
            let (kind, ty) = (self.copy_cmd(id, renaming), self.copy_type(cmd.ty, renaming));
            self.new.cmds.push(Cmd { kind, ty, span: cmd.span });
        }
        let proc = Proc {
            name: self.name(instance),
            span: old.span,
            type_params: if instance.types.is_some() {
                Vec::new()
            } else {
                renaming.binders(&old.type_params)
            },
            mode_params: Vec::new(),
            params,
            result: self.copy_type(old.result, renaming),
            body: match &old.body {
                Body::Cmd(root) => Body::Cmd(self.new_cmds[*root]),
                import => import.clone(),
            },
            export: old.export.clone(),
            promises: old.promises,
            kind: old.kind,
        };
        self.new.procs.push(proc);
    }

    fn renaming(&mut self, instance: &Instance, is_first: bool) -> Renaming {
        let old = &self.old.procs[instance.source];
        let mut images: Vec<(TypeVar, TypeId)> =
            old.type_params.iter().copied().zip(instance.types.iter().flatten().copied()).collect();
        let mut binders = FxHashMap::default();
        if !is_first {
            let of_closures =
                self.body(instance.source).iter().flat_map(|&cmd| match &self.old.cmds[cmd].kind {
                    CmdKind::Closure { type_params, .. } => &type_params[..],
                    _ => &[],
                });
            let types = &mut self.new.types;
            for &binder in old.type_params[images.len()..].iter().chain(of_closures) {
                let fresh = types.type_vars.push(types.type_vars[binder].clone());
                binders.insert(binder, fresh);
                images.push((binder, types.intern(TypeKind::Var(fresh))));
            }
        }
        let modes = old.mode_params.iter().copied().zip(instance.modes.iter().copied());
        Renaming { substitution: Substitution::new(images, modes), binders }
    }

    fn copy_type(&mut self, ty: TypeId, renaming: &mut Renaming) -> TypeId {
        self.new.types.substitute(self.levels.ty(ty), &mut renaming.substitution)
    }

    fn copy_types(&mut self, types: &[TypeId], renaming: &mut Renaming) -> Vec<TypeId> {
        types.iter().map(|&ty| self.copy_type(ty, renaming)).collect()
    }

    fn copy_var(&mut self, old: VarId, renaming: &mut Renaming) -> VarId {
        let var = &self.old.vars[old];
        let ty = self.copy_type(var.ty, renaming);
        self.new_vars[old] = self.new.vars.push(Var { name: var.name.clone(), ty, span: var.span });
        self.new_vars[old]
    }

    fn copy_cmd(&mut self, id: CmdId, renaming: &mut Renaming) -> CmdKind {
        let kind = &self.old.cmds[id].kind;
        kind.for_each_binder(|binder| {
            self.copy_var(binder, renaming);
        });
        let mut kind = self.renumber(kind);
        match &mut kind {
            CmdKind::Closure { type_params, .. } => *type_params = renaming.binders(type_params),
            CmdKind::Apply { type_args, .. } => *type_args = self.copy_types(type_args, renaming),
            CmdKind::Call { proc, type_args, mode_args, .. } => {
                let types = self.copy_types(type_args, renaming);
                let modes = mode_args.drain(..).map(|mode| levels::mode(renaming.substitution.mode(mode)));
                let finite = (!self.growing.contains(id)).then_some(&types[..]);
                let (instance, is_specialised) = self.instance(*proc, modes.collect(), finite);
                (*proc, *type_args) = (instance, if is_specialised { Vec::new() } else { types });
            }
            _ => {}
        }
        kind
    }

    /// The command with its variables and children under their new names.
    fn renumber(&self, kind: &CmdKind) -> CmdKind {
        let mut kind = kind.clone();
        let var = |var: &mut VarId| *var = self.new_vars[*var];
        let cmd = |cmd: &mut CmdId| *cmd = self.new_cmds[*cmd];
        match &mut kind {
            CmdKind::Unit | CmdKind::Literal(_) => {}
            CmdKind::Id(operand)
            | CmdKind::Inject(_, operand)
            | CmdKind::Force(operand)
            | CmdKind::Raise(operand)
            | CmdKind::Select { record: operand, .. } => var(operand),
            CmdKind::Pair(first, second) | CmdKind::Apply { closure: first, arg: second, .. } => {
                [first, second].into_iter().for_each(var);
            }
            CmdKind::Call { args, .. } | CmdKind::Builtin { args, .. } => args.iter_mut().for_each(var),
            CmdKind::Closure { methods, .. } => {
                for Method { param, body, .. } in methods {
                    param.iter_mut().for_each(var);
                    cmd(body);
                }
            }
            CmdKind::Cut { var: bound, writer, rest } => {
                var(bound);
                [writer, rest].into_iter().for_each(cmd);
            }
            CmdKind::Catch { var: bound, writer, rest, exception, handler } => {
                [bound, exception].into_iter().for_each(var);
                [writer, rest, handler].into_iter().for_each(cmd);
            }
            CmdKind::ReadInteger { scrutinee, arms, default } => {
                var(scrutinee);
                arms.iter_mut().map(|arm| &mut arm.body).chain([default]).for_each(cmd);
            }
            CmdKind::ReadUnit { scrutinee, body } => {
                var(scrutinee);
                cmd(body);
            }
            CmdKind::ReadPair { scrutinee, first, second, body } => {
                [scrutinee, first, second].into_iter().for_each(var);
                cmd(body);
            }
            CmdKind::ReadSum { scrutinee, arms, default } => {
                var(scrutinee);
                default.iter_mut().for_each(cmd);
                for Arm { var: payload, body, .. } in arms {
                    var(payload);
                    cmd(body);
                }
            }
        }
        kind
    }
}
