type ('k, 'v) t = ('k, 'v) Buckets.t

let hash = Hashing.hash and seeded_hash = Hashing.seeded_hash and seeded_hash_param = Hashing.seeded_hash_param
let hash_param meaningful total x = seeded_hash_param meaningful total 0 x

(* Tables are never given a random seed, so every run visits them in the same order. *)
let _randomized = ref false
let randomize () = _randomized := true
let is_randomized () = !_randomized
let create ?random:(_ : bool option) n : ('k, 'v) t = Buckets.create n

include Buckets.Any

include (Buckets.Keyed (struct
  type 'a t = 'a
  let hash = hash
  let equal a b = _equivalent a b
end) : sig
  val find : ('k, 'v) t -> 'k -> 'v
  val find_opt : ('k, 'v) t -> 'k -> 'v option
  val find_all : ('k, 'v) t -> 'k -> 'v list
  val mem : ('k, 'v) t -> 'k -> bool
  val add : ('k, 'v) t -> 'k -> 'v -> unit
  val replace : ('k, 'v) t -> 'k -> 'v -> unit
  val remove : ('k, 'v) t -> 'k -> unit
  val add_seq : ('k, 'v) t -> ('k * 'v) Seq.t -> unit
  val replace_seq : ('k, 'v) t -> ('k * 'v) Seq.t -> unit
  val of_seq : ('k * 'v) Seq.t -> ('k, 'v) t
end)

let rebuild ?random:(_ : bool option) t = copy t

type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

let stats t =
  let lengths = Array.map (Buckets.fold_bucket (fun _ _ n -> n + 1) 0) t.Buckets.buckets in
  let max_bucket_length = Array.fold_left max 0 lengths in
  let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
  Array.iter (fun n -> bucket_histogram.(n) <- bucket_histogram.(n) + 1) lengths;
  { num_bindings = length t; num_buckets = Array.length lengths; max_bucket_length; bucket_histogram }

module type HashedType = sig
  type t
  val equal : t -> t -> bool
  val hash : t -> int
end

module type SeededHashedType = sig
  type t
  val equal : t -> t -> bool
  val hash : int -> t -> int
end

module type S = sig
  type key
  type 'a t
  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module type SeededS = sig
  include S
  val create : ?random:bool -> int -> 'a t
end

module Make (H : HashedType) : S with type key = H.t = struct
  type key = H.t
  type 'a t = (key, 'a) Buckets.t

  include Buckets.Any
  include Buckets.Keyed (struct
    type 'a t = H.t
    let hash = H.hash
    let equal = H.equal
  end)

  let create n = create n
  let stats = stats
end

module MakeSeeded (H : SeededHashedType) : SeededS with type key = H.t = struct
  include Make (struct
    type t = H.t
    let hash key = H.hash 0 key
    let equal = H.equal
  end)

  let create ?random:(_ : bool option) n = create n
end
