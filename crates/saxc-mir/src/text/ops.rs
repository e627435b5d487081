//! How each operation is spelt, up to its operands.

use super::lexer::{Line, Parsed};
use super::names::Names;
use super::parse::Symbols;
use super::{meaning_of, word_for};
use crate::{Data, Failure, Field, Host, ImportId, Op, Place, Prim, Routine, Token, Unpack};

/// The operations that are one word.
const PLAIN: [(&str, Op); 9] = [
    ("cast", Op::Cast),
    ("length", Op::Length),
    ("array_get", Op::ArrayGet),
    ("array_take", Op::ArrayTake),
    ("buffer_set", Op::BufferSet),
    ("mark", Op::Mark),
    ("pop", Op::Pop),
    ("retain", Op::Retain),
    ("release", Op::Release),
];

const FAILURES: [(&str, Failure); 4] = [
    ("division_by_zero", Failure::DivisionByZero),
    ("out_of_bounds", Failure::OutOfBounds),
    ("invalid_length", Failure::InvalidLength),
    ("thunk_cycle", Failure::ThunkCycle),
];

fn place_word(place: Place) -> String {
    match place {
        Place::Heap => "heap".into(),
        Place::Stack => "stack".into(),
        Place::Token(token) => token.to_string(),
    }
}

pub(super) fn spell(op: &Op, names: &Names, data: &Data) -> String {
    let ctor = |ctor| names.ctor(data, ctor);
    let field = |field: &Field| format!("{} {}", ctor(field.ctor), field.index);
    match op {
        Op::Prim(prim) => prim.name().into(),
        Op::Routine(routine) => routine.name().into(),
        Op::FailIf(failure) => format!("fail_if {}", word_for(&FAILURES, failure)),
        Op::Construct(made, Place::Heap) => format!("new {}", ctor(*made)),
        Op::Construct(made, Place::Stack) => format!("push {}", ctor(*made)),
        Op::Construct(made, Place::Token(token)) => format!("reuse {token} {}", ctor(*made)),
        Op::Project(read) => format!("project {}", ctor(*read)),
        Op::Open(read) => format!("open {}", ctor(*read)),
        Op::Salvage(read, token) => format!("salvage {token} {}", ctor(*read)),
        Op::Get(at) => format!("get {}", field(at)),
        Op::Set(at) => format!("set {}", field(at)),
        Op::Hole(at) => format!("hole {}", field(at)),
        Op::Fill(fields, place) => {
            format!("fill {} {}", place_word(*place), fields.iter().map(field).collect::<Vec<_>>().join(" "))
        }
        Op::ArrayNew(class, place) => format!("array_new {} {}", place_word(*place), names.classes[*class]),
        Op::ArraySet(place) => format!("array_set {}", place_word(*place)),
        Op::Call(callee) => format!("call {}", names.functions[*callee]),
        Op::Import(import) => format!("import {}", import.as_u32()),
        Op::Host(host) => match &**host {
            Host::Scratch => "host scratch".into(),
            Host::Send(reps) => format!("host send [{}]", names.reps(reps)),
            Host::Receive(reps) => format!("host receive [{}]", names.reps(reps)),
            Host::Hold(kind) => format!("host hold {kind}"),
            Host::Lookup(kind) => format!("host lookup {kind}"),
            Host::Release => "host release".into(),
        },
        Op::Unpack(unpack) => {
            let name = if unpack.is_sole { "unpack_sole" } else { "unpack" };
            let keep: String = unpack.keep.iter().map(|&kept| if kept { '+' } else { '-' }).collect();
            let token = unpack.token.map_or(String::new(), |token| format!(" {token}"));
            format!("{name} {} keep{keep}{token}", ctor(unpack.ctor))
        }
        Op::FreeToken(token) => format!("free {token}"),
        plain => word_for(&PLAIN, plain).into(),
    }
}

pub(super) fn token(word: &str) -> Parsed<Token> {
    let number = word.strip_prefix('t').and_then(|digits| digits.parse::<u32>().ok());
    number.filter(|&n| n < u32::MAX).map(Token::from_u32).ok_or_else(|| format!("`{word}` is not a token"))
}

fn place(line: &mut Line<'_>) -> Parsed<Place> {
    match line.word()? {
        "heap" => Ok(Place::Heap),
        "stack" => Ok(Place::Stack),
        word => Err(format!("`{word}` is neither `heap` nor `stack`")),
    }
}

fn field(line: &mut Line<'_>, symbols: &Symbols<'_>) -> Parsed<Field> {
    Ok(Field { ctor: symbols.ctor(line.word()?)?, index: line.number()? })
}

/// The operation whose first word, `name`, has been read.
pub(super) fn read(name: &str, line: &mut Line<'_>, symbols: &Symbols<'_>) -> Parsed<Op> {
    Ok(match name {
        "fail_if" => Op::FailIf(meaning_of(&FAILURES, line.word()?).ok_or("no such failure")?),
        "new" => Op::Construct(symbols.ctor(line.word()?)?, Place::Heap),
        "push" => Op::Construct(symbols.ctor(line.word()?)?, Place::Stack),
        "reuse" | "salvage" => {
            let (token, ctor) = (token(line.word()?)?, symbols.ctor(line.word()?)?);
            if name == "reuse" { Op::Construct(ctor, Place::Token(token)) } else { Op::Salvage(ctor, token) }
        }
        "project" => Op::Project(symbols.ctor(line.word()?)?),
        "open" => Op::Open(symbols.ctor(line.word()?)?),
        "get" => Op::Get(field(line, symbols)?),
        "set" => Op::Set(field(line, symbols)?),
        "hole" => Op::Hole(field(line, symbols)?),
        "fill" => {
            let (place, mut fields) = (place(line)?, Vec::new());
            while !line.is_at("(") {
                fields.push(field(line, symbols)?);
            }
            Op::Fill(fields.into(), place)
        }
        "array_new" => {
            let place = place(line)?;
            Op::ArrayNew(symbols.class(line.word()?)?, place)
        }
        "array_set" => Op::ArraySet(place(line)?),
        "call" => Op::Call(symbols.function(line.word()?)?),
        "import" => Op::Import(ImportId::from_u32(line.number()?.min(u32::MAX - 1))),
        "host" => Op::Host(Box::new(host(line, symbols)?)),
        "unpack" | "unpack_sole" => {
            let ctor = symbols.ctor(line.word()?)?;
            let keep =
                line.word()?.strip_prefix("keep").ok_or("expected `keep`, with `+` or `-` for each field")?;
            let token = line.next_word().map(token).transpose()?;
            Op::Unpack(Box::new(Unpack {
                ctor,
                keep: keep.chars().map(|sign| sign == '+').collect(),
                token,
                is_sole: name == "unpack_sole",
            }))
        }
        "free" => Op::FreeToken(token(line.word()?)?),
        _ => {
            let prim = Prim::ALL.iter().find(|prim| prim.name() == name).map(|&prim| Op::Prim(prim));
            let routine = Routine::ALL.iter().find(|it| it.name() == name).map(|&it| Op::Routine(it));
            meaning_of(&PLAIN, name)
                .or(prim)
                .or(routine)
                .ok_or_else(|| format!("`{name}` is no operation"))?
        }
    })
}

fn host(line: &mut Line<'_>, symbols: &Symbols<'_>) -> Parsed<Host> {
    let reps = |line: &mut Line<'_>| line.list(super::lexer::SQUARE, |line| symbols.rep(line.word()?));
    Ok(match line.word()? {
        "scratch" => Host::Scratch,
        "send" => Host::Send(reps(line)?),
        "receive" => Host::Receive(reps(line)?),
        "hold" => Host::Hold(line.number()?),
        "lookup" => Host::Lookup(line.number()?),
        "release" => Host::Release,
        word => return Err(format!("`{word}` is no operation of the host")),
    })
}
