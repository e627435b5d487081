//! Names and types as C spells them. No text from the module reaches the output except through this file.

use std::fmt::Write;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_lir::{Definition, Error, Func, Global, Module, Type};

/// How much of a name is kept where a number already makes it unique.
const MAX_NAME: usize = 60;

pub(crate) const WASI: &str = "wasi_snapshot_preview1";

fn identifier_part(name: &str) -> impl Iterator<Item = char> {
    name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
}

/// A string literal, which is also safe in a line comment.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b'\n' => text.push_str("\\n"),
            // A question mark could start a trigraph.
            b'"' | b'\\' | b'?' => text.extend(['\\', byte.into()]),
            b' '..=b'~' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    text + "\""
}

/// The type inside the program, where integers are unsigned so that they wrap.
pub(crate) fn inner_type(ty: Type) -> &'static str {
    match ty {
        Type::I64 => "u64",
        Type::F64 => "f64",
        _ => "u32",
    }
}

/// The type in the header.
pub(crate) fn outer_type(ty: Type) -> &'static str {
    match ty {
        Type::I64 => "int64_t",
        Type::F64 => "double",
        _ => "int32_t",
    }
}

pub(crate) fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

pub(crate) fn parameter_list(items: impl IntoIterator<Item = String>) -> String {
    Some(commas(items)).filter(|list| !list.is_empty()).unwrap_or("void".into())
}

/// The names of the file's own functions, globals and types. A number keeps each apart from all other names.
pub(crate) struct Names<'a> {
    pub module: &'a Module,
    pub funcs: SecondaryMap<Func, String>,
    pub globals: SecondaryMap<Global, String>,
    /// The lists of two or more results, each of which is a struct.
    pub tuples: Vec<&'a [Type]>,
    tuple_numbers: FxHashMap<&'a [Type], usize>,
    /// What `unreachable` becomes.
    pub trap: String,
    /// The functions that can exhaust the stack.
    pub recursive: EntitySet<Func>,
}

impl<'a> Names<'a> {
    pub fn new(module: &'a Module, prefix: &str) -> Self {
        let numbered = |kind, number, name: &str| {
            format!("{kind}{number}_{}", String::from_iter(identifier_part(name).take(MAX_NAME)))
        };
        let func_name = |func: Func| match builtin(module, func) {
            Some(builtin) => builtin.into(),
            None => numbered('f', func.as_u32(), &module.funcs[func].name),
        };
        let (mut tuples, mut tuple_numbers) = (Vec::new(), FxHashMap::default());
        for results in module.funcs.keys().map(|func| &module.signature_of(func).results[..]) {
            if results.len() > 1 && *tuple_numbers.entry(results).or_insert(tuples.len()) == tuples.len() {
                tuples.push(results);
            }
        }
        Names {
            module,
            funcs: module.funcs.keys().map(|func| (func, func_name(func))).collect(),
            globals: module
                .globals
                .iter()
                .map(|(id, data)| (id, numbered('g', id.as_u32(), &data.name)))
                .collect(),
            tuples,
            tuple_numbers,
            trap: format!("leave({}_TRAPPED);", prefix.to_ascii_uppercase()),
            recursive: saxc_lir::analysis::recursive_functions(module),
        }
    }

    /// Writes the first statement of the C function that holds `funcs`, if they can exhaust the stack.
    pub fn check_stack(&self, out: &mut String, funcs: &[Func]) {
        if funcs.iter().any(|&func| self.recursive.contains(func)) {
            emit!(out, "    CHECK_STACK;");
        }
    }

    pub fn result_type(&self, results: &[Type]) -> String {
        match *results {
            [] => "void".into(),
            [only] => inner_type(only).into(),
            _ => format!("tuple{}", self.tuple_numbers[results]),
        }
    }

    /// The head of a function, whose parameters are `v0`, `v1` and so on.
    pub fn prototype(&self, func: Func) -> String {
        let signature = self.module.signature_of(func);
        let params =
            signature.params.iter().enumerate().map(|(index, &ty)| format!("{} v{index}", inner_type(ty)));
        format!("{} {}({})", self.result_type(&signature.results), self.funcs[func], parameter_list(params))
    }

    /// A statement that returns these values.
    pub fn return_values(&self, results: &[Type], values: impl IntoIterator<Item = String>) -> String {
        match results.len() {
            0 => "return;".into(),
            1 => format!("return {};", commas(values)),
            _ => format!("return ({}){{{}}};", self.result_type(results), commas(values)),
        }
    }

    /// A statement that calls `callee` and assigns its results to `places`.
    pub fn call(&self, callee: Func, args: impl IntoIterator<Item = String>, places: &[String]) -> String {
        let call = format!("{}({})", self.funcs[callee], commas(args));
        match places {
            [] => format!("{call};"),
            [place] => format!("{place} = {call};"),
            _ => {
                let tuple = self.result_type(&self.module.signature_of(callee).results);
                let moves = places.iter().enumerate().map(|(index, place)| format!(" {place} = t.r{index};"));
                format!("{{ {tuple} t = {call};{} }}", String::from_iter(moves))
            }
        }
    }
}

/// The function of the prelude that stands for an import, if any.
pub(crate) fn builtin(module: &Module, func: Func) -> Option<&'static str> {
    let Definition::Import { module: from, name } = &module.funcs[func].definition else { return None };
    let signature = module.signature_of(func);
    match (&from[..], &name[..], &signature.params[..], &signature.results[..]) {
        (WASI, "fd_write", [Type::I32, Type::I32, Type::I32, Type::I32], [Type::I32]) => {
            Some("wasi_fd_write")
        }
        (WASI, "proc_exit", [Type::I32], []) => Some("wasi_proc_exit"),
        _ => None,
    }
}

/// Whether `runtime/system.c` has a function, of this name after `wasi_`, for a host that does not define an import.
pub(crate) fn has_default(module: &Module, func: Func) -> bool {
    use Type::{I32, I64};
    let Definition::Import { module: from, name } = &module.funcs[func].definition else { return false };
    let params: &[Type] = match &name[..] {
        "fd_close" => &[I32],
        "args_get" | "args_sizes_get" | "environ_get" | "environ_sizes_get" | "fd_prestat_get" => &[I32; 2],
        "fd_prestat_dir_name" | "path_unlink_file" => &[I32; 3],
        "fd_read" => &[I32; 4],
        "clock_time_get" => &[I32, I64, I32],
        "path_open" => &[I32, I32, I32, I32, I32, I64, I64, I32, I32],
        _ => return false,
    };
    let signature = module.signature_of(func);
    from == WASI && signature.params[..] == *params && signature.results[..] == [I32]
}

pub(crate) fn is_prefix(prefix: &str) -> bool {
    prefix.starts_with(|c: char| c.is_ascii_lowercase()) && identifier_part(prefix).eq(prefix.chars())
}

/// Hands out the names of the header.
pub(crate) struct PublicNames<'a> {
    prefix: &'a str,
    /// The names in use, without the prefix, and the last number tried after each.
    taken: FxHashMap<String, u32>,
}

impl<'a> PublicNames<'a> {
    pub fn new(prefix: &'a str) -> Result<Self, Error> {
        if !is_prefix(prefix) {
            return Err(Error::Unsupported(format!("`{prefix}` is not a C name that starts in lower case")));
        }
        let taken = ["status", "exit_code", "memory", "memory_size"].map(|name| (name.into(), 1));
        Ok(PublicNames { prefix, taken: taken.into_iter().collect() })
    }

    pub fn claim(&mut self, wanted: &str) -> String {
        let base = String::from_iter(identifier_part(wanted));
        let mut name = base.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(base.clone()).and_modify(|number| *number += 1).or_insert(1);
            name = format!("{base}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        format!("{}_{name}", self.prefix)
    }
}
