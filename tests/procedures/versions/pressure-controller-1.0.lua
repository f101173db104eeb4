-- Checks a controller that holds a stethoscope's bladder at one of three pressures.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "pressure-controller",
  version = "1.0",
  description = "Checks a stethoscope's pressure controller: levels, leak, cut-off, release and sound",
  strict = true,
  needs = { daq = "daq", sound = "sound_card" },
  params = {
    levels = { default = { 30, 60, 90 }, about = "mmHg of the three levels" },
    level_mmhg = { default = 5, min = 0, about = "mmHg by which a level may be off, or be overshot" },
    leak = { default = 5, min = 0, about = "mmHg a minute that may leak at the middle level" },
    cut_off = { default = 130, min = 0, about = "mmHg that it never passes" },
    release_time = { default = 2.5, min = 0, about = "s from the top level to 5 mmHg, at most" },
    spectrum_db = { default = 3, min = 0, about = "dB by which three recordings may differ, from 50 to 800 Hz" },
  },
}

local BUTTONS = { up = 1, down = 2, release = 3 } -- the board's output for each
local RATE = 20 -- Hz, of the pressure

-- The pressure in mmHg. The transducer gives 0.5 V at none, and 1 V more for 50 mmHg.
local function watch(seconds)
  local wave = bench.daq:sample { inputs = { 0 }, rate = RATE, oversample = 32, seconds = seconds }
  return series.scaled(wave.channels.a0, 50, -25)
end

-- Holds a button down, and returns the pressure meanwhile.
local function press(button, seconds)
  bench.daq:digital(BUTTONS[button], true)
  local mmhg = watch(seconds)
  bench.daq:digital(BUTTONS[button], false)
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
  local moves = {
    { way = "up", level = 1 },
    { way = "up", level = 2 },
    { way = "up", level = 3 },
    { way = "down", level = 2 },
    { way = "down", level = 1 },
  }
  local all = {}
  for _, move in ipairs(moves) do
    local mmhg = press(move.way, 6)
    local held = stats.mean(series.between(mmhg, RATE, 5)) -- in the last second
    local overshoot
    if move.way == "up" then
      overshoot = stats.max(mmhg) - held
    else
      overshoot = held - stats.min(mmhg)
    end
    local name = ("%s to level %d"):format(move.way, move.level)
    measure(name, held, bench_math.within(params.level_mmhg, "mmHg", params.levels[move.level]))
    measure("overshoot, " .. name, overshoot, { unit = "mmHg", max = params.level_mmhg })
    series.append(all, mmhg)
  end
  attach.plot("pressure", { x_label = "Time (s)", y_label = "Pressure (mmHg)", traces = { series.trace("", all, RATE) } })
end)

step("leak", { seconds = 40 }, function()
  go_to(2)
  prompt.instruct("Switch the controller off.", { id = "bladder.off" })
  local mmhg = watch(30)
  local early = stats.mean(series.between(mmhg, RATE, 0, 5))
  local late = stats.mean(series.between(mmhg, RATE, 25))
  measure("leak", (early - late) * 60 / 25, bench_math.within(params.leak, "mmHg/min")) -- the two are 25 s apart
  prompt.instruct("Switch it on again.", { id = "bladder.on" })
end)

step("release", { seconds = 20 }, function()
  go_to(3)
  local patience = 8 -- s, which is also the result if it never gets there
  local mmhg = press("release", patience)
  local falling = true
  local crossings = series.crossings(mmhg, RATE, 5, 1, falling)
  measure("time to 5 mmHg", crossings[1] or patience, { unit = "s", max = params.release_time })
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
  local traces = {}
  for number = 1, 3 do
    go_to(2)
    local wave = bench.sound:record { seconds = 20, rate = 4000 }
    local spectrum = signal.welch(wave.channels.sound, 4000, { segment = 256 })
    traces[number] = series.power_trace("recording " .. number, spectrum, 50, 800)
  end

  local decibels = traces[1].y
  measure("fall from 50 to 800 Hz", decibels[1] - decibels[#decibels], { unit = "dB", min = 10, note = "shows that it hears the source" })
  for number = 1, 3 do
    local other = number % 3 + 1 -- the next, and after the last the first
    local differences = series.minus(traces[number].y, traces[other].y)
    measure(("%d against %d"):format(number, other), bench_math.worst(differences), { unit = "dB", max = params.spectrum_db })
  end
  attach.plot("spectra", { x_label = "Frequency (Hz)", y_label = "Power (dB of full scale a Hz)", traces = traces })
end)

teardown(function()
  press("release", 3)
end)
