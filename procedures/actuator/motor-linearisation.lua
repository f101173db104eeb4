-- Finds the command that makes the actuator give a wanted force F.
-- It is sign(F) P(|F|) + hysteresis * direction, with a polynomial P, and then goes through each motor's own line.

local actuator = require("actuator")
local bench_math = require("bench_math")

procedure {
  name = "motor-linearisation",
  version = "1.0",
  description = "Corrects each motor of the actuator, then the dead zone, curvature and hysteresis of the whole",
  strict = true,
  needs = { generator = "generator", daq = "daq", force = "force_gauge" },
  on_failure = "stop",
  rule = "guard-band",
  params = actuator.params {
    top_force = { default = 20, min = 5, about = "N that the mechanism can give" },
    preload = { default = 0, min = 0, about = "N on both ropes, which is lost from the usable range" },
    ramps = { default = 2, type = "whole", min = 1, max = 100, about = "ramps of the mechanism, both ways, for the fit" },
    gain_percent = { default = 10, min = 0, limit = "assumed", about = "a motor's force may be off its design by this %" },
    motor_error = { default = 0.5, min = 0, limit = "assumed", about = "N that a corrected motor may be off" },
    improvement = { default = 0.25, min = 0, limit = "assumed", about = "the worst error as left over that as found, at most" },
    valid_days = { type = "whole", min = 1, about = "days until the calibration is due" },
  },
}

local usable = params.top_force - params.preload
assert(usable >= 5, "the preload leaves less than 5 N to use")

local motor_lines = {} -- for each motor, the command for a force
local inverse -- the polynomial P
local hysteresis -- N of command
local stages = {} -- of the verification, each with its `name` and `points`

-- The command that makes one motor pull with that force.
local function motor_command(motor, newtons)
  local line = motor_lines[motor]
  return line(newtons).value
end

for motor = 1, 2 do
  step("motor " .. motor, { seconds = 8 }, function()
    actuator.rig(("Hook the force gauge straight to the rope of motor %d."):format(motor), "wiring.motor." .. motor)
    local commands, forces = {}, {}
    for i = 0, 20 do -- ten steps up to the top force, and ten down
      local command = params.top_force * (1 - math.abs(i - 10) / 10)
      table.insert(commands, command)
      table.insert(forces, actuator.pull_one(motor, command))
    end
    local gain = fit.poly(commands, forces).coefficients[2]
    local gain_passed = measure("gain", gain, bench_math.within_percent(params.gain_percent, nil, 1))
    if not gain_passed then
      actuator.release()
      return
    end

    motor_lines[motor] = fit.poly(forces, commands, { y_unit = "N" })
    local errors = {}
    for i, share in ipairs { 0.17, 0.53, 0.91, 0.37 } do
      local wanted = share * params.top_force
      errors[i] = actuator.pull_one(motor, motor_command(motor, wanted)) - wanted
    end
    actuator.release()
    measure("error as left", errors, bench_math.within(params.motor_error))
    attach.plot("Motor " .. motor, motor_lines[motor]:plot("Force", "Command"))
  end)
end

-- Returns what each motor must pull. A positive command pulls with motor 1, and a negative one with motor 2.
local function pulls_for(command)
  local first = params.preload + math.max(command, 0)
  local second = params.preload + math.max(-command, 0)
  return first, second
end

-- Drives the mechanism with the motors as they are, and returns the force on the gauge.
local function drive_raw(command)
  local first, second = pulls_for(command)
  return actuator.pull(first, second)
end

-- Drives the mechanism through each motor's line, and returns the force on the gauge.
local function drive_corrected(command)
  local first, second = pulls_for(command)
  return actuator.pull(motor_command(1, first), motor_command(2, second))
end

local function sign(value)
  if value > 0 then
    return 1
  elseif value < 0 then
    return -1
  end
  return 0
end

-- Ramps the mechanism from end to end, and returns points with the sizes of `force` and `command`.
-- A point's `outward` is 1 if it was reached going away from zero, and -1 if going towards it.
local function ramp_both_ways()
  local points = {}
  local command, last_force = 0, 0
  local direction = 1
  for leg = 0, 2 * params.ramps do
    local increment = 1 - (0.04 * leg) % 0.5 -- differs from leg to leg, and so do the points
    repeat
      command = command + direction * increment
      local force = drive_corrected(command)
      -- Only where the force has moved: while the mechanism sticks, it says nothing of the command.
      if math.abs(force - last_force) > 0.3 then
        local side = sign(command)
        local size = (side * force):as("N")
        if size > 0 then
          table.insert(points, { force = size, command = side * command, outward = side * direction })
        end
        last_force = force
      end
    until direction * force >= usable
    direction = -direction
  end
  return points
end

-- Finds `inverse` and `hysteresis`. The two are nearly independent, so fitting them in turn soon settles.
local function fit_mechanism(points)
  local forces = bench_math.column(points, "force")
  local guess = 0 -- of the hysteresis
  for _ = 1, 5 do
    local without_hysteresis = {}
    for i, point in ipairs(points) do
      without_hysteresis[i] = point.command - point.outward * guess
    end
    inverse = fit.poly(forces, without_hysteresis, { degree = 5, y_unit = "N" })

    local lags = {}
    for i, residual in ipairs(inverse.residuals) do
      lags[i] = residual * points[i].outward + guess
    end
    hysteresis = uncertainty.repeats(lags, { unit = "N" })
    guess = hysteresis.value
  end
end

step("mechanism: inverse", { seconds = 30 * params.ramps }, function()
  actuator.rig("Put the ropes back on the cams, and block the carriage with the force gauge.", "wiring.mechanism")
  local points = ramp_both_ways()
  actuator.release()
  fit_mechanism(points)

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

-- Up to the top, down to the bottom and back to zero, in thirteenths: forces that were not fitted.
local function forces_to_verify()
  local forces = {}
  for thirteenths = 1, 13 do
    table.insert(forces, usable * thirteenths / 13)
  end
  for thirteenths = 12, -13, -1 do
    table.insert(forces, usable * thirteenths / 13)
  end
  for thirteenths = -12, 0 do
    table.insert(forces, usable * thirteenths / 13)
  end
  return forces
end

-- Asks for each of those forces with drive(wanted, direction), and returns the worst error.
local function verify(name, drive)
  local points = {}
  local last_wanted = 0
  actuator.pull(0, 0)
  for i, wanted in ipairs(forces_to_verify()) do
    local force = drive(wanted, sign(wanted - last_wanted))
    points[i] = { wanted = wanted, force = force, error = force - wanted }
    last_wanted = wanted
  end
  actuator.release()
  table.insert(stages, { name = name, points = points })
  return bench_math.worst(bench_math.column(points, "error"))
end

local as_found -- the worst error with no correction

step("mechanism: as found", { seconds = 10 }, function()
  as_found = verify("raw", drive_raw)
  measure("worst error, raw", as_found)
end)

-- The command for a force, leaving hysteresis aside.
local function linearised(wanted)
  return sign(wanted) * inverse(math.abs(wanted)).value
end

local function drive_linearised(wanted)
  return drive_corrected(linearised(wanted))
end

local function drive_against_hysteresis(wanted, direction)
  return drive_corrected(linearised(wanted) + direction * hysteresis.value)
end

step("mechanism: as left", { seconds = 20 }, function()
  measure("worst error, linearised", verify("linearised", drive_linearised))
  local as_left = verify("hysteresis corrected", drive_against_hysteresis)
  measure("worst error, hysteresis corrected", as_left)
  measure("as left over as found", as_left / as_found, { max = params.improvement })

  -- Past the top force, a motor's line was verified only as a part of the whole.
  local reach = params.preload + linearised(usable) + hysteresis.value
  for motor, line in ipairs(motor_lines) do
    calibration.save("motor " .. motor, line, { days = params.valid_days, range = { 0, reach } })
  end
  calibration.save("inverse", inverse, { days = params.valid_days, range = { 0, usable } })
  calibration.save("hysteresis", { hysteresis }, { names = { "command" }, days = params.valid_days, range = { 0, usable }, x_unit = "N" })
end)

local function plot_stages()
  local forces, errors = {}, {}
  for i, stage in ipairs(stages) do
    forces[i] = bench_math.points(stage.name, stage.points, "wanted", "force", "line")
    errors[i] = bench_math.points(stage.name, stage.points, "wanted", "error", "line")
  end
  local panels = {
    { y_label = "Force (N)", traces = forces },
    { y_label = "Error (N)", traces = errors },
  }
  attach.plot("The three stages", { x_label = "Wanted force (N)", panels = panels })
end

teardown(function()
  actuator.release()
  if #stages > 0 then
    plot_stages()
  end
end)
