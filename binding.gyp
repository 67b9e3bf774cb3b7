{
  "targets": [
    {
      "target_name": "inoq",
      "sources": ["<!@(find native -name '*.cc')"],
      "include_dirs": ["native"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer", "-O3"],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
      "cflags_cc": [
        "-std=gnu++20",
        "-isystem '<!(node -p \"path.dirname(require.resolve('node-addon-api'))\")'",
        "-O2",
        "-Wall",
        "-Wextra",
        "-Wshadow",
        "-fvisibility=hidden",
        "-ffunction-sections",
        "-fdata-sections"
      ],
      "configurations": {"Debug": {"defines": ["INOQ_ASSERTIONS"]}},
      # A newer compiler's new warning is not to fail a user's install.
      "conditions": [["'<!(test -d .ci && echo checkout || echo package)'=='checkout'", {"cflags_cc": ["-Werror"]}]],
      "ldflags": ["-static-libstdc++", "-Wl,--gc-sections", "-Wl,--exclude-libs,ALL"]
    }
  ]
}
