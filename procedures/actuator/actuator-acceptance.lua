-- Checks the dynamics of the variable-stiffness actuator under its own controller, against the published figures.

local actuator = require("actuator")
local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "actuator-acceptance",
  version = "1.2",
  description = "Checks the actuator's stiffness, bandwidth, fidelity, step and impulse response, and Z-width",
  strict = true,
  needs = { generator = "generator", daq = "daq", scope = "digitiser" },
  params = {
    enable_output = actuator.enable_output,
    sweep_seconds = { default = 20, min = 10, max = 200, about = "s of a sweep from 0.1 to 20 Hz; two are recorded" },
    share = { default = 0.8, min = 0, limit = "assumed", about = "least share of the published bandwidths, impulse figures and Z-widths" },
    stiffness_percent = { default = 10, min = 0, limit = "assumed", about = "% by which a stiffness may differ from its setting" },
    friction_n = { default = 0.3, min = 0, limit = "assumed", about = "N of friction, at most" },
    fidelity = { default = 0.95, max = 1, limit = "assumed", about = "fidelity of the force in a sweep, at least" },
    impulse_n = { default = 12.5, min = 0.1, about = "N of the impulse of 0.1 s; the thesis takes all that the preload leaves, 13.4 N" },
    rise_time = { default = 0.04, min = 0, limit = "assumed", about = "s at most: 0.35 over the least bandwidth" },
    resonance_db = { default = 6, limit = "assumed", about = "dB of resonance at most; the thesis has a few" },
    overshoot = { default = 45, min = 0, limit = "assumed", about = "% at most, which is what a resonance of 6 dB gives" },
    coherence = { default = 0.9, max = 1, limit = "assumed", about = "mean coherence within the bandwidth, at least" },
    position_hz = { default = { 7.5, 11 }, limit = "published", about = "Hz of bandwidth at 500 and 1000 N/m, before `share`" },
    force_hz = { default = { 3.6, 7.3 }, limit = "published", about = "Hz of bandwidth at the tip and at the cams, before `share`" },
    impulse_speed = { default = { 0.81, 0.03 }, limit = "published", about = "m/s after an impulse, and its scatter, before `share`" },
    impulse_acceleration = { default = { 14.25, 0.66 }, limit = "published",
      about = "m/s^2 in an impulse, and its scatter, before `share`" },
    z_width_db = { default = { 20, 10 }, limit = "published", about = "dB of Z-width at 0.4 and 3 Hz, before `share`" },
    settling_time = { default = 0.4, min = 0, limit = "assumed", about = "s to settle within 5 %, at most" },
  },
}

for _, name in ipairs { "position_hz", "force_hz", "impulse_speed", "impulse_acceleration", "z_width_db" } do
  assert(#params[name] == 2, name .. " takes two numbers")
end

local TOP_HZ = 19 -- as far as which a response is judged

-- What the generator commands under each control: its wire, its unit, and the swing of a sweep or a step.
local MOVE = { wire = "position_command", unit = "m", swing = 0.008 }
local PUSH = { wire = "force_command", unit = "N", swing = 4 }
local COMMANDS = { position = MOVE, admittance = MOVE, force = PUSH, impedance = PUSH }

local function release()
  actuator.enable(false)
  bench.generator:off(MOVE.wire)
  bench.generator:off(PUSH.wire)
end

-- The most to expect on each wire of the digitiser. `size` is the command's peak, and `volts` that at the generator.
local function wires_for(setting, size, volts)
  local metres, newtons = math.min(size / 40, 0.15), 2.5 * size
  if COMMANDS[setting.control] == MOVE then
    metres, newtons = 6 * size, (setting.tip == "blocked" and 1.4 or 6) * math.max(setting.stiffness, 700) * size
  end
  return {
    actuator_command = { peak = 1.2 * volts },
    carriage_position = { unit = "m", peak = metres },
    tip_force = { unit = "N", peak = newtons },
    cam_force = { unit = "N", peak = newtons },
  }
end

-- Has the controller set up with the drives off, and records how the actuator follows `wave`, whose levels are in m or N.
-- A setting has the kind of `control`, the `stiffness` in N/m and the state of the `tip`. The result has its `rate`, the
-- `command`, the `place` in m, and the forces at the `tip` and at the `cams` in N.
local function record(setting, wave, sampling)
  release()
  local instruction = "Set %s control at %d N/m, with the tip %s. Then keep clear: it will move."
  prompt.instruct(instruction:format(setting.control, setting.stiffness, setting.tip),
    { id = "actuator.control", values = { control = setting.control, stiffness = setting.stiffness, tip = setting.tip } })
  local command = COMMANDS[setting.control]
  local wire = bench.generator:wire(command.wire, command.unit)
  local swing, middle = wave.amplitude or command.swing, wave.offset or 0
  local in_volts = {
    channel = command.wire, amplitude = math.abs(swing / wire.per_volt), offset = actuator.volts_for(command.wire, middle, command.unit),
    shape = wave.shape, frequency = wave.frequency, sweep_to = wave.sweep_to, sweep_seconds = wave.sweep_seconds,
    duty = wave.duty and (wire.per_volt > 0 and wave.duty or 100 - wave.duty),
  }
  bench.generator:output(in_volts)
  actuator.enable(true)
  wait(1) -- for the jolt of enabling to pass; the command keeps moving, so there is no level to watch
  local wires = wires_for(setting, swing / 2 + math.abs(middle), in_volts.amplitude / 2 + math.abs(in_volts.offset))
  local taken = bench.scope:capture { wires = wires, seconds = sampling.seconds, rate = sampling.rate }
  actuator.enable(true) -- refused if the line has dropped meanwhile
  release()
  attach.waveform(("%s, %d N/m, %s"):format(setting.control, setting.stiffness, setting.tip), taken, { show = false })
  return {
    rate = taken.rate,
    command = series.scaled(taken.channels.actuator_command, wire.per_volt, wire.at_zero),
    command_volts = taken.channels.actuator_command,
    place = taken.channels.carriage_position,
    tip = taken.channels.tip_force,
    cams = taken.channels.cam_force,
  }
end

-- 1, with the uncertainty of the scale of a signal on that wire.
local function scale_of(wire, values, unit)
  return bench_math.scale_of(bench.scope, wire, stats.deviation(values), unit)
end

local function record_sweep(setting)
  local wave = { shape = "sine", frequency = 0.1, sweep_to = 20, sweep_seconds = params.sweep_seconds }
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
  local hz_a_bin = spectrum.frequency[2]
  if #crossings > 0 then
    bandwidth = frequencies[1] + crossings[1] * hz_a_bin
  end
  local bandwidth_limits = { unit = "Hz" }
  if published_hz then
    bandwidth_limits.min = params.share * published_hz
  end

  measure(name .. ": bandwidth", quantity(bandwidth, { half_width = hz_a_bin / 2, unit = "Hz", name = "the width of a bin" }),
    bandwidth_limits)
  measure(name .. ": coherence", series.band_mean(spectrum, "coherence", 0.3, bandwidth), { min = params.coherence })
  measure(name .. ": fidelity", fidelity(taken, output), { min = params.fidelity })
  return { name = name, x = frequencies, y = decibels }
end

local function plot_against_frequency(name, y_label, traces)
  attach.plot(name, { x_label = "Frequency (Hz)", log_x = true, y_label = y_label, traces = traces })
end

local sweep_time = 2 * params.sweep_seconds + 3

step("stiffness tracking", { seconds = 20 }, function()
  local wave = { shape = "sine", frequency = 1 }
  for _, stiffness in ipairs { 300, 500, 1000, 1700 } do
    local taken = record({ control = "position", stiffness = stiffness, tip = "blocked" }, wave, { seconds = 3, rate = 200 })
    local found = stats.deviation(taken.cams) / stats.deviation(taken.command)
      * scale_of("cam_force", taken.cams, "N") / scale_of("actuator_command", taken.command_volts, "V")
    measure(("at %d N/m"):format(stiffness), found:as("N/m"), bench_math.within_percent(params.stiffness_percent, "N/m", stiffness))
  end
end)

-- Friction is the mean force in the direction of a slow motion.
-- A carriage that binds is not driven any faster.
step("friction", { seconds = 12, on_failure = "stop" }, function()
  local wave = { shape = "triangle", amplitude = 0.02, frequency = 0.2 }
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
  measure("friction", bench.scope:reading_on("cam_force", along_motion, "N"), { unit = "N", max = params.friction_n })
end)

local free_responses = {} -- the traces of the position's gain, with no load

step("position bandwidth", { seconds = 3 * sweep_time }, function()
  local cases = {
    { name = "500 N/m", stiffness = 500, tip = "free", published_hz = params.position_hz[1] },
    { name = "1000 N/m", stiffness = 1000, tip = "free", published_hz = params.position_hz[2] },
    { name = "1000 N/m, loaded", stiffness = 1000, tip = "loaded" },
  }
  local traces = {}
  for i, case in ipairs(cases) do
    local taken = record_sweep { control = "position", stiffness = case.stiffness, tip = case.tip }
    traces[i] = judge_response(case.name, taken, taken.place, case.published_hz)
    if case.tip == "free" then
      table.insert(free_responses, traces[i])
    end
  end
  plot_against_frequency("position", "Gain (dB)", traces)
end)

step("force bandwidth", { seconds = sweep_time }, function()
  local taken = record_sweep { control = "force", stiffness = 1000, tip = "blocked" }
  local at_tip = judge_response("at the tip", taken, taken.tip, params.force_hz[1])
  local at_cams = judge_response("at the cams", taken, taken.cams, params.force_hz[2])
  plot_against_frequency("force", "Gain (dB)", { at_tip, at_cams })
end)

step("resonance", { seconds = 0 }, function()
  for _, trace in ipairs(free_responses) do
    measure(trace.name .. ": resonance", stats.max(trace.y), { unit = "dB", max = params.resonance_db })
  end
end)

step("step response", { seconds = 15 }, function()
  local wave = { shape = "square", frequency = 0.4 }
  local taken = record({ control = "position", stiffness = 1000, tip = "free" }, wave, { seconds = 12, rate = 1000 })
  local edges = series.crossings(taken.command, taken.rate, 0, MOVE.swing / 8)
  assert(#edges >= 4, "the command shows fewer than four steps")
  local figures, place = {}, nil
  for i = 1, 4 do
    place = series.between(taken.place, taken.rate, edges[i], edges[i] + 1.2)
    figures[i] = signal.step_figures(place, taken.rate, 5)
  end
  local function mean_of(figure, unit)
    return uncertainty.repeats(bench_math.column(figures, figure), { unit = unit, name = "the scatter of four steps" })
  end
  local function with_sampling(seconds)
    return seconds + quantity(0, { half_width = 0.5 / taken.rate, unit = "s", name = "the time between samples" })
  end
  measure("rise time", with_sampling(mean_of("rise_time", "s")), { unit = "s", max = params.rise_time })
  measure("overshoot", mean_of("overshoot", "%"), { unit = "%", max = params.overshoot })
  measure("settling time", with_sampling(mean_of("settling_time", "s")), { unit = "s", max = params.settling_time })
  local trace = series.trace("", series.scaled(place, 1000), taken.rate)
  attach.plot("step", { x_label = "Time (s)", y_label = "Carriage (mm)", traces = { trace } })
end)

step("ten impulses", { seconds = 25 }, function()
  local newtons = params.impulse_n
  local wave = { shape = "square", amplitude = newtons, offset = newtons / 2, frequency = 0.5, duty = 5 }
  local taken = record({ control = "impedance", stiffness = 1000, tip = "free" }, wave, { seconds = 23, rate = 500 })
  local speed = series.slope(signal.filter(taken.place, taken.rate, { high = 25, order = 4 }), taken.rate)
  local acceleration = series.slope(speed, taken.rate)
  local edges = series.crossings(taken.command, taken.rate, newtons / 2, newtons / 8)
  assert(#edges >= 10, "the command shows fewer than ten impulses")

  local motions = {
    { name = "speed", values = speed, unit = "m/s", published = params.impulse_speed },
    { name = "acceleration", values = acceleration, unit = "m/s^2", published = params.impulse_acceleration },
  }
  for _, motion in ipairs(motions) do
    local peaks = {}
    for i = 1, 10 do
      peaks[i] = stats.max(series.between(motion.values, taken.rate, edges[i], edges[i] + 0.2))
    end
    local peak = uncertainty.repeats(peaks, { name = "the scatter of ten impulses" }) * scale_of("carriage_position", taken.place, "m")
    measure("peak " .. motion.name, peak:as(motion.unit), { unit = motion.unit, min = params.share * motion.published[1] })
    measure("scatter of the peak " .. motion.name, bench_math.deviation(stats.deviation(peaks), #peaks - 1, motion.unit),
      { unit = motion.unit, max = motion.published[2] / params.share })
  end
end)

-- The force when blocked over the speed when free, as a spectrum with `frequency` and `gain`, and the `scale` of that gain.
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
  local scale = scale_of("cam_force", blocked.cams, "N") / scale_of("carriage_position", free.place, "m")
  return { frequency = place.frequency, gain = gains, scale = scale }
end

local function impedance_trace(name, impedance)
  local gains, frequencies = series.band(impedance, "gain", 0.3, 10)
  return { name = name, x = frequencies, y = series.decibels(gains) }
end

local function gain_near(spectrum, frequency)
  return spectrum.scale * series.band_mean(spectrum, "gain", frequency - 0.15, frequency + 0.15)
end

-- The Z-width is how far the output impedance under admittance control lies above that under impedance control.
step("Z-width", { seconds = 4 * sweep_time }, function()
  local stiff = output_impedance("admittance")
  local soft = output_impedance("impedance")
  local slow_ratio = gain_near(stiff, 0.4) / gain_near(soft, 0.4)
  local fast_ratio = gain_near(stiff, 3) / gain_near(soft, 3)
  measure("at 0.4 Hz", (20 * math.log(slow_ratio, 10)):as("dB"), { unit = "dB", min = params.share * params.z_width_db[1] })
  measure("at 3 Hz", (20 * math.log(fast_ratio, 10)):as("dB"), { unit = "dB", min = params.share * params.z_width_db[2] })
  local traces = { impedance_trace("admittance control", stiff), impedance_trace("impedance control", soft) }
  plot_against_frequency("output impedance", "Impedance (dB of 1 N s/m)", traces)
end)

teardown(release)
