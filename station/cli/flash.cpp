#include "instruments/bench/flashing.hpp"
#include "station/cli/json_output.hpp"
#include "station/core/error.hpp"

namespace calstation::cli {

namespace {

int flash(const Arguments& arguments) {
    const auto port = parse_address(arguments.text("--port"));
    if (port.kind != Address::Kind::serial)
        fail(Cause::input, "--port takes a serial port, such as /dev/ttyACM0");
    const auto done = flash_board(arguments.text("BOARD"), port, arguments.has("--replace"), tell);
    if (arguments.wants_json())
        return say_json({{"before", done.before}, {"after", done.after}, {"kept_ladder", done.kept_ladder}});
    say("The board now runs " + done.after +
        (done.kept_ladder ? ", and has kept its ladder's calibration." : "."));
    return status::success;
}

}  // namespace

Command flash_command() {
    return {"flash",
            "Write our firmware to an Arduino Mega 2560",
            {{"BOARD", "", "Which firmware", Option::required, {"tester", "daq"}},
             {"--port", "P", "The board's serial port", Option::required},
             {"--replace", "", "Even if it runs the other firmware"}},
            flash};
}

}  // namespace calstation::cli
