-- The three sorts of sensor that temperature-probe calibrates. Each has:
--   title, instruction, values   for the certificate's table, and for the prompt that has it connected
--   prepare()                    sets the meter up
--   read(row)                    the temperature that it indicates, and a table of what was read for that
--   tolerance(celsius)           for a row that has none; whether that is assumed; and its source
--   monte_carlo                  for `point`, if it needs that
--   fit(found)                   keeps its curve, and attaches its tables

local bench_math = require("bench_math")
local probe_fits = require("probe_fits")

local probe_sensors = {}

local function assumed_tolerance()
  return quantity(params.tolerance_k, "K"), true
end

local function resistance(rows)
  local nominal = { r0 = params.r0 }
  local ohms = bench_math.map(rows, function(row) return pt100.resistance(row.celsius, nominal).value end)
  local class = rows[1].tolerance == nil and " against class " .. params.class or ""
  return {
    title = ("Pt%g%s, its resistance converted by IEC 60751"):format(params.r0, class),
    instruction = "Put the probe in the bath, as deep as the reference and close to it. Connect it to the meter with four wires.",
    values = { sensor = "resistance", r0 = params.r0 },
    -- One range for all points, so that the test current, and the warming by it, stay the same.
    prepare = function() bench.meter:configure { mode = "resistance_4w", range = 1.02 * stats.max(ohms) } end,
    read = function()
      local reading = bench.meter:reading { samples = params.samples }
      return pt100.temperature(reading, nominal), { ohms = reading }
    end,
    tolerance = function(celsius)
      return pt100.tolerance(params.class, celsius), false,
        ("the formula of class %s in IEC 60751, at these points only"):format(params.class)
    end,
    fit = probe_fits.callendar_van_dusen,
  }
end

local function couple(rows)
  for _, row in ipairs(rows) do
    thermocouple.temperature(params.type, thermocouple.emf(params.type, row.celsius)) -- refuses what this type cannot tell
  end
  local cold_doubt = quantity(0, { half_width = params.junction_k, name = "the cold junction" })
  local wire = quantity(1, { half_width = params.inhomogeneity / 100, unit = "1", name = "the inhomogeneity of the wires" })
  local stray = quantity(0, { half_width = params.stray_uv, unit = "uV", name = "stray voltages" })
  local cold_end = params.read_junction and "beside the thermometer `junction`" or ("at %g °C"):format(params.junction)
  return {
    title = ("Type %s thermocouple, its voltage converted by ITS-90"):format(params.type),
    instruction = ("Put the thermocouple in the bath, as deep as the reference and close to it. Keep its cold junction %s, "
      .. "and connect that to the meter with copper leads."):format(cold_end),
    values = { sensor = "thermocouple", type = params.type, junction = not params.read_junction and params.junction or nil },
    prepare = function() bench.meter:configure { mode = "dc_volts", range = 0.1 } end,
    read = function()
      local read = read_together { { bench.meter, samples = params.samples }, params.read_junction and bench.junction or nil }
      local emf = read[1]:as("mV") * wire + stray
      local cold = (read[2] or quantity(params.junction, "degC")) + cold_doubt
      local from_ice_point = (emf + thermocouple.emf(params.type, cold)):as("mV")
      return thermocouple.temperature(params.type, from_ice_point), { emf = from_ice_point }
    end,
    tolerance = assumed_tolerance,
    fit = probe_fits.deviation_function,
  }
end

-- A row's resolution is a width, so one in °F has no offset.
local function stated_resolution(row)
  if not row.resolution then
    return params.resolution
  end
  return (row.resolution - quantity(0, row.resolution.unit)):as("K").value
end

local function indicating(rows)
  -- At round temperatures a display is rounded by much the same each time, so a fit must not average that out.
  local rounding = quantity(0, { half_width = 0.5, name = "the resolution of the unit" })
  local function read(row)
    local reading = bench.probe:reading()
    local step = math.max(stated_resolution(row) or 0, bench_math.resolution_of(reading))
    if step == 0 then
      error("the probe's resolution is not known; give it with --set resolution=0.1, in the table or in the fixture", 0)
    end
    return quantity(reading.value, "degC") + rounding * step, { resolution = quantity(step, "K") }
  end
  return {
    title = "Indicating thermometer",
    instruction = "Put the thermometer's probe in the bath, as deep as the reference and close to it.",
    values = { sensor = "indicating", resolution = stated_resolution(rows[1]) },
    prepare = function()
      if not stated_resolution(rows[1]) then
        read(rows[1]) -- so that a missing resolution shows before the bath has been waited for
      end
    end,
    read = read,
    -- The resolution only just dominates, and then the coverage factor of a rectangle covers less than 95 %.
    monte_carlo = "decide",
    tolerance = assumed_tolerance,
    fit = probe_fits.correction,
  }
end

-- The roles that the procedure needs with these parameters.
function probe_sensors.needs(given)
  local needs = { bath = "bath", thermometer = "thermometer" }
  if given.sensor == "indicating" then
    needs.probe = "thermometer"
  else
    needs.meter = "multimeter"
  end
  if given.sensor == "thermocouple" and given.read_junction then
    needs.junction = "thermometer"
  end
  return needs
end

-- The sensor that the parameters name. Each row gets its temperature as `celsius`.
function probe_sensors.new(rows)
  for _, row in ipairs(rows) do
    if row.nominal.unit ~= "degC" and row.nominal.unit ~= "degF" and row.nominal.unit ~= "K" then
      error(("the point %s of %s needs the unit degC, degF or K"):format(row.name, params.points), 0)
    end
    row.celsius = row.nominal:as("degC").value
  end
  local makers = { resistance = resistance, thermocouple = couple, indicating = indicating }
  return makers[params.sensor](rows)
end

return probe_sensors
