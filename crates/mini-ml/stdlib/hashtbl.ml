(* The hash (MurmurHash3's steps), the table sizes and the order within a bucket are OCaml's, because
   programs print tables in the order in which `iter` and `fold` visit them. *)

let _rotate x n = (x lsl n) lor (x lsr (32 - n))
let _mix h word = _rotate (h lxor (_rotate (word * 0xCC9E2D51) 15 * 0x1B873593)) 13 * 5 + 0xE6546B64
let _low = Int64.to_int
let _high n = _low (Int64.shift_right n 32)
let _mix_int h n = _mix h (2 * n + 1)
let _mix_int64 h n = _mix h (_low n lxor _high n)
let _mix_float h x =
  let bits = if x <> x then 0x7FF0_0000_0000_0001L else _bits_of_float (x +. 0.) in
  _mix (_mix h (_low bits)) (_high bits)
let _mix_string h s =
  let n = _length s in
  let byte i = if i < n then int_of_char (_get s i) else 0 in
  let rec from i h =
    if i >= n then h lxor n
    else from (i + 4) (_mix h (byte i lor (byte (i + 1) lsl 8) lor (byte (i + 2) lsl 16) lor (byte (i + 3) lsl 24)))
  in
  from 0 h

type 'a _mixer = int -> 'a -> int
external _walk : int _mixer -> int _mixer -> int64 _mixer -> float _mixer -> string _mixer -> 'a -> int = "%hash"

let hash x =
  let h = _walk _mix _mix_int _mix_int64 _mix_float _mix_string x in
  let h = (h lxor (h lsr 16)) * 0x85EBCA6B in
  let h = (h lxor (h lsr 13)) * 0xC2B2AE35 in
  (h lxor (h lsr 16)) land 0x3FFF_FFFF

type ('k, 'v) t = { mutable _count : int; mutable _buckets : ('k * 'v) list array; _initial : int }

let create n =
  let rec size s = if s >= n || s >= 0x400_0000 then s else size (2 * s) in
  { _count = 0; _buckets = _array (size 16) []; _initial = size 16 }
let length t = t._count
let clear t = t._count <- 0; Array.fill t._buckets 0 (Array.length t._buckets) []
let reset t = t._count <- 0; t._buckets <- _array t._initial []
let copy t = { t with _buckets = Array.copy t._buckets }

let _slot buckets key = hash key land (Array.length buckets - 1)
let _bucket t key = let buckets = t._buckets in buckets.(_slot buckets key)
let _grow t =
  let buckets = _array (2 * Array.length t._buckets) [] in
  let move ((key, _) as entry) = let i = _slot buckets key in buckets.(i) <- entry :: buckets.(i) in
  Array.iter (fun bucket -> List.iter move (List.rev bucket)) t._buckets;
  t._buckets <- buckets
let _insert t i key value =
  let buckets = t._buckets in
  buckets.(i) <- (key, value) :: buckets.(i);
  t._count <- t._count + 1;
  if t._count > 2 * Array.length buckets then _grow t

let add t key value = _insert t (_slot t._buckets key) key value
let mem t key = List.mem_assoc key (_bucket t key)
let find_opt t key = List.assoc_opt key (_bucket t key)
let find t key = match find_opt t key with Some value -> value | None -> _not_found "Hashtbl.find"
let find_all t key = List.filter_map (fun (k, v) -> if _equivalent k key then Some v else None) (_bucket t key)
let replace t key value =
  let rec replaced = function
    | [] -> []
    | ((k, _) as entry) :: rest -> if _equivalent k key then (key, value) :: rest else entry :: replaced rest
  in
  let buckets = t._buckets in
  let i = _slot buckets key in
  let bucket = buckets.(i) in
  if List.mem_assoc key bucket then (buckets.(i) <- []; buckets.(i) <- replaced bucket) else _insert t i key value
let remove t key =
  let buckets = t._buckets in
  let i = _slot buckets key in
  if List.mem_assoc key buckets.(i) then (buckets.(i) <- List.remove_assoc key buckets.(i); t._count <- t._count - 1)

let iter f t = Array.iter (List.iter (fun (k, v) -> f k v)) t._buckets
let fold f t acc = Array.fold_left (List.fold_left (fun acc (k, v) -> f k v acc)) acc t._buckets
let filter_map_inplace f t =
  let keep (k, v) = match f k v with Some v -> Some (k, v) | None -> t._count <- t._count - 1; None in
  Array.iteri (fun i bucket -> t._buckets.(i) <- List.filter_map keep bucket) t._buckets
let to_seq t = Seq.flat_map List.to_seq (Array.to_seq t._buckets)
let to_seq_keys t = Seq.map fst (to_seq t)
let to_seq_values t = Seq.map snd (to_seq t)
let add_seq t s = Seq.iter (fun (k, v) -> add t k v) s
let replace_seq t s = Seq.iter (fun (k, v) -> replace t k v) s
let of_seq s = let t = create 16 in replace_seq t s; t
