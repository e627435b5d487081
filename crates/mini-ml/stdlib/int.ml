type t = int

external neg : t -> t = "%negint"
external add : t -> t -> t = "%addint"
external sub : t -> t -> t = "%subint"
external mul : t -> t -> t = "%mulint"
external div : t -> t -> t = "%divint"
external rem : t -> t -> t = "%modint"
external succ : t -> t = "%succint"
external pred : t -> t = "%predint"
external logand : t -> t -> t = "%andint"
external logor : t -> t -> t = "%orint"
external logxor : t -> t -> t = "%xorint"
external shift_left : t -> int -> t = "%lslint"
external shift_right : t -> int -> t = "%asrint"
external shift_right_logical : t -> int -> t = "%lsrint"
external to_float : t -> float = "%floatofint"
external of_float : float -> t = "%intoffloat"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"

let zero = 0 and one = 1 and minus_one = -1 and max_int = max_int and min_int = min_int
let abs = abs and lognot = lnot and to_string = string_of_int
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
