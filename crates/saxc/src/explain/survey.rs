//! Reads the findings off MIR that has been optimised and counted.

use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::FxHashMap;
use saxc_core::{Builtin, CmdId, CmdKind, Literal, ProcId, TypeVar};
use saxc_mir::{
    CallGraph, Counting, Form, FuncId, Function, Host, Inst, Op, Place, Rep, Role, Site, Terminator,
    TokenSource,
};

use super::{CopyReason, CountOperation, Finding, Placement, Remark, copies};
use crate::Span;
use crate::pipeline::Planned;

/// Everything that there is to say, in the order of the source.
pub(crate) fn remarks(planned: &Planned) -> Vec<Remark> {
    let survey = Survey::new(planned);
    let mut remarks = Vec::new();
    let mut allocating = EntitySet::<CmdId>::new();
    for id in survey.graph.functions() {
        for (site, finding) in survey.findings(id) {
            if site != Site::NONE && matches!(finding, Finding::Allocation(_)) {
                allocating.insert(CmdId::from_u32(site.0));
            }
            remarks.extend(survey.span(id, site).map(|span| Remark { span, finding }));
        }
    }
    let used = saxc_memory::used_statics(&planned.mir, survey.graph);
    let made_static =
        planned.mir.data.made_static.iter().filter(|it| it.0 != Site::NONE && used.contains(it.1));
    let mut statics = EntitySet::<CmdId>::new();
    statics.extend(made_static.map(|(site, _)| CmdId::from_u32(site.0)));
    for (id, cmd) in &planned.program.cmds {
        let placement = match cmd.kind {
            CmdKind::Literal(Literal::String(_)) => Placement::Static,
            _ if statics.contains(id) => Placement::Static,
            _ if allocating.contains(id) => continue,
            CmdKind::Pair(..) | CmdKind::Inject(..) | CmdKind::Closure { .. } => Placement::None,
            CmdKind::Builtin { op: Builtin::CellNew, .. } => Placement::None,
            _ => continue,
        };
        remarks.push(Remark { span: cmd.span, finding: Finding::Allocation(placement) });
    }
    for class in planned.mir.data.classes.values().filter(|it| matches!(it.form, Form::Sum | Form::Closure)) {
        if let Some(cmd) = Some(class.shared_by).filter(|&site| site != Site::NONE) {
            let span = planned.program.cmds[CmdId::from_u32(cmd.0)].span;
            remarks.push(Remark { span, finding: Finding::Sharing { ty: class.name.clone() } });
        }
    }
    remarks.sort_unstable();
    remarks.dedup();
    remarks
}

pub(crate) struct Survey<'a> {
    planned: &'a Planned,
    pub graph: &'a CallGraph,
    /// The proc that each export's wrapper was made for.
    wrapped: FxHashMap<FuncId, ProcId>,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(planned: &'a Planned) -> Self {
        let exported = planned.interface.procs.iter().filter(|it| it.module.is_none()).map(|it| it.proc);
        let wrapped = planned.mir.exports.iter().map(|export| export.function).zip(exported).collect();
        Self { planned, graph: &planned.graph, wrapped }
    }

    /// Where a site of a function is. Code that the compiler made up is put down to its proc, if it has one.
    pub(crate) fn span(&self, id: FuncId, site: Site) -> Option<Span> {
        let program = &self.planned.program;
        if site != Site::NONE {
            return Some(program.cmds[CmdId::from_u32(site.0)].span);
        }
        let proc = self.wrapped.get(&id).copied().unwrap_or(ProcId::new(id.index()));
        program.procs.get(proc).map(|proc| proc.span)
    }

    /// What one function does, apart from what it was spared.
    pub(crate) fn findings(&self, id: FuncId) -> Vec<(Site, Finding)> {
        let mir = &self.planned.mir;
        let function = &mir.functions[id];
        if function.role == Role::Printer {
            return Vec::new();
        }
        let recursion = |callee, is_tail| {
            let call = || Finding::RecursiveCall { callee: mir.functions[callee].name.clone(), is_tail };
            self.graph.same_group(id, callee).then(call)
        };
        let mut reasons = None;
        let mut findings = Vec::new();
        for block in saxc_mir::Cfg::order_of(function) {
            let data = &function.blocks[block];
            for inst in &data.insts {
                let finding = match inst.op {
                    Op::Call(callee) => recursion(callee, false),
                    Op::ArraySet(place) => {
                        let reasons = reasons.get_or_insert_with(|| copies::reasons(function));
                        let array = function.rep(inst.args[0]);
                        let moves = place == Place::Heap
                            && matches!(array, Rep::Ptr(it) if mir.data.classes[it].on_stack);
                        let reasons =
                            reasons[inst.args[0]].into_iter().chain(moves.then_some(CopyReason::OnStack));
                        reasons.min().map(Finding::ArrayMayCopy)
                    }
                    _ => placement(function, inst)
                        .map(Finding::Allocation)
                        .or_else(|| self.count(function, inst)),
                };
                findings.extend(finding.map(|finding| (inst.site, finding)));
            }
            if let Terminator::TailCall(callee, _) = data.end {
                findings.extend(recursion(callee, true).map(|finding| (data.site, finding)));
            }
        }
        findings
    }

    fn count(&self, function: &Function, inst: &Inst) -> Option<Finding> {
        let data = &self.planned.mir.data;
        let operation = match inst.op {
            _ if data.counting != Counting::Precise => return None,
            _ if inst.args.first().is_some_and(|&value| data.is_linear(function.rep(value))) => return None,
            Op::Retain => CountOperation::Retain,
            Op::Release => CountOperation::Release,
            Op::Unpack(_) => CountOperation::Unpack,
            _ => return None,
        };
        let ty = match function.rep(inst.args[0]) {
            Rep::Ptr(class) => data.classes[class].name.clone(),
            Rep::Any(var) => self.planned.program.types.type_vars[TypeVar::from_u32(var)].name.to_string(),
            _ => return None,
        };
        Some(Finding::Count { operation, ty })
    }
}

fn placement(function: &Function, inst: &Inst) -> Option<Placement> {
    match inst.op {
        Op::Construct(_, Place::Stack) | Op::ArrayNew(_, Place::Stack) => Some(Placement::Stack),
        Op::Construct(_, Place::Token(token)) => Some(match function.tokens[token].source {
            TokenSource::Linear => Placement::Reused,
            _ => Placement::ReusedIfUnique,
        }),
        Op::Construct(..) | Op::ArrayNew(..) => Some(Placement::Heap),
        Op::Routine(routine) => routine.signature().allocates.then_some(Placement::Heap),
        Op::Host(ref op) => match **op {
            Host::Send(_) | Host::Receive(_) if !inst.results.is_empty() => Some(Placement::Heap),
            Host::Hold(_) => Some(Placement::Heap),
            _ => None,
        },
        _ => None,
    }
}
