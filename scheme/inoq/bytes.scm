;;; Names are bytes, and Guile's strings are Unicode. Each byte that is no part of valid UTF-8 stands as the
;;; private character U+10FF00 + byte, so that ordinary names stay ordinary and every name survives.
(define-module (inoq bytes)
  #:use-module (ice-9 binary-ports)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-1)
  #:export (slice join-bytes bytes->text text->bytes needs-bytes? put-text printable))

(define stand-in-base #x10ff00)
(define stand-ins (ucs-range->char-set #x10ff80 #x110000))

(define (byte->stand-in byte) (integer->char (+ stand-in-base byte)))

(define (slice bytes start size)
  (let ((part (make-bytevector size)))
    (bytevector-copy! bytes start part 0 size)
    part))

(define (join-bytes parts)
  (u8-list->bytevector (append-map bytevector->u8-list parts)))

(define (plain-text bytes)
  (let ((text (catch 'decoding-error (lambda () (utf8->string bytes)) (lambda _ #f))))
    (and text (not (string-index text stand-ins)) text)))

(define stand-ins-made? #f)

;; Whether what goes to PORT may hold stand-ins, and must be bytes again.
(define (needs-bytes? port) (and stand-ins-made? (file-port? port)))

(define (text-with-stand-ins bytes)
  (set! stand-ins-made? #t)
  (let loop ((at 0) (chars '()))
    (if (= at (bytevector-length bytes))
        (reverse-list->string chars)
        (let* ((lead (bytevector-u8-ref bytes at))
               (size (cond ((< lead #x80) 1) ((< lead #xe0) 2) ((< lead #xf0) 3) (else 4)))
               (text (and (<= (+ at size) (bytevector-length bytes)) (plain-text (slice bytes at size)))))
          (if text
              (loop (+ at size) (cons (string-ref text 0) chars))
              (loop (+ at 1) (cons (byte->stand-in lead) chars)))))))

(define (bytes->text bytes)
  (or (plain-text bytes) (text-with-stand-ins bytes)))

(define (char->bytes char)
  (if (char-set-contains? stand-ins char)
      (make-bytevector 1 (- (char->integer char) stand-in-base))
      (string->utf8 (string char))))

(define (text->bytes text)
  (if (string-index text stand-ins)
      (join-bytes (map char->bytes (string->list text)))
      (string->utf8 text)))

(define unprintable (char-set-union char-set:iso-control stand-ins (ucs-range->char-set #x2028 #x202f)
                                    (ucs-range->char-set #x2066 #x206a)))

;; A name must not be able to drive the terminal. The characters in the list KEPT stay as they are.
(define (printable text kept)
  (define (octal byte) (string-append "\\" (string-pad (number->string byte 8) 3 #\0)))
  (define (escape char)
    (if (and (char-set-contains? unprintable char) (not (memv char kept)))
        (string-concatenate (map octal (bytevector->u8-list (char->bytes char))))
        (string char)))
  (if (string-index text unprintable) (string-concatenate (map escape (string->list text))) text))

(define guile-display display)

(define (put-text text port)
  (if (and (needs-bytes? port) (string-index text stand-ins))
      (put-bytevector port (text->bytes text))
      (guile-display text port)))
