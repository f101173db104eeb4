-- A steel calliper against steel gauge blocks, with the budget of EA-4/02, example S10.
procedure {
  name = "calliper", version = "1.0", strict = true, item = "Vernier calliper",
  method = "The outside jaws are closed on gauge blocks, and the scale is read once at each.",
  needs = { blocks = "standard", calliper = "indicator" },
  unit = "calliper",
}

local expansion = quantity(11.5e-6, "1/K")

step("outside jaws", { as = "found" }, function()
  for row in points.each(points.load("points.csv")) do
    prompt.instruct("Close the jaws on the block of " .. row.name .. ".", { id = "block" })
    local warmer = quantity(0, { half_width = 2, unit = "K", name = "the difference in temperature" })
    local play = quantity(0, { half_width = 0.05, unit = "mm", name = "the force, play and flatness of the jaws" })
    local length = bench.blocks:value(row.nominal) - row.nominal * expansion * warmer
    point(row, { reference = length, indication = bench.calliper:reading() + play })
  end
end)
