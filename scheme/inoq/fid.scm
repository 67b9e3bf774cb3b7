;;; FIDs. They compare with equal?, and print as Lustre prints them.
(define-module (inoq fid)
  #:use-module (rnrs bytevectors)
  #:export (make-fid fid? fid-seq fid-oid fid-ver fid->string bytes->fid))

(define <fid>
  (make-record-type 'fid '(seq oid ver) (lambda (fid port) (display (fid->string fid) port))))

(define new-fid (record-constructor <fid>))
(define fid? (record-predicate <fid>))
(define fid-seq (record-accessor <fid> 'seq))
(define fid-oid (record-accessor <fid> 'oid))
(define fid-ver (record-accessor <fid> 'ver))

(define (unsigned value bits)
  (if (and (integer? value) (exact? value) (<= 0 value (- (ash 1 bits) 1)))
      value
      (scm-error 'out-of-range "make-fid" "~s is no whole number of ~a bits" (list value bits) (list value))))

(define (make-fid seq oid ver)
  (new-fid (unsigned seq 64) (unsigned oid 32) (unsigned ver 32)))

(define (fid->string fid)
  (string-append "[0x" (number->string (fid-seq fid) 16) ":0x" (number->string (fid-oid fid) 16)
                 ":0x" (number->string (fid-ver fid) 16) "]"))

;; The digits of "[0x1:0x2:0x0]" are the numbers, each after the 0 of its prefix.
(define (bytes->fid bytes)
  (let ((digits (string-tokenize (utf8->string bytes) char-set:hex-digit)))
    (new-fid (string->number (list-ref digits 1) 16)
             (string->number (list-ref digits 3) 16)
             (string->number (list-ref digits 5) 16))))
