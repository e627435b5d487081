//! Gives the linear layout to each shared class whose values are never duplicated.
//!
//! Assumes precise counts. If nothing ever retains a value of a class, and only such classes hold it, each of its
//! cells has one reference for all its life. It then needs no count and no header: it is taken apart without a test,
//! and what is released is freed by type. Lending a value is no duplication. Static cells may stay among the others,
//! since their addresses tell them apart.

use cranelift_entity::{EntitySet, SecondaryMap};
use saxc_mir::{
    CallGraph, Class, ClassId, Data, Form, Function, Module, Op, Ownership, Place, Rep, Site, Token,
    TokenSource,
};

use crate::linear::{ClassGroups, used_statics};
use crate::objects::Objects;

/// Returns whether there was any such class.
pub(super) fn infer(module: &mut Module, graph: &CallGraph) -> bool {
    let data = &module.data;
    let mut sharing = Sharing { data, causes: SecondaryMap::new() };
    for id in graph.functions() {
        sharing.survey(&module.functions[id]);
    }
    let groups = ClassGroups::new(data, |class| is_candidate(data, &data.classes[class]));
    for (id, class) in &data.classes {
        let is_uncounted = class.ownership == Ownership::Linear && !class.counted;
        let could_be = is_candidate(data, class) && groups.can_be_freed_by_type(id);
        if !is_uncounted && !could_be {
            sharing.share(id, Site::NONE);
        }
    }
    let causes = sharing.causes;
    let mut any = false;
    for (id, class) in &mut module.data.classes {
        match causes[id] {
            Some(site) => class.shared_by = site,
            None if class.counted => (class.ownership, any) = (Ownership::Linear, true),
            None => {}
        }
    }
    any
}

/// Without a header, nothing says which of a cell's polymorphic fields are references.
fn is_candidate(data: &Data, class: &Class) -> bool {
    let is_plain = |&ctor: &saxc_mir::CtorId| !data.ctors[ctor].fields.contains(&Rep::Opaque);
    matches!(class.form, Form::Sum | Form::Closure)
        && class.counted
        && !class.polymorphic
        && !class.on_stack
        && class.ctors.iter().all(is_plain)
}

struct Sharing<'a> {
    data: &'a Data,
    /// For each class that needs its counts, the place that is to blame, if there is one.
    causes: SecondaryMap<ClassId, Option<Site>>,
}

impl Sharing<'_> {
    fn survey(&mut self, function: &Function) {
        for inst in function.insts() {
            let duplicated = match inst.op {
                Op::Retain => &inst.args[..],
                Op::Host(_) => &[&inst.args[..], &inst.results].concat(),
                _ => continue,
            };
            for &value in duplicated {
                if let Rep::Ptr(class) = function.rep(value) {
                    self.share(class, inst.site);
                }
            }
        }
    }

    /// What a shared cell holds has as many holders as the cell.
    fn share(&mut self, class: ClassId, site: Site) {
        let mut work = vec![class];
        while let Some(class) = work.pop() {
            if self.causes[class].is_none() {
                self.causes[class] = Some(site);
                work.extend(self.data.held_classes(class).filter(|&held| self.data.classes[held].counted));
            }
        }
    }
}

/// Suits the tokens to the new layouts: each must still fit what is built in it, and is null only for a static cell.
pub(super) fn settle_tokens(module: &mut Module, graph: &CallGraph, objects: &dyn Objects) {
    let mut with_statics = EntitySet::<ClassId>::new();
    with_statics.extend(used_statics(module, graph).iter().map(|id| module.data.class_of_static(id)));
    for id in graph.functions() {
        let function = &mut module.functions[id];
        let mut misfits = EntitySet::<Token>::new();
        for inst in function.insts() {
            if let Op::Construct(ctor, Place::Token(token)) = inst.op
                && objects.size_class(ctor) != objects.size_class(function.tokens[token].ctor)
            {
                misfits.insert(token);
            }
        }
        if !misfits.is_empty() {
            give_up(function, &misfits);
        }
        for origin in function.tokens.values_mut() {
            let class = module.data.ctors[origin.ctor].class;
            if module.data.is_linear(Rep::Ptr(class)) && !with_statics.contains(class) {
                origin.source = TokenSource::Linear;
            }
        }
    }
}

fn give_up(function: &mut Function, tokens: &EntitySet<Token>) {
    for block in function.blocks.values_mut() {
        block.insts.retain_mut(|inst| {
            if inst.op.token().is_none_or(|token| !tokens.contains(token)) {
                return true;
            }
            match &mut inst.op {
                Op::Construct(_, place) => *place = Place::Heap,
                Op::Unpack(unpack) => unpack.token = None,
                &mut Op::Salvage(ctor, _) => inst.op = Op::Open(ctor),
                _ => return false,
            }
            true
        });
    }
}
