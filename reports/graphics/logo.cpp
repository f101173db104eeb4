#include <QBuffer>
#include <QImage>

#include "reports/charts.hpp"
#include "reports/laboratory.hpp"
#include "station/core/error.hpp"

namespace calstation::report {
namespace {

std::string logo_as_png(const std::string& bytes, const std::string& name) {
    start_graphics();
    auto image = QImage::fromData(QByteArray::fromStdString(bytes));
    if (image.isNull()) fail(Cause::input, "{} is not a PNG, JPEG or SVG picture", name);
    if (image.width() > 900 || image.height() > 300)
        image = image.scaled(900, 300, Qt::KeepAspectRatio, Qt::SmoothTransformation);
    QBuffer buffer;
    image.save(&buffer, "PNG");
    return buffer.data().toBase64().toStdString();
}

const ModuleBody logo_from_body(logo_from, logo_as_png);

}  // namespace
}  // namespace calstation::report
