-- Finds the response from the tester's command to the polygraph's chart on each motor channel, and that of its two stages.
local channels = require("channels")
local stages = require("stages")

procedure {
  name = "identify-channel",
  version = "1.1",
  description = "Finds a model of each motor channel, from the tester's command by way of the carriage to the polygraph's chart",
  strict = true,
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder", second_daq = "daq?" },
  on_failure = "stop",
  params = channels.params {},
}

local responses, found = channels.identify(stages.play)
setup(stages.setup)
stages.step(found)

step("keep the models", { seconds = 0 }, function()
  channels.save(responses, "identified ")
end)
