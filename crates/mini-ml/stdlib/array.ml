type 'a t = 'a array

external length : 'a array -> int = "_buffer_len_"
external get : 'a array -> int -> 'a = "_buffer_get_"
external set : 'a array -> int -> 'a -> unit = "_buffer_set_"
let unsafe_get = get and unsafe_set = set and make = _array and create = _array
let create_float n = make n 0.
let make_float = create_float

let init n f =
  if n < 0 then invalid_arg "Array.init"
  else if n = 0 then [||]
  else
    let a = make n (f 0) in
    for i = 1 to n - 1 do set a i (f i) done;
    a
let make_matrix rows columns x = init rows (fun _ -> make columns x)
let create_matrix = make_matrix

let _check name a start n = if start < 0 || n < 0 || start > length a - n then invalid_arg name
let sub a start n = _check "Array.sub" a start n; init n (fun i -> get a (start + i))
let copy a = init (length a) (fun i -> get a i)
let fill a start n x = _check "Array.fill" a start n; for i = start to start + n - 1 do set a i x done
let blit source from target start n =
  _check "Array.blit" source from n;
  _check "Array.blit" target start n;
  if from < start then for i = n - 1 downto 0 do set target (start + i) (get source (from + i)) done
  else for i = 0 to n - 1 do set target (start + i) (get source (from + i)) done
let append a b = let n = length a in init (n + length b) (fun i -> if i < n then get a i else get b (i - n))

let iter f a = for i = 0 to length a - 1 do (f (get a i) : unit) done
let iteri f a = for i = 0 to length a - 1 do (f i (get a i) : unit) done
let map f a = init (length a) (fun i -> f (get a i))
let mapi f a = init (length a) (fun i -> f i (get a i))
let _same_length name a b = if length a <> length b then invalid_arg name
let iter2 f a b = _same_length "Array.iter2" a b; iteri (fun i x -> f x (get b i)) a
let map2 f a b = _same_length "Array.map2" a b; mapi (fun i x -> f x (get b i)) a
let combine a b = map2 (fun x y -> (x, y)) a b
let split a = (map fst a, map snd a)
let fold_left f acc a =
  let acc = ref acc in
  for i = 0 to length a - 1 do acc := f !acc (get a i) done;
  !acc
let fold_right f a acc =
  let acc = ref acc in
  for i = length a - 1 downto 0 do acc := f (get a i) !acc done;
  !acc

let to_list a = fold_right (fun x l -> x :: l) a []
let of_list = function
  | [] -> [||]
  | first :: _ as l ->
    let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
    let a = make (count 0 l) first in
    let rec copy i = function [] -> a | x :: rest -> set a i x; copy (i + 1) rest in
    copy 0 l
let concat arrays = of_list (fold_right (fun a l -> to_list a @ l) (of_list arrays) [])
let to_seq a = Seq._indexed (length a) (fun i -> get a i)
let to_seqi a = Seq._indexed (length a) (fun i -> (i, get a i))
let of_seq s =
  let rec items s = match s () with Seq.Nil -> [] | Seq.Cons (x, next) -> x :: items next in
  of_list (items s)

let _some_index p a = let rec from i = i < length a && (p i || from (i + 1)) in from 0
let exists p a = _some_index (fun i -> p (get a i)) a
let for_all p a = not (exists (fun x -> not (p x)) a)
let exists2 p a b = _same_length "Array.exists2" a b; _some_index (fun i -> p (get a i) (get b i)) a
let for_all2 p a b = not (exists2 (fun x y -> not (p x y)) a b)
let mem x a = exists (fun y -> _equivalent y x) a
let memq x a = exists (fun y -> y == x) a
let find_map f a =
  let rec from i = if i = length a then None else match f (get a i) with None -> from (i + 1) | found -> found in
  from 0
let find_opt p a = find_map (fun x -> if p x then Some x else None) a

let stable_sort cmp a =
  (* Both arrays hold the elements of low..high; this leaves them in order in the target. *)
  let rec sort source target low high =
    if high - low > 1 then begin
      let middle = low + (high - low) / 2 in
      sort target source low middle;
      sort target source middle high;
      let i = ref low and j = ref middle in
      for k = low to high - 1 do
        if !j = high || (!i < middle && cmp (get source !i) (get source !j) <= 0)
        then (set target k (get source !i); incr i)
        else (set target k (get source !j); incr j)
      done
    end
  in
  sort (copy a) a 0 (length a)
let fast_sort = stable_sort

(* A bottom-up heap sort on a ternary heap, like OCaml's, so that equal elements end in the same order. *)
let sort cmp a =
  let greatest_child size i =
    let first = 3 * i + 1 in
    let greater i j = if j < size && cmp (get a i) (get a j) < 0 then j else i in
    if first < size then greater (greater first (first + 1)) (first + 2) else -1
  in
  let rec sink size i x =
    let j = greatest_child size i in
    if j >= 0 && cmp (get a j) x > 0 then (set a i (get a j); sink size j x) else set a i x
  in
  let rec hole_to_leaf size i =
    let j = greatest_child size i in
    if j < 0 then i else (set a i (get a j); hole_to_leaf size j)
  in
  let rec rise i x =
    let parent = (i - 1) / 3 in
    if i > 0 && cmp (get a parent) x < 0 then (set a i (get a parent); rise parent x) else set a i x
  in
  let n = length a in
  for i = (n + 1) / 3 - 1 downto 0 do sink n i (get a i) done;
  for last = n - 1 downto 1 do
    let x = get a last in
    set a last (get a 0);
    rise (hole_to_leaf last 0) x
  done
