(* Only the clocks, with which benchmarks time themselves. They count from an arbitrary moment. *)

type process_times = { tms_utime : float; tms_stime : float; tms_cutime : float; tms_cstime : float }

let gettimeofday () = Int64.to_float (Sys._clock ()) /. 1e9
let time () = floor (gettimeofday ())
let times () = { tms_utime = Sys.time (); tms_stime = 0.; tms_cutime = 0.; tms_cstime = 0. }
