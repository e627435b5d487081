(* Views of ordinary arrays, in one to three dimensions. A kind only says how a value is narrowed when it is stored. *)

type float32_elt
type float64_elt
type int8_signed_elt
type int8_unsigned_elt
type int16_signed_elt
type int16_unsigned_elt
type int32_elt
type int64_elt
type int_elt
type nativeint_elt
type complex32_elt
type complex64_elt
type c_layout
type fortran_layout

type ('a, 'elt) kind = { _zero : 'a; _size : int; _narrow : ('a -> 'a) option }

let _exact zero size = { _zero = zero; _size = size; _narrow = None }
let _narrowed zero size narrow = { _zero = zero; _size = size; _narrow = Some narrow }
let _single x = Int32.float_of_bits (Int32.bits_of_float x)

let float32 : (float, float32_elt) kind = _narrowed 0. 4 _single
let float64 : (float, float64_elt) kind = _exact 0. 8
let int8_signed : (int, int8_signed_elt) kind = _narrowed 0 1 (fun n -> ((n land 0xFF) lxor 0x80) - 0x80)
let int8_unsigned : (int, int8_unsigned_elt) kind = _narrowed 0 1 (fun n -> n land 0xFF)
let int16_signed : (int, int16_signed_elt) kind = _narrowed 0 2 (fun n -> ((n land 0xFFFF) lxor 0x8000) - 0x8000)
let int16_unsigned : (int, int16_unsigned_elt) kind = _narrowed 0 2 (fun n -> n land 0xFFFF)
let int32 : (int32, int32_elt) kind = _exact 0l 4
let int64 : (int64, int64_elt) kind = _exact 0L 8
let int : (int, int_elt) kind = _exact 0 8
let nativeint : (nativeint, nativeint_elt) kind = _exact 0n 8
let char : (char, int8_unsigned_elt) kind = _exact '\000' 1
let complex32 : (Complex.t, complex32_elt) kind =
  _narrowed Complex.zero 8 (fun z -> { Complex.re = _single z.Complex.re; im = _single z.Complex.im })
let complex64 : (Complex.t, complex64_elt) kind = _exact Complex.zero 16
let kind_size_in_bytes kind = kind._size

(* The first index. In Fortran's layout it is also the first coordinate that varies fastest. *)
type 'layout layout = { _base : int }

let c_layout : c_layout layout = { _base = 0 }
let fortran_layout : fortran_layout layout = { _base = 1 }

type _one
type _two
type _three

(* A dimension that an array lacks is 1. *)
type ('a, 'elt, 'layout, 'rank) _view = {
  _data : 'a array;
  _start : int;
  _dim1 : int;
  _dim2 : int;
  _dim3 : int;
  _kind : ('a, 'elt) kind;
  _layout : 'layout layout;
}

let _count a = a._dim1 * a._dim2 * a._dim3
let _create kind layout d1 d2 d3 =
  if d1 lor d2 lor d3 < 0 then invalid_arg "Bigarray.create: negative dimension";
  if float d1 *. float d2 *. float d3 > float _max_length then raise Out_of_memory;
  { _data = Array.make (d1 * d2 * d3) kind._zero; _start = 0; _dim1 = d1; _dim2 = d2; _dim3 = d3;
    _kind = kind; _layout = layout }

let[@inline] _within a dim i =
  let i = i - a._layout._base in
  if i < 0 || i >= dim then invalid_arg "index out of bounds" else i
let[@inline] _place a i j k =
  if a._layout._base = 0 then a._start + (((i * a._dim2) + j) * a._dim3) + k
  else a._start + (((k * a._dim2) + j) * a._dim1) + i
let[@inline] _stored a x = match a._kind._narrow with None -> x | Some narrow -> narrow x

let _tabulate a f =
  let base = a._layout._base in
  for n = 0 to _count a - 1 do
    let x =
      if base = 0 then f (n / a._dim3 / a._dim2) (n / a._dim3 mod a._dim2) (n mod a._dim3)
      else f ((n mod a._dim1) + 1) ((n / a._dim1 mod a._dim2) + 1) ((n / a._dim1 / a._dim2) + 1)
    in
    a._data.(n) <- _stored a x
  done;
  a

let _sub_range a dim start n =
  if _outside (start - a._layout._base) n dim then invalid_arg "Bigarray.sub: bad sub-array"
  else start - a._layout._base
let _sub_left a start n = { a with _start = a._start + (_sub_range a a._dim1 start n * a._dim2 * a._dim3); _dim1 = n }

let _kind a = a._kind
let _layout a = a._layout
let _size_in_bytes a = _count a * a._kind._size
let _fill a x = Array.fill a._data a._start (_count a) (_stored a x)
let _blit source target =
  if (source._dim1, source._dim2, source._dim3) <> (target._dim1, target._dim2, target._dim3) then
    invalid_arg "Bigarray.blit: dimension mismatch";
  Array.blit source._data source._start target._data target._start (_count source)

module Array1 = struct
  type ('a, 'elt, 'layout) t = ('a, 'elt, 'layout, _one) _view

  let kind = _kind and layout = _layout and size_in_bytes = _size_in_bytes and fill = _fill and blit = _blit
  let create kind layout n : (_, _, _) t = _create kind layout n 1 1
  let init kind layout n f = _tabulate (create kind layout n) (fun i _ _ -> f i)
  let of_array kind layout items = init kind layout (Array.length items) (fun i -> items.(i - layout._base))
  let dim (a : (_, _, _) t) = a._dim1
  let get (a : (_, _, _) t) i = Array.unsafe_get a._data (a._start + _within a a._dim1 i)
  let set (a : (_, _, _) t) i x = Array.unsafe_set a._data (a._start + _within a a._dim1 i) (_stored a x)
  let unsafe_get = get and unsafe_set = set
  let sub (a : (_, _, _) t) start n : (_, _, _) t = _sub_left a start n
end

module Array2 = struct
  type ('a, 'elt, 'layout) t = ('a, 'elt, 'layout, _two) _view

  let kind = _kind and layout = _layout and size_in_bytes = _size_in_bytes and fill = _fill and blit = _blit
  let create kind layout rows columns : (_, _, _) t = _create kind layout rows columns 1
  let init kind layout rows columns f = _tabulate (create kind layout rows columns) (fun i j _ -> f i j)
  let of_array kind layout rows =
    let columns = if Array.length rows = 0 then 0 else Array.length rows.(0) in
    if Array.exists (fun row -> Array.length row <> columns) rows then
      invalid_arg "Bigarray.Array2.of_array: non-rectangular data";
    init kind layout (Array.length rows) columns (fun i j -> rows.(i - layout._base).(j - layout._base))
  let dim1 (a : (_, _, _) t) = a._dim1
  let dim2 (a : (_, _, _) t) = a._dim2
  let[@inline] _at (a : (_, _, _) t) i j = _place a (_within a a._dim1 i) (_within a a._dim2 j) 0
  let get a i j = Array.unsafe_get a._data (_at a i j)
  let set a i j x = Array.unsafe_set a._data (_at a i j) (_stored a x)
  let unsafe_get = get and unsafe_set = set
  let sub_left (a : (_, _, c_layout) t) start n : (_, _, c_layout) t = _sub_left a start n
  let slice_left (a : (_, _, c_layout) t) i : (_, _, c_layout) Array1.t =
    if i < 0 || i >= a._dim1 then invalid_arg "Bigarray.slice: index out of bounds";
    { a with _start = a._start + (i * a._dim2); _dim1 = a._dim2; _dim2 = 1 }
end

module Array3 = struct
  type ('a, 'elt, 'layout) t = ('a, 'elt, 'layout, _three) _view

  let kind = _kind and layout = _layout and size_in_bytes = _size_in_bytes and fill = _fill and blit = _blit
  let create kind layout d1 d2 d3 : (_, _, _) t = _create kind layout d1 d2 d3
  let init kind layout d1 d2 d3 f = _tabulate (create kind layout d1 d2 d3) f
  let dim1 (a : (_, _, _) t) = a._dim1
  let dim2 (a : (_, _, _) t) = a._dim2
  let dim3 (a : (_, _, _) t) = a._dim3
  let[@inline] _at (a : (_, _, _) t) i j k = _place a (_within a a._dim1 i) (_within a a._dim2 j) (_within a a._dim3 k)
  let get a i j k = Array.unsafe_get a._data (_at a i j k)
  let set a i j k x = Array.unsafe_set a._data (_at a i j k) (_stored a x)
  let unsafe_get = get and unsafe_set = set
end
