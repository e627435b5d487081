(* Pairs of floats (high, low) that stand for their sum, after Dekker and Knuth. They carry about 104 bits. *)

external make : int -> float -> float array = "_buffer_new_"
external get : float array -> int -> float = "%array_unsafe_get"
external set : float array -> int -> float -> unit = "%array_unsafe_set"

let[@inline] sum a b = let s = a +. b in let v = s -. a in (s, a -. (s -. v) +. (b -. v))

(* `sum`, where a is the larger or is zero. *)
let[@inline] normalise a b = let s = a +. b in (s, b -. (s -. a))

(* The first 26 bits, so that the product of two is exact. *)
let[@inline] upper a = let t = 134217729. *. a in t -. (t -. a)
let[@inline] product a b =
  let p = a *. b and ah = upper a and bh = upper b in
  let al = a -. ah and bl = b -. bh in
  (p, (ah *. bh) -. p +. (ah *. bl) +. (al *. bh) +. (al *. bl))

let one = (1., 0.)
let neg (a, al) = (-.a, -.al)
let add (a, al) (b, bl) = let s, e = sum a b in normalise s (e +. al +. bl)
let sub a b = add a (neg b)
let mul (a, al) (b, bl) = let p, e = product a b in normalise p (e +. ((a *. bl) +. (al *. b)))
let div (a, al) (b, bl) =
  let q = a /. b in let p, e = product q b in normalise q ((a -. p -. e +. al -. (q *. bl)) /. b)
let root (a, al) =
  let r = sqrt a in
  if r = 0. then (0., 0.) else let p, e = product r r in normalise r ((a -. p -. e +. al) /. (2. *. r))

(* The sum of a series, where `ratio n` is term n over the one before. *)
let series first ratio =
  let rec from n term total =
    if abs_float (fst term) <= 1e-30 *. abs_float (fst total) then total
    else from (n +. 1.) (mul term (ratio n)) (add total term)
  in
  from 1. first (0., 0.)

(* The pairs `entry i`, side by side, each with its high part shortened by `shorten`. *)
let table n shorten entry =
  let a = make (2 * n) 0. in
  for i = 0 to n - 1 do
    let high, low = entry i in
    let short = shorten high in
    set a (2 * i) short;
    set a ((2 * i) + 1) (high -. short +. low)
  done;
  a
let[@inline] entry table i : float * float = (get table (2 * i), get table ((2 * i) + 1))
