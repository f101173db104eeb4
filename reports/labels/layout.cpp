#include "reports/labels/layout.hpp"

#include <algorithm>
#include <cmath>

#include "reports/labels/fields.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/toml_text.hpp"

namespace calstation::label {
namespace {

constexpr std::size_t most_layout_lines = 40;
constexpr std::size_t longest_layout_text = 1000;
constexpr std::uintmax_t largest_layout_file = 200'000;

/// In the order of the enumeration.
const std::vector<std::string> symbology_names = {"datamatrix", "qr", "code128", "none"};

double length_in(const TomlValue& table, std::string_view key, double otherwise, double least, double most) {
    const double length = table.number(key, otherwise);
    if (length < least || length > most)
        table.require(key).refuse(fmt::format("a length from {} to {} mm is needed here", least, most));
    return length;
}

int count_in(const TomlValue& table, std::string_view key, int otherwise, int least, int most) {
    const double count = table.number(key, otherwise);
    if (count < least || count > most || count != std::floor(count))
        table.require(key).refuse(fmt::format("a whole number from {} to {} is needed here", least, most));
    return static_cast<int>(count);
}

std::string text_with_fields(const TomlValue& value) {
    auto text = value.text();
    if (text.size() > longest_layout_text)
        value.refuse(fmt::format("this text has more than {} bytes", longest_layout_text));
    try {
        pieces_of(text);
    } catch (const Error& error) {
        value.refuse(error.what());
    }
    return text;
}

Line read_line(const TomlValue& value) {
    Line line;
    if (value.is_table()) {
        value.allow({"text", "size", "bold"});
        line.size = length_in(value, "size", line.size, least_text_size, 50);
        line.bold = value.truth("bold", false);
    }
    line.text = text_with_fields(value.is_table() ? value.require("text") : value);
    if (printable(line.text) != line.text)
        value.refuse("a line cannot hold a line break, a tab or another control character");
    return line;
}

std::vector<Line> read_lines(const TomlValue& list) {
    const auto entries = list.list();
    if (entries.size() > most_layout_lines)
        list.refuse(fmt::format("a label has at most {} lines", most_layout_lines));
    std::vector<Line> lines;
    lines.reserve(entries.size());
    for (const auto& entry : entries) lines.push_back(read_line(entry));
    return lines;
}

Symbology read_symbology(const TomlValue& value) {
    auto name = lower(value.text());
    std::erase_if(name, [](char letter) { return letter == ' ' || letter == '-' || letter == '_'; });
    const auto found = std::ranges::find(symbology_names, name);
    if (found == symbology_names.end()) value.refuse("unknown symbology; " + suggest(name, symbology_names));
    return static_cast<Symbology>(found - symbology_names.begin());
}

void read_symbol(const TomlValue& table, Layout& layout) {
    if (const auto symbology = table.find("symbology")) layout.symbology = read_symbology(*symbology);
    for (const auto* key : {"content", "module"}) {
        if (layout.symbology == Symbology::none && table.find(key))
            table.require(key).refuse("the symbology is \"none\", so there is no symbol for this");
    }
    if (const auto content = table.find("content")) {
        layout.content = text_with_fields(*content);
        if (layout.content.empty())
            content->refuse("this is empty; for no symbol, give symbology = \"none\"");
    }
    if (const auto module = table.find("module")) {
        const double size = length_in(table, "module", 0, 0.1, 5);
        if (const int least = least_module_dots(layout); layout.dots(size) < least) {
            module->refuse(fmt::format("at {} dpi a module needs {} dots, which is {:.2f} mm", layout.dpi,
                                       least, layout.millimetres(least)));
        }
        layout.module = size;
    }
}

}  // namespace

int Layout::dots(double millimetres) const {
    return static_cast<int>(std::lround(millimetres * dpi / 25.4));
}

Layout read_layout(const TomlValue& table) {
    table.allow({"width", "height", "margin", "dpi", "copies", "lines", "symbology", "content", "module"});
    Layout layout;
    layout.width = length_in(table, "width", layout.width, 5, 300);
    layout.height = length_in(table, "height", layout.height, 5, 300);
    layout.margin = length_in(table, "margin", layout.margin, 0.5, 20);
    if (2 * layout.margin >= std::min(layout.width, layout.height))
        table.refuse("the margins leave no room on the label");
    layout.dpi = count_in(table, "dpi", layout.dpi, 150, 610);
    layout.copies = count_in(table, "copies", layout.copies, 1, 100);
    if (const auto lines = table.find("lines")) layout.lines = read_lines(*lines);
    read_symbol(table, layout);
    if (layout.lines && layout.lines->empty() && layout.symbology == Symbology::none)
        table.refuse("this label has neither lines nor a symbol");
    return layout;
}

Layout load_layout(const std::filesystem::path& file) {
    std::error_code unknown;
    if (const auto size = std::filesystem::file_size(file, unknown); !unknown && size > largest_layout_file)
        fail(Cause::input, "{} is too large for a label's layout, at over {} bytes", file.string(),
             largest_layout_file);
    return parse_layout(read_text(file), file.string());
}

std::string layout_text(const Layout& layout) {
    auto text =
        fmt::format("width = {}\nheight = {}\nmargin = {}\ndpi = {}\ncopies = {}\nsymbology = \"{}\"\n",
                    layout.width, layout.height, layout.margin, layout.dpi, layout.copies,
                    symbology_names.at(static_cast<std::size_t>(layout.symbology)));
    if (!layout.content.empty()) text += fmt::format("content = {}\n", toml_text(layout.content));
    if (layout.module) text += fmt::format("module = {}\n", *layout.module);
    if (!layout.lines) return text;
    text += "lines = [\n";
    for (const auto& line : *layout.lines)
        text += fmt::format("  {{ text = {}, size = {}, bold = {} }},\n", toml_text(line.text), line.size,
                            line.bold);
    return text + "]\n";
}

Layout parse_layout(std::string_view text, const std::string& name) {
    return read_layout(TomlValue::parse(text, name));
}

int least_module_dots(const Layout& layout) {
    return std::max(2, static_cast<int>(std::ceil(0.19 / layout.millimetres(1))));
}

}  // namespace calstation::label
