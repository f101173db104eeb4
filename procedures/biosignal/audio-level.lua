-- Sets the level of the sound-card simulator, and measures its detector's curve for predistortion.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "audio-level",
  version = "1.0",
  description = "Sets the sound card's level into the diode detector, and finds the predistortion",
  needs = { sound = "sound_card", meter = "multimeter" },
  on_failure = "stop",
  params = {
    carrier = { default = 1800, min = 100, max = 20000, about = "Hz: five times the rate of the records to be played" },
    level_percent = { default = 1, min = 0, about = "off 70.7 mV RMS" },
    ripple_mv = { default = 20, min = 0, about = "RMS ahead of the divider, with no signal" },
    keep = { default = true, about = "the predistortion, as a calibration of the unit" },
    error_uv = { default = 30, min = 0, about = "behind the divider, with predistortion" },
  },
}

local target = 70.7
local found = { carrier = params.carrier } -- for procedures that include this one
local gain = 1

local function plain()
  return { 0.75 * gain, 0.025 * gain }
end

-- In mV, while a second of `level` repeats.
local function read(mode, level, envelope)
  local wave = { rate = 360, channels = { lead = M.map(series.range(0, 359), function(i) return level(i / 360) end) } }
  bench.sound:play(wave, { carrier = params.carrier, envelope = envelope, loop = true })
  bench.meter:configure { mode = mode, range = 1 }
  wait(0.6)
  return 1000 * bench.meter:read()
end

local function sine_level()
  return read("ac_volts", function(t) return 10 * math.sin(20 * math.pi * t) end, plain())
end

-- Behind the divider of 10.
local function curve(levels, envelope)
  return M.map(levels, function(mv) return read("dc_volts", function() return mv end, envelope) / 10 end)
end

local function bow(levels, outputs)
  local line = fit.poly(levels, outputs, { degree = 1 }):exact()
  return M.map(levels, function(mv, i) return 1000 * (outputs[i] - line(mv)) end)
end

setup(function()
  prompt.instruct("Put the detector on the sound card's output, and the multimeter ahead of the divider.", { id = "detector.wire" })
end)

step("ripple", function()
  measure("ripple", read("ac_volts", function() return 0 end, plain()), { unit = "mV", max = params.ripple_mv })
end)

-- The volume control is coarse, so it is left a little high and the rest is trimmed here.
step("level", { seconds = 15 }, function()
  local level = sine_level()
  for _ = 1, 5 do
    local decibels = 20 * math.log(1.15 * target / level, 10)
    if math.abs(decibels) < 0.8 then
      break
    end
    prompt.instruct(("Turn the volume %s by about %.0f dB."):format(decibels > 0 and "up" or "down", math.abs(decibels)),
      { id = "detector.volume" })
    level = sine_level()
  end
  for _ = 1, 3 do
    gain = math.max(0.3, math.min(1, gain * target / level))
    level = sine_level()
  end
  measure("gain", gain, { max = 0.97, note = "leaves room to predistort" })
  measure("level", level, M.within_percent(params.level_percent, "mV", target))
end)

step("curve", { seconds = 40 }, function()
  local levels = series.range(-10, 10, 2.5)
  local outputs = curve(levels, plain())
  local inverse = fit.poly(series.scaled(outputs, 1, -outputs[5]), series.scaled(levels, plain()[2], plain()[1]), { degree = 3 })
  found.envelope = M.map(inverse.coefficients, function(each) return each.value end)
  local before = bow(levels, outputs)
  measure("offset", outputs[5], { unit = "mV" })
  measure("non-linearity as found", M.worst(before), { unit = "uV", max = 500 })
  bench.sound:stop()

  local fresh = { -9.5, -8, -6, -3, -1, 1, 4, 6, 8, 9.5 }
  local corrected = curve(fresh, found.envelope)
  local after = bow(fresh, corrected)
  measure("non-linearity as left", M.worst(after), { unit = "uV", max = params.error_uv })
  measure("span as left", corrected[#fresh] - corrected[1], M.within_percent(params.level_percent, "mV", 19))
  attach.plot("non-linearity", { x_label = "Signal (mV)", y_label = "Off the line (µV)", traces = {
    { name = "as found", x = levels, y = before }, { name = "predistorted", x = fresh, y = after },
  } })
  bench.sound:stop()
  if params.keep then
    calibration.save("envelope", inverse)
  end
end)

return found
