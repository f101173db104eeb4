-- Checks a reminder that speaks six timed messages, and goes on sounding until it is moved.
-- Its clock is set by hand and shows no seconds. So one more reminder comes first, and the six are timed from that.

local bench_math = require("bench_math")
local series = require("series")

procedure {
  name = "medication-reminder",
  version = "2.0",
  description = "Checks a medication reminder's timing, messages, alarm and motion sensor",
  strict = true,
  needs = { sound = "sound_card" },
  on_failure = "stop",
  params = {
    spacing = { default = 60, min = 40, about = "s from reminder to reminder; rounded up to whole minutes" },
    messages = { type = "text", about = "a folder with 1.wav to 6.wav, to record into it first; otherwise it keeps its own" },
    message_seconds = { default = 5, min = 1, max = 8, about = "s of the longest message, and of the longest pause in the alarm" },
    timing = { default = 2, min = 0, max = 4, limit = "assumed", about = "s by which a reminder may be early or late" },
    clock_seconds = { default = 10, min = 0, max = 30, limit = "assumed", about = "s by which the first may miss its minute" },
    loud = { default = 0.01, min = 0, limit = "assumed", about = "RMS level, as a share of full scale, from which it counts as sounding" },
    likeness = { default = 0.9, max = 1, limit = "assumed", about = "how like its own recording a message must be, from 0 to 1" },
  },
}

local RATE = 8000 -- Hz
local FRAME = 0.05 -- s
local EARLY = 5 -- s before a reminder is due, from which it is listened for
local LEAD = 120 -- s on the reminder's clock, from its present minute to the first reminder
local AXES = { "x", "y", "z", "x", "y", "z" } -- along which each reminder is shaken

local spacing = 60 * math.ceil(params.spacing / 60)
local messages = {} -- the sound of each
local first_began -- the time of the first reminder

local function listen(seconds)
  return bench.sound:record { seconds = seconds, rate = RATE }.channels.sound
end

-- The level of each frame, without rumble and hum.
local function levels_of(sound)
  local frames = series.parts(signal.filter(sound, RATE, { low = 200 }), math.floor(#sound / RATE / FRAME + 0.5))
  return bench_math.map(frames, function(frame)
    return stats.deviation(frame)
  end)
end

-- The level that is kept up for a fifth of a second in all, which a click in the room is not.
local function loudness_of(sound)
  local levels = levels_of(sound)
  table.sort(levels)
  return levels[#levels - 3]
end

-- The time at which it begins to sound, or nil. Three of the next ten frames must be loud.
local function onset_of(sound)
  local levels = levels_of(sound)
  for first, level in ipairs(levels) do
    local loud_frames = bench_math.filter(table.move(levels, first, first + 9, 1, {}), function(each)
      return each > params.loud
    end)
    if level > params.loud and #loud_frames >= 3 then
      return (first - 1) * FRAME
    end
  end
end

local function shake(axis)
  prompt.instruct(("Shake it along its %s axis, and lay it back."):format(axis), { id = "reminder.shake", values = { axis = axis } })
  wait(params.message_seconds) -- it may finish what it is saying
  measure("loudness", loudness_of(listen(params.message_seconds + 1)), { max = params.loud })
end

step("the six recordings", { seconds = 45 }, function()
  for number = 1, 6 do
    if params.messages then
      local file = ("%s/%d.wav"):format(params.messages, number)
      prompt.instruct(("Record %s as message %d."):format(file, number),
        { id = "reminder.record", values = { message = number, file = file } })
    end
    prompt.instruct(("Lay the reminder beside the microphone. Answer, and at once have it play message %d."):format(number),
      { id = "reminder.preview", values = { message = number } })
    messages[number] = listen(params.message_seconds + 2)
    measure("loudness of " .. number, loudness_of(messages[number]), { min = params.loud })
  end
end)

-- Its clock may be anywhere within its minute, so the first reminder comes after one to two minutes.
step("first reminder: timing", { seconds = 100 }, function()
  prompt.instruct(("Set seven reminders %d min apart, with the messages 1, 1, 2, 3, 4, 5 and 6. Set the first to 2 min after what " ..
    "its clock shows as you answer."):format(spacing // 60), { id = "reminder.schedule", values = { seconds = spacing, lead = LEAD } })
  local answered = now()
  local earliest, latest = LEAD - 60 - params.clock_seconds, LEAD + params.clock_seconds
  wait(earliest - 2)
  repeat
    local from = now()
    local onset = onset_of(listen(4))
    first_began = onset and from + onset
  until first_began or now() > answered + latest
  local seconds = quantity((first_began or now()) - answered, { half_width = 0.5, unit = "s", name = "the start of the message" })
  measure("began after", seconds, { unit = "s", min = earliest, max = latest })
end)

step("first reminder: cleared by motion along x", { seconds = 12 }, function()
  shake("x")
end)

for number = 1, 6 do
  local axis = AXES[number]
  local sound -- of this reminder

  step(("reminder %d: timing"):format(number), { seconds = spacing - 25 }, function()
    local due = first_began + number * spacing
    assert(now() < due - params.timing, "this reminder was due before the last was cleared; set a longer `spacing`")
    wait(math.max(0, due - EARLY - now()))
    local from = now()
    local seconds = due - from + params.timing + params.message_seconds + 1
    sound = listen(seconds)
    -- Each message has up to half a second of silence at its start.
    local began = from + (onset_of(sound) or seconds)
    local since_first = quantity(began - first_began, { half_width = 0.5, name = "the start of a message" }) * bench.sound:time_base()
    measure("late by", (since_first - number * spacing):as("s"), bench_math.within(params.timing, "s"))
  end)

  -- One speaker's messages have much the same spectrum, so they are told apart by their course in time.
  step(("reminder %d: message"):format(number), { seconds = 0 }, function()
    local likeness = bench_math.map(messages, function(message)
      return signal.likeness(message, sound, RATE)
    end)
    measure("most like", series.place_of_max(likeness), { min = number, max = number })
    measure("likeness", likeness[number], { min = params.likeness })
  end)

  step(("reminder %d: held while still"):format(number), { seconds = 13 }, function()
    wait(7)
    measure("loudness", loudness_of(listen(params.message_seconds + 1)), { min = params.loud })
  end)

  step(("reminder %d: cleared by motion along %s"):format(number, axis), { seconds = 12 }, function()
    shake(axis)
  end)
end
