//! Gives each class of cells its constructors.

use cranelift_entity::SecondaryMap;
use saxc_core::{Body, CmdId, CmdKind, Program, TypeKind, Types};
use saxc_mir::{Class, ClassId, Ctor, CtorId, Data, Form, Ownership, Rep};
use saxc_poly::ClosurePlan;

use crate::{Exceptions, Layout, Options, Signature, Storage, Variant};

/// A constructor that has no index yet, with a key of the caller's.
type Draft<K> = (K, String, Vec<Rep>);

/// The name of the first immediate of the class of exceptions.
const NO_EXCEPTION: &str = "none";

/// Adds a class's constructors, with those that need no cell first.
fn add_ctors<K>(
    data: &mut Data,
    class: ClassId,
    mut drafts: Vec<Draft<K>>,
    all_cells: bool,
) -> Vec<(K, CtorId)> {
    drafts.sort_by_key(|draft| !draft.2.is_empty());
    let immediates = drafts.iter().filter(|draft| draft.2.is_empty() && !all_cells).count();
    data.classes[class].immediates = immediates as u32;
    let add = |((key, name, fields), index): (Draft<K>, u32)| {
        let ctor = data.ctors.push(Ctor { name, class, index, fields, methods: Vec::new() });
        data.classes[class].ctors.push(ctor);
        (key, ctor)
    };
    drafts.into_iter().zip(0..).map(add).collect()
}

impl Layout {
    pub(crate) fn add_exceptions(&mut self, program: &Program, data: &mut Data) {
        let Some(ty) = program.exception.filter(|_| self.raises.any()).map(|ty| self.ty(ty)) else { return };
        if let Some(class) = self.exception_sum(program).and_then(|sum| self.cells(sum)) {
            self.exceptions = Some(Exceptions { ty, class, wrapper: None });
            return;
        }
        let class = data.classes.push(Class::new("exception".into(), Form::Sum, Ownership::Shared));
        let drafts = vec![((), NO_EXCEPTION.into(), Vec::new()), ((), "raised".into(), self.reps(ty).into())];
        let wrapper = add_ctors(data, class, drafts, false).pop().map(|(_, ctor)| ctor);
        self.exceptions = Some(Exceptions { ty, class, wrapper });
    }

    pub(crate) fn fill_cells(&mut self, types: &Types, data: &mut Data) {
        for (index, class) in &self.classes {
            let Some(cells) = class.cells else { continue };
            let contents = || class.slots.iter().flat_map(|&(slot, _)| self.stored(slot)).copied();
            let mut only =
                |name: &str, fields| _ = add_ctors(data, cells, vec![((), name.into(), fields)], true);
            match (self.class_kind(index), class.closures) {
                (TypeKind::Pair(..), _) => only("pair", contents().collect()),
                (TypeKind::Cell(..), _) => only("cell", contents().collect()),
                (TypeKind::Lazy(_), Some(code)) => {
                    let raised = self.exceptions.filter(|_| self.raises(class.slots[0].0));
                    let fields = [Rep::I32, Rep::Ptr(code)].into_iter().chain(contents());
                    only("thunk", fields.chain(raised.map(|it| Rep::Ptr(it.class))).collect());
                    for rep in self.reps(self.content(class.slots[0].0)).iter().copied().chain(contents()) {
                        if let Rep::Ptr(value) = rep {
                            data.classes[value].nullable = true;
                        }
                    }
                }
                (TypeKind::Array(..) | TypeKind::Buffer(..), _) => {
                    if let Form::Array { element, .. } = &mut data.classes[cells].form {
                        element.extend(contents());
                    }
                }
                (TypeKind::Sum(..), _) => {
                    let name =
                        |label: Option<_>| format!("'{}", label.map_or("", |label| types.label_name(label)));
                    let mut drafts =
                        Vec::from_iter(class.is_exception.then(|| (None, NO_EXCEPTION.into(), Vec::new())));
                    for &(slot, label) in &class.slots {
                        let beside = self.lone_number(slot).filter(|_| class.stored.len() > 1);
                        let fields = if beside.is_some() { Vec::new() } else { self.stored(slot).into() };
                        drafts.push((Some((slot, beside)), name(label), fields));
                    }
                    for (alternative, ctor) in add_ctors(data, cells, drafts, false) {
                        let Some((slot, beside)) = alternative else { continue };
                        let storage = beside.map_or(Storage::Boxed(ctor), Storage::Beside);
                        self.variants.insert(
                            self.graph.identity(slot),
                            Variant { index: data.ctors[ctor].index, storage },
                        );
                    }
                }
                _ => {}
            }
            let Some(code) = class.closures else { continue };
            let (tags, arg, results) = match self.class_kind(index) {
                TypeKind::Function { binders, .. } => {
                    (binders.len(), self.stored(class.slots[0].0).to_vec(), &class.slots[1..])
                }
                _ => (0, Vec::new(), &class.slots[..]),
            };
            for (&(slot, _), method) in results.iter().zip(0..) {
                let signature = Signature { tags, arg: arg.clone() };
                self.signatures[code].push(signature);
                self.method_indices.insert(self.graph.identity(slot), method);
            }
        }
    }

    pub(crate) fn add_closures(
        &mut self,
        program: &Program,
        plan: &ClosurePlan,
        options: Options,
        data: &mut Data,
    ) {
        let mut drafts: SecondaryMap<ClassId, Vec<Draft<CmdId>>> = SecondaryMap::new();
        for proc in program.procs.values() {
            let Body::Cmd(body) = proc.body else { continue };
            let (mut work, mut count) = (vec![body], 0);
            while let Some(id) = work.pop() {
                let cmd = &program.cmds[id];
                cmd.kind.for_each_child(|child| work.push(child));
                if let CmdKind::Closure { .. } = cmd.kind
                    && let Some(class) = self.closure_class(self.ty(cmd.ty))
                {
                    let captures = plan.captures(id).flat_map(|var| self.reps(self.ty(program.vars[var].ty)));
                    let captures = captures.map(|&rep| if let Rep::Any(_) = rep { Rep::Opaque } else { rep });
                    let fields = plan.captured_tags(id).map(|_| Rep::I32).chain(captures).collect();
                    count += 1;
                    drafts[class].push((id, format!("{}#{count}", proc.name), fields));
                }
            }
        }
        for (class, drafts) in drafts.iter_mut().filter(|(_, drafts)| !drafts.is_empty()) {
            for (cmd, ctor) in add_ctors(data, class, std::mem::take(drafts), options.engine_objects) {
                data.ctors[ctor].methods = vec![None; self.signatures[class].len()];
                self.closures.insert(cmd, ctor);
            }
        }
    }
}
