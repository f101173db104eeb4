-- Checks the breathing sounds of a silicone airway, open and 90 % blocked.
-- The publication gives frequencies and no levels. So each level is judged against the room, or against the same band before.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "airway-acoustics",
  version = "2.0",
  description = "Checks the breathing rate and the sound of an airway model, open and blocked",
  strict = true,
  needs = { sound = "sound_card" },
  params = {
    seconds = { default = 30, min = 15, max = 300, about = "s of each recording" },
    breaths = { default = { 18, 20 }, limit = "published", about = "breaths a minute, at least and at most" },
    breaths_margin = { default = 0.3, min = 0, limit = "assumed", about = "breaths a minute by which the rate may seem outside them" },
    peak_hz = { default = 25, min = 0, limit = "assumed", about = "Hz by which the spectrum's peak may differ from the published 100 Hz" },
    band_db = { default = 6, limit = "assumed", about = "dB by which 300 to 700 Hz must stand above the room's noise" },
    rise_db = { default = 4, limit = "assumed", about = "dB that 550 to 650 Hz must gain on 60 to 300 Hz when the airway is blocked" },
  },
}
assert(#params.breaths == 2, "breaths takes the least and the most")

local RATE = 4000 -- Hz, of the sound
local LOUDNESS_RATE = 20 -- Hz
local PARTS = 4 -- of a recording, whose scatter gives the uncertainties

local room -- the spectrum with the pump off
local open -- the sound with the airway open

local function record(seconds)
  local wave = bench.sound:record { seconds = seconds, rate = RATE }
  attach.waveform("sound", wave, { show = false })
  return wave.channels.sound
end

local function spectrum_of(sound)
  return signal.welch(sound, RATE, { segment = 512 })
end

-- Without the room's noise and hum.
local function own_spectrum_of(sound)
  local spectrum = spectrum_of(sound)
  for i, power in ipairs(spectrum.power) do
    spectrum.power[i] = math.max(power - room.power[i], power / 100)
  end
  return spectrum
end

-- The mean power from `low` to `high` Hz, in dB.
local function level(spectrum, low, high)
  return 10 * math.log(series.band_mean(spectrum, "power", low, high), 10)
end

-- The mean of figure(spectrum) over the parts of a sound, with its scatter.
local function over_parts(sound, unit, figure)
  local values = bench_math.map(series.parts(sound, PARTS), function(part)
    return figure(own_spectrum_of(part))
  end)
  return uncertainty.repeats(values, { unit = unit, name = "the scatter within the recording" })
end

-- The frequency at which the loudness swings most, from 6 to 120 a minute.
local function strongest_hz(loudness)
  local frequencies = series.range(0.1, 2, 0.001)
  return frequencies[series.place_of_max(bench_math.map(frequencies, function(hz)
    return (signal.lock_in(loudness, LOUDNESS_RATE, hz))
  end))]
end

-- Breathing out is a second sound in each breath. If it is nearly as loud as the first, the loudness swings most at twice the
-- rate, and then has little at twice that again. Otherwise it swings most at the rate, with at least 0.42 of that at twice the rate.
local function breaths_a_minute(sound)
  local rectified = bench_math.map(signal.filter(sound, RATE, { low = 70 }), function(value)
    return math.abs(value)
  end)
  local loudness = signal.resample(rectified, RATE, LOUDNESS_RATE)
  local hz = strongest_hz(loudness)
  local swings_a_breath = 2
  if signal.lock_in(loudness, LOUDNESS_RATE, 2 * hz) > 0.33 * signal.lock_in(loudness, LOUDNESS_RATE, hz) then
    swings_a_breath = 1
  end

  -- The phase of the swing creeps from part to part by as much as that frequency is off.
  local times, turns = {}, {}
  local parts = series.parts(loudness, math.max(3, math.min(5, math.floor(#loudness / LOUDNESS_RATE * hz / 2))))
  for i, part in ipairs(parts) do
    times[i] = (i - 1) * #part / LOUDNESS_RATE
    local _, degrees = signal.lock_in(part, LOUDNESS_RATE, hz)
    local turn = degrees / 360 - hz * times[i]
    turns[i] = turn - math.floor(turn - (turns[i - 1] or turn) + 0.5)
  end
  local creep = fit.poly(times, turns).coefficients[2]
  return (60 * (hz + creep) / swings_a_breath / bench.sound:time_base()):as("1/min")
end

-- The middle of those frequencies that have at least half of the highest power, since a broad peak has no sharp top.
local function peak_of(spectrum)
  local powers, frequencies = series.band(spectrum, "power", 30, 1500)
  local half = stats.max(powers) / 2
  local weight, moment = 0, 0
  for i, power in ipairs(powers) do
    weight = weight + math.max(0, power - half)
    moment = moment + math.max(0, power - half) * frequencies[i]
  end
  return moment / weight
end

step("breathing rate", { seconds = params.seconds + 10 }, function()
  prompt.instruct("Put the stethoscope on the throat, open the airway, and leave the pump off.", { id = "airway.quiet" })
  room = spectrum_of(record(10))
  prompt.instruct("Start the pump.", { id = "airway.open" })
  open = record(params.seconds)
  measure("rate", breaths_a_minute(open),
    { unit = "1/min", min = params.breaths[1] - params.breaths_margin, max = params.breaths[2] + params.breaths_margin })
end)

step("spectrum", function()
  measure("peak", over_parts(open, "Hz", peak_of), bench_math.within(params.peak_hz, "Hz", 100))
  local above_room = over_parts(open, "dB", function(spectrum)
    return level(spectrum, 300, 700) - level(room, 300, 700)
  end)
  measure("band from 300 to 700 Hz", above_room, { unit = "dB", min = params.band_db })
end)

-- A blocker changes the flow, and with it the loudness at every frequency. Only a change of shape counts.
local function tilt_to_600_hz(spectrum)
  return level(spectrum, 550, 650) - level(spectrum, 60, 300)
end

step("blockage", { seconds = params.seconds }, function()
  prompt.instruct("Block 90 % of the trachea.", { id = "airway.block" })
  local blocked = record(params.seconds)
  local rise = over_parts(blocked, "dB", tilt_to_600_hz) - over_parts(open, "dB", tilt_to_600_hz)
  measure("rise near 600 Hz", rise, { unit = "dB", min = params.rise_db })
  local traces = {
    series.power_trace("open", spectrum_of(open), 20, 1500),
    series.power_trace("blocked", spectrum_of(blocked), 20, 1500),
    series.power_trace("room", room, 20, 1500),
  }
  attach.plot("spectra", { x_label = "Frequency (Hz)", y_label = "Power (dB of full scale a Hz)", traces = traces })
end)
