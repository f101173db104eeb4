-- Calibrates an amplified force cell: its creep, sensitivity, zero return, repeatability, hysteresis and non-linearity.
-- The operator sets each load roughly; the reference gauge, in line with the cell, says what it is.

local bench_math = require("bench_math")
local coefficients = require("coefficients")
local settling = require("settling")
local verified_range = require("verified_range")

procedure {
  name = "force-cell",
  version = "1.2",
  description = "Calibrates an amplified force cell against a reference gauge",
  item = "Amplified force cell",
  method = "The cell was loaded in line with a reference gauge, in rising and falling series. A quadratic was fitted, which gives the "
    .. "force F from the deflection D, the output less its zero. It was verified at fresh loads. The lower limit factor and the "
    .. "verified ranges come from the scatter of all the series, and are no classification to ASTM E74 or ISO 376.",
  strict = true,
  needs = { force = "force_gauge", cell = "gauge" },
  rule = "guard-band",
  params = {
    capacity = { default = 20, min = 0.001, about = "N at full load" },
    sensitivity = { default = 0.1, about = "V/N, by the data sheet" },
    sensitivity_percent = { default = 5, min = 0, limit = "assumed", about = "% by which the sensitivity may differ from the data sheet" },
    preloads = { default = 3, type = "whole", min = 0, max = 10, about = "times that full load is applied before the readings" },
    series = { default = 3, type = "whole", min = 2, max = 20, about = "series of loads, each rising and then falling" },
    levels = { default = 5, type = "whole", min = 3, max = 50, about = "loads in a series" },
    samples = { default = 3, type = "whole", min = 1, about = "samples in each reading" },
    resolution = { default = 0, min = 0, about = "V of the last digit with which the cell is read, if its gauge does not state it" },
    settle_time = { type = "number", min = 0, about = "s from a change of load to the readings; unless set, until they settle, or 5 s" },
    creep_seconds = { default = 300, min = 0, about = "s at full load; creep counts from a tenth of this" },
    creep = { default = 0.25, min = 0, limit = "assumed", about = "% by which the output may creep at full load" },
    zero_return = { default = 0.25, min = 0, limit = "assumed", about = "% of capacity by which the zero may shift in a series" },
    repeatability = { default = 0.5, min = 0, limit = "assumed", about = "% of capacity by which the series may differ" },
    hysteresis = { default = 0.5, min = 0, limit = "assumed", about = "% of capacity between rising and falling, at most" },
    non_linearity = { default = 1, min = 0, limit = "assumed", about = "% of capacity off the straight line, at most" },
    error = { default = 1, min = 0, limit = "assumed", about = "% of capacity by which a force may be off" },
    drift = { default = 0, min = 0, about = "% of the reading by which the cell may drift until it is due" },
    valid_days = { type = "whole", min = 1, about = "days until the calibration is due" },
  },
}

local SETTLE_SECONDS = params.settle_time or 5
local MOST_WATCHED = 1000 -- readings

-- A point's reading has the gauge's `force` and the cell's `volts`.
local all_series = {} -- each has `rising` and `falling` points by level, and `back`, the point at no load after them
local all_readings = {} -- in the order in which they were read
local line -- volts from force, through zero
local resolution = params.resolution -- V; the coarsest of any reading of the cell
local latest -- the last reading, with no zero taken off
local fresh = {} -- the points that verify the new curve, each also with its `nominal` force
local earlier, kept -- force from volts: by the calibration before this run, if there is one, and by the new one

-- `share` is of the capacity.
local function ask_for_load(share)
  local newtons = share * params.capacity
  local instruction = ("Load the cell to about %g N."):format(newtons)
  if share == 0 then
    instruction = "Take the load off the cell."
  end
  prompt.instruct(instruction, { id = "force.apply", values = { newtons = newtons } })
end

-- For preloads and creep, where the time under load is the method.
local function apply_load(share)
  ask_for_load(share)
  wait(SETTLE_SECONDS)
end

-- A gauge states its last digit in the budget of a reading, as a rectangle of that width.
local function note_resolution(volts)
  for _, share in ipairs(volts:budget() or {}) do
    if share.source:find("^the resolution of ") then
      resolution = math.max(resolution, share.contribution * math.sqrt(12))
    end
  end
end

-- Watches gauge and cell leave their last readings and settle. Returns the means of the settled readings, or nil.
local function watch_load()
  local percent_band = settling.band(0.1, math.min(params.zero_return, params.repeatability, params.hysteresis, params.error))
  local newtons = percent_band / 100 * params.capacity
  local how = { instruments = { bench.force, bench.cell }, fixed = params.samples > MOST_WATCHED and SETTLE_SECONDS or params.settle_time }
  return settling.wait(how, function()
    return read_together { force = { bench.force, may_overload = true }, cell = { bench.cell, may_overload = true } }
  end, {
    within = { force = 4 * newtons, cell = settling.band(newtons, params.sensitivity) }, -- the gauge's steps are coarser
    from = latest, timeout = SETTLE_SECONDS, time_constant = 2, over = 2, readings = math.max(4, params.samples),
  })
end

-- Gauge and cell, each less its reading in `zero`. They are read now, unless `settled` has their readings.
local function read_from(zero, settled)
  latest = settled or read_together { force = { bench.force, samples = params.samples }, cell = { bench.cell, samples = params.samples } }
  note_resolution(latest.cell)
  return { force = latest.force - zero.force, volts = latest.cell - zero.volts }
end

local function read_zero()
  return read_from { force = 0, volts = 0 }
end

-- Reads a point, and refuses it if the load is not near the `share` that was asked for.
local function read_point(zero, share, settled)
  local reading = read_from(zero, settled)
  if math.abs(math.abs(reading.force) / params.capacity - share) > 0.1 then
    error(("the gauge shows %s, where about %g N was asked for"):format(reading.force, share * params.capacity), 0)
  end
  return reading
end

local function load_and_read(zero, share)
  ask_for_load(share)
  return read_point(zero, share, watch_load())
end

local function percent(newtons)
  return (100 * newtons / params.capacity):as("%")
end

-- How far the cell reads above the straight line, in % of the capacity.
local function residual(reading)
  return percent(line:invert(reading.volts) - reading.force)
end

-- The residual at one level on the way up, in each series.
local function rising_residuals(level)
  local residuals = {}
  for i, one_series in ipairs(all_series) do
    residuals[i] = residual(one_series.rising[level])
  end
  return residuals
end

local function residual_trace(name, readings)
  local residuals = {}
  for i, reading in ipairs(readings) do
    residuals[i] = residual(reading)
  end
  return { name = name, style = "points", x = bench_math.column(readings, "force"), y = residuals }
end

setup(function()
  prompt.instruct("Mount the cell in line with the reference gauge, with no load.", { id = "wiring.force-cell" })
  bench.cell:expect("V")
end)

step("preloads", { seconds = 12 * params.preloads }, function()
  for _ = 1, params.preloads do
    apply_load(1)
    apply_load(0)
  end
end)

step("creep", { seconds = 2 * params.creep_seconds }, function()
  local zero = read_zero()
  apply_load(1)
  wait(0.1 * params.creep_seconds)
  local early = read_point(zero, 1)
  wait(0.9 * params.creep_seconds)
  local late = read_point(zero, 1)
  local early_sensitivity = early.volts / early.force
  local late_sensitivity = late.volts / late.force
  measure("creep", 100 * (late_sensitivity / early_sensitivity - 1), bench_math.within(params.creep, "%"))
  apply_load(0)
  wait(params.creep_seconds) -- it recovers as slowly as it has crept, by too little to watch
end)

step("series", { seconds = 18 * params.series * params.levels }, function()
  for number = 1, params.series do
    local zero = read_zero()
    local one_series = { rising = {}, falling = {} }
    for level = 1, params.levels do
      local reading = load_and_read(zero, level / params.levels)
      one_series.rising[level] = reading
      table.insert(all_readings, reading)
    end
    for level = params.levels - 1, 1, -1 do
      local reading = load_and_read(zero, level / params.levels)
      one_series.falling[level] = reading
      table.insert(all_readings, reading)
    end
    one_series.back = load_and_read(zero, 0)
    table.insert(all_readings, one_series.back)
    all_series[number] = one_series
  end
  local rows = bench_math.map(all_readings, function(reading) return { reading.force, reading.volts } end)
  attach.table("Readings", { columns = { "Force (N)", "Output less its zero (V)" }, rows = rows }, { show = false })
end)

step("sensitivity", { on_failure = "stop" }, function()
  local rising, falling = {}, {}
  for _, one_series in ipairs(all_series) do
    for _, reading in ipairs(one_series.rising) do
      table.insert(rising, reading)
    end
    for _, reading in ipairs(one_series.falling) do
      table.insert(falling, reading)
    end
  end
  line = fit.poly(bench_math.column(rising, "force"), bench_math.column(rising, "volts"), { through_zero = true })
  local slope = line.coefficients[2]
  measure("sensitivity", slope, bench_math.within_percent(params.sensitivity_percent, "V/N", params.sensitivity))
  if math.abs(slope.value) < 0.01 * math.abs(params.sensitivity) then
    return -- a dead cell's line is flat, and gives no force to plot
  end
  local traces = { residual_trace("rising", rising), residual_trace("falling", falling) }
  attach.plot("Departure from the straight line", { x_label = "Force (N)", y_label = "% of capacity", traces = traces })
end)

step("zero return", function()
  local slope = line.coefficients[2]
  local shifts = {}
  for i, one_series in ipairs(all_series) do
    shifts[i] = percent(one_series.back.volts / slope)
  end
  measure("zero return", shifts, bench_math.within(params.zero_return))
end)

step("repeatability", { on_failure = "stop" }, function()
  local ranges = {}
  for level = 1, params.levels do
    local residuals = rising_residuals(level)
    ranges[level] = stats.max(residuals) - stats.min(residuals)
  end
  measure("repeatability", ranges, { max = params.repeatability })
end)

step("hysteresis", function()
  local mean_gaps = {}
  for level = 1, params.levels - 1 do
    local gaps = {}
    for i, one_series in ipairs(all_series) do
      gaps[i] = residual(one_series.falling[level]) - residual(one_series.rising[level])
    end
    mean_gaps[level] = uncertainty.repeats(gaps)
  end
  measure("hysteresis", mean_gaps, bench_math.within(params.hysteresis))
end)

step("non-linearity", function()
  local means = {}
  for level = 1, params.levels do
    means[level] = uncertainty.repeats(rising_residuals(level))
  end
  measure("non-linearity", means, bench_math.within(params.non_linearity))
end)

-- The force that the cell gave before this run: by its earlier calibration, or else by its data sheet.
local function as_found(volts)
  if earlier then
    return earlier(volts)
  end
  return volts / params.sensitivity
end

local function first_basis()
  return not earlier and "by the data sheet" or nil
end

step("fresh loads", { seconds = 40 }, function()
  local volts = bench_math.column(all_readings, "volts")
  local forces = bench_math.column(all_readings, "force")
  local curve = fit.poly(volts, forces, { degree = 2, through_zero = true })
  attach.plot("Calibration", curve:plot("Output less its zero", "Force"))
  kept = curve:exact()
  earlier = calibration.find("force", { as_found = true })

  local zero = read_zero()
  for i, share in ipairs { 0.3, 0.7, 0.9, 0.5 } do
    local reading = load_and_read(zero, share)
    reading.nominal = share * params.capacity
    fresh[i] = reading
    local place = ("at %g N"):format(reading.nominal)
    measure("as found " .. place, percent(as_found(reading.volts) - reading.force), { note = first_basis() })
    measure("as left " .. place, percent(kept(reading.volts) - reading.force), bench_math.within(params.error))
  end
  ask_for_load(0)
  calibration.save("force", curve, { days = params.valid_days, drift = { percent = params.drift }, x_name = "D", y_name = "F" })
end)

-- No curve mends these faults, so a cell that has one is never said to be in tolerance, and is given no range.
local function skip_if_the_cell_is_faulty()
  for _, name in ipairs { "creep", "zero return", "hysteresis", "non-linearity" } do
    if not results(name)[name].ok then
      skip(("the cell has failed on %s"):format(name))
    end
  end
end

local function judge_forces(curve, basis)
  for _, reading in ipairs(fresh) do
    local nominal = reading.force.value < 0 and -reading.nominal or reading.nominal -- a gauge may count a push as negative
    point(("error at %g N"):format(reading.nominal), { nominal = nominal, reference = reading.force, indication = curve(reading.volts),
      unit = "N", tolerance = params.error / 100 * params.capacity, assumed = true, group = coefficients.group("Force", basis) })
  end
end

step("as found", { as = "found" }, function()
  skip_if_the_cell_is_faulty()
  judge_forces(as_found, first_basis())
end)

step("as left", { as = "left", on_failure = "stop" }, function()
  skip_if_the_cell_is_faulty()
  judge_forces(kept)
  coefficients.declare_adjustment(first_basis())
end)

-- The curve that is kept serves rising and falling forces alike, so both count.
step("verified range", function()
  skip_if_the_cell_is_faulty()
  local forces, deflections = {}, {}
  for _, one_series in ipairs(all_series) do
    for _, one_way in ipairs { one_series.rising, one_series.falling } do
      for _, reading in ipairs(one_way) do
        table.insert(forces, reading.force.value)
        table.insert(deflections, reading.volts.value)
      end
    end
  end
  verified_range.record(forces, deflections, resolution)
end)
