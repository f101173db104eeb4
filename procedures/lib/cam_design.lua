-- What a cam of the actuator gives by its published design: a torsion spring, and a profile of one whole turn.
-- The rope starts on the profile's wide end, and leaves it along the tangent. Each function takes the cam's angle in degrees.

local cam_design = {}

local SPRING = 0.1008 -- N m a radian

-- At that place of the profile, in radians: the direction of the tangent, and its distance from the axis in m.
local function tangent_at(place)
  local radius = 1.281e-5 * place ^ 5 - 1.249e-4 * place ^ 4 + 4.120e-4 * place ^ 3 - 2.257e-4 * place ^ 2 + 9.989e-3
  local slope = 5 * 1.281e-5 * place ^ 4 - 4 * 1.249e-4 * place ^ 3 + 3 * 4.120e-4 * place ^ 2 - 2 * 2.257e-4 * place
  return place - math.atan(slope, radius), radius ^ 2 / math.sqrt(radius ^ 2 + slope ^ 2)
end

-- The rope's arm about the axis, in m. The cam has turned by as much as the tangent has, whose place is found by halving.
local function arm(degrees)
  local wanted = tangent_at(2 * math.pi) - math.rad(degrees)
  local low, high = 0, 7
  for _ = 1, 30 do
    local middle = (low + high) / 2
    if tangent_at(middle) < wanted then
      low = middle
    else
      high = middle
    end
  end
  return (select(2, tangent_at(low)))
end

-- In N.
function cam_design.force(degrees)
  return SPRING * math.rad(degrees) / arm(tonumber(degrees))
end

-- In mm: the rope that comes off the cam, summed over 40 slices of the angle.
function cam_design.travel(degrees)
  local mm = 0
  for slice = 1, 40 do
    mm = mm + 1000 * arm(tonumber(degrees) * (slice - 0.5) / 40) * math.rad(degrees) / 40
  end
  return mm
end

-- In N/m, over one degree.
function cam_design.stiffness(degrees)
  return (cam_design.force(degrees + 0.5) - cam_design.force(degrees - 0.5)) / (arm(degrees) * math.rad(1))
end

return cam_design
