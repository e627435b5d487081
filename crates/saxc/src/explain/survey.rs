//! Reads the findings off optimised MIR and its plan of counts.

use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::FxHashMap;
use saxc_core::{Builtin, CmdId, CmdKind, Literal, ProcId};
use saxc_memory::Discipline;
use saxc_mir::{
    Block, CallGraph, FuncId, Function, Host, Inst, Op, Place, Rep, Role, Site, Terminator, Value,
};
use saxc_rc::{Edit, FunctionPlan};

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
    let used = saxc_memory::used_statics(&planned.mir, &survey.graph);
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
    remarks.sort_unstable();
    remarks.dedup();
    remarks
}

pub(crate) struct Survey<'a> {
    planned: &'a Planned,
    pub graph: CallGraph,
    /// The proc that each export's wrapper was made for.
    wrapped: FxHashMap<FuncId, ProcId>,
}

fn position(block: Block, index: usize) -> saxc_rc::Site {
    saxc_rc::Site { block: saxc_rc::Block(block.as_u32()), index: index as u32 }
}

impl<'a> Survey<'a> {
    pub(crate) fn new(planned: &'a Planned) -> Self {
        let exported = planned.interface.procs.iter().filter(|it| it.module.is_none()).map(|it| it.proc);
        let wrapped = planned.mir.exports.iter().map(|export| export.function).zip(exported).collect();
        Self { planned, graph: CallGraph::new(&planned.mir), wrapped }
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
        let (mir, plan) = (&self.planned.mir, self.planned.counts.of(id));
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
            for (index, inst) in data.insts.iter().enumerate() {
                let finding = match inst.op {
                    Op::Call(callee) => recursion(callee, false),
                    Op::ArraySet(place) => {
                        let reasons = reasons.get_or_insert_with(|| copies::reasons(function, plan));
                        let array = function.rep(inst.args[0]);
                        let moves = place == Place::Heap
                            && matches!(array, Rep::Ptr(it) if mir.data.classes[it].on_stack);
                        let reasons =
                            reasons[inst.args[0]].into_iter().chain(moves.then_some(CopyReason::OnStack));
                        reasons.min().map(Finding::ArrayMayCopy)
                    }
                    _ => placement(function, plan, position(block, index), inst).map(Finding::Allocation),
                };
                findings.extend(finding.map(|finding| (inst.site, finding)));
            }
            if let Terminator::TailCall(callee, _) = data.end {
                findings.extend(recursion(callee, true).map(|finding| (data.site, finding)));
            }
        }
        if self.planned.discipline == Discipline::Counted {
            findings.extend(self.counts(function, plan));
        }
        findings
    }

    fn counts(&self, function: &Function, plan: &FunctionPlan) -> Vec<(Site, Finding)> {
        let classes = &self.planned.mir.data.classes;
        // Where a switch has found an immediate, lowering leaves its count alone.
        let mut immediates = FxHashMap::default();
        for block in function.blocks.values() {
            if let Terminator::Switch(value, cases) = &block.end
                && let Rep::Ptr(class) = function.rep(*value)
            {
                immediates.extend(
                    cases
                        .iter()
                        .filter(|it| it.0 < saxc_mir::Case::Is(classes[class].immediates))
                        .map(|it| (it.1, *value)),
                );
            }
        }
        let count = |(at, edit): (saxc_rc::Site, &Edit)| {
            let (operation, value) = match *edit {
                Edit::Retain(value) => (CountOperation::Retain, value),
                Edit::Release(value) => (CountOperation::Release, value),
                Edit::Unpack { cell, .. } => (CountOperation::Unpack, cell),
                Edit::FreeToken(_) => return None,
            };
            let (block, value) = (Block::from_u32(at.block.0), Value::from_u32(value.0));
            let data = &function.blocks[block];
            let site = data.insts.get(at.index as usize).map_or(data.site, |inst| inst.site);
            let ty = match function.rep(value) {
                Rep::Ptr(class) => classes[class].name.clone(),
                Rep::Any(var) => {
                    self.planned.program.types.type_vars[saxc_core::TypeVar::from_u32(var)].name.to_string()
                }
                _ => return None,
            };
            (immediates.get(&block) != Some(&value)).then_some((site, Finding::Count { operation, ty }))
        };
        plan.edits().filter_map(count).collect()
    }
}

fn placement(function: &Function, plan: &FunctionPlan, at: saxc_rc::Site, inst: &Inst) -> Option<Placement> {
    match inst.op {
        Op::Construct(_, Place::Stack) | Op::ArrayNew(_, Place::Stack) => Some(Placement::Stack),
        Op::Construct(..) => Some(plan.token(at).map_or(Placement::Heap, |token| {
            let origin = plan.token_origins()[token.0 as usize];
            match function.blocks[Block::from_u32(origin.block.0)].insts[origin.index as usize].op {
                Op::Open(_) => Placement::Reused,
                _ => Placement::ReusedIfUnique,
            }
        })),
        Op::ArrayNew(..) => Some(Placement::Heap),
        Op::Routine(routine) => routine.signature().allocates.then_some(Placement::Heap),
        Op::Host(ref op) => match **op {
            Host::Send(_) | Host::Receive(_) if !inst.results.is_empty() => Some(Placement::Heap),
            Host::Hold(_) => Some(Placement::Heap),
            _ => None,
        },
        _ => None,
    }
}
