//! Writes the text form. Values and blocks are numbered afresh, in the order in which they appear.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::SecondaryMap;

use super::names::{Names, list};
use super::{OWNERSHIPS, PLAIN_FORMS, class_flags, ops, word_for};
use crate::{
    Block, CallGraph, Cfg, Class, Counting, Data, Form, FuncId, Function, Inst, Module, Role, Scope, Static,
    Tenure, Terminator, TokenSource, Value,
};

fn quoted(bytes: impl AsRef<[u8]>) -> String {
    format!("\"{}\"", bytes.as_ref().escape_ascii())
}

fn write_class(f: &mut Formatter<'_>, data: &Data, names: &Names, class: &Class) -> fmt::Result {
    match &class.form {
        Form::Array { element, mutable } => {
            write!(f, " {}({})", if *mutable { "buffer" } else { "array" }, names.reps(element))?
        }
        form => write!(f, " {}", word_for(&PLAIN_FORMS, form))?,
    }
    write!(f, " {}", word_for(&OWNERSHIPS, &class.ownership))?;
    for (word, _) in class_flags(&mut class.clone()).iter().filter(|flag| *flag.1) {
        write!(f, " {word}")?;
    }
    let ctors = class.ctors.iter().map(|&id| {
        let (ctor, mut text) = (&data.ctors[id], names.ctors[id].clone());
        if !data.is_immediate(id) {
            text += &format!("({})", names.reps(&ctor.fields));
        }
        if !ctor.methods.is_empty() {
            let shown = |method: &Option<FuncId>| {
                Some(names.functions[(*method)?].clone()).filter(|it| !it.is_empty())
            };
            text += &format!(" [{}]", list(ctor.methods.iter().map(|it| shown(it).unwrap_or("_".into()))));
        }
        text
    });
    if class.ctors.is_empty() { Ok(()) } else { write!(f, " {{ {} }}", list(ctors)) }
}

fn write_data(f: &mut Formatter<'_>, data: &Data, names: &Names) -> fmt::Result {
    let facts = [
        (data.wide_any, "wide_any"),
        (data.code_references, "code_references"),
        (data.counting == Counting::Precise, "counting precise"),
        (data.counting == Counting::Sharing, "counting sharing"),
    ];
    for (_, fact) in facts.iter().filter(|fact| fact.0) {
        writeln!(f, "{fact}")?;
    }
    for (id, class) in &data.classes {
        write!(f, "class {}", names.classes[id])?;
        write_class(f, data, names, class)?;
        if class.name != names.classes[id] {
            write!(f, " // {}", class.name.escape_debug().to_string().replace("\\'", "'"))?;
        }
        writeln!(f)?;
    }
    for (id, value) in data.statics() {
        match value {
            Static::Cell(ctor, fields) => {
                let fields = list(fields.iter().map(|&(rep, constant)| names.constant(data, rep, constant)));
                writeln!(f, "{id} = {}({fields})", names.ctor(data, *ctor))?;
            }
            Static::Bytes(class, bytes) => writeln!(f, "{id} = {} {}", names.classes[*class], quoted(bytes))?,
        }
    }
    Ok(())
}

impl Display for Data {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_data(f, self, &Names::of_data(self))
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let graph = CallGraph::new(self);
        let names = Names::new(self.scope(), graph.functions());
        write_data(f, &self.data, &names)?;
        for import in self.imports.values() {
            let (params, results) = (names.reps(&import.params), names.reps(&import.results));
            writeln!(
                f,
                "import {} {} ({params}) -> ({results})",
                quoted(&import.module),
                quoted(&import.name)
            )?;
        }
        for export in &self.exports {
            writeln!(f, "export {} = {}", quoted(&export.name), names.functions[export.function])?;
        }
        if let Some(start) = self.start {
            writeln!(f, "start {}", names.functions[start])?;
        }
        let mut shown: Vec<FuncId> = graph.functions().collect();
        shown.sort_unstable();
        for id in shown {
            let printer = FunctionPrinter::with_names(&self.data, &names, &self.functions[id]);
            write!(f, "\n{}", printer.function(&names.functions[id]))?;
        }
        Ok(())
    }
}

impl Module {
    /// The text of some functions, which need not be those that it has now.
    pub fn listing<'a>(&self, functions: impl IntoIterator<Item = (FuncId, &'a Function)>) -> Vec<String> {
        let names = Names::new(self.scope(), self.functions.keys());
        let text = |(id, function)| {
            FunctionPrinter::with_names(&self.data, &names, function).function(&names.functions[id])
        };
        functions.into_iter().map(text).collect()
    }
}

/// Writes the parts of one function.
pub(crate) struct FunctionPrinter<'a> {
    data: &'a Data,
    names: &'a Names,
    function: &'a Function,
    order: Vec<Block>,
    blocks: SecondaryMap<Block, usize>,
    values: SecondaryMap<Value, Option<usize>>,
}

impl<'a> FunctionPrinter<'a> {
    /// Runs `action` with a printer for a function that may not be in `scope` yet.
    pub(crate) fn with<T>(
        scope: Scope<'_>,
        function: &Function,
        action: impl FnOnce(FunctionPrinter<'_>) -> T,
    ) -> T {
        let names = Names::new(scope, scope.functions.keys());
        action(FunctionPrinter::with_names(scope.data, &names, function))
    }

    fn with_names(data: &'a Data, names: &'a Names, function: &'a Function) -> Self {
        let order = Cfg::order_of(function);
        let (mut blocks, mut values, mut count) = (SecondaryMap::new(), SecondaryMap::new(), 0..);
        for (rank, &block) in order.iter().enumerate() {
            blocks[block] = rank;
            for value in function.blocks[block].definitions() {
                values[value] = count.next();
            }
        }
        Self { data, names, function, order, blocks, values }
    }

    pub(crate) fn function(&self, name: &str) -> String {
        let function = self.function;
        let (params, results) = (self.definitions(function.params()), self.names.reps(&function.results));
        let mut lines = vec![format!("fn {name}({params}) -> ({results}){} {{", self.facts())];
        for &block in &self.order {
            let data = &function.blocks[block];
            lines.push(match block == Function::ENTRY || data.params.is_empty() {
                true => format!("  {}:", self.block(block)),
                false => format!("  {}({}):", self.block(block), self.definitions(&data.params)),
            });
            lines.extend(data.insts.iter().map(|inst| format!("    {}", self.inst(inst))));
            lines.push(format!("    {}", self.end(&data.end)));
        }
        lines.extend(function.tags.iter().map(|&(var, tag)| format!("  tag any{var} = {}", self.value(tag))));
        for (token, origin) in &function.tokens {
            let (ctor, fields) = (self.names.ctor(self.data, origin.ctor), self.uses(&origin.fields));
            lines.push(format!(
                "  token {token} = {} {ctor}({fields})",
                word_for(&TokenSource::WORDS, &origin.source)
            ));
        }
        lines.join("\n") + "\n}\n"
    }

    fn facts(&self) -> String {
        let function = self.function;
        let mut text = match function.role {
            Role::Proc => String::new(),
            Role::Method => " method".into(),
            Role::Dispatcher(method) => format!(" dispatcher {method}"),
            Role::Printer => " printer".into(),
        };
        for (word, _) in function.signature().flags().iter().filter(|flag| *flag.1) {
            text += &format!(" {word}");
        }
        text
    }

    pub(crate) fn block(&self, block: Block) -> String {
        format!("b{}", self.blocks[block])
    }

    pub(crate) fn value(&self, value: Value) -> String {
        match (self.function.as_constant(value), self.values[value]) {
            (Some(constant), _) => self.names.constant(self.data, self.function.rep(value), constant),
            (None, Some(number)) => format!("v{number}"),
            (None, None) => format!("undefined_{value}"),
        }
    }

    fn definitions(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| {
            let ty = self.function.type_of(value);
            let tenure = match ty.tenure {
                Tenure::Owned => "",
                Tenure::Lent => " lent",
                Tenure::Held => " held",
            };
            let class = if ty.second_class { " second_class" } else { "" };
            format!("{}: {}{tenure}{class}", self.value(value), self.names.rep(ty.rep))
        }))
    }

    fn uses(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| self.value(value)))
    }

    pub(crate) fn inst(&self, inst: &Inst) -> String {
        let text = format!("{}({})", ops::spell(&inst.op, self.names, self.data), self.uses(&inst.args));
        if inst.results.is_empty() { text } else { format!("{} = {text}", self.definitions(&inst.results)) }
    }

    pub(crate) fn end(&self, end: &Terminator) -> String {
        let args = self.uses(end.args());
        match end {
            Terminator::Jump(target, _) => format!("jump {}({args})", self.block(*target)),
            Terminator::Switch(_, cases) => {
                let cases = cases.iter().map(|&(case, block)| {
                    let case = case.number().map_or("_".into(), |number| (number as i32).to_string());
                    format!("{case}: {}", self.block(block))
                });
                format!("switch {args} [{}]", list(cases))
            }
            Terminator::Return(_) => format!("return ({args})"),
            Terminator::TailCall(callee, _) => format!("tail {}({args})", self.names.functions[*callee]),
            Terminator::Dispatch(method, _) => format!("dispatch {method}({args})"),
            Terminator::Unreachable => "unreachable".into(),
        }
    }
}
