//! Finds the closures that the program can still make, so that dispatchers lose their other cases
//! and a class with one closure needs no dispatch at all.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_mir::{CallGraph, ClassId, Constant, CtorId, Data, Form, Module, Op, Rep, Static, StaticId};

/// By default, anything can be made.
#[derive(Default)]
pub(crate) struct LiveCtors {
    /// `None` until the analysis has run.
    made: Option<FxHashSet<CtorId>>,
    /// For each class of closures with any, its only one, or `None` if there are more.
    only: FxHashMap<ClassId, Option<CtorId>>,
}

impl LiveCtors {
    pub(crate) fn of(module: &Module) -> Self {
        let data = &module.data;
        let mut made = FxHashSet::default();
        let mut seen: FxHashSet<StaticId> = FxHashSet::default();
        CallGraph::with_edges(module, |function| {
            let mut ctors: Vec<CtorId> = Vec::new();
            for inst in function.insts() {
                if let Op::Construct(ctor, _) = inst.op {
                    ctors.push(ctor);
                }
            }
            let uses = function.blocks.values().flat_map(|block| block.uses());
            let mut constants: Vec<_> =
                uses.filter_map(|v| Some((function.rep(v), function.as_constant(v)?))).collect();
            while let Some((rep, constant)) = constants.pop() {
                ctors.extend(data.ctor_of(rep, constant));
                if let Constant::Static(id) = constant
                    && let Static::Cell(_, fields) = &data.statics()[id]
                    && seen.insert(id)
                {
                    constants.extend_from_slice(fields);
                }
            }
            made.extend(ctors.iter().copied());
            let methods = ctors.iter().flat_map(|&ctor| data.ctors[ctor].methods.iter().flatten().copied());
            let is_dispatcher = matches!(function.role, saxc_mir::Role::Dispatcher(_));
            methods.chain(function.callees().filter(|_| !is_dispatcher)).collect()
        });
        let mut only = FxHashMap::default();
        for &ctor in made.iter().filter(|&&ctor| data.class_of(ctor).form == Form::Closure) {
            only.entry(data.ctors[ctor].class).and_modify(|only| *only = None).or_insert(Some(ctor));
        }
        Self { made: Some(made), only }
    }

    /// The one constructor that a value of this representation can have.
    pub(crate) fn only(&self, rep: Rep) -> Option<CtorId> {
        let Rep::Ptr(class) = rep else { return None };
        self.only.get(&class).copied().flatten()
    }

    /// Whether a switch on a value of this representation can take this case.
    pub(crate) fn is_possible(&self, data: &Data, rep: Rep, case: u32) -> bool {
        let (Rep::Ptr(class), Some(made)) = (rep, &self.made) else { return true };
        let class = &data.classes[class];
        class.form != Form::Closure || made.contains(&class.ctors[case as usize])
    }
}
