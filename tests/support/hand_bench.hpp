#pragma once

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// The real program with instruments that are read by hand, so that a test says what each one reads.
struct HandBench : Sandbox {
    /// `lines` are further keys of its table in the fixture, and `readings` a TOML value.
    void add(const std::string& role, const std::string& kind, const std::string& lines,
             const std::string& readings = "0") {
        fixture += fmt::format("[instruments.{}]\ndriver = 'manual'\n{}\n", role, lines);
        answers += fmt::format("{0}.set = true\n{0}.reading = {1}\n", role, readings);
        needs += fmt::format("{} = '{}', ", role, kind);
    }

    /// Runs one step with this body. `declared` are further entries of `procedure { }`.
    Ended step(const std::string& body, const std::string& declared = "", Words more = {}) const {
        if (!fixture.empty())
            more = more + Words{"--fixture", write("hand.toml", fixture), "--answers",
                                write("answers.toml", answers)};
        return run(
            "local function expect(value, wanted, by) measure('at ' .. wanted, value + 0.0, { min = wanted - "
            "by, max = wanted + by }) end "
            "step('s', function() " +
                body + " end)",
            "needs = { " + needs + "}, " + declared, more);
    }

    std::string fixture;
    std::string answers;
    std::string needs;
};

/// All that stands beside the verdict, a line each.
inline std::string remarks_in(const Ended& result) {
    const auto record = result.json();
    std::string text;
    for (const auto& entry : record["log"]) {
        if (entry["remark"] == true) text += entry["text"].get<std::string>() + "\n";
    }
    return text;
}

}  // namespace calstation::test
