-- Known resistances take the place of the skin: the tester's ladder as far as it reaches, then single resistors.

local M = require("bench_math")

procedure {
  name = "gsr-amplifier",
  version = "1.0",
  description = "Calibrates a skin-conductance amplifier from 0.1 to 100 µS",
  needs = { tester = "tester", amplifier = "gauge" },
  on_failure = "stop",
  rule = "guard-band",
  params = {
    circuit = { default = "adaptive", choices = { "adaptive", "non-inverting" } },
    r2 = { default = 100e3, min = 1, about = "ohm of feedback in the non-inverting circuit" },
    udc = { default = 0.25, min = 0.001, about = "V at its input" },
    points = { default = { 100, 50, 20, 10, 5, 2, 1, 0.5, 0.25, 0.1 }, min = 0.001, max = 1000, about = "uS at which it is fitted" },
    checks = { default = { 80, 30, 7, 1.5, 0.35, 0.15 }, min = 0.001, max = 1000, about = "uS at which it is verified" },
    samples = { default = 50, type = "whole", min = 2, about = "for each reading" },
    settle_time = { default = 1, min = 0, about = "s from a change of resistance to the reading" },
    gain_percent = { default = 10, min = 0, about = "the gain may be off its design by this %" },
    error_percent = { default = 3, min = 0, about = "as left, a conductance may be off by this %" },
    error_us = { default = 0.01, min = 0, about = "and by this many uS more" },
    snr_db = { default = 20, about = "at least, for a response of 0.05 uS on 5 uS" },
    valid_days = { type = "whole", min = 1, about = "until the calibration is due" },
  },
}

local LADDER_TOP = 4.096e6
local points, checks, line = {}, {}, nil
local tolerance -- of the single resistors, in %

-- In uS, by the circuit's design.
local function indicated(volts)
  if params.circuit == "adaptive" then
    return (3 - 2 * volts) / volts -- R = 1e6 U / (3 V - 2 U)
  end
  return 1e6 * (volts - params.udc) / (params.r2 * params.udc) -- R = R2 Udc / (U - Udc)
end

local function allowed(conductance)
  return params.error_percent / 100 * conductance + params.error_us
end

local function apply(conductance)
  local wanted, ohms = 1e6 / conductance
  if wanted <= LADDER_TOP then
    bench.tester:set_resistance(wanted)
    ohms = bench.tester:reading()
  else
    local value = prompt.number(("Connect a resistor of about %.3g MΩ in place of the ladder. What is its value?"):format(wanted / 1e6),
      { id = "resistor.value", unit = "ohm", min = 0.7 * wanted, max = 1.3 * wanted })
    tolerance = tolerance or prompt.number("Within how many % are the values of these resistors known?",
      { id = "resistor.tolerance", unit = "%", min = 1e-6, max = 10 })
    ohms = quantity(value, { half_width = tolerance / 100 * value, name = "the reference resistor" })
  end
  wait(params.settle_time)
  return (1e6 / ohms):as("uS")
end

setup(function()
  prompt.instruct("Connect the amplifier's electrodes to the tester's ladder.", { id = "wiring.amplifier." .. params.circuit })
  bench.amplifier:expect("V")
end)

step("noise", { seconds = 5 }, function()
  apply(5)
  local samples = {}
  for i = 1, params.samples do
    samples[i] = indicated(bench.amplifier:read())
  end
  local noise = stats.deviation(samples)
  measure("noise", noise, { unit = "uS" })
  measure("signal-to-noise ratio", 20 * math.log(0.05 / math.max(noise, 1e-6), 10), { unit = "dB", min = params.snr_db })
end)

-- From the top down, so that the ladder is done with before the first single resistor.
step("reference resistances", { seconds = 2 * (#params.points + #params.checks) }, function()
  local plan = {}
  for list, into in pairs { [params.points] = points, [params.checks] = checks } do
    for _, conductance in ipairs(list) do
      plan[#plan + 1] = { nominal = conductance, into = into }
    end
  end
  table.sort(plan, function(a, b) return a.nominal > b.nominal end)
  for _, point in ipairs(plan) do
    point.applied = apply(point.nominal)
    point.indicated = indicated(bench.amplifier:reading { samples = params.samples }):as("uS")
    measure(("indicated at %g µS"):format(point.nominal), point.indicated)
    table.insert(point.into, point)
  end
end)

step("gain", function()
  local weights = M.map(points, function(point) return allowed(point.nominal) ^ -2 end)
  line = fit.poly(M.column(points, "indicated"), M.column(points, "applied"), { weights = weights })
  measure("gain", line.coefficients[2], M.within_percent(params.gain_percent, nil, 1))
  measure("offset", line.coefficients[1], { unit = "uS" })
end)

local found

step("as found", function()
  found = calibration.find("conductance", { as_found = true })
  for _, point in ipairs(checks) do
    measure(("as found at %g µS"):format(point.nominal), (found and found(point.indicated) or point.indicated) - point.applied,
      { note = not found and "by the design" or nil })
  end
end)

step("as left", function()
  local kept = line:exact()
  for _, list in ipairs { points, checks } do
    for _, point in ipairs(list) do
      point.error = kept(point.indicated) - point.applied
      point.left = 100 * point.error / point.applied
      point.found = 100 * ((found and found(point.indicated) or point.indicated) / point.applied - 1)
      point.share = 100 * point.error / allowed(point.nominal)
    end
  end
  measure("residuals", M.column(points, "share"), M.within(100, "% of limit"))
  for _, point in ipairs(checks) do
    measure(("as left at %g µS"):format(point.nominal), point.error, M.within(allowed(point.nominal)))
  end

  local errors = { M.points("as found", checks, "applied", "found"), M.points("as left", checks, "applied", "left"),
    M.points("fitted points", points, "applied", "left") }
  local limit = function(conductance) return 100 * allowed(conductance) / conductance end
  attach.plot("Conductance", { x_label = "True conductance (µS)", log_x = true, panels = {
    { y_label = "Indicated (µS)", log_y = true, traces = { M.points("fitted points", points, "applied", "indicated") } },
    { y_label = "Error (%)", traces = M.with_limits(errors, M.column(points, "nominal"), limit) },
  } })
  calibration.save("conductance", line, { days = params.valid_days })
end)
