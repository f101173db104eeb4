-- Checks the breathing sounds of a silicone airway, open and 90 % blocked.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "airway-acoustics",
  version = "1.0",
  description = "Checks the breathing rate and the sound of an airway model, open and blocked",
  strict = true,
  needs = { sound = "sound_card" },
  params = {
    seconds = { default = 30, min = 15, max = 300, about = "s of each recording" },
    peak_hz = { default = 25, min = 0, about = "Hz by which the spectrum's peak may differ from 100 Hz" },
    band_db = { default = 6, about = "dB by which 300 to 700 Hz must stand above 900 to 1400 Hz" },
    rise_db = { default = 4, about = "dB by which 550 to 650 Hz must rise when the airway is blocked" },
  },
}

local RATE = 4000 -- Hz, of the sound
local LOUDNESS_RATE = 20 -- Hz

local open -- the spectrum with the airway open

-- Returns the sound and its spectrum.
local function record()
  local wave = bench.sound:record { seconds = params.seconds, rate = RATE }
  attach.waveform("sound", wave, { show = false })
  local sound = wave.channels.sound
  return sound, signal.welch(sound, RATE, { segment = 512 })
end

-- The mean power from `low` to `high` Hz, in dB.
local function level(spectrum, low, high)
  return 10 * math.log(series.band_mean(spectrum, "power", low, high), 10)
end

step("breathing rate", { seconds = params.seconds }, function()
  prompt.instruct("Put the microphone on the throat, open the airway, and start the pump.", { id = "airway.open" })
  local sound, spectrum = record()
  open = spectrum

  local rectified = {}
  for i, value in ipairs(sound) do
    rectified[i] = math.abs(value)
  end
  local loudness = signal.resample(rectified, RATE, LOUDNESS_RATE)
  -- Breathing out is a second, quieter sound in each breath, which the filter takes out.
  local breaths = signal.filter(loudness, LOUDNESS_RATE, { high = 0.45, order = 6 })
  measure("rate", physiology.breathing_rate(breaths, LOUDNESS_RATE), { unit = "1/min", min = 18, max = 20 })
end)

step("spectrum", function()
  local power, frequencies = series.band(open, "power", 30, 1500)
  measure("peak", frequencies[series.place_of_max(power)], bench_math.within(params.peak_hz, "Hz", 100))
  measure("band from 300 to 700 Hz", level(open, 300, 700) - level(open, 900, 1400), { unit = "dB", min = params.band_db })
end)

step("blockage", { seconds = params.seconds }, function()
  prompt.instruct("Block 90 % of the trachea.", { id = "airway.block" })
  local _, blocked = record()
  measure("rise near 600 Hz", level(blocked, 550, 650) - level(open, 550, 650), { unit = "dB", min = params.rise_db })
  local traces = {
    series.power_trace("open", open, 20, 1500),
    series.power_trace("blocked", blocked, 20, 1500),
  }
  attach.plot("spectra", { x_label = "Frequency (Hz)", y_label = "Power (dB of full scale a Hz)", traces = traces })
end)
