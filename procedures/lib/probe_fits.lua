-- The curve that temperature-probe keeps for each sort of sensor, with a table of what was measured and one for use.
-- Each fit takes a list of points: the `nominal` degC, the `reference`, the `indication` and the sensor's `signal`.

local bench_math = require("bench_math")

local probe_fits = {}

local NEAR = 0.5 -- K by which the table for use may reach beyond the points, since a bath is never quite at its set-point
local MOST_ROWS = 2000
local COLD = -50 -- degC; above this the coefficient C changes a resistance too little to be found

local function signals(found, key)
  return bench_math.map(found, function(each) return each.signal[key] end)
end

-- How many coefficients the points can determine, up to `most`. One temperature gives no curve.
local function coefficients_for(found, most)
  local seen, count = {}, 0
  for _, each in ipairs(found) do
    count = count + (seen[each.nominal] and 0 or 1)
    seen[each.nominal] = true
  end
  if count < 2 then
    skip("a curve needs two temperatures or more")
  end
  return math.min(count, most)
end

-- 1, 2 or 5 times a power of ten, which divides the span into fewer than thirteen steps.
local function round_step(span)
  local power = 10 ^ math.floor(math.log(span / 13, 10))
  for _, factor in ipairs { 1, 2, 5 } do
    if span / (factor * power) < 13 then
      return factor * power
    end
  end
  return 10 * power
end

-- The round temperatures of the table for use, and the range that holds both them and the points.
local function grid_over(curve)
  local low, high = table.unpack(curve.range)
  local step = params.table_step or round_step(high - low)
  local near = math.min(NEAR, step / 2)
  local first, last = math.ceil((low - near) / step), math.floor((high + near) / step)
  if last < first or last - first >= MOST_ROWS then
    error(("table_step = %g gives %d rows from %.1f to %.1f °C; 1 to %d are allowed"):format(step, last - first + 1, low, high,
      MOST_ROWS), 0)
  end
  local grid = {}
  for i = first, last do
    table.insert(grid, i * step)
  end
  return grid, { math.min(low, grid[1]), math.max(high, grid[#grid]) }
end

local function grid_texts(grid)
  local decimals = 0
  for _, celsius in ipairs(grid) do
    decimals = math.max(decimals, #(("%.6g"):format(celsius):match("%.(%d+)") or ""))
  end
  return bench_math.map(grid, function(celsius) return bench_math.fixed(celsius, decimals) end)
end

-- Attaches a table, from columns that are each { heading, texts }.
local function attach_columns(name, columns, caption)
  local rows = bench_math.map(columns[1][2], function(_, row)
    return bench_math.map(columns, function(column) return column[2][row] end)
  end)
  attach.table(name, { columns = bench_math.column(columns, 1), rows = rows }, { caption = caption })
end

-- A column of values, rounded to the second digit of the largest uncertainty among `like`, or among themselves.
local function values(heading, list, like)
  local decimals = bench_math.decimals_for(like or list)
  return { heading, bench_math.map(list, function(value) return bench_math.fixed(value, decimals) end) }
end

-- A column of residuals, with one digit more than the values that they belong to.
local function residuals(heading, curve, like)
  local decimals = bench_math.decimals_for(like) + 1
  return { heading, bench_math.map(curve.residuals, function(value) return bench_math.fixed(value, decimals) end) }
end

-- A column of expanded uncertainties, rounded upwards. The table does not give k, so that is never below the usual 2.
local function uncertainties(list)
  local decimals = bench_math.decimals_for(list)
  return { "Expanded uncertainty (K)", bench_math.map(list, function(value)
    if not value.U then
      return "unknown"
    end
    return bench_math.fixed(math.ceil(math.max(value.U, 2 * value.u) * 10 ^ decimals) / 10 ^ decimals, decimals)
  end) }
end

local USE = "From the fitted equation. The uncertainty is that of the calibration, with k = 2 or more; add that of your own reading."

-- R = R0·(1 + A·t + B·t² + C·(t − 100)·t³). Coefficients that the points cannot determine keep the values of IEC 60751.
function probe_fits.callendar_van_dusen(found)
  local lowest = stats.min(bench_math.column(found, "nominal"))
  local count = coefficients_for(found, lowest <= COLD and 4 or 3)
  local function resistance(celsius, b)
    return pt100.resistance(celsius, { r0 = b[1], a = b[2], b = b[3], c = b[4] })
  end
  local function first(list)
    return table.move(list, 1, count, 1, {})
  end
  local celsius, ohms = bench_math.column(found, "reference"), signals(found, "ohms")
  local curve = fit.model(resistance, celsius, ohms, { start = first { params.r0, 3.9083e-3, -5.775e-7, -4.183e-12 } })

  local equation = "R = R0·(1 + A·t + B·t²)"
  if lowest < 0 then
    equation = "R = R0·(1 + A·t + B·t² + C·(t − 100 °C)·t³), where C counts only below 0 °C"
  end
  if count < 3 then
    equation = equation .. "; B = −5.775×10⁻⁷/K² is not fitted"
  end
  if lowest < 0 and count < 4 then
    equation = equation .. "; C = −4.183×10⁻¹²/K⁴ is not fitted"
  end
  local grid, range = grid_over(curve)
  calibration.save("resistance", curve, { equation = equation, x_name = "t", y_name = "R", names = first { "R0", "A", "B", "C" },
    units = first { "ohm", "1/K", "1/K^2", "1/K^4" }, range = range, days = params.valid_days })

  attach_columns("Measured resistances", { values("Temperature (°C)", celsius), values("Resistance (Ω)", ohms),
    residuals("Residual of the fit (Ω)", curve, ohms) },
    "Measured with four wires. They include the warming by the meter's current.")
  local fitted = bench_math.map(grid, function(at) return curve(at) end)
  local kelvins = bench_math.map(grid, function(at, i) return fitted[i] / pt100.sensitivity(at, { r0 = params.r0 }) end)
  local slopes = bench_math.map(grid, function(at) return ("%#.4g"):format(curve:slope(at)) end)
  attach_columns("Table for use", { { "Temperature (°C)", grid_texts(grid) }, values("Resistance (Ω)", fitted),
    { "Slope (Ω/K)", slopes }, uncertainties(kelvins) }, USE)
end

-- Fits a polynomial, and keeps it with its equation. Returns it, and the temperatures of its table.
local function keep_polynomial(name, found, x, y, y_name, meaning)
  local count = coefficients_for(found, params.degree + 1)
  local curve = fit.poly(x, y, { degree = count - 1 })
  local unit = y[1].unit
  local terms = { "c0", "c1·t", "c2·t²", "c3·t³", "c4·t⁴" }
  local units = { unit, unit .. "/K", unit .. "/K^2", unit .. "/K^3", unit .. "/K^4" }
  if unit == "K" then
    units = { "K", "1", "1/K", "1/K^2", "1/K^3" }
  end
  local grid, range = grid_over(curve)
  calibration.save(name, curve, { equation = ("%s = %s, %s"):format(y_name, table.concat(terms, " + ", 1, count), meaning),
    x_name = "t", y_name = y_name, units = table.move(units, 1, count, 1, {}), range = range, days = params.valid_days })
  return curve, grid
end

-- What a thermocouple gives beyond the reference function of its type.
function probe_fits.deviation_function(found)
  local celsius, emfs = bench_math.column(found, "reference"), signals(found, "emf")
  local excess = bench_math.map(emfs, function(emf, i) return (emf - thermocouple.emf(params.type, celsius[i])):as("uV") end)
  local meaning = ("which is added to the voltage of type %s by ITS-90"):format(params.type)
  local curve, grid = keep_polynomial("deviation", found, celsius, excess, "ΔE", meaning)

  attach_columns("Measured voltages", { values("Temperature (°C)", celsius), values("Voltage (mV)", emfs),
    values("Deviation (µV)", excess), residuals("Residual of the fit (µV)", curve, excess) },
    "For a cold junction at 0 °C.")
  local deviations = bench_math.map(grid, function(at) return curve(at) end)
  local fitted = bench_math.map(grid, function(at, i) return thermocouple.emf(params.type, at) + deviations[i] end)
  local kelvins = bench_math.map(grid, function(at, i) return fitted[i] / thermocouple.sensitivity(params.type, at) end)
  attach_columns("Table for use", { { "Temperature (°C)", grid_texts(grid) }, values("Voltage (mV)", fitted),
    values("Deviation (µV)", deviations), uncertainties(kelvins) }, "For a cold junction at 0 °C. " .. USE)
end

-- What is to be added to an indication.
function probe_fits.correction(found)
  local shown = bench_math.column(found, "indication")
  local nominal = bench_math.column(found, "nominal")
  if (stats.max(shown) - stats.min(shown)).value < (stats.max(nominal) - stats.min(nominal)) / 2 then
    skip("the indication does not follow the temperature")
  end
  local corrections = bench_math.map(found, function(each) return (each.reference - each.indication):as("K") end)
  local curve, grid = keep_polynomial("correction", found, shown, corrections, "Δt", "which is added to the indication t")

  local fitted = bench_math.map(grid, function(at) return curve(at) end)
  local corrected = bench_math.map(grid, function(at, i) return at + fitted[i].value end)
  attach_columns("Table for use", { { "Indication (°C)", grid_texts(grid) }, values("Correction (K)", fitted),
    values("Temperature (°C)", corrected, fitted), uncertainties(fitted) }, USE)
end

return probe_fits
