//! Runs the target on untyped words, with a copying collection before every step.
//!
//! A block is its length, its bitmap, and its fields. The collector sees those and the bitmaps of frames, and
//! nothing else. Each collection moves the heap, so a wrong bit loses a pointer or damages a number.

use saxc_bitmap::Word;

use crate::target::{Atom, Bitmap, Block, Callee, Code, FORMAT, Operation};
use crate::types::Type;

type Ran<T = u32> = Result<T, &'static str>;

/// In place of the length of a block that has moved. Its new address follows.
const MOVED: u32 = u32::MAX;

pub struct Run {
    pub value: String,
    /// The first word of the bitmap of each record that was made.
    pub record_bitmaps: Vec<u32>,
}

pub fn run(codes: &[Code]) -> Ran<Run> {
    let mut machine = Machine {
        codes,
        heap: Heap { base: 1, words: Vec::new() },
        frames: Vec::new(),
        record_bitmaps: Vec::new(),
    };
    let result = machine.call(0, Vec::new())?;
    Ok(Run { value: machine.heap.show(result, &codes[0].result)?, record_bitmaps: machine.record_bitmaps })
}

fn bitmap_words(fields: usize) -> usize {
    FORMAT.locate(fields.saturating_sub(1)).0 + 1
}

fn is_pointer(bitmap: &[u32], field: usize) -> bool {
    let (word, place) = FORMAT.locate(field);
    bitmap[word] >> place & 1 == 1
}

struct Heap {
    /// The address of the first word. Address 0 is the value of a slot that is not yet set.
    base: u32,
    words: Vec<u32>,
}

impl Heap {
    fn allocate(&mut self, bitmap: &[u32], fields: &[u32]) -> u32 {
        let address = self.base + self.words.len() as u32;
        self.words.extend([&[fields.len() as u32], bitmap, fields].concat());
        address
    }

    fn offset(&self, address: u32) -> Ran<usize> {
        let offset = address.wrapping_sub(self.base) as usize;
        if offset + 1 < self.words.len() { Ok(offset) } else { Err("a pointer is outside the heap") }
    }

    /// The bitmap and the fields of a block.
    fn block(&self, address: u32) -> Ran<(&[u32], &[u32])> {
        let offset = self.offset(address)?;
        let length = self.words[offset] as usize;
        let words = self.words[offset + 1..].get(..bitmap_words(length) + length);
        Ok(words.ok_or("a pointer is not to a block")?.split_at(bitmap_words(length)))
    }

    fn field(&self, address: u32, index: usize) -> Ran {
        self.block(address)?.1.get(index).copied().ok_or("a block is too short")
    }

    fn evacuate(&mut self, address: u32, to: &mut Heap) -> Ran {
        let offset = self.offset(address)?;
        if self.words[offset] != MOVED {
            let (bitmap, fields) = self.block(address)?;
            (self.words[offset], self.words[offset + 1]) = (MOVED, to.allocate(bitmap, fields));
        }
        Ok(self.words[offset + 1])
    }

    fn show(&self, word: u32, ty: &Type) -> Ran<String> {
        Ok(match ty {
            Type::Int => word.cast_signed().to_string(),
            Type::String => format!(
                "\"{}\"",
                self.block(word)?.1.iter().map(|&byte| byte as u8 as char).collect::<String>()
            ),
            Type::Record(fields) => {
                let shown =
                    fields.iter().enumerate().map(|(index, ty)| self.show(self.field(word, index)?, ty));
                format!("({})", shown.collect::<Ran<Vec<_>>>()?.join(", "))
            }
            Type::Sum(cases) => {
                let case = self.field(word, 0)? as usize;
                format!(
                    "#{case} {}",
                    self.show(self.field(word, 1)?, cases.get(case).ok_or("no such case")?)?
                )
            }
            _ => "<fun>".to_owned(),
        })
    }
}

#[derive(Default)]
struct Frame {
    slots: Vec<u32>,
    /// The results of the prologue.
    computed: Vec<u32>,
    bitmap: Vec<u32>,
}

struct Machine<'a> {
    codes: &'a [Code],
    heap: Heap,
    frames: Vec<Frame>,
    record_bitmaps: Vec<u32>,
}

impl Machine<'_> {
    /// Cheney's algorithm.
    fn collect(&mut self) -> Ran<()> {
        let mut to = Heap { base: self.heap.base % 997 + 7, words: Vec::new() };
        for Frame { slots, bitmap, .. } in &mut self.frames {
            for (_, slot) in
                slots.iter_mut().enumerate().filter(|(index, slot)| is_pointer(bitmap, *index) && **slot != 0)
            {
                *slot = self.heap.evacuate(*slot, &mut to)?;
            }
        }
        let mut scan = 0;
        while scan < to.words.len() {
            let length = to.words[scan] as usize;
            let fields = scan + 1 + bitmap_words(length);
            for index in 0..length {
                if is_pointer(&to.words[scan + 1..], index) {
                    to.words[fields + index] = self.heap.evacuate(to.words[fields + index], &mut to)?;
                }
            }
            scan = fields + length;
        }
        self.heap = to;
        Ok(())
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code runs in a frame")
    }

    fn atom(&mut self, atom: Atom) -> Ran {
        match atom {
            Atom::Int(value) => Ok(value.cast_unsigned()),
            Atom::Bit(bit) => Ok(bit.into()),
            Atom::Slot(slot) => Ok(self.frame().slots[slot]),
            Atom::Environment(index) => self.project(Atom::Slot(0), 1 + index),
        }
    }

    fn project(&mut self, block: Atom, index: usize) -> Ran {
        let address = self.atom(block)?;
        self.heap.field(address, index)
    }

    /// `first`, and then the values of `atoms`.
    fn words(&mut self, first: Option<u32>, atoms: &[Atom]) -> Ran<Vec<u32>> {
        first.map(Ok).into_iter().chain(atoms.iter().map(|&atom| self.atom(atom))).collect()
    }

    fn bitmap(&mut self, bitmap: &Bitmap) -> Vec<u32> {
        let computed = &self.frame().computed;
        let word = |word: &Word| match *word {
            Word::Constant(constant) => constant as u32,
            Word::Computed(index) => computed[index],
        };
        bitmap.iter().map(word).collect()
    }

    fn allocate(&mut self, bitmap: &Bitmap, first: Option<usize>, atoms: &[Atom]) -> Ran {
        let (bitmap, fields) = (self.bitmap(bitmap), self.words(first.map(|word| word as u32), atoms)?);
        self.record_bitmaps.extend(first.is_none().then_some(bitmap[0]));
        Ok(self.heap.allocate(&bitmap, &fields))
    }

    fn call(&mut self, code: usize, mut slots: Vec<u32>) -> Ran {
        let code = self.codes.get(code).ok_or("no such code")?;
        slots.resize(code.slots.len(), 0);
        self.frames.push(Frame { slots, ..Frame::default() });
        for recipe in &code.prologue {
            let mut word = recipe.constant() as u32;
            for term in recipe.terms() {
                word |= self.atom(term.tag)?.wrapping_mul(term.mask as u32);
            }
            self.frame().computed.push(word);
        }
        self.frame().bitmap = self.bitmap(&code.frame_bitmap);
        let result = self.block(&code.body);
        self.frames.pop();
        result
    }

    fn block(&mut self, block: &Block) -> Ran {
        for (slot, operation) in &block.steps {
            self.collect()?;
            self.frame().slots[*slot] = self.operation(operation)?;
        }
        self.collect()?;
        self.atom(block.result)
    }

    fn operation(&mut self, operation: &Operation) -> Ran {
        match operation {
            Operation::String(text) => {
                let bytes: Vec<u32> = text.bytes().map(u32::from).collect();
                Ok(self.heap.allocate(&vec![0; bitmap_words(bytes.len())], &bytes))
            }
            Operation::Add(left, right) => Ok(self.atom(*left)?.wrapping_add(self.atom(*right)?)),
            Operation::Record(bitmap, fields) => self.allocate(bitmap, None, fields),
            Operation::Project(record, index) => self.project(*record, *index),
            Operation::Inject(bitmap, case, payload) => self.allocate(bitmap, Some(*case), &[*payload]),
            Operation::Closure(bitmap, code, environment) => self.allocate(bitmap, Some(*code), environment),
            Operation::Call(callee, _, arguments) => {
                let (code, closure) = match *callee {
                    Callee::Code(code) => (code, None),
                    Callee::Closure(closure) => {
                        (self.project(closure, 0)? as usize, Some(self.atom(closure)?))
                    }
                };
                let inputs = self.words(closure, arguments)?;
                self.call(code, inputs)
            }
            Operation::IfZero(test, branches) => {
                let is_zero = self.atom(*test)? == 0;
                self.block(&branches[usize::from(!is_zero)])
            }
            Operation::Case(sum, branches) => {
                let (slot, branch) = branches.get(self.project(*sum, 0)? as usize).ok_or("no such case")?;
                self.frame().slots[*slot] = self.project(*sum, 1)?;
                self.block(branch)
            }
        }
    }
}
