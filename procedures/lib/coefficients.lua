-- For the calibrations whose adjustment is a new curve, which is in force only if the run passes.

local coefficients = {}

-- Here `first_basis` is what a unit with no earlier calibration was found by, such as "by the data sheet"; otherwise it is nil.

-- The title of a table of points.
function coefficients.group(title, first_basis)
  if first_basis then
    return ("%s (%s)"):format(title, first_basis)
  end
  return title
end

-- Says for the certificate what was done. Call it after the last point as left.
function coefficients.declare_adjustment(first_basis)
  local text = "new coefficients"
  if condition().as_left ~= "in" then
    text = "new coefficients were tried, but failed their verification and are not in force"
  end
  if first_basis then
    text = ("%s; there was no earlier calibration, so as found is %s"):format(text, first_basis)
  end
  adjustment(text)
end

return coefficients
