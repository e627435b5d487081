//! Programs with one huge proc.

use crate::{Generated, lines, lists, on_opaque_one};

/// `count` cuts, each of which adds `x0` to the one before.
fn additions(count: usize) -> String {
    lines(count, |i| format!("cut x{} : int call _add_ x{0} x{i} x0", i + 1))
}

pub(crate) fn arithmetic(cuts: usize) -> Generated {
    on_opaque_one(&format!("proc work (d : int) (x0 : int) = {} id d x{cuts}", additions(cuts)), cuts + 1)
}

/// A list built in place, by two cuts for each cell.
pub(crate) fn allocations(mode: &str, cuts: usize) -> Generated {
    let (lists, cells) = (lists(mode), cuts / 2);
    let build = lines(cells, |i| {
        format!("cut p : int * list write p (one, l{i}) cut l{} : list write l{0} 'cons(p)", i + 1)
    });
    let work = format!(
        "{lists} proc work (d : int) (one : int) = cut l0 : list call ones l0 one {build} call sum d l{cells} one"
    );
    on_opaque_one(&work, cells + 2)
}

/// Each cut is in the writer of the one before.
pub(crate) fn nested_cuts(depth: usize) -> Generated {
    let open = lines(depth, |i| format!("cut x{} : int", i + 1));
    let close = lines(depth, |i| format!("call _add_ x{} x{} one", depth - i - 1, depth - i));
    on_opaque_one(&format!("proc work (x0 : int) (one : int) = {open} id x{depth} one {close}"), depth + 1)
}

/// One pattern that takes a whole list apart, by two reads for each cell.
pub(crate) fn nested_reads(depth: usize) -> Generated {
    let (lists, cells) = (lists("@shared"), depth / 2);
    let open = lines(cells, |i| {
        format!("read l{i} {{ | 'nil(u) => write d {i} | 'cons(p) => read p (x, l{})", i + 1)
    });
    let work = format!(
        "{lists} proc work (d : int) (one : int) =
           cut size : int write size {cells} cut n : int call _sub_ n size one cut l0 : list call ones l0 n
           {open} call sum d l{cells} x {}",
        "}".repeat(cells)
    );
    on_opaque_one(&work, cells - 1)
}

/// Each closure makes the next, which captures the sum so far.
pub(crate) fn nested_closures(depth: usize) -> Generated {
    let open = lines(depth, |i| {
        format!("cut f : int => chain write f {{ | (x, r{}) => cut s{0} : int call _add_ s{0} s{i} x", i + 1)
    });
    let close = lines(depth, |i| format!("}} write r{} 'more(f)", depth - i - 1));
    let work = format!(
        "type chain = @shared +{{'done : int, 'more : int => chain}}
         proc follow (d : int) (c : chain) (x : int) =
           read c {{
           | 'done(n) => id d n
           | 'more(f) => cut next : chain read => f (x, next) call follow d next x }}
         proc make (r0 : chain) (s0 : int) = {open} write r{depth} 'done(s{depth}) {close}
         proc work (d : int) (one : int) = cut c : chain call make c one call follow d c one"
    );
    on_opaque_one(&work, depth + 1)
}

/// Half of the cuts make numbers, and the other half add them up, last first.
pub(crate) fn live_numbers(cuts: usize) -> Generated {
    let count = cuts / 2;
    let define = additions(count);
    let sum = lines(count, |i| format!("cut s{} : int call _add_ s{0} s{i} x{}", i + 1, count - i));
    let work = format!("proc work (d : int) (x0 : int) = {define} cut s0 : int id s0 x0 {sum} id d s{count}");
    on_opaque_one(&work, (count + 1) * (count + 2) / 2)
}

/// The same with shared lists, all of which are roots at each call that makes one.
pub(crate) fn live_cells(cuts: usize) -> Generated {
    let (lists, count) = (lists("@shared"), cuts / 2);
    let define = lines(count, |i| format!("cut l{i} : list call ones l{i} s0"));
    let sum = lines(count, |i| format!("cut s{} : int call sum s{0} l{} s{i}", i + 1, count - i - 1));
    on_opaque_one(
        &format!("{lists} proc work (d : int) (s0 : int) = {define} {sum} id d s{count}"),
        count + 1,
    )
}

/// Each step reads a cell and builds another, so the paths through the proc multiply.
pub(crate) fn rebuilds(steps: usize) -> Generated {
    let lists = lists("@shared");
    let body = lines(steps, |i| {
        format!(
            "cut l{0} : list read l{i} {{ | 'nil(u) => write l{0} 'nil(u) | 'cons(p) => read p (x, rest) \
             cut y : int call _add_ y x one cut q : int * list write q (y, rest) write l{0} 'cons(q) }}",
            i + 1
        )
    });
    let work = format!(
        "{lists} proc work (d : int) (one : int) = cut l0 : list call ones l0 one {body} call sum d l{steps} one"
    );
    on_opaque_one(&work, steps + 2)
}
