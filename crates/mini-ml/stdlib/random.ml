(* OCaml 4's generator: lagged Fibonacci over 55 words, seeded through MD5. A seed gives the same numbers. *)

(* MD5 (RFC 1321) of at most 55 bytes. *)
let _md5 sines s =
  let n = _length s in
  let byte i = if i < n then int_of_char s.[i] else if i = n then 0x80 else 0 in
  let word i =
    if i = 14 then 8 * n else byte (4 * i) lor (byte (4 * i + 1) lsl 8) lor (byte (4 * i + 2) lsl 16) lor (byte (4 * i + 3) lsl 24)
  in
  let shifts = [| 7; 12; 17; 22; 5; 9; 14; 20; 4; 11; 16; 23; 6; 10; 15; 21 |] in
  let a0 = 0x67452301 and b0 = 0xEFCDAB89 and c0 = 0x98BADCFE and d0 = 0x10325476 in
  let rec round i a b c d =
    if i = 64 then [| a + a0; b + b0; c + c0; d + d0 |]
    else
      let f, g =
        match i / 16 with
        | 0 -> ((b land c) lor (lnot b land d), i)
        | 1 -> ((d land b) lor (lnot d land c), 5 * i + 1)
        | 2 -> (b lxor c lxor d, 3 * i + 5)
        | _ -> (c lxor (b lor lnot d), 7 * i)
      in
      let x = a + f + sines.(i) + word (g land 15) and shift = shifts.(i / 16 * 4 + i mod 4) in
      round (i + 1) d (b + ((x lsl shift) lor (x lsr (32 - shift)))) b c
  in
  round 0 a0 b0 c0 d0

let _state = _array 55 0

(* Negative until the first seeding. *)
let _position = ref (-1)

let full_init seed =
  let seed = if Array.length seed = 0 then [| 0 |] else seed in
  let sines = Array.init 64 (fun i -> Int64.(to_int (of_float (abs_float (sin (float (i + 1))) *. 4294967296.)))) in
  let text = ref "x" in
  for i = 0 to 54 do _state.(i) <- i done;
  for i = 0 to 54 + max 55 (Array.length seed) do
    let digest = _md5 sines (!text ^ string_of_int seed.(i mod Array.length seed)) in
    text := String.init 16 (fun k -> _char ((digest.(k / 4) lsr (8 * (k mod 4))) land 255));
    _state.(i mod 55) <- (_state.(i mod 55) lxor digest.(0)) land 0x3FFF_FFFF
  done;
  _position := 0
let init seed = full_init [| seed |]

(* A program has no source of entropy, so this picks the default seed. *)
let self_init () = init 27182818

let bits () =
  if !_position < 0 then self_init ();
  _position := (!_position + 1) mod 55;
  let old = _state.(!_position) in
  let next = (_state.((!_position + 24) mod 55) + (old lxor ((old lsr 25) land 31))) land 0x3FFF_FFFF in
  _state.(!_position) <- next;
  next

let rec int bound =
  if bound <= 0 || bound > 0x3FFF_FFFF then invalid_arg "Random.int";
  let r = bits () in
  if r - r mod bound > 0x3FFF_FFFF - bound + 1 then int bound else r mod bound
let bool () = bits () land 1 = 0
let float bound =
  let scale = 1073741824. in
  let low = float (bits ()) in
  let high = float (bits ()) in
  (low /. scale +. high) /. scale *. bound
