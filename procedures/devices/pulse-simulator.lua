-- A wrist-pulse simulator: three solenoids, three depths and four rhythms.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "pulse-simulator",
  version = "1.0",
  description = "Checks all twelve patterns of a wrist-pulse simulator",
  needs = { scope = "digitiser" },
  params = {
    rates = { default = { 72, 48, 120, 72 }, about = "a minute: normal, bradycardia, tachycardia, arrhythmia" },
    rate_percent = { default = 3, min = 0, about = "three times this in arrhythmia" },
    delay_ms = { default = 0.3, min = 0, about = "off 1 ms from solenoid to solenoid" },
    balance_percent = { default = 20, min = 0, about = "between the solenoids" },
    peak_volts = { default = 3, min = 0.01, about = "the most that a force sensor gives" },
  },
}

local depths, grips = { "floating", "middle", "deep" }, { "low", "middle", "high" }
local rhythms = { "normal", "bradycardia", "tachycardia", "arrhythmia" }
local patterns = {}

local function capture(depth, rhythm, grip, seconds)
  prompt.instruct(("Choose the %s pulse with the rhythm %s, and set the clamp to a %s grip."):format(depth, rhythm, grip),
    { id = "wrist.pattern" })
  local wave = bench.scope:capture { peaks = { params.peak_volts, params.peak_volts, params.peak_volts }, seconds = seconds, rate = 1000 }
  return M.map({ "ch1", "ch2", "ch3" }, function(name)
    local values = signal.filter(wave.channels[name], wave.rate, { high = 60 })
    local height = stats.max(values)
    return { height = height, beats = series.crossings(values, wave.rate, height / 2, height / 4) }
  end)
end

for d, depth in ipairs(depths) do
  for r, rhythm in ipairs(rhythms) do
    step(("record %s, %s"):format(depth, rhythm), { seconds = 20 }, function()
      local by_grip = M.map(grips, function(grip, g) return capture(depth, rhythm, grip, g == d and 12 or 2) end)
      patterns[#patterns + 1] = { name = depth .. ", " .. rhythm, depth = d, rhythm = r, by_grip = by_grip, solenoids = by_grip[d] }
    end)
  end
end

local function judging(name, judge)
  step(name, { seconds = 0 }, function() M.map(patterns, judge) end)
end

judging("rate", function(pattern)
  local rate = 60 / stats.mean(series.intervals(pattern.solenoids[1].beats))
  measure(pattern.name, rate, M.within_percent(params.rate_percent * (pattern.rhythm == 4 and 3 or 1), "1/min",
    params.rates[pattern.rhythm]))
end)

judging("irregularity", function(pattern)
  local intervals = series.intervals(pattern.solenoids[1].beats)
  measure(pattern.name, 100 * stats.deviation(intervals) / stats.mean(intervals),
    { unit = "%", [pattern.rhythm == 4 and "min" or "max"] = pattern.rhythm == 4 and 8 or 2 })
end)

judging("delay between solenoids", function(pattern)
  measure(pattern.name, M.map({ 1, 2 }, function(i)
    local delays = {}
    for _, beat in ipairs(pattern.solenoids[i].beats) do
      local after = M.filter(pattern.solenoids[i + 1].beats, function(time) return math.abs(time - beat) < 0.1 end)[1]
      delays[#delays + 1] = after and 1000 * (after - beat)
    end
    return stats.mean(delays)
  end), M.within(params.delay_ms, "ms", 1))
end)

judging("balance of the solenoids", function(pattern)
  local heights = M.column(pattern.solenoids, "height")
  measure(pattern.name, 100 * (1 - stats.min(heights) / stats.max(heights)), { unit = "%", max = params.balance_percent })
end)

judging("amplitude against grip", function(pattern)
  local others = M.filter(pattern.by_grip, function(solenoids) return solenoids ~= pattern.solenoids end)
  measure(pattern.name, M.map(others, function(solenoids) return solenoids[1].height / pattern.solenoids[1].height end),
    { max = 0.85, note = ("of that at a %s grip"):format(grips[pattern.depth]) })
end)
