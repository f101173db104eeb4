-- Finds the command that makes the actuator give a wanted force F.
-- It is sign(F) P(|F|) + hysteresis * direction, with a polynomial P, and then goes through each motor's own line.

local actuator = require("actuator")
local bench_math = require("bench_math")
local coefficients = require("coefficients")

procedure {
  name = "motor-linearisation",
  version = "1.2",
  description = "Corrects each motor of the actuator, then the dead zone, curvature and hysteresis of the whole",
  item = "Drives of a variable-stiffness actuator",
  method = "A force gauge read what each motor, and then the whole mechanism, gave for its commands. The command C for a force F was "
    .. "fitted as a line for each motor, and as a polynomial P with a hysteresis for the mechanism, whose command then goes through "
    .. "those lines. They were verified at other forces. The mechanism's tolerance is a share of its worst error with no correction.",
  strict = true,
  needs = { generator = "generator", daq = "daq", force = "force_gauge" },
  on_failure = "stop",
  rule = "guard-band",
  params = actuator.params {
    top_force = { default = 20, min = 5, about = "N that the mechanism can give" },
    preload = { default = 0, min = 0, about = "N on both ropes, which is lost from the usable range" },
    ramps = { default = 2, type = "whole", min = 1, max = 100, about = "ramps of the mechanism, both ways, for the fit" },
    gain_percent = { default = 10, min = 0, limit = "assumed", about = "a motor's force may be off its design by this %" },
    motor_error = { default = 0.5, min = 0, limit = "assumed", about = "N that a motor may be off" },
    improvement = { default = 0.25, min = 0, limit = "assumed", about = "the worst error over that with no correction, at most" },
    valid_days = { type = "whole", min = 1, about = "days until the calibration is due" },
  },
}

local usable = params.top_force - params.preload
assert(usable >= 5, "the preload leaves less than 5 N to use")

local motor_lines = {} -- for each motor, the command for a force
local inverse -- the polynomial P
local hysteresis -- N of command
local stages = {} -- of the verification, each with its `name` and `readings`
local motor_readings = { found = {}, left = {} } -- for each motor; a reading has the `wanted` force, and the `force` that came
local first_basis -- what the unit was found by, if it had no calibration

-- The command that makes one motor pull with that force.
local function motor_command(motor, newtons)
  local line = motor_lines[motor]
  return line(newtons).value
end

-- The curve of that name from before this run, or nil.
local function earlier_curve(name)
  local curve = calibration.find(name, { as_found = true })
  if not curve then
    first_basis = "by the design, with no correction"
  end
  return curve
end

-- Asks one motor for forces that were not fitted, through a line or, without one, as it is. Returns the readings.
local function try_motor(motor, line)
  return bench_math.map({ 0.17, 0.53, 0.91, 0.37 }, function(share)
    local wanted = share * params.top_force
    local force = actuator.pull_one(motor, line and line(wanted).value or wanted)
    return { wanted = wanted, force = force, error = force - wanted }
  end)
end

for motor = 1, 2 do
  step("motor " .. motor, { seconds = 10 }, function()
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
    motor_readings.left[motor] = try_motor(motor, motor_lines[motor])
    actuator.pull(0, 0)
    motor_readings.found[motor] = try_motor(motor, earlier_curve("motor " .. motor))
    actuator.release()
    measure("error as left", bench_math.column(motor_readings.left[motor], "error"), bench_math.within(params.motor_error))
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
  local readings = {}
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
          table.insert(readings, { force = size, command = side * command, outward = side * direction })
        end
        last_force = force
      end
    until direction * force >= usable
    direction = -direction
  end
  return readings
end

-- Finds `inverse` and `hysteresis`. The two are nearly independent, so fitting them in turn soon settles.
local function fit_mechanism(readings)
  local forces = bench_math.column(readings, "force")
  local guess = 0 -- of the hysteresis
  for _ = 1, 5 do
    local without_hysteresis = {}
    for i, reading in ipairs(readings) do
      without_hysteresis[i] = reading.command - reading.outward * guess
    end
    inverse = fit.poly(forces, without_hysteresis, { degree = 5, y_unit = "N" })

    local lags = {}
    for i, residual in ipairs(inverse.residuals) do
      lags[i] = residual * readings[i].outward + guess
    end
    hysteresis = uncertainty.repeats(lags, { unit = "N" })
    guess = hysteresis.value
  end
end

step("mechanism: inverse", { seconds = 30 * params.ramps }, function()
  actuator.rig("Put the ropes back on the cams, and block the carriage with the force gauge.", "wiring.mechanism")
  local readings = ramp_both_ways()
  actuator.release()
  fit_mechanism(readings)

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

-- Asks for each of those forces with drive(wanted, direction), and returns the readings. It may give nil for one that it leaves out.
local function verify(name, drive)
  local readings = {}
  local last_wanted = 0
  actuator.pull(0, 0)
  for _, wanted in ipairs(forces_to_verify()) do
    local direction = sign(wanted - last_wanted)
    local force = drive(wanted, direction)
    if force then
      table.insert(readings, { wanted = wanted, direction = direction, force = force, error = force - wanted })
    end
    last_wanted = wanted
  end
  actuator.release()
  table.insert(stages, { name = name, readings = readings })
  return readings
end

local function worst_error(readings)
  return bench_math.worst(bench_math.column(readings, "error"))
end

local worst_raw -- the worst error with no correction
local found_readings -- of the mechanism, by its earlier calibration or else with no correction

local function mechanism_tolerance()
  return params.improvement * worst_raw.value
end

-- A drive by the earlier calibration, or nil if there is none. That may no longer suit the mechanism, as after a repair. So the
-- drive keeps within its range, and goes no further out once the force is too high, lest it meet the force limit.
local function earlier_drive()
  local lines = { earlier_curve("motor 1"), earlier_curve("motor 2") }
  local curve, lag = earlier_curve("inverse"), earlier_curve("hysteresis")
  if not (lines[1] and lines[2] and curve and lag) then
    return nil
  end
  local furthest = curve.range[2] * (1 + 1e-9)
  return function(wanted, direction)
    local size = math.abs(wanted)
    if size > furthest then
      return nil
    end
    local first, second = pulls_for(sign(wanted) * curve(size).value + direction * lag.coefficients[1].value)
    local force = actuator.pull(lines[1](first).value, lines[2](second).value)
    if math.abs(force.value) > size + mechanism_tolerance() then
      furthest = size
    end
    return force
  end
end

-- Not a step as found: if it stops at a safety limit, no new calibration may make up for that.
step("mechanism: before the correction", { seconds = 20 }, function()
  found_readings = verify("raw", drive_raw)
  worst_raw = worst_error(found_readings)
  local drive = earlier_drive()
  if drive then
    found_readings = verify("earlier calibration", drive)
  end
end)

local function judge_force(name, reading, tolerance, group)
  point(name, { reference = reading.wanted, indication = reading.force, unit = "N", source = true,
    tolerance = tolerance, assumed = true, group = group })
end

local function judge_motors(by_motor, basis)
  for motor, readings in ipairs(by_motor) do
    for _, reading in ipairs(readings) do
      local name = ("motor %d at %.4g N"):format(motor, reading.wanted)
      judge_force(name, reading, params.motor_error, coefficients.group("Force of each motor", basis))
    end
  end
end

local function judge_mechanism(readings, basis)
  for _, reading in ipairs(readings) do
    local name = ("%s to %.4g N"):format(reading.direction > 0 and "rising" or "falling", reading.wanted)
    judge_force(name, reading, mechanism_tolerance(), coefficients.group("Force of the mechanism", basis))
  end
end

step("motors: as found", { as = "found" }, function()
  judge_motors(motor_readings.found, first_basis)
end)

step("mechanism: as found", { as = "found" }, function()
  measure("worst error, raw", worst_raw, { note = "with no correction" })
  judge_mechanism(found_readings, first_basis)
end)

step("motors: as left", { as = "left" }, function()
  judge_motors(motor_readings.left)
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

step("mechanism: as left", { as = "left", seconds = 20 }, function()
  measure("worst error, linearised", worst_error(verify("linearised", drive_linearised)))
  local readings = verify("hysteresis corrected", drive_against_hysteresis)
  local worst = worst_error(readings)
  measure("worst error, hysteresis corrected", worst)
  measure("as left over as found", worst / worst_raw, { max = params.improvement, note = "over the worst error with no correction" })
  judge_mechanism(readings)
  coefficients.declare_adjustment(first_basis)

  -- Past the top force, a motor's line was verified only as a part of the whole.
  local reach = params.preload + linearised(usable) + hysteresis.value
  for motor, line in ipairs(motor_lines) do
    calibration.save("motor " .. motor, line, { days = params.valid_days, range = { 0, reach }, x_name = "F", y_name = "C" })
  end
  calibration.save("inverse", inverse, { days = params.valid_days, range = { 0, usable }, x_name = "F", y_name = "P" })
  calibration.save("hysteresis", { hysteresis }, { names = { "command" }, days = params.valid_days, range = { 0, usable }, x_unit = "N",
    equation = "C = sign(F)·P(|F|) ± command, with + while F rises and − while it falls",
    x_name = "F", y_name = "C", units = { "N" } })
end)

local function plot_stages()
  local forces, errors = {}, {}
  for i, stage in ipairs(stages) do
    forces[i] = bench_math.points(stage.name, stage.readings, "wanted", "force", "line")
    errors[i] = bench_math.points(stage.name, stage.readings, "wanted", "error", "line")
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
