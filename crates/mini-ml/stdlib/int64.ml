type t = int64

external neg : t -> t = "%int64_neg"
external add : t -> t -> t = "%int64_add"
external sub : t -> t -> t = "%int64_sub"
external mul : t -> t -> t = "%int64_mul"
external div : t -> t -> t = "%int64_div"
external rem : t -> t -> t = "%int64_mod"
external logand : t -> t -> t = "%int64_and"
external logor : t -> t -> t = "%int64_or"
external logxor : t -> t -> t = "%int64_xor"
external shift_left : t -> int -> t = "%int64_lsl"
external shift_right : t -> int -> t = "%int64_asr"
external shift_right_logical : t -> int -> t = "%int64_lsr"
external of_int : int -> t = "%int64_of_int"
external to_int : t -> int = "%int64_to_int"
external of_float : float -> t = "_convert_"
external to_float : t -> float = "_convert_"
external to_string : t -> string = "_show_"
external of_string : string -> t = "Integer_text.int64"
external of_string_opt : string -> t option = "Integer_text.int64_opt"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"
external _divu : t -> t -> t = "_divu_"
external _remu : t -> t -> t = "_remu_"
external of_int32 : int32 -> t = "%int64_of_int32"
external to_int32 : t -> int32 = "%int64_to_int32"
external of_nativeint : nativeint -> t = "%int64_of_nativeint"
external to_nativeint : t -> nativeint = "%int64_to_nativeint"
external bits_of_float : float -> t = "_to_bits_"
external float_of_bits : t -> float = "_from_bits_"

let zero = 0L and one = 1L and minus_one = -1L
let max_int = 0x7FFF_FFFF_FFFF_FFFFL and min_int = 0x8000_0000_0000_0000L
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n >= 0L then n else neg n
let lognot n = logxor n (-1L)
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_div n d = if d = 0L then raise Division_by_zero else _divu n d
let unsigned_rem n d = if d = 0L then raise Division_by_zero else _remu n d
let unsigned_to_int n = if n >= 0L && n <= of_int (_max_int ()) then Some (to_int n) else None
