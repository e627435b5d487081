(* OCaml 4's generator: lagged Fibonacci over 55 words, seeded through MD5. A seed gives the same numbers. *)

external _clock : unit -> int64 = "_clock_"

module State = struct
  type t = { _words : int array; mutable _position : int }

  let _assign s other = Array.blit other._words 0 s._words 0 55; s._position <- other._position
  let copy s = { s with _words = Array.copy s._words }
  let make seed =
    let seed = if Array.length seed = 0 then [| 0 |] else seed in
    let words = Array.init 55 (fun i -> i) and digest = ref "x" in
    for i = 0 to 54 + max 55 (Array.length seed) do
      digest := Digest.string (!digest ^ string_of_int seed.(i mod Array.length seed));
      words.(i mod 55) <- (words.(i mod 55) lxor Int32.to_int (String.get_int32_le !digest 0)) land 0x3FFF_FFFF
    done;
    { _words = words; _position = 0 }
  let make_self_init () = let now = _clock () in make [| Int64.to_int now; Int64.to_int (Int64.shift_right now 30) |]

  let bits s =
    let i = if s._position = 54 then 0 else s._position + 1 in
    let old = Array.unsafe_get s._words i and lagged = Array.unsafe_get s._words (if i < 31 then i + 24 else i - 31) in
    let next = (lagged + (old lxor ((old lsr 25) land 31))) land 0x3FFF_FFFF in
    s._position <- i;
    Array.unsafe_set s._words i next;
    next
  let _draw s shift = Int64.shift_left (Int64.of_int (bits s)) shift

  (* Draws numbers up to `most` until one is not in the last, incomplete run of `bound`. *)
  let rec _below draw most bound s =
    let r = draw s in
    let v = Int64._remu r bound in
    if Int64.sub r v > Int64.succ (Int64.sub most bound) then _below draw most bound s else v

  let int s bound =
    let rec draw () = let r = bits s in let v = r mod bound in if r - v > 0x3FFF_FFFF - bound + 1 then draw () else v in
    if bound <= 0 || bound > 0x3FFF_FFFF then invalid_arg "Random.int" else draw ()

  let full_int s bound =
    let top s count shift = Int64.shift_left (Int64.of_int (bits s lsr (30 - count))) shift in
    let bits31 s = let low = top s 15 0 in Int64.logor low (top s 16 15) in
    let bits62 s = let low = top s 20 0 in let middle = top s 21 20 in Int64.(logor (logor low middle) (top s 21 41)) in
    let bound64 = Int64.of_int bound in
    if bound <= 0 then invalid_arg "Random.full_int"
    else if bound <= 0x3FFF_FFFF then int s bound
    else if bound64 <= 0x7FFF_FFFFL then Int64.to_int (_below bits31 0x7FFF_FFFFL bound64 s)
    else Int64.to_int (_below bits62 0x3FFF_FFFF_FFFF_FFFFL bound64 s)

  let int32 s bound =
    let bits31 s = let low = _draw s 0 in Int64.(logor low (logand (_draw s 30) 0x4000_0000L)) in
    if bound <= 0l then invalid_arg "Random.int32"
    else Int64.to_int32 (_below bits31 0x7FFF_FFFFL (Int64.of_int32 bound) s)
  let int64 s bound =
    let bits63 s =
      let low = _draw s 0 in let middle = _draw s 30 in Int64.(logor (logor low middle) (logand (_draw s 60) max_int))
    in
    if bound <= 0L then invalid_arg "Random.int64" else _below bits63 Int64.max_int bound s
  let nativeint s bound = Int64.to_nativeint (int64 s (Int64.of_nativeint bound))
  let bool s = bits s land 1 = 0
  let float s bound =
    let scale = 1073741824. in
    let low = float (bits s) in
    let high = float (bits s) in
    ((low /. scale) +. high) /. scale *. bound

  let bits32 s = let low = bits s lsr 14 in Int32.of_int (low lor ((bits s lsr 14) lsl 16))
  let bits64 s =
    let top count shift = Int64.shift_left (Int64.of_int (bits s lsr (30 - count))) shift in
    let low = top 21 0 in
    let middle = top 21 21 in
    Int64.(logor (logor low middle) (top 22 42))
  let nativebits s = Int64.to_nativeint (bits64 s)
  let split s = make (Array.init 8 (fun _ -> bits s))

  let _in_range name s low high =
    let count = Int64.succ (Int64.sub high low) in
    let rec any () = let n = bits64 s in if n < low || n > high then any () else n in
    if low > high then invalid_arg name else if count > 0L then Int64.add low (int64 s count) else any ()
  let int_in_range s ~min ~max = Int64.to_int (_in_range "Random.int_in_range" s (Int64.of_int min) (Int64.of_int max))
  let int32_in_range s ~min ~max =
    Int64.to_int32 (_in_range "Random.int32_in_range" s (Int64.of_int32 min) (Int64.of_int32 max))
  let int64_in_range s ~min ~max = _in_range "Random.int64_in_range" s min max
  let nativeint_in_range s ~min ~max =
    Int64.to_nativeint (_in_range "Random.nativeint_in_range" s (Int64.of_nativeint min) (Int64.of_nativeint max))
end

let _default = State.make [| 27182818 |]

let get_state () = State.copy _default
let set_state s = State._assign _default s
let full_init seed = set_state (State.make seed)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())

let bits () = State.bits _default
let int bound = State.int _default bound
let full_int bound = State.full_int _default bound
let int32 bound = State.int32 _default bound
let int64 bound = State.int64 _default bound
let nativeint bound = State.nativeint _default bound
let float bound = State.float _default bound
let bool () = State.bool _default
let bits32 () = State.bits32 _default
let bits64 () = State.bits64 _default
let nativebits () = State.nativebits _default
let split () = State.split _default
let int_in_range ~min ~max = State.int_in_range _default ~min ~max
let int32_in_range ~min ~max = State.int32_in_range _default ~min ~max
let int64_in_range ~min ~max = State.int64_in_range _default ~min ~max
let nativeint_in_range ~min ~max = State.nativeint_in_range _default ~min ~max
