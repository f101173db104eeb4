-- Checks a wrist-pulse simulator: three solenoids, three depths and four rhythms.
-- A force sensor has an offset and bears the clamp's preload, so a pulse is taken from its own trough to its peak.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "pulse-simulator",
  version = "2.0",
  description = "Checks all twelve patterns of a wrist-pulse simulator",
  strict = true,
  needs = { scope = "digitiser" },
  params = {
    rates = { default = { 72, 48, 120, 72 }, min = 35, limit = "assumed",
      about = "beats a minute: normal, bradycardia, tachycardia, arrhythmia" },
    rate_percent = { default = 3, min = 0, limit = "assumed", about = "% by which a rate may be off; three times this in arrhythmia" },
    regular_percent = { default = 2, min = 0, limit = "assumed", about = "% by which regular intervals may scatter" },
    irregular_percent = { default = 8, min = 0, limit = "assumed", about = "% by which they must scatter in arrhythmia" },
    delay = { default = 1, limit = "published", about = "ms from solenoid to solenoid" },
    delay_ms = { default = 0.3, min = 0, limit = "assumed", about = "ms by which that delay may be off" },
    balance_percent = { default = 20, min = 0, limit = "assumed", about = "% by which the strengths of the solenoids may differ" },
    grip_share = { default = 0.85, min = 0, limit = "assumed", about = "share of its strength that a pulse may have at the other grips" },
    peak_volts = { default = 5, min = 0.01, about = "V that a force sensor gives, at most" },
  },
}
assert(#params.rates == 4, "rates takes four rates")

local DEPTHS = { "floating", "middle", "deep" }
local RHYTHMS = { "normal", "bradycardia", "tachycardia", "arrhythmia" }
local GRIPS = { "low", "middle", "high" }
local BEST_GRIP = { floating = "low", middle = "middle", deep = "high" } -- at which each depth is felt most
local WIRES = { "solenoid_1", "solenoid_2", "solenoid_3" }
local WINDOW = 2 -- s, which hold a whole beat of any rhythm

-- A pattern has its `name`, `rhythm`, `nominal_rate` and best `grip`. At that grip it has the `heights` of the three
-- solenoids, the `delays` between them and the `intervals` of its beats. It also has the `other_heights` at the other grips.
local patterns = {}

-- Returns the force of each solenoid, and the rate of the samples.
local function capture(depth, rhythm, grip, seconds)
  prompt.instruct(("Choose the %s pulse with the rhythm %s, and set the clamp to a %s grip."):format(depth, rhythm, grip),
    { id = "wrist.pattern", values = { depth = depth, rhythm = rhythm, grip = grip } })
  local wires = {}
  for _, name in ipairs(WIRES) do
    local wire = bench.scope:wire(name, "N")
    wires[name] = { unit = "N", peak = math.abs(wire.at_zero + wire.per_volt * params.peak_volts) }
  end
  local wave = bench.scope:capture { wires = wires, seconds = seconds, rate = 500 }
  return bench_math.map(WIRES, function(name)
    return signal.filter(wave.channels[name], wave.rate, { high = 60 })
  end), wave.rate
end

local function height_of(number, forces, rate)
  local heights = {}
  for i, window in ipairs(series.parts(forces[number], math.floor(#forces[number] / rate / WINDOW + 0.1))) do
    heights[i] = stats.max(window) - stats.min(window)
  end
  return bench.scope:reading_on(WIRES[number], heights, "N")
end

-- In ms. The preload creeps, and by another amount under each sensor, so all that is slow is taken out.
local function delay_between(leading, following, rate)
  local ahead = series.parts(signal.filter(leading, rate, { low = 1 }), 6)
  local behind = series.parts(signal.filter(following, rate, { low = 1 }), 6)
  local delays = {}
  for part = 2, 5 do -- the filter disturbs the first and the last
    local _, seconds = signal.gain_and_delay(ahead[part], behind[part], rate)
    table.insert(delays, 1000 * seconds)
  end
  return uncertainty.repeats(delays, { unit = "ms" })
end

local function record_at_best_grip(pattern, depth)
  -- Random beats need a minute to show their mean rate.
  local forces, rate = capture(depth, pattern.rhythm, pattern.grip, pattern.rhythm == "arrhythmia" and 60 or 12)
  pattern.heights = { height_of(1, forces, rate), height_of(2, forces, rate), height_of(3, forces, rate) }
  pattern.delays = { delay_between(forces[1], forces[2], rate), delay_between(forces[2], forces[3], rate) }
  local height = pattern.heights[1].value
  local beats = series.crossings(forces[1], rate, stats.max(forces[1]) - 0.6 * height, height / 8)
  assert(#beats >= 3, "the first sensor shows no pulse")
  pattern.intervals = series.intervals(beats)
end

setup(function()
  prompt.instruct(("Clamp a force sensor over each solenoid, from the hand to the elbow on %s, %s and %s.")
    :format(table.unpack(bench_math.places(bench.scope, table.unpack(WIRES)))), { id = "wiring.wrist" })
end)

for _, depth in ipairs(DEPTHS) do
  for place, rhythm in ipairs(RHYTHMS) do
    local name = depth .. ", " .. rhythm
    step("record " .. name, { seconds = rhythm == "arrhythmia" and 70 or 22 }, function()
      local pattern = { name = name, rhythm = rhythm, nominal_rate = params.rates[place], grip = BEST_GRIP[depth], other_heights = {} }
      for _, grip in ipairs(GRIPS) do
        if grip == pattern.grip then
          record_at_best_grip(pattern, depth)
        else
          table.insert(pattern.other_heights, height_of(1, capture(depth, rhythm, grip, 2 * WINDOW)))
        end
      end
      table.insert(patterns, pattern)
    end)
  end
end

-- Declares a step that judges every pattern.
local function for_each_pattern(name, judge)
  step(name, { seconds = 0 }, function()
    for _, pattern in ipairs(patterns) do
      judge(pattern)
    end
  end)
end

-- In arrhythmia it is each beat's rate that is drawn at random, so the rates are averaged, and not the intervals.
for_each_pattern("rate", function(pattern)
  local rates = bench_math.map(pattern.intervals, function(seconds)
    return 60 / seconds
  end)
  local percent = params.rate_percent
  if pattern.rhythm == "arrhythmia" then
    percent = 3 * percent
  end
  local rate = uncertainty.repeats(rates) / bench.scope:time_base()
  measure(pattern.name, rate:as("1/min"), bench_math.within_percent(percent, "1/min", pattern.nominal_rate))
end)

for_each_pattern("irregularity", function(pattern)
  local intervals = pattern.intervals
  local percent = bench_math.deviation(100 * stats.deviation(intervals) / stats.mean(intervals), #intervals - 1, "%")
  if pattern.rhythm == "arrhythmia" then
    measure(pattern.name, percent, { unit = "%", min = params.irregular_percent })
  else
    measure(pattern.name, percent, { unit = "%", max = params.regular_percent })
  end
end)

for_each_pattern("delay between solenoids", function(pattern)
  measure(pattern.name, pattern.delays, bench_math.within(params.delay_ms, "ms", params.delay))
end)

for_each_pattern("balance of the solenoids", function(pattern)
  local weakest = stats.min(pattern.heights) / stats.max(pattern.heights)
  measure(pattern.name, (100 * (1 - weakest)):as("%"), { unit = "%", max = params.balance_percent })
end)

for_each_pattern("amplitude against grip", function(pattern)
  local shares = bench_math.map(pattern.other_heights, function(height)
    return height / pattern.heights[1]
  end)
  measure(pattern.name, shares, { max = params.grip_share, note = ("of that at a %s grip"):format(pattern.grip) })
end)
