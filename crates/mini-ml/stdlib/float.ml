type t = float

let zero = 0. and one = 1. and minus_one = -1. and pi = 3.141592653589793
let infinity = infinity and neg_infinity = neg_infinity and nan = nan
let max_float = max_float and min_float = min_float and epsilon = epsilon_float
let neg = ( ~-. ) and add = ( +. ) and sub = ( -. ) and mul = ( *. ) and div = ( /. ) and rem = mod_float
let abs = abs_float and sqrt = sqrt and floor = floor and ceil = ceil and trunc = _trunc
let of_int = float_of_int and to_int = int_of_float
let of_string = float_of_string and of_string_opt = float_of_string_opt and to_string = string_of_float
let pow = ( ** ) and exp = exp and expm1 = expm1 and log = log and log10 = log10 and log2 = _log2 and log1p = log1p
let sin = sin and cos = cos and tan = tan and asin = asin and acos = acos and atan = atan and atan2 = atan2
let sinh = sinh and cosh = cosh and tanh = tanh and hypot = hypot
let frexp = frexp and ldexp = ldexp and modf = modf and copy_sign = copysign and sign_bit = _is_negative
let is_nan (x : float) = x <> x
let is_finite = _is_finite
let is_infinite x = abs x = infinity
let is_integer x = is_finite x && floor x = x
let round x = let whole = trunc x in if abs (x -. whole) >= 0.5 then whole +. copysign 1. x else whole
let compare : float -> float -> int = compare
let equal a b = compare a b = 0
let min a b = if is_nan a || a < b || (a = b && sign_bit a) then a else b
let max a b = if is_nan a || a > b || (a = b && sign_bit b) then a else b
