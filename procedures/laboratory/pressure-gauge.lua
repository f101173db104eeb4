-- Calibrates a gauge against a pressure standard, in rising and falling series. The pressures come from a table.
-- lib/pressure_series.lua makes one point with its budget out of the series.

local pressure_series = require("pressure_series")

procedure {
  name = "pressure-gauge",
  version = "1.1",
  description = "Calibrates a pressure gauge in rising and falling series, with hysteresis and repeatability",
  item = "Pressure gauge",
  method = "Comparison with a pressure standard in rising and falling series, with the gauge in its working position. "
    .. "Pressures are gauge pressures, at the level of the gauge. Each result is the mean of both directions. "
    .. "Its uncertainty includes the gauge's resolution, zero deviation, hysteresis and repeatability.",
  strict = true,
  needs = { pump = "pressure_source", reference = "gauge", gauge = "gauge" },
  unit = "gauge",
  rule = "guard-band",
  params = {
    points = { default = "points/pressure-gauge.csv", about = "the table of pressures, from zero to the end of the range" },
    sequence = { default = "B", choices = { "A", "B", "C" }, about = "six series with a remounting, three, or two" },
    preloads = { default = 2, type = "whole", min = 0, max = 10, about = "loads to the last point before the series" },
    settle_seconds = { default = 30, min = 0, about = "s between a change of pressure and its readings" },
    top_seconds = { default = 120, min = 0, about = "s at the last point before a series falls" },
    leak_seconds = { default = 60, min = 0, about = "s for which a leak is looked for; 0 leaves that out" },
    leak_percent = { default = 0.5, min = 0, limit = "assumed", about = "% of the pressure that may be lost in a minute" },
    height = { default = 0, min = -10, max = 10, about = "m by which the standard is above the gauge" },
    height_doubt = { default = 0.005, min = 0, about = "m by which that may be off" },
    density = { type = "number", min = 100, about = "kg/m^3 of the liquid; without it the medium is air or nitrogen" },
    adjust = { default = false, about = "a gauge that is found out of tolerance is adjusted, and calibrated again" },
    samples = { default = 1, type = "whole", min = 1, about = "samples in each reading of the standard" },
  },
}

local rows = points.load(params.points)
local unit = pressure_series.check(rows)
local zero, top = rows[1], rows[#rows]
local SERIES = { A = 6, B = 3, C = 2 }

-- The dwell is the method: a gauge's element creeps, so its hysteresis holds only for equal times at each pressure.
local function go_to(row)
  bench.pump:set(row.nominal)
  wait(params.settle_seconds)
end

local function read_standard()
  return bench.reference:reading { samples = params.samples }
end

local function preload()
  for number = 1, params.preloads do
    go_to(top)
    bench.pump:set(zero.nominal)
    if number < params.preloads then -- after the last, the series waits at zero
      wait(params.settle_seconds)
    end
  end
end

-- Odd series rise and even ones fall. Each begins where the last has ended.
local function run_series(number)
  local rises = number % 2 == 1
  local readings = {}
  for i = 1, #rows do
    local place = rises and i or #rows + 1 - i
    if i > 1 then
      go_to(rows[place])
    else
      wait(rises and params.settle_seconds or params.top_seconds)
    end
    local read = read_together { { bench.reference, samples = params.samples }, bench.gauge }
    readings[place] = pressure_series.reading(rows[place], read[1], read[2])
  end
  return readings
end

local function calibrate(stage)
  local series = {}
  preload()
  for number = 1, SERIES[params.sequence] do
    if number == 5 then
      prompt.instruct("Take the gauge off, and mount it again.", { id = "gauge.remount" })
      preload()
    end
    series[number] = run_series(number)
  end
  pressure_series.judge(rows, series, stage)
  if #series % 2 == 1 then
    bench.pump:set(zero.nominal)
  end
end

setup(function()
  bench.reference:expect(unit)
  bench.gauge:expect(unit)
  bench.pump:set(zero.nominal)
  prompt.instruct("Mount the gauge in its working position.", { id = "wiring.gauge", values = pressure_series.described(rows) })
end)

step("leak", { on_failure = "stop", seconds = params.settle_seconds + params.leak_seconds }, function()
  if params.leak_seconds == 0 then
    skip("leak_seconds is 0")
  end
  go_to(top)
  local before, began = read_standard(), now()
  pressure_series.check_reached(top, before)
  wait(params.leak_seconds)
  local lost = (1 - read_standard() / before):as("%") * quantity(60 / (now() - began), "1")
  measure("pressure lost in a minute", lost, { unit = "%", min = -params.leak_percent, max = params.leak_percent })
  bench.pump:set(zero.nominal) -- nothing is read here, and whatever comes next has its own dwell
end)

local seconds = (2 * params.preloads + SERIES[params.sequence] * #rows) * params.settle_seconds + params.top_seconds

step("as found", { as = "found", part = "found", seconds = seconds }, function()
  calibrate("as found")
end)

if params.adjust then
  step("as left", { as = "left", seconds = seconds }, function()
    if condition().as_found ~= "out" then
      skip("it was not found out of tolerance")
    end
    go_to(zero)
    adjustment(prompt.text("Adjust the gauge, and leave the system vented. What did you do?", { id = "gauge.adjust" }))
    calibrate("as left")
  end)
end
