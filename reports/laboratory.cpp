#include "reports/laboratory.hpp"

#include <QBuffer>
#include <QImage>
#include <nlohmann/json.hpp>

#include "reports/charts.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation::report {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Laboratory, name, address, contact, country, place, paper, logo,
                                   factory_authorised)

std::string laboratory_text(const Laboratory& laboratory) {
    return nlohmann::json(laboratory).dump();
}

std::string logo_from(const std::string& bytes, const std::string& name) {
    start_graphics();
    auto image = QImage::fromData(QByteArray::fromStdString(bytes));
    if (image.isNull()) fail(Cause::input, "{} is not a PNG, JPEG or SVG picture", name);
    if (image.width() > 900 || image.height() > 300)
        image = image.scaled(900, 300, Qt::KeepAspectRatio, Qt::SmoothTransformation);
    QBuffer buffer;
    image.save(&buffer, "PNG");
    return buffer.data().toBase64().toStdString();
}

Issue::Issue(const Record& record, const Laboratory& today)
    : laboratory(today),
      number("Draft of run " + short_id(record.header.id)),
      customer(record.header.customer) {
    for (const auto& note : record.notes) {
        if (note.kind == "superseded") superseded_by = note.certificate;
        if (note.kind != "approval") continue;
        approval = &note;
        number = note.certificate;
        superseded_by.clear();
        if (!note.customer.empty()) customer = note.customer;
    }
    if (approval != nullptr) laboratory = nlohmann::json::parse(approval->laboratory);
    laboratory.paper = today.paper;
    if (laboratory.name.empty()) laboratory.name = record.header.laboratory;
    const auto& declared = record.header.procedure.document;
    // A procedure declares a "functionality check" where the rules for its kind of unit let only the maker,
    // or a laboratory that the maker authorises, call the test a calibration.
    const bool is_calibration = declared.empty()
                                    ? !record.calibrations.empty()
                                    : declared == "functionality check" && laboratory.factory_authorised;
    if (is_calibration) {
        title = "Calibration certificate";
    } else if (declared.empty()) {
        title = "Test report";
    } else {
        title = upper(declared.substr(0, 1)) + declared.substr(1);
    }
}

}  // namespace calstation::report
