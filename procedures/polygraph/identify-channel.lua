-- Finds the response from the tester's command to the polygraph's chart, on each motor channel.
local channels = require("channels")

procedure {
  name = "identify-channel",
  version = "1.0",
  description = "Finds a model of each motor channel, from the tester's command to the polygraph's chart",
  strict = true,
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  on_failure = "stop",
  params = channels.params {},
}

local responses = channels.identify()

step("keep the models", { seconds = 0 }, function()
  channels.save(responses, "identified ")
end)
