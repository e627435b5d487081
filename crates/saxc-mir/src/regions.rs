//! Which region of the value stack each value may point to.
//!
//! Marks and pushes are numbered in reverse postorder, which on any path is the order in which they happen. That
//! number is the *height* of a mark, and a bound on the height of all that a value reaches. A pop frees what is
//! higher than its mark. What an earlier round of a loop has pushed counts as pushed at the loop's header.

use cranelift_entity::EntityRef;

use crate::{Block, Cfg, Data, Function, Inst, Op, Ownership, Rep, Tenure, Terminator, Value};

const BASE: u32 = 1;
const ARGUMENTS: u32 = 2;

/// How often to carry heights round the loops. Stopping early only leaves some too low.
const ROUNDS: usize = 4;

/// The height of each value of a function.
pub struct Regions {
    heights: Vec<u32>,
}

impl Regions {
    /// `None` if the function has no mark, and so pops nothing.
    pub fn new(data: &Data, function: &Function, cfg: &Cfg) -> Option<Self> {
        if function.base().is_none() && !function.insts().any(|inst| inst.op == Op::Mark) {
            return None;
        }
        let mut walk = Walk { data, function, heights: vec![0; function.value_count()], now: ARGUMENTS };
        for &param in function.params() {
            walk.heights[param.index()] = match function.rep(param) {
                Rep::Mark => BASE,
                _ => walk.if_second_class(param, ARGUMENTS),
            };
        }
        for _ in 0..ROUNDS {
            if !walk.round(cfg) {
                break;
            }
        }
        Some(Self { heights: walk.heights })
    }

    /// 0 for a value that is not known to point to the stack.
    pub fn height(&self, value: Value) -> u32 {
        self.heights[value.index()]
    }
}

struct Walk<'a> {
    data: &'a Data,
    function: &'a Function,
    heights: Vec<u32>,
    now: u32,
}

impl Walk<'_> {
    fn if_second_class(&self, value: Value, height: u32) -> u32 {
        let ty = self.function.type_of(value);
        let is_stack_only =
            matches!(ty.rep, Rep::Ptr(class) if self.data.classes[class].ownership == Ownership::Stack);
        if ty.second_class || is_stack_only || ty.tenure == Tenure::Held { height } else { 0 }
    }

    /// Returns whether a back edge raised a height.
    fn round(&mut self, cfg: &Cfg) -> bool {
        self.now = ARGUMENTS;
        let (mut entered_at, mut raised) = (vec![0; self.function.blocks.len()], false);
        for &block in cfg.order() {
            self.now += 1;
            entered_at[block.index()] = self.now;
            let data = &self.function.blocks[block];
            data.insts.iter().for_each(|inst| self.inst(inst));
            if let Terminator::Jump(target, args) = &data.end {
                let is_back = cfg.is_back_edge(block, *target);
                raised |=
                    self.jump(*target, args, if is_back { entered_at[target.index()] } else { self.now })
                        && is_back;
            }
        }
        raised
    }

    fn jump(&mut self, target: Block, args: &[Value], ceiling: u32) -> bool {
        let mut raised = false;
        for (&param, &arg) in self.function.blocks[target].params.iter().zip(args) {
            let (passed, height) = (self.heights[arg.index()].min(ceiling), &mut self.heights[param.index()]);
            if self.function.rep(param) == Rep::Mark && *height > 0 {
                *height = passed.min(*height);
            } else if passed > *height {
                (*height, raised) = (passed, true);
            }
        }
        raised
    }

    fn inst(&mut self, inst: &Inst) {
        self.now += 1;
        let highest = |args: &[Value]| args.iter().map(|arg| self.heights[arg.index()]).max().unwrap_or(0);
        let (all, first) = (highest(&inst.args), highest(&inst.args[..inst.args.len().min(1)]));
        for (position, &result) in inst.results.iter().enumerate() {
            self.heights[result.index()] = match inst.op {
                Op::Fill(..) if self.function.rep(result).is_number() => 0,
                _ if inst.op == Op::Mark || inst.op.pushes() => self.now,
                Op::Call(_) => self.if_second_class(result, self.now),
                Op::Construct(..) | Op::Fill(..) | Op::Cast => all,
                Op::Hole(_) | Op::ArrayTake if position == 0 => first,
                _ => self.if_second_class(result, first),
            };
        }
    }
}
