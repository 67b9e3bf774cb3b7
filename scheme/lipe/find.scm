;;; The procedures that the programs which lipe_find3 generates call, beyond those of (lipe).
(define-module (lipe find)
  #:use-module (ice-9 threads)
  #:use-module (inoq bytes)
  #:use-module (inoq context)
  #:use-module (inoq paths)
  #:use-module (lipe)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:export (name relative-path absolute-path call-with-name call-with-relative-path call-with-absolute-path
            make-printer fnmatch-ci? streq? streq-ci? round-up-power-of-2 type type->char user group
            empty readable writable executable lov-pools lov-stripe-count lov-stripe-size lov-mirror-count
            xattr? xattr-ref-string xattr-match?))

;;; Names

(define name-bytes (list-reader 'name 'names))

(define (name) (bytes->text (car (name-bytes))))
(define (relative-path) (car (relative-paths)))
(define (absolute-path) (car (absolute-paths)))

(define printers (make-weak-key-hash-table))

;; TERMINATOR is a character or #f.
(define (make-printer port mutex terminator)
  (define kept (if terminator '() '(#\newline #\tab)))
  (define (print text)
    (with-mutex mutex
      (put-text (if (on-terminal? port) (printable text kept) text) port)
      (when terminator (write-char terminator port)))
    #t)
  (hashq-set! printers print #t)
  print)

;; Each of these tries the links in turn, up to the first for which PROCEDURE is true.
(define (call-with-name procedure)
  (any (lambda (bytes) (procedure (bytes->text bytes))) (name-bytes)))

(define (call-with-relative-path procedure)
  (if (hashq-ref printers procedure) (procedure (shown-relative-path)) (any procedure (relative-paths))))

(define (call-with-absolute-path procedure)
  (if (hashq-ref printers procedure) (procedure (shown-absolute-path)) (any procedure (absolute-paths))))

(define (fnmatch-ci? pattern text) (fnmatch? pattern text FNM_CASEFOLD))
(define streq? string=?)
(define streq-ci? string-ci=?)

;;; The inode

(define (round-up-power-of-2 value unit) (* unit (ceiling-quotient value unit)))

(define (type) (logand (mode) #o170000))
(define (type->char bits) (string-ref "UpcUdUbUfUlUsUUU" (logand (ash bits -12) 15)))

(define user-bytes (list-reader 'user 'user))
(define group-bytes (list-reader 'group 'group))

(define (user) (bytes->text (car (user-bytes))))
(define (group) (bytes->text (car (group-bytes))))

(define empty-directory (number-reader 'empty 'empty_directory))

(define (empty)
  (case (type->char (type))
    ((#\f) (zero? (size)))
    ((#\d) (positive? (empty-directory)))
    (else #f)))

;; For the user who runs the script. A file that the mount does not show is not known to be closed to that user.
(define (accessible? how)
  (let ((path (absolute-path)))
    (or (access? path how)
        (catch 'system-error
          (lambda () (lstat path) #f)
          (lambda error (and (not (= (system-error-errno error) EACCES)) (unknown 'absolute_paths)))))))

(define (readable) (accessible? R_OK))
(define (writable) (accessible? W_OK))
(define (executable) (accessible? X_OK))

;;; The layout

(define lov-pools pools)
(define lov-stripe-count (number-reader 'lov-stripe-count 'stripe_count))
(define lov-stripe-size (number-reader 'lov-stripe-size 'stripe_size))
(define lov-mirror-count (number-reader 'lov-mirror-count 'mirror_count))

;;; Xattrs

;; C programs store text with a NUL at its end.
(define (value->text value)
  (let ((text (bytes->text value)))
    (if (string-suffix? "\x00" text) (string-drop-right text 1) text)))

(define (xattr? name) (and (xattr-ref name) #t))
(define (xattr-ref-string name) (and=> (xattr-ref name) value->text))

(define (xattr-match? name-pattern value-pattern)
  (any (lambda (xattr)
         (and (fnmatch? name-pattern (car xattr))
              ;; To fnmatch, a NUL would be the end of the value.
              (fnmatch? value-pattern
                        (string-map (lambda (char) (if (eqv? char #\nul) #\x01 char)) (value->text (cdr xattr))))))
       (xattrs)))
