#pragma once

// Reads an XML part of a workbook as a stream of events. Names come without their namespace prefixes, which
// differ from writer to writer, as the namespaces themselves do between strict and transitional OOXML.

#include <cstddef>
#include <string_view>

namespace calstation {

class ZipArchive;

/// The attributes of one element. They last only as long as the call that is given them.
class XmlAttributes {
public:
    explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

    /// Empty if it is absent.
    std::string_view get(std::string_view name) const;
    /// Whether it has this value under any of its prefixes.
    bool has(std::string_view name, std::string_view value) const;
    bool is_true(std::string_view name) const { return has(name, "1") || has(name, "true"); }
    /// Refuses what is not a whole number.
    std::size_t count(std::string_view name, std::size_t if_absent) const;

private:
    const char** pairs_;
};

/// Receives the events of one part. Its functions may throw.
class XmlHandler {
public:
    virtual ~XmlHandler() = default;

    /// False passes over the element and all within it, without a `close`.
    virtual bool open(std::string_view name, const XmlAttributes& attributes) = 0;
    virtual void close(std::string_view /*name*/) {}
    /// One text may come in several pieces.
    virtual void text(std::string_view /*piece*/) {}
    /// True ends the reading early.
    virtual bool is_done() const { return false; }
};

void read_xml_part(const ZipArchive& archive, std::string_view part, XmlHandler& handler);

/// Refuses what is not a whole number. One above 2^40 is taken as 2^40, so that sums of counts cannot
/// overflow.
std::size_t parse_xml_count(std::string_view text);

}  // namespace calstation
