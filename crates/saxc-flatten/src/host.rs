//! The code between the host's values and the program's.
//!
//! It is ordinary MIR, so it works under every memory model. A value that crosses as a handle is put in a
//! cell of its own, so that the table of handles holds one reference for each, whatever the layout.

use saxc_core::{Crossing, HostProc, Label, Number};
use saxc_layout::{Layout, Ty};
use saxc_mir::{
    Class, Ctor, CtorId, Data, Export, Form, Function, Host, Import, Op, Ownership, Place, Prim, Rep, Role,
    Terminator, Value, Values,
};
use smallvec::smallvec;

use crate::exceptions::Callee;
use crate::values::Cursor;
use crate::{Flattener, Input, function_of};

fn rep_of(number: Number) -> Rep {
    match number {
        Number::Int => Rep::I32,
        Number::I64 => Rep::I64,
        Number::F64 => Rep::F64,
    }
}

/// The numbers that the host sees.
fn host_reps<'a>(crossings: impl IntoIterator<Item = &'a Crossing>) -> Vec<Rep> {
    let reps = |leaf: &Crossing| match *leaf {
        Crossing::Unit | Crossing::Pair(_) => vec![],
        Crossing::Boolean | Crossing::Handle(_) => vec![Rep::I32],
        Crossing::Number(number) => vec![rep_of(number)],
        Crossing::String | Crossing::Bytes | Crossing::Array(_) => vec![Rep::I32; 2],
    };
    crossings.into_iter().flat_map(Crossing::leaves).flat_map(reps).collect()
}

/// The element of what crosses by address and length.
fn element(leaf: &Crossing) -> Option<Rep> {
    match *leaf {
        Crossing::String | Crossing::Bytes => Some(Rep::I32),
        Crossing::Array(number) => Some(rep_of(number)),
        _ => None,
    }
}

fn host_op(op: Host) -> Op {
    Op::Host(Box::new(op))
}

impl Flattener<'_> {
    /// Gives each import its body, and adds the exports and the helpers that the host needs to use them.
    pub(crate) fn define_interface(&mut self) {
        let interface = self.input.interface;
        let boxes: Vec<CtorId> =
            interface.handles.iter().map(|it| self.add_box(self.input.layout.ty(it.ty))).collect();
        let uses_scratch = interface.uses_scratch();
        for proc in &interface.procs {
            match &proc.module {
                Some(module) => self.define_import(proc, module, &boxes),
                None => self.define_export(proc, &boxes, uses_scratch),
            }
        }
        if uses_scratch {
            self.add_helper(saxc_mir::SCRATCH_EXPORT, Host::Scratch, &[Rep::I32]);
        }
        if !boxes.is_empty() {
            self.add_helper(saxc_mir::RELEASE_EXPORT, Host::Release, &[]);
        }
    }

    fn add_box(&mut self, ty: Ty) -> CtorId {
        let data = &mut self.module.data;
        let class = data.classes.push(Class::new("handle".into(), Form::Sum, Ownership::Shared));
        let reps = self.input.layout.reps(ty);
        let fields = if reps.is_empty() { vec![Rep::I32] } else { reps.to_vec() };
        let ctor =
            data.ctors.push(Ctor { name: "held".into(), class, index: 0, fields, methods: Vec::new() });
        data.classes[class].ctors.push(ctor);
        ctor
    }

    fn add_export(&mut self, function: Function) {
        let name = function.name.clone();
        self.module.exports.push(Export { name, function: self.module.functions.push(function) });
    }

    fn add_helper(&mut self, name: &str, op: Host, results: &[Rep]) {
        let mut function = Function::new(name.into(), Role::Proc, &[Rep::I32], results.to_vec());
        let args = function.params().clone();
        let mut at = Cursor::new(&mut function);
        let results = at.push(host_op(op), &args, results);
        at.end(Terminator::Return(results));
        self.add_export(function);
    }

    /// The types of a proc's parameters, and of its result.
    fn types_of(&self, proc: &HostProc) -> (Vec<Ty>, Ty) {
        let Input { program, layout, .. } = self.input;
        let params = program.procs[proc.proc].params.iter().map(|&param| layout.ty(program.vars[param].ty));
        (params.collect(), layout.content(layout.result(proc.proc)))
    }

    fn define_export(&mut self, proc: &HostProc, boxes: &[CtorId], uses_scratch: bool) {
        let (input, (params, result)) = (self.input, self.types_of(proc));
        let (outer_params, outer_results) = (host_reps(&proc.params), host_reps([&proc.result]));
        let mut function = Function::new(proc.name.to_string(), Role::Proc, &outer_params, outer_results);
        let given = function.params().clone();
        let callee = Callee::of(&self.module, function_of(proc.proc));
        let uncaught = callee.raises.then(|| self.uncaught());
        let mut gate = Gate { at: Cursor::new(&mut function), input, data: &mut self.module.data, boxes };

        let mut args = Values::new();
        if input.stack.takes_base(proc.proc) {
            args.extend(gate.at.push(Op::Mark, &[], &[Rep::Mark]));
        }
        // Even an export that takes no array gives up the scratch space of the last call.
        args.extend(gate.receive(&proc.params, &params, &given, uses_scratch));
        let (value, raised) = gate.at.call(&callee, &args, input.layout.reps(result));
        if let Some(uncaught) = uncaught {
            uncaught.report(&mut gate.at, raised);
        }
        let sent = gate.send(std::slice::from_ref(&proc.result), &[result], &value);
        gate.at.end(Terminator::Return(sent));
        self.add_export(function);
    }

    fn define_import(&mut self, proc: &HostProc, module: &str, boxes: &[CtorId]) {
        let (input, (params, result)) = (self.input, self.types_of(proc));
        let outer_results = host_reps([&proc.result]);
        let import = self.module.imports.push(Import {
            module: module.into(),
            name: proc.name.to_string(),
            params: host_reps(&proc.params),
            results: outer_results.clone(),
        });
        let function = &mut self.module.functions[function_of(proc.proc)];
        let (args, width) = (function.params().clone(), function.results.len());
        let mut gate = Gate { at: Cursor::new(function), input, data: &mut self.module.data, boxes };

        let sent = gate.send(&proc.params, &params, &args[input.stack.takes_base(proc.proc).into()..]);
        let given = gate.at.push(Op::Import(import), &sent, &outer_results);
        let value = gate.receive(std::slice::from_ref(&proc.result), &[result], &given, false);
        let value = gate.at.padded(&value, width);
        gate.at.end(Terminator::Return(value));
    }
}

/// Writes the conversions in one function. It recurses only on a [`Crossing`], which is shallow.
struct Gate<'a> {
    at: Cursor<'a>,
    input: Input<'a>,
    data: &'a mut Data,
    /// The constructor of the cell behind each type of handle.
    boxes: &'a [CtorId],
}

fn component(layout: &Layout, pair: Ty, n: usize) -> Ty {
    layout.content(layout.slot(pair, n))
}

/// The representation of each string and array in a value.
fn array_reps(layout: &Layout, crossing: &Crossing, ty: Ty, reps: &mut Vec<Rep>) {
    match crossing {
        Crossing::Pair(parts) => {
            (0..2).for_each(|n| array_reps(layout, &parts[n], component(layout, ty, n), reps))
        }
        Crossing::String | Crossing::Bytes | Crossing::Array(_) => reps.extend(layout.reps(ty)),
        _ => {}
    }
}

impl Gate<'_> {
    /// The host's numbers for the program's scalars. Arrays go last, since an allocation may move their copies.
    fn send(&mut self, crossings: &[Crossing], types: &[Ty], mut scalars: &[Value]) -> Values {
        let mut converted = Vec::new();
        for (crossing, &ty) in crossings.iter().zip(types) {
            let value;
            (value, scalars) = scalars.split_at(self.input.layout.reps(ty).len());
            self.outward(crossing, ty, value, &mut converted);
        }
        let (arrays, elements): (Values, Vec<Rep>) =
            converted.iter().filter_map(|&(value, element)| Some((value, element?))).unzip();
        let spans = match arrays.len() {
            0 => Values::new(),
            count => self.at.push(host_op(Host::Send(elements)), &arrays, &vec![Rep::I32; 2 * count]),
        };
        let (mut spans, mut sent) = (spans.into_iter(), Values::new());
        for (value, element) in converted {
            if element.is_some() { sent.extend(spans.by_ref().take(2)) } else { sent.push(value) }
        }
        sent
    }

    /// Adds a number for each part of a value; or, with its element, an array that is still to be copied.
    fn outward(&mut self, crossing: &Crossing, ty: Ty, value: &[Value], out: &mut Vec<(Value, Option<Rep>)>) {
        let layout = self.input.layout;
        match *crossing {
            Crossing::Unit => {}
            Crossing::Number(_) | Crossing::String | Crossing::Bytes | Crossing::Array(_) => {
                out.push((value[0], element(crossing)))
            }
            Crossing::Pair(ref parts) => {
                for (n, part) in self.at.components(layout, self.data, ty, value).iter().enumerate() {
                    self.outward(&parts[n], component(layout, ty, n), part, out);
                }
            }
            Crossing::Boolean => {
                let slots = [Label::FALSE, Label::TRUE].map(|label| layout.labelled(ty, label));
                let blocks = self.at.switch(layout, value, &slots);
                let join = self.at.function.new_block(&[Rep::I32]);
                for ((slot, block), truth) in slots.into_iter().zip(blocks).zip(0..) {
                    self.at.block = block;
                    self.at.payload(layout, self.data, slot, value);
                    let truth = self.at.function.int(truth);
                    self.at.end(Terminator::Jump(join, smallvec![truth]));
                }
                self.at.block = join;
                out.push((self.at.function.blocks[join].params[0], None));
            }
            Crossing::Handle(index) => {
                let fields = self.at.padded(value, 1);
                let cell = self.at.construct(self.data, self.boxes[index], &fields, Place::Heap);
                out.push((
                    self.at.push(host_op(Host::Hold(index as u32 + 1)), &[cell], &[Rep::I32])[0],
                    None,
                ));
            }
        }
    }

    /// The program's scalars for the host's numbers. Arrays go first, before anything can move the scratch space.
    fn receive(&mut self, crossings: &[Crossing], types: &[Ty], given: &[Value], tidy: bool) -> Values {
        let (mut given, mut numbers, mut spans, mut elements) =
            (given.iter().copied(), vec![], Values::new(), vec![]);
        for leaf in crossings.iter().flat_map(Crossing::leaves).filter(|&leaf| *leaf != Crossing::Unit) {
            elements.extend(element(leaf));
            if element(leaf).is_some() {
                spans.extend(given.by_ref().take(2))
            } else {
                numbers.extend(given.next())
            }
        }
        let mut reps = Vec::new();
        crossings.iter().zip(types).for_each(|(it, &ty)| array_reps(self.input.layout, it, ty, &mut reps));
        let mut arrays = Vec::new();
        if tidy || !reps.is_empty() {
            arrays.extend(self.at.push(host_op(Host::Receive(elements)), &spans, &reps));
        }
        let mut rest = Received { numbers: numbers.into_iter(), arrays: arrays.into_iter() };
        crossings.iter().zip(types).flat_map(|(crossing, &ty)| self.inward(crossing, ty, &mut rest)).collect()
    }

    fn inward(&mut self, crossing: &Crossing, ty: Ty, rest: &mut Received) -> Values {
        let layout = self.input.layout;
        match *crossing {
            Crossing::Unit => Values::new(),
            Crossing::Number(_) => rest.number(),
            Crossing::String | Crossing::Bytes | Crossing::Array(_) => {
                rest.arrays.next().into_iter().collect()
            }
            Crossing::Pair(ref parts) => {
                let [first, second] = [0, 1].map(|n| self.inward(&parts[n], component(layout, ty, n), rest));
                self.at.pair(layout, self.data, ty, [&first, &second])
            }
            Crossing::Boolean => {
                let zero = self.at.function.int(0);
                let is_false = self.at.prim(Prim::Eq, &[rest.number()[0], zero]);
                let truth = self.at.prim(Prim::Eq, &[is_false, zero]);
                self.at.boolean(layout, self.data, truth, ty)
            }
            Crossing::Handle(index) => {
                let (handle, ctor) = (rest.number(), self.boxes[index]);
                let class = Rep::Ptr(self.data.ctors[ctor].class);
                let cell = self.at.push(host_op(Host::Lookup(index as u32 + 1)), &handle, &[class]);
                if self.input.interface.handles[index].is_linear {
                    self.at.push(host_op(Host::Release), &handle, &[]);
                }
                self.at.push_padded(Op::Project(ctor), &cell, layout.reps(ty), 1)
            }
        }
    }
}

/// What has come from the host, and is not yet part of a value.
struct Received {
    numbers: std::vec::IntoIter<Value>,
    arrays: std::vec::IntoIter<Value>,
}

impl Received {
    fn number(&mut self) -> Values {
        self.numbers.next().into_iter().collect()
    }
}
