//! Calls of intrinsics, of functions, and of inline functions.

use super::compiler::{Compiler, Exit, Value, Variable};
use super::items::{Header, Item};
use super::sources::Cursor;
use crate::{Access, Error, GcType, Local, Op, Region, Type, UnaryOp, Width};

fn plain_intrinsic(name: &str) -> Option<Op> {
    Some(match name {
        "memory_size" => Op::MemorySize,
        "memory_grow" => Op::MemoryGrow,
        "memory_copy" => Op::MemoryCopy,
        "memory_fill" => Op::MemoryFill,
        "ref_i31" => Op::RefI31,
        "i31_get" => Op::I31Get,
        "ref_is_null" => Op::RefIsNull,
        "ref_is_i31" => Op::RefIsI31,
        "ref_eq" => Op::RefEq,
        _ => return None,
    })
}

fn typed_intrinsic(name: &str) -> Option<fn(GcType) -> Op> {
    Some(match name {
        "struct_new" => Op::StructNew,
        "array_new" => Op::ArrayNew,
        "array_get" => Op::ArrayGet,
        "array_set" => Op::ArraySet,
        "array_len" => Op::ArrayLen,
        "array_copy" => Op::ArrayCopy,
        "ref_test" => Op::RefTest,
        _ => return None,
    })
}

/// The access, and whether it stores.
fn memory_intrinsic(name: &str) -> Option<(Access, bool)> {
    let (region, name) =
        name.strip_prefix("shadow_").map_or((Region::Heap, name), |rest| (Region::Shadow, rest));
    let width = match name.strip_prefix("load").or(name.strip_prefix("store"))? {
        "8" => Width::I8,
        "32" => Width::I32,
        "64" => Width::I64,
        "_f64" => Width::F64,
        _ => return None,
    };
    Some((Access { width, region, offset: 0 }, name.starts_with("store")))
}

impl<'s> Compiler<'s, '_, '_> {
    /// What follows an opening bracket.
    pub fn arguments(&mut self) -> Result<Vec<Value>, Error> {
        let args = self.values(")")?;
        self.cursor.expect(")").map(|()| args)
    }

    /// What follows `name(`.
    pub fn application(&mut self, name: &str) -> Result<Value, Error> {
        let op = self.gc_intrinsic(name)?.or(plain_intrinsic(name));
        let mut args = self.arguments()?;
        let results = if let Some(op) = op {
            self.emit(op, Type::Ref, args)
        } else if let Some((mut access, stores)) = memory_intrinsic(name) {
            if args.len() > 1 + usize::from(stores) {
                access.offset = self.unsigned(args.remove(1))?;
            }
            self.emit(if stores { Op::Store(access) } else { Op::Load(access) }, Type::I32, args)
        } else if let Some(&op) = UnaryOp::ALL.iter().find(|op| op.name() == name) {
            let wide = matches!(op, UnaryOp::Wrap | UnaryOp::FromBits);
            self.emit(Op::Unary(op), if wide { Type::I64 } else { self.common_type(&args) }, args)
        } else if name == "select" {
            self.check_count(args.len(), 3)?;
            args.rotate_left(1);
            self.emit(Op::Select, self.common_type(&args[..2]), args)
        } else {
            self.call(name, args)
        };
        results.map(Value::of_results)
    }

    /// Reads the type and field that such an intrinsic starts with.
    fn gc_intrinsic(&mut self, name: &str) -> Result<Option<Op>, Error> {
        let with_type = typed_intrinsic(name);
        if with_type.is_none() && !matches!(name, "struct_get" | "struct_set") {
            return Ok(None);
        }
        let ty = self.cursor.name().and_then(|name| self.gc_type(name))?;
        self.cursor.eat(",");
        if let Some(op) = with_type {
            return Ok(Some(op(ty)));
        }
        let names = self.linked.field_names.get(&ty).map_or(&[][..], Vec::as_slice);
        let field = match names.iter().position(|field| self.cursor.eat(field)) {
            Some(index) => index as u32,
            None => self.expression().and_then(|index| self.unsigned(index))?,
        };
        self.cursor.expect(",")?;
        Ok(Some(if name == "struct_get" { Op::StructGet(ty, field) } else { Op::StructSet(ty, field) }))
    }

    pub fn call(&mut self, name: &str, args: Vec<Value>) -> Result<Vec<Local>, Error> {
        if let None | Some(Item::Func { inline: true, .. }) = self.linked.get(name)
            && let Some(definition) = self.cursor.find_item(name)
            && definition.peek() == "inline"
        {
            return self.nested(|it| it.expand(definition, args));
        }
        let callee = self.func(name)?;
        self.emit(Op::Call(callee), Type::I32, args)
    }

    fn expand(&mut self, mut definition: Cursor<'s>, args: Vec<Value>) -> Result<Vec<Local>, Error> {
        let header = Header::parse(&mut definition)?;
        let args = self.operands(args, &header.params)?;
        let results: Vec<Local> = header.results.iter().map(|&ty| self.b.local(ty)).collect();
        let mut inner = Compiler::new(definition, self.linked, self.b, self.depth);
        let params = header.names.into_iter().zip(args);
        inner.variables = params.map(|(name, value)| Variable { name, value, assignable: false }).collect();
        inner.exit = Exit::Inline(results.clone(), None);
        inner.function_body()?;
        if let Exit::Inline(_, after) = inner.exit {
            self.arrive(after);
        }
        Ok(results)
    }
}
