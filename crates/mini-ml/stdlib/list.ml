(* Functions are applied to elements in the same order as in OCaml's library. *)

type 'a t = 'a list

let length l =
  let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
  count 0 l
let cons x l = x :: l
let hd = function [] -> failwith "hd" | x :: _ -> x
let tl = function [] -> failwith "tl" | _ :: rest -> rest
let rec nth_opt l n =
  if n < 0 then invalid_arg "List.nth"
  else match l with [] -> None | x :: rest -> if n = 0 then Some x else nth_opt rest (n - 1)
let nth l n = match nth_opt l n with Some x -> x | None -> failwith "nth"
let append = ( @ )
let rec rev_append l onto = match l with [] -> onto | x :: rest -> rev_append rest (x :: onto)
let rev l = rev_append l []
let init n f =
  let rec from i = if i = n then [] else let x = f i in x :: from (i + 1) in
  if n < 0 then invalid_arg "List.init" else from 0
let rec concat = function [] -> [] | l :: rest -> l @ concat rest
let flatten = concat

let rec iter f = function [] -> () | x :: rest -> (f x : unit); iter f rest
let iteri f l =
  let rec from i = function [] -> () | x :: rest -> (f i x : unit); from (i + 1) rest in
  from 0 l
let rec map f = function [] -> [] | x :: rest -> let y = f x in y :: map f rest
let mapi f l =
  let rec from i = function [] -> [] | x :: rest -> let y = f i x in y :: from (i + 1) rest in
  from 0 l
let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f l acc = match l with [] -> acc | x :: rest -> f x (fold_right f rest acc)
let rev_map f l = fold_left (fun acc x -> f x :: acc) [] l
let rec filter p = function [] -> [] | x :: rest -> if p x then x :: filter p rest else filter p rest
let find_all = filter
let filteri p l =
  let rec from i = function [] -> [] | x :: rest -> if p i x then x :: from (i + 1) rest else from (i + 1) rest in
  from 0 l
let rec filter_map f = function
  | [] -> []
  | x :: rest -> match f x with Some y -> y :: filter_map f rest | None -> filter_map f rest
let concat_map f l =
  let rec next ready rest =
    match ready, rest with
    | y :: ready, _ -> y :: next ready rest
    | [], x :: rest -> next (f x) rest
    | [], [] -> []
  in
  next [] l
let fold_left_map f acc l =
  let acc, mapped = fold_left (fun (acc, mapped) x -> let acc, y = f acc x in (acc, y :: mapped)) (acc, []) l in
  (acc, rev mapped)
let partition p l =
  let rec sort yes no = function
    | [] -> (rev yes, rev no)
    | x :: rest -> if p x then sort (x :: yes) no rest else sort yes (x :: no) rest
  in
  sort [] [] l
let partition_map f l =
  let add (ls, rs) x = match f x with Either.Left l -> (l :: ls, rs) | Either.Right r -> (ls, r :: rs) in
  let ls, rs = fold_left add ([], []) l in
  (rev ls, rev rs)

let rec for_all p = function [] -> true | x :: rest -> p x && for_all p rest
let rec exists p = function [] -> false | x :: rest -> p x || exists p rest
let rec find_opt p = function [] -> None | x :: rest -> if p x then Some x else find_opt p rest
let rec find p = function [] -> _not_found "List.find" | x :: rest -> if p x then x else find p rest
let rec find_map f = function
  | [] -> None
  | x :: rest -> match f x with None -> find_map f rest | found -> found

let rec mem x = function [] -> false | y :: rest -> _equivalent y x || mem x rest
let rec memq x = function [] -> false | y :: rest -> y == x || memq x rest
let rec assoc key = function
  | [] -> _not_found "List.assoc"
  | (k, v) :: rest -> if _equivalent k key then v else assoc key rest
let rec assoc_opt key = function
  | [] -> None
  | (k, v) :: rest -> if _equivalent k key then Some v else assoc_opt key rest
let rec assq_opt key = function [] -> None | (k, v) :: rest -> if k == key then Some v else assq_opt key rest
let assq key l = match assq_opt key l with Some v -> v | None -> _not_found "List.assq"
let rec mem_assoc key = function [] -> false | (k, _) :: rest -> _equivalent k key || mem_assoc key rest
let rec mem_assq key = function [] -> false | (k, _) :: rest -> k == key || mem_assq key rest
let rec remove_assoc key = function
  | [] -> []
  | ((k, _) as pair) :: rest -> if _equivalent k key then rest else pair :: remove_assoc key rest
let rec remove_assq key = function
  | [] -> []
  | ((k, _) as pair) :: rest -> if k == key then rest else pair :: remove_assq key rest

let rec split = function [] -> ([], []) | (x, y) :: rest -> let xs, ys = split rest in (x :: xs, y :: ys)
let rec map2 f a b =
  match a, b with
  | [], [] -> []
  | x :: a, y :: b -> let z = f x y in z :: map2 f a b
  | _ -> invalid_arg "List.map2"
let combine a b = map2 (fun x y -> (x, y)) a b
let rec fold_left2 f acc a b =
  match a, b with
  | [], [] -> acc
  | x :: a, y :: b -> fold_left2 f (f acc x y) a b
  | _ -> invalid_arg "List.fold_left2"
let rec fold_right2 f a b acc =
  match a, b with
  | [], [] -> acc
  | x :: a, y :: b -> f x y (fold_right2 f a b acc)
  | _ -> invalid_arg "List.fold_right2"
let iter2 f a b = fold_left2 (fun () x y -> f x y) () a b
let rev_map2 f a b = fold_left2 (fun acc x y -> f x y :: acc) [] a b
let rec for_all2 p a b =
  match a, b with
  | [], [] -> true
  | x :: a, y :: b -> p x y && for_all2 p a b
  | _ -> invalid_arg "List.for_all2"
let exists2 p a b = not (for_all2 (fun x y -> not (p x y)) a b)

let rec merge cmp a b =
  match a, b with
  | [], l | l, [] -> l
  | x :: xs, y :: ys -> if cmp x y <= 0 then x :: merge cmp xs b else y :: merge cmp a ys

(* The first n elements in order, and the rest. *)
let rec _sort_prefix cmp n l =
  match n, l with
  | 2, x :: y :: rest -> ((if cmp x y <= 0 then [x; y] else [y; x]), rest)
  | 1, x :: rest -> ([x], rest)
  | 0, _ -> ([], l)
  | _ ->
    let a, l = _sort_prefix cmp (n / 2) l in
    let b, l = _sort_prefix cmp (n - n / 2) l in
    (merge cmp a b, l)
let stable_sort cmp l = fst (_sort_prefix cmp (length l) l)
let sort = stable_sort and fast_sort = stable_sort
let sort_uniq cmp l =
  let rec unique = function
    | x :: y :: rest when cmp x y = 0 -> unique (x :: rest)
    | x :: rest -> x :: unique rest
    | [] -> []
  in
  unique (sort cmp l)

let rec to_seq l () = match l with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
let rec of_seq s = match s () with Seq.Nil -> [] | Seq.Cons (x, next) -> x :: of_seq next

let compare_lengths a b = compare (length a) (length b)
let compare_length_with l n = compare (length l) n
let rec equal eq a b = match a, b with [], [] -> true | x :: a, y :: b -> eq x y && equal eq a b | _ -> false
let rec compare cmp a b =
  match a, b with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: a, y :: b -> let c = cmp x y in if c <> 0 then c else compare cmp a b
