#include "reports/labels/drawing/writers.hpp"

#include <fmt/format.h>

#include <QBuffer>
#include <QImage>
#include <QPainter>
#include <QPdfWriter>
#include <algorithm>
#include <vector>

namespace calstation::label {
namespace {

/// The limit of ^GF, in Zebra's ZPL II Programming Guide.
constexpr int most_bytes_in_a_graphic = 99'999;

/// Two digits for each eight dots, the leftmost in the highest bit. A comma leaves the rest of the row white.
std::string hexadecimal_row(const QImage& image, int y) {
    constexpr int darkest_white = 150;  // above the middle, so that thin strokes are not lost
    std::vector<unsigned> bytes(static_cast<std::size_t>(image.width() + 7) / 8);
    const auto* pixels = reinterpret_cast<const QRgb*>(image.constScanLine(y));
    for (int x = 0; x < image.width(); ++x) {
        if (qGray(pixels[x]) < darkest_white) bytes[static_cast<std::size_t>(x / 8)] |= 0x80U >> (x % 8);
    }
    const auto whole = bytes.size();
    while (!bytes.empty() && bytes.back() == 0) bytes.pop_back();
    return fmt::format("{:02X}{}\n", fmt::join(bytes, ""), bytes.size() < whole ? "," : "");
}

}  // namespace

std::string to_zpl(const Picture& picture, const Layout& layout) {
    QImage image(layout.dots(layout.width), layout.dots(layout.height), QImage::Format_RGB32);
    image.fill(Qt::white);
    QPainter painter(&image);
    picture.paint(painter);
    painter.end();

    // An earlier job may have left its own home, reversal or mirroring. Darkness, speed and the media are
    // the printer's own.
    auto zpl = fmt::format("^XA\n^PW{}\n^LL{}\n^LH0,0\n^LRN\n^PMN\n", image.width(), image.height());
    const int row_bytes = (image.width() + 7) / 8;
    const int most_rows = most_bytes_in_a_graphic / row_bytes;
    for (int top = 0; top < image.height(); top += most_rows) {
        const int rows = std::min(most_rows, image.height() - top);
        zpl += fmt::format("^FO0,{0}^GFA,{1},{1},{2},\n", top, rows * row_bytes, row_bytes);
        for (int y = top; y < top + rows; ++y) zpl += hexadecimal_row(image, y);
        zpl += "^FS\n";
    }
    return zpl + fmt::format("^PQ{}\n^XZ\n", layout.copies);
}

std::string to_pdf(const Picture& picture, const Layout& layout, const std::string& title) {
    QBuffer buffer;
    buffer.open(QIODevice::WriteOnly);
    QPdfWriter writer(&buffer);
    writer.setTitle(QString::fromStdString(title));
    writer.setCreator("calstation");
    writer.setResolution(layout.dpi);
    const QPageSize size(QSizeF(layout.width, layout.height), QPageSize::Millimeter, "",
                         QPageSize::ExactMatch);
    writer.setPageLayout({size, QPageLayout::Portrait, {}});
    QPainter painter(&writer);
    for (int copy = 0; copy < layout.copies; ++copy) {
        if (copy > 0) writer.newPage();
        picture.paint(painter);
    }
    painter.end();
    return report::with_copyable_text(buffer.data().toStdString());
}

}  // namespace calstation::label
