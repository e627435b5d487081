type t = bool

let not = not and to_string = string_of_bool
let to_int b = if b then 1 else 0
let to_float b = if b then 1. else 0.
let equal : bool -> bool -> bool = ( = )
let compare : bool -> bool -> int = compare
