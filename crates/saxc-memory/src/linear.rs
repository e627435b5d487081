//! Objects in linear memory, counted or traced. `runtime/cells.lir` describes their headers.

mod arrays;
mod barriers;
mod cells;
mod counting;
mod cycles;
mod globals;
mod groups;
mod header;
mod matching;
mod needs;
mod shape;
mod statics;
mod uncounted;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_lir::{Error, Func, Local, Operand, Type, Width};
use saxc_mir::{
    CallGraph, ClassId, Constant, CtorId, Data, Field, Form, Ownership, Place, Rep, Routine, StaticId,
};

use self::barriers::Slot;
use self::cycles::Cycles;
pub(crate) use self::groups::ClassGroups;
use self::shape::Shapes;
pub use self::statics::used_statics;
use crate::cases::Cases;
use crate::emitter::{Emitter, Linker};
use crate::objects::{Construction, Objects, Reading, Reuse, Scalar, TokenSource};
use crate::runtime::Runtime;
use crate::{Discipline, MemoryModel, arithmetic};

pub(crate) struct LinearMemory<'a> {
    model: &'a mut dyn MemoryModel,
    shapes: Shapes,
    /// Whether the model is [`Discipline::Counted`].
    counted: bool,
    classes: SecondaryMap<ClassId, ClassInfo>,
    cycles: Cycles,
    /// Whether a polymorphic scalar can be one that needs retaining.
    any_is_counted: bool,
    statics: SecondaryMap<StaticId, u32>,
    static_end: u32,
    groups: ClassGroups,
    /// The routines that free by type, by the first class of their group.
    freers: FxHashMap<ClassId, Func>,
    unwritten_freers: Vec<(ClassId, Func)>,
    /// Out-of-line allocators, by size.
    allocators: FxHashMap<u32, Func>,
    /// Memory that has been allocated for the cells that come next: its start, and the unused part.
    run: Option<(Local, std::ops::Range<u32>)>,
}

#[derive(Clone, Copy, Default)]
struct ClassInfo {
    /// Whether its cells are counted or traced.
    managed: bool,
    /// Whether it needs retaining: under tracing, only an immutable array does.
    counted: bool,
    has_static_cells: bool,
}

impl<'a> LinearMemory<'a> {
    pub(crate) fn new(data: &Data, model: &'a mut dyn MemoryModel) -> Self {
        let counted = model.discipline() == Discipline::Counted;
        let mut classes: SecondaryMap<ClassId, ClassInfo> = SecondaryMap::new();
        for (id, class) in &data.classes {
            let has_cells = class.ctors.len() > class.immediates as usize
                || matches!(class.form, Form::Array { .. } | Form::Bytes);
            let managed = has_cells && (!counted || class.ownership == Ownership::Shared);
            let updated_in_place = matches!(class.form, Form::Array { mutable: false, .. });
            classes[id] = ClassInfo {
                managed,
                counted: managed && (counted || updated_in_place),
                has_static_cells: false,
            };
        }
        Self {
            model,
            shapes: Shapes::new(data, counted),
            counted,
            any_is_counted: data.classes.iter().any(|(id, class)| class.polymorphic && classes[id].counted),
            cycles: if counted { Cycles::new(data, |id| classes[id].counted) } else { Cycles::default() },
            classes,
            statics: SecondaryMap::new(),
            static_end: 0,
            groups: ClassGroups::default(),
            freers: FxHashMap::default(),
            unwritten_freers: Vec::new(),
            allocators: FxHashMap::default(),
            run: None,
        }
    }

    fn width(&self, rep: Rep) -> Width {
        Width::of(self.type_of(rep)).unwrap_or(Width::I32)
    }

    fn is_managed(&self, rep: Rep) -> bool {
        matches!(rep, Rep::Ptr(class) if self.classes[class].managed)
    }

    /// The bits of a constant.
    fn bits(&self, constant: Constant) -> u64 {
        match constant {
            Constant::Bits(bits) => bits,
            Constant::Static(id) => self.statics[id].into(),
            Constant::TagOf(rep) => self.is_managed(rep).into(),
            Constant::Undefined => 0,
        }
    }
}

impl Objects for LinearMemory<'_> {
    fn type_of(&self, rep: Rep) -> Type {
        match rep {
            Rep::F64 => Type::F64,
            _ if self.shapes.bytes_of(rep) == 8 => Type::I64,
            _ => Type::I32,
        }
    }

    fn is_counted(&self, rep: Rep) -> bool {
        match rep {
            Rep::Ptr(class) => self.classes[class].counted,
            Rep::Any(_) => self.any_is_counted,
            _ => false,
        }
    }

    fn has_value_stack(&self) -> bool {
        self.counted
    }

    fn is_root(&self, rep: Rep) -> bool {
        !self.counted && (self.is_managed(rep) || matches!(rep, Rep::Any(_) | Rep::Weak))
    }

    fn size_class(&self, ctor: CtorId) -> u32 {
        self.shapes[ctor].bytes
            | u32::from(self.shapes[ctor].header.is_some())
            | u32::from(self.shapes[ctor].is_large) << 1
    }

    fn prepare(
        &mut self,
        linker: &mut Linker<'_>,
        lir: &mut saxc_lir::Module,
        graph: &CallGraph,
    ) -> Result<(), Error> {
        let mir = linker.mir;
        let used = used_statics(mir, graph);
        self.add_statics(mir, &used, &mut lir.memory);
        self.add_globals(&mir.data, &used, &mut lir.memory, &mut linker.library)?;
        let needs = self.needs(mir, graph);
        let library = &mut linker.library;
        header::define_constants(library);
        library.define_const("HAS_OBJECTS", needs.objects);
        library.define_const("HAS_COUNTS", needs.objects || !needs.sizes.is_empty());
        library.define_const("HAS_MANY_SIZES", needs.has_many_sizes());
        library.define_const("HAS_CYCLES", needs.cycles);
        library.define_const("HAS_STACK", needs.stack);
        library.define_const("CHECKED", self.model.watches_reads());
        library.define_const("STATIC_END", self.static_end);
        library.define_const("HEADER", self.shapes.header);
        library.define_const("BODY", self.shapes.body());
        library.define_const("ELEMENTS", self.shapes.elements());
        library.add_source("cells.lir", include_str!("../runtime/cells.lir"))?;
        library.add_source("strings.lir", include_str!("../runtime/strings.lir"))?;
        if self.counted {
            library.add_source("counts.lir", include_str!("../runtime/counts.lir"))?;
            library.add_source("common.lir", &needs.destroy_common(self.shapes.body()))?;
            library.add_source("value_stack.lir", include_str!("../runtime/value_stack.lir"))?;
            if needs.cycles {
                library.add_source("cycles.lir", include_str!("../runtime/cycles.lir"))?;
            }
        } else {
            library.add_source("tracing.lir", include_str!("../runtime/tracing.lir"))?;
        }
        self.model.install(library, &needs.sizes)?;
        if self.counted { Ok(()) } else { self.define_barrier(linker, lir) }
    }

    fn constant(&mut self, _: &mut Emitter<'_, '_>, rep: Rep, constant: Constant) -> Operand {
        match self.type_of(rep) {
            Type::F64 => Operand::F64(self.bits(constant)),
            Type::I64 => Operand::I64(self.bits(constant) as i64),
            _ => Operand::I32(self.bits(constant) as i32),
        }
    }

    fn convert(&mut self, e: &mut Emitter<'_, '_>, from: Scalar, to: Rep) -> Operand {
        match self.type_of(to) {
            same if same == self.type_of(from.rep) => from.operand,
            other => arithmetic::reinterpret(&mut e.code, from.operand, other).into(),
        }
    }

    fn switch(&mut self, e: &mut Emitter<'_, '_>, class: ClassId, value: Operand, cases: &Cases) {
        self.switch_on_ctor(e, class, value, cases);
    }

    fn construct(&mut self, e: &mut Emitter<'_, '_>, cell: &Construction<'_>) -> Local {
        self.build_cell(e, cell)
    }

    fn load(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field, rep: Rep) -> Local {
        if field.index == 0 && self.model.watches_reads() {
            let address = e.code.add(cell, self.shapes[field.ctor].skew);
            self.touch(e, address.into());
        }
        e.code.load(self.width(rep), cell, self.shapes.offset(field))
    }

    fn replace(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field, value: Scalar) {
        if self.is_global(e.data, field.ctor) {
            return self.replace_in_global(e, cell, field, value);
        }
        self.touch(e, cell);
        let ctor = &e.data.ctors[field.ctor];
        self.track(e, cell, ctor.class, ctor.fields[field.index as usize], value);
        self.overwrite(e, Slot::field(cell, self.shapes.offset(field)), value);
    }

    /// Where nothing moves, a hole is simply the field's address.
    fn hole(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field) -> [Local; 2] {
        let offset = self.shapes.offset(field);
        [if self.counted { e.code.add(cell, offset) } else { e.code.copy(cell) }, e.code.copy(offset)]
    }

    /// The store then goes to address 0, where no data lies.
    fn can_fill_no_hole(&self, place: Place) -> bool {
        self.counted && place == Place::Heap
    }

    fn fill(
        &mut self,
        e: &mut Emitter<'_, '_>,
        hole: [Operand; 2],
        fields: &[Field],
        place: Place,
        value: Scalar,
    ) {
        let first = self.shapes.offset(fields[0]);
        let (base, offset) = match hole {
            [address, _] if self.counted => (address, 0),
            [cell, _] if fields.iter().all(|&field| self.shapes.offset(field) == first) => (cell, first),
            [cell, offset] => (e.code.add(cell, offset).into(), 0),
        };
        e.code.store(self.width(value.rep), base, offset, value.operand);
        self.after_store(e, Slot { object: hole[0], base, offset }, value);
        if place == Place::Stack {
            self.park(e, value);
        }
    }

    fn consume(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, ctor: CtorId, token: Option<Local>) {
        let skew = self.shapes[ctor].skew;
        let address = if skew == 0 { cell } else { e.code.add(cell, skew).into() };
        match token {
            Some(token) => e.code.assign(token, address),
            None => self.free(e, address, ctor),
        }
    }

    fn free_token(&mut self, e: &mut Emitter<'_, '_>, reuse: &Reuse<'_>) {
        let done = (reuse.source == TokenSource::UniqueOrNull).then(|| e.code.begin_if(reuse.token));
        self.free(e, reuse.token.into(), reuse.ctor);
        done.inspect(|&done| e.code.join(done));
    }

    fn retain(&mut self, e: &mut Emitter<'_, '_>, value: Scalar) {
        self.add_references(e, value, 1.into());
    }

    fn release(&mut self, e: &mut Emitter<'_, '_>, value: Scalar) {
        self.drop_reference(e, value);
    }

    fn unpack(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        ctor: CtorId,
        fields: &[(Scalar, bool)],
        token: Option<(Local, TokenSource)>,
    ) {
        match self.uncounted_class(Rep::Ptr(e.data.ctors[ctor].class)) {
            Some(_) => self.take_apart(e, cell, ctor, fields, token),
            None => self.trade_cell_for_fields(e, cell, ctor, fields, token),
        }
    }

    fn unpack_sole(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        ctor: CtorId,
        fields: &[(Scalar, bool)],
        token: Option<(Local, TokenSource)>,
    ) {
        self.take_apart_sole(e, cell, ctor, fields, token);
    }

    /// No counted cell holds one that has lost its count, so the cycles that there were remain.
    fn lay_out_again(&mut self, data: &Data) {
        for (id, class) in &data.classes {
            self.classes[id].managed &= class.ownership == Ownership::Shared;
        }
        self.shapes = Shapes::new(data, self.counted);
        self.groups = ClassGroups::new(data, |id| self.uncounted_class(Rep::Ptr(id)).is_some());
    }

    fn finish(&mut self, linker: &mut Linker<'_>, lir: &mut saxc_lir::Module) -> Result<(), Error> {
        self.write_freers(linker, lir)
    }

    fn new_array(
        &mut self,
        e: &mut Emitter<'_, '_>,
        class: ClassId,
        place: Place,
        length: Operand,
        element: &[Scalar],
    ) -> Local {
        self.build_array(e, class, place, length, element)
    }

    fn length(&mut self, e: &mut Emitter<'_, '_>, array: Scalar) -> Local {
        self.touch(e, array.operand);
        e.code.load(Width::I32, array.operand, self.shapes.body())
    }

    fn element(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
        reps: &[Rep],
        reading: Reading,
    ) -> Vec<Local> {
        self.read_element(e, array, index, reps, reading)
    }

    fn unshare(&mut self, e: &mut Emitter<'_, '_>, array: Scalar, place: Place) -> Local {
        self.copy_unless_unique(e, array, place)
    }

    fn replace_element(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
        element: &[Scalar],
    ) {
        self.write_element(e, array, index, element);
    }

    fn bytes_of(&mut self, e: &mut Emitter<'_, '_>, object: Scalar, ctor: Option<CtorId>) -> Operand {
        if let Some(ctor) = ctor {
            return self.shapes[ctor].bytes.into();
        }
        let header = e.code.load(Width::I32, object.operand, self.shapes.header);
        e.value_of(Runtime::ObjectBytes, &[object.operand, header.into()]).into()
    }

    fn copy_numbers(&mut self, e: &mut Emitter<'_, '_>, args: &[Scalar]) {
        let stride = self.element_layout(e, args[0].rep).1;
        let [to, from] = [0, 2].map(|array| {
            let (address, offsets) = self.element_address(e, args[array], args[array + 1].operand);
            e.code.add(address, offsets[0]).into()
        });
        let bytes = e.code.mul(args[4].operand, stride);
        e.call(Runtime::CopyBytes, &[to, from, bytes.into()]);
    }

    fn build_string(&mut self, e: &mut Emitter<'_, '_>, routine: Routine, args: &[Scalar]) -> Local {
        let (length, fill) = match routine {
            Routine::Slice if self.counted => {
                return e.value_of(Runtime::CountedSlice, &[0, 1, 2].map(|index| args[index].operand));
            }
            Routine::Slice => (args[2].operand, Runtime::FillSlice),
            Routine::Concat if self.counted => {
                return e.value_of(Runtime::Append, &[args[0].operand, args[1].operand]);
            }
            Routine::Concat => {
                let (left, right) = (self.length(e, args[0]), self.length(e, args[1]));
                (e.code.add(left, right).into(), Runtime::FillConcat)
            }
            _ => (self.length(e, args[0]).into(), Runtime::FillFromBuffer),
        };
        let string = e.value_of(Runtime::NewString, &[length]);
        let operands: Vec<Operand> =
            std::iter::once(string.into()).chain(args.iter().take(2).map(|a| a.operand)).collect();
        e.call(fill, &operands);
        string
    }

    fn dispatch(&mut self, _: &mut Emitter<'_, '_>, _: u32, _: &[Scalar]) {
        unreachable!("a closure in linear memory is matched on");
    }
}
