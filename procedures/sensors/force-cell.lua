-- The operator sets each load roughly; the reference gauge, in line with the cell, says what it is.

local M = require("bench_math")

procedure {
  name = "force-cell",
  version = "1.0",
  description = "Calibrates an amplified force cell against a reference gauge",
  needs = { force = "force_gauge", cell = "gauge" },
  rule = "guard-band",
  params = {
    capacity = { default = 20, min = 0.001, about = "N; the limits are in % of it" },
    sensitivity = { default = 0.1, about = "V/N, by the data sheet" },
    sensitivity_percent = { default = 5, min = 0 },
    preloads = { default = 3, type = "whole", min = 0, max = 10 },
    series = { default = 3, type = "whole", min = 2, max = 20, about = "each rises and falls" },
    levels = { default = 5, type = "whole", min = 3, max = 50, about = "loads in a series" },
    samples = { default = 3, type = "whole", min = 1, about = "for each reading" },
    settle_time = { default = 5, min = 0, about = "s from a change of load to the readings" },
    creep_seconds = { default = 300, min = 0, about = "at full load; creep counts from a tenth of this" },
    creep = { default = 0.25, min = 0 },
    zero_return = { default = 0.25, min = 0 },
    repeatability = { default = 0.5, min = 0 },
    hysteresis = { default = 0.5, min = 0 },
    non_linearity = { default = 1, min = 0 },
    error = { default = 1, min = 0, about = "as left" },
    valid_days = { type = "whole", min = 1, about = "until the calibration is due" },
  },
}

local each = { samples = params.samples }
local series = {} -- each has `rising` and `falling` points by level, and `back`, the point at no load after them
local rising, all = {}, {}
local line, curve

local function load(share)
  local text = share == 0 and "Take the load off the cell." or ("Load the cell to about %g N."):format(share * params.capacity)
  prompt.instruct(text, { id = "force.apply" })
  wait(params.settle_time)
end

-- Both from the zero of their series.
local function point(zero, share)
  local taken = { force = bench.force:reading(each) - zero.force, volts = bench.cell:reading(each) - zero.volts }
  if share and math.abs(math.abs(taken.force) / params.capacity - share) > 0.1 then
    error(("the gauge shows %s, where about %g N was asked for"):format(taken.force, share * params.capacity), 0)
  end
  return taken
end

local function unloaded()
  return point { force = 0, volts = 0 }
end

local function percent(newtons)
  return (100 * newtons / params.capacity):as("%")
end

-- How far the cell reads above the straight line.
local function residual(taken)
  return percent(line:invert(taken.volts) - taken.force)
end

local function by_level(last, of_series)
  local result = {}
  for level = 1, last do
    result[level] = M.map(series, function(one) return of_series(one, level) end)
  end
  return result
end

setup(function()
  prompt.instruct("Mount the cell in line with the reference gauge, with no load.", { id = "wiring.force-cell" })
  bench.cell:expect("V")
end)

step("preloads", { seconds = 12 * params.preloads }, function()
  for _ = 1, params.preloads do
    load(1)
    load(0)
  end
end)

step("creep", { seconds = 2 * params.creep_seconds }, function()
  local zero = unloaded()
  load(1)
  wait(0.1 * params.creep_seconds)
  local early = point(zero, 1)
  wait(0.9 * params.creep_seconds)
  local late = point(zero, 1)
  measure("creep", 100 * (late.volts / late.force / (early.volts / early.force) - 1), M.within(params.creep, "%"))
  load(0)
  wait(params.creep_seconds)
end)

step("series", { seconds = 18 * params.series * params.levels }, function()
  for number = 1, params.series do
    local zero, one = unloaded(), { rising = {}, falling = {} }
    local function take(level, into)
      load(level / params.levels)
      into[level] = point(zero, level / params.levels)
      table.insert(all, into[level])
      return into[level]
    end
    for level = 1, params.levels do
      table.insert(rising, take(level, one.rising))
    end
    for level = params.levels - 1, 1, -1 do
      take(level, one.falling)
    end
    load(0)
    one.back = point(zero, 0)
    table.insert(all, one.back)
    series[number] = one
  end
end)

step("sensitivity", { on_failure = "stop" }, function()
  line = fit.poly(M.column(rising, "force"), M.column(rising, "volts"), { through_zero = true })
  measure("sensitivity", line.coefficients[2], M.within_percent(params.sensitivity_percent, "V/N", params.sensitivity))
  local function trace(name, points)
    return { name = name, style = "points", x = M.column(points, "force"), y = M.map(points, residual) }
  end
  local falling = {}
  for _, one in ipairs(series) do
    table.move(one.falling, 1, #one.falling, #falling + 1, falling)
  end
  attach.plot("Departure from the straight line",
    { x_label = "Force (N)", y_label = "% of capacity", traces = { trace("rising", rising), trace("falling", falling) } })
end)

step("zero return", function()
  local shifts = M.map(series, function(one) return percent(one.back.volts / line.coefficients[2]) end)
  measure("zero return", shifts, M.within(params.zero_return))
end)

local function rising_residual(one, level)
  return residual(one.rising[level])
end

step("repeatability", { on_failure = "stop" }, function()
  local ranges = M.map(by_level(params.levels, rising_residual), function(list) return stats.max(list) - stats.min(list) end)
  measure("repeatability", ranges, { max = params.repeatability })
end)

step("hysteresis", function()
  local gaps = by_level(params.levels - 1, function(one, level) return residual(one.falling[level]) - residual(one.rising[level]) end)
  measure("hysteresis", M.map(gaps, function(list) return uncertainty.repeats(list) end), M.within(params.hysteresis))
end)

step("non-linearity", function()
  local means = M.map(by_level(params.levels, rising_residual), function(list) return uncertainty.repeats(list) end)
  measure("non-linearity", means, M.within(params.non_linearity))
end)

step("fresh loads", { seconds = 40 }, function()
  curve = fit.poly(M.column(all, "volts"), M.column(all, "force"), { degree = 2, through_zero = true })
  attach.plot("Calibration", curve:plot("Output less its zero", "Force"))
  local before = calibration.find("force", { as_found = true })
  local zero = unloaded()
  for _, share in ipairs { 0.3, 0.7, 0.9, 0.5 } do
    load(share)
    local taken = point(zero, share)
    local found = before and before(taken.volts) or taken.volts / params.sensitivity
    local place = ("at %g N"):format(share * params.capacity)
    measure("as found " .. place, percent(found - taken.force), { note = not before and "by the data sheet" or nil })
    measure("as left " .. place, percent(curve:exact()(taken.volts) - taken.force), M.within(params.error))
  end
  load(0)
  calibration.save("force", curve, { days = params.valid_days })
end)
