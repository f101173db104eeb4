-- Plays an ECG into a monitor through the sound card, and compares what comes out of the monitor.

local bench_math = require("bench_math")
local file_options = require("file_options")
local series = require("series")
local settling = require("settling")

procedure {
  name = "ecg-playback",
  version = "1.2",
  description = "Plays an ECG record into a monitor, and checks waveform, amplitude and beats",
  strict = true,
  needs = { sound = "sound_card", daq = "daq" },
  params = file_options.params {
    record = { type = "text", about = "a WFDB record or another file in mV; otherwise a made-up ECG" },
    lead = { type = "text", about = "the lead to play, if the file has several" },
    rate = { type = "number", min = 1, about = "Hz, for a file that has no time column" },
    seconds = { default = 60, min = 10, max = 2000, about = "s of the record to play, at most" },
    settle_time = { type = "number", min = 0, about = "s for the monitor to lose the detector's offset; unless set, at most 70" },
    volts_a_mv = { type = "number", min = 1e-6, about = "V for each mV at the monitor's output, in place of its wire's scale" },
    correlation = { default = 0.99, max = 1, limit = "assumed", about = "Pearson's r between what is played and what is seen, at least" },
    amplitude_percent = { default = 5, min = 0, limit = "assumed", about = "% by which the amplitude may be off" },
    beats_percent = { default = 99.5, max = 100, limit = "assumed",
      about = "% of sensitivity and of positive predictivity for beats, at least" },
  },
}

local SETTLE_SECONDS = params.settle_time or 70
local BASELINE_MV = 0.5 -- from 0, within which a monitor may come to rest early; it judges nothing
local BEAT_LABEL = "^[NLRBAaJSVrFejnE/fQ]$" -- a pattern for the WFDB annotations that mark a beat

-- The waves of a made-up beat, each a bell curve: its height in mV, and its time from the R wave and its width in s.
local BEAT_WAVES = {
  { height = 0.15, at = -0.16, width = 0.03 }, -- P
  { height = 1.3, at = 0, width = 0.014 }, -- R
  { height = -0.3, at = 0.03, width = 0.014 }, -- S
  { height = 0.3, at = 0.26, width = 0.06 }, -- T
}

-- Both sources of an ECG return its samples in mV, their rate, and the times of its beats.

local function made_up_ecg()
  local rate = 360
  local beats = { 0.5 }
  while beats[#beats] < params.seconds do -- about 0.8 s apart, but unevenly
    local count = #beats
    table.insert(beats, beats[count] + 0.8 + 0.08 * math.sin(count) + 0.04 * math.sin(0.37 * count ^ 2))
  end

  local values = series.constant(0, math.floor(rate * params.seconds))
  for _, beat in ipairs(beats) do
    local first = math.floor(rate * (beat - 0.3))
    local last = math.min(#values, math.floor(rate * (beat + 0.5)))
    for i = first, last do
      local since_beat = (i - 1) / rate - beat
      for _, wave in ipairs(BEAT_WAVES) do
        local widths_away = (since_beat - wave.at) / wave.width
        values[i] = values[i] + wave.height * math.exp(-(widths_away ^ 2))
      end
    end
  end
  return values, rate, beats
end

local function recorded_ecg()
  local options = file_options.with { rate = params.rate }
  if params.lead then
    options.channels = { params.lead }
  end
  local wave, events = signal.read(params.record, options)
  local name = next(wave.channels)
  local another_lead = next(wave.channels, name)
  assert(another_lead == nil, "the record has several leads; choose one with --set lead=" .. name)
  local millivolts = signal.in_millivolts(wave).channels[name]
  local values = series.between(millivolts, wave.rate, 0, params.seconds)

  local beats = {}
  for _, event in ipairs(events) do
    if event.label:match(BEAT_LABEL) then
      table.insert(beats, event.time)
    end
  end
  if #beats == 0 then
    remark("The record has no annotations, so the beats expected are those found in it.")
    beats = physiology.ecg_beats(values, wave.rate)
  end
  return values, wave.rate, beats
end

local lead, rate, annotated_beats
if params.record then
  lead, rate, annotated_beats = recorded_ecg()
else
  lead, rate, annotated_beats = made_up_ecg()
end
local seconds = #lead / rate
local level = include("audio-level", { carrier = 5 * rate, keep = false })
local seen -- the monitor's output in mV, on the samples of `lead`

-- The monitor's output must come to rest near 0, since one that the offset has driven to its rail is steady too.
local function watch_baseline(wire)
  local scale = params.volts_a_mv and 1 / (wire.per_volt * params.volts_a_mv) or 1
  settling.wait({ instruments = { bench.daq }, fixed = params.settle_time }, function()
    local wave = bench.daq:sample { wires = { monitor_output = "mV" }, rate = 200, seconds = 0.1, flat_tops = true } -- whole mains cycles
    return scale * stats.mean(wave.channels.monitor_output)
  end, { within = 0.03, min = -BASELINE_MV, max = BASELINE_MV, timeout = SETTLE_SECONDS, time_constant = 10 })
end

step("playback", { seconds = SETTLE_SECONDS + seconds, on_failure = "stop" }, function()
  local wire = bench.daq:wire("monitor_output", "mV")
  prompt.instruct(("Put the monitor behind the divider, and its output on the board's %s."):format(wire.place), { id = "monitor.wire" })

  -- The monitor settles on the record's mean.
  local mean = stats.mean(lead)
  bench.sound:play({ rate = rate, channels = { lead = series.constant(mean, rate) } }, { envelope = level.envelope, loop = true })
  watch_baseline(wire)

  -- The record has 1 s of its mean before it, and 8 s after it.
  local padded = series.constant(mean, #lead + 9 * rate)
  for i, value in ipairs(lead) do
    padded[math.floor(rate) + i] = value
  end
  bench.sound:play({ rate = rate, channels = { lead = padded } }, { envelope = level.envelope })
  local taken = bench.daq:sample { wires = { monitor_output = "mV" }, rate = 400, oversample = 4, seconds = 1.003 * seconds + 2 }
  bench.sound:stop()
  attach.waveform("monitor", taken, { show = false })

  local millivolts = signal.align(lead, rate, taken.channels.monitor_output, taken.rate)
  if params.volts_a_mv then
    millivolts = series.scaled(millivolts, 1 / (wire.per_volt * params.volts_a_mv))
  end
  seen = series.scaled(millivolts, 1, mean - stats.mean(millivolts)) -- moved to the record's mean
end)

step("waveform", function()
  measure("correlation", stats.pearson(lead, seen), { min = params.correlation })
  local traces = {
    series.trace("monitor", series.between(seen, rate, 0, 4), rate),
    series.trace("record", series.between(lead, rate, 0, 4), rate, "reference"),
  }
  attach.plot("ECG", { x_label = "Time (s)", y_label = "mV", traces = traces })
end)

step("amplitude", function()
  -- The slope of the best line, in each part of the record.
  local parts, gains = series.parts(seen, 4), {}
  for i, played in ipairs(series.parts(lead, 4)) do
    gains[i] = stats.pearson(played, parts[i]) * stats.deviation(parts[i]) / stats.deviation(played)
  end
  local gain = uncertainty.repeats(gains, { name = "the scatter within the record" })
    * bench_math.scale_of(bench.daq, "monitor_output", stats.max(lead) - stats.min(lead), "mV") * level.scale
  measure("gain", gain, bench_math.within_percent(params.amplitude_percent, nil, 1))
end)

-- A beat at either end of the record may be cut short, so it is not counted.
local function away_from_the_ends(beats)
  local kept = {}
  for _, time in ipairs(beats) do
    if time > 0.3 and time < seconds - 0.3 then
      table.insert(kept, time)
    end
  end
  return kept
end

step("beats", function()
  local seen_beats = physiology.ecg_beats(seen, rate)
  local expected = away_from_the_ends(annotated_beats)
  local found = away_from_the_ends(seen_beats)
  measure("beats", #expected)
  measure("sensitivity", 100 * physiology.matched(expected, seen_beats) / #expected, { unit = "%", min = params.beats_percent })
  measure("positive predictivity", 100 * physiology.matched(found, annotated_beats) / #found, { unit = "%", min = params.beats_percent })
end)
