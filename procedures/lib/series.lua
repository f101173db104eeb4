-- Small helpers for lists of samples.
local M = require("bench_math")

local series = {}

function series.range(first, last, increment)
  local list = {}
  for i = 0, math.floor((last - first) / (increment or 1) + 1e-9) do
    list[i + 1] = first + i * (increment or 1)
  end
  return list
end

-- The samples between two times, counted from the first.
function series.between(values, rate, from, to)
  local last = to and math.min(#values, math.floor(to * rate + 0.5)) or #values
  return table.move(values, math.max(1, math.floor(from * rate + 1.5)), last, 1, {})
end

function series.scaled(values, gain, offset)
  return M.map(values, function(value) return gain * value + (offset or 0) end)
end

function series.minus(values, others)
  return M.map(values, function(value, i) return value - others[i] end)
end

-- By central differences.
function series.slope(values, rate)
  return M.map(values, function(_, i)
    local before, after = math.max(1, i - 1), math.min(#values, i + 1)
    return (values[after] - values[before]) * rate / (after - before)
  end)
end

-- The times at which the values pass `level` upwards, or with `falling` downwards. They must have been
-- `hysteresis` on the other side first.
function series.crossings(values, rate, level, hysteresis, falling)
  local times, armed, sign = {}, false, falling and -1 or 1
  for i, value in ipairs(values) do
    local above = sign * (value - level)
    if above < -hysteresis then
      armed = true
    elseif armed and above >= 0 then
      armed = false
      times[#times + 1] = (i - 1 - (value - level) / (value - values[i - 1])) / rate
    end
  end
  return times
end

function series.intervals(times)
  return M.map(table.move(times, 2, #times, 1, {}), function(time, i) return time - times[i] end)
end

function series.trace(name, values, rate, style, start)
  return { name = name, style = style, y = values, x = M.map(values, function(_, i) return (start or 0) + (i - 1) / rate end) }
end

-- The bins of one field of a spectrum from `low` to `high` Hz, and their frequencies.
function series.band(spectrum, field, low, high)
  local values, frequencies = {}, {}
  for i, frequency in ipairs(spectrum.frequency) do
    if frequency >= low and frequency <= high then
      values[#values + 1], frequencies[#values + 1] = spectrum[field][i], frequency
    end
  end
  return values, frequencies
end

function series.place_of_max(values)
  local best = 1
  for i, value in ipairs(values) do
    best = value > values[best] and i or best
  end
  return best
end

function series.decibels(gains)
  return M.map(gains, function(gain) return 20 * math.log(gain, 10) end)
end

return series
