//! The statements of one function: its blocks, with labels and `goto`s.

use cranelift_entity::{EntityRef, EntitySet};
use saxc_lir::analysis::{Cfg, Loops, cold_blocks};
use saxc_lir::{Block, Body, Func, Inst, Local, Op, Operand, Place, Terminator};

use crate::cycles::{Part, frame_slots};
use crate::expressions::{binary, constant, unary, width_suffix};
use crate::names::{Names, commas, inner_type, quoted};

/// Stands for the directive that ends a function's places, until [`number_own_lines`] knows the line.
const OWN_LINES: &str = "#line own";

pub(crate) fn number_own_lines(source: &str) -> String {
    let mut numbered = String::new();
    for (line, next) in source.lines().zip(2..) {
        match line {
            OWN_LINES => emit!(&mut numbered, "#line {next} __BASE_FILE__"),
            _ => emit!(&mut numbered, "{line}"),
        }
    }
    numbered
}

/// What keeps the locals and labels of `func` apart from those of the others in a part of a cycle.
pub(crate) fn scope_of(func: Func) -> String {
    format!("f{}_", func.as_u32())
}

pub(crate) struct BodyWriter<'a> {
    names: &'a Names<'a>,
    func: Func,
    body: &'a Body,
    /// The C function that it shares with others, if it is in a cycle of tail calls.
    part: Option<&'a Part<'a>>,
    scope: String,
}

impl<'a> BodyWriter<'a> {
    pub fn new(names: &'a Names, func: Func, part: Option<&'a Part>) -> Option<Self> {
        let scope = part.map_or(String::new(), |_| scope_of(func));
        Some(BodyWriter { names, func, body: names.module.funcs[func].body()?, part, scope })
    }

    /// Declares the locals that the code mentions. In a part, those include the parameters.
    pub fn declarations(&self, out: &mut String) {
        let params = self.names.module.signature_of(self.func).params.len();
        let (mut read, mut written) = (EntitySet::new(), EntitySet::new());
        read.extend(self.body.uses());
        written.extend(self.body.insts().flat_map(Inst::results).copied().chain((0..params).map(Local::new)));
        let declared = self.body.locals.iter().skip(if self.part.is_some() { 0 } else { params });
        let mut declared: Vec<_> =
            declared.filter(|it| read.contains(it.0) || written.contains(it.0)).collect();
        declared.sort_by_key(|&(_, &ty)| ty);
        for line in declared.chunk_by(|a, b| a.1 == b.1).flat_map(|run| run.chunks(8)) {
            let locals = line.iter().map(|&(local, _)| format!("{} = 0", self.operand(local)));
            emit!(out, "    {} {};", inner_type(*line[0].1), commas(locals));
        }
        for local in written.iter().filter(|&local| !read.contains(local)) {
            emit!(out, "    (void){};", self.operand(local));
        }
    }

    pub fn statements(&self, out: &mut String) {
        let cfg = Cfg::new(self.body);
        let cold = cold_blocks(self.body, &cfg);
        let mut order = Loops::new(&cfg).order().to_vec();
        order.sort_by_key(|&block| cold.contains(block));

        // A label that nothing goes to draws a warning, so the terminators come first.
        let mut labelled = EntitySet::new();
        labelled.extend(self.part.map(|_| self.body.entry()));
        let next = |position: usize| order.get(position + 1).copied();
        let endings: Vec<String> = (order.iter().enumerate())
            .map(|(position, &block)| self.terminator(block, next(position), &cold, &mut labelled))
            .collect();
        let is_endless = self.is_endless();
        let mut place = self.body.insts().find_map(Inst::place);
        for (&block, ending) in order.iter().zip(endings) {
            if labelled.contains(block) {
                emit!(out, "{}{block}:", self.scope);
            }
            for inst in &self.body.blocks[block].insts {
                place = inst.place().or(place);
                self.line_directive(out, place);
                emit!(out, "    {}", self.statement(inst));
                if is_endless && self.recurses(inst) {
                    emit!(out, "    KEEP_FRAME;");
                }
            }
            for line in ending.lines() {
                self.line_directive(out, place);
                emit!(out, "    {line}");
            }
        }
        if place.is_some() {
            emit!(out, "{OWN_LINES}");
        }
    }

    /// Every line needs one, or it would count as the next line of the source.
    fn line_directive(&self, out: &mut String, place: Option<Place>) {
        if let Some(place) = place.map(|place| &self.names.module.places[place]) {
            emit!(out, "#line {} {}", place.line.max(1), quoted(place.file.name.as_bytes()));
        }
    }

    fn recurses(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::Call(callee) if self.names.recursive.contains(callee))
    }

    /// Whether no path returns without recursing. That must exhaust the stack, but Clang would make it a loop.
    fn is_endless(&self) -> bool {
        if !self.names.recursive.contains(self.func) {
            return false;
        }
        let (mut work, mut seen) = (vec![self.body.entry()], EntitySet::new());
        while let Some(block) = work.pop() {
            let data = &self.body.blocks[block];
            if seen.insert(block) && !data.insts.iter().any(|inst| self.recurses(inst)) {
                match data.terminator {
                    Terminator::Return(_) => return false,
                    Terminator::TailCall(callee, _) if !self.names.recursive.contains(callee) => {
                        return false;
                    }
                    ref other => work.extend(other.successors()),
                }
            }
        }
        true
    }

    fn operand(&self, operand: impl Into<Operand>) -> String {
        match operand.into() {
            Operand::Local(local) => format!("{}{local}", self.scope),
            value => constant(value),
        }
    }

    fn operands(&self, operands: &[impl Into<Operand> + Copy]) -> Vec<String> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn statement(&self, inst: &Inst) -> String {
        let args = self.operands(inst.args());
        let first_type = || self.body.type_of(inst.args()[0]);
        let value = match inst.op {
            Op::Call(callee) => return self.names.call(callee, args, &self.operands(inst.results())),
            Op::Copy => commas(args),
            Op::Unary(op) => unary(op, first_type(), &args[0]),
            Op::Binary(op) => binary(op, first_type(), &args[0], &args[1]),
            Op::Select => format!("{} ? {} : {}", args[2], args[0], args[1]),
            Op::Load(it) => format!("load{}({}, {})", width_suffix(it.width), args[0], it.offset),
            Op::Store(it) => {
                format!("store{}({}, {}, {})", width_suffix(it.width), args[0], it.offset, args[1])
            }
            Op::GlobalGet(global) => self.names.globals[global].clone(),
            Op::GlobalSet(global) => format!("{} = {}", self.names.globals[global], args[0]),
            Op::MemorySize => "memory_pages".into(),
            Op::MemoryGrow => format!("memory_grow({})", args[0]),
            Op::MemoryCopy => format!("memory_copy({})", commas(args)),
            Op::MemoryFill => format!("memory_fill({})", commas(args)),
            op => unreachable!("{op:?} needs references, which were rejected"),
        };
        match inst.results().first() {
            Some(result) => format!("{} = {value};", self.operand(result)),
            None => value + ";",
        }
    }

    fn terminator(
        &self,
        block: Block,
        next: Option<Block>,
        cold: &EntitySet<Block>,
        labelled: &mut EntitySet<Block>,
    ) -> String {
        let mut goto = |target: Block| {
            labelled.insert(target);
            format!("goto {}{target};", self.scope)
        };
        let terminator = &self.body.blocks[block].terminator;
        let args = self.operands(terminator.args());
        match *terminator {
            Terminator::Jump(target) if next == Some(target) => String::new(),
            Terminator::Jump(target) => goto(target),
            Terminator::Branch(_, [yes, no]) => {
                let (not, taken, other) = if next == Some(yes) { ("!", no, yes) } else { ("", yes, no) };
                let condition = match (cold.contains(taken), cold.contains(other)) {
                    (true, false) => format!("UNLIKELY({not}{})", args[0]),
                    (false, true) => format!("LIKELY({not}{})", args[0]),
                    _ => format!("{not}{}", args[0]),
                };
                let otherwise = if next == Some(other) { String::new() } else { goto(other) };
                format!("if ({condition}) {}\n{otherwise}", goto(taken))
            }
            Terminator::Switch(_, ref targets) => {
                let default = targets[targets.len() - 1];
                let cases = targets.iter().enumerate().filter(|&(_, &target)| target != default);
                let cases: String =
                    cases.map(|(index, &to)| format!("case {index}: {}\n", goto(to))).collect();
                format!("switch ({}) {{\n{cases}default: {}\n}}", args[0], goto(default))
            }
            Terminator::Return(_) => self.return_values(args),
            Terminator::TailCall(callee, _) if callee == self.func => {
                self.pass_arguments(callee, &self.scope, args) + &goto(self.body.entry())
            }
            Terminator::TailCall(callee, _) => self.tail_call(callee, args),
            Terminator::TailCallRef(..) => unreachable!("references were rejected"),
            Terminator::Unreachable => self.names.trap.clone(),
        }
    }

    fn return_values(&self, values: Vec<String>) -> String {
        let results = &self.names.module.signature_of(self.func).results;
        match self.part {
            Some(_) => assignments(frame_slots("frame->", results), values) + "return DONE;",
            None => self.names.return_values(results, values),
        }
    }

    /// Sets the parameters of `callee`, which are in this C function, all at once.
    fn pass_arguments(&self, callee: Func, scope: &str, args: Vec<String>) -> String {
        let (mut reads, mut writes) = (String::new(), String::new());
        for (index, (arg, &ty)) in args.iter().zip(&self.names.module.signature_of(callee).params).enumerate()
        {
            reads += &format!(" {} a{index} = {arg};", inner_type(ty));
            writes += &format!(" {scope}v{index} = a{index};");
        }
        if args.is_empty() { String::new() } else { format!("{{{reads}{writes} }}\n") }
    }

    fn tail_call(&self, callee: Func, args: Vec<String>) -> String {
        let signature = self.names.module.signature_of(callee);
        let Some(part) = self.part else {
            return match signature.results[..] {
                [] => self.names.call(callee, args, &[]) + "\nreturn;",
                _ => format!("return {}({});", self.names.funcs[callee], commas(args)),
            };
        };
        match part.cycle.binary_search(&callee) {
            Ok(member) if part.members.contains(&member) => {
                let scope = scope_of(callee);
                format!("{}goto {scope}{};", self.pass_arguments(callee, &scope, args), self.body.entry())
            }
            Ok(member) => {
                format!("{}return {member};", assignments(frame_slots("frame->", &signature.params), args))
            }
            Err(_) => {
                self.names.call(callee, args, &frame_slots("frame->", &signature.results)) + "\nreturn DONE;"
            }
        }
    }
}

/// A line for each assignment.
pub(crate) fn assignments(places: Vec<String>, values: impl IntoIterator<Item = String>) -> String {
    places.iter().zip(values).map(|(place, value)| format!("{place} = {value};\n")).collect()
}
