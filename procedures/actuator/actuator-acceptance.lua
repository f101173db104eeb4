-- The dynamics of the variable-stiffness actuator under its own controller.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "actuator-acceptance",
  version = "1.0",
  description = "Checks the actuator's stiffness, bandwidth, fidelity, step and impulse response, and Z-width",
  needs = { generator = "generator", daq = "daq", scope = "digitiser" },
  params = {
    enable_output = { default = 0, type = "whole", min = 0, max = 7, about = "the board's output that enables the drives" },
    sweep_seconds = { default = 20, min = 10, max = 200, about = "from 0.1 to 20 Hz; two are recorded" },
    share = { default = 0.8, min = 0, about = "of the published bandwidths, impulse figures and Z-widths, at least" },
    stiffness_percent = { default = 10, min = 0, about = "off the setting" },
    friction_n = { default = 0.3, min = 0 },
    fidelity = { default = 0.95, max = 1 },
    impulse_n = { default = 12, min = 0.1, about = "for 0.1 s" },
    rise_time = { default = 0.04, min = 0, about = "s: 0.35 over the least bandwidth" },
    overshoot = { type = "number", min = 0, about = "%; none is published, so it is only recorded unless this is set" },
    settling_time = { default = 0.4, min = 0, about = "s, to within 5 %" },
  },
}

local function release()
  bench.daq:digital(params.enable_output, false)
  bench.generator:off()
end

-- Has the controller set up with the drives off, and records a wave: in V, m and N.
local function record(control, stiffness, tip, wave, seconds, rate)
  release()
  prompt.instruct(("Set %s control at %d N/m, with the tip %s. Then keep clear: it will move."):format(control, stiffness, tip),
    { id = "actuator.control" })
  bench.generator:output(wave)
  bench.daq:digital(params.enable_output, true)
  wait(1)
  local volts = wave.amplitude / 2 + math.abs(wave.offset or 0)
  local force = tip == "blocked" and math.max(2, stiffness / 400) * volts or math.min(10, 8 * volts)
  local taken = bench.scope:capture {
    peaks = { 1.2 * volts, (control == "impedance" and 8 or 4) * volts, force, force }, seconds = seconds, rate = rate or 200,
  }
  bench.daq:digital(params.enable_output, true) -- refused if the line has dropped meanwhile
  release()
  attach.waveform(("%s, %d N/m, %s"):format(control, stiffness, tip), taken, { show = false })
  local got = taken.channels
  return {
    rate = taken.rate, command = got.ch1, place = series.scaled(got.ch2, 0.01), tip = series.scaled(got.ch3, 5),
    cams = series.scaled(got.ch4, 5),
  }
end

local function sweep(control, stiffness, tip)
  local wave = { shape = "sine", amplitude = 0.8, frequency = 0.1, sweep_to = 20, sweep_seconds = params.sweep_seconds }
  return record(control, stiffness, tip, wave, 2 * params.sweep_seconds)
end

local function response(taken, field)
  return signal.welch(taken.command, taken.rate, { output = taken[field], segment = 1024, overlap = 0.875 })
end

local function gain_near(spectrum, frequency)
  return stats.mean((series.band(spectrum, "gain", frequency - 0.15, frequency + 0.15)))
end

-- Measures the bandwidth and how linear the response is, and returns the trace of its gain.
local function judge(name, taken, field, published)
  local spectrum = response(taken, field)
  local gains, frequencies = series.band(spectrum, "gain", 0.3, 19)
  local relative = series.decibels(series.scaled(gains, 1 / gains[1]))
  local bins = series.crossings(relative, 1, -3, 0, true)[1]
  local bandwidth = bins and frequencies[1] + bins * spectrum.frequency[2] or 19
  measure(name .. ": bandwidth", bandwidth, { unit = "Hz", min = published and params.share * published })
  measure(name .. ": coherence", stats.mean((series.band(spectrum, "coherence", 0.3, bandwidth))), { min = 0.9 })
  local model = system.identify(taken.command, taken[field], taken.rate, { fewest_poles = 4, zeros = 1, most_delay = 0, high = 20 })
  local _, modelled = system.fit(model, taken.command, taken[field], taken.rate)
  local function variance(values) return stats.deviation(series.between(values, taken.rate, 1)) ^ 2 end
  measure(name .. ": fidelity", 1 - variance(series.minus(taken[field], modelled)) / variance(taken[field]), { min = params.fidelity })
  return { name = name, x = frequencies, y = relative }
end

local function plot_gains(name, traces, label)
  attach.plot(name, { x_label = "Frequency (Hz)", log_x = true, y_label = label or "Gain (dB)", traces = traces })
end

local sweep_time = 2 * params.sweep_seconds + 3

step("stiffness tracking", { seconds = 20 }, function()
  for _, stiffness in ipairs { 300, 500, 1000, 1700 } do
    local taken = record("position", stiffness, "blocked", { shape = "sine", amplitude = 0.8, frequency = 1 }, 3)
    measure(("at %d N/m"):format(stiffness), 100 * stats.deviation(taken.cams) / stats.deviation(taken.command),
      M.within_percent(params.stiffness_percent, "N/m", stiffness))
  end
end)

step("friction", { seconds = 12 }, function()
  local taken = record("position", 500, "free", { shape = "triangle", amplitude = 2, frequency = 0.2 }, 10)
  local slopes = series.slope(signal.filter(taken.command, taken.rate, { high = 5 }), taken.rate)
  local against = M.map(taken.cams, function(force, i) return slopes[i] > 0 and force or -force end)
  measure("friction", stats.mean(against), { unit = "N", max = params.friction_n })
end)

step("position bandwidth", { seconds = 3 * sweep_time }, function()
  plot_gains("position", {
    judge("500 N/m", sweep("position", 500, "free"), "place", 7.5),
    judge("1000 N/m", sweep("position", 1000, "free"), "place", 11),
    judge("1000 N/m, loaded", sweep("position", 1000, "loaded"), "place"),
  })
end)

step("force bandwidth", { seconds = sweep_time }, function()
  local taken = sweep("force", 1000, "blocked")
  plot_gains("force", { judge("at the tip", taken, "tip", 3.6), judge("at the cams", taken, "cams", 7.3) })
end)

step("step response", { seconds = 8 }, function()
  local taken = record("position", 1000, "free", { shape = "square", amplitude = 0.8, frequency = 0.4 }, 5, 1000)
  local edge = assert(series.crossings(taken.command, taken.rate, 0, 0.1)[1], "the command shows no step")
  local place = series.between(taken.place, taken.rate, edge, edge + 1.2)
  local figures = signal.step_figures(place, taken.rate, 5)
  measure("rise time", figures.rise_time, { unit = "s", max = params.rise_time })
  measure("overshoot", figures.overshoot, { unit = "%", max = params.overshoot })
  measure("settling time", figures.settling_time, { unit = "s", max = params.settling_time })
  attach.plot("step", { x_label = "Time (s)", y_label = "Carriage (mm)",
    traces = { series.trace("", series.scaled(place, 1000), taken.rate) } })
end)

step("ten impulses", { seconds = 25 }, function()
  local volts = params.impulse_n / 5
  local taken = record("impedance", 1000, "free", { shape = "square", amplitude = volts, offset = volts / 2, frequency = 0.5, duty = 5 },
    23, 500)
  local speed = series.slope(signal.filter(taken.place, taken.rate, { high = 25, order = 4 }), taken.rate)
  local edges = table.move(series.crossings(taken.command, taken.rate, volts / 2, volts / 8), 1, 10, 1, {})
  assert(#edges == 10, "the command shows fewer than ten impulses")
  for _, each in ipairs { { "speed", speed, "m/s", 0.81, 0.03 },
    { "acceleration", series.slope(speed, taken.rate), "m/s^2", 14.25, 0.66 } } do
    local name, values, unit, published, scatter = table.unpack(each)
    local peaks = M.map(edges, function(edge) return stats.max(series.between(values, taken.rate, edge, edge + 0.2)) end)
    measure("peak " .. name, stats.mean(peaks), { unit = unit, min = params.share * published })
    measure("scatter of the peak " .. name, stats.deviation(peaks), { unit = unit, max = scatter / params.share })
  end
end)

step("Z-width", { seconds = 4 * sweep_time }, function()
  local traces, slow, fast = {}, {}, {}
  for i, control in ipairs { "admittance", "impedance" } do
    -- Output impedance: the force when blocked, over the speed when free.
    local blocked, free = response(sweep(control, 1000, "blocked"), "cams"), response(sweep(control, 1000, "free"), "place")
    local impedance = { frequency = free.frequency }
    impedance.gain = M.map(free.frequency, function(f, k) return blocked.gain[k] / (2 * math.pi * f * free.gain[k]) end)
    local values, frequencies = series.band(impedance, "gain", 0.3, 10)
    traces[i] = { name = control .. " control", x = frequencies, y = series.decibels(values) }
    slow[i], fast[i] = gain_near(impedance, 0.4), gain_near(impedance, 3)
  end
  measure("at 0.4 Hz", 20 * math.log(slow[1] / slow[2], 10), { unit = "dB", min = params.share * 20 })
  measure("at 3 Hz", 20 * math.log(fast[1] / fast[2], 10), { unit = "dB", min = params.share * 10 })
  plot_gains("output impedance", traces, "Impedance (dB of 1 N s/m)")
end)

teardown(release)
