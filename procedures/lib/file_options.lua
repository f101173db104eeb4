-- The parameters that say how to read a user's file, for procedures that take one.

local file_options = {}

local DECLARED = {
  decimal = { type = "text", about = "point or comma, where the file reads both ways" },
  encoding = { type = "text", about = "of a file that is not Unicode or Windows-1252, such as shift-jis" },
  sheet = { type = "text", about = "of a workbook with several tables, by name or number" },
  header_row = { type = "whole", min = 0, about = "the line of the file's headings; 0 if there are none" },
  time = { type = "text", about = "the file's time column, by name or number; or none" },
  time_unit = { type = "text", about = "of that column: ns, us, ms, s, min, h or d" },
  date_order = { type = "text", about = "dmy, mdy or ymd, for dates such as 01/02/03" },
  resample = { type = "number", min = 1e-6, about = "Hz, to put uneven times on a grid" },
}

local added = {}

-- Adds them to `own`. A name that the procedure uses for something else stays its own.
function file_options.params(own)
  for name, declared in pairs(DECLARED) do
    if own[name] == nil then
      own[name] = declared
      added[name] = true
    end
  end
  return own
end

-- Adds their values to the options of `signal.read` or `signal.open`.
function file_options.with(options)
  for name in pairs(added) do
    options[name] = params[name]
  end
  return options
end

return file_options
