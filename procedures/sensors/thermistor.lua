-- The resistance here is the one that the bridge indicates, so the errors of its other arms are calibrated with it.

local M = require("bench_math")

procedure {
  name = "thermistor",
  version = "1.0",
  description = "Calibrates an NTC thermistor in its Wheatstone bridge against a reference thermometer",
  needs = { bath = "bath", thermometer = "thermometer", supply = "generator", bridge = "gauge", excitation = "gauge" },
  on_failure = "stop",
  rule = "guard-band",
  params = {
    points = { default = { 25, 29, 33, 37, 41, 45 }, about = "degC at which it is fitted" },
    checks = { default = { 43, 35, 27 }, about = "degC at which it is verified; these are left out of the fit" },
    model = { default = "steinhart-hart", choices = { "steinhart-hart", "beta", "poly" }, about = "the one that is kept" },
    error_k = { default = 0.05, min = 0, about = "that the kept model may be off" },
    volts = { default = 2, min = 0.01, about = "across the bridge" },
    arm = { default = 10e3, min = 1, about = "ohm in each fixed arm of the bridge" },
    r25 = { default = 10e3, min = 1, about = "ohm at 25 degC, by the data sheet" },
    r25_percent = { default = 3, min = 0 },
    beta = { default = 3925, min = 1, about = "K over the range, by the data sheet" },
    beta_percent = { default = 2, min = 0 },
    self_heating_k = { default = 0.03, min = 0, about = "by which the excitation may warm it" },
    time_constant = { default = 10, min = 0, about = "s at most, in stirred water; 0 leaves that step out" },
    samples = { default = 5, type = "whole", min = 1, about = "for each reading" },
    gradient_k = { default = 0, min = 0, about = "the most by which the bath differs between the two probes" },
    steady_seconds = { default = 120, min = 0, about = "for which the bath must be steady" },
    steady_slope = { default = 0.003, min = 0, about = "K a minute" },
    steady_spread = { default = 0.01, min = 0, about = "K" },
    patience = { default = 3600, min = 1, about = "s to wait for that" },
    valid_days = { type = "whole", min = 1, about = "until the calibration is due" },
  },
}
assert(#params.points >= 3, "at least three points are needed")
local lowest, highest = stats.min(params.points), stats.max(params.points)
assert(stats.min(params.checks) > lowest and stats.max(params.checks) < highest, "the checks must lie between the points")

local fitted, checked, models = {}, {}, {}
local each = { samples = params.samples }
local gradient = quantity(0, { half_width = params.gradient_k, name = "the gradient of the bath" })

local function settle(celsius)
  bench.bath:set(celsius)
  local deadline, times, readings = now() + params.patience, {}, {}
  while true do
    table.insert(readings, bench.thermometer:reading().value)
    table.insert(times, now())
    while #times > 3 and now() - times[2] >= params.steady_seconds do
      table.remove(times, 1)
      table.remove(readings, 1)
    end
    if #times >= 3 and now() - times[1] >= params.steady_seconds then
      local slope, spread = 60 * fit.poly(times, readings):slope(now()).value, stats.max(readings) - stats.min(readings)
      if math.abs(slope) <= params.steady_slope and spread <= params.steady_spread and math.abs(readings[1] - celsius) < 0.5 then
        return
      end
      if now() > deadline then
        error(("the bath has not settled at %g °C in %g s: it is at %.3f °C, with a slope of %.4f K/min and a spread of %.4f K")
          :format(celsius, params.patience, readings[#readings], slope, spread), 0)
      end
    end
    wait(params.steady_seconds / 12)
  end
end

local function ratio()
  return bench.bridge:reading(each) / bench.excitation:reading(each)
end

local function ohms_from(share)
  return (params.arm * (0.5 + share) / (0.5 - share)):as("ohm")
end

-- By the data sheet alone.
local function nominal(ohms)
  return 1 / (1 / 298.15 + math.log(ohms / params.r25) / params.beta) - 273.15
end

-- The thermometer is read before and after the sensor, and what lies between is a doubt of its own.
local function compare()
  return exclusive(function()
    local before = bench.thermometer:reading(each)
    local ohms = ohms_from(ratio())
    local after = bench.thermometer:reading(each)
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
  local volts = bench.excitation:read()
  assert(math.abs(volts / params.volts - 1) < 0.1, ("the bridge gets %g V, not %g V; check its wiring"):format(volts, params.volts))
  measure("output over excitation", ratio(), M.within(0.45))
end)

-- Half the voltage leaves a quarter of the warming.
step("self-heating", { seconds = 500, meet = true }, function()
  settle(params.points[1])
  local excess = {}
  for i, volts in ipairs { params.volts / 2, params.volts } do
    meet()
    bench.supply:dc(volts)
    wait(params.steady_seconds / 2)
    local point = compare()
    excess[i] = nominal(point.ohms) - point.celsius
  end
  measure("self-heating", ((excess[2] - excess[1]) * 4 / 3):as("K"), M.within(params.self_heating_k))
end)

local function declare_points(title, temperatures, into)
  for _, celsius in ipairs(temperatures) do
    step(("%s at %g °C"):format(title, celsius), { seconds = 700, meet = true }, function()
      settle(celsius)
      local point = compare()
      measure("temperature", point.celsius)
      measure("resistance", point.ohms)
      table.insert(into, point)
      local traces = { M.points("fitted", fitted, "celsius", "ohms"), M.points("left out", checked, "celsius", "ohms") }
      attach.preview(#fitted > 3 and into == fitted
        and fit.steinhart_hart(M.column(fitted, "ohms"), M.column(fitted, "celsius")):plot("Resistance", "Temperature")
        or { x_label = "Temperature (°C)", y_label = "Resistance (Ω)", traces = traces })
    end)
  end
end

declare_points("point", params.points, fitted)

step("r25 and beta", function()
  local ohms, celsius = M.column(fitted, "ohms"), M.column(fitted, "celsius")
  models["steinhart-hart"], models.beta = fit.steinhart_hart(ohms, celsius), fit.beta(ohms, celsius)
  models.poly = fit.poly(ohms, celsius, { degree = 2 })
  local curve = models["steinhart-hart"]
  local beta = math.log(curve:invert(lowest) / curve:invert(highest)) / (1 / (lowest + 273.15) - 1 / (highest + 273.15))
  measure("r25", curve:invert(25), M.within_percent(params.r25_percent, "ohm", params.r25))
  measure("beta", beta, M.within_percent(params.beta_percent, "K", params.beta))
end)

step("time constant", { seconds = 120 }, function()
  if params.time_constant == 0 then
    skip("time_constant is 0")
  end
  prompt.instruct("Lift the thermistor out of the bath.", { id = "thermistor.lift" })
  wait(6 * params.time_constant)
  local times, celsius = {}, {}
  exclusive(function()
    prompt.instruct("Put it back, and answer at once.", { id = "thermistor.plunge" })
    local began = now()
    while now() - began < 5 * params.time_constant do
      table.insert(times, now() - began)
      table.insert(celsius, models["steinhart-hart"](ohms_from(bench.bridge:reading() / bench.excitation:reading())))
    end
  end)
  local step_size = (celsius[#celsius] - celsius[1]).value
  assert(math.abs(step_size) > 0.5, "the thermistor's temperature hardly changed after it was put back")
  local lag = fit.model(function(t, b) return b[1] - b[2] * math.exp(-t / b[3]) end, times, celsius,
    { start = { celsius[#celsius].value, step_size, params.time_constant / 2 }, x_unit = "s", y_unit = "degC" })
  measure("time constant", lag.coefficients[3], { unit = "s", min = 0, max = params.time_constant })
  attach.plot("Step response", lag:plot("Time", "Temperature"))
end)

declare_points("check", params.checks, checked)

local function errors(curve, points)
  return M.map(points, function(point) return (curve(point.ohms) - point.celsius):as("K") end)
end

step("as found", function()
  local before = calibration.find("temperature", { as_found = true })
  for i, off in ipairs(errors(before or nominal, checked)) do
    measure(("as found at %g °C"):format(params.checks[i]), off, { note = not before and "by the data sheet" or nil })
  end
end)

step("as left", function()
  local rows, traces, all = {}, {}, table.move(checked, 1, #checked, #fitted + 1, { table.unpack(fitted) })
  table.sort(all, function(a, b) return a.celsius < b.celsius end)
  for i, name in ipairs { "steinhart-hart", "beta", "poly" } do
    local curve = models[name]:exact()
    rows[i] = { name, ("%.4f"):format(M.worst(errors(curve, fitted))), ("%.4f"):format(M.worst(errors(curve, checked))) }
    traces[i] = { name = name, x = M.column(all, "celsius"), y = errors(curve, all) }
  end
  attach.table("The three models", { columns = { "Model", "Worst residual (K)", "Worst error on the points left out (K)" }, rows = rows })
  attach.plot("Error of each model",
    { x_label = "Temperature (°C)", y_label = "Error (K)", traces = M.with_limits(traces, { lowest, highest }, params.error_k) })
  attach.plot("The model that is kept", models[params.model]:plot("Resistance", "Temperature"))

  local kept = models[params.model]:exact()
  measure("residuals", errors(kept, fitted), M.within(params.error_k))
  for i, off in ipairs(errors(kept, checked)) do
    measure(("as left at %g °C"):format(params.checks[i]), off, M.within(params.error_k))
  end
  calibration.save("temperature", models[params.model], { days = params.valid_days })
end)
