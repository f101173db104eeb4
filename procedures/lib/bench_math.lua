-- Small helpers that the calibration procedures share.

local M = {}

function M.map(list, each)
  local result = {}
  for i, element in ipairs(list) do
    result[i] = each(element, i)
  end
  return result
end

-- One field of every element.
function M.column(list, key)
  return M.map(list, function(element) return element[key] end)
end

function M.filter(list, wanted)
  local result = {}
  for _, element in ipairs(list) do
    if wanted(element) then
      result[#result + 1] = element
    end
  end
  return result
end

-- The size of the element that is furthest from zero.
function M.worst(list)
  return stats.max(M.map(list, function(value) return math.abs(value) end))
end

-- Options for measure.
function M.within(allowed, unit, middle)
  return { unit = unit, min = (middle or 0) - allowed, max = (middle or 0) + allowed }
end

function M.within_percent(percent, unit, nominal)
  return M.within(percent / 100 * math.abs(nominal), unit, nominal)
end

function M.points(name, list, x, y, style)
  return { name = name, style = style or "points", x = M.column(list, x), y = M.column(list, y) }
end

-- `traces` with two more, at plus and minus `allowed`: a number, or a function of x.
function M.with_limits(traces, x, allowed)
  for _, sign in ipairs { 1, -1 } do
    local y = M.map(x, function(at) return sign * (type(allowed) == "function" and allowed(at) or allowed) end)
    table.insert(traces, { name = "limit", style = "limit", x = x, y = y })
  end
  return traces
end

return M
