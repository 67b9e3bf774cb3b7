;; Receives every file with three numbers.
(define files 0)
(define sum 0)

(define (policy)
  (set! files (+ files 1))
  (set! sum (+ sum (uid) (size) (mtime))))

(lipe-scan (cadr (command-line)) (lipe-getopt-client-mount-path) policy
           (lipe-getopt-required-attrs) (lipe-getopt-thread-count))
(format #t "~a\n~a\n" files sum)
