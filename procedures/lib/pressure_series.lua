-- The arithmetic of pressure-gauge: the head of the medium, and one point with its budget out of several series.
-- A pump never gives the same pressure twice, so series are compared by their deviations and not by their readings.

local bench_math = require("bench_math")

local pressure_series = {}

local AIR = 1.2 -- kg/m³ in the room
local ATMOSPHERE = 101325 -- Pa
local ALL = 100 -- %
local REACHED = 0.05 -- the share of the last point by which the standard may differ from a row

local unit -- of the table
local span -- its last point, without a sign

local function in_unit(value)
  return value and value:as(unit).value or 0
end

-- Refuses a table that cannot be run, and returns its unit.
function pressure_series.check(rows)
  local function refuse(problem)
    error(("%s: %s"):format(params.points, problem), 0)
  end
  unit = rows[#rows].nominal.unit
  for _, row in ipairs(rows) do
    if row.nominal.unit == "" or not pcall(function() return row.nominal + quantity(0, "Pa") end) then
      refuse(("the point %s needs a unit of pressure, such as bar"):format(row.name))
    end
    if row.range and math.abs(row.nominal) > row.range then
      refuse(("the point %s is beyond the gauge's range"):format(row.name))
    end
  end
  local last = in_unit(rows[#rows].nominal)
  span = math.abs(last)
  if #rows < 2 or in_unit(rows[1].nominal) ~= 0 then
    refuse("the first point must be 0, and at least one more must follow")
  end
  for i = 2, #rows do
    if (in_unit(rows[i].nominal) - in_unit(rows[i - 1].nominal)) * last <= 0 then
      refuse(("each point must be further from 0 than the one before, on the same side; %s is not"):format(rows[i].name))
    end
  end
  return unit
end

-- The gauge and its mounting in Pa and m, as the values of a prompt.
function pressure_series.described(rows)
  local top = rows[#rows]
  return { range = math.abs((top.range or top.nominal):as("Pa").value), height = params.height, density = params.density,
    resolution = top.resolution and top.resolution:as("Pa").value }
end

-- A vented system with a shut valve would otherwise pass, since the gauge and the standard both read 0.
function pressure_series.check_reached(row, standard)
  if math.abs(standard.value - in_unit(row.nominal)) > REACHED * span then
    error(("the standard reads %g %s at the point %s; check the pump and the valves"):format(standard, unit, row.name), 0)
  end
end

local doubts -- of the head; made once, since all points have them in common

-- What the column of medium adds to the standard's pressure at the level of the gauge: (ρ − ρ of air)·g·h.
local function head_at(standard)
  doubts = doubts or {
    height = quantity(params.height, { half_width = params.height_doubt, name = "the difference in height" }),
    density = quantity(1, { half_width = params.density and 0.01 or 0.05, name = "the density of the medium" }),
    gravity = quantity(9.81, { half_width = 0.03, name = "local gravity" }),
  }
  local excess = params.density and params.density - AIR or AIR * standard:as("Pa").value / ATMOSPHERE
  return (doubts.height * doubts.density * doubts.gravity * excess):as("Pa")
end

-- One reading of a series. The gauge's is kept as a plain number, since its resolution must count once and not be averaged.
function pressure_series.reading(row, standard, shown)
  pressure_series.check_reached(row, standard)
  local resolution = math.max(in_unit(row.resolution), bench_math.resolution_of(shown))
  if resolution == 0 then
    error(("the gauge's resolution is not known; give %s a column 'resolution'"):format(params.points), 0)
  end
  local reference = standard + head_at(standard)
  return { reference = reference, shown = shown.value, deviation = shown.value - reference.value, resolution = resolution }
end

-- The mean of the rising series and the mean of the falling ones count alike.
local function mean_of(readings, key)
  local rising, falling = {}, {}
  for number, each in ipairs(readings) do
    table.insert(number % 2 == 1 and rising or falling, each[key])
  end
  return stats.mean { stats.mean(rising), stats.mean(falling) }
end

-- The sizes of the differences between those pairs of series that were run.
local function differences(readings, pairs_of_series)
  local sizes = {}
  for _, pair in ipairs(pairs_of_series) do
    if readings[pair[2]] then
      table.insert(sizes, math.abs(readings[pair[2]].deviation - readings[pair[1]].deviation))
    end
  end
  return sizes
end

local CYCLES = { { 1, 2 }, { 3, 4 }, { 5, 6 } }
local WIDTHS = {
  { name = "Hysteresis", between = CYCLES, combine = stats.mean },
  { name = "Repeatability", between = { { 1, 3 }, { 2, 4 } }, combine = stats.max },
  { name = "Reproducibility", between = { { 1, 5 }, { 2, 6 } }, combine = stats.max },
}

-- Each of the gauge's own doubts is the full width of a rectangle. A finite `dof` keeps k at 2; at the 1.65 of a
-- dominant rectangle, U would not reach from the mean to the rising and the falling reading.
local function rectangle(width, name)
  return quantity(0, { half_width = width / 2, dof = 1e9, unit = unit, name = ("the %s of the gauge"):format(name:lower()) })
end

-- Nil if the row has no tolerance.
local function permitted_error(row, reference)
  local tolerance = row.tolerance
  if type(tolerance) ~= "table" then
    return nil
  end
  return tolerance.percent / 100 * math.abs(reference.value) + tolerance.percent_of_range / 100 * in_unit(row.range)
    + tolerance.counts * in_unit(row.resolution) + in_unit(tolerance.offset)
end

local function attach_series(stage, results, zero_deviation)
  local decimals = bench_math.decimals_for(bench_math.column(results, "deviation"))
  local columns = { ("Pressure (%s)"):format(unit) }
  for number in ipairs(results[1].readings) do
    table.insert(columns, ("M%d %s"):format(number, number % 2 == 1 and "↑" or "↓"))
  end
  table.move(bench_math.column(WIDTHS, "name"), 1, #results[1].widths, #columns + 1, columns)
  local rows = bench_math.map(results, function(result)
    local cells = bench_math.column(result.readings, "deviation")
    table.insert(cells, 1, result.reference)
    table.move(result.widths, 1, #result.widths, #cells + 1, cells)
    return bench_math.map(cells, function(cell) return bench_math.fixed(cell, decimals) end)
  end)
  local caption = ("The gauge's error in each rising (↑) and falling (↓) series, in %s. Zero deviation %s %s; resolution %g %s. "
    .. "Medium: %s. %s"):format(
    unit, bench_math.fixed(zero_deviation, decimals), unit, results[#results].readings[1].resolution, unit,
    params.density and ("a liquid of %g kg/m³"):format(params.density) or "gas",
    params.height == 0 and "The standard was level with the gauge."
      or ("Corrected for the standard being %g m %s the gauge."):format(math.abs(params.height), params.height > 0 and "above" or "below"))
  attach.table("Series " .. stage, { columns = columns, rows = rows }, { caption = caption })
end

-- Records a point for each row, and attaches the table of the series. `series[number][place]` is a reading.
function pressure_series.judge(rows, series, stage)
  local zero_deviation = stats.max(differences(bench_math.column(series, 1), CYCLES))
  local results, worst_share = {}, nil
  for place, row in ipairs(rows) do
    local readings = bench_math.column(series, place)
    local own = rectangle(readings[1].resolution, "resolution") + rectangle(zero_deviation, "zero deviation")
    local widths = {}
    for _, width in ipairs(WIDTHS) do
      local sizes = differences(readings, width.between)
      if #sizes > 0 then
        table.insert(widths, width.combine(sizes))
        own = own + rectangle(widths[#widths], width.name)
      end
    end
    local reference = mean_of(readings, "reference")
    local indication = own + mean_of(readings, "shown")
    results[place] = { reference = reference, deviation = indication - reference, readings = readings, widths = widths }

    -- Where the gauge's own doubts use up the permitted error, a guard band would blame the standard. The share fails instead.
    local permitted, note = permitted_error(row, reference), nil
    if permitted then
      worst_share = math.max(worst_share or 0, 100 * own.U / permitted)
      if own.U > permitted and math.abs(results[place].deviation.value) <= permitted then
        note = "does not conform: the gauge's own scatter exceeds the permitted error"
      end
    end
    point(row, { reference = reference, indication = indication, tolerance = permitted and not note and row.tolerance or no_limit,
      resolution = quantity(readings[1].resolution, unit), note = note })
  end
  -- What may have failed as found must be judged again as left.
  if worst_share and (worst_share > ALL or stage == "as left") then
    measure("the gauge's own scatter", math.ceil(worst_share),
      { unit = "% of the tolerance", max = ALL, standards = { bench.reference },
        note = "the uncertainty from its resolution, zero deviation, hysteresis and repeatability, at the worst point" })
  end
  attach_series(stage, results, zero_deviation)
end

return pressure_series
