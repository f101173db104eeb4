-- The steps of `board-selftest` for the tester: its bus, drives, permit line and ladder.

local bench_math = require("bench_math")
local following = require("following")
local polarity = require("polarity")
local selftest = require("selftest")

local check = selftest.check
local selftest_tester = {}

local CHANNELS = { "thoracic", "abdominal", "cardio" } -- in the order of their drives' ids
local ONE_MM = { thoracic = 197, abdominal = 197, cardio = 2000 } -- chart units
local DRIVE_REFUSES = 4 -- the alarm of an emergency stop

local can_move = false -- whether the drives have started, obey the stop button, answer in time, and go the right way

local function move(channel, level)
  bench.tester:play_unjudged { rate = 60, channels = { [channel] = { level, level } } }
end

-- Declares a step that needs the carriages to move.
local function moving_step(name, seconds, body)
  step("tester: " .. name, { seconds = seconds }, function()
    if not can_move then
      skip("the drives must first start, obey the stop button, answer in time, and go the right way")
    end
    body()
  end)
end

local function check_pull_down(line, pin)
  selftest.put_meter(line .. " pull-down",
    ("Pull the wire off %s of the tester, and put the meter between that wire and GND."):format(pin), "resistance")
  local name = pin .. " pull-down"
  local advice = ("fit 10 kohm from the %s line to GND, and look for a short. The pin floats while the board is in reset."):format(line)
  local ohms = selftest.read_ohms(name, advice)
  if ohms then
    check(name, ohms, selftest.limit["pull-down"], advice)
  end
  prompt.instruct(("Put the wire back on %s."):format(pin), { id = "selftest.prepare" })
end

local function check_bus_at_rest()
  check_pull_down("permit", "D22")
  check_pull_down("enable", "D23")
  selftest.put_meter("bus", "Put the meter across the RS-485 bus, with its plus lead on A (Data+).", "dc_volts")
  check("bias", bench.meter:reading(), selftest.limit["bias"],
    "fit 560 ohm from A to 5 V and from B to GND. If it is negative, A and B are swapped.")
end

local function check_start()
  prompt.instruct("Take the sensors and the cuff off the carriages, and keep clear of them: they are going to move.",
    { id = "selftest.prepare" })
  local started = selftest.works("the drives start and home", function()
    move("cardio", (bench.tester:travel("cardio")))
  end)
  local drives = bench.tester:drives()
  local silent = bench_math.filter(CHANNELS, function(channel)
    return drives[channel].version == 0
  end)
  if #silent == #CHANNELS then
    remark("No drive answers. Look at their power, at D18 to DI, D19 to RO and D23 to DE and /RE, and whether A and B are swapped.")
  end
  for place, channel in ipairs(CHANNELS) do
    local drive = drives[channel]
    local advice = ("set its id to %d and its baud rate to 115200."):format(place - 1)
    if check(channel .. ".answers", drive.version ~= 0, { equals = true }, advice) then
      measure(channel .. ".frame_version", drive.version)
      measure(channel .. ".parameters_confirmed", drive.set_up) -- the start has failed if they are not
    end
    if drive.set_up then
      measure(channel .. ".direction", drive.direction)
    end
  end
  can_move = started
end

local function check_stop_button()
  prompt.instruct("Press the stop button, and keep it pressed.", { id = "selftest.stop-button", values = { button = "pressed" } })
  local alarm = bench.tester:alarm()
  prompt.instruct("Release the stop button.", { id = "selftest.stop-button", values = { button = "released" } })
  can_move = check("alarm", alarm, { equals = DRIVE_REFUSES },
    "the button does not stop the drives. Wire it in series with the optocoupler, so that it opens when it is pressed.")
end

local function check_direction(channel)
  local low, high = bench.tester:travel(channel)
  local level = math.min(low + ONE_MM[channel], high)
  prompt.instruct(("Watch the carriages. One is going to move %.1f mm from home."):format(level / ONE_MM[channel]),
    { id = "selftest.prepare" })
  local has_moved = selftest.works(channel .. ".moves", function()
    move(channel, level)
  end)
  if not has_moved then
    return false
  end
  local seen = prompt.choice("Which carriage has moved away from home?", { "thoracic", "abdominal", "cardio", "none" },
    { id = "selftest.carriage" })
  bench.tester:park()
  local advice = ("the drive of the %s carriage has the id of the %s one. The ids are 0 for thoracic, 1 for abdominal and 2 for cardio.")
    :format(seen, channel)
  if seen == "none" then
    local other = bench.tester:drives()[channel].direction == "cw" and "ccw" or "cw"
    advice = ('if it went the other way, give the tester `direction.%s = "%s"` in the fixture. If it stood still, look at its coupling.')
      :format(channel, other)
  end
  return check(channel .. ".carriage_that_moves", seen, { equals = channel }, advice)
end

local function check_reply_delays()
  local drives = bench.tester:drives()
  for _, channel in ipairs(CHANNELS) do
    -- The board times it to a byte's length.
    local is_quick = check(channel .. ".reply_delay", 1000 * drives[channel].reply_delay, selftest.limit["reply delay"],
      "the drive is too slow for playback. Look at the RS-485 terminators, and ask its maker for other firmware.")
    can_move = can_move and is_quick
  end
end

local function check_time_out(time_out)
  check("alarm", bench.tester:trip(time_out.cause), { equals = time_out.alarm }, time_out.advice)
  check("permit line afterwards", bench.meter:reading(), selftest.limit["permit low"], "look for a short from D22 to 5 V.")
  local drives = bench.tester:drives()
  for _, channel in ipairs(CHANNELS) do
    check(channel .. ".off_and_held", drives[channel].held and not drives[channel].on, { equals = true },
      "look at the wire from the optocoupler to that drive's emergency-stop input.")
  end
end

local function check_ladder()
  prompt.instruct("Connect the multimeter to the ladder, and disconnect the polygraph.",
    { id = "wiring.ladder", picture = "pictures/ladder.svg" })
  bench.meter:configure { mode = "resistance" }
  local function ohms_at(code, name, advice)
    bench.tester:set_code(code)
    wait(0.2) -- not watched: it is shorter than one of the meter's readings
    return selftest.read_ohms(name, advice)
  end
  local closed = ohms_at(0, "code 0", "look at the meter's leads, at the wires between the resistors, and at `switches` in the fixture.")
  if not closed then
    return
  end
  local all_closed = selftest.limit["all switches closed"]
  if closed > quantity(all_closed.max, all_closed.unit) then
    local opened = ohms_at(0xFFFF, "code 65535", "a resistor is open. The bit that fails below names it.")
    if opened and not measure("switch polarity is right", not polarity.is_wrong(closed, opened), { equals = true }) then
      return
    end
  end
  check("all switches closed", closed, all_closed, "a switch stays open. The bit that fails below names its pin.")
  for bit = 0, 15 do
    local nominal = 64 << bit
    local name = ("bit %d (A%d)"):format(bit, bit)
    local advice = ("look at the wire from A%d, at its switch, and at its resistor of %d ohm."):format(bit, nominal)
    local ohms = ohms_at(1 << bit, name, advice)
    if ohms then
      local allowed = selftest.limit["bit share"].max / 100 * nominal + selftest.limit["bit offset"].max
      check(name, ohms - closed, bench_math.within(allowed, "ohm", nominal), advice)
    end
  end
end

function selftest_tester.steps()
  step("tester: pull-downs and bias", { seconds = 90 }, check_bus_at_rest)
  step("tester: drives", { seconds = 30 }, check_start)
  moving_step("stop button", 10, check_stop_button)
  moving_step("reply delay", 0, check_reply_delays)
  moving_step("direction", 40, function()
    for _, channel in ipairs(CHANNELS) do
      can_move = can_move and check_direction(channel)
    end
  end)
  moving_step("following", following.seconds, following.check)
  moving_step("permit line", 15, function()
    selftest.put_meter("permit", "Put the meter between D22 of the tester and GND.", "dc_volts")
    move("cardio", (bench.tester:travel("cardio")))
    check("while the drives are on", bench.meter:reading(), selftest.limit["permit high"],
      "the optocoupler loads D22 too much. Look at its series resistor.")
  end)
  for _, time_out in ipairs(selftest.time_outs) do
    moving_step(time_out.name, 6, function()
      check_time_out(time_out)
    end)
  end
  step("tester: ladder", { seconds = 40 }, check_ladder)
end

return selftest_tester
