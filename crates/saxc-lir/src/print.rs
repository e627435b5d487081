//! The printed form of a module, for people to read. Unlike the [text form](crate::text), it shows the blocks.

use std::fmt::{self, Display, Formatter};

use crate::{
    Access, Body, Definition, Exported, Func, GcTypeData, Global, Inst, Module, Op, Operand, Region, Storage,
    Terminator, Type, Width,
};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Type::I32 => f.write_str("i32"),
            Type::I64 => f.write_str("i64"),
            Type::F64 => f.write_str("f64"),
            Type::Ref => f.write_str("ref"),
            Type::Func(signature) => signature.fmt(f),
        }
    }
}

impl Display for Storage {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Storage::I8 => f.write_str("i8"),
            Storage::Value(ty) => ty.fmt(f),
        }
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Operand::Local(local) => local.fmt(f),
            Operand::I32(number) => number.fmt(f),
            Operand::I64(number) => write!(f, "{number}i64"),
            Operand::F64(bits) => write!(f, "{:?}", f64::from_bits(bits)),
            Operand::Null => f.write_str("null"),
        }
    }
}

/// Items with commas between them.
pub(crate) struct List<'a, T>(pub &'a [T]);

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let separator = |index| if index == 0 { "" } else { ", " };
        self.0.iter().enumerate().try_for_each(|(index, item)| write!(f, "{}{item}", separator(index)))
    }
}

/// The index tells apart things of one name. The verifier also prints indices that name nothing.
fn func_name(module: &Module, func: Func) -> String {
    let name = module.funcs.get(func).map_or("?", |function| &function.name);
    format!("{}#{}", name.escape_debug(), func.as_u32())
}

fn global_name(module: &Module, global: Global) -> String {
    let name = module.globals.get(global).map_or("?", |data| &data.name);
    format!("{}#{}", name.escape_debug(), global.as_u32())
}

fn place(access: Access, address: Operand) -> String {
    let region = match access.region {
        Region::Heap => "heap",
        Region::Shadow => "shadow",
    };
    let width = if access.width == Width::I8 { Storage::I8 } else { access.width.value_type().into() };
    format!("{region}.{width}[{address} + {}]", access.offset)
}

pub(crate) struct InstText<'a>(pub &'a Module, pub &'a Inst);

impl Display for InstText<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let &InstText(module, inst) = self;
        if !inst.results.is_empty() {
            write!(f, "{} = ", List(&inst.results))?;
        }
        match (inst.op, inst.args()) {
            (Op::Copy, [value]) => value.fmt(f),
            (Op::Unary(op), [value]) => write!(f, "{}({value})", op.name()),
            (Op::Binary(op), [left, right]) => write!(f, "{left} {} {right}", op.name()),
            (Op::Select, [yes, no, condition]) => write!(f, "{condition} ? {yes} : {no}"),
            (Op::Load(access), &[address]) => f.write_str(&place(access, address)),
            (Op::Store(access), &[address, value]) => write!(f, "{} = {value}", place(access, address)),
            (Op::GlobalGet(global), []) => f.write_str(&global_name(module, global)),
            (Op::GlobalSet(global), [value]) => write!(f, "{} = {value}", global_name(module, global)),
            (Op::Call(func), args) => write!(f, "call {}({})", func_name(module, func), List(args)),
            (Op::RefFunc(func), []) => write!(f, "&{}", func_name(module, func)),
            (op, []) => write!(f, "{op:?}"),
            (op, args) => write!(f, "{op:?} {}", List(args)),
        }
    }
}

fn write_body(f: &mut Formatter, module: &Module, body: &Body) -> fmt::Result {
    for (block, data) in &body.blocks {
        writeln!(f, "{block}:{}", if data.cold { " cold" } else { "" })?;
        for inst in &data.insts {
            writeln!(f, "    {}", InstText(module, inst))?;
        }
        let (args, targets) = (List(data.terminator.args()), List(data.terminator.successors()));
        match data.terminator {
            Terminator::Jump(_) => writeln!(f, "    jump {targets}"),
            Terminator::Branch(..) => writeln!(f, "    branch {args}, {targets}"),
            Terminator::Switch(..) => writeln!(f, "    switch {args}, {targets}"),
            Terminator::Return(_) => writeln!(f, "    return ({args})"),
            Terminator::TailCall(func, _) => writeln!(f, "    tail call {}({args})", func_name(module, func)),
            Terminator::TailCallRef(signature, _) => writeln!(f, "    tail CallRef({signature}) {args}"),
            Terminator::Unreachable => writeln!(f, "    unreachable"),
        }?;
    }
    Ok(())
}

fn write_declarations(f: &mut Formatter, module: &Module) -> fmt::Result {
    writeln!(f, "memory {} pages", module.memory.initial_pages())?;
    for segment in module.memory.segments() {
        writeln!(f, "data {} = \"{}\"", segment.address, segment.bytes.escape_ascii())?;
    }
    for (id, data) in &module.gc_types {
        match data {
            GcTypeData::Array(element) => writeln!(f, "array {id}: {element}")?,
            GcTypeData::Struct { fields, supertype } => {
                let extends = supertype.map_or(String::new(), |base| format!(": {base}"));
                let fields: Vec<_> = (fields.iter())
                    .map(|field| format!("{}{}", if field.mutable { "mut " } else { "" }, field.storage))
                    .collect();
                writeln!(f, "struct {id}{extends} {{ {} }}", List(&fields))?;
            }
        }
    }
    for (global, data) in &module.globals {
        let value = module.initial_value(global).unwrap_or(Operand::Null);
        writeln!(f, "global {}: {} = {value}", global_name(module, global), data.ty)?;
    }
    module.exports.iter().try_for_each(|export| match export.item {
        Exported::Func(func) => writeln!(f, "export {:?} = fn {}", export.name, func_name(module, func)),
        Exported::Global(global) => {
            writeln!(f, "export {:?} = global {}", export.name, global_name(module, global))
        }
    })
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_declarations(f, self)?;
        for (func, function) in &self.funcs {
            let signature = self.signature_of(func);
            let params: Vec<_> =
                signature.params.iter().enumerate().map(|(i, ty)| format!("v{i}: {ty}")).collect();
            write!(f, "\nfn {}({}) -> ({})", func_name(self, func), List(&params), List(&signature.results))?;
            match &function.definition {
                Definition::Missing => writeln!(f, " = missing")?,
                Definition::Import { module, name } => writeln!(f, " = import {module:?} {name:?}")?,
                Definition::Body(body) => {
                    writeln!(f, " {{")?;
                    write_body(f, self, body)?;
                    writeln!(f, "}}")?;
                }
            }
        }
        Ok(())
    }
}
