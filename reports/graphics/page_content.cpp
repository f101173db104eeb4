#include "reports/graphics/page_content.hpp"

#include <fmt/format.h>

#include <QGlyphRun>
#include <QPainter>
#include <QPdfWriter>
#include <algorithm>
#include <future>

#include "reports/graphics/pdf_operators.hpp"
#include "station/core/error.hpp"

namespace calstation::report {
namespace {

/// QPainter has no way to leave a gap. So one is a line far off the page, which the file has in these words.
constexpr int gap_x = -88888;
constexpr std::string_view gap_start = "-88888 -1 m";
constexpr std::string_view gap_end = "S\n";

void draw_gap(QPainter& painter) {
    painter.setPen(QPen(Qt::black, 2));
    painter.drawLine(QPointF(gap_x, -1), QPointF(gap_x, -2));
}

[[noreturn]] void refuse_printed_page() {
    fail(Cause::input, "cannot make a PDF: Qt {} has written a page in a form that is not known", qVersion());
}

/// Where `part` next begins.
std::size_t place_in_page(const std::string& content, std::string_view part, std::size_t from) {
    const auto place = content.find(part, from);
    if (place == std::string::npos) refuse_printed_page();
    return place;
}

/// Qt embeds only the glyphs that it has drawn, and numbers them as they come. So each is drawn once.
void draw_sample(QPainter& painter, const PlainShapes::Face& face) {
    QString text;
    for (const char16_t each : face.characters) text += QChar(each);
    QGlyphRun run;
    run.setRawFont(face.font);
    run.setGlyphIndexes(face.font.glyphIndexesForString(text));
    run.setPositions(QList<QPointF>(text.size()));
    painter.drawGlyphRun(QPointF(), run);
}

/// Cuts the first sample after `from` out of the page's content.
EmbeddedFace take_sample(std::string& content, std::size_t from, const std::set<char16_t>& characters) {
    if (characters.empty()) return {};
    constexpr std::string_view opening = "BT\n/F";
    constexpr std::string_view closing = "ET\n";
    const auto start = place_in_page(content, opening, from);
    const auto end = place_in_page(content, closing, start);
    EmbeddedFace face{std::stoi(content.substr(start + opening.size(), 10))};
    auto place = start;
    for (const char16_t each : characters) {
        place = place_in_page(content, "<", place) + 1;
        if (place > end) refuse_printed_page();
        face.codes[each] = content.substr(place, place_in_page(content, ">", place) - place);
    }
    content.erase(start, end + closing.size() - start);
    return face;
}

/// Takes the samples and the gap before them out of the last page.
EmbeddedFaces take_samples(std::string& content, const std::array<std::set<char16_t>, 2>& characters) {
    const auto gap = content.rfind(gap_start);
    if (gap == std::string::npos) refuse_printed_page();
    content.erase(gap, place_in_page(content, gap_end, gap) + gap_end.size() - gap);
    return {take_sample(content, gap, characters[0]), take_sample(content, gap, characters[1])};
}

bool is_placed_picture(const Placed& placed) {
    return std::holds_alternative<PlacedPicture>(placed);
}

/// A page has a gap at its start, and one after each picture that something else follows.
std::string with_gaps_filled(const std::string& content, const std::vector<Placed>& page, bool has_mark,
                             PdfOperators& operators) {
    std::string filled;
    std::size_t done = 0;
    auto next = page.begin();
    do {
        const auto gap = place_in_page(content, gap_start, done);
        filled.append(content, done, gap - done);
        if (done == 0 && has_mark) filled += "/Mark Do\n";
        done = place_in_page(content, gap_end, gap) + gap_end.size();
        const auto picture = std::find_if(next, page.end(), is_placed_picture);
        operators.write({next, picture}, filled);
        next = std::find_if_not(picture, page.end(), is_placed_picture);
    } while (next != page.end());
    filled.append(content, done);
    return filled;
}

/// `kind` is "/Font" or "/XObject".
void add_resource(std::string& resources, std::string_view kind, const std::string& name, int object) {
    const auto entry = fmt::format("/{} {} 0 R\n", name, object);
    const auto opening = fmt::format("{} <<\n", kind);
    if (resources.find(entry) == std::string::npos)
        resources.insert(place_in_page(resources, opening, 0) + opening.size(), entry);
}

}  // namespace

void PageContent::begin_page() {
    const auto likely = pages_.back().size();
    pages_.emplace_back().reserve(likely + 8);
}

void PageContent::set_mark(const QPainterPath& outline, QRgb colour) {
    mark_ = outline;
    mark_colour_ = colour;
}

void PageContent::print(QPdfWriter& writer, const PlainShapes& shapes) {
    QPainter painter(&writer);
    for (const auto& page : pages_) {
        if (&page != &pages_.front()) writer.newPage();
        draw_gap(painter);
        for (std::size_t i = 0; i < page.size(); ++i) {
            const auto* picture = std::get_if<PlacedPicture>(&page[i]);
            if (picture == nullptr) continue;
            painter.save();
            painter.setPen(QPen());
            painter.translate(0, picture->y);
            picture->paint(painter);
            painter.restore();
            if (i + 1 < page.size() && !is_placed_picture(page[i + 1])) draw_gap(painter);
        }
    }
    draw_gap(painter);
    for (std::size_t face = 0; face < characters_.size(); ++face) {
        characters_[face] = shapes.faces()[face].characters;
        if (!characters_[face].empty()) draw_sample(painter, shapes.faces()[face]);
    }
}

void PageContent::complete(PdfObjects& printed) const {
    const auto numbers = pages_in(printed);
    if (numbers.size() != pages_.size()) refuse_printed_page();
    auto last_content = stream_of(printed.by_number.at(numbers.back().content));
    const auto faces = take_samples(last_content, characters_);
    const int mark = printed.by_number.rbegin()->first + 1;
    if (!mark_.isEmpty()) printed.by_number[mark] = form_object(mark, mark_, mark_colour_);

    const auto complete_pages = [&](std::size_t first, std::size_t end) {
        PdfOperators operators(faces);
        for (auto page = first; page < end; ++page) {
            auto& content = printed.by_number.at(numbers[page].content);
            const auto drawn = page == last_page() ? last_content : stream_of(content);
            content = stream_object(numbers[page].content,
                                    with_gaps_filled(drawn, pages_[page], !mark_.isEmpty(), operators));
            auto& resources = printed.by_number.at(numbers[page].resources);
            if (!mark_.isEmpty()) add_resource(resources, "/XObject", "Mark", mark);
            for (const auto& face : faces) {
                if (!face.codes.empty())
                    add_resource(resources, "/Font", fmt::format("F{}", face.object), face.object);
            }
        }
    };
    constexpr std::size_t least_for_two_threads = 16;
    const auto half = pages_.size() < least_for_two_threads ? 0 : pages_.size() / 2;
    auto beside = std::async(half > 0 ? std::launch::async : std::launch::deferred, complete_pages, 0, half);
    complete_pages(half, pages_.size());
    beside.get();
}

}  // namespace calstation::report
