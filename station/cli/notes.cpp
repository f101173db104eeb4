// approve and remark.

#include "station/app/configuration.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {

namespace {

int approve(const Arguments& arguments) {
    const auto laboratory = load_laboratory(arguments.text("--config"));
    const Note approval{.author = valid_utf8(trim(arguments.text("--by"))),
                        .text = valid_utf8(arguments.text("--reason")),
                        .customer = valid_utf8(arguments.text("--customer")),
                        .laboratory = report::laboratory_text(laboratory)};
    const auto number = Store(existing_store(arguments))
                            .approve(arguments.text("RUN"), approval, arguments.text("--corrects"));
    if (laboratory.name.empty() || laboratory.address.empty())
        tell(
            "warning: the configuration gives no name or no address of the laboratory, so the certificate "
            "lacks it");
    if (arguments.wants_json()) return say_json({{"certificate", number}});
    say("Issued " + number + ". 'calstation report' writes it.");
    return status::success;
}

int remark(const Arguments& arguments) {
    Store(existing_store(arguments))
        .remark(arguments.text("RUN"), valid_utf8(arguments.text("--by")),
                valid_utf8(arguments.text("TEXT")));
    if (arguments.wants_json()) return say_json({{"added", true}});
    say("The remark now stands beside the record.");
    return status::success;
}

const std::vector<Option> run_and_name = {{"RUN", "", "An id, the start of one, or 'last'", Option::required},
                                          {"--by", "NAME", "Who answers for it", Option::required}};

}  // namespace

Command approve_command() {
    return {"approve", "Turn a run's draft into a certificate, or correct one",
            run_and_name +
                std::vector<Option>{{"--reason", "TEXT", "Needed for a correction"},
                                    {"--corrects", "RUN", "Another run, whose certificate this one replaces"},
                                    {"--customer", "NAME", "In place of the run's"}},
            approve};
}

Command remark_command() {
    return {"remark", "Add a remark beside a record",
            run_and_name + std::vector<Option>{{"TEXT", "", "The remark", Option::required}}, remark};
}

}  // namespace calstation::cli
