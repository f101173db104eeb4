-- A grader that counts EMG spikes in 250 ms, and lights weak, medium or strong.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "emg-grader",
  version = "1.0",
  description = "Checks an EMG grader's grades, thresholds, latency and independence of amplitude",
  needs = { generator = "generator", daq = "daq" },
  params = {
    counts = { default = { 2, 8, 15 }, about = "spikes in 250 ms from which it shows weak, medium and strong" },
    rates = { default = { 16, 44, 80 }, about = "spikes a second that must show each grade" },
    volts = { default = { 1, 0.5, 2 }, about = "the usual height of a spike, then others" },
    threshold_hz = { default = 3, min = 0 },
    latency = { default = 0.55, min = 0, about = "s" },
  },
}

local grades = { "weak", "medium", "strong" }

-- Each lamp's voltage, from the moment that the relay lets spikes of 3 ms through.
local function lamps(rate, volts, seconds)
  bench.daq:digital(1, false)
  bench.generator:output { shape = "square", frequency = rate, duty = 0.3 * rate, amplitude = volts, offset = volts / 2 }
  wait(0.6)
  bench.daq:digital(1, true)
  local got = bench.daq:sample { inputs = { 0, 1, 2 }, rate = 100, seconds = seconds }.channels
  return { got.a0, got.a1, got.a2 }
end

-- The share of the time for which each is lit, once it has had time to count.
local function lit(rate, volts)
  return M.map(lamps(rate, volts, 2.6), function(values)
    return stats.mean(M.map(series.between(values, 100, 0.6), function(value) return value > 2 and 1 or 0 end))
  end)
end

local function shown(rate, volts)
  local shares = lit(rate, volts)
  return table.concat(M.map(M.filter({ 1, 2, 3 }, function(i) return shares[i] > 0.1 end), function(i) return grades[i] end), " and ")
end

setup(function()
  prompt.instruct("Feed the grader from the generator through the relay on output 1, and put its lamps on inputs 0 to 2.",
    { id = "grader.wire" })
end)

step("grades", { seconds = 14 }, function()
  measure("lamps at 2 spikes a second", M.worst(lit(2, params.volts[1])), { max = 0 })
  for i, rate in ipairs(params.rates) do
    measure(("at %g spikes a second"):format(rate), shown(rate, params.volts[1]), { equals = grades[i] })
  end
end)

step("independence of amplitude", { seconds = 20 }, function()
  for place = 2, #params.volts do
    for i, rate in ipairs(params.rates) do
      measure(("%g a second at %g V"):format(rate, params.volts[place]), shown(rate, params.volts[place]), { equals = grades[i] })
    end
  end
end)

-- Half of the windows hold n spikes at a rate of 4 n - 2.
step("thresholds", { seconds = 60 }, function()
  for i, grade in ipairs(grades) do
    local low, high = params.rates[i - 1] or 2, params.rates[i]
    for _ = 1, 6 do
      local middle = (low + high) / 2
      if lit(middle, params.volts[1])[i] > 0.5 then high = middle else low = middle end
    end
    measure(grade, (low + high) / 2, M.within(params.threshold_hz, "Hz", 4 * params.counts[i] - 2))
  end
end)

step("latency", { seconds = 10 }, function()
  measure("to strong", M.map(series.range(1, 5), function()
    return series.crossings(lamps(params.rates[3], params.volts[1], 1.5)[3], 100, 2, 1)[1] or 1.5
  end), { unit = "s", max = params.latency })
end)
