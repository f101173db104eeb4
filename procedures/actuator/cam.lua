-- With the carriage blocked by the force gauge, each cam is ramped to the end of its travel and back.

local actuator = require("actuator")
local M = require("bench_math")

procedure {
  name = "cam",
  version = "1.0",
  description = "Calibrates the force, rope travel and stiffness of the actuator's two cams against their angles",
  needs = { generator = "generator", daq = "daq", force = "force_gauge", rope = "indicator", encoder1 = "encoder", encoder2 = "encoder" },
  on_failure = "stop",
  rule = "guard-band",
  params = actuator.params {
    ramps = { default = 10, type = "whole", min = 2, max = 100, about = "for each cam" },
    top_force = { default = 20, min = 12, about = "N at the end of a ramp" },
    increment = { default = 3, min = 0.1, max = 5, about = "N of command from point to point" },
    angle_limit = { default = 250, min = 0, about = "degrees at which everything stops" },
    rest_angles = { default = { 0, 0 }, about = "what the two encoders should read with the ropes slack" },
    rest_degrees = { default = 1, min = 0, about = "an encoder may be off that by this much" },
    slip_mm = { default = 0.5, min = 0, about = "the rope may slip this much in all the ramps" },
    design_percent = { default = 10, min = 0, about = "force, travel and stiffness at 90 degrees may be off the design by this %" },
    repeatability_n = { default = 0.2, min = 0, about = "standard deviation of the force at 90 degrees" },
    hysteresis_n = { default = 0.5, min = 0, about = "between rising and falling at 90 degrees" },
    error_n = { default = 0.8, min = 0, about = "of the force that the angle gives, as left" },
    error_mm = { default = 1.5, min = 0, about = "of the travel that the angle gives, as left" },
    valid_days = { type = "whole", min = 1, about = "until the calibration is due" },
  },
}
assert(#params.rest_angles == 2, "rest_angles takes two angles")

-- The design: a torsion spring, and the cam's radius in m, which the rope meets from its wide end.
local function radius(turned)
  local at = 5.8 - turned
  return 1.281e-5 * at ^ 5 - 1.249e-4 * at ^ 4 + 4.120e-4 * at ^ 3 - 2.257e-4 * at ^ 2 + 9.989e-3
end

local function design_force(degrees)
  return 0.1008 * math.rad(degrees) / radius(math.rad(degrees))
end

local function design_travel(degrees)
  local mm = 0
  for i = 1, 100 do
    mm = mm + 1000 * radius(math.rad(degrees) * (i - 0.5) / 100) * math.rad(degrees) / 100
  end
  return mm
end

local function declare(cam)
  local title, encoder = "cam " .. cam, bench["encoder" .. cam]
  local rope_zero, slip, force, travel
  local points, at_90 = {}, { rising = {}, falling = {} }

  local function angle()
    return (encoder:reading() - params.rest_angles[cam] + 60) % 360 - 60
  end

  local function ramp(increment)
    local taken = {}
    local function take(command, way)
      local point = { way = way, force = actuator.pull_one(cam, command), angle = angle() }
      if point.angle > params.angle_limit then
        actuator.stop("the angle", point.angle, { max = params.angle_limit })
      end
      point.travel = bench.rope:reading() - rope_zero
      taken[#taken + 1] = point
      return point.force
    end
    local count = 0
    while take(count * increment, "rising") < params.top_force do
      count = count + 1
    end
    for down = count - 1, 0, -1 do
      take(down * increment, "falling")
    end
    return taken
  end

  local function quadratic(list, key)
    return fit.poly(M.column(list, "angle"), M.column(list, key), { degree = 2 })
  end

  step(title .. ": encoder offset", function()
    actuator.rig(("Block the carriage with the force gauge, and put the travel sensor on rope %d."):format(cam), "wiring.cam." .. cam)
    rope_zero = bench.rope:reading { samples = 5 }
    measure("angle at rest", angle(), M.within(params.rest_degrees))
  end)

  step(title .. ": ramps", { seconds = 6 * params.ramps }, function()
    for number = 1, params.ramps do
      local taken = ramp(params.increment)
      for way, forces in pairs(at_90) do
        forces[number] = quadratic(M.filter(taken, function(point) return point.way == way end), "force"):predict(90).value
      end
      table.move(taken, 1, #taken, #points + 1, points)
    end
    slip = bench.rope:reading { samples = 5 } - rope_zero
    attach.table(title .. ": points", {
      columns = { "Way", "Angle (deg)", "Force (N)", "Travel (mm)" },
      rows = M.map(points, function(point) return { point.way, point.angle, point.force, point.travel } end),
    }, { show = false })
  end)

  step(title .. ": rope slip", function()
    measure("travel back at rest", slip, M.within(params.slip_mm))
  end)

  step(title .. ": spring and profile", function()
    force, travel = quadratic(points, "force"), quadratic(points, "travel")
    attach.plot(title .. ": force", force:plot("Angle", "Force"))
    attach.plot(title .. ": travel", travel:plot("Angle", "Travel"))
    local function stiffness(degrees)
      return 1000 * force:slope(degrees) / travel:slope(degrees)
    end
    local function design_stiffness(degrees)
      return (design_force(degrees + 0.5) - design_force(degrees - 0.5)) / (radius(math.rad(degrees)) * math.rad(1))
    end
    measure("force at 90 deg", force(90), M.within_percent(params.design_percent, "N", design_force(90)))
    measure("travel at 90 deg", travel(90), M.within_percent(params.design_percent, "mm", design_travel(90)))
    measure("stiffness at 90 deg", stiffness(90), M.within_percent(params.design_percent, "N/m", design_stiffness(90)))

    local angles = {}
    for degrees = 0, force.range[2], 2 do
      angles[#angles + 1] = degrees
    end
    attach.plot(title .. ": stiffness", { x_label = "Angle (deg)", y_label = "Stiffness (N/m)", traces = {
      { name = "design", style = "reference", x = angles, y = M.map(angles, design_stiffness) },
      { name = "from the fits", x = angles, y = M.map(angles, stiffness) },
    } })
  end)

  step(title .. ": repeatability and hysteresis", function()
    measure("repeatability", stats.deviation(at_90.rising), { unit = "N", max = params.repeatability_n })
    local gaps = M.map(at_90.rising, function(rising, i) return rising - at_90.falling[i] end)
    measure("hysteresis", uncertainty.repeats(gaps), M.within(params.hysteresis_n, "N"))
  end)

  step(title .. ": fresh ramp", { seconds = 8 }, function()
    local fresh = ramp(0.8 * params.increment)
    actuator.release()
    local function errors(curve, key)
      return M.map(fresh, function(point) return curve(point.angle) - point[key] end)
    end
    local before = calibration.find(title .. " force", { as_found = true })
    measure("force error as found", errors(before or design_force, "force"), { unit = "N", note = not before and "by the design" or nil })
    measure("force error as left", errors(force:exact(), "force"), M.within(params.error_n, "N"))
    measure("travel error as left", errors(travel:exact(), "travel"), M.within(params.error_mm, "mm"))
    calibration.save(title .. " force", force, { days = params.valid_days })
    calibration.save(title .. " travel", travel, { days = params.valid_days })
  end)
end

declare(1)
declare(2)

teardown(actuator.release)
