#pragma once

// The XML of a DCC, as a tree.

#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// An element. Its name begins with "dcc:", "si:" or "ds:" by its namespace, whatever prefix the file uses.
struct DccNode {
    std::string name;
    std::string text;
    std::string ref_types;
    std::string language;
    std::size_t line = 0;
    std::vector<DccNode> children;

    /// The first element along a path such as "dcc:a/dcc:b", or one with no name.
    const DccNode& at(std::string_view path) const;
    /// Every element along such a path.
    std::vector<const DccNode*> all(std::string_view path) const;
    /// Every element of this name, at any depth.
    std::vector<const DccNode*> descendants(std::string_view wanted) const;

    bool exists() const { return !name.empty(); }
    /// Whether its refType has this word.
    bool is(std::string_view ref_type) const;
    /// Its text on one line.
    std::string value() const;
    /// The text of its dcc:content, in English if it has that.
    std::string content() const;
    /// The content of its dcc:name.
    std::string title() const { return at("dcc:name").content(); }
};

/// The parts of a text between its white space.
std::vector<std::string> xml_list_items(std::string_view text);

/// Refuses a document type, so that no entity is ever expanded or fetched.
DccNode parse_dcc_xml(std::string_view xml);

}  // namespace calstation
