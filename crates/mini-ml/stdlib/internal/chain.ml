(* The links of a Queue. They are apart so that `open Queue` brings no constructors. *)

type 'a t = End | Link of { item : 'a; mutable next : 'a t }
