//! One program at each stage of the default pipeline.

use std::cell::OnceCell;

use saxc_check::Dialect;
use saxc_core::{Interface, ProcId, Program};
use saxc_layout::Layout;
use saxc_memory::{Lowering, Rc};
use saxc_mir::{CallGraph, Data};
use saxc_poly::{ClosurePlan, Specialised, StackPlan};

#[derive(Default)]
pub struct Stages {
    pub lines: u32,
    text: String,
    syntax: OnceCell<saxc::Program>,
    checked: OnceCell<Program>,
    planned: OnceCell<Planned>,
    laid_out: OnceCell<LaidOut>,
    optimised: OnceCell<saxc_mir::Module>,
    counted: OnceCell<saxc_mir::Module>,
    finished: OnceCell<saxc_lir::Module>,
}

pub struct Planned {
    pub program: Program,
    entries: Vec<ProcId>,
    closures: ClosurePlan,
}

pub struct LaidOut {
    pub data: Data,
    program: Program,
    layout: Layout,
    stack: StackPlan,
}

pub fn specialise(program: Program) -> Specialised {
    let entries = program.entry_points(false);
    saxc_poly::specialise(program, &entries, Default::default()).unwrap()
}

pub fn optimise(mut mir: saxc_mir::Module) -> saxc_mir::Module {
    mir.infer_effects();
    saxc_opt::optimise(&mut mir, &Default::default()).unwrap();
    mir
}

pub fn count(mut mir: saxc_mir::Module) -> saxc_mir::Module {
    let graph = CallGraph::new(&mir);
    Lowering::new(&mir.data, &mut Rc::default(), Default::default()).count(&mut mir, &graph).unwrap();
    mir
}

impl Planned {
    pub fn plan_stack(&self) -> StackPlan {
        saxc_poly::stack_plan(&self.program, &self.closures, true)
    }

    pub fn lay_out(&self, program: &mut Program) -> (Layout, Data) {
        let options = saxc_layout::Options { unbox_sums: true, ..Default::default() };
        let outside = saxc_layout::Outside { entries: &self.entries, interface: &Interface::default() };
        saxc_layout::lay_out(program, &self.closures, outside, options)
    }
}

impl Stages {
    pub fn new(lines: usize) -> Self {
        let text = saxc_bench::realistic(lines).text;
        Self { lines: text.lines().count() as u32, text, ..Self::default() }
    }

    pub fn parse(&self) -> saxc::Program {
        saxc::parse(&self.text, saxc::FileId(0)).unwrap()
    }

    pub fn syntax(&self) -> &saxc::Program {
        self.syntax.get_or_init(|| self.parse())
    }

    pub fn checked(&self) -> &Program {
        self.checked.get_or_init(|| saxc_check::check(self.syntax(), Dialect::Default).unwrap())
    }

    pub fn planned(&self) -> &Planned {
        self.planned.get_or_init(|| {
            let Specialised { program, roots, .. } = specialise(self.checked().clone());
            Planned { closures: saxc_poly::closures(&program), program, entries: roots }
        })
    }

    pub fn laid_out(&self) -> &LaidOut {
        self.laid_out.get_or_init(|| {
            let mut program = self.planned().program.clone();
            let (layout, data) = self.planned().lay_out(&mut program);
            LaidOut { data, program, layout, stack: self.planned().plan_stack() }
        })
    }

    pub fn flatten(&self, data: Data) -> saxc_mir::Module {
        let (Planned { entries, closures, .. }, LaidOut { program, layout, stack, .. }) =
            (self.planned(), self.laid_out());
        let input = saxc_flatten::Input {
            traces: false,
            program,
            entries: Some(entries),
            interface: &Interface::default(),
            layout,
            closures,
            stack,
            code_references: false,
            print_values: true,
        };
        saxc_flatten::flatten(input, data)
    }

    pub fn optimised(&self) -> &saxc_mir::Module {
        self.optimised.get_or_init(|| optimise(self.flatten(self.laid_out().data.clone())))
    }

    pub fn counted(&self) -> &saxc_mir::Module {
        self.counted.get_or_init(|| count(self.optimised().clone()))
    }

    pub fn lower(&self) -> saxc_lir::Module {
        let mir = self.counted();
        Lowering::new(&mir.data, &mut Rc::default(), Default::default())
            .lower(mir, &CallGraph::new(mir))
            .unwrap()
    }

    pub fn finished(&self) -> &saxc_lir::Module {
        self.finished.get_or_init(|| self.lower())
    }
}
