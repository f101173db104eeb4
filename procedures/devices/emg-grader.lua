-- Checks a grader that counts EMG spikes in 250 ms, and lights weak, medium or strong.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "emg-grader",
  version = "1.2",
  description = "Checks an EMG grader's grades, thresholds, latency and independence of amplitude",
  strict = true,
  needs = { generator = "generator", daq = "daq" },
  params = {
    counts = { default = { 2, 8, 15 }, limit = "assumed", about = "spikes in 250 ms from which it shows weak, medium and strong" },
    rates = { default = { 16, 44, 80 }, about = "spikes a second that must show each grade" },
    volts = { default = { 1, 0.5, 2 }, about = "V of a spike: the usual height, then others" },
    lit_volts = { default = 2, about = "V above which a lamp counts as lit" },
    lit_percent = { default = 10, min = 0, limit = "assumed", about = "% of the time from which a lamp counts as showing its grade" },
    threshold_hz = { default = 3, min = 0, limit = "assumed", about = "spikes a second by which a grade's threshold may be off" },
    latency = { default = 0.55, min = 0, limit = "assumed", about = "s until it shows strong, at most" },
  },
}

local GRADES = { "weak", "medium", "strong" } -- every list of lamps is in this order
local STRONG = 3 -- its place there
local SAMPLE_RATE = 100 -- Hz
local IDLE_RATE = 2 -- spikes a second, at which no lamp may light

local usual_volts = params.volts[1]

-- Each lamp's voltage, from the moment that the relay lets spikes of 3 ms through.
local function sample_lamps(rate, volts, seconds)
  bench.daq:digital("spike_relay", false)
  bench.generator:output { channel = "spikes", shape = "square", frequency = rate, duty = 0.3 * rate,
    amplitude = volts, offset = volts / 2 }
  wait(0.6) -- for its count to empty, which dark lamps do not show
  bench.daq:digital("spike_relay", true)
  local wave = bench.daq:sample { wires = { weak_lamp = "V", medium_lamp = "V", strong_lamp = "V" }, rate = SAMPLE_RATE, seconds = seconds }
  return { wave.channels.weak_lamp, wave.channels.medium_lamp, wave.channels.strong_lamp }
end

-- The share of the time for which each lamp is lit, once the grader has had 0.6 s to count.
local function shares_lit(rate, volts)
  local shares = {}
  for lamp, values in ipairs(sample_lamps(rate, volts, 2.6)) do
    local lit = {} -- 1 or 0 for each sample
    for i, value in ipairs(series.between(values, SAMPLE_RATE, 0.6)) do
      if value > params.lit_volts then
        lit[i] = 1
      else
        lit[i] = 0
      end
    end
    shares[lamp] = stats.mean(lit)
  end
  return shares
end

-- The grades whose lamps light, such as "weak" or "weak and medium".
local function grades_shown(rate, volts)
  local shown = {}
  for lamp, share in ipairs(shares_lit(rate, volts)) do
    if 100 * share > params.lit_percent then
      table.insert(shown, GRADES[lamp])
    end
  end
  return #shown > 0 and table.concat(shown, " and ") or "none"
end

setup(function()
  local places = bench_math.places(bench.daq, "spike_relay", "weak_lamp", "medium_lamp", "strong_lamp")
  prompt.instruct(("Feed the grader from the generator's %s through the relay on %s. Put its lamps on %s, %s and %s, weak first.")
    :format(bench.generator:wire("spikes").place, table.unpack(places)), { id = "grader.wire" })
end)

step("grades", { seconds = 14 }, function()
  measure("lamps at 2 spikes a second", bench_math.worst(shares_lit(IDLE_RATE, usual_volts)), { max = 0 })
  for i, rate in ipairs(params.rates) do
    measure(("at %g spikes a second"):format(rate), grades_shown(rate, usual_volts), { equals = GRADES[i] })
  end
end)

step("independence of amplitude", { seconds = 20 }, function()
  for place = 2, #params.volts do
    local volts = params.volts[place]
    for i, rate in ipairs(params.rates) do
      measure(("%g a second at %g V"):format(rate, volts), grades_shown(rate, volts), { equals = GRADES[i] })
    end
  end
end)

-- The rate at which a lamp is lit half of the time, by halving the range from the grade below.
local function find_threshold(lamp)
  local low = params.rates[lamp - 1] or IDLE_RATE
  local high = params.rates[lamp]
  for _ = 1, 6 do
    local middle = (low + high) / 2
    local shares = shares_lit(middle, usual_volts)
    if shares[lamp] > 0.5 then
      high = middle
    else
      low = middle
    end
  end
  -- A share is counted in eight windows, and an eighth of it is half a spike a second.
  return quantity((low + high) / 2, { half_width = (high - low) / 2 + 0.5, unit = "Hz", name = "the steps of the search" })
end

step("thresholds", { seconds = 70 }, function()
  for lamp, grade in ipairs(GRADES) do
    local expected = 4 * params.counts[lamp] - 2 -- half of the windows hold n spikes at a rate of 4 n - 2
    if measure(grade .. " lights", shares_lit(params.rates[lamp], usual_volts)[lamp] > 0.5, { equals = true }) then
      measure(grade, find_threshold(lamp), bench_math.within(params.threshold_hz, "Hz", expected))
    end
  end
end)

step("latency", { seconds = 10 }, function()
  local patience = 1.5 -- s, which is also the latency of a lamp that never lights
  local latencies = {}
  for i = 1, 5 do
    local lamps = sample_lamps(params.rates[STRONG], usual_volts, patience)
    local lit_at = series.crossings(lamps[STRONG], SAMPLE_RATE, params.lit_volts, 1)
    latencies[i] = quantity(lit_at[1] or patience, { half_width = 1 / SAMPLE_RATE, unit = "s", name = "the time between samples" })
  end
  measure("to strong", latencies, { unit = "s", max = params.latency })
end)
