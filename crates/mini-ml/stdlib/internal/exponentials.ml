(* Powers, logarithms and hyperbolic functions. Each takes the nearest entry of a table and a short series, and
   carries about 68 bits, so its result is nearly always correctly rounded, as glibc's is. The tables are
   computed when they are first needed. *)

open Float_bits
open Pairs

let ln2 = (0.6931471805599453, 2.3190468138462996e-17)

(* The same, with a first part so short that its multiples are exact. *)
let ln2_high = 0.6931471803691238 and ln2_low = 1.9082149292705877e-10

let powers_of_two =
  table 128 upper (fun i -> let x = mul ln2 (float i /. 128., 0.) in series one (fun n -> div x (n, 0.)))

(* e^(x + tail) as a pair and a power of two, for |x| up to 1500. *)
let[@inline] exp_parts (x, tail) =
  let steps = floor ((x *. 184.6649652337873) +. 0.5) in
  let n = int_of_float steps in
  let high, low = entry powers_of_two (n land 127) in
  let exact = x -. (steps *. (ln2_high /. 128.)) and small = tail -. (steps *. (ln2_low /. 128.)) in
  let r = exact +. small and short = upper exact in
  let square = r *. r in
  let curve =
    square *. (0.5 +. (r *. (1. /. 6.)) +. (square *. ((1. /. 24.) +. (r *. (1. /. 120.)) +. (square *. (1. /. 720.)))))
  in
  let s, e = normalise high (high *. short) in
  (normalise s (e +. low +. (low *. (r +. curve)) +. (high *. (exact -. short +. small +. curve))), n asr 7)
let exp_pair x = let (high, low), k = exp_parts x in (ldexp high k, ldexp low k)
let exp_of_pair ((x, _) as pair) =
  if abs_float x < 750. then let (high, _), k = exp_parts pair in ldexp high k else if x < 0. then 0. else x *. infinity

let exp x = exp_of_pair (x, 0.)
let exp2 x = if abs_float x < 2000. then exp_of_pair (mul (x, 0.) ln2) else exp x
let expm1 x =
  if abs_float x < 1e-8 then if x = 0. then x else x +. (x *. x /. 2.)
  else if abs_float x < 700. then fst (sub (exp_pair (x, 0.)) one)
  else exp x -. 1.

(* log c for c = 90/128 to 181/128, as 2 (s + s^3/3 + ..) where s = (c - 1) / (c + 1). *)
let logarithms =
  table 92 (fun high -> high +. 6144. -. 6144.) (fun i ->
      let s = div (float (i - 38), 0.) (float (i + 218), 0.) in
      series (add s s) (fun n -> div (mul (mul s s) ((2. *. n) -. 1., 0.)) ((2. *. n) +. 1., 0.)))

(* For a finite x > 0. *)
let[@inline] log_pair x =
  let bits =
    if x >= min_float then _bits_of_float x else Int64.sub (_bits_of_float (x *. two_to 52)) (Int64.shift_left 52L 52)
  in
  let e = Int64.shift_right (Int64.sub bits 0x3FE6_A000_0000_0000L) 52 in
  let m = _float_of_bits (Int64.sub bits (Int64.shift_left e 52)) and e = Int64.to_float e in
  let steps = floor ((m *. 128.) +. 0.5) in
  let high, low = entry logarithms (int_of_float steps - 90) in
  let c = steps *. (1. /. 128.) and inverse = 128. /. steps in
  let r = (m -. c) *. inverse in
  let short = upper r and square = r *. r in
  let rest = (m -. c -. (short *. c)) *. inverse in
  let later = (1. /. 7.) -. (r *. 0.125) +. (square *. (1. /. 9.)) in
  let curve =
    r *. square *. ((1. /. 3.) -. (r *. 0.25) +. (square *. (0.2 -. (r *. (1. /. 6.)) +. (square *. later))))
  in
  let s, first = normalise ((e *. ln2_high) +. high) short in
  let s, second = normalise s (-0.5 *. short *. short) in
  normalise s (first +. second +. ((e *. ln2_low) +. low) +. (rest *. (1. -. (0.5 *. (r +. short)))) +. curve)
let log_of_pair (high, low) = add (log_pair high) (low /. high, 0.)

let[@inline] logarithm finish x =
  if x > 0. && x < infinity then fst (finish (log_pair x))
  else if x = 0. then neg_infinity else if x < 0. then invalid x else x
let log x = logarithm (fun pair -> pair) x
let log10 x = logarithm (mul (0.4342944819032518, 1.098319650216765e-17)) x
let log2 x = logarithm (mul (1.4426950408889634, 2.0355273740931033e-17)) x
let log1p x =
  if abs_float x < 1e-8 then x -. (x *. x /. 2.)
  else if x > -1. && x < infinity then fst (log_of_pair (sum 1. x)) else log (1. +. x)

let pow x y =
  let size = abs_float x in
  if y = 2. then x *. x
  else if y = 0. || x = 1. then 1.
  else if x <> x || y <> y then x +. y
  else if x < 0. && is_finite x && floor y <> y then invalid x
  else
    let magnitude =
      if size = 1. then 1.
      else if size = 0. || size = infinity || abs_float y > 1e20 then if size > 1. = (y > 0.) then infinity else 0.
      else exp_of_pair (mul (log_pair size) (y, 0.))
    in
    if sign_bit x && floor y = y && floor (y /. 2.) <> y /. 2. then -.magnitude else magnitude
let cbrt x =
  if x = 0. || not (is_finite x) then x else copy_sign (exp_of_pair (div (log_pair (abs_float x)) (3., 0.))) x

let hyperbolic sign x =
  let power, k = exp_parts (abs_float x, 0.) in
  ldexp (fst (add power (div (ldexp sign (-2 * k), 0.) power))) (k - 1)
let cosh x = if abs_float x < 800. then hyperbolic 1. x else x *. x *. infinity
let sinh x =
  if abs_float x < 1e-8 then x else if abs_float x < 800. then copy_sign (hyperbolic (-1.) x) x else x *. infinity
let tanh x =
  if abs_float x > 20. then copy_sign 1. x
  else if abs_float x >= 1e-8 then let e = exp_pair (2. *. x, 0.) in fst (div (sub e one) (add e one))
  else x

(* log (x + sqrt (x^2 + c)). *)
let area c x =
  fst (if x > 1e9 then add (log_of_pair (x, 0.)) ln2 else log_of_pair (add (x, 0.) (root (add (product x x) (c, 0.)))))
let asinh x = if abs_float x < 1e-8 || not (is_finite x) then x else copy_sign (area 1. (abs_float x)) x
let acosh x = if x < 1. then invalid x else if is_finite x then area (-1.) x else x
let atanh x =
  if abs_float x < 1e-8 || x <> x then x
  else if abs_float x < 1. then 0.5 *. fst (log_of_pair (div (sum 1. x) (sum 1. (-.x))))
  else if abs_float x = 1. then x *. infinity
  else invalid x

(* e^(-x^2) / sqrt pi, times a pair. *)
let times_bell x factor =
  let bell, k = exp_parts (product (-.x) x) in
  let high, low = mul (mul bell (0.5641895835477563, 7.66772980658294e-18)) factor in
  (ldexp high k, ldexp low k)

(* A series of positive terms for erf up to 2, and Laplace's continued fraction for erfc beyond. *)
let erf_series x = times_bell x (series (2. *. x, 0.) (fun n -> div (product (2. *. x) x) ((2. *. n) +. 1., 0.)))
let erfc_fraction x =
  let rec up k below = if k = 0 then below else up (k - 1) (add (x, 0.) (div (float k /. 2., 0.) below)) in
  if x > 28. then (0., 0.) else times_bell x (div one (up 100 (x, 0.)))
let erf x =
  let size = abs_float x in
  if x <> x then x else copy_sign (fst (if size <= 2. then erf_series size else sub one (erfc_fraction size))) x
let erfc x =
  let size = abs_float x in
  if x <> x then x
  else
    let tail = if size <= 2. then sub one (erf_series size) else erfc_fraction size in
    fst (if x < 0. then sub (2., 0.) tail else tail)
