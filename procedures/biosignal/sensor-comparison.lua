-- Compares a unit's physiological sensors with a reference system's, on one person at rest and under a task.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "sensor-comparison",
  version = "1.0",
  description = "Compares a unit's conductance, temperature, ECG and pulse with a reference system's",
  needs = function(given) return given.unit and {} or { daq = "daq" } end,
  params = {
    unit = { type = "text", about = "its recording, with any of eda, temperature, ecg, pulse, force, grip and rotation; otherwise live" },
    reference = { type = "text", about = "the reference system's recording" },
    rate = { type = "number", min = 1, about = "Hz, for files that have no time column" },
    map = { type = "text", about = "the files' names for the channels, such as eda=GSR,pulse=PPG" },
    lag = { default = 0, about = "s by which the unit's file begins before the reference's" },
    rest_seconds = { default = 60, min = 30, about = "from the start; the task follows" },
    task_seconds = { default = 60, min = 30 },
    correlation = { default = 0.69, max = 1, about = "Pearson's r of each signal" },
    rate_bpm = { default = 2, min = 0, about = "between the mean heart rates" },
    detected_percent = { default = 90, max = 100, about = "PDP of each of the unit's signals" },
  },
}
assert((params.unit == nil) == (params.reference == nil), "give both files, unit and reference, or neither")

local sides, phases = { "unit", "reference" }, { "rest", "task" }
local seconds = { rest = params.rest_seconds, task = params.task_seconds }
local taken = { unit = {}, reference = {} } -- by side and phase: the rate, and each signal

local function record_live(phase)
  prompt.instruct(phase == "rest" and "Fit both systems to the person, who then rests." or "Begin the task.", { id = "subject." .. phase })
  local wave = bench.daq:sample { inputs = series.range(0, 7), rate = 200, seconds = seconds[phase] }
  attach.waveform(phase, wave, { show = false })
  for i, side in ipairs(sides) do
    local function input(number) return wave.channels["a" .. 4 * (i - 1) + number] end
    taken[side][phase] = {
      rate = wave.rate, eda = series.scaled(input(0), 4), temperature = series.scaled(input(1), 1, 30), ecg = input(2), pulse = input(3),
    }
  end
end

local function read_file(side)
  local wave = signal.read(params[side], { rate = params.rate, map = params.map })
  attach.waveform(side, wave, { show = false })
  local from = math.max(0, side == "unit" and params.lag or -params.lag)
  for _, phase in ipairs(phases) do
    taken[side][phase] = { rate = wave.rate }
    for name, values in pairs(wave.channels) do
      assert(#values / wave.rate >= from + seconds[phase] - 0.01, params[side] .. " ends before the " .. phase .. " does")
      taken[side][phase][name:lower()] = series.between(values, wave.rate, from, from + seconds[phase])
    end
    from = from + seconds[phase]
  end
end

step("record", { seconds = params.unit and 1 or seconds.rest + seconds.task, on_failure = "stop" }, function()
  M.map(params.unit and sides or phases, params.unit and read_file or record_live)
end)

local function at_10_hz(part, values, corner)
  return signal.resample(signal.filter(values, part.rate, { high = corner }), part.rate, 10)
end

-- Each gives a curve at 10 Hz, the flags of failed detection, and named figures.
local analyse = {}

function analyse.eda(part)
  local split = physiology.conductance(part.eda, part.rate)
  local curve = at_10_hz(part, part.eda, 3)
  return curve, physiology.flag_jumps(part.eda, part.rate, 0.25, 0.1),
    { { "level (µS)", stats.mean(split.level) }, { "responses a minute", 60 * #split.responses * part.rate / #part.eda } }
end

function analyse.temperature(part)
  local curve = at_10_hz(part, part.temperature, 1)
  return curve, physiology.flag_jumps(signal.filter(part.temperature, part.rate, { high = 3 }), part.rate, 0.03, 0.5),
    { { "final (°C)", stats.mean(series.between(curve, 10, #curve / 10 - 2)) } }
end

local function of_beats(part, beats, length)
  local curve, found = physiology.heart_rate(beats, 10, length), physiology.variability(beats)
  local power, frequencies = series.band(signal.welch(curve, 10, { segment = 256 }), "power", 0.04, 0.4)
  local function band(low, high)
    return stats.mean(M.map(power, function(each, i) return frequencies[i] >= low and frequencies[i] < high and each or 0 end))
  end
  part.beats, part.mean_rate = beats, found.mean_rate
  return curve, physiology.flag_beats(beats, length), {
    { "mean rate (1/min)", found.mean_rate }, { "SDNN (ms)", found.sdnn }, { "RMSSD (ms)", found.rmssd }, { "pNN50 (%)", found.pnn50 },
    { "LF/HF", band(0.04, 0.15) / band(0.15, 0.4) },
  }
end

function analyse.ecg(part)
  part.r_waves = physiology.ecg_beats(part.ecg, part.rate)
  return of_beats(part, part.r_waves, #part.ecg / part.rate)
end

function analyse.pulse(part)
  local curve, flags, figures = of_beats(part, physiology.pulse_beats(part.pulse, part.rate), #part.pulse / part.rate)
  local power, frequencies = series.band(signal.welch(at_10_hz(part, part.pulse, 4), 10, { segment = 256 }), "power", 0.7, 3)
  table.insert(figures, { "spectral rate (1/min)", 60 * frequencies[series.place_of_max(power)] })
  local transits = {}
  for _, beat in ipairs(part.r_waves or {}) do
    local after = M.filter(part.beats, function(time) return time > beat and time < beat + 0.6 end)[1]
    transits[#transits + 1] = after and 1000 * (after - beat)
  end
  figures[#figures + 1] = part.r_waves and { "transit time (ms)", stats.mean(transits) }
  return curve, flags, figures
end

local function means_of_10_s(curve)
  return M.map(series.range(0, math.min(seconds.rest, seconds.task) - 10, 10), function(from)
    return stats.mean(series.between(curve, 10, from, from + 10))
  end)
end

local function judge_quality(name, phase, flags)
  local part, quality = taken.unit[phase], physiology.quality(flags)
  measure(phase .. ": PDP", quality.pdp, { unit = "%", min = params.detected_percent })
  measure(phase .. ": NOE", quality.noe, { unit = "1/min" })
  for _, motion in ipairs { { "force", 2 }, { "grip", 6 }, { "rotation", 0.1 } } do
    if part[motion[1]] then
      quality = physiology.quality(flags, physiology.motion(part[motion[1]], part.rate, motion[2]))
      measure(("%s: QOSS of %s"):format(phase, motion[1]), quality.qoss, { unit = "%" })
      measure(("%s: QOSO of %s on %s"):format(phase, motion[1], name), quality.qoso, { unit = "%" })
    end
  end
end

for _, each in ipairs { { "eda", "conductance", "µS" }, { "temperature", "temperature", "°C" }, { "ecg", "ECG", "1/min" },
  { "pulse", "pulse", "1/min" } } do
  local name, title, unit = table.unpack(each)
  step(title, function()
    if not (taken.unit.rest[name] and taken.reference.rest[name]) then
      remark(("The %s was not compared: both files need a channel '%s'."):format(title, name))
      skip("not in both files")
    end
    local whole, rows, unit_curves = { unit = {}, reference = {} }, {}, {}
    for _, phase in ipairs(phases) do
      local own, flags, figures = analyse[name](taken.unit[phase])
      local other, _, expected = analyse[name](taken.reference[phase])
      local count = math.min(#own, #other)
      table.move(own, 1, count, #whole.unit + 1, whole.unit)
      table.move(other, 1, count, #whole.reference + 1, whole.reference)
      unit_curves[phase] = own
      judge_quality(name, phase, flags)
      if unit == "1/min" then
        measure(phase .. ": mean rate off", taken.unit[phase].mean_rate - taken.reference[phase].mean_rate, M.within(params.rate_bpm, unit))
      end
      for i = 1, math.min(#figures, #expected) do
        rows[#rows + 1] = { phase, figures[i][1], figures[i][2], expected[i][2] }
      end
    end
    measure("r", stats.pearson(whole.unit, whole.reference), { min = params.correlation })
    measure("rest against task", stats.paired(means_of_10_s(unit_curves.rest), means_of_10_s(unit_curves.task)),
      { note = "p of a paired t-test" })
    attach.table(title, { columns = { "Phase", "Figure", "Unit", "Reference" }, rows = rows })
    attach.plot(title, { x_label = "Time (s)", y_label = unit, traces = {
      series.trace("unit", whole.unit, 10), series.trace("reference", whole.reference, 10, "reference"),
    } })
    if name == "ecg" then
      attach.plot("Poincaré plot of the unit's ECG",
        { x_label = "Interval (ms)", y_label = "Next interval (ms)", traces = M.map(phases, function(phase)
        local intervals = series.scaled(series.intervals(taken.unit[phase].beats), 1000)
        return { name = phase, style = "points", x = table.move(intervals, 1, #intervals - 1, 1, {}),
          y = table.move(intervals, 2, #intervals, 1, {}) }
      end) })
    end
  end)
end
