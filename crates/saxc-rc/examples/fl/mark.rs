//! The paper's `mark`, from FL to RL, done by asking `saxc-rc`.
//!
//! Every occurrence of a variable is shown to the pass as an instruction that consumes it. The last
//! occurrence is then the one that needs no retain. The paper marks integers too, so all count.

use std::collections::HashMap;

use saxc_rc::{Block, BlockWriter, Edit, Func, FunctionPlan, Options, Program, Site, Use, Value};

use crate::ast::{Expr, Function, Var};

pub fn program(functions: &[Function]) -> Vec<Function> {
    functions.iter().map(function).collect()
}

fn function(function: &Function) -> Function {
    let mut function = function.clone();
    let mut graph = Graph::default();
    graph.start_block();
    graph.params = function.params.iter().map(|param| graph.declare(param)).collect();
    graph.lower(&mut function.body);

    // The one function is pinned, so it owns its parameters, as all of the paper's do.
    let plan = saxc_rc::plan(&graph, Options::default()).expect("the graph is well formed");
    saxc_rc::check(&graph, &plan).expect("the plan balances");
    let mut sites = graph.sites.iter().copied();
    annotate(&mut function.body, &graph, plan.function(Func(0)), &mut sites);
    function
}

enum Inst {
    /// Does nothing, but gives the start of an expression a site.
    Start,
    Occurrence(Value),
    Bind(Value),
}

#[derive(Default)]
struct Graph {
    names: Vec<String>,
    values: HashMap<String, Value>,
    params: Vec<Value>,
    /// The instructions and successors of each block.
    blocks: Vec<(Vec<Inst>, Vec<Block>)>,
    /// The site of each expression and occurrence, in the order of the text.
    sites: Vec<Site>,
}

impl Graph {
    fn declare(&mut self, name: &str) -> Value {
        let value = Value(self.names.len() as u32);
        self.names.push(name.into());
        self.values.insert(name.into(), value);
        value
    }

    fn current(&self) -> usize {
        self.blocks.len() - 1
    }

    fn start_block(&mut self) -> Block {
        self.blocks.push(Default::default());
        Block(self.current() as u32)
    }

    fn push(&mut self, inst: Inst) {
        let block = self.current();
        if !matches!(inst, Inst::Bind(_)) {
            self.sites.push(Site { block: Block(block as u32), index: self.blocks[block].0.len() as u32 });
        }
        self.blocks[block].0.push(inst);
    }

    fn lower(&mut self, expr: &mut Expr) {
        self.push(Inst::Start);
        match expr {
            Expr::Atom(atom) => {
                atom.vars().iter().for_each(|x| self.push(Inst::Occurrence(self.values[&x.name])))
            }
            Expr::Let(name, bound, body) => {
                self.lower(bound);
                let value = self.declare(name);
                self.push(Inst::Bind(value));
                self.lower(body);
            }
            Expr::IfNonZero(x, yes, no) => {
                self.push(Inst::Occurrence(self.values[&x.name]));
                let fork = self.current();
                let ends = [yes, no].map(|arm| {
                    let start = self.start_block();
                    self.blocks[fork].1.push(start);
                    self.lower(arm);
                    self.current()
                });
                let join = self.start_block();
                ends.iter().for_each(|&end| self.blocks[end].1.push(join));
            }
            Expr::Release(..) | Expr::Pop(_) => unreachable!("not part of an FL program"),
        }
    }
}

impl Program for Graph {
    fn function_count(&self) -> u32 {
        1
    }

    fn is_pinned(&self, _: Func) -> bool {
        true
    }

    fn value_count(&self, _: Func) -> u32 {
        self.names.len() as u32
    }

    fn is_counted(&self, _: Func, _: Value) -> bool {
        true
    }

    fn block_count(&self, _: Func) -> u32 {
        self.blocks.len() as u32
    }

    fn describe_block(&self, _: Func, block: Block, out: &mut BlockWriter<'_>) {
        if block == Block(0) {
            out.params(self.params.iter().copied());
        }
        let (insts, successors) = &self.blocks[block.0 as usize];
        for inst in insts {
            match *inst {
                Inst::Start => out.plain([], []),
                Inst::Occurrence(value) => out.plain([(value, Use::Consume)], []),
                Inst::Bind(value) => out.plain([], [value]),
            }
        }
        match successors[..] {
            [] => out.ret([]),
            [join] => out.jump(join, []),
            _ => out.branch([], successors.iter().copied()),
        }
    }
}

/// Walks the expression as [`Graph::lower`] did, and writes the plan into it.
fn annotate(expr: &mut Expr, graph: &Graph, plan: &FunctionPlan, sites: &mut dyn Iterator<Item = Site>) {
    let mut next_edits = || plan.edits_before(sites.next().expect("a site for each node"));
    let releases = next_edits();
    let mut mark = |x: &mut Var| x.is_marked = next_edits().is_empty();
    match expr {
        Expr::Atom(atom) => atom.vars().into_iter().for_each(mark),
        Expr::Let(_, bound, body) => [bound, body].into_iter().for_each(|e| annotate(e, graph, plan, sites)),
        Expr::IfNonZero(x, yes, no) => {
            mark(x);
            [yes, no].into_iter().for_each(|arm| annotate(arm, graph, plan, sites));
        }
        Expr::Release(..) | Expr::Pop(_) => unreachable!("not part of an FL program"),
    }
    for edit in releases {
        let Edit::Release(value) = edit else { unreachable!("nothing is consumed or projected here") };
        *expr = Expr::Release(graph.names[value.0 as usize].clone(), Box::new(expr.clone()));
    }
}
