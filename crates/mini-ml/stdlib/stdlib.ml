(* What every program sees. numerals.ml, parsing.ml and math.ml hold the rest, and are read only when needed.
   Throughout the library, names that start with an underscore are helpers that `open` leaves out. *)

type 'a option = None | Some of 'a
type ('a, 'b) result = Ok of 'a | Error of 'b
type 'a ref = { mutable contents : 'a }
type bytes = { _bytes : char array }
type out_channel = Standard_output | Standard_error
type ('f, 'channel, 'r) format = { _run : (string -> 'r) -> 'f }

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%unequal"
external ( < ) : 'a -> 'a -> bool = "%less"
external ( > ) : 'a -> 'a -> bool = "%greater"
external ( <= ) : 'a -> 'a -> bool = "%less_or_equal"
external ( >= ) : 'a -> 'a -> bool = "%greater_or_equal"
external ( == ) : 'a -> 'a -> bool = "%same"
external ( != ) : 'a -> 'a -> bool = "%distinct"
external compare : 'a -> 'a -> int = "%compare"
external _equivalent : 'a -> 'a -> bool = "%equivalent"
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

external not : bool -> bool = "%not"
external ( && ) : bool -> bool -> bool = "%and"
external ( & ) : bool -> bool -> bool = "%and"
external ( || ) : bool -> bool -> bool = "%or"
external ( or ) : bool -> bool -> bool = "%or"

let ( |> ) x f = f x
let ( @@ ) f x = f x
let format_of_string (format : (_, _, _) format) = format
let ignore _ = ()
let fst (a, _) = a
let snd (_, b) = b
let rec ( @ ) a b = match a with [] -> b | x :: rest -> x :: (rest @ b)

external ref : 'a -> 'a ref = "%ref"
external ( ! ) : 'a ref -> 'a = "%deref"
external ( := ) : 'a ref -> 'a -> unit = "%assign"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"

external ( ~- ) : int -> int = "_neg_"
external ( + ) : int -> int -> int = "_add_"
external ( - ) : int -> int -> int = "_sub_"
external ( * ) : int -> int -> int = "_mul_"
external ( / ) : int -> int -> int = "_div_"
external ( mod ) : int -> int -> int = "_rem_"
external ( land ) : int -> int -> int = "_and_"
external ( lor ) : int -> int -> int = "_or_"
external ( lxor ) : int -> int -> int = "_xor_"
external ( lsl ) : int -> int -> int = "_shl_"
external ( lsr ) : int -> int -> int = "_shru_"
external ( asr ) : int -> int -> int = "_shr_"
let lnot n = n lxor (-1)
let succ n = n + 1
let pred n = n - 1
let abs n = if n >= 0 then n else -n
let max_int = 2147483647
let min_int = -2147483648

external ( ~-. ) : float -> float = "_neg_"
external ( +. ) : float -> float -> float = "_add_"
external ( -. ) : float -> float -> float = "_sub_"
external ( *. ) : float -> float -> float = "_mul_"
external ( /. ) : float -> float -> float = "_div_"
external sqrt : float -> float = "_sqrt_"
external abs_float : float -> float = "_abs_"
external floor : float -> float = "_floor_"
external ceil : float -> float = "_ceil_"
external float_of_int : int -> float = "_convert_"
external int_of_float : float -> int = "_convert_"
external _float_of_bits : int64 -> float = "_from_bits_"
external _bits_of_float : float -> int64 = "_to_bits_"
let float = float_of_int
let truncate = int_of_float
let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.
let nan = _float_of_bits 0x7FF8_0000_0000_0001L
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

external ( ^ ) : string -> string -> string = "_string_concat_"
external _length : string -> int = "_string_len_"
external _get : string -> int -> char = "_string_get_"
external _sub : string -> int -> int -> string = "_string_slice_"
external _string_of_char : char -> string = "_string_of_byte_"
external _string_of_chars : char array -> string = "_string_of_buffer_"
external _array : int -> 'a -> 'a array = "_buffer_new_"
external string_of_int : int -> string = "_show_"
let _drop n s = _sub s n (_length s - n)
let string_of_bool b = if b then "true" else "false"

external failwith : string -> 'a = "_abort_"
external exit : int -> 'a = "_exit_"
let invalid_arg what = failwith ("invalid argument: " ^ what)
let _not_found what = failwith (what ^ ": not found")

external int_of_char : char -> int = "%identity"
external _char : int -> char = "%identity"
let char_of_int n = if n < 0 || n > 255 then invalid_arg "char_of_int" else _char n

external print_string : string -> unit = "_print_"
let print_char c = print_string (_string_of_char c)
let print_int n = print_string (string_of_int n)
let print_bytes b = print_string (_string_of_chars b._bytes)
let print_newline () = print_string "\n"
let print_endline s = print_string s; print_newline ()

let stdout = Standard_output
let stderr = Standard_error
external prerr_string : string -> unit = "_print_error_"
let prerr_char c = prerr_string (_string_of_char c)
let prerr_int n = prerr_string (string_of_int n)
let prerr_newline () = prerr_string "\n"
let prerr_endline s = prerr_string s; prerr_newline ()
let output_string channel s = match channel with Standard_output -> print_string s | Standard_error -> prerr_string s
let output_char channel c = output_string channel (_string_of_char c)
let output_byte channel n = output_char channel (char_of_int (n land 255))
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()
let output_bytes channel b = output_string channel (_string_of_chars b._bytes)
let flush (_ : out_channel) = ()
let flush_all () = ()
