//! Writes a plan of counts into its function.

use cranelift_entity::SecondaryMap;
use saxc_mir::{
    Block, Case, Data, Function, Inst, Op, Place, Rep, Site, Tenure, Terminator, Token, TokenOrigin,
    TokenSource, Unpack, Value, Values,
};
use saxc_rc::{Edit, FunctionPlan};
use smallvec::smallvec;

fn value(number: saxc_rc::Value) -> Value {
    Value::from_u32(number.0)
}

fn token(number: saxc_rc::Token) -> Token {
    Token::from_u32(number.0)
}

fn inst_at(function: &Function, site: saxc_rc::Site) -> &Inst {
    &function.blocks[Block::from_u32(site.block.0)].insts[site.index as usize]
}

pub(super) fn apply(function: &mut Function, data: &Data, plan: &FunctionPlan) {
    declare_tokens(function, plan);
    let immediates = known_immediates(function, data);
    // Edits name instructions by their old places, so all are spelt out before any goes in.
    let edits: Vec<(saxc_rc::Site, Inst)> =
        plan.edits().map(|(site, edit)| (site, spell(function, edit))).collect();
    let mut edits = edits.into_iter().peekable();
    for block in function.blocks.keys() {
        for position in 0..function.blocks[block].params.len() {
            let param = function.blocks[block].params[position];
            if plan.is_borrowed(saxc_rc::Value(param.as_u32())) {
                function.set_tenure(param, Tenure::Lent);
            }
        }
        let site =
            |index: usize| saxc_rc::Site { block: saxc_rc::Block(block.as_u32()), index: index as u32 };
        let data = &mut function.blocks[block];
        for (index, inst) in data.insts.iter_mut().enumerate().filter(|_| !plan.token_origins().is_empty()) {
            match (&inst.op, plan.token(site(index))) {
                (&Op::Open(ctor), Some(number)) => inst.op = Op::Salvage(ctor, token(number)),
                (&Op::Construct(ctor, _), Some(number)) => {
                    inst.op = Op::Construct(ctor, Place::Token(token(number)))
                }
                _ => {}
            }
        }
        if edits.peek().is_none_or(|edit| edit.0.block != site(0).block) {
            continue;
        }
        for (index, inst) in std::mem::take(&mut data.insts).into_iter().map(Some).chain([None]).enumerate() {
            while let Some((_, edit)) = edits.next_if(|edit| edit.0 == site(index)) {
                if edit.args.first().is_none_or(|&counted| Some(counted) != immediates[block]) {
                    data.insts.push(Inst { site: inst.as_ref().map_or(data.site, |inst| inst.site), ..edit });
                }
            }
            data.insts.extend(inst);
        }
    }
    release_after_tags(function);
}

fn declare_tokens(function: &mut Function, plan: &FunctionPlan) {
    for &origin in plan.token_origins() {
        let read = inst_at(function, origin);
        let (source, ctor) = match read.op {
            Op::Open(ctor) => (TokenSource::Linear, ctor),
            Op::Project(ctor) => (TokenSource::UniqueOrCopy, ctor),
            _ => unreachable!("only a read makes a token"),
        };
        let fields = read.results.clone();
        function.tokens.push(TokenOrigin { source, ctor, fields });
    }
    for (_, edit) in plan.edits() {
        if let &Edit::FreeToken(number) = edit
            && let source @ TokenSource::UniqueOrCopy = &mut function.tokens[token(number)].source
        {
            *source = TokenSource::UniqueOrNull;
        }
    }
}

/// For each case of a switch that has found an immediate, the value that is one, and so needs no counting there.
fn known_immediates(function: &Function, data: &Data) -> SecondaryMap<Block, Option<Value>> {
    let mut immediates = SecondaryMap::new();
    for block in function.blocks.values() {
        if let Terminator::Switch(value, cases) = &block.end
            && let Rep::Ptr(class) = function.rep(*value)
        {
            for &(_, target) in cases.iter().filter(|case| case.0 < Case::Is(data.classes[class].immediates))
            {
                immediates[target] = Some(*value);
            }
        }
    }
    immediates
}

fn spell(function: &Function, edit: &Edit) -> Inst {
    let (op, args) = match *edit {
        Edit::Retain(counted) => (Op::Retain, smallvec![value(counted)]),
        Edit::Release(counted) => (Op::Release, smallvec![value(counted)]),
        Edit::FreeToken(number) => (Op::FreeToken(token(number)), Values::new()),
        Edit::Unpack { cell, project, ref keep, token: number } => {
            let project = inst_at(function, project);
            let Op::Project(ctor) = project.op else { unreachable!("only a projected cell is unpacked") };
            let unpack = Unpack { ctor, keep: keep.clone(), token: number.map(token), is_sole: false };
            (
                Op::Unpack(Box::new(unpack)),
                std::iter::once(value(cell)).chain(project.results.iter().copied()).collect(),
            )
        }
    };
    Inst { op, args, results: Values::new(), site: Site::NONE }
}

/// A closure reads its captured tags first, and an unused argument cannot be released before that.
fn release_after_tags(function: &mut Function) {
    let (tags, insts) = (&function.tags, &mut function.blocks[Function::ENTRY].insts);
    let defines_tag = |inst: &Inst| tags.iter().any(|tag| inst.results.contains(&tag.1));
    if let Some(last) = insts.iter().rposition(defines_tag) {
        insts[..=last].sort_by_key(|inst| inst.op == Op::Release);
    }
}
