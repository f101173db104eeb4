-- Gets the two recordings that `sensor-comparison` compares, live or from files.
-- Both ways return the unit's and the reference's, each by phase. A recording has its `rate`, its `channels` by name,
-- and `is_empty[name]` for a column with no numbers. The unit's also has its `motion`, which is a recording of its own.

local bench_math = require("bench_math")
local file_options = require("file_options")
local series = require("series")

local recordings = {}

recordings.PHASES = { "rest", "task" }

local SIGNAL_UNITS = { eda = "uS", temperature = "degC", ecg = "mV", pulse = "V" }
local MOTION_UNITS = { force = "N", grip = "N", rotation = "rad/s" }
local LAG_RATE = 10 -- Hz, at which two files are lined up
local SHORTEST_TASK = 30 -- s

local function seconds_of(phase)
  return phase == "rest" and params.rest_seconds or params.task_seconds
end

-- The channels of a waveform whose names begin with `prefix`, without it.
local function channels_after(prefix, wave)
  local channels = {}
  for name, values in pairs(wave.channels) do
    if name:sub(1, #prefix) == prefix then
      channels[name:sub(#prefix + 1)] = values
    end
  end
  return { rate = wave.rate, channels = channels, is_empty = {} }
end

-- The first board has both systems' signals, and a second board, if there is one, the unit's motion sensors.
function recordings.live()
  local signals, motions = {}, {}
  for name, unit in pairs(SIGNAL_UNITS) do
    signals["unit_" .. name], signals["reference_" .. name] = unit, unit
  end
  for name, unit in pairs(MOTION_UNITS) do
    motions["unit_" .. name] = has_wire(bench.second_daq, "unit_" .. name) and unit or nil
  end
  local instructions = { rest = "Fit both systems to the person, who then rests.", task = "Begin the task." }
  local of_unit, of_reference = {}, {}
  for _, phase in ipairs(recordings.PHASES) do
    prompt.instruct(instructions[phase], { id = "subject." .. phase })
    if next(motions) then
      bench.second_daq:start_sampling { wires = motions, rate = 50, seconds = seconds_of(phase) }
    end
    local wave = bench.daq:sample { wires = signals, rate = 200, seconds = seconds_of(phase) }
    attach.waveform(phase, wave, { show = false })
    of_unit[phase], of_reference[phase] = channels_after("unit_", wave), channels_after("reference_", wave)
    of_unit[phase].motion = { channels = {} }
    if next(motions) then
      local motion = bench.second_daq:finish_sampling()
      attach.waveform(phase .. ": motion", motion, { show = false })
      of_unit[phase].motion = channels_after("unit_", motion)
    end
  end
  return of_unit, of_reference
end

-- A quantity of another dimension is only renamed, and so has one value in both of two units.
local function can_convert(from, to)
  local another_unit = { uS = "mS", degC = "K" }
  return quantity(1, from):as(to).value ~= quantity(1, from):as(another_unit[to]).value
end

-- A channel with no unit is taken to be in the one that is wanted.
local function converted(values, from, to, what)
  if not from or from == "" then
    return values
  end
  if not can_convert(from, to) then
    error(("%s is in %s, but %s is needed to judge its gain and offset"):format(what, from, to), 0)
  end
  local at_zero = quantity(0, from):as(to).value
  return series.scaled(values, quantity(1, from):as(to).value - at_zero, at_zero)
end

local function read_file(name, file)
  local wave, _, without_numbers = signal.read(file, file_options.with { rate = params.rate, map = params.map })
  attach.waveform(name, wave, { show = false })
  local whole = { file = file, rate = wave.rate, channels = {}, is_empty = {} }
  for _, channel in ipairs(without_numbers) do
    whole.is_empty[channel] = true
  end
  for channel, values in pairs(wave.channels) do
    local known_as = channel:lower()
    whole.channels[known_as] = values
    if known_as == "eda" or known_as == "temperature" then
      whole.channels[known_as] = converted(values, (wave.units or {})[channel], SIGNAL_UNITS[known_as], channel .. " in " .. file)
    end
    whole.seconds = #values / wave.rate
  end
  return whole
end

-- The quick changes of a signal, which show a lag far more sharply than its slow course does. Nil if it has none.
local function changes_of(whole, channel)
  local values = whole.channels[channel]
  if not values then
    return nil
  end
  if channel == "eda" or channel == "temperature" then
    return series.slope(signal.resample(signal.filter(values, whole.rate, { high = 0.4 }), whole.rate, LAG_RATE), LAG_RATE)
  end
  local beats = physiology[channel .. "_beats"](values, whole.rate)
  return #beats >= 10 and series.slope(physiology.heart_rate(beats, LAG_RATE, whole.seconds), LAG_RATE) or nil
end

-- The s by which the unit's file begins before the reference's, from the first signal that shows it clearly.
local function find_lag(unit, reference)
  for _, channel in ipairs { "eda", "ecg", "pulse", "temperature" } do
    local own, known = changes_of(unit, channel), changes_of(reference, channel)
    if own and known then
      local lag, r = signal.lag(known, own, LAG_RATE)
      if r > 0.6 then
        measure("lag", lag, { unit = "s", note = ("found from %s, at r = %.2f"):format(channel, r) })
        return lag
      end
    end
  end
  remark("No signal shows how the two files lie in time, so they were taken to begin together. If they do not, set lag.")
  return 0
end

-- `start` is the time in that file at which the rest begins.
local function check_length(whole, start, task_seconds)
  if whole.seconds < start + params.rest_seconds + task_seconds - 0.01 then
    local message = "%s has %.4g s, but needs %g s of rest (rest_seconds) and %g s of the task (task_seconds)%s"
    local after_lag = start > 0 and (" after a lag of %.4g s"):format(start) or ""
    error(message:format(whole.file, whole.seconds, params.rest_seconds, task_seconds, after_lag), 0)
  end
end

-- Two systems never give the same samples, so that would be a file compared with itself.
local function remark_if_the_same(unit, reference)
  local is_same = false
  for channel in pairs(SIGNAL_UNITS) do
    local own, known = unit.channels[channel], reference.channels[channel]
    if own and known then
      if #own ~= #known or bench_math.worst(series.minus(own, known)) ~= 0 then
        return
      end
      is_same = true
    end
  end
  if is_same then
    remark(("%s and %s hold the same samples, so this run says nothing about the unit."):format(unit.file, reference.file))
  end
end

local function cut_into_phases(whole, start, task_seconds)
  check_length(whole, start, task_seconds)
  local ends = { rest = start + params.rest_seconds, task = start + params.rest_seconds + task_seconds }
  local by_phase = {}
  for _, phase in ipairs(recordings.PHASES) do
    local recording = { rate = whole.rate, channels = {}, is_empty = whole.is_empty }
    for channel, values in pairs(whole.channels) do
      recording.channels[channel] = series.between(values, whole.rate, start, ends[phase])
    end
    recording.motion = recording
    by_phase[phase] = recording
    start = ends[phase]
  end
  return by_phase
end

-- The rest phase begins at the first moment that both files have.
function recordings.from_files()
  local unit, reference = read_file("unit", params.unit), read_file("reference", params.reference)
  check_length(unit, 0, params.task_seconds)
  check_length(reference, 0, params.task_seconds)
  remark_if_the_same(unit, reference)
  local lag = params.lag or find_lag(unit, reference)
  local unit_start, reference_start = math.max(0, lag), math.max(0, -lag)

  -- Two files that are each just long enough have less than that in common.
  local task_seconds = params.task_seconds
  local in_common = math.min(unit.seconds - unit_start, reference.seconds - reference_start) - params.rest_seconds
  if not params.lag and in_common < task_seconds and in_common + math.abs(lag) >= task_seconds - 0.01 and in_common >= SHORTEST_TASK then
    if in_common < task_seconds - 1 then
      remark(("The files have only %.0f s of the task in common."):format(in_common))
    end
    task_seconds = in_common
  elseif in_common > task_seconds + 1 then
    remark(("The last %.0f s that the files have in common were not judged; a longer task_seconds takes them in.")
      :format(in_common - task_seconds))
  end
  return cut_into_phases(unit, unit_start, task_seconds), cut_into_phases(reference, reference_start, task_seconds)
end

return recordings
