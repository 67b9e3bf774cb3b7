;;; The scan under way and its current file. Files come in batches, and a column of a batch is fetched when a
;;; policy first reads it. runtime/scheme/columns.ts describes the columns.
(define-module (inoq context)
  #:use-module (inoq bytes)
  #:use-module (inoq channel)
  #:use-module (rnrs bytevectors)
  #:export (scan-device scan-fact thread-index condemn! number-reader list-reader json-line unknown
            leave-policy count-fid-path! mount-descriptor))

;; What the scanner has said of the device, or #f outside of a scan.
(define facts #f)
(define thread 0)
(define row 0)
(define mount-fd #f)
(define fid-paths 0)
;; For each column, the number of files that were left out because its value is unknown.
(define undecided '())
(define policy-prompt (make-prompt-tag))

(define (need-context who)
  (unless facts
    (scm-error '*lipe-no-context* (symbol->string who) "there is no current file outside of a policy" '() #f)))

(define (scan-fact who name) (need-context who) (cadr (assq name facts)))
(define (thread-index who) (need-context who) thread)
(define (count-fid-path!) (set! fid-paths (+ fid-paths 1)))

(define (mount-descriptor who)
  (let ((path (scan-fact who 'mount)))
    (unless (or mount-fd (string-null? path)) (set! mount-fd (open-fdes path O_RDONLY)))
    (or mount-fd -1)))

(define (unknown column)
  (scm-error 'lipe-unknown #f "the ~a of this file is unknown" (list column) (list column)))

;;; Columns

;; A column starts with a byte for each file, in which 1 says that it has a value. While it is not fetched, this
;; stands in for it, so that reading a number takes one test.
(define unfetched (make-bytevector (setting 'most-files) 0))
;; Where its 8 bytes for each file start.
(define values-start (bytevector-length unfetched))
(define value-offset values-start)
;; A thunk for each column that is fetched, which drops it.
(define droppers '())

(define (drop-columns!)
  (for-each (lambda (drop) (drop)) droppers)
  (set! droppers '()))

(define (fetch who drop . words)
  (need-context who)
  (set! droppers (cons drop droppers))
  (apply request-bytes words))

;; REF reads the value from the column.
(define (column-reader who column ref)
  (define bytes unfetched)
  (define (read-value)
    (cond ((eq? (bytevector-u8-ref bytes row) 1) (ref bytes value-offset))
          ((eq? bytes unfetched)
           (set! bytes (fetch who (lambda () (set! bytes unfetched)) 'column column))
           (read-value))
          (else (unknown column))))
  (set-procedure-property! read-value 'name who)
  read-value)

(define* (number-reader who column #:optional unsigned?)
  (column-reader who column (if unsigned? bytevector-u64-native-ref bytevector-s64-native-ref)))

(define (list-at bytes offset)
  (let ((start (bytevector-s64-native-ref bytes offset)))
    (let loop ((left (bytevector-u32-native-ref bytes start)) (at (+ start 4)))
      (if (eq? left 0)
          '()
          (let ((size (bytevector-u32-native-ref bytes at)))
            (cons (slice bytes (+ at 4) size) (loop (- left 1) (+ at (logand (+ size 7) -4)))))))))

;; Its value is a list of bytevectors.
(define (list-reader who column) (column-reader who column list-at))

(define json-attrs #f)
(define json-lines #f)

;; The current file's JSON, or #f if it lacks a required attribute. A reply has the next few files too.
(define (json-line attrs)
  (unless (and json-lines (equal? attrs json-attrs) (eq? (bytevector-u8-ref json-lines row) 1))
    (set! json-lines (fetch 'print-json (lambda () (set! json-lines #f)) 'json row attrs (isatty? (current-output-port))))
    (set! json-attrs attrs))
  (let ((items (list-at json-lines value-offset)))
    (cond ((null? items) #f)
          ((null? (cdr items)) (car items))
          (else (unknown (string->symbol (utf8->string (cadr items))))))))

;;; Deletions

;; The rows of this batch that are to go, each followed by its link. They are sent together.
(define condemned '())

;; LINK is the number of one link, or `all'.
(define (condemn! who link)
  (need-context who)
  ;; This fails at once if there is no mount to delete through.
  (when (null? condemned) (request 'delete))
  (set! condemned (cons* row link condemned))
  #t)

(define (end-batch!)
  (let ((words condemned))
    (set! condemned '())
    (drop-columns!)
    (unless (null? words) (apply request 'delete words))))

;;; The loop

;; Returns from the policy. A STATUS other than #f ends the scan too. No `catch' in the policy stops it.
(define (leave-policy who status)
  (need-context who)
  (abort-to-prompt policy-prompt status))

(define (call-from-row policy count)
  (when (< row count)
    (set! value-offset (+ values-start (* row 8)))
    (policy)
    (set! row (+ row 1))
    (call-from-row policy count)))

(define (count-undecided! key who template values columns)
  (set! undecided (assq-set! undecided (car columns) (+ 1 (or (assq-ref undecided (car columns)) 0)))))

;; Returns the status of a break, or #f. The handlers are set up again only after a file that has used them.
(define (run-batch policy count)
  (set! row 0)
  (let resume ()
    (or (call-with-prompt policy-prompt
          (lambda () (catch 'lipe-unknown (lambda () (call-from-row policy count)) count-undecided!) #f)
          (lambda (_ status) status))
        (and (< (+ row 1) count)
             (begin (set! row (+ row 1)) (resume))))))

(define (run-batches policy)
  (end-batch!)
  (force-output)
  (let ((batch (request 'next)))
    (and batch
         (begin (set! thread (cadr batch))
                (or (run-batch policy (car batch)) (run-batches policy))))))

;; ENDING is `done' or `failed'. Returns 1 if files may be missing, and otherwise 0.
(define (end-scan ending)
  (end-batch!)
  (set! facts #f)
  (set! row 0)
  (when mount-fd (close-fdes mount-fd) (set! mount-fd #f))
  (apply request 'end ending fid-paths (map (lambda (pair) (simple-format #f "~a=~a" (car pair) (cdr pair))) undecided)))

;; WORDS are those of the request `scan'.
(define (scan-device policy . words)
  (define ending 'done)
  (when facts (fail "lipe-scan cannot be called from a policy"))
  (force-output)
  (set! facts (apply request 'scan words))
  (set! undecided '())
  (set! fid-paths 0)
  (dynamic-wind
    (lambda () (unless facts (fail "a scan that has ended cannot be resumed")))
    (lambda ()
      (let* ((chosen (with-throw-handler #t
                       (lambda () (let ((chosen (run-batches policy))) (force-output) chosen))
                       (lambda (key . _) (set! ending (if (eq? key 'quit) 'done 'failed)))))
             (status (end-scan 'done)))
        (if (memv chosen '(#f 0)) status chosen)))
    ;; A policy can also be left by `exit', an error or a continuation.
    (lambda () (when facts (end-scan ending)))))
