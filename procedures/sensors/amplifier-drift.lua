-- Finds today's response of an invertible amplifier while it is in use, from a reference buried in its input.

local bench_math = require("bench_math")
local leads = require("amplifier_leads")
local series = require("series")

procedure {
  name = "amplifier-drift",
  version = "2.1",
  description = "Finds the response of an invertible amplifier in use, and recovers ECG and EMG with its inverse",
  strict = true,
  needs = { scope = "digitiser" },
  on_failure = "stop",
  params = {
    model = { default = 3, type = "whole", min = 1, max = 3, about = "which of the three designs the amplifier has" },
    reference = { default = "ecg", about = "ecg, pink noise, or the name of an ECG record that the source plays" },
    divider = { type = "number", min = 1, about = "attenuation from the reference to the amplifier's input, in place of its wire's scale" },
    method = { default = "output-error", choices = { "output-error", "kalman" }, about = "how the response is estimated" },
    seconds = { default = 40, min = 10, max = 40, about = "s of each capture" },
    drift_percent = { default = 30, min = 0, limit = "assumed", about = "% by which each gain, zero and pole may differ from its design" },
    agreement_percent = { type = "number", min = 0, limit = "assumed",
      about = "% between two captures; by default 0.3 with an ECG, 3 with noise" },
    extreme_percent = { default = 0.5, min = 0, limit = "assumed", about = "% of the time that the output may spend near its extreme" },
    recovery_percent = { default = 10, min = 0, limit = "assumed", about = "% by which the recovered reference ECG may be off" },
    mismatch_percent = { default = 7, min = 0, limit = "assumed", about = "% by which two channels of the digitiser may differ in gain" },
    trials = { default = 4, type = "whole", min = 0, max = 1000,
      about = "Monte Carlo trials for each range of drift; 0 leaves that study out" },
  },
}

-- gain (s + zero) / (s + pole), with the zero and the pole in rad/s.
local function stage(parts)
  return { numerator = { parts.gain, parts.gain * parts.zero }, denominator = { 1, parts.pole } }
end

-- By model: one stage for each output that can be read. Model 2 has two stages, but only the second's output.
local DESIGNS = {
  [1] = { stage { gain = 1000, zero = 2, pole = 1000 } },
  [2] = { system.series(stage { gain = 10004, zero = 19.6, pole = 1000 }, stage { gain = 1, zero = 10, pole = 980.4 }) },
  [3] = { stage { gain = 101, zero = 9.901, pole = 1000 }, stage { gain = 51, zero = 8.344, pole = 425.5 } },
}
local COMPARED_HZ = series.range(1, 100)

local design = DESIGNS[params.model]
local channel_count = #design + 1 -- the reference, and each output
local with_noise = params.reference == "pink noise"

local latest -- the last capture
local response -- today's, of the whole amplifier

local function in_series(stages)
  return system.series(table.unpack(stages))
end

-- In %, from 1 to 100 Hz.
local function mean_error(model, other)
  return stats.mean(system.difference(model, other, COMPARED_HZ))
end

local function part_of_capture(taken, from, to)
  local signals = {}
  for i, values in ipairs(taken.signals) do
    signals[i] = series.between(values, taken.rate, from, to)
  end
  return { rate = taken.rate, signals = signals }
end

-- Returns the model of one stage, and the details of the fit.
local function fit_stage(number, taken)
  local nominal, rate = design[number], taken.rate
  local input, output = taken.signals[number], taken.signals[number + 1]
  if params.method == "kalman" then
    local noise = stats.deviation(signal.filter(input, rate, { low = 2200, order = 4 }))
    output = system.kalman(nominal, input, output, rate, { input_noise = stats.deviation(input), output_noise = 100 * noise })
  end
  -- The muscle's signal begins at 200 Hz, and only a later stage's input shows it.
  local highest_hz = 400
  if number == 1 then
    highest_hz = 150
  end
  local order = #nominal.denominator - 1
  return system.identify(input, output, rate,
    { poles = order, fewest_poles = order, zeros = order, most_delay = 0, low = 0.5, high = highest_hz, weighted = true })
end

-- The result has the models of the `stages`, their `bode_plots`, and the model of the `whole`.
local function estimate(taken)
  local stages, bode_plots = {}, {}
  for number = 1, #design do
    local model, details = fit_stage(number, taken)
    stages[number] = model
    bode_plots[number] = details.bode
  end
  return { stages = stages, bode_plots = bode_plots, whole = in_series(stages) }
end

setup(function()
  leads.connect(#design)
end)

step("mismatch of the digitiser's channels", { seconds = 50 * #design }, leads.match)

-- A limited output dwells at its extreme.
step("linearity", { seconds = params.seconds }, function()
  latest = leads.capture(params.seconds)
  local output = latest.signals[channel_count]
  local extreme = bench_math.worst(output)
  local near_extreme = 0
  for _, value in ipairs(output) do
    if math.abs(value) > 0.8 * extreme then
      near_extreme = near_extreme + 1
    end
  end
  measure("time at the extreme", 100 * near_extreme / #output, { unit = "%", max = params.extreme_percent })
end)

-- The corner of a polynomial in rad/s. Of two corners it gives their product, since a fit tells close ones apart poorly.
local function corner(polynomial)
  return polynomial[#polynomial] / polynomial[1]
end

local function percent_off(value, nominal)
  return 100 * (value / nominal - 1)
end

-- How far each part of a stage is from its design, in %.
local function drifts_of(model, nominal)
  return {
    gain = percent_off(model.numerator[1], nominal.numerator[1]),
    zero = percent_off(corner(model.numerator), corner(nominal.numerator)),
    pole = percent_off(corner(model.denominator), corner(nominal.denominator)),
  }
end

-- The whole capture gives each value, and the scatter between its thirds gives the uncertainty.
step("drift of the parts", function()
  local found = estimate(latest)
  response = found.whole
  local thirds = bench_math.map({ 0, 1, 2 }, function(third)
    return estimate(part_of_capture(latest, third * params.seconds / 3, (third + 1) * params.seconds / 3))
  end)
  for number, model in ipairs(found.stages) do
    local nominal = design[number]
    local allowed = bench_math.within(params.drift_percent * (#model.denominator - 1), "%")
    local name = ("stage %d"):format(number)
    for _, part in ipairs { "gain", "zero", "pole" } do
      local scatter = uncertainty.repeats(bench_math.map(thirds, function(third)
        return drifts_of(third.stages[number], nominal)[part]
      end), { name = "the scatter within the capture" })
      local drift = drifts_of(model, nominal)[part] + (scatter - scatter.value)
      if part == "gain" then
        drift = (100 + drift) * leads.scale_of_stage(number) - 100
      end
      measure(name .. " " .. part, drift:as("%"), allowed)
    end
    attach.plot(name, found.bode_plots[number])
  end
  local errors = uncertainty.repeats(bench_math.map(thirds, function(third)
    return mean_error(third.whole, in_series(design))
  end), { name = "the scatter within the capture" })
  measure("error without correction", (mean_error(response, in_series(design)) + (errors - errors.value)):as("%"))
end)

local function agreement_percent()
  if params.agreement_percent then
    return params.agreement_percent
  elseif with_noise then
    return 3
  end
  return 0.3
end

-- Of two models of one order that lie close together.
local function mean_model(first, second)
  local function mean_of(field)
    return bench_math.map(first[field], function(value, i)
      return (value / first.denominator[1] + second[field][i] / second.denominator[1]) / 2
    end)
  end
  return { numerator = mean_of("numerator"), denominator = mean_of("denominator") }
end

-- The second capture checks the first. What is kept is the mean of the two, which scatters less than either.
step("fresh capture", { seconds = params.seconds }, function()
  latest = leads.capture(params.seconds)
  local again = estimate(latest)
  measure("difference over 1 to 100 Hz", mean_error(again.whole, response), { unit = "%", max = agreement_percent() })

  local window_seconds = params.seconds / 2
  local differences = {}
  for i, from in ipairs(series.range(0, window_seconds, window_seconds / 2)) do
    local in_window = estimate(part_of_capture(latest, from, from + window_seconds))
    differences[i] = mean_error(in_window.whole, response)
  end
  measure("in sliding windows", differences, { unit = "%" })
  response = mean_model(response, again.whole)
  system.save("response", response, 2000)
end)

-- The values less their mean, faded in over the first second and out over the last.
local function faded(values, rate)
  local mean = stats.mean(values)
  local result = {}
  for i, value in ipairs(values) do
    local seconds_from_end = math.min((i - 1) / rate, (#values - i) / rate)
    local weight = math.sin(math.pi / 2 * math.min(1, seconds_from_end)) ^ 2
    result[i] = (value - mean) * weight
  end
  return result
end

-- In mV: what lies from `low_hz` to `high_hz` in the volts, between the times `from` and `to`.
local function band_in_mv(volts, rate, band)
  local filtered = signal.filter(volts, rate, { low = band.low_hz, high = band.high_hz, order = 4 })
  return series.scaled(series.between(filtered, rate, band.from, band.to), 1000)
end

step("recovery", function()
  local taken = part_of_capture(latest, 0, 10)
  local rate, reference = taken.rate, taken.signals[1]
  -- The inverse gives full weight to slow changes, so an abrupt start would swamp the heart's signal.
  local output = faded(taken.signals[channel_count], rate)
  local input = system.respond(system.inverse(response), output, rate)

  local wanted = input
  if with_noise then
    wanted = series.minus(input, reference)
  end
  local ecg = band_in_mv(wanted, rate, { low_hz = 0.2, high_hz = 200, from = 4, to = 7 })
  local emg = band_in_mv(wanted, rate, { low_hz = 200, high_hz = 2000, from = 4, to = 7 })
  measure("ECG", stats.deviation(ecg), { unit = "mV" })
  measure("EMG", stats.deviation(emg), { unit = "mV" })

  if not with_noise then
    local band = { low_hz = 3, high_hz = 100, from = 2, to = 7 }
    local known = band_in_mv(reference, rate, band)
    local errors = series.minus(band_in_mv(input, rate, band), known)
    measure("error of the ECG from 3 to 100 Hz", 100 * stats.deviation(errors) / stats.deviation(known),
      { unit = "%", max = params.recovery_percent })
  end

  local panels = {
    { y_label = "ECG (mV)", traces = { series.trace("", ecg, rate) } },
    { y_label = "EMG (mV)", traces = { series.trace("", emg, rate) } },
  }
  attach.plot("recovered", { x_label = "Time (s)", panels = panels })
end)

local STUDY_RATE = 400 -- Hz
local DRIFT_RANGE = 5 -- %, the width of each range of drift in the study

-- Each coefficient moved up or down at random, by `most_percent` or by up to DRIFT_RANGE less.
local function drifted(coefficients, most_percent)
  local result = {}
  for i, value in ipairs(coefficients) do
    local sign = math.random(2) * 2 - 3 -- -1 or 1
    local percent = most_percent - DRIFT_RANGE * math.random()
    result[i] = value * (1 + sign * percent / 100)
  end
  return result
end

-- The values with even noise of up to 0.1 % of their peak.
local function noisy(values)
  local noise = 0.001 * bench_math.worst(values)
  local result = {}
  for i, value in ipairs(values) do
    result[i] = value + noise * (2 * math.random() - 1)
  end
  return result
end

step("Monte Carlo study", function()
  if params.trials == 0 then
    skip("no trials")
  end
  local reference = series.between(latest.signals[1], latest.rate, 0, 10)
  local input = signal.resample(reference, latest.rate, STUDY_RATE)
  local nominal = design[1]
  local order = #nominal.denominator - 1

  local rows = {}
  for most_percent = DRIFT_RANGE, 20, DRIFT_RANGE do
    local uncorrected, corrected = {}, {}
    for i = 1, params.trials do
      local truth = {}
      truth.numerator = drifted(nominal.numerator, most_percent)
      truth.denominator = drifted(nominal.denominator, most_percent)
      local output = noisy(system.respond(truth, input, STUDY_RATE))
      local found = system.identify(input, output, STUDY_RATE,
        { poles = order, fewest_poles = order, zeros = order, most_delay = 0, high = 150 })
      uncorrected[i] = mean_error(truth, nominal)
      corrected[i] = mean_error(truth, found)
    end
    local range = ("%d to %d"):format(most_percent - DRIFT_RANGE, most_percent)
    table.insert(rows, { range, stats.mean(uncorrected), stats.mean(corrected) })
  end
  attach.table("inversion error against drift", { columns = { "Drift (%)", "Uncorrected (%)", "Corrected (%)" }, rows = rows },
    { caption = "Computed, not measured: the first stage with its coefficients drifted, today's reference, and noise of 0.1 %." })
end)
