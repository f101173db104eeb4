-- Small helpers for lists of samples. A `rate` is in samples a second, and the first sample is at time 0.

local series = {}

-- The numbers from `first` to `last`, in steps of `increment`, or of 1.
function series.range(first, last, increment)
  increment = increment or 1
  local steps = math.floor((last - first) / increment + 1e-9) -- so that rounding cannot lose `last`
  local list = {}
  for i = 0, steps do
    list[i + 1] = first + i * increment
  end
  return list
end

-- A list that holds `value`, `count` times.
function series.constant(value, count)
  local list = {}
  for i = 1, math.floor(count + 1e-9) do
    list[i] = value
  end
  return list
end

-- Adds `values` to the end of `list`.
function series.append(list, values)
  for _, value in ipairs(values) do
    table.insert(list, value)
  end
end

-- The samples between two times in seconds. Without `to`, as far as the end.
function series.between(values, rate, from, to)
  local first = math.max(1, math.floor(from * rate + 1.5))
  local last = #values
  if to then
    last = math.min(#values, math.floor(to * rate + 0.5))
  end
  return table.move(values, first, last, 1, {}) -- copies that part into a new list
end

-- The list cut into `count` lists of one length. What is left over at its end is dropped.
function series.parts(values, count)
  local length = #values // count
  local parts = {}
  for i = 1, count do
    parts[i] = table.move(values, (i - 1) * length + 1, i * length, 1, {})
  end
  return parts
end

-- Each value times `gain`, plus `offset` if there is one.
function series.scaled(values, gain, offset)
  offset = offset or 0
  local result = {}
  for i, value in ipairs(values) do
    result[i] = gain * value + offset
  end
  return result
end

-- Each value less the one at the same place in `others`.
function series.minus(values, others)
  local result = {}
  for i, value in ipairs(values) do
    result[i] = value - others[i]
  end
  return result
end

-- The change a second at each sample, by central differences.
function series.slope(values, rate)
  local slopes = {}
  for i in ipairs(values) do
    local before = math.max(1, i - 1)
    local after = math.min(#values, i + 1)
    slopes[i] = (values[after] - values[before]) * rate / (after - before)
  end
  return slopes
end

-- The times at which the values pass `level` upwards, or with `falling` downwards. They must have been
-- `hysteresis` on the other side first.
function series.crossings(values, rate, level, hysteresis, falling)
  local sign = 1
  if falling then
    sign = -1
  end
  local times = {}
  local armed = false
  for i, value in ipairs(values) do
    local past_level = sign * (value - level)
    if past_level < -hysteresis then
      armed = true
    elseif armed and past_level >= 0 then
      armed = false
      local samples_ago = (value - level) / (value - values[i - 1]) -- on a straight line from the sample before
      table.insert(times, (i - 1 - samples_ago) / rate)
    end
  end
  return times
end

-- From each time to the next.
function series.intervals(times)
  local intervals = {}
  for i = 2, #times do
    intervals[i - 1] = times[i] - times[i - 1]
  end
  return intervals
end

-- A trace for a plot, of the samples against time. The first is drawn at `start` seconds, or at 0.
function series.trace(name, values, rate, style, start)
  start = start or 0
  local times = {}
  for i in ipairs(values) do
    times[i] = start + (i - 1) / rate
  end
  return { name = name, style = style, x = times, y = values }
end

-- The bins of one field of a spectrum from `low` to `high` Hz, and their frequencies.
function series.band(spectrum, field, low, high)
  local values, frequencies = {}, {}
  for i, frequency in ipairs(spectrum.frequency) do
    if frequency >= low and frequency <= high then
      table.insert(values, spectrum[field][i])
      table.insert(frequencies, frequency)
    end
  end
  return values, frequencies
end

-- The mean of one field of a spectrum from `low` to `high` Hz.
function series.band_mean(spectrum, field, low, high)
  local values = series.band(spectrum, field, low, high)
  return stats.mean(values)
end

-- The place in the list of the greatest value; of the first, if several are equal.
function series.place_of_max(values)
  local best = 1
  for i, value in ipairs(values) do
    if value > values[best] then
      best = i
    end
  end
  return best
end

-- Ratios of amplitudes, in decibels.
function series.decibels(gains)
  local result = {}
  for i, gain in ipairs(gains) do
    result[i] = 20 * math.log(gain, 10)
  end
  return result
end

-- A trace for a plot, of the power of a spectrum in decibels from `low` to `high` Hz.
function series.power_trace(name, spectrum, low, high)
  local power, frequencies = series.band(spectrum, "power", low, high)
  local decibels = series.scaled(series.decibels(power), 0.5) -- a power takes 10 log, where an amplitude takes 20 log
  return { name = name, x = frequencies, y = decibels }
end

return series
