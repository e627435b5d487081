(* Entries stay until they are removed. OCaml allows that: it never promises when one will go. *)

type 'a t = { _slots : 'a option array }

let _check name w start n = if start < 0 || n < 0 || start > Array.length w._slots - n then invalid_arg name

let create n = if n < 0 || n > Sys.max_array_length then invalid_arg "Weak.create" else { _slots = Array.make n None }
let length w = Array.length w._slots
let set w i x = _check "Weak.set" w i 1; w._slots.(i) <- x
let get w i = _check "Weak.get" w i 1; w._slots.(i)
let get_copy w i = _check "Weak.get_copy" w i 1; w._slots.(i)
let check w i = _check "Weak.check" w i 1; Option.is_some w._slots.(i)
let fill w start n x = _check "Weak.fill" w start n; Array.fill w._slots start n x
let blit source from target start n =
  _check "Weak.blit" source from n;
  _check "Weak.blit" target start n;
  Array.blit source._slots from target._slots start n

module type S = sig
  type data
  type t
  val create : int -> t
  val clear : t -> unit
  val merge : t -> data -> data
  val add : t -> data -> unit
  val remove : t -> data -> unit
  val find : t -> data -> data
  val find_opt : t -> data -> data option
  val find_all : t -> data -> data list
  val mem : t -> data -> bool
  val iter : (data -> unit) -> t -> unit
  val fold : (data -> 'a -> 'a) -> t -> 'a -> 'a
  val count : t -> int
  val stats : t -> int * int * int * int * int * int
end

module Make (H : Hashtbl.HashedType) : S with type data = H.t = struct
  module Table = Hashtbl.Make (H)

  type data = H.t
  type t = data Table.t

  let create = Table.create and clear = Table.clear and remove = Table.remove and count = Table.length
  let find = Table.find and find_opt = Table.find_opt and find_all = Table.find_all and mem = Table.mem
  let add t x = Table.add t x x
  let merge t x = match find_opt t x with Some old -> old | None -> add t x; x
  let iter f t = Table.iter (fun x _ -> f x) t
  let fold f t acc = Table.fold (fun x _ acc -> f x acc) t acc
  let stats t =
    let { Hashtbl.num_buckets; num_bindings; max_bucket_length; bucket_histogram } = Table.stats t in
    let rec length_at rank n =
      if rank < bucket_histogram.(n) then n else length_at (rank - bucket_histogram.(n)) (n + 1)
    in
    (num_buckets, num_bindings, num_bindings, length_at 0 0, length_at (num_buckets / 2) 0, max_bucket_length)
end
