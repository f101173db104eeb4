#include "station/formats/workbook/xml_events.hpp"

#include <expat.h>

#include <algorithm>
#include <exception>

#include "station/core/text.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/zip_archive.hpp"

namespace calstation {
namespace {

constexpr std::size_t deepest_xml = 100;
/// Expat holds a tag in memory until it ends.
constexpr std::size_t longest_xml_tag = std::size_t{4} << 20;

std::string_view xml_local_name(const char* name) {
    const char* end = name;
    for (; *end != '\0'; ++end) {
        if (*end == ':') name = end + 1;
    }
    return {name, end};
}

bool is_xml_attribute(const char* written, std::string_view name) {
    return xml_local_name(written) == name && !std::string_view(written).starts_with("xmlns:");
}

/// Drives expat over one part, and carries exceptions around its C frames.
class XmlPartParser {
public:
    XmlPartParser(std::string_view part, XmlHandler& handler) : part_(part), handler_(handler) {
        if (!parser_) throw std::bad_alloc();
        XML_SetUserData(parser_.get(), this);
        XML_SetElementHandler(parser_.get(), on_open, on_close);
        XML_SetCharacterDataHandler(parser_.get(), on_text);
        XML_SetStartDoctypeDeclHandler(parser_.get(), on_doctype);
    }

    /// Whether the handler wants more.
    bool feed(std::string_view piece, bool is_last) {
        if (is_stopped_) return false;
        bytes_since_event_ += piece.size();
        const auto status =
            XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), is_last ? 1 : 0);
        if (failure_) std::rethrow_exception(failure_);
        if (is_stopped_) return false;
        if (status != XML_STATUS_OK) refuse(XML_ErrorString(XML_GetErrorCode(parser_.get())));
        if (bytes_since_event_ > longest_xml_tag) refuse("a tag is too long");
        return true;
    }

private:
    [[noreturn]] void refuse(std::string_view reason) const {
        refuse_damaged_workbook(fmt::format("{}: {}", part_, reason));
    }

    template <typename Work>
    static void guarded(void* data, const Work& work) {
        auto& self = *static_cast<XmlPartParser*>(data);
        // Expat may still deliver an event after it was told to stop.
        if (self.is_stopped_) return;
        self.bytes_since_event_ = 0;
        try {
            work(self);
            self.is_stopped_ = self.handler_.is_done();
        } catch (...) {
            self.failure_ = std::current_exception();
            self.is_stopped_ = true;
        }
        if (self.is_stopped_) XML_StopParser(self.parser_.get(), XML_FALSE);
    }

    static void on_open(void* data, const char* name, const char** attributes) {
        guarded(data, [&](XmlPartParser& self) {
            if (++self.depth_ > deepest_xml) self.refuse("its elements are nested too deeply");
            if (self.skipped_depth_ > 0 ||
                !self.handler_.open(xml_local_name(name), XmlAttributes(attributes)))
                ++self.skipped_depth_;
        });
    }

    static void on_close(void* data, const char* name) {
        guarded(data, [&](XmlPartParser& self) {
            --self.depth_;
            if (self.skipped_depth_ > 0) {
                --self.skipped_depth_;
            } else {
                self.handler_.close(xml_local_name(name));
            }
        });
    }

    static void on_text(void* data, const char* text, int length) {
        guarded(data, [&](XmlPartParser& self) {
            if (self.skipped_depth_ == 0) self.handler_.text({text, static_cast<std::size_t>(length)});
        });
    }

    /// Without a DTD there are no entities, which could grow without bound or name other files.
    static void on_doctype(void* data, const char*, const char*, const char*, int) {
        guarded(data, [](XmlPartParser& self) { self.refuse("a DTD is not allowed"); });
    }

    std::string_view part_;
    XmlHandler& handler_;
    std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr),
                                                                    XML_ParserFree};
    std::exception_ptr failure_;
    std::size_t depth_ = 0;
    std::size_t skipped_depth_ = 0;
    std::size_t bytes_since_event_ = 0;
    bool is_stopped_ = false;
};

}  // namespace

std::string_view XmlAttributes::get(std::string_view name) const {
    for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
        if (is_xml_attribute(pair[0], name)) return pair[1];
    }
    return {};
}

bool XmlAttributes::has(std::string_view name, std::string_view value) const {
    for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
        if (pair[1] == value && is_xml_attribute(pair[0], name)) return true;
    }
    return false;
}

std::size_t XmlAttributes::count(std::string_view name, std::size_t if_absent) const {
    const auto text = get(name);
    return text.empty() ? if_absent : parse_xml_count(text);
}

std::size_t parse_xml_count(std::string_view text) {
    text = trim(text);
    if (text.empty()) refuse_damaged_workbook("a whole number is missing");
    std::size_t count = 0;
    for (const char digit : text) {
        if (digit < '0' || digit > '9')
            refuse_damaged_workbook(fmt::format("'{}' is not a whole number", text));
        count = std::min(count * 10 + static_cast<std::size_t>(digit - '0'), std::size_t{1} << 40);
    }
    return count;
}

void read_xml_part(const ZipArchive& archive, std::string_view part, XmlHandler& handler) {
    XmlPartParser parser(part, handler);
    archive.unpack(part, [&](std::string_view piece) { return parser.feed(piece, false); });
    parser.feed({}, true);
}

}  // namespace calstation
