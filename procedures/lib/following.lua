-- The dynamic check of the tester, for `tester-check` and `board-selftest`: the carriages play the fastest sines
-- that a polygraph is given, all at once, and their encoders must follow.

local following = {}

local RATE = 60
local SECONDS = 6
-- A drive with slow ramps may keep up once it is under way. So the sines halt now and then, and set off again at speed.
local SAMPLES_BETWEEN_HALTS = 50
local SAMPLES_OF_A_HALT = 12
local HZ = { thoracic = 0.5, abdominal = 0.5, cardio = 3.333 }
local SHARE = { thoracic = 0.79, abdominal = 0.79, cardio = 1 } -- of the travel: 40 mm, and 5 mm
local CHANNELS = { "thoracic", "abdominal", "cardio" }
local OWN_SENSORS = {} -- the tester's encoders and counters rest on no standard of the bench

following.seconds = SECONDS + 5

-- The parameters of the check, with those in `own`.
function following.params(own)
  own.late_percent = { default = 2, min = 0, limit = "assumed",
    about = "% of the ticks that may be late, and of the targets that may be missed" }
  return own
end

-- Each begins and ends at the low end of its travel.
local function sines()
  local wave = { rate = RATE, source = "the fastest sines", channels = {} }
  for _, channel in ipairs(CHANNELS) do
    local low, high = bench.tester:travel(channel)
    local values = {}
    for i = 0, RATE * SECONDS do
      local rise = (1 - math.cos(2 * math.pi * HZ[channel] * i / RATE)) / 2
      local halt = i % SAMPLES_BETWEEN_HALTS == 0 and SAMPLES_OF_A_HALT or 0
      for _ = 0, halt do
        table.insert(values, low + SHARE[channel] * (high - low) * rise)
      end
    end
    wave.channels[channel] = values
  end
  return wave
end

-- `found` is nil if so many targets were missed that no reading of the encoder counts.
local function judge_carriage(channel, found)
  local follows
  if found then
    follows = measure(channel .. ".following_error", found.mean,
      { unit = "%", max = found.allowed, note = ("at %g Hz"):format(HZ[channel]), standards = OWN_SENSORS })
    measure(channel .. ".worst_error", found.worst, { unit = "%", standards = OWN_SENSORS })
  else
    follows = measure(channel .. ".encoder_was_read", false, { equals = true, standards = OWN_SENSORS })
  end
  if not follows then
    remark(("The %s carriage does not follow. Look for a jam, at the drive's ramp times (parameters 3 and 4) " ..
      "and its gain (25), and at `servo_lag` in the fixture."):format(channel))
  end
end

-- Plays and judges them, inside a step.
function following.check()
  local played = bench.tester:play_unjudged(sines())
  bench.tester:park()
  for _, channel in ipairs(CHANNELS) do
    judge_carriage(channel, played.following[channel])
  end
  local allowed = { unit = "%", max = params.late_percent, standards = OWN_SENSORS }
  if not measure("late ticks", 100 * played.late_ticks / played.samples, allowed) then
    remark("The drives answer too slowly, or replies are lost. Look at the RS-485 wiring and its terminators.")
  end
  local targets = #CHANNELS * played.samples
  if not measure("missed targets", 100 * played.missed_updates / targets, allowed) then
    remark("A drive's moves do not end in time, or its replies are lost. " ..
      "Look at its ramp times (parameters 3 and 4) and the RS-485 wiring.")
  end
end

return following
