(* `_ahead` holds what was produced but not yet consumed; `None` there is the end. *)
type 'a t = { _produce : int -> 'a option; mutable _count : int; mutable _ahead : 'a option list }

exception Failure
exception Error of string

let from produce = { _produce = produce; _count = 0; _ahead = [] }
let of_list items = from (let next = Seq.to_dispenser (List.to_seq items) in fun _ -> next ())
let of_string s = from (fun i -> if i < String.length s then Some s.[i] else None)
let of_bytes b = from (fun i -> if i < Bytes.length b then Some (Bytes.get b i) else None)
let of_channel channel = from (fun _ -> In_channel.input_char channel)

let count s = s._count
let peek s =
  match s._ahead with
  | item :: _ -> item
  | [] -> let item = s._produce s._count in s._ahead <- [ item ]; item
let junk s = if Option.is_some (peek s) then (s._ahead <- List.tl s._ahead; s._count <- s._count + 1)
let next s = match peek s with Some x -> junk s; x | None -> raise Failure
let empty s = if Option.is_some (peek s) then raise Failure
let rec iter f s = match peek s with Some x -> junk s; (f x : unit); iter f s | None -> ()
let rec npeek n s =
  match if n > 0 then peek s else None with
  | None -> []
  | Some x ->
    junk s;
    let rest = npeek (n - 1) s in
    s._ahead <- Some x :: s._ahead;
    s._count <- s._count - 1;
    x :: rest
