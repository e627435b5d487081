type t = string

external length : t -> int = "%string_length"
external get : t -> int -> char = "%string_safe_get"
external unsafe_get : t -> int -> char = "%string_unsafe_get"
external cat : t -> t -> t = "_string_concat_"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"
external to_bytes : t -> bytes = "Bytes.of_string"
external blit : t -> int -> bytes -> int -> int -> unit = "Bytes.blit_string"
external unsafe_blit : t -> int -> bytes -> int -> int -> unit = "Bytes.unsafe_blit_string"

(* From the time when strings were mutable. *)
external create : int -> bytes = "Bytes.create"
external fill : bytes -> int -> int -> char -> unit = "Bytes.fill"
external unsafe_fill : bytes -> int -> int -> char -> unit = "_bytes_fill_"
external set : bytes -> int -> char -> unit = "%bytes_safe_set"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_unsafe_set"

include Text.Make (struct
  type t = string
  let length = length and get = get and unsafe_get = unsafe_get and slice = _sub and copy_into = _copy_string
  let of_fresh = _freeze
end)

let empty = ""
let make n c = if n = 1 then _string_of_char c else make n c
let copy s = _sub s 0 (length s)
let of_bytes = _freeze
let equal (a : t) b = a = b
let compare (a : t) b = compare a b

let _drop n s = _sub s n (length s - n)
