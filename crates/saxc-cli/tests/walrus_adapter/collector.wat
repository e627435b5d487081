;; A module with its own moving collector, and no idea where its roots are.
;;
;; A tree is 0, or the address of three words: a value and two trees. The heap has two halves, at 0x4000 and
;; 0x8000. The collector wipes the half that it leaves, so a stale reference gives a wrong sum.
;; The test says which locals hold references.
(module
  (memory 1)
  (global $top (export "top") (mut i32) (i32.const 0x400))
  (global $next (mut i32) (i32.const 0x4000))
  (global $limit (mut i32) (i32.const 0x4000))
  (global $slack (export "slack") (mut i32) (i32.const 12))
  (global $collections (export "collections") (mut i32) (i32.const 0))
  (global $overflows (export "overflows") (mut i32) (i32.const 0))
  (type $step (func (param i32) (result i32)))
  (table funcref (elem $mirror $wrap))

  (func $node (param $left i32) (param $right i32) (param $value i32) (result i32)
    (if (i32.ge_u (global.get $next) (global.get $limit)) (then (call $collect)))
    (i32.store (global.get $next) (local.get $value))
    (i32.store offset=4 (global.get $next) (local.get $left))
    (i32.store offset=8 (global.get $next) (local.get $right))
    (global.get $next)
    (global.set $next (i32.add (global.get $next) (i32.const 12))))

  ;; Doubles each value on the way.
  (func $mirror (param $tree i32) (result i32) (local $left i32) (local $right i32)
    (if (result i32) (local.get $tree)
      (then
        (local.set $right (call $mirror (i32.load offset=4 (local.get $tree))))
        (local.set $left (call $mirror (i32.load offset=8 (local.get $tree))))
        (call $node (local.get $left) (local.get $right) (i32.shl (i32.load (local.get $tree)) (i32.const 1))))
      (else (i32.const 0))))

  (func $wrap (param $tree i32) (result i32)
    (return_call $node (local.get $tree) (i32.const 0) (i32.const 1)))

  ;; A full tree whose values are 1.
  (func $build (param $depth i32) (result i32) (local $left i32) (local $right i32)
    (if (i32.eqz (local.get $depth)) (then (return (i32.const 0))))
    (local.set $left (call $build (i32.sub (local.get $depth) (i32.const 1))))
    (local.set $right (call $build (i32.sub (local.get $depth) (i32.const 1))))
    (call $node (local.get $left) (local.get $right) (i32.const 1)))

  ;; Takes a tree through the table's first step, its second, or neither, in turn. `$early` dies and leaves a
  ;; gap in the frame, and `$kept` is needed only at the end.
  (func $rounds (export "rounds") (param $count i32) (result i32)
    (local $early i32) (local $kept i32) (local $tree i32) (local $round i32) (local $total i32)
    (local.set $early (call $build (i32.const 2)))
    (local.set $kept (call $build (i32.const 3)))
    (local.set $tree (call $build (i32.const 4)))
    (local.set $total (call $sum (local.get $early)))
    (block $done
      (loop $again
        (br_if $done (i32.eq (local.get $round) (local.get $count)))
        (block $neither
          (block $step (br_table $step $step $neither (i32.rem_u (local.get $round) (i32.const 3))))
          (local.set $tree
            (call_indirect (type $step) (local.get $tree) (i32.rem_u (local.get $round) (i32.const 3)))))
        (local.set $total (i32.add (local.get $total) (call $sum (local.get $tree))))
        (local.set $round (i32.add (local.get $round) (i32.const 1)))
        (br $again)))
    (i32.add (local.get $total) (call $sum (local.get $kept))))

  ;; Keeps one node in each of `$depth` frames, and counts them.
  (func $nest (export "nest") (param $depth i32) (result i32) (local $own i32) (local $below i32)
    (if (i32.eqz (local.get $depth)) (then (return (i32.const 0))))
    (local.set $own (call $build (i32.const 1)))
    (local.set $below (call $nest (i32.sub (local.get $depth) (i32.const 1))))
    (i32.add (local.get $below) (call $sum (local.get $own))))

  (func $sum (param $tree i32) (result i32)
    (if (i32.eqz (local.get $tree)) (then (return (i32.const 0))))
    (i32.add
      (i32.load (local.get $tree))
      (i32.add (call $sum (i32.load offset=4 (local.get $tree))) (call $sum (i32.load offset=8 (local.get $tree))))))

  (func $overflow (global.set $overflows (i32.add (global.get $overflows) (i32.const 1))))

  ;; Cheney's algorithm. It runs again after `$slack` more bytes.
  (func $collect (local $from i32) (local $scan i32) (local $root i32)
    (local.set $from (i32.and (global.get $next) (i32.const 0xc000)))
    (global.set $next (local.tee $scan (i32.xor (local.get $from) (i32.const 0xc000))))
    (local.set $root (i32.const 0x400))
    (loop $roots
      (if (i32.lt_u (local.get $root) (global.get $top))
        (then
          (call $forward (local.get $root) (local.get $from))
          (local.set $root (i32.add (local.get $root) (i32.const 4)))
          (br $roots))))
    (loop $nodes
      (if (i32.lt_u (local.get $scan) (global.get $next))
        (then
          (call $forward (i32.add (local.get $scan) (i32.const 4)) (local.get $from))
          (call $forward (i32.add (local.get $scan) (i32.const 8)) (local.get $from))
          (local.set $scan (i32.add (local.get $scan) (i32.const 12)))
          (br $nodes))))
    (memory.fill (local.get $from) (i32.const 0) (i32.const 0x4000))
    (global.set $limit (i32.add (global.get $next) (global.get $slack)))
    (global.set $collections (i32.add (global.get $collections) (i32.const 1))))

  ;; Updates the reference at `$place`. A moved node has the value -1, and its new address next to that. No
  ;; node has the value 0, so one that has, or that is in the wrong half, is stale.
  (func $forward (param $place i32) (param $from i32) (local $old i32)
    (br_if 0 (i32.eqz (local.tee $old (i32.load (local.get $place)))))
    (if (i32.or
          (i32.ne (i32.and (local.get $old) (i32.const 0xc000)) (local.get $from))
          (i32.eqz (i32.load (local.get $old))))
      (then unreachable))
    (if (i32.ne (i32.load (local.get $old)) (i32.const -1))
      (then
        (memory.copy (global.get $next) (local.get $old) (i32.const 12))
        (i32.store (local.get $old) (i32.const -1))
        (i32.store offset=4 (local.get $old) (global.get $next))
        (global.set $next (i32.add (global.get $next) (i32.const 12)))))
    (i32.store (local.get $place) (i32.load offset=4 (local.get $old)))))
