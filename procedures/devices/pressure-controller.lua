-- A controller that holds a stethoscope's bladder at one of three pressures.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "pressure-controller",
  version = "1.0",
  description = "Checks a stethoscope's pressure controller: levels, leak, cut-off, release and sound",
  needs = { daq = "daq", sound = "sound_card" },
  params = {
    levels = { default = { 30, 60, 90 }, about = "mmHg" },
    level_mmhg = { default = 5, min = 0, about = "off each level, and overshoot" },
    leak = { default = 5, min = 0, about = "mmHg a minute, at the middle level" },
    cut_off = { default = 130, min = 0, about = "mmHg that it never passes" },
    release_time = { default = 2.5, min = 0, about = "s from the top level to 5 mmHg" },
    spectrum_db = { default = 3, min = 0, about = "between three recordings, from 50 to 800 Hz" },
  },
}

local buttons = { up = 1, down = 2, release = 3 }

local function watch(seconds)
  return series.scaled(bench.daq:sample { inputs = { 0 }, rate = 20, oversample = 32, seconds = seconds }.channels.a0, 50, -25)
end

local function press(button, seconds)
  bench.daq:digital(buttons[button], true)
  local mmhg = watch(seconds)
  bench.daq:digital(buttons[button], false)
  wait(0.1)
  return mmhg
end

local function go_to(level)
  press("release", 4)
  for _ = 1, level do
    press("up", 3)
  end
end

setup(function()
  prompt.instruct("Wire outputs 1 to 3 to up, down and release, and the transducer to input 0. Lay the stethoscope on the noise source.",
    { id = "bladder.wire" })
end)

step("levels and overshoot", { seconds = 30 }, function()
  local all = {}
  for i, level in ipairs { 1, 2, 3, 2, 1 } do
    local way = i <= 3 and "up" or "down"
    local mmhg = press(way, 6)
    local held = stats.mean(series.between(mmhg, 20, 5))
    measure(("%s to level %d"):format(way, level), held, M.within(params.level_mmhg, "mmHg", params.levels[level]))
    measure(("overshoot, %s to level %d"):format(way, level), way == "up" and stats.max(mmhg) - held or held - stats.min(mmhg),
      { unit = "mmHg", max = params.level_mmhg })
    table.move(mmhg, 1, #mmhg, #all + 1, all)
  end
  attach.plot("pressure", { x_label = "Time (s)", y_label = "Pressure (mmHg)", traces = { series.trace("", all, 20) } })
end)

step("leak", { seconds = 40 }, function()
  go_to(2)
  prompt.instruct("Switch the controller off.", { id = "bladder.off" })
  local mmhg = watch(30)
  measure("leak", (stats.mean(series.between(mmhg, 20, 0, 5)) - stats.mean(series.between(mmhg, 20, 25))) * 60 / 25,
    M.within(params.leak, "mmHg/min"))
  prompt.instruct("Switch it on again.", { id = "bladder.on" })
end)

step("release", { seconds = 20 }, function()
  go_to(3)
  measure("time to 5 mmHg", series.crossings(press("release", 8), 20, 5, 1, true)[1] or 8, { unit = "s", max = params.release_time })
end)

step("over-pressure cut-off", { seconds = 25 }, function()
  go_to(3)
  prompt.instruct("For the next ten seconds, slowly push air in with the syringe.", { id = "bladder.syringe" })
  local mmhg = watch(10)
  measure("highest", stats.max(mmhg), { unit = "mmHg", min = params.levels[3] + 10, max = params.cut_off })
  measure("afterwards", mmhg[#mmhg], { unit = "mmHg", max = params.levels[1] })
  prompt.instruct("Take the syringe off.", { id = "bladder.on" })
end)

step("three spectra", { seconds = 90 }, function()
  local traces = M.map({ 1, 2, 3 }, function(number)
    go_to(2)
    local spectrum = signal.welch(bench.sound:record { seconds = 20, rate = 4000 }.channels.sound, 4000, { segment = 256 })
    local power, frequencies = series.band(spectrum, "power", 50, 800)
    return { name = "recording " .. number, x = frequencies, y = series.scaled(series.decibels(power), 0.5) }
  end)
  measure("fall from 50 to 800 Hz", traces[1].y[1] - traces[1].y[#traces[1].y],
    { unit = "dB", min = 10, note = "shows that it hears the source" })
  for number = 1, 3 do
    local other = number % 3 + 1
    measure(("%d against %d"):format(number, other), M.worst(series.minus(traces[number].y, traces[other].y)),
      { unit = "dB", max = params.spectrum_db })
  end
  attach.plot("spectra", { x_label = "Frequency (Hz)", y_label = "Power (dB of full scale a Hz)", traces = traces })
end)

teardown(function()
  press("release", 3)
end)
