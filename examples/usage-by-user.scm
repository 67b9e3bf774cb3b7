;; Prints a line for each user: the UID, the number of files, and their bytes.
;;   lipe_scan3 -s usage-by-user.scm DEVICE...
(define users (make-hash-table))

(define (policy)
  (when (eqv? (type->char (type)) #\f)
    ;; The size is read before anything is counted, since it may be unknown.
    (let ((bytes (size))
          (usage (hashv-ref users (uid) '(0 0))))
      (hashv-set! users (uid) (list (+ (car usage) 1) (+ (cadr usage) bytes))))))

(for-each (lambda (device)
            (lipe-scan device (lipe-getopt-client-mount-path) policy
                       (lipe-getopt-required-attrs) (lipe-getopt-thread-count)))
          (cdr (command-line)))

(hash-for-each (lambda (uid usage) (format #t "~a ~a ~a\n" uid (car usage) (cadr usage))) users)
