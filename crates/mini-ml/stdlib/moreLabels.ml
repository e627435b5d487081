module Hashtbl = struct
  type ('k, 'v) t = ('k, 'v) Hashtbl.t
  type statistics = Hashtbl.statistics =
    { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

  module type HashedType = Hashtbl.HashedType
  module type SeededHashedType = Hashtbl.SeededHashedType

  module type S = sig
    include Hashtbl.S
    val add : 'a t -> key:key -> data:'a -> unit
    val replace : 'a t -> key:key -> data:'a -> unit
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val filter_map_inplace : f:(key:key -> data:'a -> 'a option) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
  end

  module type SeededS = sig
    include S
    val create : ?random:bool -> int -> 'a t
  end

  module Make (H : HashedType) = struct
    include Hashtbl.Make (H)

    let add t ~key ~data = add t key data
    let replace t ~key ~data = replace t key data
    let iter ~f t = iter (fun key data -> f ~key ~data) t
    let filter_map_inplace ~f t = filter_map_inplace (fun key data -> f ~key ~data) t
    let fold ~f t ~init = fold (fun key data acc -> f ~key ~data acc) t init
  end

  module MakeSeeded (H : SeededHashedType) = struct
    include Make (struct include H let hash key = H.hash 0 key end)

    let create ?random:(_ : bool option) n = create n
  end

  open Hashtbl

  let create = create and clear = clear and reset = reset and copy = copy and length = length and stats = stats
  let find = find and find_opt = find_opt and find_all = find_all and mem = mem and remove = remove
  let randomize = randomize and is_randomized = is_randomized and rebuild = rebuild
  let to_seq = to_seq and to_seq_keys = to_seq_keys and to_seq_values = to_seq_values
  let add_seq = add_seq and replace_seq = replace_seq and of_seq = of_seq
  let hash = hash and seeded_hash = seeded_hash and hash_param = hash_param and seeded_hash_param = seeded_hash_param
  let add t ~key ~data = add t key data
  let replace t ~key ~data = replace t key data
  let iter ~f t = iter (fun key data -> f ~key ~data) t
  let filter_map_inplace ~f t = filter_map_inplace (fun key data -> f ~key ~data) t
  let fold ~f t ~init = fold (fun key data acc -> f ~key ~data acc) t init
end

module Map = struct
  module type OrderedType = Map.OrderedType

  module type S = sig
    include Map.S
    val add : key:key -> data:'a -> 'a t -> 'a t
    val add_to_list : key:key -> data:'a -> 'a list t -> 'a list t
    val update : key:key -> f:('a option -> 'a option) -> 'a t -> 'a t
    val merge : f:(key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
    val union : f:(key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
    val compare : cmp:('a -> 'a -> int) -> 'a t -> 'a t -> int
    val equal : cmp:('a -> 'a -> bool) -> 'a t -> 'a t -> bool
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
    val for_all : f:(key -> 'a -> bool) -> 'a t -> bool
    val exists : f:(key -> 'a -> bool) -> 'a t -> bool
    val filter : f:(key -> 'a -> bool) -> 'a t -> 'a t
    val filter_map : f:(key -> 'a -> 'b option) -> 'a t -> 'b t
    val partition : f:(key -> 'a -> bool) -> 'a t -> 'a t * 'a t
    val find_first : f:(key -> bool) -> 'a t -> key * 'a
    val find_first_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val find_last : f:(key -> bool) -> 'a t -> key * 'a
    val find_last_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val map : f:('a -> 'b) -> 'a t -> 'b t
    val mapi : f:(key -> 'a -> 'b) -> 'a t -> 'b t
  end

  module Make (Ord : OrderedType) = struct
    include Map.Make (Ord)

    let add ~key ~data m = add key data m
    let add_to_list ~key ~data m = add_to_list key data m
    let update ~key ~f m = update key f m
    let merge ~f a b = merge f a b
    let union ~f a b = union f a b
    let compare ~cmp a b = compare cmp a b
    let equal ~cmp a b = equal cmp a b
    let iter ~f m = iter (fun key data -> f ~key ~data) m
    let fold ~f m ~init = fold (fun key data acc -> f ~key ~data acc) m init
    let for_all ~f m = for_all f m
    let exists ~f m = exists f m
    let filter ~f m = filter f m
    let filter_map ~f m = filter_map f m
    let partition ~f m = partition f m
    let find_first ~f m = find_first f m
    let find_first_opt ~f m = find_first_opt f m
    let find_last ~f m = find_last f m
    let find_last_opt ~f m = find_last_opt f m
    let map ~f m = map f m
    let mapi ~f m = mapi f m
  end
end

module Set = struct
  module type OrderedType = Set.OrderedType

  module type S = sig
    include Set.S
    val iter : f:(elt -> unit) -> t -> unit
    val fold : f:(elt -> 'a -> 'a) -> t -> init:'a -> 'a
    val for_all : f:(elt -> bool) -> t -> bool
    val exists : f:(elt -> bool) -> t -> bool
    val filter : f:(elt -> bool) -> t -> t
    val filter_map : f:(elt -> elt option) -> t -> t
    val partition : f:(elt -> bool) -> t -> t * t
    val find_first : f:(elt -> bool) -> t -> elt
    val find_first_opt : f:(elt -> bool) -> t -> elt option
    val find_last : f:(elt -> bool) -> t -> elt
    val find_last_opt : f:(elt -> bool) -> t -> elt option
    val map : f:(elt -> elt) -> t -> t
  end

  module Make (Ord : OrderedType) = struct
    include Set.Make (Ord)

    let fold ~f s ~init = fold f s init
    let iter ~f s = iter f s
    let for_all ~f s = for_all f s
    let exists ~f s = exists f s
    let filter ~f s = filter f s
    let filter_map ~f s = filter_map f s
    let partition ~f s = partition f s
    let find_first ~f s = find_first f s
    let find_first_opt ~f s = find_first_opt f s
    let find_last ~f s = find_last f s
    let find_last_opt ~f s = find_last_opt f s
    let map ~f s = map f s
  end
end
