-- Runs the variable-stiffness actuator's two drives within their safety limits, for `cam` and `motor-linearisation`.

local actuator = {}

-- A parameter of every procedure that runs the drives.
actuator.enable_output = { type = "whole", min = 0, max = 7, about = "the board's output that enables the drives, in place of its wire" }

function actuator.enable(on)
  bench.daq:digital(params.enable_output or "drive_enable", on)
end

-- The volts that make the generator's wire command `value`, which is in `unit`.
function actuator.volts_for(name, value, unit)
  local wire = bench.generator:wire(name, unit)
  return (value - wire.at_zero) / wire.per_volt
end

-- The parameters of both procedures, with those in `own`.
function actuator.params(own)
  own.newtons_a_volt = { type = "number", min = 0.001, about = "N that a motor gives for each V, in place of its wire's scale" }
  own.enable_output = actuator.enable_output
  own.settle_time = { default = 0.15, min = 0, max = 60, about = "s from a command to the readings" }
  own.force_limit = { default = 25, min = 0, limit = "published", about = "N on the gauge at which everything stops" }
  own.command_limit = { default = 40, min = 0, limit = "published", about = "N that a motor is never asked to pass" }
  return own
end

local volts = {} -- what each channel gives now
local commanded_at -- when the motors last got a new command; nil while the drives are off
local zero -- the gauge's reading with the drives off

-- Disables the drives, and switches both commands off.
function actuator.release()
  actuator.enable(false)
  commanded_at = nil
  for motor = 1, 2 do
    bench.generator:off("motor_" .. motor)
    volts[motor] = nil
  end
end

-- Has the operator change the rigging with the drives off, and enables them at zero force.
function actuator.rig(instruction, id)
  actuator.release()
  prompt.instruct(instruction .. " Then keep clear: the motors will pull.", { id = id })
  zero = bench.force:reading { samples = 5 }
  actuator.pull(0, 0)
end

-- Ends the step and the run at once. The unit has failed, for a sound one stays within its limits.
function actuator.stop(name, value, limits)
  actuator.release()
  limits.rule = "simple"
  measure(name, value, limits)
  remark(("The drives were switched off at once: %s is %s."):format(name, value))
  skip("stopped at a safety limit") -- which leaves the step failed
end

-- Gives each motor its command. Then adds the force gauge to `gauges`, and reads them all at once.
local function pull_and_read(commands, gauges)
  for motor, newtons in ipairs(commands) do
    if newtons > params.command_limit then
      actuator.stop("the command needed", newtons, { unit = "N", max = params.command_limit })
    end
    local pull = math.max(0, newtons)
    local wanted = params.newtons_a_volt and pull / params.newtons_a_volt or actuator.volts_for("motor_" .. motor, pull, "N")
    if volts[motor] ~= wanted then
      bench.generator:dc(wanted, "motor_" .. motor)
      volts[motor] = wanted
      commanded_at = commanded_at and now()
    end
  end
  actuator.enable(true) -- each time, for it is refused if the line has dropped meanwhile
  commanded_at = commanded_at or now() -- drives that were off get their command only now
  -- Not watched: the mechanism sticks, so the force stands still while a motor's pull yet rises.
  wait(math.max(0, commanded_at + params.settle_time - now()))
  gauges.force = bench.force
  local readings = read_together(gauges)
  readings.force = readings.force - zero
  if math.abs(readings.force) > params.force_limit then
    actuator.stop("the force", math.abs(readings.force), { max = params.force_limit })
  end
  return readings
end

-- Commands the two motors, in newtons by design, and returns the force on the gauge.
function actuator.pull(...)
  return pull_and_read({ ... }, {}).force
end

-- One motor alone. Returns the readings of `gauges`, a table for read_together, with the `force` of the same moment.
-- Motor 1 pushes the gauge and motor 2 pulls it; the force is positive for both.
function actuator.pull_one_and_read(motor, newtons, gauges)
  if motor == 1 then
    return pull_and_read({ newtons, 0 }, gauges)
  end
  local readings = pull_and_read({ 0, newtons }, gauges)
  readings.force = -readings.force
  return readings
end

-- One motor alone, and only its force.
function actuator.pull_one(motor, newtons)
  return actuator.pull_one_and_read(motor, newtons, {}).force
end

return actuator
