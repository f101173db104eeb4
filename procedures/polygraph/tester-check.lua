-- Checks the tester's three carriages against a dial indicator and their own encoders, and its cuff against a manometer.
-- The tester is itself a standard. With gsr-ladder, this gives it the due date that other procedures check.

local bench_math = require("bench_math")
local channels = require("channels")
local following = require("following")

procedure {
  name = "tester-check",
  version = "1.2",
  description = "Checks the travel, linearity, backlash and following of the tester's carriages, and the pressure in the cuff",
  strict = true,
  needs = { tester = "tester", indicator = "indicator", manometer = "manometer" },
  unit = "tester",
  rule = "guard-band",
  params = following.params {
    levels = { default = 4, type = "whole", min = 2, max = 50, about = "steps across a carriage's range" },
    travel_percent = { default = 0.5, min = 0, limit = "assumed", about = "a carriage's travel may be off by this %" },
    linearity_percent = { default = 0.5, min = 0, limit = "assumed",
      about = "% of its range by which a carriage may be off a straight line" },
    backlash_percent = { default = 0.5, min = 0, limit = "assumed", about = "% of its range that a carriage may have as backlash" },
    cuff_rise = { default = 60, min = 0, limit = "published", about = "mmHg by which the cuff's pressure rises over the whole travel" },
    cuff_percent = { default = 25, min = 0, limit = "assumed", about = "% by which that rise may be off" },
    cuff_limit = { default = 200, min = 0, max = 200, limit = "published", about = "mmHg that the cuff must never pass" },
    cuff_error = { default = 5, min = 0, limit = "assumed", about = "mmHg off the fitted line, at a fresh point" },
    valid_days = { default = 365, type = "whole", min = 1, about = "days until the tester is due again" },
  },
}

local FULL_SCALE = 1e4 -- chart units
local SETTLE_SECONDS = 0.5 -- from a move to its reading

local function move(channel, level)
  bench.tester:play { rate = 60, channels = { [channel] = { level, level } } }
end

-- `share` is of the travel that the fixture allows.
local function level_at(channel, share)
  local low, high = bench.tester:travel(channel)
  return math.floor(low + share * (high - low) + 0.5)
end

for _, channel in ipairs { "thoracic", "abdominal", "cardio" } do
  local range_mm = FULL_SCALE * channels.mm_a_unit[channel]
  local up, down, fresh = {}, {}, {} -- points, each with its `level` and `mm`

  local function take(share)
    local level = level_at(channel, share)
    move(channel, level)
    if can_watch(bench.indicator) then -- not if it is read by hand: an operator takes longer, and sees whether the dial is at rest
      wait(SETTLE_SECONDS)
    end
    return { level = level, mm = bench.indicator:reading() }
  end

  local function percent(mm)
    return (100 * mm / range_mm):as("%")
  end

  -- How far each point is off the line, in % of the range.
  local function errors(line, points)
    local result = {}
    for i, point in ipairs(points) do
      result[i] = percent(point.mm - line(point.level))
    end
    return result
  end

  local function error_trace(name, line, points)
    return { name = name, style = "points", x = bench_math.column(points, "level"), y = errors(line, points) }
  end

  -- The first and last twentieth are run-ups, so that every point is reached with the play taken up.
  step(channel .. ": readings", { seconds = 30 * params.levels }, function()
    move(channel, level_at(channel, 0))
    prompt.instruct(("Take the sensor off the %s carriage, and put the indicator on it."):format(channel),
      { id = "wiring.indicator." .. channel })
    for i = 0, params.levels do
      up[i + 1] = take(0.05 + 0.9 * i / params.levels)
    end
    move(channel, level_at(channel, 1))
    for i = params.levels, 0, -1 do
      down[i + 1] = take(0.05 + 0.9 * i / params.levels)
    end
    move(channel, level_at(channel, 0))
    fresh = { take(0.37), take(0.81) }
    bench.tester:park()
  end)

  step(channel .. ": backlash", function()
    local gaps = {}
    for i = 1, #up do
      gaps[i] = percent(down[i].mm - up[i].mm)
    end
    measure("backlash", gaps, bench_math.within(params.backlash_percent))
  end)

  step(channel .. ": travel and linearity", function()
    local line = fit.poly(bench_math.column(up, "level"), bench_math.column(up, "mm"))
    local slope = line.coefficients[2]
    measure("travel", FULL_SCALE * slope, bench_math.within_percent(params.travel_percent, "mm", range_mm))
    measure("linearity", errors(line, up), bench_math.within(params.linearity_percent))
    measure("error at fresh points", errors(line, fresh), bench_math.within(params.linearity_percent))

    local traces = { error_trace("rising", line, up), error_trace("falling", line, down), error_trace("fresh", line, fresh) }
    attach.plot(channel .. " carriage", {
      x_label = "Level (chart units)",
      y_label = "Off the line (% of range)",
      traces = bench_math.with_limits(traces, line.range, params.linearity_percent),
    })
    local low, high = bench.tester:travel(channel)
    calibration.save(channel, line, { days = params.valid_days, range = { low, high } })
  end)
end

local cuff_is_safe = false -- whether it has borne the whole travel

step("cuff pressure", { seconds = 20 * params.levels }, function()
  prompt.instruct("Put the cuff back with the manometer on it, and pump it to 60 mmHg.", { id = "wiring.cuff" })
  local function take(share)
    local level = level_at("cardio", share)
    move("cardio", level)
    wait(SETTLE_SECONDS) -- not watched: the cuff relaxes for as long as it is held
    local pressure = bench.manometer:reading()
    local safe = measure(("pressure at %d"):format(level), pressure, { max = params.cuff_limit })
    if not safe then
      bench.tester:park()
      skip("the cuff was released at once") -- which leaves the step failed
    end
    return { level = level, pressure = pressure }
  end
  local points = {}
  for i = 0, params.levels do
    points[i + 1] = take(i / params.levels)
  end
  local check = take(0.63)
  cuff_is_safe = true
  bench.tester:park()

  local line = fit.poly(bench_math.column(points, "level"), bench_math.column(points, "pressure"))
  local slope = line.coefficients[2]
  local kept = line:exact()
  measure("rise", FULL_SCALE * slope, bench_math.within_percent(params.cuff_percent, "mmHg", params.cuff_rise))
  measure("error at a fresh point", kept(check.level) - check.pressure, bench_math.within(params.cuff_error))
  attach.plot("Cuff", line:plot("Level (chart units)", "Pressure"))
  calibration.save("cuff", line, { days = params.valid_days })
end)

-- It comes last, when the indicator is off the carriages and the cuff loads its drive as it will in use.
step("following", { seconds = following.seconds }, function()
  if not cuff_is_safe then
    skip("the cuff must first bear the whole travel")
  end
  following.check()
end)
