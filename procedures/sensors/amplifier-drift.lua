-- Finds today's response of an invertible amplifier while it is in use, from a reference buried in its input.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "amplifier-drift",
  version = "1.0",
  description = "Finds the response of an invertible amplifier in use, and recovers ECG and EMG with its inverse",
  needs = { scope = "digitiser" },
  on_failure = "stop",
  params = {
    model = { default = 3, type = "whole", min = 1, max = 3 },
    reference = { default = "ecg", about = "ecg, pink noise, or the name of an ECG record that the source plays" },
    divider = { default = 1000, min = 1, about = "from the reference on channel 1 to the amplifier's input" },
    method = { default = "output-error", choices = { "output-error", "kalman" } },
    seconds = { default = 40, min = 10, max = 40, about = "of each capture" },
    drift_percent = { default = 30, min = 0, about = "of each gain, zero and pole from its design" },
    agreement_percent = { type = "number", min = 0, about = "between two captures; 0.3 with an ECG, 3 with noise" },
    trials = { default = 4, type = "whole", min = 0, max = 1000, about = "for each range of drift in the Monte Carlo study" },
  },
}

local function stage(gain, zero, pole)
  return { numerator = { gain, gain * zero }, denominator = { 1, pole } }
end

-- One for each output that can be read.
local design = ({
  { stage(1000, 2, 1000) },
  { system.series(stage(10004, 19.6, 1000), stage(1, 10, 980.4)) },
  { stage(101, 9.901, 1000), stage(51, 8.344, 425.5) },
})[params.model]
local with_noise = params.reference == "pink noise"
local band = series.range(1, 100)
local peaks, stages, whole, latest

local function mean_error(model, other)
  return stats.mean(system.difference(model, other, band))
end

-- The known part of the input, and each output.
local function capture()
  local wave = bench.scope:capture { peaks = peaks, seconds = params.seconds, rate = 5000 }
  attach.waveform("capture", wave, { show = false })
  local signals = M.map(peaks, function(_, i) return wave.channels["ch" .. i] end)
  signals[1] = series.scaled(signals[1], 1 / params.divider)
  return signals, wave.rate
end

-- The muscle's signal begins at 200 Hz, and only a later stage's input shows it.
local function fit_stage(nominal, input, output, rate, first)
  if params.method == "kalman" then
    local noise = stats.deviation(signal.filter(input, rate, { low = 2200, order = 4 }))
    output = system.kalman(nominal, input, output, rate, { input_noise = stats.deviation(input), output_noise = 100 * noise })
  end
  local order = #nominal.denominator - 1
  return system.identify(input, output, rate,
    { poles = order, fewest_poles = order, zeros = order, most_delay = 0, low = 0.5, high = first and 150 or 400, weighted = true })
end

local function estimate(signals, rate)
  local found, details = {}, {}
  for i, nominal in ipairs(design) do
    found[i], details[i] = fit_stage(nominal, signals[i], signals[i + 1], rate, i == 1)
  end
  return found, system.series(table.unpack(found)), details
end

setup(function()
  prompt.instruct(('Add the reference "%s" to the input of the amplifier, model %d. Put channel 1 on the reference, '
    .. "and the next channels on the outputs."):format(params.reference, params.model), { id = "wiring.preamp" })
  local look = bench.scope:capture { peaks = { 15, 15, design[2] and 15 }, seconds = 4, rate = 5000 }
  peaks = M.map({ 1, 2, design[2] and 3 }, function(i) return math.min(20, 1.7 * M.worst(look.channels["ch" .. i])) end)
end)

step("linearity", { seconds = params.seconds }, function()
  local signals, rate = capture()
  latest = { signals, rate }
  -- A limited output dwells at its extreme.
  local output = signals[#signals]
  local extreme = M.worst(output)
  measure("time at the extreme", 100 * #M.filter(output, function(value) return math.abs(value) > 0.8 * extreme end) / #output,
    { unit = "%", max = 0.5 })
end)

step("drift of the parts", function()
  local details
  stages, whole, details = estimate(table.unpack(latest))
  for i, model in ipairs(stages) do
    local function drift(name, value, nominal)
      measure(("stage %d %s"):format(i, name), 100 * (value / nominal - 1), M.within(params.drift_percent * (#model.denominator - 1), "%"))
    end
    local function corner(polynomial) -- of two, their product: a fit tells close ones apart poorly
      return polynomial[#polynomial] / polynomial[1]
    end
    drift("gain", model.numerator[1], design[i].numerator[1])
    drift("zero", corner(model.numerator), corner(design[i].numerator))
    drift("pole", corner(model.denominator), corner(design[i].denominator))
    attach.plot(("stage %d"):format(i), details[i].bode)
  end
  measure("error without correction", mean_error(whole, system.series(table.unpack(design))), { unit = "%" })
  system.save("response", whole, 2000)
end)

step("fresh capture", { seconds = params.seconds }, function()
  local signals, rate = capture()
  latest = { signals, rate }
  local _, again = estimate(signals, rate)
  measure("difference over 1 to 100 Hz", mean_error(again, whole),
    { unit = "%", max = params.agreement_percent or with_noise and 3 or 0.3 })
  local starts = series.range(0, params.seconds / 2, params.seconds / 4)
  measure("in sliding windows", M.map(starts, function(from)
    local parts = M.map(signals, function(values) return series.between(values, rate, from, from + params.seconds / 2) end)
    return mean_error(select(2, estimate(parts, rate)), whole)
  end), { unit = "%" })
end)

step("recovery", function()
  local signals, rate = table.unpack(latest)
  local function first(values) return series.between(values, rate, 0, 10) end
  -- The inverse gives full weight to slow changes, so an abrupt start would swamp the heart's signal.
  local output = first(signals[#signals])
  local level = stats.mean(output)
  output = M.map(output, function(value, i)
    return (value - level) * math.sin(math.pi / 2 * math.min(1, (i - 1) / rate, (#output - i) / rate)) ^ 2
  end)
  local input = system.respond(system.inverse(whole), output, rate)
  local function part(values, low, high, from, to)
    return series.scaled(series.between(signal.filter(values, rate, { low = low, high = high, order = 4 }), rate, from, to), 1000)
  end
  local wanted = with_noise and series.minus(input, first(signals[1])) or input
  local ecg, emg = part(wanted, 0.2, 200, 4, 7), part(wanted, 200, 2000, 4, 7)
  measure("ECG", stats.deviation(ecg), { unit = "mV" })
  measure("EMG", stats.deviation(emg), { unit = "mV" })
  if not with_noise then
    local known = part(first(signals[1]), 3, 100, 2, 7)
    measure("error of the ECG from 3 to 100 Hz",
      100 * stats.deviation(series.minus(part(input, 3, 100, 2, 7), known)) / stats.deviation(known),
      { unit = "%", max = 10 })
  end
  attach.plot("recovered", { x_label = "Time (s)", panels = {
    { y_label = "ECG (mV)", traces = { series.trace("", ecg, rate) } },
    { y_label = "EMG (mV)", traces = { series.trace("", emg, rate) } },
  } })
end)

step("Monte Carlo study", function()
  if params.trials == 0 then
    skip("no trials")
  end
  local input = signal.resample(series.between(latest[1][1], latest[2], 0, 10), latest[2], 400)
  local rows = {}
  for top = 5, 20, 5 do
    local raw, corrected = {}, {}
    for i = 1, params.trials do
      local function drifted(value)
        return value * (1 + (math.random(2) * 2 - 3) * (top - 5 * math.random()) / 100)
      end
      local nominal = design[1]
      local truth = { numerator = M.map(nominal.numerator, drifted), denominator = M.map(nominal.denominator, drifted) }
      local output = system.respond(truth, input, 400)
      local noise = 0.001 * M.worst(output)
      output = M.map(output, function(value) return value + noise * (2 * math.random() - 1) end)
      local order = #nominal.denominator - 1
      raw[i] = mean_error(truth, nominal)
      corrected[i] = mean_error(truth,
        system.identify(input, output, 400, { poles = order, fewest_poles = order, zeros = order, most_delay = 0, high = 150 }))
    end
    rows[#rows + 1] = { ("%d to %d"):format(top - 5, top), stats.mean(raw), stats.mean(corrected) }
  end
  attach.table("inversion error against drift", { columns = { "Drift (%)", "Uncorrected (%)", "Corrected (%)" }, rows = rows },
    { caption = "Computed, not measured: the first stage with its coefficients drifted, today's reference, and noise of 0.1 %." })
end)
