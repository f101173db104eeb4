-- A reminder that speaks six timed messages, and repeats each until it is moved.
local M = require("bench_math")
local series = require("series")

procedure {
  name = "medication-reminder",
  version = "1.0",
  description = "Checks a medication reminder's timing, messages, alarm and motion sensor",
  needs = { sound = "sound_card" },
  on_failure = "stop",
  params = {
    spacing = { default = 60, min = 40, about = "s from reminder to reminder" },
    timing = { default = 2, min = 0, max = 4, about = "s off its time" },
    loud = { default = 0.01, min = 0, about = "RMS, of full scale, from which it counts as speaking" },
  },
}

local rate, voices, began = 4000, {}, nil

local function listen(seconds)
  return bench.sound:record { seconds = seconds, rate = rate }.channels.sound
end

local function voice_of(sound)
  return M.map((series.band(signal.welch(sound, rate, { segment = 512 }), "power", 80, 1800)), math.sqrt)
end

step("the six recordings", { seconds = 30 }, function()
  for number = 1, 6 do
    prompt.instruct(("Lay the reminder beside the microphone, and have it play message %d."):format(number), { id = "reminder.preview" })
    local sound = listen(3)
    measure("loudness of " .. number, stats.deviation(sound), { min = params.loud })
    voices[number] = voice_of(sound)
  end
  prompt.instruct(("Set the reminders %g s apart, counted from now."):format(params.spacing), { id = "reminder.schedule" })
  began = now()
end)

for number = 1, 6 do
  local axis, sound = ({ "x", "y", "z" })[(number - 1) % 3 + 1], nil

  step(("reminder %d: timing"):format(number), { seconds = params.spacing - 15 }, function()
    local due = began + number * params.spacing
    wait(math.max(0, due - 5 - now()))
    local from = now()
    sound = listen(12)
    local onset = M.filter(series.range(0, 11.9, 0.05), function(time)
      return stats.deviation(series.between(sound, rate, time, time + 0.05)) > params.loud
    end)[1]
    measure("late by", from + (onset or 12) - due, M.within(params.timing, "s"))
  end)

  step(("reminder %d: message"):format(number), { seconds = 0 }, function()
    local heard = voice_of(sound)
    local likeness = M.map(voices, function(voice) return stats.pearson(voice, heard) end)
    measure("most like", series.place_of_max(likeness), { min = number, max = number })
    measure("likeness", likeness[number], { min = 0.9 })
  end)

  step(("reminder %d: held while still"):format(number), { seconds = 11 }, function()
    wait(8)
    measure("loudness", stats.deviation(listen(3)), { min = params.loud })
  end)

  step(("reminder %d: cleared by motion along %s"):format(number, axis), { seconds = 4 }, function()
    prompt.instruct(("Shake it along its %s axis, and lay it back."):format(axis), { id = "reminder.shake" })
    measure("loudness", stats.deviation(listen(3)), { max = params.loud })
  end)
end
