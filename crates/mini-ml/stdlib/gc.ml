(* Sax gives a program no view of its heap and no say in it. Settings are remembered, counts of words are zero,
   collections are only counted, and finalisers never run. *)

type stat = {
  minor_words : float;
  promoted_words : float;
  major_words : float;
  minor_collections : int;
  major_collections : int;
  heap_words : int;
  heap_chunks : int;
  live_words : int;
  live_blocks : int;
  free_words : int;
  free_blocks : int;
  largest_free : int;
  fragments : int;
  compactions : int;
  top_heap_words : int;
  stack_size : int;
  forced_major_collections : int;
}

type control = {
  mutable minor_heap_size : int;
  mutable major_heap_increment : int;
  mutable space_overhead : int;
  mutable verbose : int;
  mutable max_overhead : int;
  mutable stack_limit : int;
  mutable allocation_policy : int;
  window_size : int;
  custom_major_ratio : int;
  custom_minor_ratio : int;
  custom_minor_max_size : int;
}

let _copy control = { control with verbose = control.verbose }
let _control =
  ref
    { minor_heap_size = 262144; major_heap_increment = 15; space_overhead = 120; verbose = 0; max_overhead = 500;
      stack_limit = 0; allocation_policy = 2; window_size = 1; custom_major_ratio = 44; custom_minor_ratio = 100;
      custom_minor_max_size = 8192 }
let get () = _copy !_control
let set control = _control := _copy control

type alarm = { _ring : unit -> unit; mutable _active : bool }

let _alarms : alarm list ref = ref []
let create_alarm ring = let alarm = { _ring = ring; _active = true } in _alarms := !_alarms @ [ alarm ]; alarm
let delete_alarm alarm = alarm._active <- false

let _minors = ref 0 and _majors = ref 0 and _compactions = ref 0
let minor () = incr _minors
let major () = minor (); incr _majors; List.iter (fun alarm -> if alarm._active then alarm._ring ()) !_alarms
let full_major = major
let compact () = major (); incr _compactions
let major_slice (_ : int) = 0

let stat () =
  { minor_words = 0.; promoted_words = 0.; major_words = 0.; minor_collections = !_minors; major_collections = !_majors;
    heap_words = 0; heap_chunks = 0; live_words = 0; live_blocks = 0; free_words = 0; free_blocks = 0; largest_free = 0;
    fragments = 0; compactions = !_compactions; top_heap_words = 0; stack_size = 0; forced_major_collections = !_majors }
let quick_stat = stat
let counters () = (0., 0., 0.)
let minor_words () = 0.
let allocated_bytes () = 0.
let get_minor_free () = !_control.minor_heap_size
let get_bucket n = if n < 0 then invalid_arg "Gc.get_bucket" else 0
let get_credit () = 0
let huge_fallback_count () = 0

let print_stat channel =
  let line (name, n) = output_string channel (name ^ ": " ^ string_of_int n ^ "\n") in
  List.iter line
    [ ("minor_collections", !_minors); ("major_collections", !_majors); ("compactions", !_compactions);
      ("forced_major_collections", !_majors); ("minor_words", 0); ("promoted_words", 0); ("major_words", 0);
      ("top_heap_words", 0); ("heap_words", 0); ("live_words", 0); ("free_words", 0); ("largest_free", 0);
      ("fragments", 0); ("live_blocks", 0); ("free_blocks", 0); ("heap_chunks", 0) ]

let finalise (_ : 'a -> unit) (_ : 'a) = ()
let finalise_last (_ : unit -> unit) _ = ()
let finalise_release () = ()
let eventlog_pause () = ()
let eventlog_resume () = ()

(* It never takes a sample. *)
module Memprof = struct
  type allocation_source = Normal | Marshal | Custom
  type allocation = { n_samples : int; size : int; source : allocation_source; callstack : Printexc.raw_backtrace }

  type ('minor, 'major) tracker = {
    alloc_minor : allocation -> 'minor option;
    alloc_major : allocation -> 'major option;
    promote : 'minor -> 'major option;
    dealloc_minor : 'minor -> unit;
    dealloc_major : 'major -> unit;
  }

  let null_tracker =
    { alloc_minor = (fun _ -> None); alloc_major = (fun _ -> None); promote = (fun _ -> None);
      dealloc_minor = (fun _ -> ()); dealloc_major = (fun _ -> ()) }
  let start ~sampling_rate:(_ : float) ?callstack_size:(_ : int option) (_ : (_, _) tracker) = ()
  let stop () = ()
end
