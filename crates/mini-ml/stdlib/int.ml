type t = int

let zero = 0 and one = 1 and minus_one = -1 and max_int = max_int and min_int = min_int
let neg = ( ~- ) and add = ( + ) and sub = ( - ) and mul = ( * ) and div = ( / ) and rem = ( mod )
let succ = succ and pred = pred and abs = abs
let logand = ( land ) and logor = ( lor ) and logxor = ( lxor ) and lognot = lnot
let shift_left = ( lsl ) and shift_right = ( asr ) and shift_right_logical = ( lsr )
let to_float = float_of_int and of_float = int_of_float and to_string = string_of_int
let equal : int -> int -> bool = ( = )
let compare : int -> int -> int = compare
let min : int -> int -> int = min
let max : int -> int -> int = max
