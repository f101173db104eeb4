// The search box and the filters. They are plain GET forms, so an address holds all that was chosen.

#include <fmt/format.h>

#include <algorithm>

#include "reports/html.hpp"
#include "station/web/pages/frame.hpp"

namespace calstation::web {
namespace {

std::string hidden_input(const std::string& name, const std::string& value) {
    if (value.empty()) return "";
    return fmt::format(R"(<input type="hidden" name="{}" value="{}">)", name, report::escaped(value));
}

std::string select_input(const PageParameter& parameter, const std::string& value) {
    auto choices = parameter.choices;
    // An address may group by several fields at once, which is not among the choices.
    if (!value.empty() && std::ranges::count(choices, value) == 0) choices.push_back(value);
    auto html = fmt::format(R"(<select name="{}"><option value="">–</option>)", parameter.name);
    for (const auto& choice : choices)
        html +=
            fmt::format("<option{}>{}</option>", choice == value ? " selected" : "", report::escaped(choice));
    return html + "</select>";
}

std::string form_field(const PageParameter& parameter, const std::string& value, bool is_required) {
    using Kind = PageParameter::Kind;
    if (parameter.kind == Kind::hidden) return hidden_input(parameter.name, value);
    if (!parameter.choices.empty())
        return fmt::format("<label>{}{}</label>", parameter.label, select_input(parameter, value));
    std::string type = R"(type="text" autocapitalize="off" spellcheck="false")";
    // A browser's field for a date would drop a time of day.
    if (parameter.kind == Kind::date && value.size() <= 10) type = R"(type="date")";
    if (parameter.kind == Kind::whole)
        type = fmt::format(R"(type="number" min="{}" max="{}")", parameter.least, parameter.most);
    return fmt::format(R"(<label>{}<input name="{}" {} value="{}"{}></label>)", parameter.label,
                       parameter.name, type, report::escaped(value), is_required ? " required" : "");
}

std::string period_choices(const PageQuery& query) {
    if (!query.takes("period")) return "";
    const bool has_dates = query.has("since") || query.has("until");
    std::string html = R"(<nav class="periods" aria-label="Period">)";
    for (const auto& [period, text] :
         PageParameters{{"today", "Today"}, {"week", "7 days"}, {"month", "30 days"}, {"all", "All"}}) {
        html +=
            fmt::format(R"(<a href="{}"{}>{}</a>)",
                        report::escaped(query.changed({{"period", period}, {"since", ""}, {"until", ""}})),
                        !has_dates && query.text("period") == period ? R"( aria-current="true")" : "", text);
    }
    return html + "</nav>";
}

/// Each filter that is set, as a link that takes it away. The subtitle gives the period.
std::string set_filters(const PageQuery& query) {
    const std::vector<std::string> shown_elsewhere = {"period", "since", "until", "refresh",
                                                      query.kind().required};
    std::string html;
    for (const auto& parameter : query.kind().parameters) {
        const auto& name = parameter.name;
        if (!query.has(name) || parameter.label.empty() || std::ranges::count(shown_elsewhere, name) > 0)
            continue;
        html += fmt::format(R"(<a class="chip" href="{}" title="Remove this filter">{}: <b>{}</b> ×</a>)",
                            report::escaped(query.changed({{name, ""}})), parameter.label,
                            report::escaped(query.text(name)));
    }
    return html;
}

}  // namespace

std::string search_form(const PageQuery& query, const std::string& root) {
    const bool is_list = query.kind().name == "runs";
    std::string kept;
    for (const auto& [name, value] : query.kept_for("runs")) {
        if (name != "q" && (is_list || name == "simulated" || name == "refresh"))
            kept += hidden_input(name, value);
    }
    // It is always empty, since a scanner would add the next serial number to the last.
    return fmt::format(
        R"(<form role="search" action="{}runs"><label for="search">Find</label>)"
        R"(<input id="search" name="q" type="search" placeholder="serial, lot or run id" )"
        R"(autocomplete="off" autocapitalize="off" spellcheck="false"{}>{}<button>Search</button></form>)",
        root, is_list ? " autofocus" : "", kept);
}

std::string filter_bar(const PageQuery& query) {
    const auto& kind = query.kind();
    if (kind.required == "id") return "";
    std::string fields;
    for (const auto& parameter : kind.parameters) {
        if (parameter.name != "before")
            fields += form_field(parameter, query.text(parameter.name), parameter.name == kind.required);
    }
    return fmt::format(R"(<div class="filters">{}{}<details><summary>Filters</summary>)"
                       R"(<form action="{}">{}<button>Apply</button></form></details></div>)"
                       "\n",
                       period_choices(query), set_filters(query), kind.name == "index" ? "./" : kind.name,
                       fields);
}

}  // namespace calstation::web
