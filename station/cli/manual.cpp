// The man page and the bash completion, made from the commands themselves, and the documents of the Lua
// interface, made from its declarations.

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "station/cli/command.hpp"
#include "station/cli/output.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/scripting/reference.hpp"

namespace calstation::cli {

namespace {

/// One line of text, escaped for roff.
std::string roff_line(const std::string& text) {
    std::string escaped = "\\&";
    for (const char letter : text) {
        switch (letter) {
            case '-': escaped += "\\-"; break;
            case '\\': escaped += "\\e"; break;
            default: escaped += letter; break;
        }
    }
    return escaped + "\n";
}

std::string man_page_entries(const std::vector<Option>& options) {
    std::string text;
    for (const auto& each : options)
        text += ".TP\n.B " +
                roff_line(each.name + " " + (each.choices.empty() ? each.value : join(each.choices, "|"))) +
                roff_line(each.help);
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
                            program_version(), man_page_entries(common_options()));
    for (const auto& command : commands())
        text += ".SS " + roff_line(command.name) + roff_line(command.help + ".") +
                man_page_entries(command.options);
    return text +
           ".SH EXIT STATUS\n0 pass or success, 1 fail, 2 bad usage or input, 3 error, 4 aborted.\n.SH SEE "
           "ALSO\nThe manual in /usr/share/doc/calstation.\n";
}

std::string bash_completion() {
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

std::string manual_text(const std::string& form) {
    if (form == "man") return man_page();
    if (form == "bash") return bash_completion();
    if (form == "lua") return lua_annotations();
    return lua_reference();
}

int print_manual(const Arguments& arguments) {
    write_out(manual_text(arguments.text("FORM")));
    return status::success;
}

}  // namespace

Command manual_command() {
    return {"manual",
            "Print the man page, the completion for bash, or the annotations or the reference of the Lua "
            "interface",
            {{"FORM", "", "Which", Option::required, {"man", "bash", "lua", "reference"}}},
            print_manual};
}

}  // namespace calstation::cli
