// The commands of a server package. A copy named bin/NAME runs bin/NAME.cjs with the package's own Node.
// A shell script would need PATH to follow a link, and would drop exported functions that -exec may call.
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

// glibc 2.34 gave this symbol a new version. The old one does the same for a program without constructors.
#if __GLIBC__ == 2 && __GLIBC_MINOR__ >= 34
extern "C" {
int oldStart(void*, long, void*, void*, void*, void*, void*);
#if defined(__x86_64__)
asm(".symver oldStart, __libc_start_main@GLIBC_2.2.5");
#else
asm(".symver oldStart, __libc_start_main@GLIBC_2.17");
#endif
__attribute__((visibility("hidden"))) int __libc_start_main(void* start, long count, void* arguments,
                                                            void* init, void* fini, void* loaderFini,
                                                            void* stack) {
  return oldStart(start, count, arguments, init, fini, loaderFini, stack);
}
}
#endif

namespace {

constexpr int kNothingScanned = 2;
constexpr char kOwnPrefix[] = "INOQ_";

[[noreturn]] void fail(const char* what) {
  fprintf(stderr, "inoq: cannot start %s: %s\n", what, strerror(errno));
  exit(kNothingScanned);
}

char* joined(const char* first, const char* second) {
  char* result = nullptr;
  if (asprintf(&result, "%s%s", first, second) < 0) fail("Node");
  return result;
}

char** listFor(size_t count) {
  auto* list = static_cast<char**>(calloc(count + 1, sizeof(char*)));
  if (list == nullptr) fail("Node");
  return list;
}

bool startsWith(const char* text, const char* prefix) { return strncmp(text, prefix, strlen(prefix)) == 0; }

// NODE_OPTIONS and the like are meant for another Node, and INOQ_NODE_OPTIONS for this one, so they change
// places. bin/restore-environment.cjs changes them back for the commands that inoq runs.
char** environmentForNode() {
  size_t count = 0;
  while (environ[count] != nullptr) ++count;
  char** swapped = listFor(count + 1);
  for (size_t index = 0; index < count; ++index) {
    char* const entry = environ[index];
    swapped[index] = startsWith(entry, "NODE_")        ? joined(kOwnPrefix, entry)
                     : startsWith(entry, "INOQ_NODE_") ? entry + strlen(kOwnPrefix)
                                                       : entry;
    if (swapped[index] != entry) swapped[count] = const_cast<char*>("INOQ_SWAPPED_ENVIRONMENT=1");
  }
  return swapped;
}

}  // namespace

int main(int count, char** arguments) {
  // Unlike arguments[0], this is the path that was run. Unlike /proc/self/exe, it is there in any chroot.
  const auto* const called = reinterpret_cast<const char*>(getauxval(AT_EXECFN));
  char self[PATH_MAX];
  if (realpath(called, self) == nullptr) fail(called);

  char** const command = listFor(count + 2);
  command[1] = joined(self, ".cjs");
  for (int index = 1; index < count; ++index) command[index + 1] = arguments[index];
  for (int level = 0; level < 2; ++level) {
    if (char* const slash = strrchr(self, '/')) *slash = '\0';
  }
  command[0] = joined(self, "/libexec/node");

  execve(command[0], command, environmentForNode());
  fail(command[0]);
}
