// The man page and the bash completion, made from the commands themselves.

#include <fmt/format.h>

#include "station/cli/command.hpp"
#include "station/cli/output.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {

namespace {

std::string roff(const std::string& text) {
    std::string escaped = "\\&";
    for (const char letter : text)
        escaped += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : std::string(1, letter);
    return escaped + "\n";
}

std::string entries(const std::vector<Option>& options) {
    std::string text;
    for (const auto& each : options)
        text += ".TP\n.B " +
                roff(each.name + " " + (each.choices.empty() ? each.value : join(each.choices, "|"))) +
                roff(each.help);
    return text;
}

std::string man_page() {
    auto text = fmt::format(R"(.TH CALSTATION 1 "" "calstation {}"
.SH NAME
calstation \- run calibration and acceptance procedures, and keep their records
.SH SYNOPSIS
.B calstation
COMMAND [OPTION]...
.SH OPTIONS OF ALL COMMANDS
{}.SH COMMANDS
)",
                            program_version(), entries(common_options()));
    for (const auto& command : commands())
        text += ".SS " + roff(command.name) + roff(command.help + ".") + entries(command.options);
    return text +
           ".SH EXIT STATUS\n0 pass or success, 1 fail, 2 bad usage or input, 3 error, 4 aborted.\n.SH SEE "
           "ALSO\nThe manual in /usr/share/doc/calstation.\n";
}

std::string completion() {
    std::string cases;
    std::vector<std::string> names;
    for (const auto& command : commands()) {
        names.push_back(split(command.name, ' ')[0]);
        auto options = names_of(command.options);
        std::ranges::copy(names_of(common_options()), std::back_inserter(options));
        std::erase_if(options, [](const std::string& name) { return !name.starts_with('-'); });
        for (const auto& each : command.options) {
            if (!each.choices.empty())
                cases += fmt::format("        '{} '*' {} ') words='{}' ;;\n", command.name, each.name,
                                     join(each.choices, " "));
        }
        cases += fmt::format("        '{} '*' -') words='{}' ;;\n", command.name, join(options, " "));
    }
    return fmt::format(R"sh(# bash completion for calstation
_calstation() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} words='' line="${{COMP_WORDS[*]:1:COMP_CWORD-1}}"
    [[ $word == -* ]] && line="$line  -" || line="${{line/ /  }} "
    case ${{line/#sim  /sim }} in
        ' ') words='{}' ;;
        'sim ') words='faults serve' ;;
        'run ' | 'check ' | *' --fixture ') words=$("$1" list | awk '/^  / {{ print $1 }}') ;;
{}    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _calstation calstation
)sh",
                       join(names, " "), cases);
}

int manual(const Arguments& arguments) {
    write_out(arguments.text("FORM") == "man" ? man_page() : completion());
    return status::success;
}

}  // namespace

Command manual_command() {
    return {"manual",
            "Print the man page, or the completion for bash",
            {{"FORM", "", "Which", Option::required, {"man", "bash"}}},
            manual};
}

}  // namespace calstation::cli
