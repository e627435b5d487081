(* Functions are applied to elements in the same order as in OCaml's library. Recursion under a constructor
   is written plainly, because saxc turns it into a loop. *)

type 'a t = 'a list = [] | ( :: ) of 'a * 'a list

let length l =
  let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
  count 0 l
let is_empty = function [] -> true | _ :: _ -> false
let cons x l = x :: l
let hd = function [] -> failwith "hd" | x :: _ -> x
let tl = function [] -> failwith "tl" | _ :: rest -> rest
let rec _skip n l = match l with _ :: rest when n > 0 -> _skip (n - 1) rest | _ -> l
let nth l n = if n < 0 then invalid_arg "List.nth" else match _skip n l with [] -> failwith "nth" | x :: _ -> x
let nth_opt l n = if n < 0 then invalid_arg "List.nth" else match _skip n l with [] -> None | x :: _ -> Some x
let append = ( @ )
let rec rev_append l onto = match l with [] -> onto | x :: rest -> rev_append rest (x :: onto)
let rev l = rev_append l []
let init n f =
  let rec from i = if i = n then [] else let x = f i in x :: from (i + 1) in
  if n < 0 then invalid_arg "List.init" else from 0
let concat lists =
  let rec next ready rest =
    match ready with
    | x :: ready -> x :: next ready rest
    | [] -> match rest with [] -> [] | [ last ] -> last | l :: rest -> next l rest
  in
  next [] lists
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
let rev_map f l =
  let rec onto acc = function [] -> acc | x :: rest -> onto (f x :: acc) rest in
  onto [] l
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
    match ready with
    | y :: ready -> y :: next ready rest
    | [] -> match rest with [] -> [] | x :: rest -> next (f x) rest
  in
  next [] l
let fold_left_map f acc l =
  let rec next acc mapped = function
    | [] -> (acc, rev mapped)
    | x :: rest -> let acc, y = f acc x in next acc (y :: mapped) rest
  in
  next acc [] l
let partition p l =
  let rec sort yes no = function
    | [] -> (rev yes, rev no)
    | x :: rest -> if p x then sort (x :: yes) no rest else sort yes (x :: no) rest
  in
  sort [] [] l
let partition_map f l =
  let rec sort ls rs = function
    | [] -> (rev ls, rev rs)
    | x :: rest -> match f x with Either.Left l -> sort (l :: ls) rs rest | Either.Right r -> sort ls (r :: rs) rest
  in
  sort [] [] l

let take n l =
  let rec first n = function x :: rest when n > 0 -> x :: first (n - 1) rest | _ -> [] in
  if n < 0 then invalid_arg "List.take" else first n l
let drop n l = if n < 0 then invalid_arg "List.drop" else _skip n l
let rec take_while p = function x :: rest when p x -> x :: take_while p rest | _ -> []
let rec drop_while p = function x :: rest when p x -> drop_while p rest | l -> l

let rec for_all p = function [] -> true | x :: rest -> p x && for_all p rest
let rec exists p = function [] -> false | x :: rest -> p x || exists p rest
let rec find_opt p = function [] -> None | x :: rest -> if p x then Some x else find_opt p rest
let rec find p = function [] -> raise Not_found | x :: rest -> if p x then x else find p rest
let rec find_map f = function
  | [] -> None
  | x :: rest -> match f x with None -> find_map f rest | found -> found
let find_mapi f l =
  let rec from i = function [] -> None | x :: rest -> match f i x with None -> from (i + 1) rest | found -> found in
  from 0 l
let find_index p l = find_mapi (fun i x -> if p x then Some i else None) l

let rec mem x = function [] -> false | y :: rest -> _equivalent y x || mem x rest
let rec memq x = function [] -> false | y :: rest -> y == x || memq x rest
let rec assoc key = function [] -> raise Not_found | (k, v) :: rest -> if _equivalent k key then v else assoc key rest
let rec assoc_opt key = function
  | [] -> None
  | (k, v) :: rest -> if _equivalent k key then Some v else assoc_opt key rest
let rec assq key = function [] -> raise Not_found | (k, v) :: rest -> if k == key then v else assq key rest
let rec assq_opt key = function [] -> None | (k, v) :: rest -> if k == key then Some v else assq_opt key rest
let rec mem_assoc key = function [] -> false | (k, _) :: rest -> _equivalent k key || mem_assoc key rest
let rec mem_assq key = function [] -> false | (k, _) :: rest -> k == key || mem_assq key rest
let rec remove_assoc key = function
  | [] -> []
  | ((k, _) as pair) :: rest -> if _equivalent k key then rest else pair :: remove_assoc key rest
let rec remove_assq key = function
  | [] -> []
  | ((k, _) as pair) :: rest -> if k == key then rest else pair :: remove_assq key rest

let split l =
  let rec next xs ys = function [] -> (rev xs, rev ys) | (x, y) :: rest -> next (x :: xs) (y :: ys) rest in
  next [] [] l
let rec combine a b =
  match a, b with [], [] -> [] | x :: a, y :: b -> (x, y) :: combine a b | _ -> invalid_arg "List.combine"
let rec map2 f a b =
  match a, b with
  | [], [] -> []
  | x :: a, y :: b -> let z = f x y in z :: map2 f a b
  | _ -> invalid_arg "List.map2"
let rec iter2 f a b =
  match a, b with [], [] -> () | x :: a, y :: b -> (f x y : unit); iter2 f a b | _ -> invalid_arg "List.iter2"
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
let rev_map2 f a b =
  let rec onto acc a b =
    match a, b with [], [] -> acc | x :: a, y :: b -> onto (f x y :: acc) a b | _ -> invalid_arg "List.rev_map2"
  in
  onto [] a b
let rec for_all2 p a b =
  match a, b with [], [] -> true | x :: a, y :: b -> p x y && for_all2 p a b | _ -> invalid_arg "List.for_all2"
let rec exists2 p a b =
  match a, b with [], [] -> false | x :: a, y :: b -> p x y || exists2 p a b | _ -> invalid_arg "List.exists2"

let rec merge cmp a b =
  match a, b with
  | [], l | l, [] -> l
  | x :: xs, y :: ys -> if cmp x y <= 0 then x :: merge cmp xs b else y :: merge cmp a ys

(* Merging onto an accumulator reverses, so the levels of the sorts run up and down by turns. That is also
   OCaml's order of comparisons. `prefix` gives the first n elements in order, and the rest. *)
let stable_sort cmp l =
  let before up x y = (cmp x y <= 0) = up in
  let rec merge_up acc a b =
    match a, b with
    | [], l | l, [] -> rev_append l acc
    | x :: xs, y :: ys -> if cmp x y <= 0 then merge_up (x :: acc) xs b else merge_up (y :: acc) a ys
  in
  let rec merge_down acc a b =
    match a, b with
    | [], l | l, [] -> rev_append l acc
    | x :: xs, y :: ys -> if cmp x y > 0 then merge_down (x :: acc) xs b else merge_down (y :: acc) a ys
  in
  let rec prefix up n l =
    match l with
    | x :: y :: rest when n = 2 -> ((if before up x y then [ x; y ] else [ y; x ]), rest)
    | x :: y :: z :: rest when n = 3 ->
      let low, high = if before up x y then (x, y) else (y, x) in
     
        ((if before up high z then [ low; high; z ] else if before up low z then [ low; z; high ] else [ z; low; high ]), rest)
    | _ ->
      let a, l = prefix (not up) (n asr 1) l in
      let b, l = prefix (not up) (n - (n asr 1)) l in
      ((if up then merge_down [] a b else merge_up [] a b), l)
  in
  let n = length l in
  if n < 2 then l else fst (prefix true n l)
let sort = stable_sort and fast_sort = stable_sort

let sort_uniq cmp l =
  let order up x y = let c = cmp x y in if up || c = 0 then c else if c < 0 then 1 else -1 in
  let pair up x y = let c = order up x y in if c = 0 then [ x ] else if c < 0 then [ x; y ] else [ y; x ] in
  let rec insert up z = function
    | [] -> [ z ]
    | x :: rest as l -> let c = order up x z in if c = 0 then l else if c < 0 then z :: l else x :: insert up z rest
  in
  let rec merge up acc a b =
    match a, b with
    | [], l | l, [] -> rev_append l acc
    | x :: xs, y :: ys ->
      let c = order up x y in
      if c = 0 then merge up (x :: acc) xs ys else if c < 0 then merge up (x :: acc) xs b else merge up (y :: acc) a ys
  in
  let rec prefix up n l =
    match l with
    | x :: y :: rest when n = 2 -> (pair up x y, rest)
    | x :: y :: z :: rest when n = 3 ->
      let c = order up x y in
      (rev (insert up z (if c = 0 then [ y ] else if c < 0 then [ y; x ] else [ x; y ])), rest)
    | _ ->
      let a, l = prefix (not up) (n asr 1) l in
      let b, l = prefix (not up) (n - (n asr 1)) l in
      (merge (not up) [] a b, l)
  in
  let n = length l in
  if n < 2 then l else fst (prefix true n l)

let rec to_seq l () = match l with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
let rec of_seq s = match s () with Seq.Nil -> [] | Seq.Cons (x, next) -> x :: of_seq next

let rec compare_lengths a b =
  match a, b with [], [] -> 0 | [], _ -> -1 | _, [] -> 1 | _ :: a, _ :: b -> compare_lengths a b
let rec compare_length_with l n =
  match l with [] -> compare 0 n | _ :: rest -> if n <= 0 then 1 else compare_length_with rest (n - 1)
let rec equal eq a b = match a, b with [], [] -> true | x :: a, y :: b -> eq x y && equal eq a b | _ -> false
let rec compare cmp a b =
  match a, b with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: a, y :: b -> let c = cmp x y in if c <> 0 then c else compare cmp a b
