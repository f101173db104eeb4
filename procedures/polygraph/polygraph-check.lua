-- The periodic check of a polygraph, from the charts that its own program exports.

local ten_run = require("ten_run")

procedure {
  name = "polygraph-check",
  version = "1.1",
  description = "The periodic functionality check of a polygraph, from its exported charts",
  strict = true,
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  params = ten_run.params {
    signal = { default = "physiological", about = "a file, or a generator" },
    seconds = { default = 60, min = 2, about = "s of the signal to play" },
    cuff_mmhg = { default = 60, min = 0, max = 140, about = "mmHg to which the cuff is inflated" },
    cuff_off_mmhg = { default = 5, min = 0, limit = "assumed", about = "mmHg by which the cuff may differ from that" },
    new_baseline = { default = false, about = "after a repair: forget the unit's gains, and take today's" },
    valid_days = { type = "whole", min = 1, about = "days until the next check is due" },
  },
}

step("identity", { on_failure = "stop" }, function()
  local identity = prompt.text("Which make, model and software version is the polygraph?", { id = "polygraph.identity" })
  measure("polygraph", identity)
  local pressure = prompt.number("What does the cuff's gauge show?", { id = "polygraph.cuff", unit = "mmHg", min = 0, max = 300 })
  if math.abs(pressure - params.cuff_mmhg) > params.cuff_off_mmhg then
    error(("the cuff is at %g mmHg; bring it to %g ± %g and start again"):format(pressure, params.cuff_mmhg, params.cuff_off_mmhg), 0)
  end
  measure("cuff pressure", pressure, { unit = "mmHg" })
end)

local played = ten_run.open(params.signal, params.seconds)
ten_run.begin({ played }, { staircase = true, cuff_mmhg = params.cuff_mmhg, new_baseline = params.new_baseline })
ten_run.steps(played)

-- The measurements of each channel that are set beside those of earlier checks, and the steps that make them.
local COMPARED = {
  { step = "gain", measurement = "gain" },
  { step = "accuracy (E_REF)", measurement = "e_ref" },
  { step = "repeatability (E_MEAN, STD_MEAN)", measurement = "e_mean" },
}

local function summary(values)
  if #values == 0 then
    return "none"
  end
  return ("%.3f (%.3f to %.3f, n = %d)"):format(stats.mean(values), stats.min(values), stats.max(values), #values)
end

step("earlier checks and other units", { seconds = 0 }, function()
  local rows = {}
  for _, channel in ipairs(played.channels) do
    for _, figure in ipairs(COMPARED) do
      local name = channel .. "." .. figure.measurement
      local today = results(figure.step)[name]
      if today then
        local own, others = history(name)
        local today_cell = { value = ("%.3f"):format(today.value), ok = today.ok }
        table.insert(rows, { name, today_cell, summary(own), summary(others) })
      end
    end
  end
  attach.table("Beside earlier checks and other units", { columns = { "Figure", "Today", "This unit before", "Other units" }, rows = rows },
    { caption = "Means and ranges over the checks that passed." })
end)

-- The first baseline is kept from check to check, so that a slow loss of gain adds up.
step("baseline", { seconds = 0 }, function()
  if serial() == "" then
    skip("without a serial number no baseline is kept")
  end
  local names, gains = {}, {}
  local newly_set = {} -- the channels that had no baseline
  for _, channel in ipairs(ten_run.channels) do
    if ten_run.baseline[channel] then
      table.insert(names, channel)
      table.insert(gains, ten_run.baseline[channel])
    elseif played.relative_gains[channel] and not params.waive_gain_check then
      table.insert(names, channel)
      table.insert(gains, played.relative_gains[channel])
      table.insert(newly_set, channel)
    end
  end
  if #newly_set > 0 then
    remark("If it passes, this check sets the unit's baseline gain for " .. table.concat(newly_set, ", ") .. ".")
  end
  if #names > 0 then
    calibration.save("baseline gain", gains, { names = names, range = { 0, 10000 }, days = params.valid_days })
  end
end)
