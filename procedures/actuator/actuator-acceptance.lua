-- Checks the dynamics of the variable-stiffness actuator under its own controller, against the published figures.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "actuator-acceptance",
  version = "1.0",
  description = "Checks the actuator's stiffness, bandwidth, fidelity, step and impulse response, and Z-width",
  strict = true,
  needs = { generator = "generator", daq = "daq", scope = "digitiser" },
  params = {
    enable_output = { default = 0, type = "whole", min = 0, max = 7, about = "the board's output that enables the drives" },
    sweep_seconds = { default = 20, min = 10, max = 200, about = "s of a sweep from 0.1 to 20 Hz; two are recorded" },
    share = { default = 0.8, min = 0, about = "least share of the published bandwidths, impulse figures and Z-widths" },
    stiffness_percent = { default = 10, min = 0, about = "% by which a stiffness may differ from its setting" },
    friction_n = { default = 0.3, min = 0, about = "N of friction, at most" },
    fidelity = { default = 0.95, max = 1, about = "fidelity of the force in a sweep, at least" },
    impulse_n = { default = 12, min = 0.1, about = "N of the impulse, which lasts 0.1 s" },
    rise_time = { default = 0.04, min = 0, about = "s at most: 0.35 over the least bandwidth" },
    overshoot = { type = "number", min = 0, about = "%; none is published, so it is only recorded unless this is set" },
    settling_time = { default = 0.4, min = 0, about = "s to settle within 5 %, at most" },
  },
}

local METRES_A_VOLT = 0.01 -- of the carriage's place, on channel 2
local NEWTONS_A_VOLT = 5 -- of the forces at the tip and at the cams, on channels 3 and 4
local TOP_HZ = 19 -- as far as which a response is judged

local function release()
  bench.daq:digital(params.enable_output, false)
  bench.generator:off()
end

-- The range in V of each channel of the digitiser: the command, the place and the two forces.
local function peaks_for(setting, wave)
  local command = wave.amplitude / 2 + math.abs(wave.offset or 0)
  local place = 4 * command
  if setting.control == "impedance" then
    place = 8 * command
  end
  local force = math.min(10, 8 * command)
  if setting.tip == "blocked" then
    force = math.max(2, setting.stiffness / 400) * command
  end
  return { 1.2 * command, place, force, force }
end

-- Has the controller set up with the drives off, and records how the actuator follows `wave`. A setting has the kind of
-- `control`, the `stiffness` in N/m and the state of the `tip`. The result has its `rate`, the `command` in V, the `place`
-- in m, and the forces at the `tip` and at the `cams` in N.
local function record(setting, wave, sampling)
  release()
  local instruction = "Set %s control at %d N/m, with the tip %s. Then keep clear: it will move."
  prompt.instruct(instruction:format(setting.control, setting.stiffness, setting.tip),
    { id = "actuator.control", values = { control = setting.control, stiffness = setting.stiffness, tip = setting.tip } })
  bench.generator:output(wave)
  bench.daq:digital(params.enable_output, true)
  wait(1)
  local taken = bench.scope:capture { peaks = peaks_for(setting, wave), seconds = sampling.seconds, rate = sampling.rate }
  bench.daq:digital(params.enable_output, true) -- refused if the line has dropped meanwhile
  release()
  attach.waveform(("%s, %d N/m, %s"):format(setting.control, setting.stiffness, setting.tip), taken, { show = false })
  return {
    rate = taken.rate,
    command = taken.channels.ch1,
    place = series.scaled(taken.channels.ch2, METRES_A_VOLT),
    tip = series.scaled(taken.channels.ch3, NEWTONS_A_VOLT),
    cams = series.scaled(taken.channels.ch4, NEWTONS_A_VOLT),
  }
end

local function record_sweep(setting)
  local wave = { shape = "sine", amplitude = 0.8, frequency = 0.1, sweep_to = 20, sweep_seconds = params.sweep_seconds }
  return record(setting, wave, { seconds = 2 * params.sweep_seconds, rate = 200 })
end

-- The spectrum from the command to `output`, which is one of the signals of `taken`.
local function response(taken, output)
  return signal.welch(taken.command, taken.rate, { output = output, segment = 1024, overlap = 0.875 })
end

-- The share of the output's variance, after the first second, that a linear model explains.
local function fidelity(taken, output)
  local model = system.identify(taken.command, output, taken.rate, { fewest_poles = 4, zeros = 1, most_delay = 0, high = 20 })
  local _, modelled = system.fit(model, taken.command, output, taken.rate)
  local unexplained = series.between(series.minus(output, modelled), taken.rate, 1)
  local whole = series.between(output, taken.rate, 1)
  return 1 - stats.deviation(unexplained) ^ 2 / stats.deviation(whole) ^ 2
end

-- Measures the bandwidth and how linear the response is, and returns the trace of its gain.
-- Without `published_hz` the bandwidth is only recorded.
local function judge_response(name, taken, output, published_hz)
  local spectrum = response(taken, output)
  local gains, frequencies = series.band(spectrum, "gain", 0.3, TOP_HZ)
  local decibels = series.decibels(series.scaled(gains, 1 / gains[1]))

  -- At a rate of 1, the crossings of -3 dB are counted in bins of the spectrum.
  local falling = true
  local crossings = series.crossings(decibels, 1, -3, 0, falling)
  local bandwidth = TOP_HZ
  if #crossings > 0 then
    local hz_a_bin = spectrum.frequency[2]
    bandwidth = frequencies[1] + crossings[1] * hz_a_bin
  end
  local bandwidth_limits = { unit = "Hz" }
  if published_hz then
    bandwidth_limits.min = params.share * published_hz
  end

  measure(name .. ": bandwidth", bandwidth, bandwidth_limits)
  measure(name .. ": coherence", series.band_mean(spectrum, "coherence", 0.3, bandwidth), { min = 0.9 })
  measure(name .. ": fidelity", fidelity(taken, output), { min = params.fidelity })
  return { name = name, x = frequencies, y = decibels }
end

local function plot_against_frequency(name, y_label, traces)
  attach.plot(name, { x_label = "Frequency (Hz)", log_x = true, y_label = y_label, traces = traces })
end

local sweep_time = 2 * params.sweep_seconds + 3

step("stiffness tracking", { seconds = 20 }, function()
  local wave = { shape = "sine", amplitude = 0.8, frequency = 1 }
  for _, stiffness in ipairs { 300, 500, 1000, 1700 } do
    local taken = record({ control = "position", stiffness = stiffness, tip = "blocked" }, wave, { seconds = 3, rate = 200 })
    local found = 100 * stats.deviation(taken.cams) / stats.deviation(taken.command) -- 100 V of command are 1 m
    measure(("at %d N/m"):format(stiffness), found, bench_math.within_percent(params.stiffness_percent, "N/m", stiffness))
  end
end)

-- Friction is the mean force in the direction of a slow motion.
step("friction", { seconds = 12 }, function()
  local wave = { shape = "triangle", amplitude = 2, frequency = 0.2 }
  local taken = record({ control = "position", stiffness = 500, tip = "free" }, wave, { seconds = 10, rate = 200 })
  local slopes = series.slope(signal.filter(taken.command, taken.rate, { high = 5 }), taken.rate)
  local along_motion = {}
  for i, force in ipairs(taken.cams) do
    if slopes[i] > 0 then
      along_motion[i] = force
    else
      along_motion[i] = -force
    end
  end
  measure("friction", stats.mean(along_motion), { unit = "N", max = params.friction_n })
end)

step("position bandwidth", { seconds = 3 * sweep_time }, function()
  local cases = {
    { name = "500 N/m", stiffness = 500, tip = "free", published_hz = 7.5 },
    { name = "1000 N/m", stiffness = 1000, tip = "free", published_hz = 11 },
    { name = "1000 N/m, loaded", stiffness = 1000, tip = "loaded" },
  }
  local traces = {}
  for i, case in ipairs(cases) do
    local taken = record_sweep { control = "position", stiffness = case.stiffness, tip = case.tip }
    traces[i] = judge_response(case.name, taken, taken.place, case.published_hz)
  end
  plot_against_frequency("position", "Gain (dB)", traces)
end)

step("force bandwidth", { seconds = sweep_time }, function()
  local published_hz = { tip = 3.6, cams = 7.3 }
  local taken = record_sweep { control = "force", stiffness = 1000, tip = "blocked" }
  local at_tip = judge_response("at the tip", taken, taken.tip, published_hz.tip)
  local at_cams = judge_response("at the cams", taken, taken.cams, published_hz.cams)
  plot_against_frequency("force", "Gain (dB)", { at_tip, at_cams })
end)

step("step response", { seconds = 8 }, function()
  local wave = { shape = "square", amplitude = 0.8, frequency = 0.4 }
  local taken = record({ control = "position", stiffness = 1000, tip = "free" }, wave, { seconds = 5, rate = 1000 })
  local edges = series.crossings(taken.command, taken.rate, 0, 0.1)
  assert(#edges > 0, "the command shows no step")
  local place = series.between(taken.place, taken.rate, edges[1], edges[1] + 1.2)
  local figures = signal.step_figures(place, taken.rate, 5)
  measure("rise time", figures.rise_time, { unit = "s", max = params.rise_time })
  measure("overshoot", figures.overshoot, { unit = "%", max = params.overshoot or no_limit })
  measure("settling time", figures.settling_time, { unit = "s", max = params.settling_time })
  local trace = series.trace("", series.scaled(place, 1000), taken.rate)
  attach.plot("step", { x_label = "Time (s)", y_label = "Carriage (mm)", traces = { trace } })
end)

step("ten impulses", { seconds = 25 }, function()
  local volts = params.impulse_n / NEWTONS_A_VOLT
  local wave = { shape = "square", amplitude = volts, offset = volts / 2, frequency = 0.5, duty = 5 }
  local taken = record({ control = "impedance", stiffness = 1000, tip = "free" }, wave, { seconds = 23, rate = 500 })
  local speed = series.slope(signal.filter(taken.place, taken.rate, { high = 25, order = 4 }), taken.rate)
  local acceleration = series.slope(speed, taken.rate)
  local edges = series.crossings(taken.command, taken.rate, volts / 2, volts / 8)
  assert(#edges >= 10, "the command shows fewer than ten impulses")

  local motions = {
    { name = "speed", values = speed, unit = "m/s", published_peak = 0.81, published_scatter = 0.03 },
    { name = "acceleration", values = acceleration, unit = "m/s^2", published_peak = 14.25, published_scatter = 0.66 },
  }
  for _, motion in ipairs(motions) do
    local peaks = {}
    for i = 1, 10 do
      peaks[i] = stats.max(series.between(motion.values, taken.rate, edges[i], edges[i] + 0.2))
    end
    measure("peak " .. motion.name, stats.mean(peaks), { unit = motion.unit, min = params.share * motion.published_peak })
    measure("scatter of the peak " .. motion.name, stats.deviation(peaks),
      { unit = motion.unit, max = motion.published_scatter / params.share })
  end
end)

-- The force when blocked over the speed when free, as a spectrum with `frequency` and `gain`.
local function output_impedance(control)
  local blocked = record_sweep { control = control, stiffness = 1000, tip = "blocked" }
  local force = response(blocked, blocked.cams)
  local free = record_sweep { control = control, stiffness = 1000, tip = "free" }
  local place = response(free, free.place)
  local gains = {}
  for i, frequency in ipairs(place.frequency) do
    local speed = 2 * math.pi * frequency * place.gain[i]
    gains[i] = force.gain[i] / speed
  end
  return { frequency = place.frequency, gain = gains }
end

local function impedance_trace(name, impedance)
  local gains, frequencies = series.band(impedance, "gain", 0.3, 10)
  return { name = name, x = frequencies, y = series.decibels(gains) }
end

local function gain_near(spectrum, frequency)
  return series.band_mean(spectrum, "gain", frequency - 0.15, frequency + 0.15)
end

-- The Z-width is how far the output impedance under admittance control lies above that under impedance control.
step("Z-width", { seconds = 4 * sweep_time }, function()
  local stiff = output_impedance("admittance")
  local soft = output_impedance("impedance")
  local slow_ratio = gain_near(stiff, 0.4) / gain_near(soft, 0.4)
  local fast_ratio = gain_near(stiff, 3) / gain_near(soft, 3)
  measure("at 0.4 Hz", 20 * math.log(slow_ratio, 10), { unit = "dB", min = params.share * 20 })
  measure("at 3 Hz", 20 * math.log(fast_ratio, 10), { unit = "dB", min = params.share * 10 })
  local traces = { impedance_trace("admittance control", stiff), impedance_trace("impedance control", soft) }
  plot_against_frequency("output impedance", "Impedance (dB of 1 N s/m)", traces)
end)

teardown(release)
