//! Programs of any size for the generic passes, described without being stored.

use saxc_linear::Steps;
use saxc_modes::{Binder, Class, Command, Node, Operand, Signature, Size, Storage, Var};
use saxc_shadow_stack::{Block, BlockWriter, Kind, Local, Width};

/// This many cuts in a row, each of which makes a value from the one before.
///
/// Node `2n` is cut `n`, and node `2n + 1` is its writer. The node after them all uses the last value.
pub struct Cuts(pub u32);

impl saxc_linear::Program for Cuts {
    type Node = u32;
    type Var = u32;
    type Use = ();

    fn describe(&self, node: u32, steps: &mut Steps<Self>) {
        let cut = node / 2;
        if node.is_multiple_of(2) && cut < self.0 {
            steps.run(node + 1);
            steps.bind(cut);
            steps.run(node + 2);
        } else if let Some(previous) = cut.checked_sub(1) {
            steps.consume(previous, ());
        }
    }
}

impl saxc_modes::Program for Cuts {
    type Qualifier = Class;

    fn size(&self) -> Size {
        Size { functions: 1, variables: self.0, nodes: 2 * self.0 + 1 }
    }

    fn signature(&self, _: saxc_modes::Function) -> Signature<Class> {
        Signature { parameters: Vec::new(), result: Class::First, body: Node(0) }
    }

    fn command(&self, Node(node): Node) -> Command<Class> {
        let cut = node / 2;
        let previous = cut.checked_sub(1).map(Var).into_iter();
        if cut == self.0 {
            Command::Primitive(previous.collect())
        } else if node.is_multiple_of(2) {
            let binder = Binder { var: Var(cut), qualifier: Class::Second, is_scalar: false };
            Command::Let { binder, writer: Node(node + 1), rest: Node(node + 2) }
        } else {
            let fields = previous.map(|var| Operand { var, limit: Some(Class::Second) }).collect();
            Command::Make { fields, storage: Storage::Fixed, updates: None }
        }
    }

    fn class(&self, qualifier: Class) -> Class {
        qualifier
    }

    fn fits(&self, lower: Class, upper: Class) -> bool {
        lower == Class::First || lower == upper
    }
}

/// This many blocks, each with a call that may collect. A result is live for eight blocks, and some
/// blocks close a loop.
pub struct Calls(pub u32);

impl saxc_shadow_stack::Function for Calls {
    fn local_count(&self) -> u32 {
        self.0
    }

    fn width(&self, _: Local) -> Option<Width> {
        Some(Width::One)
    }

    fn block_count(&self) -> u32 {
        self.0
    }

    fn describe_block(&self, Block(block): Block, out: &mut BlockWriter<'_>) {
        out.inst(Kind::Collect, block.checked_sub(8).map(Local), [Local(block)]);
        let back = (block % 16 == 12).then(|| block - 4);
        out.successors([block + 1].into_iter().chain(back).filter(|&next| next < self.0).map(Block));
    }
}
