-- Calibrates a skin-conductance amplifier.
-- Known resistances take the place of the skin: the tester's ladder as far as it reaches, then single resistors.

local bench_math = require("bench_math")
local coefficients = require("coefficients")
local settling = require("settling")

procedure {
  name = "gsr-amplifier",
  version = "1.2",
  description = "Calibrates a skin-conductance amplifier from 0.1 to 100 µS",
  item = "Skin-conductance amplifier",
  method = "Known resistances took the place of the skin. A weighted line was fitted, which gives the true conductance G from the "
    .. "conductance Gi that the output indicates by the circuit's design. It was verified at values that were left out of the fit.",
  strict = true,
  needs = { tester = "tester", amplifier = "gauge" },
  on_failure = "stop",
  rule = "guard-band",
  params = {
    circuit = { default = "adaptive", choices = { "adaptive", "non-inverting" }, about = "the design of the amplifier" },
    r2 = { default = 100e3, min = 1, about = "ohm of feedback in the non-inverting circuit" },
    udc = { default = 0.25, min = 0.001, about = "V at the amplifier's input" },
    points = { default = { 100, 50, 20, 10, 5, 2, 1, 0.5, 0.25, 0.1 }, min = 0.001, max = 1000, about = "uS at which it is fitted" },
    checks = { default = { 80, 30, 7, 1.5, 0.35, 0.15 }, min = 0.001, max = 1000, about = "uS at which it is verified" },
    samples = { default = 50, type = "whole", min = 2, about = "samples in each reading" },
    settle_time = { type = "number", min = 0, about = "s from a new resistance to its reading; unless set, until it settles, or 1 s" },
    gain_percent = { default = 10, min = 0, limit = "assumed", about = "the gain may be off its design by this %" },
    error_percent = { default = 3, min = 0, limit = "assumed", about = "a conductance may be off by this %" },
    error_us = { default = 0.01, min = 0, limit = "assumed", about = "uS by which a conductance may be off, on top of error_percent" },
    snr_db = { default = 20, limit = "assumed", about = "dB of signal over noise at least, for a response of 0.05 uS on 5 uS" },
    valid_days = { type = "whole", min = 1, about = "days until the calibration is due" },
  },
}

local LADDER_TOP = 4.096e6 -- ohm
local SETTLE_SECONDS = params.settle_time or 1

-- A point's reading has its `nominal`, `applied` and `indicated` conductance, in uS.
local fitted = {} -- those that are fitted
local checks = {} -- those that verify the fit
local line -- the applied conductance from the indicated one
local earlier -- the calibration before this run, if there is one
local first_basis -- what it was found by, if there is none
local tolerance -- of the single resistors, in %

-- In uS, by the circuit's design.
local function indicated(volts)
  if params.circuit == "adaptive" then
    return (3 - 2 * volts) / volts -- R = 1e6 U / (3 V - 2 U)
  end
  return 1e6 * (volts - params.udc) / (params.r2 * params.udc) -- R = R2 Udc / (U - Udc)
end

-- The error that is allowed at a conductance, in uS.
local function allowed(conductance)
  return params.error_percent / 100 * conductance + params.error_us
end

local function allowed_percent(conductance)
  return 100 * allowed(conductance) / conductance
end

-- Has the operator connect a single resistor, and returns its resistance.
local function ask_for_resistor(wanted)
  local ohms = prompt.number(("Connect a resistor of about %.3g MΩ in place of the ladder. What is its value?"):format(wanted / 1e6),
    { id = "resistor.value", unit = "ohm", min = 0.7 * wanted, max = 1.3 * wanted })
  if not tolerance then
    tolerance = prompt.number("Within how many % are the values of these resistors known?",
      { id = "resistor.tolerance", unit = "%", min = 1e-6, max = 10 })
  end
  return quantity(ohms, { half_width = tolerance / 100 * ohms, name = "the reference resistor" })
end

-- Puts about that many uS between the electrodes, and returns how many it truly is.
local function apply(conductance)
  local wanted = 1e6 / conductance
  local ohms
  if wanted <= LADDER_TOP then
    bench.tester:set_resistance(wanted)
    ohms = bench.tester:reading()
  else
    ohms = ask_for_resistor(wanted)
  end
  return (1e6 / ohms):as("uS")
end

-- Waits until the output has left the uS that it indicated `before`, and has settled.
local function watch_output(conductance, before)
  local how = { instruments = { bench.amplifier }, fixed = params.settle_time or (not before and SETTLE_SECONDS) }
  settling.wait(how, function()
    local volts = bench.amplifier:reading { samples = 4, may_overload = true }
    return volts and indicated(volts).value
  end, { within = settling.band(0.05, allowed(conductance)), from = before, timeout = SETTLE_SECONDS, time_constant = 0.6, over = 0.3 })
end

setup(function()
  prompt.instruct("Connect the amplifier's electrodes to the tester's ladder.", { id = "wiring.amplifier." .. params.circuit })
  bench.amplifier:expect("V")
end)

step("noise", { seconds = 5 }, function()
  apply(5)
  wait(SETTLE_SECONDS) -- in full: what is left of a slow step by then counts as noise
  local samples = {} -- read singly, since a burst gives only their mean
  for i = 1, params.samples do
    samples[i] = indicated(bench.amplifier:reading()).value
  end
  local noise = stats.deviation(samples)
  measure("noise", noise, { unit = "uS" })
  local response = 0.05 -- uS
  local decibels = 20 * math.log(response / math.max(noise, 1e-6), 10)
  measure("signal-to-noise ratio", decibels, { unit = "dB", min = params.snr_db })
end)

-- From the top down, so that the ladder is done with before the first single resistor.
step("reference resistances", { seconds = 2 * (#params.points + #params.checks) }, function()
  local plan = {}
  for _, conductance in ipairs(params.points) do
    table.insert(plan, { nominal = conductance, into = fitted })
  end
  for _, conductance in ipairs(params.checks) do
    table.insert(plan, { nominal = conductance, into = checks })
  end
  table.sort(plan, function(first, second) return first.nominal > second.nominal end)

  for i, reading in ipairs(plan) do
    reading.applied = apply(reading.nominal)
    watch_output(reading.nominal, i > 1 and plan[i - 1].indicated.value or nil)
    local volts = bench.amplifier:reading { samples = params.samples }
    reading.indicated = indicated(volts):as("uS")
    measure(("indicated at %g µS"):format(reading.nominal), reading.indicated)
    table.insert(reading.into, reading)
  end
end)

step("gain", function()
  local weights = {}
  for i, reading in ipairs(fitted) do
    weights[i] = allowed(reading.nominal) ^ -2
  end
  line = fit.poly(bench_math.column(fitted, "indicated"), bench_math.column(fitted, "applied"), { weights = weights })
  local offset, gain = line.coefficients[1], line.coefficients[2]
  measure("gain", gain, bench_math.within_percent(params.gain_percent, nil, 1))
  measure("offset", offset, { unit = "uS" })
end)

-- What the amplifier gave before this run: by its earlier calibration, or else by its design.
local function as_found(by_design)
  if earlier then
    return earlier(by_design)
  end
  return by_design
end

local function judge_conductances(stage, curve, basis)
  local function judge(name, reading, title, note)
    point(name, { nominal = reading.nominal, reference = reading.applied, indication = curve(reading.indicated), unit = "uS",
      tolerance = allowed(reading.nominal), assumed = true, group = coefficients.group(title, basis), note = note })
  end
  for _, reading in ipairs(checks) do
    judge(("%s at %g µS"):format(stage, reading.nominal), reading, "Conductance", basis)
  end
  for _, reading in ipairs(fitted) do
    judge(("%s at %g µS, fitted"):format(stage, reading.nominal), reading, "Conductance, at the points of the fit")
  end
end

step("as found", { as = "found" }, function()
  earlier = calibration.find("conductance", { as_found = true })
  if not earlier then
    first_basis = "by the design"
  end
  judge_conductances("as found", as_found, first_basis)
end)

-- Gives each point of a list its errors, as found and as left.
local function add_errors(list)
  local kept = line:exact()
  for _, reading in ipairs(list) do
    reading.error = kept(reading.indicated) - reading.applied
    reading.percent_as_left = 100 * reading.error / reading.applied
    reading.percent_as_found = 100 * (as_found(reading.indicated) / reading.applied - 1)
    reading.percent_of_limit = 100 * reading.error / allowed(reading.nominal)
  end
end

step("as left", { as = "left" }, function()
  add_errors(fitted)
  add_errors(checks)
  measure("residuals", bench_math.column(fitted, "percent_of_limit"), bench_math.within(100, "% of limit"))
  judge_conductances("as left", line:exact())
  coefficients.declare_adjustment(first_basis)

  local errors = {
    bench_math.points("as found", checks, "applied", "percent_as_found"),
    bench_math.points("as left", checks, "applied", "percent_as_left"),
    bench_math.points("fitted points", fitted, "applied", "percent_as_left"),
  }
  local panels = {
    { y_label = "Indicated (µS)", log_y = true, traces = { bench_math.points("fitted points", fitted, "applied", "indicated") } },
    { y_label = "Error (%)", traces = bench_math.with_limits(errors, bench_math.column(fitted, "nominal"), allowed_percent) },
  }
  attach.plot("Conductance", { x_label = "True conductance (µS)", log_x = true, panels = panels })
  calibration.save("conductance", line, { days = params.valid_days, x_name = "Gi", y_name = "G" })
end)
