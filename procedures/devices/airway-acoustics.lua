-- The breathing sounds of a silicone airway, open and 90 % blocked.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "airway-acoustics",
  version = "1.0",
  description = "Checks the breathing rate and the sound of an airway model, open and blocked",
  needs = { sound = "sound_card" },
  params = {
    seconds = { default = 30, min = 15, max = 300, about = "of each recording" },
    peak_hz = { default = 25, min = 0, about = "off 100 Hz" },
    band_db = { default = 6, about = "by which 300 to 700 Hz stands above 900 to 1400 Hz" },
    rise_db = { default = 4, about = "from 550 to 650 Hz when blocked" },
  },
}

local rate, sound, open = 4000, nil, nil

local function record(instruction, id)
  prompt.instruct(instruction, { id = id })
  local wave = bench.sound:record { seconds = params.seconds, rate = rate }
  attach.waveform("sound", wave, { show = false })
  return wave.channels.sound, signal.welch(wave.channels.sound, rate, { segment = 512 })
end

local function level(spectrum, low, high)
  return 10 * math.log(stats.mean((series.band(spectrum, "power", low, high))), 10)
end

step("breathing rate", { seconds = params.seconds }, function()
  sound, open = record("Put the microphone on the throat, open the airway, and start the pump.", "airway.open")
  -- Breathing out is a second, quieter sound in each breath, which the filter takes out.
  local loudness = signal.filter(signal.resample(M.map(sound, math.abs), rate, 20), 20, { high = 0.45, order = 6 })
  measure("rate", physiology.breathing_rate(loudness, 20), { unit = "1/min", min = 18, max = 20 })
end)

step("spectrum", function()
  local power, frequencies = series.band(open, "power", 30, 1500)
  measure("peak", frequencies[series.place_of_max(power)], M.within(params.peak_hz, "Hz", 100))
  measure("band from 300 to 700 Hz", level(open, 300, 700) - level(open, 900, 1400), { unit = "dB", min = params.band_db })
end)

step("blockage", { seconds = params.seconds }, function()
  local _, blocked = record("Block 90 % of the trachea.", "airway.block")
  measure("rise near 600 Hz", level(blocked, 550, 650) - level(open, 550, 650), { unit = "dB", min = params.rise_db })
  attach.plot("spectra", { x_label = "Frequency (Hz)", y_label = "Power (dB of full scale a Hz)",
    traces = M.map({ open, blocked }, function(spectrum, i)
    local power, frequencies = series.band(spectrum, "power", 20, 1500)
    return { name = i == 1 and "open" or "blocked", x = frequencies, y = series.scaled(series.decibels(power), 0.5) }
  end) })
end)
