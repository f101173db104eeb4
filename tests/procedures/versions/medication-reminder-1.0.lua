-- Checks a reminder that speaks six timed messages, and repeats each until it is moved.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "medication-reminder",
  version = "1.0",
  description = "Checks a medication reminder's timing, messages, alarm and motion sensor",
  strict = true,
  needs = { sound = "sound_card" },
  on_failure = "stop",
  params = {
    spacing = { default = 60, min = 40, about = "s from reminder to reminder" },
    timing = { default = 2, min = 0, max = 4, about = "s by which a reminder may be early or late" },
    loud = { default = 0.01, min = 0, about = "RMS level, as a share of full scale, from which it counts as speaking" },
  },
}

local RATE = 4000 -- Hz
local LISTEN_SECONDS = 12 -- for a reminder, from 5 s before it is due
local AXES = { "x", "y", "z", "x", "y", "z" } -- along which each reminder is shaken

local voices = {} -- of the six messages
local began -- the time from which the reminders are counted

local function listen(seconds)
  local wave = bench.sound:record { seconds = seconds, rate = RATE }
  return wave.channels.sound
end

-- What tells one message from another: the amplitude of its spectrum from 80 to 1800 Hz.
local function voice_of(sound)
  local spectrum = signal.welch(sound, RATE, { segment = 512 })
  local powers = series.band(spectrum, "power", 80, 1800)
  local amplitudes = {}
  for i, power in ipairs(powers) do
    amplitudes[i] = math.sqrt(power)
  end
  return amplitudes
end

-- The time of the first 50 ms that are loud; if there are none, the end of the sound.
local function onset_of(sound)
  for _, time in ipairs(series.range(0, 11.9, 0.05)) do
    if stats.deviation(series.between(sound, RATE, time, time + 0.05)) > params.loud then
      return time
    end
  end
  return LISTEN_SECONDS
end

step("the six recordings", { seconds = 30 }, function()
  for number = 1, 6 do
    prompt.instruct(("Lay the reminder beside the microphone, and have it play message %d."):format(number),
      { id = "reminder.preview", values = { message = number } })
    local sound = listen(3)
    measure("loudness of " .. number, stats.deviation(sound), { min = params.loud })
    voices[number] = voice_of(sound)
  end
  prompt.instruct(("Set the reminders %.15g s apart, counted from now."):format(params.spacing),
    { id = "reminder.schedule", values = { seconds = params.spacing } })
  began = now()
end)

for number = 1, 6 do
  local axis = AXES[number]
  local sound -- of this reminder

  step(("reminder %d: timing"):format(number), { seconds = params.spacing - 15 }, function()
    local due = began + number * params.spacing
    wait(math.max(0, due - 5 - now()))
    local from = now()
    sound = listen(LISTEN_SECONDS)
    measure("late by", from + onset_of(sound) - due, bench_math.within(params.timing, "s"))
  end)

  step(("reminder %d: message"):format(number), { seconds = 0 }, function()
    local heard = voice_of(sound)
    local likeness = {}
    for i, voice in ipairs(voices) do
      likeness[i] = stats.pearson(voice, heard)
    end
    measure("most like", series.place_of_max(likeness), { min = number, max = number })
    measure("likeness", likeness[number], { min = 0.9 })
  end)

  step(("reminder %d: held while still"):format(number), { seconds = 11 }, function()
    wait(8)
    measure("loudness", stats.deviation(listen(3)), { min = params.loud })
  end)

  step(("reminder %d: cleared by motion along %s"):format(number, axis), { seconds = 4 }, function()
    prompt.instruct(("Shake it along its %s axis, and lay it back."):format(axis), { id = "reminder.shake", values = { axis = axis } })
    measure("loudness", stats.deviation(listen(3)), { max = params.loud })
  end)
end
