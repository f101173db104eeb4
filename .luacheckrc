std = "lua54"
max_line_length = 140
not_globals = { "io", "os", "debug", "package", "load", "loadfile", "dofile" }

-- The station's own globals are those that its annotations declare. An editor may run luacheck from a folder below.
read_globals = {}
for depth = 0, 16 do
  local annotations = io.open(("../"):rep(depth) .. "packaging/annotations.lua")
  if annotations then
    for line in annotations:lines() do
      read_globals[#read_globals + 1] = line:match("^function ([%w_]+)%(") or line:match("^([%w_]+) = ")
    end
    annotations:close()
    break
  end
end

-- It declares the interface and uses none of it, and each of its annotations must be one line.
files["packaging/annotations.lua"] = { ignore = { "121", "122", "212", "241" }, max_line_length = false }
