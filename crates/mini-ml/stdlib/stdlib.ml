(* What every program sees. An `external` that names a value of another module is a link: that module is read
   only if the value is used. Throughout the library, names that start with an underscore are helpers that
   `open` leaves out, and a top-level value is computed when it is first used. *)

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise_notrace"
let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)

exception Exit

type ('a, 'b) result = Ok of 'a | Error of 'b
type 'a ref = { mutable contents : 'a }
type floatarray = float array

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%notequal"
external ( < ) : 'a -> 'a -> bool = "%lessthan"
external ( > ) : 'a -> 'a -> bool = "%greaterthan"
external ( <= ) : 'a -> 'a -> bool = "%lessequal"
external ( >= ) : 'a -> 'a -> bool = "%greaterequal"
external ( == ) : 'a -> 'a -> bool = "%eq"
external ( != ) : 'a -> 'a -> bool = "%noteq"
external compare : 'a -> 'a -> int = "%compare"
external _equivalent : 'a -> 'a -> bool = "%equivalent"
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( & ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external ( or ) : bool -> bool -> bool = "%sequor"

external __LOC__ : string = "%loc_LOC"
external __FILE__ : string = "%loc_FILE"
external __LINE__ : int = "%loc_LINE"
external __MODULE__ : string = "%loc_MODULE"
external __POS__ : string * int * int * int = "%loc_POS"
external __FUNCTION__ : string = "%loc_FUNCTION"

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
external ignore : 'a -> unit = "%ignore"
let fst (a, _) = a
let snd (_, b) = b
let rec ( @ ) a b = match a with [] -> b | x :: rest -> x :: (rest @ b)

external ref : 'a -> 'a ref = "%makemutable"
external ( ! ) : 'a ref -> 'a = "%field0"
external ( := ) : 'a ref -> 'a -> unit = "%setfield0"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"

external ( ~- ) : int -> int = "%negint"
external ( ~+ ) : int -> int = "%identity"
external succ : int -> int = "%succint"
external pred : int -> int = "%predint"
external ( + ) : int -> int -> int = "%addint"
external ( - ) : int -> int -> int = "%subint"
external ( * ) : int -> int -> int = "%mulint"
external ( / ) : int -> int -> int = "%divint"
external ( mod ) : int -> int -> int = "%modint"
external ( land ) : int -> int -> int = "%andint"
external ( lor ) : int -> int -> int = "%orint"
external ( lxor ) : int -> int -> int = "%xorint"
external ( lsl ) : int -> int -> int = "%lslint"
external ( lsr ) : int -> int -> int = "%lsrint"
external ( asr ) : int -> int -> int = "%asrint"
external _int_size : unit -> int = "%int_size"
external _max_int : unit -> int = "%max_int"
external _min_int : unit -> int = "%min_int"
let lnot n = n lxor -1
let abs n = if n >= 0 then n else -n
let max_int = _max_int ()
let min_int = _min_int ()

(* The most elements in an array or a string, and whether a range is not within so many. *)
let _max_length = 0xFFF_FFFF
let _outside start n length = start lor n < 0 || start > length - n

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external ( ~-. ) : float -> float = "%negfloat"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%addfloat"
external ( -. ) : float -> float -> float = "%subfloat"
external ( *. ) : float -> float -> float = "%mulfloat"
external ( /. ) : float -> float -> float = "%divfloat"
external abs_float : float -> float = "%absfloat"
external float : int -> float = "%floatofint"
external float_of_int : int -> float = "%floatofint"
external truncate : float -> int = "%intoffloat"
external int_of_float : float -> int = "%intoffloat"
external sqrt : float -> float = "_sqrt_"
external floor : float -> float = "_floor_"
external ceil : float -> float = "_ceil_"
external _float_of_bits : int64 -> float = "_from_bits_"
external _bits_of_float : float -> int64 = "_to_bits_"
external ( ** ) : float -> float -> float = "Exponentials.pow"
external exp : float -> float = "Exponentials.exp"
external expm1 : float -> float = "Exponentials.expm1"
external log : float -> float = "Exponentials.log"
external log10 : float -> float = "Exponentials.log10"
external log1p : float -> float = "Exponentials.log1p"
external cos : float -> float = "Angles.cos"
external sin : float -> float = "Angles.sin"
external tan : float -> float = "Angles.tan"
external acos : float -> float = "Angles.acos"
external asin : float -> float = "Angles.asin"
external atan : float -> float = "Angles.atan"
external atan2 : float -> float -> float = "Angles.atan2"
external hypot : float -> float -> float = "Angles.hypot"
external cosh : float -> float = "Exponentials.cosh"
external sinh : float -> float = "Exponentials.sinh"
external tanh : float -> float = "Exponentials.tanh"
external acosh : float -> float = "Exponentials.acosh"
external asinh : float -> float = "Exponentials.asinh"
external atanh : float -> float = "Exponentials.atanh"
external copysign : float -> float -> float = "Float_bits.copy_sign"
external mod_float : float -> float -> float = "Float_bits.rem"
external frexp : float -> float * int = "Float_bits.frexp"
external ldexp : float -> int -> float = "Float_bits.ldexp"
external modf : float -> float * float = "Float_bits.modf"
external classify_float : float -> fpclass = "Float_bits.classify"
let infinity = 1e999
let neg_infinity = -1e999
let nan = _float_of_bits 0x7FF8_0000_0000_0001L
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

external int_of_char : char -> int = "%identity"
external _char : int -> char = "%identity"
let char_of_int n = if n < 0 || n > 255 then invalid_arg "char_of_int" else _char n

(* These do not raise: their callers test ranges first. *)
external _length : string -> int = "%string_length"
external _sub : string -> int -> int -> string = "_string_slice_"
external _string_of_char : char -> string = "_string_of_byte_"
external _new_bytes : int -> char -> bytes = "_bytes_new_"
external _bytes_length : bytes -> int = "%bytes_length"
external _string_of_bytes : bytes -> int -> int -> string = "_string_of_bytes_"
external _copy_string : bytes -> int -> string -> int -> int -> unit = "_bytes_copy_"
external _copy_bytes : bytes -> int -> bytes -> int -> int -> unit = "_bytes_copy_"
let _freeze b = _string_of_bytes b 0 (_bytes_length b)

external ( ^ ) : string -> string -> string = "_string_concat_"
external string_of_int : int -> string = "_show_"
external int_of_string : string -> int = "Integer_text.int"
external int_of_string_opt : string -> int option = "Integer_text.int_opt"
external string_of_float : float -> string = "Float_text.to_string"
external valid_float_lexem : string -> string = "Float_text.with_point"
external float_of_string : string -> float = "Float_reading.read"
external float_of_string_opt : string -> float option = "Float_reading.read_opt"
let string_of_bool b = if b then "true" else "false"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string s = match bool_of_string_opt s with Some b -> b | None -> invalid_arg "bool_of_string"

type 'a lazy_t = { mutable _state : 'a _progress }
and 'a _progress = Forced_ of 'a | Delayed_ of (unit -> 'a) | Forcing_ | Raised_ of exn

external _compute : 'a lazy_t -> 'a = "Lazy._compute"
let _lazy f = { _state = Delayed_ f }
let _forced x = { _state = Forced_ x }
let _force l = match l._state with Forced_ x -> x | _ -> _compute l

(* Functions to run at the end, in order. The library's own come after the program's. *)
let _exit_hooks : (unit -> unit) list ref = ref []
let at_exit f = _exit_hooks := f :: !_exit_hooks
let _at_exit_last f = _exit_hooks := !_exit_hooks @ [ f ]
let rec _run_exit_hooks () =
  match !_exit_hooks with [] -> () | f :: rest -> _exit_hooks := rest; f (); _run_exit_hooks ()
external _is_reached : string -> bool = "%is_reached"
let do_at_exit () = if _is_reached "Stdlib.at_exit" || _is_reached "Stdlib._at_exit_last" then _run_exit_hooks ()
external _exit : int -> 'a = "_exit_"
let exit status = do_at_exit (); _exit status

(* An open file. `_offset` is the place in the file of the buffer's first byte. When reading, the bytes from
   `_next` to `_filled` are yet to be given out; when writing, the first `_filled` are yet to be written. *)
type _file = {
  _path : string;
  mutable _descriptor : int;
  mutable _buffer : bytes;
  mutable _offset : int;
  mutable _next : int;
  mutable _filled : int;
  mutable _size : int;
}

type in_channel = { _reads : _file }
type out_channel = Stdout_ | Stderr_ | File_ of _file

type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text | Open_nonblock

let stdout = Stdout_
let stderr = Stderr_

external print_string : string -> unit = "_print_"
external _flush : unit -> unit = "_flush_"
let print_char c = print_string (_string_of_char c)
let print_bytes b = print_string (_freeze b)
let print_int n = print_string (string_of_int n)
let print_float x = print_string (string_of_float x)
let print_newline () = print_string "\n"; _flush ()
let print_endline s = print_string s; print_newline ()

external prerr_string : string -> unit = "_print_error_"
let prerr_char c = prerr_string (_string_of_char c)
let prerr_bytes b = prerr_string (_freeze b)
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_newline () = prerr_string "\n"
let prerr_endline s = prerr_string s; prerr_newline ()

external _file_write : _file -> string -> unit = "Writing.string"
external _file_write_char : _file -> char -> unit = "Writing.char"
external _file_flush : _file -> unit = "Writing.flush"
let output_string channel s =
  match channel with Stdout_ -> print_string s | Stderr_ -> prerr_string s | File_ file -> _file_write file s
let output_char channel c =
  match channel with Stdout_ -> print_char c | Stderr_ -> prerr_char c | File_ file -> _file_write_char file c
let flush channel = match channel with Stdout_ | Stderr_ -> _flush () | File_ file -> _file_flush file
let output_byte channel n = output_char channel (_char (n land 255))
let output_bytes channel b = output_string channel (_freeze b)
let output channel b start n =
  if _outside start n (_bytes_length b) then invalid_arg "output"
  else output_string channel (_string_of_bytes b start n)
let output_substring channel s start n =
  if _outside start n (_length s) then invalid_arg "output_substring" else output_string channel (_sub s start n)
let output_binary_int channel n = for i = 3 downto 0 do output_byte channel (n asr (8 * i)) done
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()
external open_out_gen : open_flag list -> int -> string -> out_channel = "Writing.open_with"
external open_out : string -> out_channel = "Writing.create"
external open_out_bin : string -> out_channel = "Writing.create"
external flush_all : unit -> unit = "Writing.flush_all"
external seek_out : out_channel -> int -> unit = "Writing.seek"
external pos_out : out_channel -> int = "Writing.position"
external out_channel_length : out_channel -> int = "Writing.length"
external close_out : out_channel -> unit = "Writing.close"
let close_out_noerr channel = try close_out channel with Sys_error _ -> ()

let stdin =
  { _reads = { _path = ""; _descriptor = 0; _buffer = _new_bytes 0 ' '; _offset = 0; _next = 0;
    _filled = 0; _size = 0 } }
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()
external open_in_gen : open_flag list -> int -> string -> in_channel = "Reading.open_with"
external open_in : string -> in_channel = "Reading.open_file"
external open_in_bin : string -> in_channel = "Reading.open_file"
external input_char : in_channel -> char = "Reading.char"
external input_line : in_channel -> string = "Reading.line"
external input : in_channel -> bytes -> int -> int -> int = "Reading.some"
external really_input : in_channel -> bytes -> int -> int -> unit = "Reading.exactly"
external unsafe_really_input : in_channel -> bytes -> int -> int -> unit = "Reading.exactly"
external really_input_string : in_channel -> int -> string = "Reading.string"
external input_binary_int : in_channel -> int = "Reading.binary_int"
external seek_in : in_channel -> int -> unit = "Reading.seek"
external pos_in : in_channel -> int = "Reading.position"
external in_channel_length : in_channel -> int = "Reading.length"
external close_in : in_channel -> unit = "Reading.close"
external close_in_noerr : in_channel -> unit = "Reading.close"
let input_byte channel = int_of_char (input_char channel)
let read_line () = _flush (); input_line stdin
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())

(* The compiler turns a format literal into this record. `_print` takes the arguments, and hands its pieces on.
   `_scan` takes the readers of `%r`, and hands on a way to apply a function to the tokens that Scanf reads. *)
type ('b, 'c) _piece = Literal_ of string | Data_ of string | Call_ of ('b -> 'c) | Flush_

type _token =
  | Int_ of int | Int32_ of int32 | Int64_ of int64 | Nativeint_ of nativeint
  | Float_ of float | String_ of string | Char_ of char | Bool_ of bool

type ('a, 'b, 'c, 'd, 'e, 'f) format6 = {
  _source : string;
  _print : (('b, 'c) _piece list -> 'f) -> 'a;
  _scan : ((('b -> unit) list -> ((unit -> _token) -> 'a -> 'f) -> 'e) -> 'd) option;
}
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

let string_of_format format = format._source
external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "%identity"
let ( ^^ ) a b =
  { _source = a._source ^ "%," ^ b._source;
    _print = (fun k -> a._print (fun first -> b._print (fun second -> k (first @ second))));
    _scan =
      (match a._scan, b._scan with
       | Some a, Some b -> Some (fun k -> a (fun rs f -> b (fun ss g -> k (rs @ ss) (fun next h -> g next (f next h)))))
       | _ -> None) }
