type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let empty () = Nil
let return x () = Cons (x, empty)
let cons x next () = Cons (x, next)
let rec append a b () = match a () with Nil -> b () | Cons (x, next) -> Cons (x, append next b)
let rec map f s () = match s () with Nil -> Nil | Cons (x, next) -> Cons (f x, map f next)
let rec filter_map f s () =
  match s () with
  | Nil -> Nil
  | Cons (x, next) -> match f x with Some y -> Cons (y, filter_map f next) | None -> filter_map f next ()
let filter p s = filter_map (fun x -> if p x then Some x else None) s
let rec flat_map f s () = match s () with Nil -> Nil | Cons (x, next) -> append (f x) (flat_map f next) ()
let concat_map = flat_map
let concat s = flat_map (fun inner -> inner) s
let rec fold_left f acc s = match s () with Nil -> acc | Cons (x, next) -> fold_left f (f acc x) next
let rec iter f s = match s () with Nil -> () | Cons (x, next) -> (f x : unit); iter f next
let rec unfold f seed () = match f seed with None -> Nil | Some (x, seed) -> Cons (x, unfold f seed)

let _indexed length get = unfold (fun i -> if i < length then Some (get i, i + 1) else None) 0
