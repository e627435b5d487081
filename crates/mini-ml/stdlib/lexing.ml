type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int }

let dummy_pos = { pos_fname = ""; pos_lnum = 0; pos_bol = 0; pos_cnum = -1 }

type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_buffer : bytes;
  mutable lex_buffer_len : int;
  mutable lex_abs_pos : int;
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable lex_last_pos : int;
  mutable lex_last_action : int;
  mutable lex_eof_reached : bool;
  mutable lex_mem : int array;
  mutable lex_start_p : position;
  mutable lex_curr_p : position;
}

let _create with_positions refill_buff lex_buffer lex_buffer_len lex_eof_reached =
  let start = if with_positions then { pos_fname = ""; pos_lnum = 1; pos_bol = 0; pos_cnum = 0 } else dummy_pos in
  { refill_buff; lex_buffer; lex_buffer_len; lex_eof_reached; lex_abs_pos = 0; lex_start_pos = 0; lex_curr_pos = 0;
    lex_last_pos = 0; lex_last_action = 0; lex_mem = [||]; lex_start_p = start; lex_curr_p = start }

(* Drops what is before the current token, and grows the buffer if that leaves no room for `count` more. *)
let _make_room b count =
  let dropped = b.lex_start_pos in
  let kept = b.lex_buffer_len - dropped in
  let old = b.lex_buffer in
  if kept + count > Bytes.length old then b.lex_buffer <- Bytes.create (2 * Bytes.length old);
  Bytes.blit old dropped b.lex_buffer 0 kept;
  b.lex_abs_pos <- b.lex_abs_pos + dropped;
  b.lex_curr_pos <- b.lex_curr_pos - dropped;
  b.lex_last_pos <- b.lex_last_pos - dropped;
  b.lex_start_pos <- 0;
  b.lex_buffer_len <- kept;
  Array.map_inplace (fun at -> if at >= 0 then at - dropped else at) b.lex_mem

let from_function ?(with_positions = true) read =
  let chunk = Bytes.create 512 in
  let refill b =
    let count = Int.max 0 (read chunk (Bytes.length chunk)) in
    if count = 0 then b.lex_eof_reached <- true;
    if b.lex_buffer_len + count > Bytes.length b.lex_buffer then _make_room b count;
    Bytes.blit chunk 0 b.lex_buffer b.lex_buffer_len count;
    b.lex_buffer_len <- b.lex_buffer_len + count
  in
  _create with_positions refill (Bytes.create 1024) 0 false
let from_channel ?with_positions channel = from_function ?with_positions (fun chunk n -> input channel chunk 0 n)
let from_string ?(with_positions = true) s =
  _create with_positions (fun b -> b.lex_eof_reached <- true) (Bytes.of_string s) (String.length s) true

let with_positions b = let p = b.lex_curr_p in p.pos_cnum <> -1 || p <> dummy_pos
let set_position b p = b.lex_curr_p <- { p with pos_fname = b.lex_curr_p.pos_fname }; b.lex_abs_pos <- p.pos_cnum
let set_filename b pos_fname = b.lex_curr_p <- { b.lex_curr_p with pos_fname }

let sub_lexeme b start stop = Bytes.sub_string b.lex_buffer start (stop - start)
let sub_lexeme_opt b start stop = if start < 0 then None else Some (sub_lexeme b start stop)
let sub_lexeme_char b i = Bytes.get b.lex_buffer i
let sub_lexeme_char_opt b i = if i < 0 then None else Some (sub_lexeme_char b i)
let lexeme b = sub_lexeme b b.lex_start_pos b.lex_curr_pos
let lexeme_char b i = sub_lexeme_char b (b.lex_start_pos + i)
let lexeme_start_p b = b.lex_start_p
let lexeme_end_p b = b.lex_curr_p
let lexeme_start b = b.lex_start_p.pos_cnum
let lexeme_end b = b.lex_curr_p.pos_cnum
let new_line b =
  let p = b.lex_curr_p in
  if with_positions b then b.lex_curr_p <- { p with pos_lnum = p.pos_lnum + 1; pos_bol = p.pos_cnum }
let flush_input b =
  b.lex_curr_pos <- 0;
  b.lex_abs_pos <- 0;
  b.lex_buffer_len <- 0;
  if with_positions b then b.lex_curr_p <- { b.lex_curr_p with pos_lnum = 1; pos_bol = 0; pos_cnum = 0 }

(* The automata that ocamllex writes. Each table holds 16-bit numbers. *)
type lex_tables = {
  lex_base : string;
  lex_backtrk : string;
  lex_default : string;
  lex_trans : string;
  lex_check : string;
  lex_base_code : string;
  lex_backtrk_code : string;
  lex_default_code : string;
  lex_trans_code : string;
  lex_check_code : string;
  lex_code : string;
}

let _entry table i = String.get_int16_le table (2 * i)

(* Runs the moves between memory cells that start at `pc`. The source 255 stands for `otherwise`. *)
let rec _move tables b pc otherwise =
  let target = String.get_uint8 tables.lex_code pc in
  if target <> 255 then begin
    let source = String.get_uint8 tables.lex_code (pc + 1) in
    b.lex_mem.(target) <- (if source = 255 then otherwise else b.lex_mem.(source));
    _move tables b (pc + 2) otherwise
  end

let _run ~remembers tables start b =
  let rec step state =
    let base = _entry tables.lex_base state in
    if base < 0 then begin
      if remembers then _move tables b (_entry tables.lex_base_code state) (-1);
      -base - 1
    end else begin
      let action = _entry tables.lex_backtrk state in
      if action >= 0 then begin
        if remembers then _move tables b (_entry tables.lex_backtrk_code state) (-1);
        b.lex_last_pos <- b.lex_curr_pos;
        b.lex_last_action <- action
      end;
      if b.lex_curr_pos < b.lex_buffer_len then begin
        b.lex_curr_pos <- b.lex_curr_pos + 1;
        follow state base (Bytes.get_uint8 b.lex_buffer (b.lex_curr_pos - 1))
      end
      else if b.lex_eof_reached then follow state base 256
      else (b.refill_buff b; step state)
    end
  and follow state base c =
    let next =
      if _entry tables.lex_check (base + c) = state then _entry tables.lex_trans (base + c)
      else _entry tables.lex_default state
    in
    if next < 0 then begin
      b.lex_curr_pos <- b.lex_last_pos;
      if b.lex_last_action < 0 then failwith "lexing: empty token" else b.lex_last_action
    end else begin
      if remembers then begin
        let at = _entry tables.lex_base_code state + c in
        let pc =
          if _entry tables.lex_check_code at = state then _entry tables.lex_trans_code at
          else _entry tables.lex_default_code state
        in
        if pc > 0 then _move tables b pc b.lex_curr_pos
      end;
      if c = 256 then b.lex_eof_reached <- false;
      step next
    end
  in
  b.lex_start_pos <- b.lex_curr_pos;
  b.lex_last_pos <- b.lex_curr_pos;
  b.lex_last_action <- -1;
  let action = step start in
  if with_positions b then begin
    b.lex_start_p <- b.lex_curr_p;
    b.lex_curr_p <- { b.lex_curr_p with pos_cnum = b.lex_abs_pos + b.lex_curr_pos }
  end;
  action
let engine tables start b = _run ~remembers:false tables start b
let new_engine tables start b = _run ~remembers:true tables start b
