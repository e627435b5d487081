(* Hash tables, for Hashtbl. The sizes and the order within a bucket are OCaml's, because programs print tables
   in the order in which `iter` and `fold` visit them.

   An entry keeps its key's hash, so growing hashes nothing and a search compares few keys. Entries are
   immutable; a bucket is taken out of its array before it is rebuilt, so that saxc rebuilds it in place. *)

type ('k, 'v) bucket = Nothing | Entry of int32 * 'k * 'v * ('k, 'v) bucket
type ('k, 'v) t = { mutable count : int; mutable buckets : ('k, 'v) bucket array; initial : int }

let create n =
  let rec size s = if s >= n || 2 * s > _max_length then s else size (2 * s) in
  let initial = size 16 in
  { count = 0; buckets = Array.make initial Nothing; initial }

let slot buckets hash = Int32.to_int hash land (Array.length buckets - 1)
let bucket t hash = let buckets = t.buckets in Array.unsafe_get buckets (slot buckets hash)

let grow t =
  let old = t.buckets in
  let n = Array.length old in
  let rec with_bit bit = function
    | Nothing -> Nothing
    | Entry (h, k, v, rest) ->
      if Int32.to_int h land n = bit then Entry (h, k, v, with_bit bit rest) else with_bit bit rest
  in
  if 2 * n <= _max_length then begin
    let buckets = Array.make (2 * n) Nothing in
    for i = 0 to n - 1 do
      match old.(i) with
      | Nothing -> ()
      | Entry (h, _, _, Nothing) as only -> buckets.(slot buckets h) <- only
      | entries -> buckets.(i) <- with_bit 0 entries; buckets.(i + n) <- with_bit n entries
    done;
    t.buckets <- buckets
  end

let insert t hash key value =
  let buckets = t.buckets in
  let i = slot buckets hash in
  Array.unsafe_set buckets i (Entry (hash, key, value, Array.unsafe_get buckets i));
  t.count <- t.count + 1;
  if t.count > 2 * Array.length buckets then grow t

let[@inline] rebuild_bucket t hash change =
  let buckets = t.buckets in
  let i = slot buckets hash in
  let entries = Array.unsafe_get buckets i in
  Array.unsafe_set buckets i Nothing;
  Array.unsafe_set buckets i (change entries)
let rec replace_nth n key value = function
  | Nothing -> Nothing
  | Entry (h, k, v, rest) ->
    if n = 0 then Entry (h, key, value, rest) else Entry (h, k, v, replace_nth (n - 1) key value rest)
let rec remove_nth n = function
  | Nothing -> Nothing
  | Entry (h, k, v, rest) -> if n = 0 then rest else Entry (h, k, v, remove_nth (n - 1) rest)

let rec fold_bucket f acc = function Nothing -> acc | Entry (_, k, v, rest) -> fold_bucket f (f k v acc) rest

(* The functions that need nothing of the keys. *)
module Any = struct
  let length t = t.count
  let clear t = if t.count > 0 then (t.count <- 0; Array.fill t.buckets 0 (Array.length t.buckets) Nothing)
  let reset t =
    if Array.length t.buckets = t.initial then clear t else (t.count <- 0; t.buckets <- Array.make t.initial Nothing)
  let copy t = { t with buckets = Array.copy t.buckets }

  let fold f t acc = Array.fold_left (fun acc entries -> fold_bucket f acc entries) acc t.buckets
  let iter f t = fold (fun k v () -> f k v) t ()
  let filter_map_inplace f t =
    let rec keep = function
      | Nothing -> Nothing
      | Entry (h, k, v, rest) ->
        match f k v with Some v -> Entry (h, k, v, keep rest) | None -> t.count <- t.count - 1; keep rest
    in
    Array.map_inplace keep t.buckets

  let to_seq t =
    let buckets = t.buckets in
    let rec from i entries () =
      match entries with
      | Entry (_, k, v, rest) -> Seq.Cons ((k, v), from i rest)
      | Nothing -> if i = Array.length buckets then Seq.Nil else from (i + 1) buckets.(i) ()
    in
    from 0 Nothing
  let to_seq_keys t = Seq.map fst (to_seq t)
  let to_seq_values t = Seq.map snd (to_seq t)
end

(* The type of keys has a parameter so that Hashtbl's own functions can take any. *)
module Keyed (Key : sig
  type 'a t
  val hash : 'a t -> int
  val equal : 'a t -> 'a t -> bool
end) = struct
  let hash_of key = Int32.of_int (Key.hash key)

  (* The bucket from the first entry for the key on. *)
  let rec seek (hash : int32) key entries =
    match entries with
    | Entry (h, k, _, rest) when not (h = hash && Key.equal key k) -> seek hash key rest
    | _ -> entries
  let rec position (hash : int32) key n = function
    | Nothing -> -1
    | Entry (h, k, _, rest) -> if h = hash && Key.equal k key then n else position hash key (n + 1) rest
  let[@inline] look_up t key = let hash = hash_of key in seek hash key (bucket t hash)

  let find t key = match look_up t key with Nothing -> raise Not_found | Entry (_, _, v, _) -> v
  let find_opt t key = match look_up t key with Nothing -> None | Entry (_, _, v, _) -> Some v
  let mem t key = match look_up t key with Nothing -> false | Entry _ -> true
  let find_all t key =
    let rec values = function Nothing -> [] | Entry (h, _, v, rest) -> v :: values (seek h key rest) in
    values (look_up t key)

  let add t key value = insert t (hash_of key) key value
  let replace t key value =
    let hash = hash_of key in
    let n = position hash key 0 (bucket t hash) in
    if n < 0 then insert t hash key value else rebuild_bucket t hash (fun entries -> replace_nth n key value entries)
  let remove t key =
    let hash = hash_of key in
    let n = position hash key 0 (bucket t hash) in
    if n >= 0 then (t.count <- t.count - 1; rebuild_bucket t hash (fun entries -> remove_nth n entries))

  let add_seq t items = Seq.iter (fun (k, v) -> add t k v) items
  let replace_seq t items = Seq.iter (fun (k, v) -> replace t k v) items
  let of_seq items = let t = create 16 in replace_seq t items; t
end
