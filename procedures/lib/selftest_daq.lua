-- The steps of `board-selftest` for the acquisition board. Its outputs are jumpered to its inputs.

local bench_math = require("bench_math")
local selftest = require("selftest")

local check = selftest.check
local selftest_daq = {}

local PINS = { 0, 1, 2, 3, 4, 5, 6, 7 }
-- A conversion every 251 counts of the PWM's clock. The PWM has 1,000, so 2,000 conversions meet each of its phases twice.
local PWM_SAMPLE_RATE = 2e6 / 251

local function output_name(pin)
  return "D" .. 22 + pin
end

-- The samples of each input, by its number.
local function sample_inputs()
  local wave = bench.daq:sample { inputs = PINS, rate = 200, seconds = 0.1, flat_tops = true }
  local inputs = {}
  for _, pin in ipairs(PINS) do
    inputs[pin] = wave.channels["a" .. pin]
  end
  return inputs
end

local function sample_pwm(channel)
  local wave = bench.daq:sample { inputs = { channel }, rate = PWM_SAMPLE_RATE, seconds = 2000 / PWM_SAMPLE_RATE, flat_tops = true }
  return wave.channels["a" .. channel], wave.rate
end

-- Returns, by pin, whether it has failed.
local function check_pins()
  local faulty = {}
  local floating = {}
  local inputs = sample_inputs()
  for _, pin in ipairs(PINS) do
    floating[pin] = not check(("A%d low"):format(pin), stats.max(inputs[pin]), selftest.limit["low"],
      ("the input floats or is held high. Look at the jumper from %s."):format(output_name(pin)))
  end
  for _, pin in ipairs(PINS) do
    bench.daq:digital(pin, true)
    inputs = sample_inputs()
    bench.daq:digital(pin, false)
    local rises = check(("%s to A%d high"):format(output_name(pin), pin), stats.min(inputs[pin]), selftest.limit["high"],
      "look at that jumper, and for a short from it to ground or to a neighbour.")
    faulty[pin] = floating[pin] or not rises
    local raised = bench_math.filter(PINS, function(other)
      return other ~= pin and not floating[other] and stats.max(inputs[other]) > selftest.limit["low"].max
    end)
    check(("other inputs that %s raises"):format(output_name(pin)), #raised, { max = 0 },
      ("it also reaches A%s. Look for a short, or for crossed jumpers."):format(table.concat(raised, " and A")))
  end
  return faulty
end

-- The converter measures against the board's supply, which the fixture must therefore give.
local function check_reference()
  selftest.put_meter("output 0", "Put the meter between D22 of the acquisition board and GND.", "dc_volts")
  bench.daq:digital(0, true)
  local true_volts = bench.meter:reading()
  local read_volts = stats.mean(sample_inputs()[0])
  bench.daq:digital(0, false)
  if check("D22 high", true_volts, selftest.limit["high"], "look at the meter's leads, and for a short from D22 to ground.") then
    check("error of the reference", read_volts - true_volts, selftest.limit["reference"],
      ("give the acquisition board `reference = %.2f` in the fixture."):format(true_volts.value))
  end
end

local function check_time_out(time_out)
  local alarm, volts = bench.daq:trip(time_out.cause, 0)
  check("alarm", alarm, { equals = time_out.alarm }, time_out.advice)
  check("D22 afterwards", volts, selftest.limit["low"], "the output did not drop. Look at the jumper to A0, and flash the board again.")
end

local function check_pwm(channel)
  local name = ("D%d"):format(6 + channel)
  local advice = ("look at the jumper from %s to A%d."):format(name, channel)
  for _, duty in ipairs { 0, 0.25, 0.5, 0.9, 1 } do
    bench.daq:pwm(channel, duty)
    local volts, rate = sample_pwm(channel)
    bench.daq:pwm(channel, 0)
    local highs, rises = 0, 0
    for i, each in ipairs(volts) do
      if each > 2.5 then
        highs = highs + 1
        if i > 1 and volts[i - 1] <= 2.5 then
          rises = rises + 1
        end
      end
    end
    local off = selftest.limit["duty"]
    local allowed = { unit = off.unit, min = 100 * duty + off.min, max = 100 * duty + off.max }
    if not check(("%s duty at %g %%"):format(name, 100 * duty), 100 * highs / #volts, allowed, advice) then
      return
    end
    if duty == 0.5 then
      check(name .. " frequency", rises * rate / #volts, selftest.limit["PWM frequency"], "flash the board again.")
    end
  end
end

function selftest_daq.steps()
  local faulty
  local function step_on_first_pin(name, seconds, body)
    step("daq: " .. name, { seconds = seconds }, function()
      if faulty[0] then
        skip("D22 and A0 must first work")
      end
      body()
    end)
  end

  step("daq: digital outputs and inputs", { seconds = 60 }, function()
    prompt.instruct("Take every wire off the acquisition board. Then jumper D22 to A0, D23 to A1, and so on up to D29 to A7.",
      { id = "selftest.jumpers", values = { outputs = "digital" } })
    faulty = check_pins()
  end)
  step_on_first_pin("reference", 15, check_reference)
  for _, time_out in ipairs(selftest.time_outs) do
    step_on_first_pin(time_out.name, 2, function()
      check_time_out(time_out)
    end)
  end
  step("daq: PWM", { seconds = 45 }, function()
    prompt.instruct("Take the jumpers off. Then jumper D6 to A0, D7 to A1 and D8 to A2.",
      { id = "selftest.jumpers", values = { outputs = "pwm" } })
    for channel = 0, 2 do
      check_pwm(channel)
    end
  end)
end

return selftest_daq
