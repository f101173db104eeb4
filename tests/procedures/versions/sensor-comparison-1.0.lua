-- Compares a unit's physiological sensors with a reference system's, on one person at rest and under a task.
-- The first step records both systems, or reads their files. Each later step compares one signal.

local bench_math = require("bench_math")
local series = require("series")

-- Two files are compared with no bench at all.
local function instruments_needed(given)
  if given.unit then
    return {}
  end
  return { daq = "daq" }
end

procedure {
  name = "sensor-comparison",
  version = "1.0",
  description = "Compares a unit's conductance, temperature, ECG and pulse with a reference system's",
  strict = true,
  needs = instruments_needed,
  params = {
    unit = { type = "text", about = "its recording, with any of eda, temperature, ecg, pulse, force, grip and rotation; otherwise live" },
    reference = { type = "text", about = "the reference system's recording" },
    rate = { type = "number", min = 1, about = "Hz, for files that have no time column" },
    map = { type = "text", about = "the files' names for the channels, such as eda=GSR,pulse=PPG" },
    lag = { default = 0, about = "s by which the unit's file begins before the reference's" },
    rest_seconds = { default = 60, min = 30, about = "s of rest from the start; the task follows" },
    task_seconds = { default = 60, min = 30, about = "s of the task" },
    correlation = { default = 0.69, max = 1, about = "Pearson's r of each signal, at least" },
    rate_bpm = { default = 2, min = 0, about = "beats a minute between the mean heart rates, at most" },
    detected_percent = { default = 90, max = 100, about = "% of each of the unit's signals that is undisturbed (PDP), at least" },
  },
}
assert((params.unit == nil) == (params.reference == nil), "give both files, unit and reference, or neither")

local PHASES = { "rest", "task" }
local PHASE_SECONDS = { rest = params.rest_seconds, task = params.task_seconds }
local CURVE_RATE = 10 -- Hz, at which the two systems are compared

-- The unit's motion sensors, where its file has them, and the threshold from which each shows motion.
local MOTION_SENSORS = {
  { channel = "force", threshold = 2 },
  { channel = "grip", threshold = 6 },
  { channel = "rotation", threshold = 0.1 },
}

-- What each system recorded, by phase. A recording has its `rate`, and its `channels` by name.
local unit_recordings = {}
local reference_recordings = {}

-- Recording

-- The board's inputs 0 to 3 are the unit's, and 4 to 7 are the reference system's.
local function live_recording(wave, first_input)
  local function input(offset)
    return wave.channels["a" .. (first_input + offset)]
  end
  return {
    rate = wave.rate,
    channels = {
      eda = series.scaled(input(0), 4), -- 4 µS a volt
      temperature = series.scaled(input(1), 1, 30), -- 1 K a volt, from 30 °C
      ecg = input(2),
      pulse = input(3),
    },
  }
end

local function record_live(phase, instruction)
  prompt.instruct(instruction, { id = "subject." .. phase })
  local wave = bench.daq:sample { inputs = series.range(0, 7), rate = 200, seconds = PHASE_SECONDS[phase] }
  attach.waveform(phase, wave, { show = false })
  unit_recordings[phase] = live_recording(wave, 0)
  reference_recordings[phase] = live_recording(wave, 4)
end

-- Reads a file in which the rest begins at `start` seconds, and returns its recordings by phase.
local function read_file(name, file, start)
  local wave = signal.read(file, { rate = params.rate, map = params.map })
  attach.waveform(name, wave, { show = false })
  local recordings = {}
  local from = start
  for _, phase in ipairs(PHASES) do
    local to = from + PHASE_SECONDS[phase]
    local channels = {}
    for channel, values in pairs(wave.channels) do
      assert(#values / wave.rate >= to - 0.01, file .. " ends before the " .. phase .. " does")
      channels[channel:lower()] = series.between(values, wave.rate, from, to)
    end
    recordings[phase] = { rate = wave.rate, channels = channels }
    from = to
  end
  return recordings
end

if params.unit then
  step("record", { seconds = 1, on_failure = "stop" }, function()
    unit_recordings = read_file("unit", params.unit, math.max(0, params.lag))
    reference_recordings = read_file("reference", params.reference, math.max(0, -params.lag))
  end)
else
  step("record", { seconds = params.rest_seconds + params.task_seconds, on_failure = "stop" }, function()
    record_live("rest", "Fit both systems to the person, who then rests.")
    record_live("task", "Begin the task.")
  end)
end

-- Analysis
--
-- Each analyse_ function takes one recording, and returns an analysis that has:
--   curve      the signal, or the heart rate, at CURVE_RATE
--   flags      for each window of time, whether detection failed there
--   figures    a list for the report's table, each with its `name` and `value`
--   mean_rate  beats a minute, for a signal of the heart only

local function smooth_curve(values, rate, corner_hz)
  local smooth = signal.filter(values, rate, { high = corner_hz })
  return signal.resample(smooth, rate, CURVE_RATE)
end

local function analyse_conductance(recording)
  local eda, rate = recording.channels.eda, recording.rate
  local parts = physiology.conductance(eda, rate)
  return {
    curve = smooth_curve(eda, rate, 3),
    flags = physiology.flag_jumps(eda, rate, 0.25, 0.1), -- a jump is 0.25 µS in 0.1 s
    figures = {
      { name = "level (µS)", value = stats.mean(parts.level) },
      { name = "responses a minute", value = 60 * #parts.responses * rate / #eda },
    },
  }
end

local function analyse_temperature(recording)
  local celsius, rate = recording.channels.temperature, recording.rate
  local curve = smooth_curve(celsius, rate, 1)
  local without_noise = signal.filter(celsius, rate, { high = 3 })
  local last_two_seconds = series.between(curve, CURVE_RATE, #curve / CURVE_RATE - 2)
  return {
    curve = curve,
    flags = physiology.flag_jumps(without_noise, rate, 0.03, 0.5), -- a jump is 0.03 K in 0.5 s
    figures = {
      { name = "final (°C)", value = stats.mean(last_two_seconds) },
    },
  }
end

-- The power of the heart rate's slow swings, 0.04 to 0.15 Hz, over that of its fast ones, 0.15 to 0.4 Hz.
local function low_over_high_frequency(heart_rate)
  local spectrum = signal.welch(heart_rate, CURVE_RATE, { segment = 256 })
  local power, frequencies = series.band(spectrum, "power", 0.04, 0.4)
  -- Both lists are equally long, so the ratio of their means is that of the powers.
  local low = series.constant(0, #power)
  local high = series.constant(0, #power)
  for i, frequency in ipairs(frequencies) do
    if frequency < 0.15 then
      low[i] = power[i]
    elseif frequency < 0.4 then
      high[i] = power[i]
    end
  end
  return stats.mean(low) / stats.mean(high)
end

-- What ECG and pulse have in common. `beats` are times within a recording that lasts `seconds`.
local function analyse_beats(beats, seconds)
  local heart_rate = physiology.heart_rate(beats, CURVE_RATE, seconds)
  local variability = physiology.variability(beats)
  local low_over_high = low_over_high_frequency(heart_rate)
  return {
    curve = heart_rate,
    flags = physiology.flag_beats(beats, seconds),
    mean_rate = variability.mean_rate,
    figures = {
      { name = "mean rate (1/min)", value = variability.mean_rate },
      { name = "SDNN (ms)", value = variability.sdnn },
      { name = "RMSSD (ms)", value = variability.rmssd },
      { name = "pNN50 (%)", value = variability.pnn50 },
      { name = "LF/HF", value = low_over_high },
    },
  }
end

-- Leaves the times of the R waves in the recording, for the Poincaré plot and the pulse's transit time.
local function analyse_ecg(recording)
  local ecg, rate = recording.channels.ecg, recording.rate
  recording.r_waves = physiology.ecg_beats(ecg, rate)
  return analyse_beats(recording.r_waves, #ecg / rate)
end

-- Beats a minute, from the strongest frequency between 0.7 and 3 Hz.
local function spectral_rate(pulse, rate)
  local spectrum = signal.welch(smooth_curve(pulse, rate, 4), CURVE_RATE, { segment = 256 })
  local power, frequencies = series.band(spectrum, "power", 0.7, 3)
  return 60 * frequencies[series.place_of_max(power)]
end

-- The mean time in ms from an R wave to the next peak of the pulse. An R wave with no peak within 0.6 s is left out.
local function transit_time(r_waves, pulse_peaks)
  local transits = {}
  for _, r_wave in ipairs(r_waves) do
    for _, peak in ipairs(pulse_peaks) do
      if peak > r_wave and peak < r_wave + 0.6 then
        table.insert(transits, 1000 * (peak - r_wave))
        break
      end
    end
  end
  return stats.mean(transits)
end

local function analyse_pulse(recording)
  local pulse, rate = recording.channels.pulse, recording.rate
  local peaks = physiology.pulse_beats(pulse, rate)
  local analysis = analyse_beats(peaks, #pulse / rate)
  table.insert(analysis.figures, { name = "spectral rate (1/min)", value = spectral_rate(pulse, rate) })
  if recording.r_waves then
    table.insert(analysis.figures, { name = "transit time (ms)", value = transit_time(recording.r_waves, peaks) })
  end
  return analysis
end

-- Comparison

-- How well the unit detected one signal in one phase, and how its failures go together with motion.
local function judge_quality(channel, phase, flags)
  local quality = physiology.quality(flags)
  measure(phase .. ": PDP", quality.pdp, { unit = "%", min = params.detected_percent })
  measure(phase .. ": NOE", quality.noe, { unit = "1/min" })

  local recording = unit_recordings[phase]
  for _, sensor in ipairs(MOTION_SENSORS) do
    local values = recording.channels[sensor.channel]
    if values then
      local motion = physiology.motion(values, recording.rate, sensor.threshold)
      local with_motion = physiology.quality(flags, motion)
      measure(("%s: QOSS of %s"):format(phase, sensor.channel), with_motion.qoss, { unit = "%" })
      measure(("%s: QOSO of %s on %s"):format(phase, sensor.channel, channel), with_motion.qoso, { unit = "%" })
    end
  end
end

-- The mean of each 10 s of a curve, as far as the shorter phase lasts, so that the two phases can be paired.
local function ten_second_means(curve)
  local seconds = math.min(params.rest_seconds, params.task_seconds)
  local means = {}
  for i, from in ipairs(series.range(0, seconds - 10, 10)) do
    means[i] = stats.mean(series.between(curve, CURVE_RATE, from, from + 10))
  end
  return means
end

-- Compares one signal. `compared` has its `title`, its `channel`, the function to `analyse` it, and the `y_label` of its plot.
local function compare(compared)
  local channel = compared.channel
  if not unit_recordings.rest.channels[channel] or not reference_recordings.rest.channels[channel] then
    remark(("The %s was not compared: both files need a channel '%s'."):format(compared.title, channel))
    skip("not in both files")
  end

  local unit_curve, reference_curve = {}, {} -- the rest and then the task
  local unit_curve_in = {} -- by phase
  local rows = {}
  for _, phase in ipairs(PHASES) do
    local unit = compared.analyse(unit_recordings[phase])
    local reference = compared.analyse(reference_recordings[phase])

    unit_curve_in[phase] = unit.curve
    for i = 1, math.min(#unit.curve, #reference.curve) do
      table.insert(unit_curve, unit.curve[i])
      table.insert(reference_curve, reference.curve[i])
    end
    for i = 1, math.min(#unit.figures, #reference.figures) do
      table.insert(rows, { phase, unit.figures[i].name, unit.figures[i].value, reference.figures[i].value })
    end

    judge_quality(channel, phase, unit.flags)
    if unit.mean_rate then
      measure(phase .. ": mean rate off", unit.mean_rate - reference.mean_rate, bench_math.within(params.rate_bpm, "1/min"))
    end
  end

  measure("r", stats.pearson(unit_curve, reference_curve), { min = params.correlation })
  local at_rest = ten_second_means(unit_curve_in.rest)
  local under_task = ten_second_means(unit_curve_in.task)
  measure("rest against task", stats.paired(at_rest, under_task), { note = "p of a paired t-test" })

  attach.table(compared.title, { columns = { "Phase", "Figure", "Unit", "Reference" }, rows = rows })
  local traces = {
    series.trace("unit", unit_curve, CURVE_RATE),
    series.trace("reference", reference_curve, CURVE_RATE, "reference"),
  }
  attach.plot(compared.title, { x_label = "Time (s)", y_label = compared.y_label, traces = traces })
end

-- Each interval between the unit's R waves against the next.
local function plot_poincare()
  local traces = {}
  for _, phase in ipairs(PHASES) do
    local intervals_ms = series.scaled(series.intervals(unit_recordings[phase].r_waves), 1000)
    local trace = { name = phase, style = "points", x = {}, y = {} }
    for i = 1, #intervals_ms - 1 do
      trace.x[i] = intervals_ms[i]
      trace.y[i] = intervals_ms[i + 1]
    end
    table.insert(traces, trace)
  end
  attach.plot("Poincaré plot of the unit's ECG", { x_label = "Interval (ms)", y_label = "Next interval (ms)", traces = traces })
end

step("conductance", function()
  compare { title = "conductance", channel = "eda", analyse = analyse_conductance, y_label = "µS" }
end)

step("temperature", function()
  compare { title = "temperature", channel = "temperature", analyse = analyse_temperature, y_label = "°C" }
end)

step("ECG", function()
  compare { title = "ECG", channel = "ecg", analyse = analyse_ecg, y_label = "1/min" }
  plot_poincare()
end)

step("pulse", function()
  compare { title = "pulse", channel = "pulse", analyse = analyse_pulse, y_label = "1/min" }
end)
