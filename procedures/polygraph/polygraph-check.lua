-- The periodic check of a polygraph, from the charts that its own program exports.

local ten_run = require("ten_run")

procedure {
  name = "polygraph-check",
  version = "1.0",
  description = "The periodic functionality check of a polygraph, from its exported charts",
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  params = ten_run.params {
    signal = { default = "physiological", about = "a file, or a generator" },
    seconds = { default = 60, min = 2, about = "of the signal to play" },
    cuff_mmhg = { default = 60, min = 0, max = 140, about = "to which the cuff is inflated" },
    new_baseline = { default = false, about = "after a repair: forget the unit's gains, and take today's" },
    valid_days = { type = "whole", min = 1, about = "until the next check is due" },
  },
}

step("identity", { on_failure = "stop" }, function()
  measure("polygraph", prompt.text("Which make, model and software version is the polygraph?", { id = "polygraph.identity" }))
  local pressure = prompt.number("What does the cuff's gauge show?", { id = "polygraph.cuff", unit = "mmHg", min = 0, max = 300 })
  if math.abs(pressure - params.cuff_mmhg) > 5 then
    error(("the cuff is at %g mmHg; bring it to %g ± 5 and start again"):format(pressure, params.cuff_mmhg), 0)
  end
  measure("cuff pressure", pressure, { unit = "mmHg" })
end)

local played = ten_run.open(params.signal, params.seconds)
ten_run.begin({ played }, { staircase = true, cuff_mmhg = params.cuff_mmhg, new_baseline = params.new_baseline })
ten_run.steps(played, "")

local function summary(values)
  if #values == 0 then
    return "none"
  end
  return ("%.3f (%.3f to %.3f, n = %d)"):format(stats.mean(values), stats.min(values), stats.max(values), #values)
end

step("earlier checks and other units", { seconds = 0 }, function()
  local rows = {}
  for _, channel in ipairs(played.channels) do
    for _, figure in ipairs { { "gain", "gain" }, { "accuracy (E_REF)", "e_ref" }, { "repeatability (E_MEAN, STD_MEAN)", "e_mean" } } do
      local name = channel .. "." .. figure[2]
      local today = results(figure[1])[name]
      if today then
        local own, others = history(name)
        table.insert(rows, { name, { value = ("%.3f"):format(today.value), ok = today.ok }, summary(own), summary(others) })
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
  local names, gains, first = {}, {}, {}
  for _, channel in ipairs(ten_run.channels) do
    local gain = ten_run.baseline[channel] or not params.waive_gain_check and played.relative_gains[channel]
    if gain then
      table.insert(names, channel)
      table.insert(gains, gain)
      first[#first + 1] = not ten_run.baseline[channel] and channel or nil
    end
  end
  if #first > 0 then
    remark("If it passes, this check sets the unit's baseline gain for " .. table.concat(first, ", ") .. ".")
  end
  if #names > 0 then
    calibration.save("baseline gain", gains, { names = names, range = { 0, 10000 }, days = params.valid_days })
  end
end)
