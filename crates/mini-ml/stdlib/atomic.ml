(* A program has one thread. *)

type 'a t = { mutable _value : 'a }

let make x = { _value = x }
let make_contended = make
let get r = r._value
let set r x = r._value <- x
let exchange r x = let old = r._value in r._value <- x; old
let compare_and_set r seen x = r._value == seen && (r._value <- x; true)
let fetch_and_add r n = exchange r (r._value + n)
let incr r = r._value <- r._value + 1
let decr r = r._value <- r._value - 1
