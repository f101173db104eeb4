-- Sets the level of the sound-card simulator, and measures its detector's curve for predistortion.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "audio-level",
  version = "1.3",
  description = "Sets the sound card's level into the diode detector, and finds the predistortion",
  strict = true,
  needs = { sound = "sound_card", meter = "multimeter" },
  on_failure = "stop",
  params = {
    carrier = { default = 1800, min = 100, max = 20000, about = "Hz: five times the rate of the records to be played" },
    level_percent = { default = 1, min = 0, limit = "assumed", about = "% by which the level may differ from 70.7 mV RMS" },
    ripple_mv = { default = 20, min = 0, limit = "assumed", about = "mV RMS ahead of the divider with no signal, at most" },
    divider = { default = 10, min = 1, about = "by how much the divider behind the detector attenuates" },
    most_gain = { default = 0.97, min = 0, max = 1, limit = "assumed",
      about = "the most that the trim may be, to leave room to predistort" },
    found_uv = { default = 500, min = 0, limit = "assumed", about = "uV of non-linearity behind the divider as found, at most" },
    keep = { default = true, about = "keep the predistortion as a calibration of the unit" },
    error_uv = { default = 30, min = 0, limit = "assumed", about = "uV of non-linearity behind the divider as left, at most" },
  },
}

local RATE = 360 -- samples a second
local TARGET_MV = 7.07 * params.divider -- RMS ahead of the divider, for a sine of 10 mV peak

local found = { carrier = params.carrier } -- for procedures that include this one; it gains the `envelope` and its `scale`
local gain = 1
local meter_setting -- its mode and frequency, as text

-- An envelope is a polynomial that gives the carrier's amplitude from the signal in mV. This one has no predistortion.
local function straight_envelope()
  local offset = 0.75 * gain
  local slope = 0.025 * gain
  return { offset, slope }
end

-- The multimeter's reading in mV, while one second of `samples` repeats. For AC, `frequency` is that of the signal in Hz.
local function read_mv(mode, samples, envelope, frequency)
  local wave = { rate = RATE, channels = { lead = samples } }
  bench.sound:stop() -- or the new sound would queue behind the second of the old one that the card holds
  bench.sound:play(wave, { carrier = params.carrier, envelope = envelope, loop = true })
  local setting = ("%s %s"):format(mode, frequency)
  if setting ~= meter_setting then
    bench.meter:configure { mode = mode, range = 1, frequency = frequency }
    meter_setting = setting
  end
  wait(0.6) -- not watched: the meter takes about as long for one reading
  return bench.meter:reading():as("mV")
end

-- The RMS level of a sine of 10 Hz and 10 mV peak.
local function sine_level()
  local samples = {}
  for i = 0, RATE - 1 do
    local time = i / RATE
    samples[i + 1] = 10 * math.sin(20 * math.pi * time)
  end
  return read_mv("ac_volts", samples, straight_envelope(), 10)
end

-- What each steady level gives behind the divider, in mV.
local function read_curve(levels, envelope)
  local outputs = {}
  for i, mv in ipairs(levels) do
    outputs[i] = (read_mv("dc_volts", series.constant(mv, RATE), envelope) / params.divider):as("mV")
  end
  return outputs
end

-- How far each output is off the best straight line, in µV.
local function off_the_line(levels, outputs)
  local line = fit.poly(levels, outputs, { degree = 1 }):exact()
  local microvolts = {}
  for i, mv in ipairs(levels) do
    microvolts[i] = (outputs[i] - line(mv)):as("uV")
  end
  return microvolts
end

setup(function()
  prompt.instruct("Put the detector on the sound card's output, and the multimeter ahead of the divider.", { id = "detector.wire" })
end)

step("ripple", function()
  local ripple = read_mv("ac_volts", series.constant(0, RATE), straight_envelope(), params.carrier)
  measure("ripple", ripple, { unit = "mV", max = params.ripple_mv })
end)

-- The volume control is coarse, so it is left a little high and the rest is trimmed here.
step("level", { seconds = 45 }, function()
  local level = sine_level()
  for _ = 1, 5 do
    local decibels = 20 * math.log(1.15 * TARGET_MV / level.value, 10)
    if math.abs(decibels) < 0.8 then
      break
    end
    local direction = "down"
    if decibels > 0 then
      direction = "up"
    end
    prompt.instruct(("Turn the volume %s by about %.0f dB."):format(direction, math.abs(decibels)),
      { id = "detector.volume", values = { decibels = decibels } })
    level = sine_level()
  end
  for _ = 1, 3 do
    gain = math.max(0.3, math.min(1, gain * TARGET_MV / level.value))
    level = sine_level()
    -- Each reading takes the AC filter's seven seconds. Typed or mocked ones keep their number.
    if can_watch(bench.meter) and 100 * math.abs(level.value / TARGET_MV - 1) < params.level_percent / 10 then
      break
    end
  end
  measure("gain", gain, { max = params.most_gain, note = "leaves room to predistort" })
  measure("level", level, bench_math.within_percent(params.level_percent, "mV", TARGET_MV))
end)

step("curve", { seconds = 40 }, function()
  local levels = series.range(-10, 10, 2.5)
  local outputs = read_curve(levels, straight_envelope())
  local output_at_zero = outputs[5] -- the fifth level is 0 mV

  -- The predistortion is the inverse of the curve: the carrier's amplitude that gives a wanted output.
  local offset, slope = table.unpack(straight_envelope())
  local amplitudes = series.scaled(levels, slope, offset)
  local outputs_from_zero = series.scaled(bench_math.column(outputs, "value"), 1, -output_at_zero.value)
  local inverse = fit.poly(outputs_from_zero, amplitudes, { degree = 3 })
  found.envelope = bench_math.column(inverse.coefficients, "value")

  local before = off_the_line(levels, outputs)
  measure("offset", output_at_zero, { unit = "mV" })
  measure("non-linearity as found", bench_math.worst(before), { unit = "uV", max = params.found_uv })

  local fresh = { -9.5, -8, -6, -3, -1, 1, 4, 6, 8, 9.5 }
  local corrected = read_curve(fresh, found.envelope)
  local after = off_the_line(fresh, corrected)
  measure("non-linearity as left", bench_math.worst(after), { unit = "uV", max = params.error_uv })
  local span = corrected[#fresh] - corrected[1]
  found.scale = quantity(span.value, "mV") / span -- 1, with the uncertainty of what is played
  measure("span as left", span, bench_math.within_percent(params.level_percent, "mV", 19))
  local traces = {
    { name = "as found", x = levels, y = before },
    { name = "predistorted", x = fresh, y = after },
  }
  attach.plot("non-linearity", { x_label = "Signal (mV)", y_label = "Off the line (µV)", traces = traces })
  bench.sound:stop()
  if params.keep then
    calibration.save("envelope", inverse)
  end
end)

return found
