//! Writes the ES module that loads a Wasm module, and its TypeScript declarations.
//!
//! The module is the `.mjs` files in `runtime/` and a table that describes the interface. Every name from the
//! program is written as a string literal, so none can be mistaken for code.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use saxc_core::{Crossing, HostProc, Number};
use saxc_lir::Definition;

use crate::pipeline::Planned;
use crate::{Loader, Options};

const RUNTIME: [&str; 4] = [
    include_str!("../runtime/values.mjs"),
    include_str!("../runtime/system.mjs"),
    include_str!("../runtime/places.mjs"),
    include_str!("../runtime/loader.mjs"),
];

pub(crate) fn write(planned: &Planned, lir: &saxc_lir::Module, options: &Options) -> Loader {
    let mut used: FxHashSet<(&str, &str)> = FxHashSet::default();
    for function in lir.funcs.values() {
        if let Definition::Import { module, name } = &function.definition {
            used.insert((module, name));
        }
    }
    let procs = planned.interface.procs.iter();
    let exports: Vec<_> = procs.clone().filter(|proc| proc.module.is_none()).collect();
    let mut imports: Vec<_> =
        procs.filter(|it| it.module.as_ref().is_some_and(|m| used.remove(&(m, &it.name)))).collect();
    imports.sort_by_key(|import| &import.module);

    let writer = Writer { planned };
    let tables = format!(
        "const IMPORTS = [\n{}];\nconst EXPORTS = [\n{}];\n",
        writer.table(&imports),
        writer.table(&exports)
    );
    let url = module_url(options.module_file.as_deref());
    Loader {
        javascript: format!("{}\nconst moduleUrl = () => {url};\n{tables}", RUNTIME.join("\n")),
        declarations: format!(
            "{}\n{}",
            include_str!("../runtime/loader.d.mts"),
            writer.declarations(&imports, &exports, planned.mir.start.is_some())
        ),
    }
}

/// An expression for the module's URL. With a name, it is in the one form that bundlers follow.
fn module_url(file: Option<&str>) -> String {
    let Some(file) = file else {
        return r#"new URL(import.meta.url.replace(/\.m?js([?#].*)?$/, ".wasm"))"#.into();
    };
    format!("new URL({}, import.meta.url)", quoted(&relative_url(file)))
}

/// A colon would end a scheme, and a URL loses its controls and its outer spaces.
pub(crate) fn relative_url(file: &str) -> String {
    let mut path = String::new();
    for (at, c) in file.char_indices() {
        let is_outer_space = c == ' ' && (at == 0 || at + 1 == file.len());
        match c {
            _ if c.is_ascii_control() || is_outer_space || "%#?:\\".contains(c) => {
                _ = write!(path, "%{:02X}", c as u8)
            }
            _ => path.push(c),
        }
    }
    path
}

/// A string literal in plain ASCII, which is also safe inside a `<script>` element.
fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') if !b"\"\\<".contains(&byte) => literal.push(byte.into()),
            _ => _ = write!(literal, "\\u{unit:04x}"),
        }
    }
    literal + "\""
}

struct Writer<'a> {
    planned: &'a Planned,
}

/// Which way a value goes. More types are accepted than are produced.
#[derive(Clone, Copy, PartialEq)]
enum Toward {
    Host,
    Program,
}

impl Writer<'_> {
    fn handle_name(&self, index: usize) -> String {
        quoted(&self.planned.program.types.display(self.planned.interface.handles[index].ty).to_string())
    }

    fn table(&self, procs: &[&HostProc]) -> String {
        let row = |proc: &&HostProc| {
            let module =
                proc.module.as_ref().map_or(String::new(), |module| format!("module: {}, ", quoted(module)));
            let params: Vec<_> = proc.params.iter().map(|param| self.converter(param)).collect();
            let (name, params, result) =
                (quoted(&proc.name), params.join(", "), self.converter(&proc.result));
            format!("  {{ {module}name: {name}, params: [{params}], result: {result} }},\n")
        };
        procs.iter().map(row).collect()
    }

    fn converter(&self, crossing: &Crossing) -> String {
        match *crossing {
            Crossing::Unit => "unit".into(),
            Crossing::Boolean => "boolean".into(),
            Crossing::Number(Number::Int) => "int".into(),
            Crossing::Number(Number::I64) => "i64".into(),
            Crossing::Number(Number::F64) => "f64".into(),
            Crossing::String => "string".into(),
            Crossing::Bytes => "bytes".into(),
            Crossing::Array(number) => {
                format!("array({}, {})", typed_array(number), self.converter(&Crossing::Number(number)))
            }
            Crossing::Pair(ref parts) => {
                format!("pair({}, {})", self.converter(&parts[0]), self.converter(&parts[1]))
            }
            Crossing::Handle(index) => {
                let is_linear = self.planned.interface.handles[index].is_linear;
                format!("handle({index}, {}, {is_linear})", self.handle_name(index))
            }
        }
    }

    fn declarations(&self, imports: &[&HostProc], exports: &[&HostProc], is_command: bool) -> String {
        let mut text = String::from("export interface Imports {\n");
        for group in imports.chunk_by(|a, b| a.module == b.module) {
            text += &format!("  {}: {{\n", quoted(group[0].module.as_deref().unwrap_or_default()));
            group
                .iter()
                .for_each(|it| text += &format!("    {}\n", self.member(it, Toward::Host, Toward::Program)));
            text += "  };\n";
        }
        text += "}\n\nexport interface Exports {\n";
        exports
            .iter()
            .for_each(|it| text += &format!("  {}\n", self.member(it, Toward::Program, Toward::Host)));
        let instance = if is_command { "Command" } else { "Instance" };
        let options =
            if imports.is_empty() { "options?: Options" } else { "options: Options & { imports: Imports }" };
        text + &format!(
            "}}\n\n/** Makes a new instance of the module. */\nexport function load({options}): Promise<{instance}>;\n"
        )
    }

    fn member(&self, proc: &HostProc, args: Toward, result: Toward) -> String {
        let program = &self.planned.program;
        let params =
            program.procs[proc.proc].params.iter().zip(&proc.params).filter(|it| *it.1 != Crossing::Unit);
        // The number keeps a name apart from the others, and from the reserved words.
        let param = |(index, (&var, crossing))| {
            let name = program.vars[var].name.replace(|c: char| !c.is_ascii_alphabetic(), "_");
            format!("{name}{index}: {}", self.type_of(crossing, args))
        };
        let params: Vec<String> = params.enumerate().map(param).collect();
        let result =
            if proc.result == Crossing::Unit { "void".into() } else { self.type_of(&proc.result, result) };
        format!("{}: ({}) => {result};", quoted(&proc.name), params.join(", "))
    }

    fn type_of(&self, crossing: &Crossing, toward: Toward) -> String {
        match (crossing, toward) {
            (Crossing::Unit, _) => "undefined".into(),
            (Crossing::Boolean, _) => "boolean".into(),
            (Crossing::Number(Number::I64), _) => "bigint".into(),
            (Crossing::Number(_), _) => "number".into(),
            (Crossing::String, Toward::Host) => "string".into(),
            (Crossing::Bytes, Toward::Host) => "Uint8Array".into(),
            (Crossing::String | Crossing::Bytes, Toward::Program) => "string | Uint8Array".into(),
            (&Crossing::Array(number), Toward::Host) => typed_array(number).into(),
            (&Crossing::Array(number), Toward::Program) => {
                format!(
                    "{} | readonly {}[]",
                    typed_array(number),
                    self.type_of(&Crossing::Number(number), toward)
                )
            }
            (Crossing::Pair(parts), _) => {
                format!("[{}, {}]", self.type_of(&parts[0], toward), self.type_of(&parts[1], toward))
            }
            (&Crossing::Handle(index), _) => format!("Handle<{}>", self.handle_name(index)),
        }
    }
}

fn typed_array(number: Number) -> &'static str {
    match number {
        Number::Int => "Int32Array",
        Number::I64 => "BigInt64Array",
        Number::F64 => "Float64Array",
    }
}
