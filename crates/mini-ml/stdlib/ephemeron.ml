(* Tables whose entries stay until they are removed, as in weak.ml. *)

module type S = sig
  include Hashtbl.S
  val clean : 'a t -> unit
  val stats_alive : 'a t -> Hashtbl.statistics
end

module K1 = struct
  module Make (H : Hashtbl.HashedType) : S with type key = H.t = struct
    include Hashtbl.Make (H)

    let clean _ = ()
    let stats_alive = stats
  end
end

module K2 = struct
  module Make (A : Hashtbl.HashedType) (B : Hashtbl.HashedType) = K1.Make (struct
    type t = A.t * B.t
    let equal (a, b) (c, d) = A.equal a c && B.equal b d
    let hash (a, b) = A.hash a + (B.hash b * 65599)
  end)
end

module Kn = struct
  module Make (H : Hashtbl.HashedType) = K1.Make (struct
    type t = H.t array
    let equal a b = Array.length a = Array.length b && Array.for_all2 H.equal a b
    let hash keys = Array.fold_left (fun h key -> (H.hash key * 65599) + h) 0 keys
  end)
end
