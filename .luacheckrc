std = "lua54"
max_line_length = 140
not_globals = { "io", "os", "debug", "package", "load", "loadfile", "dofile" }
read_globals = {
  "procedure", "setup", "step", "teardown", "include", "params", "bench",
  "measure", "wait", "now", "serial", "results", "history", "log", "remark", "skip", "meet", "exclusive", "socket",
  "attach", "data", "ladder", "limits", "prompt", "signal", "stats", "trial",
  "calibration", "fit", "physiology", "quantity", "system", "uncertainty",
}
-- It declares the interface, and uses none of it.
files["packaging/annotations.lua"] = { ignore = { "121", "122", "212" } }
