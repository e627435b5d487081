type t = exn = ..

external exn_slot_name : exn -> string = "%exn_name"
external exn_slot_id : exn -> int = "%exn_id"
external _arguments : exn -> Runtime.argument list = "%exn_arguments"
external _escaped : string -> string = "String.escaped"
external _abort : string -> 'a = "_abort_"
external _keep_trace : unit -> unit = "_keep_trace_"

let _printers : (exn -> string option) list ref = ref []
let register_printer printer = _printers := printer :: !_printers
let use_printers e =
  let rec first = function
    | [] -> None
    | printer :: rest -> match printer e with Some _ as text -> text | None | (exception _) -> first rest
  in
  first !_printers

let _show = function
  | Runtime.Int n -> string_of_int n
  | Runtime.String s -> "\"" ^ _escaped s ^ "\""
  | Runtime.Float text -> text
  | Runtime.Other -> "_"

let _with_arguments e =
  let rec join text = function [] -> text ^ ")" | argument :: rest -> join (text ^ ", " ^ _show argument) rest in
  match _arguments e with [] -> exn_slot_name e | first :: rest -> join (exn_slot_name e ^ "(" ^ _show first) rest

let _at (file, line, column) width what =
  "File \"" ^ file ^ "\", line " ^ string_of_int line ^ ", characters " ^ string_of_int column ^ "-"
  ^ string_of_int (column + width) ^ ": " ^ what

let to_string_default = function
  | Out_of_memory -> "Out of memory"
  | Stack_overflow -> "Stack overflow"
  | Match_failure place -> _at place 5 "Pattern matching failed"
  | Assert_failure place -> _at place 6 "Assertion failed"
  | Undefined_recursive_module place -> _at place 6 "Undefined recursive module"
  | e -> _with_arguments e

let rec to_string e =
  match use_printers e, e with
  | Some text, _ -> text
  | None, Fun.Finally_raised inner -> "Fun.Finally_raised: " ^ to_string inner
  | None, Lazy.Undefined -> "CamlinternalLazy.Undefined"
  | None, _ -> to_string_default e

let print f x = try f x with e -> prerr_endline ("Uncaught exception: " ^ to_string e); raise e
let catch f x = try f x with e -> _flush (); prerr_endline ("Uncaught exception: " ^ to_string e); exit 2

(* Every backtrace is empty. *)
type raw_backtrace = { _no_frames : unit }
type raw_backtrace_entry = int
type backtrace_slot = { _no_slot : unit }
type raw_backtrace_slot = backtrace_slot
type location = { filename : string; line_number : int; start_char : int; end_char : int }

let _records = ref false
let record_backtrace on = _records := on
let backtrace_status () = !_records
let get_backtrace () = ""
let print_backtrace (_ : out_channel) = ()
let get_raw_backtrace () = { _no_frames = () }
let get_callstack (_ : int) = get_raw_backtrace ()
let print_raw_backtrace (_ : out_channel) (_ : raw_backtrace) = ()
let raw_backtrace_to_string (_ : raw_backtrace) = ""
let raise_with_backtrace e (_ : raw_backtrace) = raise e
let raw_backtrace_length (_ : raw_backtrace) = 0
let raw_backtrace_entries (_ : raw_backtrace) : raw_backtrace_entry array = [||]
let backtrace_slots (_ : raw_backtrace) : backtrace_slot array option = None
let backtrace_slots_of_raw_entry (_ : raw_backtrace_entry) : backtrace_slot array option = None
let get_raw_backtrace_slot (_ : raw_backtrace) (_ : int) : raw_backtrace_slot =
  invalid_arg "Printexc.get_raw_backtrace_slot: index out of bounds"
let convert_raw_backtrace_slot (slot : raw_backtrace_slot) : backtrace_slot = slot
let get_raw_backtrace_next_slot (_ : raw_backtrace_slot) : raw_backtrace_slot option = None

module Slot = struct
  type t = backtrace_slot

  let is_raise (_ : t) = false
  let is_inline (_ : t) = false
  let location (_ : t) : location option = None
  let name (_ : t) : string option = None
  let format (_ : int) (_ : t) : string option = None
end

let default_uncaught_exception_handler e (_ : raw_backtrace) = prerr_endline ("Fatal error: exception " ^ to_string e)
let _handler : (exn -> raw_backtrace -> unit) option ref = ref None
let set_uncaught_exception_handler handler = _handler := Some handler

let _uncaught e =
  _keep_trace ();
  (try do_at_exit () with _ -> ());
  if _is_reached "Stdlib.Printexc.set_uncaught_exception_handler" then
    (match !_handler with Some handler -> (try handler e (get_raw_backtrace ()) with _ -> ()) | None -> ());
  _abort ("uncaught exception " ^ match use_printers e with Some text -> text | None -> _with_arguments e)
