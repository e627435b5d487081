//! Linking: from a name to an item of the module.

use rustc_hash::FxHashMap;

use super::compiler::{Compiler, Exit, Value, Variable};
use super::sources::Cursor;
use crate::{Builder, Error, Field, Func, GcType, GcTypeData, Global, Init, Storage, Type};

#[derive(Clone)]
pub(super) enum Item {
    Func { func: Func, inline: bool },
    Global(Global),
    Constant(Value),
    GcType(GcType),
}

/// What the module has already.
#[derive(Default)]
pub(super) struct Linked {
    items: FxHashMap<String, Item>,
    pub field_names: FxHashMap<GcType, Vec<String>>,
    pub strings: FxHashMap<Vec<u8>, u32>,
    /// Functions without a body yet, and the token where each starts.
    pending: Vec<(Func, usize)>,
}

impl Linked {
    pub fn define(&mut self, name: &str, item: Item) {
        self.items.insert(name.into(), item);
    }

    pub fn get(&self, name: &str) -> Option<&Item> {
        self.items.get(name)
    }
}

/// A function up to its body.
pub(super) struct Header<'s> {
    pub inline: bool,
    pub names: Vec<&'s str>,
    pub params: Vec<Type>,
    pub results: Vec<Type>,
}

impl<'s> Header<'s> {
    pub fn parse(cursor: &mut Cursor<'s>) -> Result<Self, Error> {
        let inline = cursor.eat("inline");
        cursor.expect("fn")?;
        cursor.name()?;
        cursor.expect("(")?;
        let param = |cursor: &mut Cursor<'s>| {
            let name = cursor.name()?;
            cursor.expect(":")?;
            Ok((name, cursor.value_type()?))
        };
        let (names, params) = cursor.list(")", param)?.into_iter().unzip();
        let results = if !cursor.eat("->") {
            Vec::new()
        } else if cursor.eat("(") {
            cursor.list(")", Cursor::value_type)?
        } else {
            vec![cursor.value_type()?]
        };
        Ok(Header { inline, names, params, results })
    }
}

impl Compiler<'_, '_, '_> {
    pub fn func(&mut self, name: &str) -> Result<Func, Error> {
        let Item::Func { func, .. } = self.item(name)? else { return Err(self.not_a("function", name)) };
        Ok(func)
    }

    pub fn global(&mut self, name: &str) -> Result<Global, Error> {
        let Item::Global(global) = self.item(name)? else { return Err(self.not_a("global", name)) };
        Ok(global)
    }

    pub fn gc_type(&mut self, name: &str) -> Result<GcType, Error> {
        let Item::GcType(ty) = self.item(name)? else { return Err(self.not_a("type", name)) };
        Ok(ty)
    }

    pub fn not_a(&self, kind: &str, name: &str) -> Error {
        self.cursor.error(format_args!("`{name}` is not a {kind}"))
    }

    pub fn item(&mut self, name: &str) -> Result<Item, Error> {
        if let Some(item) = self.linked.get(name) {
            return Ok(item.clone());
        }
        let cursor = self.cursor.find_item(name);
        let cursor = cursor.ok_or_else(|| self.cursor.error(format_args!("`{name}` is not defined")))?;
        let mut builder = Builder::detached(self.b.module());
        let item =
            Compiler::new(cursor, self.linked, &mut builder, self.depth).nested(|it| it.link_item(name))?;
        self.linked.define(name, item.clone());
        Ok(item)
    }

    fn link_item(&mut self, name: &str) -> Result<Item, Error> {
        let start = self.cursor.at;
        if self.cursor.eat("import") {
            let (module, field) = (self.cursor.string()?, self.cursor.string()?);
            let (module, field) = (String::from_utf8_lossy(&module), String::from_utf8_lossy(&field));
            let header = Header::parse(&mut self.cursor)?;
            self.cursor.expect(";")?;
            let func = self.b.module().import_func(&module, &field, &header.params, &header.results);
            return Ok(Item::Func { func, inline: false });
        }
        if let "fn" | "inline" = self.cursor.peek() {
            let header = Header::parse(&mut self.cursor)?;
            let func = self.b.module().declare_func(name, &header.params, &header.results);
            self.linked.pending.push((func, start));
            return Ok(Item::Func { func, inline: header.inline });
        }
        let keyword = self.cursor.advance();
        self.cursor.name()?;
        let item = match keyword {
            "struct" => return self.link_struct().map(Item::GcType),
            "array" => {
                let element = storage(&mut self.cursor)?;
                Item::GcType(self.b.module().gc_types.push(GcTypeData::Array(element)))
            }
            "global" => Item::Global(self.link_global(name)?),
            _ => Item::Constant(self.link_constant(keyword)?),
        };
        self.cursor.expect(";")?;
        Ok(item)
    }

    fn link_constant(&mut self, keyword: &str) -> Result<Value, Error> {
        self.cursor.expect("=")?;
        let address = match keyword {
            "const" => return self.constant(),
            "data" => self.b.module().memory.add_data(&self.cursor.string()?, 1),
            _ => {
                let size = self.constant().and_then(|size| self.unsigned(size))?;
                self.b.module().memory.reserve(size, 8)
            }
        };
        Ok(Value::Integer(address.into()))
    }

    fn constant(&mut self) -> Result<Value, Error> {
        match self.expression()? {
            Value::Operand(operand) if operand.as_local().is_none() => Ok(Value::Operand(operand)),
            Value::Integer(number) => Ok(Value::Integer(number)),
            _ => Err(self.cursor.error("expected a constant")),
        }
    }

    fn link_global(&mut self, name: &str) -> Result<Global, Error> {
        self.cursor.expect(":")?;
        let ty = self.cursor.value_type()?;
        let init = if !self.cursor.eat("=") {
            Init::Zero
        } else if self.cursor.eat("data_end") {
            Init::DataEnd
        } else {
            self.constant().and_then(|value| self.operand(value, ty))?.into()
        };
        Ok(self.b.module().add_global(name, ty, init))
    }

    fn link_struct(&mut self) -> Result<GcType, Error> {
        let (mut fields, mut names, mut supertype) = (Vec::new(), Vec::new(), None);
        if self.cursor.eat(":") {
            let name = self.cursor.name()?;
            let base = self.gc_type(name)?;
            let inherited = self.b.module().fields(base).map(<[Field]>::to_vec);
            fields = inherited.ok_or_else(|| self.not_a("struct", name))?;
            names = self.linked.field_names.get(&base).cloned().unwrap_or_default();
            names.resize(fields.len(), String::new());
            supertype = Some(base);
        }
        self.cursor.expect("{")?;
        self.cursor.list("}", |cursor| {
            let mutable = cursor.eat("mut");
            names.push(cursor.name()?.into());
            fields.push(Field { storage: storage(cursor)?, mutable });
            Ok(())
        })?;
        let ty = self.b.module().gc_types.push(GcTypeData::Struct { fields, supertype });
        self.linked.field_names.insert(ty, names);
        Ok(ty)
    }

    /// Gives a body to every function that has been linked.
    pub fn compile_pending(&mut self) -> Result<(), Error> {
        while let Some((func, start)) = self.linked.pending.pop() {
            let mut cursor = self.cursor.moved_to(start);
            let header = Header::parse(&mut cursor)?;
            let mut builder = Builder::new(self.b.module(), func);
            let params = builder.params().into_iter().zip(header.names);
            let mut compiler = Compiler::new(cursor, self.linked, &mut builder, 0);
            let variable =
                |(local, name)| Variable { name, value: From::from(local), assignable: !header.inline };
            compiler.variables = params.map(variable).collect();
            compiler.exit = Exit::Return(header.results);
            compiler.function_body()?;
            builder.finish();
        }
        Ok(())
    }
}

fn storage(cursor: &mut Cursor) -> Result<Storage, Error> {
    cursor.expect(":")?;
    if cursor.eat("i8") { Ok(Storage::I8) } else { cursor.value_type().map(Storage::Value) }
}
