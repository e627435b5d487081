(* Float.Array. Every float array is unboxed here, so it is an ordinary array. *)

external length : floatarray -> int = "%array_length"
external get : floatarray -> int -> float = "%array_safe_get"
external set : floatarray -> int -> float -> unit = "%array_safe_set"
external unsafe_get : floatarray -> int -> float = "%array_unsafe_get"
external unsafe_set : floatarray -> int -> float -> unit = "%array_unsafe_set"

open Array

type t = floatarray

let _check name (a : t) start n = if _outside start n (length a) then invalid_arg name

let create = create_float
let make n x = let a = create n in _fill a 0 n x; a
let init n f : t = if n < 0 then invalid_arg "Float.Array.init" else init n f
let make_matrix rows columns x : t array = make_matrix rows columns x
let init_matrix rows columns f : t array = init_matrix rows columns f
let sub a start n = _check "Float.Array.sub" a start n; sub a start n
let fill a start n x = _check "Float.Array.fill" a start n; fill a start n x
let blit source from target start n =
  _check "Float.array.blit" source from n;
  _check "Float.array.blit" target start n;
  blit source from target start n
let iter2 f (a : t) (b : t) = _same_length "Float.Array.iter2: arrays must have the same length" a b; iter2 f a b
let map2 f (a : t) (b : t) : t = _same_length "Float.Array.map2: arrays must have the same length" a b; map2 f a b
let mem_ieee (x : float) a = exists (fun y -> x = y) a

let append = append and concat = concat and copy = copy and to_list = to_list and of_list = of_list
let iter = iter and iteri = iteri and map = map and mapi = mapi and map_inplace = map_inplace
and mapi_inplace = mapi_inplace
let fold_left = fold_left and fold_right = fold_right and for_all = for_all and exists = exists and mem = mem
let find_opt = find_opt and find_index = find_index and find_map = find_map and find_mapi = find_mapi
let sort = sort and stable_sort = stable_sort and fast_sort = fast_sort and shuffle = shuffle
let to_seq = to_seq and to_seqi = to_seqi and of_seq = of_seq and map_to_array = map and map_from_array = map
