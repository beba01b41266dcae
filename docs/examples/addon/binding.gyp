{
  "targets": [
    {
      "target_name": "abs",
      "sources": ["abs.c"],
      "include_dirs": ["<!(node -p \"require('ndpipe/native').headerDir\")"],
      "cflags": ["-std=c11", "-Wall", "-Wextra", "-Werror"]
    }
  ]
}
