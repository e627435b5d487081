//! Programs with many procs, types, labels or closures.

use crate::{Generated, lines, lists, on_opaque_one};

/// Each proc calls the next, and adds to its result.
pub(crate) fn proc_chain(count: usize) -> Generated {
    let procs = lines(count, |i| {
        format!("proc p{i} (d : int) (x : int) = cut y : int call p{} y x call _add_ d x y", i + 1)
    });
    let ends =
        format!("proc p{count} (d : int) (x : int) = id d x proc work (d : int) (one : int) = call p0 d one");
    on_opaque_one(&(procs + &ends), count + 1)
}

/// The procs pass a list round a ring, until it is empty.
pub(crate) fn proc_cycle(count: usize) -> Generated {
    let lists = lists("@shared");
    let procs = lines(count, |i| {
        format!(
            "proc p{i} (d : int) (l : list) = read l {{ | 'nil(u) => write d {i} \
             | 'cons(p) => read p (x, rest) cut y : int call p{} y rest call _add_ d x y }}",
            (i + 1) % count
        )
    });
    let work = format!(
        "{lists} {procs} proc work (d : int) (one : int) =
           cut size : int write size {count} cut n : int call _add_ n size one
           cut l : list call ones l n call p0 d l"
    );
    on_opaque_one(&work, count + 2)
}

/// There is no `main`, so every proc is printed.
pub(crate) fn entry_points(count: usize) -> Generated {
    let procs = lines(count, |i| {
        format!(
            "proc p{i} (d : list) = cut x : int write x {i} cut one : int write one 1 \
             cut l : list call ones l one cut p : int * list write p (x, l) write d 'cons(p)"
        )
    });
    Generated {
        text: format!("type bool = +{{'false : 1, 'true : 1}} {} {procs}", lists("@shared")),
        prints: lines(count, |i| format!("value p{i} = 'cons ({i}, 'cons (1, 'nil ()))")),
    }
}

/// Each type holds the next, and the last may hold the first. A value that has them all is printed.
pub(crate) fn types(count: usize, is_cycle: bool) -> Generated {
    let definitions = lines(count, |i| {
        format!(
            "type t{i} = @shared +{{'end : 1, 'n{i} : t{0}}} \
             proc p{i} (d : t{i}) = cut x : t{0} call p{0} x write d 'n{i}(x)",
            i + 1
        )
    });
    let back = if is_cycle { ", 'again : t0" } else { "" };
    let text = format!(
        "{definitions} type t{count} = @shared +{{'end : 1{back}}}
         proc p{count} (d : t{count}) = cut u : 1 write u () write d 'end(u)
         proc main (d : t0) = call p0 d\n"
    );
    let labels: String = (0..count).map(|i| format!("'n{i} ")).collect();
    Generated { text, prints: format!("value main = {labels}'end ()\n") }
}

/// One sum, and a proc that steps through all of its labels.
pub(crate) fn labels(count: usize) -> Generated {
    let labels = lines(count, |i| format!("'l{i} : int,"));
    let arms = lines(count, |i| {
        format!(
            "| 'l{i}(x) => cut y : int call _add_ y x one cut w : t write w 'l{}(y) call step d w one",
            i + 1
        )
    });
    let work = format!(
        "type t = @shared +{{{labels} 'l{count} : int}}
         proc step (d : int) (v : t) (one : int) = read v {{ {arms} | 'l{count}(x) => id d x }}
         proc work (d : int) (one : int) = cut v : t write v 'l0(one) call step d v one"
    );
    on_opaque_one(&work, count + 1)
}

/// Closures of one type, which all reach one call.
pub(crate) fn closures(count: usize) -> Generated {
    let procs = lines(count, |i| {
        format!(
            "proc p{i} (d : steps) (k : int) = cut f : int => int write f {{ | (x, r) => \
             cut n : int write n {i} cut m : int call _mul_ m n k call _add_ r x m }} \
             cut rest : steps call p{} rest k cut p : (int => int) * steps write p (f, rest) write d 'step(p)",
            i + 1
        )
    });
    let work = format!(
        "type steps = @shared +{{'end : 1, 'step : (int => int) * steps}}
         {procs} proc p{count} (d : steps) (k : int) = cut u : 1 write u () write d 'end(u)
         proc apply (d : int) (s : steps) (x : int) =
           read s {{
           | 'end(u) => id d x
           | 'step(p) => read p (f, rest) cut y : int read => f (x, y) call apply d rest y }}
         proc work (d : int) (one : int) = cut s : steps call p0 s one call apply d s one"
    );
    on_opaque_one(&work, count * (count - 1) / 2 + 1)
}
