;; Counts the ways to place n queens. `placed` lists their rows, the nearest column first.
(define (safe? row distance placed)
  (or (null? placed)
      (and (not (= (car placed) row))
           (not (= (car placed) (+ row distance)))
           (not (= (car placed) (- row distance)))
           (safe? row (+ distance 1) (cdr placed)))))

(define (queens n)
  (let place ((column 0) (placed '()))
    (if (= column n)
        1
        (let try ((row 0) (ways 0))
          (cond ((= row n) ways)
                ((safe? row 1 placed) (try (+ row 1) (+ ways (place (+ column 1) (cons row placed)))))
                (else (try (+ row 1) ways)))))))

(display (queens 12))
(newline)
