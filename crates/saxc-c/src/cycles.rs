//! Tail calls in constant space, without help from the C compiler.
//!
//! A tail call that is on no cycle of tail calls can be a plain call: the stack grows only by a bounded amount. One
//! from a function to itself is a `goto`. For any other cycle, the functions are merged into one C function, in
//! which their tail calls are `goto`s too; each member remains as a wrapper that passes its arguments and results in
//! a *frame*. A cycle too large for one C function is merged into several *parts*, which return the number of the
//! member to run next to a trampoline.

use std::ops::Range;

use saxc_lir::{Body, Func, Type};

use crate::body::{BodyWriter, assignments, scope_of};
use crate::names::{Names, commas, inner_type};

/// Some members of a cycle, which share a C function.
pub(crate) struct Part<'a> {
    /// All the members, in order. A member's number is its index here.
    pub cycle: &'a [Func],
    pub members: Range<usize>,
}

/// Where a frame holds values of these types.
pub(crate) fn frame_slots(frame: &str, types: &[Type]) -> Vec<String> {
    types
        .iter()
        .enumerate()
        .map(|(index, &ty)| format!("{frame}slots[{index}].as_{}", inner_type(ty)))
        .collect()
}

pub(crate) const DECLARATIONS: &str = "
// Functions on a cycle of tail calls are merged, and pass their arguments and results in a frame of slots.
typedef union { u32 as_u32; u64 as_u64; f64 as_f64; } slot;
enum { DONE = -1 };
";

pub(crate) fn write_cycle(out: &mut String, names: &Names, cycle: &[Func], part_size: usize) {
    let name = format!("cycle{}", cycle[0].as_u32());
    let signatures = cycle.iter().map(|&func| names.module.signature_of(func));
    let slots = signatures.map(|it| it.params.len().max(it.results.len())).fold(1, usize::max);
    emit!(out, "\ntypedef struct {{ slot slots[{slots}]; }} {name}_frame;");

    let parts = divide(names, cycle, part_size);
    if let [whole] = &parts[..] {
        write_part(out, names, whole, &name, &name);
    } else {
        let part_name = |part: &Part| format!("{name}_from{}", part.members.start);
        parts.iter().for_each(|part| write_part(out, names, part, &name, &part_name(part)));
        emit!(out, "\nstatic void {name}({name}_frame *frame, int member) {{");
        emit!(out, "    static int (*const parts[])({name}_frame *, int) = {{");
        for part in &parts {
            emit!(out, "        {},", commas(part.members.clone().map(|_| part_name(part))));
        }
        emit!(out, "    }};\n    while (member != DONE) member = parts[member](frame, member);\n}}");
    }

    for (member, &func) in cycle.iter().enumerate() {
        let signature = names.module.signature_of(func);
        emit!(out, "\nHELPER {} {{\n    {name}_frame frame;", names.prototype(func));
        let fill =
            assignments(frame_slots("frame.", &signature.params), (0..).map(|index| format!("v{index}")));
        fill.lines().for_each(|line| emit!(out, "    {line}"));
        emit!(out, "    {name}(&frame, {member});");
        emit!(
            out,
            "    {}\n}}",
            names.return_values(&signature.results, frame_slots("frame.", &signature.results))
        );
    }
}

fn divide<'a>(names: &Names, cycle: &'a [Func], part_size: usize) -> Vec<Part<'a>> {
    let (mut parts, mut filled) = (Vec::<Part>::new(), 0);
    for (member, &func) in cycle.iter().enumerate() {
        let size = names.module.funcs[func].body().map_or(0, Body::size);
        filled += size;
        match parts.last_mut() {
            Some(part) if filled <= part_size => part.members.end += 1,
            _ => {
                parts.push(Part { cycle, members: member..member + 1 });
                filled = size;
            }
        }
    }
    parts
}

fn write_part(out: &mut String, names: &Names, part: &Part, cycle_name: &str, name: &str) {
    let funcs = &part.cycle[part.members.clone()];
    let writers: Vec<_> = funcs.iter().filter_map(|&func| BodyWriter::new(names, func, Some(part))).collect();
    emit!(out, "\nstatic int {name}({cycle_name}_frame *frame, int member) {{\n    (void)frame;");
    writers.iter().for_each(|writer| writer.declarations(out));
    names.check_stack(out, funcs);
    emit!(out, "    switch (member) {{\n    default:");
    for (member, &func) in part.members.clone().zip(funcs) {
        emit!(out, "    case {member}:");
        let scope = scope_of(func);
        for (index, slot) in
            frame_slots("frame->", &names.module.signature_of(func).params).iter().enumerate()
        {
            emit!(out, "        {scope}v{index} = {slot};");
        }
        emit!(out, "        goto {scope}block0;");
    }
    emit!(out, "    }}");
    for (writer, &func) in writers.iter().zip(funcs) {
        emit!(out, "\n    // {}", names.funcs[func]);
        writer.statements(out);
    }
    // GCC wants a `return` even in a function that never ends.
    emit!(out, "    return DONE;\n}}");
}
