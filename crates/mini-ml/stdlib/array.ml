type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_safe_get"
external set : 'a array -> int -> 'a -> unit = "%array_safe_set"
external unsafe_get : 'a array -> int -> 'a = "%array_unsafe_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_unsafe_set"
external _new : int -> 'a -> 'a array = "_buffer_new_"
external _copy : 'a array -> int -> 'a array -> int -> int -> unit = "_buffer_copy_"
external _fill : 'a array -> int -> int -> 'a -> unit = "_buffer_fill_"
external sort : ('a -> 'a -> int) -> 'a array -> unit = "Sorting.heap_sort"
external stable_sort : ('a -> 'a -> int) -> 'a array -> unit = "Sorting.merge_sort"
external fast_sort : ('a -> 'a -> int) -> 'a array -> unit = "Sorting.merge_sort"

let make n x = if n < 0 || n > _max_length then invalid_arg "Array.make" else _new n x
let create = make
let create_float n = if n < 0 || n > _max_length then invalid_arg "Float.Array.create" else _new n 0.
let make_float = create_float

let[@inline] _tabulate n f =
  if n = 0 then [||]
  else
    let a = _new n (f 0) in
    for i = 1 to n - 1 do unsafe_set a i (f i) done;
    a
let init n f =
  if n < 0 then invalid_arg "Array.init" else if n > _max_length then invalid_arg "Array.make" else _tabulate n f
let make_matrix rows columns x =
  let m = make rows [||] in
  for i = 0 to rows - 1 do unsafe_set m i (make columns x) done;
  m
let create_matrix = make_matrix
let init_matrix rows columns f =
  if columns < 0 then invalid_arg "Array.init_matrix";
  let m = make rows [||] in
  for i = 0 to rows - 1 do unsafe_set m i (init columns (fun j -> f i j)) done;
  m

let _slice a start n = if n = 0 then [||] else let b = _new n (unsafe_get a start) in _copy b 0 a start n; b
let sub a start n = if _outside start n (length a) then invalid_arg "Array.sub" else _slice a start n
let copy a = _slice a 0 (length a)
let fill a start n x = if _outside start n (length a) then invalid_arg "Array.fill" else _fill a start n x
let blit source from target start n =
  if _outside from n (length source) || _outside start n (length target) then invalid_arg "Array.blit"
  else _copy target start source from n
let append a b =
  if length a = 0 then copy b
  else
    let both = make (length a + length b) (unsafe_get a 0) in
    _copy both 0 a 0 (length a);
    _copy both (length a) b 0 (length b);
    both
let rec concat = function
  | [] -> [||]
  | first :: rest when length first = 0 -> concat rest
  | first :: _ as arrays ->
    let rec total n = function a :: rest when n <= _max_length -> total (n + length a) rest | _ -> n in
    let all = make (total 0 arrays) (unsafe_get first 0) in
    let rec put at = function [] -> all | a :: rest -> _copy all at a 0 (length a); put (at + length a) rest in
    put 0 arrays

let iter f a = for i = 0 to length a - 1 do (f (unsafe_get a i) : unit) done
let iteri f a = for i = 0 to length a - 1 do (f i (unsafe_get a i) : unit) done
let map f a = _tabulate (length a) (fun i -> f (unsafe_get a i))
let mapi f a = _tabulate (length a) (fun i -> f i (unsafe_get a i))
let map_inplace f a = for i = 0 to length a - 1 do unsafe_set a i (f (unsafe_get a i)) done
let mapi_inplace f a = for i = 0 to length a - 1 do unsafe_set a i (f i (unsafe_get a i)) done
let fold_left f acc a =
  let acc = ref acc in
  for i = 0 to length a - 1 do acc := f !acc (unsafe_get a i) done;
  !acc
let fold_right f a acc =
  let acc = ref acc in
  for i = length a - 1 downto 0 do acc := f (unsafe_get a i) !acc done;
  !acc
let fold_left_map f acc a =
  let acc = ref acc in
  let mapped = map (fun x -> let next, y = f !acc x in acc := next; y) a in
  (!acc, mapped)

let _same_length message a b = if length a <> length b then invalid_arg message
let iter2 f a b =
  _same_length "Array.iter2: arrays must have the same length" a b;
  iteri (fun i x -> f x (unsafe_get b i)) a
let map2 f a b =
  _same_length "Array.map2: arrays must have the same length" a b;
  mapi (fun i x -> f x (unsafe_get b i)) a
let combine a b = _same_length "Array.combine" a b; mapi (fun i x -> (x, unsafe_get b i)) a
let split a = (map fst a, map snd a)

let[@inline] _some_index p a = let rec from i = i < length a && (p i || from (i + 1)) in from 0
let exists p a = _some_index (fun i -> p (unsafe_get a i)) a
let for_all p a = not (_some_index (fun i -> not (p (unsafe_get a i))) a)
let exists2 p a b = _same_length "Array.exists2" a b; _some_index (fun i -> p (unsafe_get a i) (unsafe_get b i)) a
let for_all2 p a b =
  _same_length "Array.for_all2" a b;
  not (_some_index (fun i -> not (p (unsafe_get a i) (unsafe_get b i))) a)
let mem x a = exists (fun y -> _equivalent y x) a
let memq x a = exists (fun y -> y == x) a
let find_mapi f a =
  let rec from i =
    if i = length a then None else match f i (unsafe_get a i) with None -> from (i + 1) | found -> found
  in
  from 0
let find_map f a = find_mapi (fun _ x -> f x) a
let find_opt p a = find_mapi (fun _ x -> if p x then Some x else None) a
let find_index p a = find_mapi (fun i x -> if p x then Some i else None) a

let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) and x = unsafe_get a i in
    unsafe_set a i (get a j);
    unsafe_set a j x
  done

let to_list a = fold_right (fun x l -> x :: l) a []
let of_list = function
  | [] -> [||]
  | first :: _ as l ->
    let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
    let a = _new (count 0 l) first in
    let rec put i = function [] -> a | x :: rest -> unsafe_set a i x; put (i + 1) rest in
    put 0 l
let to_seq a = Seq._indexed (fun () -> length a) (fun i -> unsafe_get a i) 0
let to_seqi a = Seq._indexed (fun () -> length a) (fun i -> (i, unsafe_get a i)) 0
let of_seq s =
  let rec items s = match s () with Seq.Nil -> [] | Seq.Cons (x, next) -> x :: items next in
  of_list (items s)

module Floatarray = struct
  let create = create_float
  let length = length and get = get and set = set and unsafe_get = unsafe_get and unsafe_set = unsafe_set
end
