;;; The procedures of lipe_scan3. docs/scheme.md describes them, and runtime/scheme/attributes.ts lists the columns
;;; that each of them reads.
(define-module (lipe)
  #:use-module (inoq bytes)
  #:use-module (inoq channel)
  #:use-module (inoq context)
  #:use-module (inoq deleting)
  #:use-module (inoq demand)
  #:use-module (inoq fid)
  #:use-module (inoq libc)
  #:use-module (inoq paths)
  #:use-module (rnrs bytevectors)
  #:re-export (absolute-paths relative-paths make-fid fid? fid-seq fid-oid fid-ver fid->string fnmatch? lipe-delete)
  #:export (lipe-scan lipe-scan-break lipe-scan-continue
            ino uid gid projid atime mtime ctime crtime flags nlink mode size blocks
            self-fid file-fid links xattr-ref xattrs pools
            print-file-fid print-self-fid print-json print-absolute-path print-relative-path print-realtive-path
            lipe-scan-fsname lipe-scan-client-mount-path lipe-scan-client-mount-fd lipe-scan-device-name
            lipe-scan-device-path lipe-scan-thread-count lipe-scan-thread-index
            lipe-debug-enable lipe-gettid lipe-getopt-client-mount-path lipe-getopt-required-attrs
            lipe-getopt-thread-count lipe-getopt-required-thread-count lipe-getopt-dry-run
            FNM_PATHNAME FNM_NOESCAPE FNM_PERIOD FNM_LEADING_DIR FNM_CASEFOLD FNM_EXTMATCH))

;;; Scanning

(define debug? (setting 'debug?))

(define* (lipe-debug-enable #:optional (enable debug?))
  (let ((previous debug?))
    (set! debug? (and enable #t))
    previous))

(define (lipe-getopt-client-mount-path) (or (setting 'mount) #t))
(define (lipe-getopt-required-attrs) (setting 'required-attrs))
(define (lipe-getopt-thread-count) (setting 'threads))
(define lipe-getopt-required-thread-count lipe-getopt-thread-count)
(define (lipe-getopt-dry-run) (setting 'dry-run?))

(define (whole? value) (and (integer? value) (exact? value)))
(define (word? value) (and (string? value) (not (string-index value #\nul))))

(define (expect who valid? what value)
  (unless valid? (scm-error 'wrong-type-arg who "expected ~a, not ~s" (list what value) (list value))))

;; A mask, a list as for -print-json, or a list of names.
(define (attrs->word who attrs)
  (let ((word (cond ((boolean? attrs) "0")
                    ((whole? attrs) (number->string attrs))
                    ((list? attrs) (string-join (map (lambda (name) (object->string name display)) attrs) ","))
                    (else attrs))))
    (expect who (word? word) "attributes, such as \"uid,size\"" attrs)
    word))

(define (lipe-scan device mount policy required-attrs threads)
  (expect "lipe-scan" (word? device) "the path of a device" device)
  (expect "lipe-scan" (or (word? mount) (boolean? mount)) "the path of a client mount" mount)
  (expect "lipe-scan" (thunk? policy) "a procedure without arguments" policy)
  (expect "lipe-scan" (or (whole? threads) (boolean? threads)) "a number of threads" threads)
  (apply scan-device policy (getcwd) device (if (string? mount) mount "") (attrs->word "lipe-scan" required-attrs)
         (if (whole? threads) threads 0) debug? (names-in-use)))

(define* (lipe-scan-break #:optional (status 0))
  (expect "lipe-scan-break" (whole? status) "a whole number" status)
  (leave-policy 'lipe-scan-break status))

(define (lipe-scan-continue) (leave-policy 'lipe-scan-continue #f))

(define (lipe-scan-fsname) (scan-fact 'lipe-scan-fsname 'fsname))
(define (lipe-scan-client-mount-path) (scan-fact 'lipe-scan-client-mount-path 'mount))
(define (lipe-scan-client-mount-fd) (mount-descriptor 'lipe-scan-client-mount-fd))
(define (lipe-scan-device-name) (scan-fact 'lipe-scan-device-name 'name))
(define (lipe-scan-device-path) (scan-fact 'lipe-scan-device-path 'path))
(define (lipe-scan-thread-count) (scan-fact 'lipe-scan-thread-count 'threads))
(define (lipe-scan-thread-index) (thread-index 'lipe-scan-thread-index))

(define (lipe-gettid) (string->number (basename (readlink "/proc/thread-self"))))

;;; Attributes

(define ino (number-reader 'ino 'ino))
(define uid (number-reader 'uid 'uid))
(define gid (number-reader 'gid 'gid))
(define projid (number-reader 'projid 'projid))
(define atime (number-reader 'atime 'atime))
(define mtime (number-reader 'mtime 'mtime))
(define ctime (number-reader 'ctime 'ctime))
(define crtime (number-reader 'crtime 'crtime))
(define flags (number-reader 'flags 'flags))
(define nlink (number-reader 'nlink 'nlink))
(define mode (number-reader 'mode 'mode))
(define size (number-reader 'size 'size #t))
(define blocks (number-reader 'blocks 'blocks #t))

(define self-fid-bytes (list-reader 'self-fid 'self_fid))
(define file-fid-bytes (list-reader 'file-fid 'file_fid))
(define link-bytes (list-reader 'links 'links))
(define xattr-bytes (list-reader 'xattrs 'xattrs))
(define pool-bytes (list-reader 'pools 'pools))

(define (pairs items first second)
  (if (null? items)
      '()
      (acons (first (car items)) (second (cadr items)) (pairs (cddr items) first second))))

(define (self-fid) (bytes->fid (car (self-fid-bytes))))
(define (file-fid) (bytes->fid (car (file-fid-bytes))))
(define (links) (pairs (link-bytes) bytes->fid bytes->text))
(define (xattrs) (pairs (xattr-bytes) bytes->text identity))
(define (xattr-ref name) (assoc-ref (pairs (xattr-bytes) identity identity) (text->bytes name)))
(define (pools) (map bytes->text (pool-bytes)))

;;; Printing

(define (print-self-fid) (put-line (utf8->string (car (self-fid-bytes)))))
(define (print-file-fid) (put-line (utf8->string (car (file-fid-bytes)))))
(define (print-absolute-path) (put-line (shown-absolute-path)))
(define (print-relative-path) (put-line (shown-relative-path)))
;; As LiPE's notes spell it.
(define print-realtive-path print-relative-path)

(define* (print-json #:optional (attrs "[all]"))
  (let ((line (json-line (attrs->word "print-json" attrs))))
    (when line (display (utf8->string line)) (newline))
    #t))

;;; The flags of fnmatch?, as glibc numbers them

(define FNM_PATHNAME 1)
(define FNM_NOESCAPE 2)
(define FNM_PERIOD 4)
(define FNM_LEADING_DIR 8)
(define FNM_CASEFOLD 16)
(define FNM_EXTMATCH 32)
