(* The part of Stdlib that C's maths library provides. The leading terms of each series are summed in
   pairs of floats, so results are nearly always correctly rounded, as glibc's are. *)

(* Pairs (high, low) that stand for their sum, after Dekker and Knuth. *)
let _sum a b = let s = a +. b in let v = s -. a in (s, (a -. (s -. v)) +. (b -. v))
let _normalise a b = let s = a +. b in (s, b -. (s -. a))
let _halves a = let t = 134217729. *. a in let high = t -. (t -. a) in (high, a -. high)
let _product a b =
  let p = a *. b and ah, al = _halves a and bh, bl = _halves b in
  (p, ah *. bh -. p +. ah *. bl +. al *. bh +. al *. bl)
let _neg (a, al) = (-.a, -.al)
let _add (a, al) (b, bl) = let s, e = _sum a b in _normalise s (e +. al +. bl)
let _mul (a, al) (b, bl) = let p, e = _product a b in _normalise p (e +. (a *. bl +. al *. b))
let _div a ((b, _) as divisor) =
  let q = fst a /. b in
  _normalise q (fst (_add a (_mul (-.q, 0.) divisor)) /. b)
let _sqrt a = let r = sqrt (fst a) in if r = 0. then (0., 0.) else _normalise r (fst (_add a (_product (-.r) r)) /. (2. *. r))
let _one = (1., 0.)

let _is_negative x = _bits_of_float x < 0L
let copysign x sign = if _is_negative sign then -.abs_float x else abs_float x
let _trunc x = if x < 0. then ceil x else floor x
let _invalid x = (x -. x) /. (x -. x)
let modf x = let whole = _trunc x in (copysign (if whole = x then 0. else x -. whole) x, whole)

let _two_to n = _float_of_bits (Int64.shift_left (Int64.of_int (n + 1023)) 52)
let rec ldexp x n =
  if n > 1023 then ldexp (x *. _two_to 1023) (min n 3000 - 1023)
  else if n < -1022 then ldexp (x *. _two_to (-969)) (max n (-3000) + 969)
  else x *. _two_to n
let rec frexp x =
  if x = 0. || not (_is_finite x) then (x, 0)
  else match Int64.to_int (Int64.shift_right_logical (_bits_of_float x) 52) land 0x7FF with
    | 0 -> let m, e = frexp (x *. _two_to 64) in (m, e - 64)
    | biased -> (ldexp x (1022 - biased), biased - 1022)

let mod_float x y =
  let d = abs_float y in
  let rec reduce r =
    if r < d then copysign r x
    else
      let t = ldexp d (snd (frexp r) - snd (frexp d)) in
      reduce (r -. if t > r then t /. 2. else t)
  in
  if y <> y then y else if y = 0. || not (_is_finite x) then _invalid x else reduce (abs_float x)

(* e^x as a pair and a power of two, for |x| up to about 1000. *)
let _exp_parts x =
  let k = floor (fst x *. 1.4426950408889634 +. 0.5) in
  let (r, _) as reduced = _add x (_mul (-.k, 0.) (0.6931471805599453, 2.3190468138462996e-17)) in
  let tail =
    r *. (1. /. 6. +. r *. (1. /. 24. +. r *. (1. /. 120. +. r *. (1. /. 720. +. r *. (1. /. 5040.
    +. r *. (1. /. 40320. +. r *. (1. /. 362880. +. r *. (1. /. 3628800. +. r *. (1. /. 39916800.
    +. r *. (1. /. 479001600. +. r *. (1. /. 6227020800. +. r *. (1. /. 87178291200.
    +. r *. (1. /. 1307674368000.)))))))))))))
  in
  (_add _one (_add reduced (_mul (_mul reduced reduced) (_normalise 0.5 tail))), int_of_float k)
let _exp_pair x = let (high, low), k = _exp_parts x in (ldexp high k, ldexp low k)
let _exp x =
  if fst x > 710. then infinity else if fst x < -746. then 0.
  else let (high, _), k = _exp_parts x in ldexp high k
let exp x = if x <> x then x else _exp (x, 0.)
let expm1 x =
  if abs_float x < 1e-8 then x +. x *. x /. 2.
  else if abs_float x < 700. then fst (_add (_exp_pair (x, 0.)) (-1., 0.))
  else exp x -. 1.

(* log m = 2 (s + s^3/3 + s^5/5 + ..), where s = (m - 1) / (m + 1). *)
let _log_pair x =
  let m, e = frexp x in
  let m, e = if m < 0.7071067811865476 then (2. *. m, e - 1) else (m, e) in
  let s = _div (m -. 1., 0.) (_sum m 1.) in
  let (z, _) as square = _mul s s in
  let tail =
    z *. (1. /. 5. +. z *. (1. /. 7. +. z *. (1. /. 9. +. z *. (1. /. 11. +. z *. (1. /. 13.
    +. z *. (1. /. 15. +. z *. (1. /. 17. +. z *. (1. /. 19. +. z *. (1. /. 21. +. z *. (1. /. 23.
    +. z *. (1. /. 25.)))))))))))
  in
  let high, low = _add s (_mul (_mul s square) (_normalise (1. /. 3.) (tail +. 1.850371707708594e-17))) in
  _add (_mul (float e, 0.) (0.6931471805599453, 2.3190468138462996e-17)) (2. *. high, 2. *. low)
let _log scale x =
  if x = 0. then neg_infinity else if x < 0. then _invalid x else if not (_is_finite x) then x
  else fst (_mul (_log_pair x) scale)
let log x = _log _one x
let log10 x = _log (0.4342944819032518, 1.098319650216765e-17) x
let _log2 x = _log (1.4426950408889634, 2.0355273740931033e-17) x
let log1p x =
  let high, low = _sum 1. x in
  if abs_float x < 1e-8 then x -. x *. x /. 2.
  else if high > 0. && _is_finite x then fst (_add (_log_pair high) (low /. high, 0.))
  else log high

let ( ** ) x y =
  let size = abs_float x in
  if y = 2. then x *. x
  else if y = 0. || x = 1. then 1.
  else if x <> x || y <> y then x +. y
  else if x < 0. && _is_finite x && floor y <> y then _invalid x
  else
    let magnitude =
      if size = 1. then 1.
      else if size = 0. || size = infinity || abs_float y > 1e20 then if size > 1. = (y > 0.) then infinity else 0.
      else _exp (_mul (_log_pair size) (y, 0.))
    in
    if _is_negative x && floor y = y && floor (y /. 2.) <> y /. 2. then -.magnitude else magnitude

let _hyperbolic sign x =
  let (high, low), k = _exp_parts (abs_float x, 0.) in
  let inverse = _div (ldexp sign (-2 * k), 0.) (high, low) in
  ldexp (fst (_add (high, low) inverse)) (k - 1)
let cosh x = if abs_float x < 800. then _hyperbolic 1. x else x *. x *. infinity
let sinh x = if abs_float x < 1e-8 then x else if abs_float x < 800. then copysign (_hyperbolic (-1.) x) x else x *. infinity
let tanh x =
  if abs_float x > 20. then copysign 1. x
  else if abs_float x >= 1e-8 then let e = _exp_pair (2. *. x, 0.) in fst (_div (_add e (-1., 0.)) (_add e _one))
  else x

(* x as a number of quarter turns and what is left, which is exact for |x| up to about 1e15. *)
let _quarter_turns x =
  let x = if abs_float x < 1e15 then x else mod_float x 6.283185307179586 in
  let k = floor (x *. 0.6366197723675814 +. 0.5) in
  let rest = _add (_add (x, 0.) (_product (-.k) 1.5707963267948966)) (_product (-.k) 6.123233995736766e-17) in
  (Int64.to_int (Int64.of_float k), _add rest (k *. 1.4973849048591698e-33, 0.))

(* The sine of so many quarter turns and r. *)
let _sine turns r =
  let (z, _) as square = _mul r r in
  let value =
    if turns land 1 = 0 then
      let tail =
        z *. (1. /. 120. -. z *. (1. /. 5040. -. z *. (1. /. 362880. -. z *. (1. /. 39916800.
        -. z *. (1. /. 6227020800. -. z *. (1. /. 1307674368000. -. z *. (1. /. 355687428096000.
        -. z *. (1. /. 121645100408832000.))))))))
      in
      _add r (_mul (_mul r square) (_normalise (-1. /. 6.) (tail -. 9.25185853854297e-18)))
    else
      let tail =
        z *. (1. /. 24. -. z *. (1. /. 720. -. z *. (1. /. 40320. -. z *. (1. /. 3628800.
        -. z *. (1. /. 479001600. -. z *. (1. /. 87178291200. -. z *. (1. /. 20922789888000.
        -. z *. (1. /. 6402373705728000.))))))))
      in
      _add _one (_mul square (_normalise (-0.5) tail))
  in
  if turns land 2 = 0 then value else _neg value
let sin x = if x = 0. then x else let turns, r = _quarter_turns x in fst (_sine turns r)
let cos x = let turns, r = _quarter_turns x in fst (_sine (turns + 1) r)
let tan x = if x = 0. then x else let turns, r = _quarter_turns x in fst (_div (_sine turns r) (_sine (turns + 1) r))

(* The angle of (x, y), for y > 0. Each step turns the point back by the guess, and cubes the error. *)
let _angle y x =
  let improve guess =
    let turns, r = _quarter_turns guess in
    let s = _sine turns r and c = _sine (turns + 1) r in
    guess +. fst (_add (_mul y c) (_neg (_mul x s))) /. (fst x *. fst c +. fst y *. fst s)
  in
  let rough t = t /. (1. +. 0.28 *. t *. t) in
  improve (improve (
    if fst y > abs_float (fst x) then 1.5707963267948966 -. rough (fst x /. fst y)
    else rough (fst y /. fst x) +. if fst x < 0. then 3.141592653589793 else 0.))
let rec atan2 y x =
  let unit_if_infinite v = copysign (if _is_finite v then 0. else 1.) v in
  if x <> x || y <> y then x +. y
  else if y = 0. then copysign (if _is_negative x then 3.141592653589793 else 0.) y
  else if not (_is_finite x && _is_finite y) then atan2 (unit_if_infinite y) (unit_if_infinite x)
  else
    let e = snd (frexp (max (abs_float x) (abs_float y))) in
    copysign (_angle (ldexp (abs_float y) (-e), 0.) (ldexp x (-e), 0.)) y
let atan x = atan2 x 1.
let _other_side x = _sqrt (_mul (_sum 1. (-.x)) (_sum 1. x))
let asin x = if abs_float x <= 1. then copysign (_angle (abs_float x, 0.) (_other_side x)) x else nan
let acos x = if abs_float x <= 1. then _angle (_other_side x) (x, 0.) else nan

let hypot x y =
  if abs_float x = infinity || abs_float y = infinity then infinity
  else
    let e = snd (frexp (max (abs_float x) (abs_float y))) in
    let x = ldexp x (-e) and y = ldexp y (-e) in
    ldexp (fst (_sqrt (_add (_product x x) (_product y y)))) e

let float_of_string_opt s =
  let n = _length s in
  let start = if n > 0 && (_get s 0 = '-' || _get s 0 = '+') then 1 else 0 in
  let signed x = Some (if _get s 0 = '-' then -.x else x) in
  let rec five_to k = if k = 0 then _one else _mul (5., 0.) (five_to (k - 1)) in
  let scaled value power =
    let power = max (-400) (min 400 power) in
    signed (ldexp (fst (if power < 0 then _div value (five_to (-power)) else _mul value (five_to power))) power)
  in
  let rec digits i value power count point =
    match if i < n then _get s i else 'e' with
    | '0' .. '9' when fst value > 1e28 -> digits (i + 1) value (if point then power else power + 1) count point
    | '0' .. '9' as c ->
      let value = _add (_mul value (10., 0.)) (float (int_of_char c - 48), 0.) in
      digits (i + 1) value (if point then power - 1 else power) (count + 1) point
    | '_' -> digits (i + 1) value power count point
    | '.' when not point -> digits (i + 1) value power count true
    | 'e' | 'E' when count > 0 ->
      (match if i = n then Some 0 else int_of_string_opt (_drop (i + 1) s) with
       | Some exponent -> scaled value (power + exponent)
       | None -> None)
    | _ -> None
  in
  match _drop start s with
  | "inf" | "infinity" -> signed infinity
  | "nan" -> signed nan
  | _ -> digits start (0., 0.) 0 0 false
let float_of_string s = match float_of_string_opt s with Some x -> x | None -> failwith "float_of_string"
