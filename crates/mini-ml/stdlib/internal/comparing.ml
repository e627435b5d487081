(* Polymorphic comparison at `bytes`. *)

external get : bytes -> int -> char = "%bytes_unsafe_get"

let compare_bytes a b =
  let shorter = min (_bytes_length a) (_bytes_length b) in
  let rec from i =
    if i = shorter then compare (_bytes_length a) (_bytes_length b)
    else if get a i = get b i then from (i + 1)
    else if get a i < get b i then -1
    else 1
  in
  from 0
let equal_bytes a b = _bytes_length a = _bytes_length b && compare_bytes a b = 0
