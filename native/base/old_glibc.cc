// Lets a binary that was built on a new glibc load on 2.28, as Node itself does. These few symbols are all
// that would need a newer one. They are hidden, so they stand in only for the addon and its C++ runtime.
#include <features.h>

#if defined(BUILDING_NODE_EXTENSION) && __GLIBC__ == 2 && __GLIBC_MINOR__ >= 34 && \
    (defined(__x86_64__) || defined(__aarch64__))

#include <pthread.h>

#if defined(__x86_64__)
#define INOQ_OLDEST "GLIBC_2.2.5"
#define INOQ_OLDEST_AT "GLIBC_2.4"
constexpr int kStatVersion = 1;
#else
#define INOQ_OLDEST "GLIBC_2.17"
#define INOQ_OLDEST_AT INOQ_OLDEST
constexpr int kStatVersion = 0;
#endif

#define INOQ_HIDDEN __attribute__((visibility("hidden")))

extern "C" {

int oldCreate(pthread_t*, const pthread_attr_t*, void* (*)(void*), void*);
int oldJoin(pthread_t, void**);
int oldOnce(pthread_once_t*, void (*)());
int oldTryLock(pthread_mutex_t*);
int oldStat(int, const char*, void*);
int oldFstat(int, int, void*);
int oldFstatAt(int, int, const char*, void*, int);
asm(".symver oldCreate, pthread_create@" INOQ_OLDEST);
asm(".symver oldJoin, pthread_join@" INOQ_OLDEST);
asm(".symver oldOnce, pthread_once@" INOQ_OLDEST);
asm(".symver oldTryLock, pthread_mutex_trylock@" INOQ_OLDEST);
asm(".symver oldStat, __xstat64@" INOQ_OLDEST);
asm(".symver oldFstat, __fxstat64@" INOQ_OLDEST);
asm(".symver oldFstatAt, __fxstatat64@" INOQ_OLDEST_AT);

INOQ_HIDDEN int ownCreate(pthread_t*, const pthread_attr_t*, void* (*)(void*), void*) asm("pthread_create");
INOQ_HIDDEN int ownJoin(pthread_t, void**) asm("pthread_join");
INOQ_HIDDEN int ownOnce(pthread_once_t*, void (*)()) asm("pthread_once");
INOQ_HIDDEN int ownTryLock(pthread_mutex_t*) asm("pthread_mutex_trylock");
INOQ_HIDDEN int ownStat(const char*, void*) asm("stat64");
INOQ_HIDDEN int ownFstat(int, void*) asm("fstat64");
INOQ_HIDDEN int ownFstatAt(int, const char*, void*, int) asm("fstatat64");
// Node always has threads.
INOQ_HIDDEN char isSingleThreaded asm("__libc_single_threaded") = 0;

int ownCreate(pthread_t* thread, const pthread_attr_t* attributes, void* (*start)(void*), void* argument) {
  return oldCreate(thread, attributes, start, argument);
}
int ownJoin(pthread_t thread, void** result) { return oldJoin(thread, result); }
int ownOnce(pthread_once_t* once, void (*run)()) { return oldOnce(once, run); }
int ownTryLock(pthread_mutex_t* mutex) { return oldTryLock(mutex); }
int ownStat(const char* path, void* status) { return oldStat(kStatVersion, path, status); }
int ownFstat(int fd, void* status) { return oldFstat(kStatVersion, fd, status); }
int ownFstatAt(int directory, const char* path, void* status, int flags) {
  return oldFstatAt(kStatVersion, directory, path, status, flags);
}
}

#endif
