-- For the calibrations whose adjustment is a new curve, which is in force only if the run passes.

local coefficients = {}

-- Says so for the certificate, after the last point as left. For a unit that had no calibration, `first_basis` is
-- what it was found by, such as "by the data sheet".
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
