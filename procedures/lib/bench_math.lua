-- Small helpers that the procedures share: for lists, for the limits of `measure`, and for the traces of a plot.

local bench_math = {}

-- A new list that holds each(element, place) for every element.
function bench_math.map(list, each)
  local result = {}
  for i, element in ipairs(list) do
    result[i] = each(element, i)
  end
  return result
end

-- One field of every element: column({ { mm = 1 }, { mm = 2 } }, "mm") is { 1, 2 }.
function bench_math.column(list, key)
  local result = {}
  for i, element in ipairs(list) do
    result[i] = element[key]
  end
  return result
end

-- The elements for which wanted(element) is true.
function bench_math.filter(list, wanted)
  local result = {}
  for _, element in ipairs(list) do
    if wanted(element) then
      table.insert(result, element)
    end
  end
  return result
end

-- The size of the element that is furthest from zero.
function bench_math.worst(list)
  local sizes = {}
  for i, value in ipairs(list) do
    sizes[i] = math.abs(value)
  end
  return stats.max(sizes)
end

-- Limits for `measure`: `middle` plus or minus `allowed`. Without `middle` they lie around zero. `unit` may be nil.
function bench_math.within(allowed, unit, middle)
  middle = middle or 0
  return { unit = unit, min = middle - allowed, max = middle + allowed }
end

-- Limits for `measure`: `nominal` plus or minus `percent` of it. `unit` may be nil.
function bench_math.within_percent(percent, unit, nominal)
  return bench_math.within(percent / 100 * math.abs(nominal), unit, nominal)
end

-- A trace for a plot, of the field named `y` against the field named `x` of every element.
function bench_math.points(name, list, x, y, style)
  return { name = name, style = style or "points", x = bench_math.column(list, x), y = bench_math.column(list, y) }
end

-- Adds two traces to `traces`, at plus and minus `allowed`, and returns `traces`. `allowed` is a number, or a function of x.
function bench_math.with_limits(traces, x, allowed)
  for _, sign in ipairs { 1, -1 } do
    local y = {}
    for i, at in ipairs(x) do
      if type(allowed) == "function" then
        y[i] = sign * allowed(at)
      else
        y[i] = sign * allowed
      end
    end
    table.insert(traces, { name = "limit", style = "limit", x = x, y = y })
  end
  return traces
end

-- A standard deviation that was found with `dof` degrees of freedom, with the uncertainty that so few leave it.
function bench_math.deviation(value, dof, unit)
  if not (value > 0 and value < math.huge) then
    return value
  end
  return quantity(value, { u = value / math.sqrt(2 * dof), dof = dof, unit = unit, name = "the number of repeats" })
end

-- The step of the gauge that gave a reading, in the reading's unit; 0 if neither its driver nor the fixture says.
function bench_math.resolution_of(reading)
  for _, line in ipairs(reading:budget() or {}) do
    if line.source:find("^the resolution of") then
      return tonumber(("%.9g"):format(line.contribution * math.sqrt(12)))
    end
  end
  return 0
end

-- The decimals that show two digits of the largest expanded uncertainty among these quantities; 4 if none has one.
function bench_math.decimals_for(quantities)
  local largest = stats.max(bench_math.map(quantities, function(each) return each.U or 0 end))
  return largest > 0 and math.max(0, 1 - math.floor(math.log(largest, 10))) or 4
end

-- A value as text for a table, with that many decimals and never as -0.0.
function bench_math.fixed(value, decimals)
  local text = ("%." .. decimals .. "f"):format(value)
  return tonumber(text) == 0 and (text:gsub("^-", "")) or text
end

-- Where the fixture has each of these wires on an instrument, such as "input 0", for the text of a prompt.
function bench_math.places(instrument, ...)
  return bench_math.map({ ... }, function(name)
    return instrument:wire(name).place
  end)
end

-- 1, with the uncertainty that a wire's accuracy gives a swing of that `size`. Multiply a figure by it that grows with the swing.
function bench_math.scale_of(instrument, wire, size, unit)
  return instrument:reading_on(wire, size, unit) / quantity(size, unit)
end

return bench_math
