(* The builtins for files, which give minus WASI's number for an error, and what Sys does with them. *)

external open_path : string -> int -> int = "_file_open_"
external read : int -> bytes -> int -> int -> int = "_file_read_"
external write : int -> bytes -> int -> int -> int = "_file_write_"
external close : int -> int = "_file_close_"
external remove_path : string -> int = "_file_remove_"

let to_read = 0 and to_write = 1 and to_append = 2
let bad_descriptor = -8 and already_exists = -20 and invalid = -28 and is_a_directory = -31 and not_found = -44
let unsupported = -52 and cannot_seek = -70

let describe error =
  match -error with
  | 2 -> "Permission denied"
  | 6 -> "Resource temporarily unavailable"
  | 8 -> "Bad file descriptor"
  | 20 -> "File exists"
  | 22 -> "File too large"
  | 28 -> "Invalid argument"
  | 29 -> "Input/output error"
  | 31 -> "Is a directory"
  | 32 -> "Too many levels of symbolic links"
  | 33 -> "Too many open files"
  | 37 -> "File name too long"
  | 44 -> "No such file or directory"
  | 51 -> "No space left on device"
  | 52 -> "Function not implemented"
  | 54 -> "Not a directory"
  | 55 -> "Directory not empty"
  | 63 -> "Operation not permitted"
  | 64 -> "Broken pipe"
  | 69 -> "Read-only file system"
  | 70 -> "Illegal seek"
  | 76 -> "Out of reach: give its folder with --dir"
  | number -> "WASI error " ^ string_of_int number

let fail error = raise (Sys_error (describe error))
let fail_on path error = raise (Sys_error (path ^ ": " ^ describe error))
let checked result = if result < 0 then fail result else result
let checked_on path result = if result < 0 then fail_on path result else result

let create path how =
  let descriptor = checked_on path (open_path path how) in
  { _path = path; _descriptor = descriptor; _buffer = _new_bytes 0 ' '; _offset = 0; _next = 0; _filled = 0; _size = 0 }

(* Enlarges the buffer, at least twofold, so that it holds n bytes. *)
let reserve file n =
  if n > _bytes_length file._buffer then begin
    if n > _max_length then raise Out_of_memory;
    let wider = _new_bytes (min _max_length (max (max n 0x4000) (2 * _bytes_length file._buffer))) '\000' in
    _copy_bytes wider 0 file._buffer 0 file._filled;
    file._buffer <- wider
  end

let release file =
  if file._descriptor >= 0 then ignore (close file._descriptor);
  file._descriptor <- -1;
  file._buffer <- _new_bytes 0 ' ';
  file._next <- 0;
  file._filled <- 0

let probe path = let descriptor = open_path path to_read in if descriptor < 0 then descriptor else close descriptor
let exists path = match probe path with 0 | -2 | -31 -> true | _ -> false
let is_directory path = if exists path then exists (path ^ "/.") else fail_on path (probe path)
let remove path = ignore (checked_on path (remove_path path))
