-- Plays an ECG into a monitor through the sound card, and compares what comes out of the monitor.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "ecg-playback",
  version = "1.0",
  description = "Plays an ECG record into a monitor, and checks waveform, amplitude and beats",
  needs = { sound = "sound_card", daq = "daq" },
  params = {
    record = { type = "text", about = "a WFDB record or another file in mV; otherwise a made-up ECG" },
    lead = { type = "text", about = "needed if the file has several" },
    seconds = { default = 60, min = 10, max = 2000, about = "of the record, at most" },
    settle_time = { default = 70, min = 0, about = "s for the monitor to lose the detector's offset" },
    volts_a_mv = { default = 0.5, min = 1e-6, about = "at the monitor's output, on the board's input 0" },
    correlation = { default = 0.99, max = 1 },
    amplitude_percent = { default = 5, min = 0 },
    beats_percent = { default = 99.5, max = 100, about = "sensitivity and positive predictivity" },
  },
}

local function made_up()
  local values, beats = {}, { 0.5 }
  while beats[#beats] < params.seconds do
    beats[#beats + 1] = beats[#beats] + 0.8 + 0.08 * math.sin(#beats) + 0.04 * math.sin(0.37 * (#beats) ^ 2)
  end
  for i = 1, math.floor(360 * params.seconds) do
    values[i] = 0
  end
  for _, beat in ipairs(beats) do
    for i = math.floor(360 * (beat - 0.3)), math.min(#values, math.floor(360 * (beat + 0.5))) do
      local function bump(height, at, width) return height * math.exp(-(((i - 1) / 360 - beat - at) / width) ^ 2) end
      values[i] = values[i] + bump(0.15, -0.16, 0.03) + bump(1.3, 0, 0.014) + bump(-0.3, 0.03, 0.014) + bump(0.3, 0.26, 0.06)
    end
  end
  return values, 360, beats
end

local function from_file()
  local wave, events = signal.read(params.record, { channels = params.lead and { params.lead } })
  local name, values = next(wave.channels)
  assert(next(wave.channels, name) == nil, "the record has several leads; choose one with --set lead=" .. name)
  local factor = assert(({ [""] = 1, mV = 1, V = 1000, uV = 0.001, ["µV"] = 0.001 })[wave.units[name]], name .. " is not a voltage")
  values = series.scaled(series.between(values, wave.rate, 0, params.seconds), factor)
  local beats = M.column(M.filter(events, function(event) return event.label:match("^[NLRBAaJSVrFejnE/fQ]$") end), "time")
  if #beats == 0 then
    remark("The record has no annotations, so the beats expected are those found in it.")
    beats = physiology.ecg_beats(values, wave.rate)
  end
  return values, wave.rate, beats
end

local lead, rate, annotated = (params.record and from_file or made_up)()
local seconds = #lead / rate
local level = include("audio-level", { carrier = 5 * rate, keep = false })
local seen

step("playback", { seconds = params.settle_time + seconds, on_failure = "stop" }, function()
  prompt.instruct("Put the monitor behind the divider, and its output on the board's input 0.", { id = "monitor.wire" })
  local rest = stats.mean(lead)
  local function resting(count) return M.map(series.range(1, count), function() return rest end) end
  bench.sound:play({ rate = rate, channels = { lead = resting(rate) } }, { envelope = level.envelope, loop = true })
  wait(params.settle_time)
  local padded = table.move(lead, 1, #lead, math.floor(rate) + 1, resting(#lead + 9 * rate))
  bench.sound:play({ rate = rate, channels = { lead = padded } }, { envelope = level.envelope })
  local taken = bench.daq:sample { inputs = { 0 }, rate = 400, oversample = 4, seconds = 1.003 * seconds + 2 }
  bench.sound:stop()
  attach.waveform("monitor", taken, { show = false })
  seen = series.scaled(signal.align(lead, rate, taken.channels.a0, taken.rate), 1 / params.volts_a_mv)
  seen = series.scaled(seen, 1, rest - stats.mean(seen))
end)

step("waveform", function()
  measure("correlation", stats.pearson(lead, seen), { min = params.correlation })
  attach.plot("ECG", { x_label = "Time (s)", y_label = "mV", traces = {
    series.trace("monitor", series.between(seen, rate, 0, 4), rate),
    series.trace("record", series.between(lead, rate, 0, 4), rate, "reference"),
  } })
end)

step("amplitude", function()
  measure("gain", stats.pearson(lead, seen) * stats.deviation(seen) / stats.deviation(lead),
    M.within_percent(params.amplitude_percent, nil, 1))
end)

step("beats", function()
  local function inside(time) return time > 0.3 and time < seconds - 0.3 end
  local all = physiology.ecg_beats(seen, rate)
  local expected, found = M.filter(annotated, inside), M.filter(all, inside)
  measure("beats", #expected)
  measure("sensitivity", 100 * physiology.matched(expected, all) / #expected, { unit = "%", min = params.beats_percent })
  measure("positive predictivity", 100 * physiology.matched(found, annotated) / #found, { unit = "%", min = params.beats_percent })
end)
