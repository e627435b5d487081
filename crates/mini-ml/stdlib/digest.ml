(* MD5, after RFC 1321. *)

type t = string

let compare = String.compare and equal = String.equal

(* The first 32 bits of the sines of 1 to 64. *)
let _sines = [|
  0xD76AA478l; 0xE8C7B756l; 0x242070DBl; 0xC1BDCEEEl; 0xF57C0FAFl; 0x4787C62Al; 0xA8304613l; 0xFD469501l;
  0x698098D8l; 0x8B44F7AFl; 0xFFFF5BB1l; 0x895CD7BEl; 0x6B901122l; 0xFD987193l; 0xA679438El; 0x49B40821l;
  0xF61E2562l; 0xC040B340l; 0x265E5A51l; 0xE9B6C7AAl; 0xD62F105Dl; 0x02441453l; 0xD8A1E681l; 0xE7D3FBC8l;
  0x21E1CDE6l; 0xC33707D6l; 0xF4D50D87l; 0x455A14EDl; 0xA9E3E905l; 0xFCEFA3F8l; 0x676F02D9l; 0x8D2A4C8Al;
  0xFFFA3942l; 0x8771F681l; 0x6D9D6122l; 0xFDE5380Cl; 0xA4BEEA44l; 0x4BDECFA9l; 0xF6BB4B60l; 0xBEBFBC70l;
  0x289B7EC6l; 0xEAA127FAl; 0xD4EF3085l; 0x04881D05l; 0xD9D4D039l; 0xE6DB99E5l; 0x1FA27CF8l; 0xC4AC5665l;
  0xF4292244l; 0x432AFF97l; 0xAB9423A7l; 0xFC93A039l; 0x655B59C3l; 0x8F0CCC92l; 0xFFEFF47Dl; 0x85845DD1l;
  0x6FA87E4Fl; 0xFE2CE6E0l; 0xA3014314l; 0x4E0811A1l; 0xF7537E82l; 0xBD3AF235l; 0x2AD7D2BBl; 0xEB86D391l;
|]

let _absorb state s start =
  let open Int32 in
  let rec round i a b c d =
    if i = 64 then Array.iteri (fun k x -> state.(k) <- add state.(k) x) [| a; b; c; d |]
    else
      let f, word =
        match i lsr 4 with
        | 0 -> (logor (logand b c) (logand (lognot b) d), i)
        | 1 -> (logor (logand d b) (logand (lognot d) c), (5 * i) + 1)
        | 2 -> (logxor b (logxor c d), (3 * i) + 5)
        | _ -> (logxor c (logor b (lognot d)), 7 * i)
      in
      let x = add (add a f) (add _sines.(i) (String.get_int32_le s (start + (4 * (word land 15))))) in
      let shift =
        Char.code "\007\012\017\022\005\009\014\020\004\011\016\023\006\010\015\021".[(4 * (i lsr 4)) + (i land 3)]
      in
      round (i + 1) d (add b (logor (shift_left x shift) (shift_right_logical x (32 - shift)))) b c
  in
  round 0 state.(0) state.(1) state.(2) state.(3)

let substring s start n =
  if _outside start n (String.length s) then invalid_arg "Digest.substring";
  let state = [| 0x67452301l; 0xEFCDAB89l; 0x98BADCFEl; 0x10325476l |] in
  for block = 0 to (n / 64) - 1 do _absorb state s (start + (64 * block)) done;
  let left = n mod 64 in
  let tail = Bytes.make (if left < 56 then 64 else 128) '\000' in
  Bytes.blit_string s (start + n - left) tail 0 left;
  Bytes.set tail left '\128';
  Bytes.set_int64_le tail (Bytes.length tail - 8) (Int64.mul (Int64.of_int n) 8L);
  let tail = Bytes.to_string tail in
  for block = 0 to (String.length tail / 64) - 1 do _absorb state tail (64 * block) done;
  let digest = Bytes.create 16 in
  Array.iteri (fun k word -> Bytes.set_int32_le digest (4 * k) word) state;
  Bytes.to_string digest

let string s = substring s 0 (String.length s)
let bytes b = string (Bytes.to_string b)
let subbytes b start n = substring (Bytes.to_string b) start n

external _read_all : in_channel -> string = "Reading.all"
external _contents : string -> string = "Writing.contents"

let channel source n = string (if n < 0 then _read_all source else really_input_string source n)
let file path = string (_contents path)
let output = output_string
let input source = really_input_string source 16

let to_hex digest =
  if String.length digest <> 16 then invalid_arg "Digest.to_hex";
  String.init 32 (fun i -> "0123456789abcdef".[(Char.code digest.[i / 2] lsr (4 - (4 * (i land 1)))) land 15])
let from_hex hex =
  if String.length hex <> 32 then invalid_arg "Digest.from_hex";
  let digit i = match Char._digit hex.[i] with 16 -> invalid_arg "Digest.from_hex" | d -> d in
  String.init 16 (fun i -> Char.chr ((16 * digit (2 * i)) + digit ((2 * i) + 1)))

module MD5 = struct
  type nonrec t = t

  let hash_length = 16
  let compare = compare and equal = equal and string = string and bytes = bytes and substring = substring
  let subbytes = subbytes and channel = channel and file = file and output = output and input = input
  let to_hex = to_hex and of_hex = from_hex
end

let of_hex = from_hex
