#include "reports/graphics/pdf_objects.hpp"

#include <fmt/format.h>

#include <QByteArray>

namespace calstation::report {
namespace {

/// Qt's functions put four bytes before a zlib stream: the size that it has when expanded, or a guess.
constexpr int size_bytes = 4;

int number_after(const std::string& object, std::string_view key) {
    return std::stoi(object.substr(object.find(key) + key.size()));
}

}  // namespace

PdfObjects objects_in(const std::string& pdf) {
    constexpr std::size_t entry_size = 20;
    const auto last_line = pdf.rfind("startxref\n") + std::string_view("startxref\n").size();
    const auto table = std::stoul(pdf.substr(last_line));
    const auto trailer = pdf.find("trailer", table);
    std::map<std::size_t, int> number_at = {{table, 0}};
    int number = 0;
    for (auto entry = pdf.find("0000000000", table); entry + entry_size <= trailer;
         entry += entry_size, ++number) {
        if (pdf[entry + 17] == 'n') number_at[std::stoul(pdf.substr(entry, 10))] = number;
    }
    PdfObjects objects{pdf.substr(0, number_at.begin()->first), {}, pdf.substr(trailer, last_line - trailer)};
    for (auto each = number_at.begin(); each->first != table; ++each)
        objects.by_number[each->second] = pdf.substr(each->first, std::next(each)->first - each->first);
    return objects;
}

std::string file_of(const PdfObjects& objects) {
    auto pdf = objects.head;
    const int count = objects.by_number.rbegin()->first + 1;
    auto table = fmt::format("xref\n0 {}\n", count);
    for (int number = 0; number < count; ++number) {
        const auto found = objects.by_number.find(number);
        const bool is_used = found != objects.by_number.end();
        table += is_used ? fmt::format("{:010} 00000 n \n", pdf.size()) : "0000000000 65535 f \n";
        if (is_used) pdf += found->second;
    }
    auto trailer = objects.trailer;
    const auto size = trailer.find("/Size ");
    trailer.replace(size, trailer.find('\n', size) - size, fmt::format("/Size {} ", count));
    const auto table_place = pdf.size();
    pdf += fmt::format("{}{}{}\n%%EOF\n", table, trailer, table_place);
    return pdf;
}

std::vector<PdfPage> pages_in(const PdfObjects& objects) {
    std::vector<PdfPage> pages;
    for (const auto& [number, object] : objects.by_number) {
        if (object.starts_with(fmt::format("{} 0 obj\n<<\n/Type /Page\n", number)))
            pages.push_back({number_after(object, "\n/Contents "), number_after(object, "\n/Resources ")});
    }
    return pages;
}

std::string stream_of(const std::string& object) {
    const auto start = object.find("stream\n") + std::string_view("stream\n").size();
    const auto packed =
        std::string("\0\0\x10\0", size_bytes) + object.substr(start, object.rfind("endstream") - start);
    return qUncompress(QByteArray::fromStdString(packed)).toStdString();
}

std::string stream_object(int number, std::string_view content, std::string_view entries) {
    // The usual level takes three times as long, for a file that is a quarter smaller.
    constexpr int quick_level = 2;
    const auto packed = qCompress(QByteArray::fromRawData(content.data(), std::ssize(content)), quick_level);
    const auto stream =
        std::string_view(packed.data(), static_cast<std::size_t>(packed.size())).substr(size_bytes);
    return fmt::format("{} 0 obj\n<< {}/Length {} /Filter /FlateDecode >>\nstream\n{}\nendstream\nendobj\n",
                       number, entries, stream.size(), stream);
}

}  // namespace calstation::report
