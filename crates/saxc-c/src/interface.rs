//! Imports and exports: their declarations in the header, and the glue between those and the program.

use rustc_hash::FxHashMap;
use saxc_lir::{Definition, Error, Exported, Func, Global, SignatureData, Type};

use crate::names::{
    Names, PublicNames, builtin, commas, has_default, inner_type, outer_type, parameter_list, quoted,
};

#[derive(Default)]
pub(crate) struct Interface {
    pub declarations: String,
    pub glue: String,
    /// The C name of each export of the module, in order.
    pub export_names: Vec<String>,
    /// Whether the glue needs `runtime/system.c`.
    pub uses_system: bool,
}

/// `type name0`, `type name1` and so on. The name may start with `*`.
fn declare<'a>(
    types: &'a [Type],
    spell: fn(Type) -> &'static str,
    name: &'a str,
) -> impl Iterator<Item = String> {
    types.iter().enumerate().map(move |(index, &ty)| format!("{} {name}{index}", spell(ty)))
}

fn numbered(name: &str, count: usize) -> impl Iterator<Item = String> {
    (0..count).map(move |index| format!("{name}{index}"))
}

/// The arguments, and then a pointer for each result.
fn with_result_pointers(signature: &SignatureData) -> String {
    parameter_list(declare(&signature.params, outer_type, "a").chain(declare(
        &signature.results,
        outer_type,
        "*r",
    )))
}

impl Interface {
    pub fn new(names: &Names, prefix: &str) -> Result<Self, Error> {
        let mut public = PublicNames::new(prefix)?;
        let mut it = Interface::default();
        for export in &names.module.exports {
            emit!(&mut it.declarations, "\n// Export {}", quoted(export.name.as_bytes()));
            let name = public.claim(&export.name);
            match export.item {
                Exported::Func(func) => it.export_func(names, func, &name, prefix),
                Exported::Global(global) => {
                    it.export_global(names, global, &name, &public.claim(&format!("set_{}", export.name)));
                }
            }
            it.export_names.push(name);
        }
        let mut imported = FxHashMap::default();
        for (func, function) in names.module.funcs.iter().filter(|it| builtin(names.module, it.0).is_none()) {
            let Definition::Import { module, name } = &function.definition else { continue };
            let host_name = imported.entry((module, name, function.signature)).or_insert_with(|| {
                let host_name = public.claim(&format!("{module}_{name}"));
                let mut duty = "for the host to define";
                if has_default(names.module, func) {
                    it.define_default(names.module.signature_of(func), &host_name, name);
                    duty = "which the host may define anew";
                }
                let (module, name) = (quoted(module.as_bytes()), quoted(name.as_bytes()));
                emit!(&mut it.declarations, "\n// Import {module} {name}, {duty}");
                it.declare_import(names.module.signature_of(func), &host_name);
                host_name
            });
            it.call_import(names, func, host_name);
        }
        Ok(it)
    }

    fn export_func(&mut self, names: &Names, func: Func, name: &str, prefix: &str) {
        let signature = names.module.signature_of(func);
        let (params, results) = (&signature.params, &signature.results);
        let head = format!("{prefix}_status {name}({})", with_result_pointers(signature));
        emit!(&mut self.declarations, "{head};");

        let (out, values) = (&mut self.glue, format!("export{}", self.export_names.len()));
        let fields = declare(params, inner_type, "a").chain(declare(results, inner_type, "r"));
        emit!(
            out,
            "\nstruct {values} {{ char unused;{} }};",
            String::from_iter(fields.map(|it| format!(" {it};")))
        );
        emit!(
            out,
            "\nstatic void {values}(void *untyped) {{\n    struct {values} *values = untyped;\n    (void)values;"
        );
        let places = Vec::from_iter(numbered("values->r", results.len()));
        emit!(out, "    {}\n}}", names.call(func, numbered("values->a", params.len()), &places));

        emit!(out, "\n{head} {{\n    struct {values} values = {{0}};");
        for (index, &ty) in params.iter().enumerate() {
            emit!(out, "    values.a{index} = ({})a{index};", inner_type(ty));
        }
        emit!(out, "    {prefix}_status status = enter({values}, &values);");
        for (index, &ty) in results.iter().enumerate() {
            emit!(out, "    if (!status) *r{index} = ({})values.r{index};", outer_type(ty));
        }
        emit!(out, "    return status;\n}}");
    }

    fn export_global(&mut self, names: &Names, global: Global, getter: &str, setter: &str) {
        let (ty, variable) = (names.module.globals[global].ty, &names.globals[global]);
        let (inner, outer) = (inner_type(ty), outer_type(ty));
        emit!(&mut self.declarations, "{outer} {getter}(void);\nvoid {setter}({outer} value);");
        emit!(&mut self.glue, "\n{outer} {getter}(void) {{ ready(); return ({outer}){variable}; }}");
        emit!(&mut self.glue, "void {setter}({outer} value) {{ ready(); {variable} = ({inner})value; }}");
    }

    fn declare_import(&mut self, signature: &SignatureData, name: &str) {
        if let [only] = signature.results[..] {
            let params = parameter_list(declare(&signature.params, outer_type, "a"));
            emit!(&mut self.declarations, "{} {name}({params});", outer_type(only));
        } else {
            emit!(&mut self.declarations, "void {name}({});", with_result_pointers(signature));
        }
    }

    /// It is weak, so that a definition of the host's takes its place.
    fn define_default(&mut self, signature: &SignatureData, host_name: &str, wasi_name: &str) {
        let params = parameter_list(declare(&signature.params, outer_type, "a"));
        let args =
            signature.params.iter().enumerate().map(|(index, &ty)| format!("({})a{index}", inner_type(ty)));
        emit!(&mut self.glue, "\n__attribute__((weak)) int32_t {host_name}({params}) {{");
        emit!(&mut self.glue, "    return (int32_t)wasi_{wasi_name}({});\n}}", commas(args));
        self.uses_system = true;
    }

    fn call_import(&mut self, names: &Names, func: Func, name: &str) {
        let (out, SignatureData { params, results }) = (&mut self.glue, names.module.signature_of(func));
        let args = params.iter().enumerate().map(|(index, &ty)| format!("({})v{index}", outer_type(ty)));
        emit!(out, "\nstatic {} {{", names.prototype(func));
        if let [only] = results[..] {
            emit!(out, "    return ({}){name}({});\n}}", inner_type(only), commas(args));
            return;
        }
        declare(results, outer_type, "r").for_each(|result| emit!(out, "    {result} = 0;"));
        emit!(out, "    {name}({});", commas(args.chain(numbered("&r", results.len()))));
        let values = results.iter().enumerate().map(|(index, &ty)| format!("({})r{index}", inner_type(ty)));
        emit!(out, "    {}\n}}", names.return_values(results, values));
    }
}
