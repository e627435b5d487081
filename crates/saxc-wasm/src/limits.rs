//! The limits of engines on a whole module, which no pass can work around. The figures are those of the WebAssembly
//! JavaScript interface and of `wasmparser`.

use cranelift_entity::SecondaryMap;
use saxc_lir::{Definition, Error, GcType, GcTypeData};

use crate::indices::Indices;

pub(crate) fn check_limits(indices: &Indices) -> Result<(), Error> {
    let module = indices.module;
    let (mut most_fields, mut depths) = (0, SecondaryMap::<GcType, usize>::new());
    for &ty in &indices.gc_types {
        if let GcTypeData::Struct { fields, supertype } = &module.gc_types[ty] {
            most_fields = most_fields.max(fields.len());
            depths[ty] = supertype.map_or(0, |base| depths[base] + 1);
        }
    }
    let import_names = module.funcs.values().filter_map(|function| match &function.definition {
        Definition::Import { module, name } => Some(module.len().max(name.len())),
        _ => None,
    });
    let names = import_names.clone().chain(module.exports.iter().map(|export| export.name.len()));
    let limits = [
        ("functions", module.funcs.len(), 1_000_000),
        ("globals", module.globals.len(), 1_000_000),
        ("types", indices.signatures.len() + indices.gc_types.len(), 1_000_000),
        ("imports", import_names.count(), 100_000),
        ("exports", module.exports.len() + 1, 100_000),
        ("data segments", module.memory.segments().len(), 100_000),
        ("bytes in the name of an import or export", names.max().unwrap_or(0), 100_000),
        ("fields in a struct", most_fields, 10_000),
        ("supertypes of a struct", depths.values().copied().max().unwrap_or(0), 63),
    ];
    match limits.into_iter().find(|&(_, count, limit)| count > limit) {
        Some((what, count, limit)) => {
            Err(Error::Unsupported(format!("the module has {count} {what}, and engines allow only {limit}")))
        }
        None => Ok(()),
    }
}
