-- For the day on which the bench is built: checks every pin of both boards, their time-outs, the drives and the ladder.
-- Each failure comes with a remark that says which wire or setting to look at. The steps are in lib/selftest_*.lua.

local following = require("following")
local selftest = require("selftest")
local selftest_daq = require("selftest_daq")
local selftest_tester = require("selftest_tester")

procedure {
  name = "board-selftest",
  version = "1.1",
  description = "Checks the wiring of a newly built tester and acquisition board, with a few jumpers and a meter",
  strict = true,
  needs = function(chosen)
    return {
      meter = "multimeter",
      tester = chosen.boards ~= "daq" and "tester" or nil,
      daq = chosen.boards ~= "tester" and "daq" or nil,
    }
  end,
  unit = "tester",
  params = following.params {
    boards = { default = "both", choices = { "both", "tester", "daq" }, about = "which to check" },
    limits = { default = "limits/board-selftest.csv", about = "the table of limits" },
  },
}

selftest.load_limits(params.limits)
if params.boards ~= "daq" then
  selftest_tester.steps()
end
if params.boards ~= "tester" then
  selftest_daq.steps()
end
