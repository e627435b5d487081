//! One function, from LIR to bytes.

use cranelift_entity::SecondaryMap;
use saxc_lir::analysis::{Cfg, Liveness};
use saxc_lir::{Block, Body, GcType, Op, Operand, SignatureData};
use wasm_encoder::{BlockType, BranchHint, Function, HeapType, RefType, ValType};

use crate::casts::share_casts;
use crate::code::{Code, Hint, Label};
use crate::indices::Indices;
use crate::operators::{constant, operation};
use crate::places::Mark;
use crate::slots::Slots;
use crate::structure::structure;

pub(crate) struct Encoded {
    pub function: Function,
    pub hints: Vec<BranchHint>,
    /// With offsets from the start of the function.
    pub marks: Vec<Mark>,
}

pub(crate) fn encode_function(indices: &Indices, signature: &SignatureData, body: &Body) -> Encoded {
    let cfg = Cfg::new(body);
    let liveness = Liveness::new(body, &cfg);
    let mut code = structure(body, &cfg, &liveness);
    if !indices.module.gc_types.is_empty() {
        share_casts(&mut code);
    }
    let slots = Slots::new(body, signature.params.len(), &liveness, &code);
    code.retain(|item| !matches!(item, Code::Enter(_) | Code::Leave(_)));
    match code.last() {
        Some(Code::Return) => _ = code.pop(),
        // Control never gets here, but validation does not know that.
        Some(Code::End) if !signature.results.is_empty() => code.push(Code::Unreachable),
        _ => {}
    }

    let kept_type = |item: &Code| if let Code::CastAndKeep(ty) = *item { Some(ty) } else { None };
    let mut kept: Vec<GcType> = code.iter().filter_map(kept_type).collect();
    kept.sort_unstable();
    kept.dedup();
    let nullable =
        |&ty| ValType::Ref(RefType { nullable: true, heap_type: HeapType::Concrete(indices.gc_type(ty)) });
    let locals = slots.declared.iter().map(|&ty| indices.value_type(ty)).chain(kept.iter().map(nullable));
    let mut encoder = Encoder {
        indices,
        function: Function::new_with_locals_types(locals),
        first_kept: (signature.params.len() + slots.declared.len()) as u32,
        slots,
        kept,
        depth: 0,
        label_depths: SecondaryMap::new(),
        hints: Vec::new(),
        marks: Vec::new(),
    };
    encoder.sequence(&code);
    Encoded { function: encoder.function, hints: encoder.hints, marks: encoder.marks }
}

struct Encoder<'a> {
    indices: &'a Indices<'a>,
    function: Function,
    slots: Slots,
    /// The types that have a local for casts, and the first of those locals.
    kept: Vec<GcType>,
    first_kept: u32,
    depth: u32,
    /// The depth of the open scope that names each block. Its `Before` scope ends before its loop starts.
    label_depths: SecondaryMap<Block, u32>,
    hints: Vec<BranchHint>,
    marks: Vec<Mark>,
}

impl Encoder<'_> {
    fn sequence(&mut self, mut code: &[Code]) {
        let same = |slots: &Slots, a, b| slots.of(a) == slots.of(b);
        loop {
            code = match *code {
                [Code::Push(Operand::Local(from)), Code::Set(to), ref rest @ ..]
                    if same(&self.slots, from, to) =>
                {
                    rest
                }
                [Code::Set(to), Code::Push(Operand::Local(from)), ref rest @ ..]
                    if same(&self.slots, from, to) =>
                {
                    self.function.instructions().local_tee(self.slots.of(to));
                    rest
                }
                [Code::Place(place), ref rest @ ..] => {
                    let is_call = matches!(rest, [Code::Op(Op::Call(_) | Op::CallRef(_), _), ..]);
                    self.marks.push(Mark { offset: self.function.byte_len(), place, is_call });
                    rest
                }
                [ref item, ref rest @ ..] => {
                    self.item(item);
                    rest
                }
                [] => break,
            }
        }
        self.function.instructions().end();
    }

    fn item(&mut self, item: &Code) {
        match *item {
            Code::Open(Label::Before(block) | Label::Loop(block)) => {
                self.depth += 1;
                self.label_depths[block] = self.depth;
            }
            Code::If(hint) => {
                self.depth += 1;
                self.hint(hint);
            }
            Code::BrIf(_, hint) => self.hint(hint),
            Code::End => self.depth -= 1,
            _ => {}
        }
        let relative = |(Label::Before(block) | Label::Loop(block))| self.depth - self.label_depths[block];
        let kept_slot = |ty| self.first_kept + self.kept.partition_point(|&other| other < ty) as u32;
        let heap_type = |ty| HeapType::Concrete(self.indices.gc_type(ty));
        let sink = &mut self.function.instructions();
        match *item {
            Code::Enter(_) | Code::Leave(_) | Code::Place(_) => sink,
            Code::Push(Operand::Local(local)) => sink.local_get(self.slots.of(local)),
            Code::Push(value) => constant(sink, value),
            Code::Set(local) => sink.local_set(self.slots.of(local)),
            Code::Drop => sink.drop(),
            Code::Op(op, first) => operation(sink, self.indices, op, first),
            Code::Cast(ty) => sink.ref_cast_non_null(heap_type(ty)),
            Code::CastAndKeep(ty) => sink.ref_cast_non_null(heap_type(ty)).local_tee(kept_slot(ty)),
            Code::PushKept(ty) => sink.local_get(kept_slot(ty)),
            Code::Open(Label::Before(_)) => sink.block(BlockType::Empty),
            Code::Open(Label::Loop(_)) => sink.loop_(BlockType::Empty),
            Code::If(_) => sink.if_(BlockType::Empty),
            Code::Else => sink.else_(),
            Code::End => sink.end(),
            Code::Br(label) => sink.br(relative(label)),
            Code::BrIf(label, _) => sink.br_if(relative(label)),
            Code::BrTable(ref labels) => {
                let (cases, default) = labels.split_at(labels.len() - 1);
                sink.br_table(cases.iter().copied().map(relative), relative(default[0]))
            }
            Code::Return => sink.return_(),
            Code::ReturnCall(callee) => sink.return_call(self.indices.func(callee)),
            Code::ReturnCallRef(signature) => sink.return_call_ref(self.indices.signature(signature)),
            Code::Unreachable => sink.unreachable(),
        };
    }

    fn hint(&mut self, hint: Hint) {
        let branch_func_offset = self.function.byte_len() as u32;
        self.hints
            .extend(hint.map(|taken| BranchHint { branch_func_offset, branch_hint_value: taken.into() }));
    }
}
