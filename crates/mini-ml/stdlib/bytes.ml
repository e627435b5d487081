type t = bytes

let make n c = { _bytes = _array n c }
let create n = make n '\000'
let empty = create 0
let init n f = { _bytes = Array.init n f }
let length b = Array.length b._bytes
let get b i = b._bytes.(i)
let set b i c = b._bytes.(i) <- c
let unsafe_get = get and unsafe_set = set
let of_string = String.to_bytes and to_string = String.of_bytes
let unsafe_of_string = of_string and unsafe_to_string = to_string
let copy b = { _bytes = Array.copy b._bytes }
let sub b start n = { _bytes = Array.sub b._bytes start n }
let sub_string b start n = to_string (sub b start n)
let fill b start n c = Array.fill b._bytes start n c
let blit source from target start n = Array.blit source._bytes from target._bytes start n
let blit_string = String.blit
let cat a b = { _bytes = Array.append a._bytes b._bytes }
let iter f b = Array.iter f b._bytes
let iteri f b = Array.iteri f b._bytes
let map f b = { _bytes = Array.map f b._bytes }
let mapi f b = { _bytes = Array.mapi f b._bytes }
let fold_left f acc b = Array.fold_left f acc b._bytes
let index b c = String.index (to_string b) c
let index_opt b c = String.index_opt (to_string b) c
let contains b c = Array.mem c b._bytes
let to_seq b = Array.to_seq b._bytes
let of_seq s = { _bytes = Array.of_seq s }
let uppercase_ascii b = map Char.uppercase_ascii b
let lowercase_ascii b = map Char.lowercase_ascii b
let equal : bytes -> bytes -> bool = ( = )
let compare a b = compare (to_string a) (to_string b)
