-- Finds the command that gives a wanted force: sign(F) P(|F|) + hysteresis * direction, and then each motor's line.

local actuator = require("actuator")
local M = require("bench_math")

procedure {
  name = "motor-linearisation",
  version = "1.0",
  description = "Corrects each motor of the actuator, then the dead zone, curvature and hysteresis of the whole",
  needs = { generator = "generator", daq = "daq", force = "force_gauge" },
  on_failure = "stop",
  rule = "guard-band",
  params = actuator.params {
    top_force = { default = 20, min = 5, about = "N that the mechanism can give" },
    preload = { default = 0, min = 0, about = "N on both ropes, which is lost from the usable range" },
    ramps = { default = 2, type = "whole", min = 1, max = 100, about = "of the mechanism, both ways, for the fit" },
    gain_percent = { default = 10, min = 0, about = "a motor's force may be off its design by this %" },
    motor_error = { default = 0.5, min = 0, about = "N that a corrected motor may be off" },
    improvement = { default = 0.25, min = 0, about = "the worst error as left, over that as found" },
    valid_days = { type = "whole", min = 1, about = "until the calibration is due" },
  },
}

local usable = params.top_force - params.preload
assert(usable >= 5, "the preload leaves less than 5 N to use")

local motors = {} -- each gives the command for a force
local inverse, hysteresis
local stages = {}

for motor = 1, 2 do
  step("motor " .. motor, { seconds = 8 }, function()
    actuator.rig(("Hook the force gauge straight to the rope of motor %d."):format(motor), "wiring.motor." .. motor)
    local commands, forces = {}, {}
    for i = 0, 20 do
      commands[i + 1] = params.top_force * (1 - math.abs(i - 10) / 10)
      forces[i + 1] = actuator.pull_one(motor, commands[i + 1])
    end
    if not measure("gain", fit.poly(commands, forces).coefficients[2], M.within_percent(params.gain_percent, nil, 1)) then
      return actuator.release()
    end

    motors[motor] = fit.poly(forces, commands, { y_unit = "N" })
    local errors = M.map({ 0.17, 0.53, 0.91, 0.37 }, function(share)
      return actuator.pull_one(motor, motors[motor](share * params.top_force).value) - share * params.top_force
    end)
    actuator.release()
    measure("error as left", errors, M.within(params.motor_error))
    attach.plot("Motor " .. motor, motors[motor]:plot("Force", "Command"))
  end)
end

-- A positive command pulls with motor 1, and a negative one with motor 2.
local function drive(command, corrected)
  local pulls = { params.preload + math.max(command, 0), params.preload + math.max(-command, 0) }
  if corrected then
    pulls = M.map(pulls, function(newtons, motor) return motors[motor](newtons).value end)
  end
  return actuator.pull(table.unpack(pulls))
end

local function sign(x)
  return x > 0 and 1 or x < 0 and -1 or 0
end

step("mechanism: inverse", { seconds = 30 * params.ramps }, function()
  actuator.rig("Put the ropes back on the cams, and block the carriage with the force gauge.", "wiring.mechanism")
  -- Only where the force has moved: while the mechanism sticks, it says nothing of the command.
  local points, command, last = {}, 0, 0
  for leg = 0, 2 * params.ramps do
    local direction = leg % 2 == 0 and 1 or -1
    repeat
      command = command + direction * (1 - 0.04 * leg % 0.5)
      local force = drive(command, true)
      if math.abs(force - last) > 0.3 then
        local side = sign(command)
        points[#points + 1] = { force = (side * force):as("N"), command = side * command, outward = side * direction }
        last = force
      end
    until direction * force >= usable
  end
  actuator.release()
  points = M.filter(points, function(point) return point.force > 0 end)

  -- The two parts are nearly independent, so fitting them in turn soon settles.
  hysteresis = 0
  for _ = 1, 5 do
    local middles = M.map(points, function(point) return point.command - point.outward * tonumber(hysteresis) end)
    inverse = fit.poly(M.column(points, "force"), middles, { degree = 5, y_unit = "N" })
    local lags = M.map(inverse.residuals, function(residual, i) return residual * points[i].outward + tonumber(hysteresis) end)
    hysteresis = uncertainty.repeats(lags, { unit = "N" })
  end
  local slopes = {}
  for i = 0, 100 do
    slopes[i + 1] = inverse:slope(usable * i / 100)
  end
  measure("least slope", stats.min(slopes), { min = 0, rule = "simple", note = "the inverse must be monotonic" })
  measure("dead zone", 2 * (inverse(0) + hysteresis), { unit = "N" })
  measure("hysteresis", hysteresis)
  measure("command for the top force", inverse(usable) + hysteresis)
  attach.plot("Inverse", inverse:plot("Size of the force", "Command less hysteresis"))
end)

-- Up to the top, down to the bottom and back, at forces that were not fitted.
local function verify(name, command_for)
  local points, last = {}, 0
  actuator.pull(0, 0)
  for i = 1, 52 do
    local wanted = usable * (i <= 13 and i or i <= 39 and 26 - i or i - 52) / 13
    local force = drive(command_for(wanted, sign(wanted - last)))
    points[i], last = { wanted = wanted, force = force, error = force - wanted }, wanted
  end
  actuator.release()
  stages[#stages + 1] = { name = name, points = points }
  return M.worst(M.column(points, "error"))
end

local as_found

step("mechanism: as found", { seconds = 10 }, function()
  as_found = verify("raw", function(wanted) return wanted, false end)
  measure("worst error, raw", as_found)
end)

local function linearised(wanted)
  return sign(wanted) * inverse(math.abs(wanted)).value
end

step("mechanism: as left", { seconds = 20 }, function()
  measure("worst error, linearised", verify("linearised", function(wanted) return linearised(wanted), true end))
  local as_left = verify("hysteresis corrected", function(wanted, direction)
    return linearised(wanted) + direction * hysteresis.value, true
  end)
  measure("worst error, hysteresis corrected", as_left)
  measure("as left over as found", as_left / as_found, { max = params.improvement })

  -- Past the top force, a motor's line was verified only as a part of the whole.
  local reach = params.preload + linearised(usable) + hysteresis.value
  for motor, line in ipairs(motors) do
    calibration.save("motor " .. motor, line, { days = params.valid_days, range = { 0, reach } })
  end
  calibration.save("inverse", inverse, { days = params.valid_days, range = { 0, usable } })
  calibration.save("hysteresis", { hysteresis }, { names = { "command" }, days = params.valid_days, range = { 0, usable }, x_unit = "N" })
end)

teardown(function()
  actuator.release()
  local function traces(key)
    return M.map(stages, function(stage) return M.points(stage.name, stage.points, "wanted", key, "line") end)
  end
  if #stages > 0 then
    attach.plot("The three stages", { x_label = "Wanted force (N)", panels = {
      { y_label = "Force (N)", traces = traces("force") },
      { y_label = "Error (N)", traces = traces("error") },
    } })
  end
end)
