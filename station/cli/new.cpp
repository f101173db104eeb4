#include <algorithm>
#include <cctype>
#include <filesystem>

#include "station/cli/json_output.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation::cli {
namespace {

constexpr std::string_view starter_procedure =
    R"(-- Try it on the simulated bench:  calstation run {0}.lua --fixture virtual

procedure {{
  name = "{0}",
  version = "1.0",
  description = "Checks a resistor against its tolerance",
  strict = true, -- a limit that comes out nil, or a unit that looks wrong, is an error
  needs = {{ meter = "multimeter" }}, -- role = kind; the fixture says which instrument fills the role
  params = {{ nominal = 10e3, tolerance = 0.01 }}, -- change them with --set nominal=4.7k
}}

setup(function()
  bench.meter:configure {{ mode = "resistance_4w" }}
end)

step("resistance", {{ retries = 1, timeout = 10 }}, function()
  local allowed = params.tolerance * params.nominal
  wait(0.5)
  measure("r", bench.meter:reading(), {{ unit = "ohm", min = params.nominal - allowed, max = params.nominal + allowed }})
end)

teardown(function()
  log("the bench is free")
end)
)";

int create_procedure(const Arguments& arguments) {
    std::filesystem::path path = arguments.text("NAME");
    if (path.extension() != ".lua") path += ".lua";
    const auto name = path.stem().string();
    const auto is_plain = [](unsigned char letter) {
        return letter >= ' ' && letter != '"' && letter != '\\';
    };
    if (name.starts_with('.') || !std::ranges::all_of(name, is_plain)) {
        fail(Cause::input, "'{}' cannot name a procedure; use letters, digits and dashes",
             arguments.text("NAME"));
    }
    if (std::error_code absent; std::filesystem::exists(std::filesystem::symlink_status(path, absent))) {
        fail(Cause::input, "{} exists already, and was left as it is", path.string());
    }
    write_file(path, fmt::format(starter_procedure, name));
    if (arguments.wants_json()) return say_json({{"path", path.string()}});
    say(fmt::format("Wrote {0}. Try it with: calstation run {0} --fixture virtual", path.string()));
    return status::success;
}

}  // namespace

Command new_command() {
    return {"new",
            "Write a new procedure to start from",
            {{"NAME", "", "It goes into NAME.lua", Option::required}},
            create_procedure};
}

}  // namespace calstation::cli
