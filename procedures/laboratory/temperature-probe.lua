-- Calibrates a thermometer in a bath, by comparison with a reference thermometer. The temperatures come from a table.
-- What differs between resistance thermometers, thermocouples and indicating thermometers is in lib/probe_sensors.lua.

local probe_sensors = require("probe_sensors")
local steady_bath = require("steady_bath")

procedure {
  name = "temperature-probe",
  version = "1.1",
  description = "Calibrates a resistance thermometer, a thermocouple or an indicating thermometer in a bath",
  item = "Thermometer",
  method = "Comparison with a reference thermometer in a steady, stirred bath. Temperatures are on ITS-90.",
  strict = true,
  needs = probe_sensors.needs,
  unit = "probe",
  rule = "guard-band",
  params = {
    points = { default = "points/temperature-probe.csv", about = "the table of temperatures" },
    sensor = { default = "resistance", choices = { "resistance", "thermocouple", "indicating" }, about = "what is calibrated" },
    r0 = { default = 100, min = 1, about = "ohm of a resistance thermometer at 0 degC" },
    class = { default = "B", choices = { "AA", "A", "B", "C" }, about = "its class, for rows that have no tolerance" },
    type = { default = "K", choices = { "B", "E", "J", "K", "N", "R", "S", "T" }, about = "of a thermocouple" },
    junction = { default = 0, about = "degC at which its cold junction is held" },
    junction_k = { default = 0.02, min = 0, about = "K by which the cold junction may differ from that, or from its thermometer" },
    read_junction = { default = false, about = "the thermometer `junction` reads the cold junction instead" },
    inhomogeneity = { default = 0.1, min = 0, about = "% of its voltage that may depend on the depth of immersion" },
    stray_uv = { default = 1, min = 0, about = "uV that its leads and terminals may add" },
    resolution = { type = "number", min = 1e-6, about = "K in one step of an indicating thermometer" },
    tolerance_k = { default = 1, min = 0, about = "K, assumed for a thermocouple or an indicating thermometer in rows that have none" },
    gradient_k = { default = 0.01, min = 0, about = "K by which the bath may differ between the two probes" },
    stem_percent = { default = 0.02, min = 0, about = "% of the way to the room's temperature that the stem may take the probe" },
    immersion_mm = { type = "number", min = 0, about = "mm to which the probe is immersed, for the certificate" },
    current_ma = { type = "number", min = 0, about = "mA with which the meter measures a resistance, for the certificate" },
    samples = { default = 5, type = "whole", min = 1, about = "samples in each reading of the reference and the meter" },
    steady_seconds = { default = 120, min = 0, about = "s for which the bath must be steady" },
    steady_slope = { default = 0.003, min = 0, about = "K a minute by which a steady bath may drift" },
    steady_spread = { default = 0.01, min = 0, about = "K by which the readings of a steady bath may scatter" },
    patience = { default = 7200, min = 1, about = "s to wait for the bath to be steady" },
    degree = { default = 2, type = "whole", min = 0, max = 4, about = "of a thermocouple's deviation, or of a correction" },
    table_step = { type = "number", min = 0.01, about = "K between the rows of the table for use; about a dozen rows unless given" },
    valid_days = { type = "whole", min = 1, about = "days until the calibration is due" },
  },
}

local ROOM = 23 -- degC

local rows = points.load(params.points)
local sensor = probe_sensors.new(rows)
local found = {} -- for each row: the `reference`, the `indication`, and the sensor's own `signal`
local gradient = quantity(0, { half_width = params.gradient_k, name = "the gradient of the bath" })
local stem = quantity(0, { half_width = params.stem_percent / 100, name = "conduction along the stem" })

-- The reference is read before and after the probe, not with it, so that a steady drift cancels.
-- Whatever the bath has moved is a doubt of its own.
local function compare(row)
  local spread = steady_bath.settle(bench.bath, bench.thermometer, row.celsius, params)
  local before = bench.thermometer:reading { samples = params.samples }
  local indication, signal = sensor.read(row)
  local after = bench.thermometer:reading { samples = params.samples }
  local moved = math.max(spread, math.abs(after.value - before.value))
  local stability = quantity(0, { half_width = moved / 2, name = "the stability of the bath" })
  local reference = stats.mean { before, after } + stability + gradient + stem * (row.celsius - ROOM)
  return { nominal = row.celsius, reference = reference, indication = indication, signal = signal }
end

local function attach_circumstances()
  local function stated(value, unit) return value and ("%g %s"):format(value, unit) or "not recorded" end
  local lines = {
    { "Depth of immersion", stated(params.immersion_mm, "mm") },
    { "Gradient of the bath", ("±%g K"):format(params.gradient_k) },
    { "Conduction along the stem", ("±%g %% of the distance from %g °C"):format(params.stem_percent, ROOM) },
  }
  if params.sensor == "resistance" then
    table.insert(lines, 2, { "Measuring current", stated(params.current_ma, "mA") })
  end
  attach.table("The comparison", { columns = { "Circumstance", "Value" }, rows = lines },
    { caption = "The uncertainty includes the gradient and the conduction. They were estimated, and not measured in this run." })
end

setup(function()
  local lowest, highest = bench.bath:limits()
  for _, row in ipairs(rows) do
    if row.celsius < lowest or row.celsius > highest then
      error(("the point %s is outside the bath's safe limits, %g to %g °C"):format(row.name, lowest, highest), 0)
    end
  end
  prompt.instruct(sensor.instruction, { id = "wiring.probe", values = sensor.values })
  sensor.prepare()
end)

step("as found", { as = "found", seconds = 900 * #rows }, function()
  for row, place in points.each(rows) do
    local each = compare(row)
    local tolerance, assumed, specification = row.tolerance, row.assumed, row.specification
    if tolerance == nil then
      tolerance, assumed, specification = sensor.tolerance(row.celsius)
    end
    point(row, { reference = each.reference, indication = each.indication, tolerance = tolerance, assumed = assumed,
      specification = specification, resolution = each.signal.resolution, group = row.group or sensor.title,
      monte_carlo = sensor.monte_carlo })
    found[place] = each
  end
  attach_circumstances()
end)

step("fit", function()
  sensor.fit(found)
end)
