-- Plays one signal into a polygraph ten times, and compares the charts with it and with each other.
-- The steps are in lib/ten_run.lua, and their limits in limits/ten-run.csv.

local ten_run = require("ten_run")

procedure {
  name = "ten-run",
  version = "1.1",
  description = "Checks a polygraph's accuracy and repeatability on one signal, played ten times",
  strict = true,
  document = "functionality check",
  needs = { tester = "tester", recorder = "recorder" },
  params = ten_run.params {
    signal = { default = "physiological", about = "a file, or a generator such as sine:frequency=0.5,amplitude=2000" },
    seconds = { type = "number", min = 2, about = "s of the signal to play; by default all of it" },
  },
}

local played = ten_run.open(params.signal, params.seconds)
ten_run.begin { played }
ten_run.steps(played)
