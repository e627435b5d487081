type t = bool = false | true

external not : t -> t = "%boolnot"
external ( && ) : t -> t -> t = "%sequand"
external ( || ) : t -> t -> t = "%sequor"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"

let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let to_int b = if b then 1 else 0
let to_float b = if b then 1. else 0.
let to_string = string_of_bool
