-- Checks a wrist-pulse simulator: three solenoids, three depths and four rhythms.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "pulse-simulator",
  version = "1.0",
  description = "Checks all twelve patterns of a wrist-pulse simulator",
  strict = true,
  needs = { scope = "digitiser" },
  params = {
    rates = { default = { 72, 48, 120, 72 }, about = "beats a minute: normal, bradycardia, tachycardia, arrhythmia" },
    rate_percent = { default = 3, min = 0, about = "% by which a rate may be off; three times this in arrhythmia" },
    delay_ms = { default = 0.3, min = 0, about = "ms by which the delay from solenoid to solenoid may differ from 1 ms" },
    balance_percent = { default = 20, min = 0, about = "% by which the strengths of the solenoids may differ" },
    peak_volts = { default = 3, min = 0.01, about = "V that a force sensor gives, at most" },
  },
}

local DEPTHS = { "floating", "middle", "deep" }
local RHYTHMS = { "normal", "bradycardia", "tachycardia", "arrhythmia" }
local GRIPS = { "low", "middle", "high" }
local BEST_GRIP = { floating = "low", middle = "middle", deep = "high" } -- at which each depth is felt most

-- A pattern has its `name`, `rhythm`, `nominal_rate` and best `grip`, the `solenoids` as captured at that grip,
-- and a list of the captures `at_other_grips`.
local patterns = {}

-- Returns for each of the three solenoids the `height` of its pulse in V, and the times of its `beats`.
local function capture(depth, rhythm, grip, seconds)
  prompt.instruct(("Choose the %s pulse with the rhythm %s, and set the clamp to a %s grip."):format(depth, rhythm, grip),
    { id = "wrist.pattern", values = { depth = depth, rhythm = rhythm, grip = grip } })
  local wave = bench.scope:capture { peaks = { params.peak_volts, params.peak_volts, params.peak_volts }, seconds = seconds, rate = 1000 }
  local solenoids = {}
  for number = 1, 3 do
    local volts = signal.filter(wave.channels["ch" .. number], wave.rate, { high = 60 })
    local height = stats.max(volts)
    solenoids[number] = { height = height, beats = series.crossings(volts, wave.rate, height / 2, height / 4) }
  end
  return solenoids
end

for _, depth in ipairs(DEPTHS) do
  for place, rhythm in ipairs(RHYTHMS) do
    local name = depth .. ", " .. rhythm
    step("record " .. name, { seconds = 20 }, function()
      local pattern = { name = name, rhythm = rhythm, nominal_rate = params.rates[place], grip = BEST_GRIP[depth], at_other_grips = {} }
      for _, grip in ipairs(GRIPS) do
        if grip == pattern.grip then
          pattern.solenoids = capture(depth, rhythm, grip, 12)
        else
          table.insert(pattern.at_other_grips, capture(depth, rhythm, grip, 2))
        end
      end
      table.insert(patterns, pattern)
    end)
  end
end

step("rate", { seconds = 0 }, function()
  for _, pattern in ipairs(patterns) do
    local intervals = series.intervals(pattern.solenoids[1].beats)
    local percent = params.rate_percent
    if pattern.rhythm == "arrhythmia" then
      percent = 3 * percent
    end
    measure(pattern.name, 60 / stats.mean(intervals), bench_math.within_percent(percent, "1/min", pattern.nominal_rate))
  end
end)

step("irregularity", { seconds = 0 }, function()
  for _, pattern in ipairs(patterns) do
    local intervals = series.intervals(pattern.solenoids[1].beats)
    local percent = 100 * stats.deviation(intervals) / stats.mean(intervals)
    if pattern.rhythm == "arrhythmia" then
      measure(pattern.name, percent, { unit = "%", min = 8 })
    else
      measure(pattern.name, percent, { unit = "%", max = 2 })
    end
  end
end)

-- The mean time in ms from a beat of one solenoid to that of another. A beat with no partner within 0.1 s is left out.
local function mean_delay(leading, following)
  local delays = {}
  for _, beat in ipairs(leading.beats) do
    for _, partner in ipairs(following.beats) do
      if math.abs(partner - beat) < 0.1 then
        table.insert(delays, 1000 * (partner - beat))
        break
      end
    end
  end
  return stats.mean(delays)
end

step("delay between solenoids", { seconds = 0 }, function()
  for _, pattern in ipairs(patterns) do
    local solenoids = pattern.solenoids
    local delays = { mean_delay(solenoids[1], solenoids[2]), mean_delay(solenoids[2], solenoids[3]) }
    measure(pattern.name, delays, bench_math.within(params.delay_ms, "ms", 1))
  end
end)

step("balance of the solenoids", { seconds = 0 }, function()
  for _, pattern in ipairs(patterns) do
    local heights = bench_math.column(pattern.solenoids, "height")
    measure(pattern.name, 100 * (1 - stats.min(heights) / stats.max(heights)), { unit = "%", max = params.balance_percent })
  end
end)

step("amplitude against grip", { seconds = 0 }, function()
  for _, pattern in ipairs(patterns) do
    local shares = {}
    for i, solenoids in ipairs(pattern.at_other_grips) do
      shares[i] = solenoids[1].height / pattern.solenoids[1].height
    end
    measure(pattern.name, shares, { max = 0.85, note = ("of that at a %s grip"):format(pattern.grip) })
  end
end)
