//! Closures, and their methods and dispatchers.

use saxc_core::{CmdId, CmdKind, TypeKind};
use saxc_layout::{Slot, Ty};
use saxc_mir::{Case, ClassId, CtorId, FuncId, Function, Rep, Role, Terminator, Value, Values};
use saxc_poly::{Mark, Tag};

use crate::body::BodyBuilder;
use crate::values::Cursor;
use crate::{Flattener, Input};

impl Flattener<'_> {
    pub(crate) fn class_behind(&self, ty: Ty) -> ClassId {
        self.input.layout.closure_class(ty).expect("only a closure's type is applied")
    }

    /// The parameters of a method of `ty`, up to its argument.
    fn leading_params(&self, ty: Ty, method: u32) -> Vec<Rep> {
        let class = self.class_behind(ty);
        let is_thunk = matches!(self.input.layout.kind(ty), TypeKind::Lazy(_));
        let base = usize::from(self.input.stack.closures_take_base() && !is_thunk);
        let tags = self.input.layout.signatures(class)[method as usize].tags;
        [vec![Rep::Ptr(class)], vec![Rep::Mark; base], vec![Rep::I32; tags]].concat()
    }

    /// The function that applies a closure of `ty`, to get the result in this place.
    pub(crate) fn dispatcher(&mut self, ty: Ty, result: Slot) -> FuncId {
        let (class, method) = (self.class_behind(ty), self.input.layout.method(result));
        if let Some(&dispatcher) = self.dispatchers.get(&(class, method)) {
            return dispatcher;
        }
        let signature = &self.input.layout.signatures(class)[method as usize];
        let params = [self.leading_params(ty, method), signature.arg.clone()].concat();
        let function = self.new_function("apply".into(), Role::Dispatcher(method), &params, result);
        let dispatcher = self.module.functions.push(function);
        self.dispatchers.insert((class, method), dispatcher);
        dispatcher
    }

    pub(crate) fn define_dispatchers(&mut self) {
        for function in self.module.functions.values_mut() {
            let Role::Dispatcher(method) = function.role else { continue };
            let args = function.params().clone();
            let Rep::Ptr(class) = function.rep(args[0]) else { continue };
            if self.input.code_references {
                function.blocks[Function::ENTRY].end = Terminator::Dispatch(method, args);
                continue;
            }
            let mut cases = Vec::new();
            for ctor in
                self.module.data.classes[class].ctors.iter().map(|&ctor| &self.module.data.ctors[ctor])
            {
                if let Some(code) = ctor.methods[method as usize] {
                    let block = function.new_block(&[]);
                    function.blocks[block].end = Terminator::TailCall(code, args.clone());
                    cases.push((Case::Is(ctor.index), block));
                }
            }
            if !cases.is_empty() {
                function.blocks[Function::ENTRY].end = Terminator::Switch(args[0], cases);
            }
        }
    }

    pub(crate) fn define_method(&mut self, closure: CmdId, position: usize) {
        let Input { program, layout, closures, stack, .. } = self.input;
        let CmdKind::Closure { methods, .. } = &program.cmds[closure].kind else { return };
        let (method, ty, ctor) =
            (methods[position], layout.ty(program.cmds[closure].ty), layout.closure(closure));
        let result = layout.method_result(ty, &method);
        let index = layout.method(result);
        let mut params = self.leading_params(ty, index);
        let leading = params.len();
        if let Some(param) = method.param {
            params.extend(self.reps_of(param));
            params.resize(leading + layout.stored(layout.slot(ty, 0)).len(), Rep::I32);
        }
        let name = self.module.data.ctors[ctor].name.clone();
        let mut function = self.new_function(name, Role::Method, &params, result);
        let params = function.params().clone();
        if let Some(param) = method.param {
            self.scalars[param] = params[leading..][..self.reps_of(param).len()].into();
            self.declare_variable(&mut function, param);
        }

        let own_tags = closures.closure_tag_parameters(closure);
        let first_tag = leading - own_tags.len();
        function.tags = own_tags.map(|var| var.as_u32()).zip(params[first_tag..].iter().copied()).collect();
        let mut reps = vec![Rep::I32; closures.captured_tags(closure).len()];
        reps.extend(closures.captures(closure).flat_map(|var| self.reps_of(var)));
        let mut fields =
            Cursor::new(&mut function).fields(&self.module.data, ctor, params[0], &reps).into_iter();
        function.tags.extend(closures.captured_tags(closure).map(|var| var.as_u32()).zip(&mut fields));
        for var in closures.captures(closure) {
            self.scalars[var] = fields.by_ref().take(self.reps_of(var).len()).collect();
            self.declare_variable(&mut function, var);
        }

        let base = (stack.mark(method.body) == Mark::Inherited).then(|| params[1]);
        BodyBuilder::new(self, &mut function).build(method.body, base);
        self.module.data.ctors[ctor].methods[index as usize] = Some(self.module.functions.push(function));
    }
}

impl BodyBuilder<'_, '_> {
    pub(crate) fn closure(&mut self, cmd: CmdId, ty: Ty, methods: usize) -> Value {
        let Input { layout, closures, .. } = self.input;
        self.flattener.pending.extend((0..methods).map(|method| (cmd, method)));
        let mut fields: Values = closures.captured_tags(cmd).map(|var| self.tag(Tag::Var(var))).collect();
        closures.captures(cmd).for_each(|var| fields.extend_from_slice(&self.flattener.scalars[var]));
        let place = self.place(cmd);
        let closure = self.at.construct(&mut self.flattener.module.data, layout.closure(cmd), &fields, place);
        if matches!(layout.kind(ty), TypeKind::Lazy(_)) { self.thunk(ty, closure) } else { closure }
    }

    /// The constructor of a mutable cell or a thunk.
    pub(crate) fn only_ctor(&self, ty: Ty) -> CtorId {
        let class = self.input.layout.cells(ty).expect("a mutable type has cells");
        self.flattener.module.data.classes[class].ctors[0]
    }
}
