//! Keeps the engine's collector from thrashing.
//!
//! Wasmtime 48 grows its heap only when what is live fills a whole semispace. Just short of that, it copies
//! everything again after every few allocations, and no initial size does more than move that cliff. So a module
//! that makes the engine's objects is interrupted now and then. It answers late while a collection is running.
//! After two late answers in a row, the heap is doubled if a third of a semispace is live.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use wasmparser::{CompositeInnerType, Parser, Payload};
use wasmtime::{
    ArrayRef, ArrayRefPre, ArrayType, Engine, FieldType, GcHeapOutOfMemory, Mutability, StorageType, Store,
    StoreContextMut, UpdateDeadline, Val,
};

use super::limits::Limits;
use super::wasi::Host;

/// How often to interrupt the module.
pub(super) const TICK: Duration = Duration::from_millis(5);
/// Running code answers far sooner than this.
const LATE: Duration = Duration::from_micros(300);

/// Whether a module declares a struct or an array.
pub(super) fn is_used_by(module: &[u8]) -> bool {
    let types = Parser::new(0).parse_all(module).map_while(Result::ok).find_map(|payload| match payload {
        Payload::TypeSection(types) => Some(types),
        _ => None,
    });
    let groups = types.into_iter().flatten().map_while(Result::ok);
    groups
        .flat_map(|group| group.into_types())
        .any(|ty| !matches!(ty.composite_type.inner, CompositeInnerType::Func(_)))
}

/// Shared by the thread that interrupts and the one that runs the module.
#[derive(Clone, Default)]
pub(super) struct Watch {
    /// When the first interruption that is still unanswered was made.
    asked: Arc<Mutex<Option<Instant>>>,
}

impl Watch {
    pub(super) fn interrupt(&self, engine: &Engine) {
        self.asked.lock().expect("no holder panics").get_or_insert_with(Instant::now);
        engine.increment_epoch();
    }

    /// Makes the store answer interruptions, and stop at one that comes after `deadline`.
    pub(super) fn answer(self, store: &mut Store<Host>, deadline: Option<Instant>) {
        let (mut was_late, mut next_check) = (false, Instant::now());
        store.epoch_deadline_callback(move |store| {
            let now = Instant::now();
            if deadline.is_some_and(|deadline| now >= deadline) {
                return Ok(UpdateDeadline::Interrupt);
            }
            let is_late = self.take().is_some_and(|asked| now.saturating_duration_since(asked) > LATE);
            if std::mem::replace(&mut was_late, is_late) && is_late && now >= next_check {
                let has_grown = grow_if_crowded(store)?;
                // A check is a collection too. A module may be late because it waits for input.
                next_check = if has_grown { now } else { now + 10 * now.elapsed() };
                was_late = false;
                self.take();
            }
            Ok(UpdateDeadline::Continue(1))
        });
    }

    fn take(&self) -> Option<Instant> {
        self.asked.lock().expect("no holder panics").take()
    }
}

/// Returns whether the heap grew.
fn grow_if_crowded(mut store: StoreContextMut<'_, Host>) -> wasmtime::Result<bool> {
    // Linear memory holds only text on its way out, so the heap is the largest memory.
    // The engine grows it if a collection leaves less room than this in both semispaces together.
    let capacity = store.data().limits.largest();
    if let Some(request) = request_for(store.engine(), capacity - capacity / 6) {
        store.gc(Some(&request))?;
    }
    Ok(store.data().limits.largest() > capacity)
}

/// What tells a collection how much room is wanted. Only a failed allocation makes one, so this makes an
/// allocation fail, in a store whose heap may not grow.
fn request_for(engine: &Engine, bytes: usize) -> Option<GcHeapOutOfMemory<()>> {
    let most = usize::try_from(engine.get_gc_heap_initial_size()).ok()?;
    let mut store = Store::new(engine, Limits::new(most));
    store.limiter(|limits| limits);
    let bytes_type = ArrayType::new(engine, FieldType::new(Mutability::Const, StorageType::I8));
    let allocator = ArrayRefPre::new(&mut store, bytes_type);
    ArrayRef::new(&mut store, &allocator, &Val::I32(0), bytes.try_into().ok()?).err()?.downcast().ok()
}
