-- Calibrates the force, rope travel and stiffness of the actuator's two cams against their angles.
-- With the carriage blocked by the force gauge, each cam is ramped to the end of its travel and back.

local actuator = require("actuator")
local bench_math = require("bench_math")
local cam_design = require("cam_design")
local coefficients = require("coefficients")
local series = require("series")

procedure {
  name = "cam",
  version = "1.3",
  description = "Calibrates the force, rope travel and stiffness of the actuator's two cams against their angles",
  item = "Cams of a variable-stiffness actuator",
  method = "With the carriage blocked by a force gauge, each cam was ramped up and down. The force F and the rope's travel s were "
    .. "fitted as quadratics in the cam's angle θ, and verified on a ramp that was left out of the fit.",
  strict = true,
  needs = { generator = "generator", daq = "daq", force = "force_gauge", rope = "indicator", encoder1 = "encoder", encoder2 = "encoder" },
  on_failure = "stop",
  rule = "guard-band",
  params = actuator.params {
    ramps = { default = 10, type = "whole", min = 2, max = 100, about = "ramps for each cam" },
    top_force = { default = 20, min = 12, about = "N at the end of a ramp" },
    increment = { default = 3, min = 0.1, max = 5, about = "N of command from point to point" },
    angle_limit = { default = 250, min = 0, limit = "published", about = "degrees at which everything stops" },
    rest_angles = { default = { 0, 0 }, about = "what the two encoders should read with the ropes slack" },
    rest_degrees = { default = 1, min = 0, limit = "assumed", about = "degrees by which an encoder may differ from its rest angle" },
    slip_mm = { default = 0.5, min = 0, limit = "assumed", about = "mm that the rope may slip in all the ramps" },
    design_percent = { default = 10, min = 0, limit = "assumed",
      about = "force, travel and stiffness at 90 degrees may be off the design by this %" },
    repeatability_n = { default = 0.2, min = 0, limit = "assumed", about = "N of standard deviation in the force at 90 degrees, at most" },
    hysteresis_n = { default = 0.5, min = 0, limit = "assumed", about = "N between rising and falling at 90 degrees, at most" },
    error_n = { default = 0.8, min = 0, limit = "assumed", about = "N by which the force found from the angle may be off" },
    error_mm = { default = 1.5, min = 0, limit = "assumed", about = "mm by which the travel found from the angle may be off" },
    valid_days = { type = "whole", min = 1, about = "days until the calibration is due" },
  },
}
assert(#params.rest_angles == 2, "rest_angles takes two angles")

-- A point's reading has its `way`, rising or falling, its `command`, and its `angle`, `force` and `travel`.

local cams = {} -- each has its `title`, its `fresh` readings, and the curves `force` and `travel` against the angle

-- Fits one field of the points against their angle.
local function fit_against_angle(readings, field)
  return fit.poly(bench_math.column(readings, "angle"), bench_math.column(readings, field), { degree = 2 })
end

-- How far a curve is off that field at each point.
local function errors(curve, readings, field)
  local result = {}
  for i, reading in ipairs(readings) do
    result[i] = curve(reading.angle) - reading[field]
  end
  return result
end

-- The force at 90 degrees, from those points of a ramp that go one way.
local function force_at_90(readings, way)
  local one_way = {}
  for _, reading in ipairs(readings) do
    if reading.way == way then
      table.insert(one_way, reading)
    end
  end
  local curve = fit_against_angle(one_way, "force")
  return curve:predict(90).value
end

-- A quadratic follows a cam's slope only roughly. So the design is put through the same fits, at the same angles.
local function fitted_design_stiffness(readings, degrees)
  local angles = bench_math.column(bench_math.column(readings, "angle"), "value")
  local force = fit.poly(angles, bench_math.map(angles, cam_design.force), { degree = 2 })
  local travel = fit.poly(angles, bench_math.map(angles, cam_design.travel), { degree = 2 })
  return (1000 * force:slope(degrees) / travel:slope(degrees)).value
end

local function attach_points(name, readings)
  local rows = {}
  for i, reading in ipairs(readings) do
    rows[i] = { reading.way, reading.angle, reading.force, reading.travel }
  end
  attach.table(name, { columns = { "Way", "Angle (deg)", "Force (N)", "Travel (mm)" }, rows = rows }, { show = false })
end

-- The curve by which the "force" or "travel" was found before this run. If that is the design, it also returns words that say so.
local function curve_as_found(title, field)
  local earlier = calibration.find(title .. " " .. field, { as_found = true })
  if earlier then
    return earlier
  end
  return cam_design[field], "by the design"
end

-- Declares the steps of cam 1 or 2.
local function declare(cam)
  local title = "cam " .. cam
  local encoder = bench["encoder" .. cam]
  local rope_zero -- the travel sensor's reading at rest
  local slip -- how far that has moved after the ramps
  local readings = {} -- of all the ramps
  local fresh -- of one more ramp, in other increments, which is left out of the fits
  local rising_at_90, falling_at_90 = {}, {} -- the force in each ramp
  local force, travel -- the curves, against the angle

  -- From the rest, between -60 and 300 degrees.
  local function angle_from(shown)
    return (shown - params.rest_angles[cam] + 60) % 360 - 60
  end

  local function take_point(command, way)
    local read = actuator.pull_one_and_read(cam, command, { encoder = encoder, rope = bench.rope })
    local reading = { way = way, command = command, force = read.force, angle = angle_from(read.encoder), travel = read.rope - rope_zero }
    if reading.angle > params.angle_limit then
      actuator.stop("the angle", reading.angle, { max = params.angle_limit })
    end
    return reading
  end

  -- Up to the top force and down again. Returns the points.
  local function ramp(increment)
    local taken = { take_point(0, "rising") }
    local count = 0
    while taken[#taken].force < params.top_force do
      count = count + 1
      table.insert(taken, take_point(count * increment, "rising"))
    end
    for down = count - 1, 0, -1 do
      table.insert(taken, take_point(down * increment, "falling"))
    end
    return taken
  end

  -- In N/m, from the two curves.
  local function stiffness(degrees)
    return 1000 * force:slope(degrees) / travel:slope(degrees)
  end

  step(title .. ": encoder offset", function()
    actuator.rig(("Block the carriage with the force gauge, and put the travel sensor on rope %d."):format(cam), "wiring.cam." .. cam)
    rope_zero = bench.rope:reading { samples = 5 }
    measure("angle at rest", angle_from(encoder:reading()), bench_math.within(params.rest_degrees))
  end)

  step(title .. ": ramps", { seconds = 6 * params.ramps + 8 }, function()
    for number = 1, params.ramps do
      local taken = ramp(params.increment)
      rising_at_90[number] = force_at_90(taken, "rising")
      falling_at_90[number] = force_at_90(taken, "falling")
      series.append(readings, taken)
    end
    slip = bench.rope:reading { samples = 5 } - rope_zero
    attach_points(title .. ": points", readings)
    fresh = ramp(0.8 * params.increment)
    actuator.release()
  end)

  step(title .. ": rope slip", function()
    measure("travel back at rest", slip, bench_math.within(params.slip_mm))
  end)

  step(title .. ": spring and profile", function()
    force = fit_against_angle(readings, "force")
    travel = fit_against_angle(readings, "travel")
    attach.plot(title .. ": force", force:plot("Angle", "Force"))
    attach.plot(title .. ": travel", travel:plot("Angle", "Travel"))
    measure("force at 90 deg", force(90), bench_math.within_percent(params.design_percent, "N", cam_design.force(90)))
    measure("travel at 90 deg", travel(90), bench_math.within_percent(params.design_percent, "mm", cam_design.travel(90)))
    local by_design = fitted_design_stiffness(table.move(readings, 1, #readings // params.ramps, 1, {}), 90)
    measure("stiffness at 90 deg", stiffness(90), bench_math.within_percent(params.design_percent, "N/m", by_design))

    local widest_angle = force.range[2]
    local angles, designed, found = {}, {}, {}
    for degrees = 0, widest_angle, 2 do
      table.insert(angles, degrees)
      table.insert(designed, cam_design.stiffness(degrees))
      table.insert(found, stiffness(degrees))
    end
    local traces = {
      { name = "design", style = "reference", x = angles, y = designed },
      { name = "from the fits", x = angles, y = found },
    }
    attach.plot(title .. ": stiffness", { x_label = "Angle (deg)", y_label = "Stiffness (N/m)", traces = traces },
      { caption = "The fits are quadratics, so their stiffness departs from the cam's towards both ends of the travel." })
  end)

  step(title .. ": repeatability and hysteresis", function()
    measure("repeatability", stats.deviation(rising_at_90), { unit = "N", max = params.repeatability_n })
    local gaps = series.minus(rising_at_90, falling_at_90)
    measure("hysteresis", uncertainty.repeats(gaps), bench_math.within(params.hysteresis_n, "N"))
  end)

  -- The worst errors. It moves nothing, so the run can go on to the tables, which show where they lie.
  step(title .. ": fresh ramp", { on_failure = "continue" }, function()
    local earlier, note = curve_as_found(title, "force")
    measure("force error as found", errors(earlier, fresh, "force"), { unit = "N", note = note })
    measure("force error as left", errors(force:exact(), fresh, "force"), bench_math.within(params.error_n, "N"))
    measure("travel error as left", errors(travel:exact(), fresh, "travel"), bench_math.within(params.error_mm, "mm"))
    calibration.save(title .. " force", force, { days = params.valid_days, x_name = "θ", y_name = "F" })
    calibration.save(title .. " travel", travel, { days = params.valid_days, x_name = "θ", y_name = "s" })
    cams[cam] = { title = title, fresh = fresh, force = force, travel = travel }
  end)
end

declare(1)
declare(2)

local FIELDS = {
  { name = "force", unit = "N", tolerance = params.error_n },
  { name = "travel", unit = "mm", tolerance = params.error_mm },
}

-- Judges what a curve makes of each angle of a cam's fresh ramp.
local function judge_ramp(cam, field, curve, basis)
  local group = coefficients.group(("The %s of %s, from its angle"):format(field.name, cam.title), basis)
  for _, reading in ipairs(cam.fresh) do
    local name = ("%s %s, %s, command %g N"):format(cam.title, field.name, reading.way, reading.command)
    point(name, { reference = reading[field.name], indication = curve(reading.angle), unit = field.unit,
      tolerance = field.tolerance, assumed = true, group = group })
  end
end

local first_basis -- what the cams were found by, if they had no calibration

step("as found", { as = "found" }, function()
  for _, cam in ipairs(cams) do
    for _, field in ipairs(FIELDS) do
      local curve, basis = curve_as_found(cam.title, field.name)
      first_basis = first_basis or basis
      judge_ramp(cam, field, curve, basis)
    end
  end
end)

step("as left", { as = "left" }, function()
  for _, cam in ipairs(cams) do
    for _, field in ipairs(FIELDS) do
      judge_ramp(cam, field, cam[field.name]:exact())
    end
  end
  coefficients.declare_adjustment(first_basis)
end)

teardown(actuator.release)
