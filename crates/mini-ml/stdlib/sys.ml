external opaque_identity : 'a -> 'a = "%opaque"
external _argument_count : unit -> int = "_arg_count_"
external _argument : int -> string = "_arg_"
external _variable_count : unit -> int = "_env_count_"
external _variable : int -> string = "_env_"
external _clock : unit -> int64 = "_clock_"

external file_exists : string -> bool = "Files.exists"
external is_directory : string -> bool = "Files.is_directory"
external remove : string -> unit = "Files.remove"
external rename : string -> string -> unit = "Writing.rename"
let is_regular_file path = not (is_directory path)

let _unsupported what = raise (Sys_error (what ^ ": Function not implemented"))
let command line : int = _unsupported line
let chdir path : unit = _unsupported path
let mkdir path (_ : int) : unit = _unsupported path
let rmdir path : unit = _unsupported path
let readdir path : string array = _unsupported path
let getcwd () = "."

let argv = Array.init (_argument_count ()) _argument
let executable_name = if _argument_count () > 0 then _argument 0 else ""

let getenv_opt name =
  let prefix = name ^ "=" in
  let rec from i =
    if i = _variable_count () then None
    else
      let entry = _variable i in
      if String.starts_with ~prefix entry then Some (String._drop (_length prefix) entry) else from (i + 1)
  in
  from 0
let getenv name = match getenv_opt name with Some value -> value | None -> raise Not_found

let _first_reading = _clock ()
let time () = let start = _first_reading in Int64.to_float (Int64.sub (_clock ()) start) /. 1e9

type backend_type = Native | Bytecode | Other of string

let backend_type = Native
let os_type = "Unix" and unix = true and win32 = false and cygwin = false and big_endian = false
let int_size = _int_size ()
let word_size = if _int_size () = 32 then 32 else 64
let max_string_length = _max_length and max_array_length = _max_length and max_floatarray_length = _max_length
let interactive = ref false
let runtime_variant () = ""
let runtime_parameters () = ""

type extra_prefix = Plus | Tilde
type extra_info = extra_prefix * string
type ocaml_release_info = { major : int; minor : int; patchlevel : int; extra : extra_info option }

let ocaml_version = "4.13.1" and development_version = false
let ocaml_release = { major = 4; minor = 13; patchlevel = 1; extra = None }

let _warns = ref false
let enable_runtime_warnings on = _warns := on
let runtime_warnings_enabled () = !_warns

(* Behaviours are remembered, but no signal ever arrives. *)
type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)

exception Break

let _behaviours : (int * signal_behavior) list ref = ref []
let signal number behaviour =
  let old = match List.assoc_opt number !_behaviours with Some old -> old | None -> Signal_default in
  _behaviours := (number, behaviour) :: List.remove_assoc number !_behaviours;
  old
let set_signal number behaviour = ignore (signal number behaviour)
let catch_break (_ : bool) = ()
let poll_actions () = ()

let sigabrt = -1 and sigalrm = -2 and sigfpe = -3 and sighup = -4 and sigill = -5 and sigint = -6 and sigkill = -7
let sigpipe = -8 and sigquit = -9 and sigsegv = -10 and sigterm = -11 and sigusr1 = -12 and sigusr2 = -13
let sigchld = -14 and sigcont = -15 and sigstop = -16 and sigtstp = -17 and sigttin = -18 and sigttou = -19
let sigvtalrm = -20 and sigprof = -21 and sigbus = -22 and sigpoll = -23 and sigsys = -24 and sigtrap = -25
let sigurg = -26 and sigxcpu = -27 and sigxfsz = -28
