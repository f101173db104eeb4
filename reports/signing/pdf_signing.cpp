// Adds a signature to a PDF by an incremental update (ISO 32000-1, 7.5.6 and 12.8), which leaves every
// earlier byte as it is. It reads only what Qt writes: one plain table of objects, and a flat list of pages.

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <charconv>
#include <map>
#include <span>

#include "reports/signing/cms.hpp"
#include "reports/signing/signing.hpp"
#include "station/core/error.hpp"

namespace calstation::signing {

namespace {

/// The texts of objects, by their numbers.
using PdfObjects = std::map<std::size_t, std::string>;

std::size_t found_in_pdf(std::size_t place) {
    if (place == std::string_view::npos)
        fail(Cause::store, "cannot sign the PDF: this version of Qt lays it out in an unknown way");
    return place;
}

/// The first whole number after `key`.
std::size_t number_after_key(std::string_view text, std::string_view key) {
    const auto start =
        found_in_pdf(text.find_first_of("0123456789", found_in_pdf(text.find(key)) + key.size()));
    std::size_t number = 0;
    std::from_chars(text.data() + start, text.data() + text.size(), number);
    return number;
}

/// Finds the objects of a PDF that Qt has written.
class QtPdf {
public:
    explicit QtPdf(std::string_view bytes)
        : bytes_(bytes),
          table_(number_after_key(bytes.substr(found_in_pdf(bytes.rfind("startxref"))), "startxref")) {}

    std::size_t table_offset() const { return table_; }
    std::string_view trailer() const { return between(table_, "trailer", "startxref"); }

    std::string_view object(std::size_t number) const {
        constexpr std::size_t entry_size = 20;
        const auto first_entry = found_in_pdf(bytes_.find("0000000000 65535 f", table_));
        const auto offset = number_after_key(bytes_.substr(first_entry + entry_size * number), "");
        return between(offset, fmt::format("{} 0 obj", number), "endobj");
    }

private:
    std::string_view between(std::size_t from, std::string_view opening, std::string_view closing) const {
        const auto start = found_in_pdf(bytes_.find(opening, from)) + opening.size();
        return bytes_.substr(start, found_in_pdf(bytes_.find(closing, start)) - start);
    }

    std::string_view bytes_;
    std::size_t table_;
};

/// A dictionary or an array, with more before its `closing`.
std::string extended_object(std::string_view object, std::string_view closing, const std::string& more) {
    return std::string(object).insert(found_in_pdf(object.rfind(closing)), " " + more + " ");
}

/// Room for the four numbers, which are known only once the file is whole.
constexpr std::size_t byte_range_width = 40;

/// A signature of `room` zero bytes, and the invisible field on the first page that holds it.
PdfObjects signature_objects(const QtPdf& pdf, std::size_t room, std::time_t now) {
    const auto catalogue = number_after_key(pdf.trailer(), "/Root");
    const auto page =
        number_after_key(pdf.object(number_after_key(pdf.object(catalogue), "/Pages")), "/Kids");
    const auto annotations = number_after_key(pdf.object(page), "/Annots");
    const auto field = number_after_key(pdf.trailer(), "/Size");
    const auto signature = field + 1;
    return {
        {catalogue,
         extended_object(pdf.object(catalogue), ">>",
                         fmt::format("/Version /1.7 /AcroForm << /Fields [{} 0 R] /SigFlags 3 >>", field))},
        {annotations, extended_object(pdf.object(annotations), "]", fmt::format("{} 0 R", field))},
        // The flags 132 are "print" and "locked".
        {field,
         fmt::format("\n<< /Type /Annot /Subtype /Widget /FT /Sig /T (Laboratory) /F 132 /Rect [0 0 0 0] "
                     "/P {} 0 R /V {} 0 R >>\n",
                     page, signature)},
        {signature,
         fmt::format("\n<< /Type /Sig /Filter /Adobe.PPKLite /SubFilter /ETSI.CAdES.detached /M "
                     "(D:{:%Y%m%d%H%M%S}Z)\n"
                     "/ByteRange {}\n/Contents <{}> >>\n",
                     fmt::gmtime(now), std::string(byte_range_width, ' '), std::string(2 * room, '0'))}};
}

std::string with_update(const std::string& original, const QtPdf& pdf, const PdfObjects& objects) {
    auto file = original;
    std::string table = "xref\n0 1\n0000000000 65535 f \n";
    for (const auto& [number, text] : objects) {
        table += fmt::format("{} 1\n{:010} 00000 n \n", number, file.size());
        file += fmt::format("{} 0 obj{}endobj\n", number, text);
    }
    auto trailer = extended_object(pdf.trailer(), ">>", fmt::format("/Prev {}", pdf.table_offset()));
    const auto old_size = fmt::format("/Size {}", number_after_key(trailer, "/Size"));
    trailer.replace(found_in_pdf(trailer.find(old_size)), old_size.size(),
                    fmt::format("/Size {}", objects.rbegin()->first + 1));
    return file + fmt::format("{}trailer{}startxref\n{}\n%%EOF\n", table, trailer, file.size());
}

std::string sign_pdf(const std::string& pdf, const KeyFiles& files) {
    const auto now = std::time(nullptr);
    const auto signer = load_signing_key(files, now);
    // The length of an EC signature varies by a few bytes.
    const auto room = cms_signature("", signer).size() + 32;
    const QtPdf original(pdf);
    auto file = with_update(pdf, original, signature_objects(original, room, now));

    const std::string_view range_key = "/ByteRange ";
    const auto range_start = file.rfind(range_key) + range_key.size();
    const auto gap_start = file.find('<', range_start);
    const auto gap_end = file.find('>', gap_start) + 1;
    const auto range = fmt::format("[0 {} {} {}]", gap_start, gap_end, file.size() - gap_end);
    file.replace(range_start, range.size(), range);

    const auto der = cms_signature(file.substr(0, gap_start) + file.substr(gap_end), signer);
    require_success(der.size() <= room, "fit the signature into the PDF");
    const auto hex = fmt::format("{:02x}", fmt::join(std::span(unsigned_bytes(der), der.size()), ""));
    return file.replace(gap_start + 1, hex.size(), hex);
}

const ModuleBody signed_pdf_body(signed_pdf, sign_pdf);

}  // namespace
}  // namespace calstation::signing
