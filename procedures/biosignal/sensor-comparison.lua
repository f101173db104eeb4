-- Compares a unit's physiological sensors with a reference system's, on one person at rest and under a task.
-- The first step records both systems, or reads their files. Each later step compares one signal.

local agreement = require("agreement")
local analyses = require("sensor_analyses")
local bench_math = require("bench_math")
local file_options = require("file_options")
local recordings = require("sensor_recordings")
local series = require("series")

-- Two files are compared with no bench at all.
local function instruments_needed(given)
  if given.unit then
    return {}
  end
  return { daq = "daq", second_daq = "daq?" }
end

procedure {
  name = "sensor-comparison",
  version = "2.0",
  description = "Compares a unit's conductance, temperature, ECG and pulse with a reference system's",
  strict = true,
  needs = instruments_needed,
  params = file_options.params {
    unit = { type = "text", about = "its recording, with any of eda, temperature, ecg, pulse, force, grip and rotation; otherwise live" },
    reference = { type = "text", about = "the reference system's recording" },
    rate = { type = "number", min = 1, about = "Hz, for files that have no time column" },
    map = { type = "text", about = "the files' names for the channels, such as eda=GSR,pulse=PPG" },
    lag = { type = "number", about = "s by which the unit's file begins before the reference's; otherwise it is found" },
    rest_seconds = { default = 60, min = 30, about = "s of rest from the start; the task follows" },
    task_seconds = { default = 60, min = 30, about = "s of the task" },
    correlation = { default = 0.69, max = 1, limit = "published", about = "Pearson's r of each signal, at least" },
    rate_bpm = { default = 2, min = 0, limit = "assumed", about = "beats a minute between the mean heart rates, at most" },
    detected_percent = { default = 90, max = 100, limit = "assumed",
      about = "% of each of the unit's signals that is undisturbed (PDP), at least" },
    limits = { default = "limits/sensor-comparison.csv", about = "the table of limits for gain, offset and agreement" },
  },
}
assert((params.unit == nil) == (params.reference == nil), "give both files, unit and reference, or neither")

local PHASES = recordings.PHASES
local CURVE_RATE = analyses.CURVE_RATE
local limit = limits.load(params.limits)

-- The unit's motion sensors, where it has them, and the threshold from which each shows motion.
local MOTION_SENSORS = {
  { channel = "force", threshold = 2 },
  { channel = "grip", threshold = 6 },
  { channel = "rotation", threshold = 0.1 },
}

local unit_recordings, reference_recordings -- by phase

if params.unit then
  step("record", { seconds = 1, on_failure = "stop" }, function()
    unit_recordings, reference_recordings = recordings.from_files()
  end)
else
  step("record", { seconds = params.rest_seconds + params.task_seconds, on_failure = "stop" }, function()
    unit_recordings, reference_recordings = recordings.live()
  end)
end

-- How well the unit detected one signal in one phase, and how its failures go together with motion.
local function judge_quality(channel, phase, flags)
  local quality = physiology.quality(flags)
  measure(phase .. ": PDP", quality.pdp, { unit = "%", min = params.detected_percent, note = "share of the time with no flag" })
  measure(phase .. ": NOE", quality.noe, { unit = "1/min", note = "flags that begin in a minute" })

  local recording = unit_recordings[phase].motion
  for _, sensor in ipairs(MOTION_SENSORS) do
    local values = recording.channels[sensor.channel]
    if values then
      local motion = physiology.motion(values, recording.rate, sensor.threshold)
      local windows = math.min(#flags, #motion) -- two boards may differ by one
      local with_motion = physiology.quality(table.move(flags, 1, windows, 1, {}), table.move(motion, 1, windows, 1, {}))
      measure(("%s: QOSS of %s"):format(phase, sensor.channel), with_motion.qoss, { unit = "%" })
      measure(("%s: QOSO of %s on %s"):format(phase, sensor.channel, channel), with_motion.qoso, { unit = "%" })
    end
  end
end

-- The mean of each 10 s of a curve, as far as `seconds`.
local function ten_second_means(curve, seconds)
  local means = {}
  for i, from in ipairs(series.range(0, seconds - 10, 10)) do
    means[i] = stats.mean(series.between(curve, CURVE_RATE, from, from + 10))
  end
  return means
end

-- Pearson's r is blind to a wrong gain and to an offset.
local function judge_agreement(compared, unit_curve, reference_curve)
  local channel = compared.channel
  local found = agreement.of(unit_curve, reference_curve, #unit_curve // (10 * CURVE_RATE))
  -- Live, the fixture says how good the reference system is. A file does not.
  local reference_error = 0
  if not params.unit and compared.wire_unit then
    local level = bench.daq:reading_on("reference_" .. channel, stats.mean(reference_curve), compared.wire_unit)
    reference_error = (level - quantity(level.value, compared.wire_unit)) / quantity(1, compared.unit)
  end
  local function difference(value)
    return (value - reference_error):as(compared.unit)
  end
  measure("gain", found.gain, limit[channel .. " gain"])
  measure("offset", difference(found.offset), limit[channel .. " offset"])
  measure("lower limit of agreement", difference(found.lower), limit[channel .. " agreement"])
  measure("upper limit of agreement", difference(found.upper), limit[channel .. " agreement"])
  attach.plot(compared.title .. ": Bland-Altman plot",
    agreement.plot(unit_curve, reference_curve, found, compared.y_label, #unit_curve // 240 + 1))
end

local function is_constant(by_phase, channel)
  local rest, task = by_phase.rest.channels[channel], by_phase.task.channels[channel]
  return stats.min(rest) == stats.max(rest) and stats.min(task) == stats.max(task)
end

-- A dead sensor of the unit fails. One of the reference system leaves nothing to judge by.
local function judge_liveness(channel)
  if is_constant(reference_recordings, channel) then
    error(("the reference's %s never changes, so the unit cannot be compared with it"):format(channel), 0)
  end
  return measure("the unit's signal changes", not is_constant(unit_recordings, channel), { equals = true })
end

-- Compares one signal. `compared` has its `title`, its `channel`, the `unit` of a difference and the `y_label` of its plots.
-- One that is compared as it was sampled also has its `wire_unit`.
local function compare(compared)
  local channel = compared.channel
  if unit_recordings.rest.is_empty[channel] and reference_recordings.rest.channels[channel] then
    measure("the unit's signal has values", false, { equals = true })
    return
  end
  if not unit_recordings.rest.channels[channel] or not reference_recordings.rest.channels[channel] then
    remark(("The %s was not compared: both files need a channel '%s'."):format(compared.title, channel))
    skip("not in both files")
  end
  if not judge_liveness(channel) then
    return
  end

  local unit_curve, reference_curve = {}, {} -- the rest and then the task
  local unit_curve_in = {} -- by phase
  local rows = {}
  for _, phase in ipairs(PHASES) do
    local unit = analyses[channel](unit_recordings[phase])
    local reference = analyses[channel](reference_recordings[phase])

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

  local is_alike = measure("r", stats.pearson(unit_curve, reference_curve), { min = params.correlation })
  if not is_alike and params.unit and not params.lag then
    remark(("A wrong lag would also spoil r of the %s. If the files overlap by less than half, set lag."):format(compared.title))
  end
  judge_agreement(compared, unit_curve, reference_curve)
  local paired_seconds = math.min(#unit_curve_in.rest, #unit_curve_in.task) / CURVE_RATE + 0.5
  local at_rest = ten_second_means(unit_curve_in.rest, paired_seconds)
  local under_task = ten_second_means(unit_curve_in.task, paired_seconds)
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
  compare { title = "conductance", channel = "eda", unit = "uS", wire_unit = "uS", y_label = "µS" }
end)

step("temperature", function()
  compare { title = "temperature", channel = "temperature", unit = "K", wire_unit = "degC", y_label = "°C" }
end)

step("ECG", function()
  compare { title = "ECG", channel = "ecg", unit = "1/min", y_label = "1/min" }
  if unit_recordings.task.r_waves then
    plot_poincare()
  end
end)

step("pulse", function()
  compare { title = "pulse", channel = "pulse", unit = "1/min", y_label = "1/min" }
end)
