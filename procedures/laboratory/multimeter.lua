-- Calibrates a multimeter against a calibrator: as found, and after an adjustment as left.
-- The points and their tolerances are the rows of a table; see docs/laboratory-procedures.md.

procedure {
  name = "multimeter", version = "1.1", strict = true,
  description = "Calibrates a multimeter against a calibrator, as found and as left",
  item = "Digital multimeter",
  method = "Direct comparison with a multi-product calibrator. At each point the calibrator's output was applied to "
    .. "the meter and allowed to settle. The error is the meter's indication less the applied value.",
  needs = { calibrator = "calibrator", multimeter = "multimeter" },
  unit = "multimeter",
  params = {
    points = { default = "points/multimeter.csv", about = "the table of points" },
    adjust = { default = "if-out", choices = { "if-out", "always", "never" }, about = "when to ask for an adjustment" },
    settle = { default = 2, min = 0, about = "seconds for the meter to settle at each point" },
    samples = { type = "whole", min = 1, about = "readings at each point; 5, or 1 by hand, unless set" },
  },
}

local calibrator, meter = bench.calibrator, bench.multimeter
local rows = points.load(params.points)

local groups, titles = {}, {}
for _, row in ipairs(rows) do
  local title = row.group or assert(row.mode, "the table of points needs a mode in every row")
  if not groups[title] then groups[title], titles[#titles + 1] = {}, title end
  table.insert(groups[title], row)
end

local function setting_for(row)
  return { mode = row.mode, range = row.range, frequency = row.frequency, sensor = row.sensor }
end

local function calibrate(group)
  local samples = params.samples or (meter:is_read_by_hand() and 1 or 5)
  local leads, setting
  calibrator:standby()
  for row in points.each(group) do
    -- The meter and its leads are changed only in standby, so that no range ever meets the point before.
    local wanted_leads = calibrator:connection(row) .. (row.leads and " On the meter, use " .. row.leads .. "." or "")
    if wanted_leads ~= leads then
      leads = wanted_leads
      prompt.instruct(leads, { id = "wiring.multimeter", values = { mode = row.mode } })
    end
    if meter:is_read_by_hand() then log("Next: " .. row.name .. ". Type the reading with its prefix, as 190.2m.") end
    local wanted_setting = string.format("%s %s %s %s", row.mode, row.range, row.frequency, row.sensor)
    if wanted_setting ~= setting then
      setting = wanted_setting
      meter:configure(setting_for(row))
    end

    local reference = calibrator:source(row)
    wait(params.settle) -- not watched: the readings that would show it settled take longer than this
    local indication = meter:reading { samples = samples, may_overload = true }
    if indication then
      point(row, { reference = reference, indication = indication })
    else
      measure(row.name, "overload", { equals = "a reading", note = "the meter showed an overload" })
    end
    calibrator:standby()
  end
end

-- A row that either instrument cannot do ends the run now, and not an hour into it.
setup(function()
  for _, row in ipairs(rows) do
    calibrator:connection(row)
    meter:check(setting_for(row))
    if meter:is_read_by_hand() and not row.resolution then
      error(("the meter is read by hand, so the point %s needs a 'resolution' in %s"):format(row.name, params.points), 0)
    end
    -- Some ranges read to twice their name. Beyond that, a slip in the table would fail a good meter.
    assert(not row.range or math.abs(row.nominal) <= 2 * row.range, "the point '" .. row.name .. "' is beyond its range")
  end
end)

-- Each step is a part of its own and sets no variable, so --resume never repeats one that had finished.
for _, title in ipairs(titles) do
  step("as found: " .. title, { as = "found", part = "found " .. title }, function() calibrate(groups[title]) end)
end

step("adjustment", { part = "adjustment" }, function()
  local is_out = condition().as_found == "out"
  local is_due = params.adjust == "always" or (params.adjust == "if-out" and is_out)
  adjustment(condition().adjusted or (is_due and prompt.confirm(
    "The meter was found " .. (is_out and "out of" or "in") .. " tolerance. Adjust it now by its maker's manual, "
      .. "from the calibrator's front panel. Has it been adjusted, even in part?", { id = "multimeter.adjust" })))
  if is_due then calibrator:standby() end
  if not condition().adjusted then skip("the meter was not adjusted") end
  adjustment(prompt.text("What was adjusted?", { id = "multimeter.adjustment" }))
end)

for _, title in ipairs(titles) do
  step("as left: " .. title, { as = "left", part = "left " .. title }, function()
    if not condition().adjusted then skip("the meter is left as it was found") end
    calibrate(groups[title])
  end)
end
