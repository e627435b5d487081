//! The text form, for people to read.

use std::fmt::{self, Display, Formatter};

use crate::{
    Block, CallGraph, Cfg, Constant, CtorId, Data, Form, FuncId, Function, Inst, Module, Op, Place, Rep,
    Static, Terminator, Value,
};

impl Display for Rep {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Rep::I32 => f.write_str("i32"),
            Rep::I64 => f.write_str("i64"),
            Rep::F64 => f.write_str("f64"),
            Rep::Ptr(class) => class.fmt(f),
            Rep::Any(var) => write!(f, "any{var}"),
            Rep::Opaque => f.write_str("any"),
            Rep::Weak => f.write_str("weak"),
            Rep::Mark => f.write_str("mark"),
        }
    }
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn constant_text(rep: Rep, constant: Constant) -> String {
    match (rep, constant) {
        (Rep::I32, Constant::Bits(bits)) => (bits as i32).to_string(),
        (Rep::F64, Constant::Bits(bits)) => format!("{:?}", f64::from_bits(bits)),
        (Rep::I64, Constant::Bits(bits)) => (bits as i64).to_string(),
        (_, Constant::Bits(bits)) => format!("#{bits}"),
        (_, Constant::Static(id)) => id.to_string(),
        (_, Constant::TagOf(rep)) => format!("tag({rep})"),
        (_, Constant::Undefined) => "undefined".into(),
    }
}

impl Display for Data {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (id, class) in &self.classes {
            let ownership = format!("{:?}", class.ownership).to_lowercase();
            writeln!(f, "{id}: {ownership}, as {}", class.name)?;
            if let Form::Array { element, .. } = &class.form {
                writeln!(f, "  [{}]", list(element))?;
            }
            for &ctor in &class.ctors {
                let data = &self.ctors[ctor];
                match self.is_immediate(ctor) {
                    true => writeln!(f, "  {} = #{}", data.name, data.index)?,
                    false => writeln!(f, "  {}({})", data.name, list(&data.fields))?,
                }
            }
        }
        for (id, value) in self.statics() {
            match value {
                Static::Cell(ctor, fields) => {
                    let fields = list(fields.iter().map(|&(rep, constant)| constant_text(rep, constant)));
                    writeln!(f, "{id} = {}({fields})", self.ctors[*ctor].name)?;
                }
                Static::Bytes(_, bytes) => writeln!(f, "{id} = \"{}\"", bytes.escape_ascii())?,
            }
        }
        Ok(())
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.data.fmt(f)?;
        for id in CallGraph::new(self).functions() {
            write!(f, "\n{}", self.annotated(id, |_, _| Vec::new()))?;
        }
        Ok(())
    }
}

impl Module {
    /// The text of a function. `notes` gives extra lines to stand before the instruction at an
    /// index of a block, where the terminator's index follows the last instruction's.
    pub fn annotated(&self, id: FuncId, mut notes: impl FnMut(Block, usize) -> Vec<String>) -> String {
        let function = &self.functions[id];
        let printer = Printer { module: self, function };
        let mut lines = vec![format!("fn {} -> ({})", printer.callee(id), list(&function.results))];
        lines.extend(function.tags.iter().map(|(var, value)| format!("  tag any{var} = {value}")));
        for block in Cfg::order_of(function) {
            let data = &function.blocks[block];
            lines.push(format!("  {block}({}):", printer.definitions(&data.params)));
            for index in 0..=data.insts.len() {
                lines.extend(notes(block, index).into_iter().map(|note| format!("    {note}")));
                let text = data.insts.get(index).map_or_else(|| printer.end(&data.end), |i| printer.inst(i));
                lines.push(format!("    {text}"));
            }
        }
        lines.join("\n") + "\n"
    }
}

struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl Printer<'_> {
    fn callee(&self, id: FuncId) -> String {
        format!("{}.{id}", self.module.functions[id].name)
    }

    fn ctor(&self, ctor: CtorId) -> &str {
        &self.module.data.ctors[ctor].name
    }

    fn definitions(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| format!("{value}: {}", self.function.rep(value))))
    }

    fn uses(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| match self.function.as_constant(value) {
            Some(constant) => constant_text(self.function.rep(value), constant),
            None => value.to_string(),
        }))
    }

    fn inst(&self, inst: &Inst) -> String {
        let op = match &inst.op {
            Op::Prim(prim) => format!("{prim:?}").to_lowercase(),
            Op::Routine(routine) => format!("{routine:?}").to_lowercase(),
            Op::Construct(ctor, Place::Heap) => format!("new {}", self.ctor(*ctor)),
            Op::Construct(ctor, Place::Stack) => format!("push {}", self.ctor(*ctor)),
            Op::Project(ctor) => format!("project {}", self.ctor(*ctor)),
            Op::Open(ctor) => format!("open {}", self.ctor(*ctor)),
            Op::Get(field) => format!("get.{}", field.index),
            Op::Set(field) => format!("set.{}", field.index),
            Op::Hole(field) => format!("hole.{}", field.index),
            Op::Fill(..) => "fill".into(),
            Op::Call(callee) => format!("call {}", self.callee(*callee)),
            other => format!("{other:?}").to_lowercase(),
        };
        match inst.results.is_empty() {
            true => format!("{op}({})", self.uses(&inst.args)),
            false => format!("{} = {op}({})", self.definitions(&inst.results), self.uses(&inst.args)),
        }
    }

    fn end(&self, end: &Terminator) -> String {
        let args = self.uses(end.args());
        match end {
            Terminator::Jump(target, _) => format!("jump {target}({args})"),
            Terminator::Switch(_, cases) => {
                format!(
                    "switch {args} [{}]",
                    list(cases.iter().map(|(case, block)| format!(
                        "{}: {block}",
                        case.number().map_or("_".into(), |n| n.to_string())
                    )))
                )
            }
            Terminator::Return(_) => format!("return ({args})"),
            Terminator::TailCall(callee, _) => format!("tail {}({args})", self.callee(*callee)),
            Terminator::Dispatch(method, _) => format!("dispatch.{method}({args})"),
            Terminator::Unreachable => "unreachable".into(),
        }
    }
}
