-- Calibrates an NTC thermistor in its Wheatstone bridge, in a bath beside a reference thermometer.
-- The curve that is kept takes the resistance that the bridge indicates, so the errors of its other arms are calibrated
-- with it. Only R25 and beta, which are judged against the bead's data sheet, carry the tolerance of those arms.

local bench_math = require("bench_math")
local coefficients = require("coefficients")
local series = require("series")
local settling = require("settling")
local steady_bath = require("steady_bath")

procedure {
  name = "thermistor",
  version = "1.3",
  description = "Calibrates an NTC thermistor in its Wheatstone bridge against a reference thermometer",
  item = "NTC thermistor in a Wheatstone bridge",
  method = "The thermistor was compared with a reference thermometer in a steady bath. A curve was fitted to the resistance that "
    .. "its bridge indicates, and verified at temperatures that were left out of the fit.",
  strict = true,
  needs = { bath = "bath", thermometer = "thermometer", supply = "generator", bridge = "gauge", excitation = "gauge" },
  on_failure = "stop",
  rule = "guard-band",
  params = {
    points = { default = { 25, 29, 33, 37, 41, 45 }, about = "degC at which it is fitted" },
    checks = { default = { 43, 35, 27 }, about = "degC at which it is verified; these are left out of the fit" },
    model = { default = "steinhart-hart", choices = { "steinhart-hart", "beta", "poly" }, about = "the model that is kept" },
    error_k = { default = 0.05, min = 0, limit = "assumed", about = "K by which a temperature may be off" },
    volts = { default = 2, min = 0.01, about = "V across the bridge" },
    arm = { default = 10e3, min = 1, about = "ohm in each fixed arm of the bridge" },
    arm_percent = { default = 0.1, min = 0, about = "% by which each fixed arm may differ from that" },
    r25 = { default = 10e3, min = 1, about = "ohm at 25 degC, by the data sheet" },
    r25_percent = { default = 3, min = 0, limit = "assumed", about = "% by which r25 may differ from the data sheet" },
    beta = { default = 3925, min = 1, about = "K over the range, by the data sheet" },
    beta_percent = { default = 2, min = 0, limit = "assumed", about = "% by which beta may differ from the data sheet" },
    self_heating_k = { default = 0.03, min = 0, limit = "assumed", about = "K by which the excitation may warm it" },
    time_constant = { default = 10, min = 0, limit = "assumed", about = "s at most, in stirred water; 0 leaves that step out" },
    imbalance = { default = 0.45, min = 0, max = 0.5, limit = "assumed",
      about = "share of the excitation from which the bridge counts as open or shorted" },
    samples = { default = 5, type = "whole", min = 1, about = "samples in each reading" },
    gradient_k = { default = 0, min = 0, about = "K by which the bath may differ between the two probes" },
    steady_seconds = { default = 120, min = 0, about = "s for which the bath must be steady" },
    steady_slope = { default = 0.003, min = 0, about = "K a minute by which a steady bath may drift" },
    steady_spread = { default = 0.01, min = 0, about = "K by which the readings of a steady bath may scatter" },
    patience = { default = 3600, min = 1, about = "s to wait for the bath to be steady" },
    drift_k = { default = 0, min = 0, about = "K by which the thermistor may drift until it is due" },
    valid_days = { type = "whole", min = 1, about = "days until the calibration is due" },
  },
}
assert(#params.points >= 3, "at least three points are needed")
local lowest, highest = stats.min(params.points), stats.max(params.points)
assert(stats.min(params.checks) > lowest and stats.max(params.checks) < highest, "the checks must lie between the points")

local ZERO_CELSIUS = 273.15 -- K
local AT_25_CELSIUS = 298.15 -- K

-- A point's reading has the bridge's `ohms`, the thermometer's `celsius`, and the `nominal` temperature of the bath.
local fitted = {} -- the points to which the models are fitted
local checked = {} -- the points that are left out of the fit
local models = {} -- by name; each gives degC from ohms
local averaged = { samples = params.samples }
local gradient = quantity(0, { half_width = params.gradient_k, name = "the gradient of the bath" })

-- The bridge's output over its excitation. Without `samples`, each is the mean of the usual number.
local function read_ratio(samples)
  samples = samples or params.samples
  local volts = read_together { { bench.bridge, samples = samples }, { bench.excitation, samples = samples } }
  return volts[1] / volts[2]
end

local function ohms_from(ratio)
  return (params.arm * (0.5 + ratio) / (0.5 - ratio)):as("ohm")
end

local function fixed_arm(name)
  return quantity(params.arm, { half_width = params.arm_percent / 100 * params.arm, name = name })
end
local beside_bead = fixed_arm("the arm beside the bead")
local upper_opposite, lower_opposite = fixed_arm("the upper arm opposite"), fixed_arm("the lower arm opposite")

-- The bead's own resistance, from the one that the bridge indicates.
local function bead_ohms(indicated)
  local ratio = indicated / (indicated + params.arm) - 0.5
  local share = ratio + lower_opposite / (lower_opposite + upper_opposite)
  return (beside_bead * share / (1 - share)):as("ohm")
end

-- In degC, by the data sheet alone.
local function nominal_celsius(ohms)
  return 1 / (1 / AT_25_CELSIUS + math.log(ohms / params.r25) / params.beta) - ZERO_CELSIUS
end

-- The thermometer is read before and after the sensor, not with it: so a drift of the bath cancels,
-- and what lies between is a doubt of its own.
local function read_point()
  return exclusive(function()
    local before = bench.thermometer:reading(averaged)
    local ohms = ohms_from(read_ratio())
    local after = bench.thermometer:reading(averaged)
    local drift = quantity(0, { half_width = math.abs(after.value - before.value) / 2, name = "the drift of the bath" })
    return { ohms = ohms, celsius = stats.mean { before, after } + drift + gradient }
  end)
end

setup(function()
  prompt.instruct("Put the thermistor in the bath beside the reference probe; connect the supply and both meters to its bridge.",
    { id = "wiring.thermistor" })
  bench.bridge:expect("V")
  bench.excitation:expect("V")
  bench.supply:dc(params.volts)
end)

step("neither open nor shorted", { seconds = 5 }, function()
  local volts = bench.excitation:reading()
  assert(math.abs(volts / params.volts - 1) < 0.1, ("the bridge gets %g V, not %g V; check its wiring"):format(volts, params.volts))
  measure("output over excitation", read_ratio(), bench_math.within(params.imbalance))
end)

-- How far the thermistor reads above the thermometer, with that many volts across the bridge.
local function excess_at(volts)
  meet()
  bench.supply:dc(volts)
  -- Sockets wait the full time, since each would keep the shared meters from the others by watching.
  local seconds = params.steady_seconds / 2
  settling.wait({ instruments = { bench.bridge, bench.excitation }, fixed = socket() and seconds }, function()
    return nominal_celsius(ohms_from(read_ratio(1))).value
  end, { within = settling.band(0.05, params.self_heating_k), dead_time = 0, timeout = seconds, over = seconds / 4 })
  local reading = read_point()
  return nominal_celsius(reading.ohms) - reading.celsius
end

-- Half the voltage leaves a quarter of the warming.
step("self-heating", { seconds = 500, meet = true }, function()
  steady_bath.settle(bench.bath, bench.thermometer, params.points[1], params)
  local at_half = excess_at(params.volts / 2)
  local at_full = excess_at(params.volts)
  local warming = (at_full - at_half) * 4 / 3
  measure("self-heating", warming:as("K"), bench_math.within(params.self_heating_k))
end)

local function preview_points()
  local traces = {
    bench_math.points("fitted", fitted, "celsius", "ohms"),
    bench_math.points("left out", checked, "celsius", "ohms"),
  }
  attach.preview { x_label = "Temperature (°C)", y_label = "Resistance (Ω)", traces = traces }
end

local function preview_fit()
  local curve = fit.steinhart_hart(bench_math.column(fitted, "ohms"), bench_math.column(fitted, "celsius"))
  attach.preview(curve:plot("Resistance", "Temperature"))
end

-- Declares a step for each temperature, which adds its point to the list `into`.
local function declare_points(title, temperatures, into)
  for _, celsius in ipairs(temperatures) do
    step(("%s at %g °C"):format(title, celsius), { seconds = 700, meet = true }, function()
      steady_bath.settle(bench.bath, bench.thermometer, celsius, params)
      local reading = read_point()
      reading.nominal = celsius
      measure("temperature", reading.celsius)
      measure("resistance", reading.ohms)
      table.insert(into, reading)
      if into == fitted and #fitted > 3 then
        preview_fit()
      else
        preview_points()
      end
    end)
  end
end

declare_points("point", params.points, fitted)

step("r25 and beta", function()
  local ohms = bench_math.column(fitted, "ohms")
  local celsius = bench_math.column(fitted, "celsius")
  models["steinhart-hart"] = fit.steinhart_hart(ohms, celsius)
  models["beta"] = fit.beta(ohms, celsius)
  models["poly"] = fit.poly(ohms, celsius, { degree = 2 })

  local curve = models["steinhart-hart"]
  local cold_over_hot = bead_ohms(curve:invert(lowest)) / bead_ohms(curve:invert(highest))
  local beta = math.log(cold_over_hot) / (1 / (lowest + ZERO_CELSIUS) - 1 / (highest + ZERO_CELSIUS))
  measure("r25", bead_ohms(curve:invert(25)), bench_math.within_percent(params.r25_percent, "ohm", params.r25))
  measure("beta", beta, bench_math.within_percent(params.beta_percent, "K", params.beta))
end)

-- A first-order lag, which ends at `final` and begins `step_size` short of it.
local function first_order_lag(time, figures)
  local final, step_size, time_constant = table.unpack(figures)
  return final - step_size * math.exp(-time / time_constant)
end

step("time constant", { seconds = 120 }, function()
  if params.time_constant == 0 then
    skip("time_constant is 0")
  end
  prompt.instruct("Lift the thermistor out of the bath.", { id = "thermistor.lift" })
  wait(6 * params.time_constant) -- it need not settle in the air, but only cool by enough for a step
  local celsius_from = models["steinhart-hart"]
  local times, celsius = {}, {}
  exclusive(function()
    prompt.instruct("Put it back, and answer at once.", { id = "thermistor.plunge" })
    local began = now()
    while now() - began < 5 * params.time_constant do
      table.insert(times, now() - began)
      table.insert(celsius, celsius_from(ohms_from(read_ratio(1)))) -- single readings, to be quick
    end
  end)
  local step_size = (celsius[#celsius] - celsius[1]).value
  assert(math.abs(step_size) > 0.5, "the thermistor's temperature hardly changed after it was put back")
  local first_guess = { celsius[#celsius].value, step_size, params.time_constant / 2 }
  local lag = fit.model(first_order_lag, times, celsius, { start = first_guess, x_unit = "s", y_unit = "degC" })
  local time_constant = lag.coefficients[3]
  measure("time constant", time_constant, { unit = "s", min = 0, max = params.time_constant })
  attach.plot("Step response", lag:plot("Time", "Temperature"))
end)

-- The checks take a second pass of the bath, so that they also show hysteresis, and a shift since the points.
declare_points("check", params.checks, checked)

-- How far a curve is off at each point.
local function errors(curve, readings)
  local result = {}
  for i, reading in ipairs(readings) do
    result[i] = (curve(reading.ohms) - reading.celsius):as("K")
  end
  return result
end

local function judge_temperatures(stage, curve, basis)
  local function judge(name, reading, title, note)
    point(name, { nominal = reading.nominal, reference = reading.celsius, indication = curve(reading.ohms), unit = "K",
      tolerance = params.error_k, assumed = true, group = coefficients.group(title, basis), note = note })
  end
  for _, reading in ipairs(checked) do
    judge(("%s at %g °C"):format(stage, reading.nominal), reading, "Temperature", basis)
  end
  for _, reading in ipairs(fitted) do
    judge(("%s at %g °C, fitted"):format(stage, reading.nominal), reading, "Temperature, at the points of the fit")
  end
end

local first_basis -- what it was found by, if it had no calibration

step("as found", { as = "found" }, function()
  local earlier = calibration.find("temperature", { as_found = true })
  if not earlier then
    first_basis = "by the data sheet"
  end
  judge_temperatures("as found", earlier or nominal_celsius, first_basis)
end)

-- A table and a plot of the errors of all three models.
local function attach_models()
  local all = {}
  series.append(all, fitted)
  series.append(all, checked)
  table.sort(all, function(first, second) return first.celsius < second.celsius end)

  local rows, traces = {}, {}
  for i, name in ipairs { "steinhart-hart", "beta", "poly" } do
    local curve = models[name]:exact()
    local worst_fitted = bench_math.worst(errors(curve, fitted))
    local worst_checked = bench_math.worst(errors(curve, checked))
    rows[i] = { name, ("%.4f"):format(worst_fitted), ("%.4f"):format(worst_checked) }
    traces[i] = { name = name, x = bench_math.column(all, "celsius"), y = errors(curve, all) }
  end
  attach.table("The three models", { columns = { "Model", "Worst residual (K)", "Worst error on the points left out (K)" }, rows = rows })
  attach.plot("Error of each model", {
    x_label = "Temperature (°C)",
    y_label = "Error (K)",
    traces = bench_math.with_limits(traces, { lowest, highest }, params.error_k),
  })
end

step("as left", { as = "left" }, function()
  attach_models()
  attach.plot("The model that is kept", models[params.model]:plot("Resistance", "Temperature"))

  local kept = models[params.model]:exact()
  measure("residuals", errors(kept, fitted), bench_math.within(params.error_k))
  judge_temperatures("as left", kept)
  coefficients.declare_adjustment(first_basis)
  calibration.save("temperature", models[params.model],
    { days = params.valid_days, drift = { offset = params.drift_k }, x_name = "R", y_name = "t" })
end)
