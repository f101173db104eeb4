// calstation verify and backup: looking after a store.

#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/store/central.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {

namespace {

int verify_store(const Arguments& arguments) {
    if (arguments.has("--digest") && arguments.text("--digest").size() < 16)
        fail(Cause::input, "--digest needs at least the first 16 characters");
    const auto digest = arguments.text("--digest");
    const auto found = central_url(arguments).empty()
                           ? Store(existing_store(arguments)).verify(digest)
                           : CentralDatabase(central_url(arguments)).verify(digest);
    Json json = {{"ok", found.problems.empty()},
                 {"records", found.records},
                 {"head", found.head},
                 {"problems", Json::array()}};
    for (const auto& each : found.problems) {
        json["problems"].push_back({{"run", each.run}, {"kind", to_string(each.kind)}, {"text", each.text}});
        if (!arguments.wants_json()) say("NOT INTACT: " + each.text);
    }
    if (arguments.wants_json()) {
        say_json(json);
    } else if (found.problems.empty()) {
        say(fmt::format("Intact: {}. The newest digest is {}", counted(found.records, "record"), found.head));
    }
    return found.problems.empty() ? status::success : status::failed;
}

int back_up_store(const Arguments& arguments) {
    Store(existing_store(arguments)).back_up(arguments.text("FILE"));
    if (arguments.wants_json()) return say_json({{"path", arguments.text("FILE")}});
    say("Wrote " + arguments.text("FILE"));
    return status::success;
}

}  // namespace

Command verify_command() {
    return {"verify",
            "Check that no record has been edited, removed or reordered",
            {{"--digest", "HEX", "Also that this one, from a certificate, is in the chain"}},
            verify_store};
}

Command backup_command() {
    return {"backup",
            "Copy the store, even while runs go on",
            {{"FILE", "", "A new file", Option::required}},
            back_up_store};
}

}  // namespace calstation::cli
