//! Puts retains, releases and reuse into MIR, where `saxc-rc` plans them.
//!
//! Assumes a module whose references are not counted. Ensures one in which they balance, as
//! [`saxc_mir::verify`] checks. Lowering then carries out each instruction as it stands.

mod apply;
mod client;
mod held;
mod loans;
mod sole;
mod unique;

use saxc_lir::Error;
use saxc_mir::{CallGraph, Counting, Module, Rep, Tenure, Writes};

use self::client::Client;
use self::loans::Loans;
use crate::objects::Objects;

pub(crate) fn insert(
    module: &mut Module,
    graph: &CallGraph,
    objects: &dyn Objects,
    options: saxc_rc::Options,
) -> Result<(), Error> {
    for (id, class) in &mut module.data.classes {
        class.counted = objects.is_counted(Rep::Ptr(id));
    }
    module.data.start_counting(if objects.has_value_stack() { Counting::Precise } else { Counting::Sharing });
    for id in graph.functions().filter(|_| objects.has_value_stack()) {
        let function = &mut module.functions[id];
        for value in held::held_by_stack(function, &module.data).iter() {
            if module.data.is_counted(function.rep(value)) {
                function.set_tenure(value, Tenure::Held);
            }
        }
    }
    let plan = saxc_rc::plan(&Client::new(module, graph, objects), options);
    let plan = plan.map_err(|error| Error::Invalid(format!("counts: {error}")))?;
    for id in graph.functions() {
        apply::apply(&mut module.functions[id], &module.data, plan.function(saxc_rc::Func(id.as_u32())));
    }
    if options.borrow && module.data.counting == Counting::Precise {
        let writes = Writes::new(module, graph);
        for id in graph.functions() {
            if let Some(loans) = Loans::find(module.scope(), &module.functions[id], &writes) {
                loans.apply(&mut module.functions[id]);
            }
        }
    }
    Ok(())
}

/// Takes away the counts, and the tests of them, that a module has turned out not to need.
pub(crate) fn infer_uniqueness(module: &mut Module, graph: &CallGraph, objects: &mut dyn Objects) {
    if module.data.counting != Counting::Precise
        || !module.data.classes.values().any(|class| class.counted && !class.ctors.is_empty())
    {
        return;
    }
    if unique::infer(module, graph) {
        objects.lay_out_again(&module.data);
        unique::settle_tokens(module, graph, objects);
    }
    sole::mark_sole_cells(module, graph);
}
