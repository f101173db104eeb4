#include "station/formats/dcc/dcc_node.hpp"

#include <expat.h>

#include <algorithm>
#include <map>
#include <memory>
#include <new>
#include <utility>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

constexpr std::size_t deepest_dcc = 100;
constexpr std::size_t most_dcc_elements = 500'000;

/// Expat gives "URI name".
std::string dcc_name_of(std::string_view expanded) {
    static const std::map<std::string_view, std::string_view> prefixes = {
        {"https://ptb.de/dcc", "dcc"},
        {"https://ptb.de/si", "si"},
        {"http://www.w3.org/2000/09/xmldsig#", "ds"}};
    const auto space = expanded.rfind(' ');
    const auto found = prefixes.find(expanded.substr(0, space));
    if (space == std::string_view::npos || found == prefixes.end()) return "foreign";
    return fmt::format("{}:{}", found->second, expanded.substr(space + 1));
}

/// Builds the tree from expat's events. A refusal waits until expat has returned, since that is C.
struct DccTreeBuilder {
    XML_Parser parser = nullptr;
    std::vector<DccNode> open = std::vector<DccNode>(1);
    std::size_t elements = 0;
    std::string refusal;

    void stop(std::string reason) {
        refusal = std::move(reason);
        XML_StopParser(parser, XML_FALSE);
    }

    static void on_open(void* data, const char* name, const char** attributes) {
        auto& self = *static_cast<DccTreeBuilder*>(data);
        auto& node = self.open.emplace_back();
        node.name = dcc_name_of(name);
        node.line = XML_GetCurrentLineNumber(self.parser);
        for (; *attributes != nullptr; attributes += 2) {
            if (std::string_view(attributes[0]) == "refType") node.ref_types = attributes[1];
            if (std::string_view(attributes[0]) == "lang") node.language = attributes[1];
        }
        if (self.open.size() > deepest_dcc)
            self.stop(fmt::format("its elements are nested more than {} deep", deepest_dcc));
        if (++self.elements > most_dcc_elements)
            self.stop(fmt::format("it has more than {} elements", most_dcc_elements));
    }

    static void on_close(void* data, const char* /*name*/) {
        auto& open = static_cast<DccTreeBuilder*>(data)->open;
        auto node = std::move(open.back());
        open.pop_back();
        open.back().children.push_back(std::move(node));
    }

    static void on_text(void* data, const char* text, int size) {
        static_cast<DccTreeBuilder*>(data)->open.back().text.append(text, static_cast<std::size_t>(size));
    }

    static void on_doctype(void* data, const char* /*name*/, const char* /*system*/, const char* /*id*/,
                           int /*has_subset*/) {
        static_cast<DccTreeBuilder*>(data)->stop("it declares a document type, which a DCC does not have");
    }
};

void collect_dcc_nodes(const DccNode& node, std::string_view wanted, std::vector<const DccNode*>& found) {
    for (const auto& child : node.children) {
        if (child.name == wanted) found.push_back(&child);
        collect_dcc_nodes(child, wanted, found);
    }
}

}  // namespace

std::vector<const DccNode*> DccNode::all(std::string_view path) const {
    std::vector<const DccNode*> found = {this};
    for (const auto& step : split(path, '/')) {
        for (const auto* parent : std::exchange(found, {})) {
            for (const auto& child : parent->children) {
                if (child.name == step) found.push_back(&child);
            }
        }
    }
    return found;
}

const DccNode& DccNode::at(std::string_view path) const {
    static const DccNode none;
    const auto found = all(path);
    return found.empty() ? none : *found.front();
}

std::vector<const DccNode*> DccNode::descendants(std::string_view wanted) const {
    std::vector<const DccNode*> found;
    collect_dcc_nodes(*this, wanted, found);
    return found;
}

bool DccNode::is(std::string_view ref_type) const {
    return std::ranges::count(xml_list_items(ref_types), ref_type) > 0;
}

std::string DccNode::value() const {
    return printable(join(xml_list_items(text), " "));
}

std::string DccNode::content() const {
    const auto contents = all("dcc:content");
    const auto english = std::ranges::find(contents, "en", &DccNode::language);
    return english == contents.end() ? at("dcc:content").value() : (*english)->value();
}

std::vector<std::string> xml_list_items(std::string_view text) {
    constexpr std::string_view spaces = " \t\r\n";
    std::vector<std::string> items;
    for (auto start = text.find_first_not_of(spaces); start != std::string_view::npos;) {
        const auto end = text.find_first_of(spaces, start);
        items.emplace_back(text.substr(start, end - start));
        start = text.find_first_not_of(spaces, end);
    }
    return items;
}

DccNode parse_dcc_xml(std::string_view xml) {
    const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreateNS(nullptr, ' '),
                                                                         XML_ParserFree);
    if (!parser) throw std::bad_alloc();
    DccTreeBuilder builder;
    builder.parser = parser.get();
    XML_SetUserData(parser.get(), &builder);
    XML_SetElementHandler(parser.get(), DccTreeBuilder::on_open, DccTreeBuilder::on_close);
    XML_SetCharacterDataHandler(parser.get(), DccTreeBuilder::on_text);
    XML_SetStartDoctypeDeclHandler(parser.get(), DccTreeBuilder::on_doctype);
    const auto status = XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), 1);
    if (!builder.refusal.empty()) fail(Cause::input, "{}", builder.refusal);
    if (status != XML_STATUS_OK) {
        fail(Cause::input, "line {}: it is not well-formed XML: {}", XML_GetCurrentLineNumber(parser.get()),
             XML_ErrorString(XML_GetErrorCode(parser.get())));
    }
    return std::move(builder.open.front().children.front());
}

}  // namespace calstation
