//! A text form of programs that carries the expected plan.
//!
//! `fn NAME [pinned]` starts a function, and each further line is a block, numbered from 0:
//! `PARAMS: OP OPERANDS > RESULTS; ...`. Names in capitals are not counted. A cell's size class is its
//! number of fields. The plan is written into the text: `^x` is a borrowed parameter, `+x` a retain, `-x`
//! a release, `-x{a b}` an unpack that keeps `a` and `b`, and `@x` the token of cell `x`, freed by `-@x`.

use std::collections::HashMap;

use saxc_rc::{
    Block, BlockWriter, Edit, Func, FunctionPlan, Plan, Program, Site, SizeClass, Token, Use, Value,
};

pub struct Text<'a> {
    functions: Vec<Function<'a>>,
    numbers: HashMap<&'a str, Func>,
}

#[derive(Default)]
struct Function<'a> {
    header: &'a str,
    blocks: Vec<(Vec<Value>, Vec<Inst<'a>>)>,
    names: Vec<&'a str>,
    values: HashMap<&'a str, Value>,
}

struct Inst<'a> {
    text: &'a str,
    op: &'a str,
    /// The callee, or the blocks to go to.
    targets: Vec<&'a str>,
    operands: Vec<Value>,
    results: Vec<Value>,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str) -> Self {
        let (mut functions, mut numbers) = (Vec::new(), HashMap::new());
        for header in text.trim().lines().map(str::trim) {
            if let Some(rest) = header.strip_prefix("fn ") {
                numbers.insert(rest.trim_end_matches(" pinned"), Func(functions.len() as u32));
                functions.push(Function { header, ..Function::default() });
            } else {
                functions.last_mut().unwrap().add_block(header);
            }
        }
        Self { functions, numbers }
    }

    pub fn render(&self, plan: &Plan) -> Vec<String> {
        let mut lines = Vec::new();
        for (func, function) in (0..).zip(&self.functions) {
            lines.push(function.header.to_string());
            lines.extend(
                (0..function.blocks.len() as u32).map(|b| function.render(b, plan.function(Func(func)))),
            );
        }
        lines
    }
}

impl<'a> Function<'a> {
    fn add_block(&mut self, line: &'a str) {
        let (params, insts) = line.split_once(':').unwrap();
        let params = params.split_whitespace().map(|name| self.value(name.trim_start_matches('^'))).collect();
        let insts = insts.split(';').map(str::trim).filter(|inst| !inst.starts_with(['+', '-']));
        let insts = insts.map(|inst| self.inst(inst.split(" @").next().unwrap())).collect();
        self.blocks.push((params, insts));
    }

    fn inst(&mut self, text: &'a str) -> Inst<'a> {
        let (left, right) = text.split_once('>').unwrap_or((text, ""));
        let (mut left, mut right) = (left.split_whitespace(), right.split_whitespace());
        let op = left.next().unwrap();
        let targets = match op {
            "call" | "tail" | "jump" => left.next().into_iter().collect(),
            "branch" => right.by_ref().collect(),
            _ => Vec::new(),
        };
        let operands = left.map(|name| self.value(name)).collect();
        Inst { text, op, targets, operands, results: right.map(|name| self.value(name)).collect() }
    }

    fn value(&mut self, name: &'a str) -> Value {
        *self.values.entry(name).or_insert_with(|| {
            self.names.push(name);
            Value(self.names.len() as u32 - 1)
        })
    }

    fn render(&self, block: u32, plan: &FunctionPlan) -> String {
        let name = |value: Value| self.names[value.0 as usize];
        let inst = |site: Site| &self.blocks[site.block.0 as usize].1[site.index as usize];
        let token =
            |token: Token| format!("@{}", name(inst(plan.token_origins()[token.0 as usize]).operands[0]));
        let suffix = |chosen: Option<Token>| chosen.map(|t| format!(" {}", token(t))).unwrap_or_default();
        let (params, insts) = &self.blocks[block as usize];
        let mut parts = Vec::new();
        for site in (0..insts.len() as u32).map(|index| Site { block: Block(block), index }) {
            parts.extend(plan.edits_before(site).iter().map(|edit| match edit {
                Edit::Retain(value) => format!("+{}", name(*value)),
                Edit::Release(value) => format!("-{}", name(*value)),
                Edit::FreeToken(freed) => format!("-{}", token(*freed)),
                Edit::Unpack { cell, project, keep, token } => {
                    let kept = inst(*project).results.iter().zip(keep).filter(|(_, is_kept)| **is_kept);
                    let kept: Vec<_> = kept.map(|(&field, _)| name(field)).collect();
                    format!("-{}{{{}}}{}", name(*cell), kept.join(" "), suffix(*token))
                }
            }));
            parts.push(format!("{}{}", inst(site).text, suffix(plan.token(site))));
        }
        let param =
            |&param: &Value| format!("{}{}", if plan.is_borrowed(param) { "^" } else { "" }, name(param));
        format!("{}: {}", params.iter().map(param).collect::<Vec<_>>().join(" "), parts.join("; "))
    }
}

impl Program for Text<'_> {
    fn function_count(&self) -> u32 {
        self.functions.len() as u32
    }

    fn is_pinned(&self, func: Func) -> bool {
        self.functions[func.0 as usize].header.ends_with(" pinned")
    }

    fn value_count(&self, func: Func) -> u32 {
        self.functions[func.0 as usize].names.len() as u32
    }

    fn is_counted(&self, func: Func, value: Value) -> bool {
        self.functions[func.0 as usize].names[value.0 as usize].starts_with(char::is_lowercase)
    }

    fn block_count(&self, func: Func) -> u32 {
        self.functions[func.0 as usize].blocks.len() as u32
    }

    fn describe_block(&self, func: Func, block: Block, out: &mut BlockWriter<'_>) {
        let (params, insts) = &self.functions[func.0 as usize].blocks[block.0 as usize];
        out.params(params.iter().copied());
        for inst in insts {
            let (operands, results) = (inst.operands.iter().copied(), inst.results.iter().copied());
            let class = |fields: &[Value]| SizeClass(fields.len() as u32);
            let block = |target: &&str| Block(target.parse().unwrap());
            match inst.op {
                "read" => out.plain(operands.map(|value| (value, Use::Read)), results),
                "update" => out.plain(operands.map(|value| (value, Use::Consume)), results),
                "store" => out.plain(operands.map(|value| (value, Use::Store)), results),
                "project" => out.project(inst.operands[0], class(&inst.results), results),
                "open" => out.open(inst.operands[0], class(&inst.results), results),
                "construct" => out.construct(Some(class(&inst.operands)), operands, inst.results[0]),
                "call" => out.call(self.numbers[inst.targets[0]], operands, results),
                "jump" => out.jump(block(&inst.targets[0]), operands),
                "branch" => out.branch(operands, inst.targets.iter().map(block)),
                "return" => out.ret(operands),
                "tail" => out.tail_call(self.numbers[inst.targets[0]], operands),
                "stop" => out.stop(operands),
                other => panic!("unknown instruction {other}"),
            }
        }
    }
}
