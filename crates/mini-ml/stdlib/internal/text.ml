(* What String and Bytes have in common. *)

external set : bytes -> int -> char -> unit = "%bytes_unsafe_set"

let make n c = if n < 0 || n > _max_length then invalid_arg "Bytes.create" else _new_bytes n c
let[@inline] init n f =
  let b = make n '\000' in
  for i = 0 to n - 1 do set b i (f i) done;
  b

module Make (T : sig
  type t
  val length : t -> int
  val get : t -> int -> char
  val unsafe_get : t -> int -> char
  val slice : t -> int -> int -> t
  val copy_into : bytes -> int -> t -> int -> int -> unit
  val of_fresh : bytes -> t
end) = struct
  open T

  let make n c = of_fresh (make n c)
  let init n f = of_fresh (init n f)
  let sub s start n = if _outside start n (length s) then invalid_arg "String.sub / Bytes.sub" else slice s start n

  let concat separator = function
    | [] -> of_fresh (_new_bytes 0 ' ')
    | [ only ] -> slice only 0 (length only)
    | first :: others ->
      let gap = length separator in
      let rec total n = function
        | _ when n > _max_length -> invalid_arg "String.concat"
        | [] -> n
        | s :: rest -> total (n + gap + length s) rest
      in
      let b = _new_bytes (total (length first) others) ' ' in
      let rec put at = function
        | [] -> ()
        | s :: rest ->
          if gap = 1 then set b at (unsafe_get separator 0) else if gap > 0 then copy_into b at separator 0 gap;
          copy_into b (at + gap) s 0 (length s);
          put (at + gap + length s) rest
      in
      copy_into b 0 first 0 (length first);
      put (length first) others;
      of_fresh b

  let iter f s = for i = 0 to length s - 1 do (f (unsafe_get s i) : unit) done
  let iteri f s = for i = 0 to length s - 1 do (f i (unsafe_get s i) : unit) done
  let map f s = init (length s) (fun i -> f (unsafe_get s i))
  let mapi f s = init (length s) (fun i -> f i (unsafe_get s i))
  let fold_left f acc s =
    let rec from i acc = if i < length s then from (i + 1) (f acc (unsafe_get s i)) else acc in
    from 0 acc
  let fold_right f s acc =
    let rec from i acc = if i < 0 then acc else from (i - 1) (f (unsafe_get s i) acc) in
    from (length s - 1) acc
  let exists p s = let rec from i = i < length s && (p (unsafe_get s i) || from (i + 1)) in from 0
  let for_all p s = let rec from i = i >= length s || (p (unsafe_get s i) && from (i + 1)) in from 0

  (* The index of c, or -1. *)
  let rec _forward s i c = if i >= length s then -1 else if unsafe_get s i = c then i else _forward s (i + 1) c
  let rec _backward s i c = if i < 0 || unsafe_get s i = c then i else _backward s (i - 1) c
  let _forward_from name s i c = if i < 0 || i > length s then invalid_arg name else _forward s i c
  let _backward_from name s i c = if i < -1 || i >= length s then invalid_arg name else _backward s i c
  let _found i = if i < 0 then raise Not_found else i
  let _optional i = if i < 0 then None else Some i

  let index s c = _found (_forward s 0 c)
  let index_opt s c = _optional (_forward s 0 c)
  let rindex s c = _found (_backward s (length s - 1) c)
  let rindex_opt s c = _optional (_backward s (length s - 1) c)
  let index_from s i c = _found (_forward_from "String.index_from / Bytes.index_from" s i c)
  let index_from_opt s i c = _optional (_forward_from "String.index_from_opt / Bytes.index_from_opt" s i c)
  let rindex_from s i c = _found (_backward_from "String.rindex_from / Bytes.rindex_from" s i c)
  let rindex_from_opt s i c = _optional (_backward_from "String.rindex_from_opt / Bytes.rindex_from_opt" s i c)
  let contains s c = _forward s 0 c >= 0
  let contains_from s i c = _forward_from "String.contains_from / Bytes.contains_from" s i c >= 0
  let rcontains_from s i c =
    if i < 0 || i >= length s then invalid_arg "String.rcontains_from / Bytes.rcontains_from" else _backward s i c >= 0

  let _occurs_at start part s =
    let rec from i = i >= length part || (unsafe_get s (start + i) = unsafe_get part i && from (i + 1)) in
    length part <= length s && from 0
  let starts_with ~prefix s = _occurs_at 0 prefix s
  let ends_with ~suffix s = _occurs_at (length s - length suffix) suffix s

  let split_on_char separator s =
    let rec before stop parts =
      let i = _backward s (stop - 1) separator in
      let parts = slice s (i + 1) (stop - i - 1) :: parts in
      if i < 0 then parts else before i parts
    in
    before (length s) []
  let trim s =
    let is_blank i = match unsafe_get s i with ' ' | '\012' | '\n' | '\r' | '\t' -> true | _ -> false in
    let rec first i = if i < length s && is_blank i then first (i + 1) else i in
    let start = first 0 in
    let rec last j = if j > start && is_blank (j - 1) then last (j - 1) else j in
    slice s start (last (length s) - start)
  let escaped s =
    let width = function '"' | '\\' | '\n' | '\t' | '\r' | '\b' -> 2 | ' ' .. '~' -> 1 | _ -> 4 in
    let n = fold_left (fun n c -> n + width c) 0 s in
    if n = length s then slice s 0 n
    else
      let b = _new_bytes n '\\' in
      let put at c =
        (match width c with
         | 1 -> set b at c
         | _ when c = '"' -> set b (at + 1) c
         | n -> _copy_string b at (Char.escaped c) 0 n);
        at + width c
      in
      ignore (fold_left put 0 s);
      of_fresh b

  let _map_first f s = mapi (fun i c -> if i = 0 then f c else c) s
  let uppercase_ascii s = map Char.uppercase_ascii s
  let lowercase_ascii s = map Char.lowercase_ascii s
  let capitalize_ascii s = _map_first Char.uppercase_ascii s
  let uncapitalize_ascii s = _map_first Char.lowercase_ascii s
  let uppercase s = map Char.uppercase s
  let lowercase s = map Char.lowercase s
  let capitalize s = _map_first Char.uppercase s
  let uncapitalize s = _map_first Char.lowercase s

  let to_seq s = Seq._indexed (fun () -> length s) (fun i -> unsafe_get s i) 0
  let to_seqi s = Seq._indexed (fun () -> length s) (fun i -> (i, unsafe_get s i)) 0
  let of_seq chars =
    let rec fill b n chars =
      match chars () with
      | Seq.Nil -> slice (of_fresh b) 0 n
      | Seq.Cons (c, rest) ->
        let b =
          if n < _bytes_length b then b else let wider = _new_bytes (2 * n) ' ' in _copy_bytes wider 0 b 0 n; wider
        in
        set b n c;
        fill b (n + 1) rest
    in
    fill (_new_bytes 32 ' ') 0 chars

  let get_uint8 s i = int_of_char (get s i)
  let get_int8 s i = (get_uint8 s i lxor 0x80) - 0x80
  let get_uint16_le s i = get_uint8 s i lor (get_uint8 s (i + 1) lsl 8)
  let get_uint16_be s i = (get_uint8 s i lsl 8) lor get_uint8 s (i + 1)
  let get_int16_le s i = (get_uint16_le s i lxor 0x8000) - 0x8000
  let get_int16_be s i = (get_uint16_be s i lxor 0x8000) - 0x8000
  let get_int32_le s i = Int32.of_int (get_uint16_le s i lor (get_uint16_le s (i + 2) lsl 16))
  let get_int32_be s i = Int32.of_int ((get_uint16_be s i lsl 16) lor get_uint16_be s (i + 2))
  let _halves high low = Int64.(logor (shift_left (of_int32 high) 32) (logand (of_int32 low) 0xFFFF_FFFFL))
  let get_int64_le s i = _halves (get_int32_le s (i + 4)) (get_int32_le s i)
  let get_int64_be s i = _halves (get_int32_be s i) (get_int32_be s (i + 4))
  let get_uint16_ne = get_uint16_le and get_int16_ne = get_int16_le
  let get_int32_ne = get_int32_le and get_int64_ne = get_int64_le

  let get_utf_8_uchar s i = Utf.decode_8 (get_uint8 s) (length s) i
  let get_utf_16le_uchar s i = Utf.decode_16 (get_uint16_le s) (length s) i
  let get_utf_16be_uchar s i = Utf.decode_16 (get_uint16_be s) (length s) i
  let is_valid_utf_8 s = Utf.is_valid (get_utf_8_uchar s) (length s)
  let is_valid_utf_16le s = Utf.is_valid (get_utf_16le_uchar s) (length s)
  let is_valid_utf_16be s = Utf.is_valid (get_utf_16be_uchar s) (length s)
end
