#include "station/console/history_exports.hpp"

#include <QFileDialog>
#include <algorithm>
#include <array>

#include "station/console/widgets.hpp"
#include "station/core/text.hpp"
#include "station/quality/export/export_file.hpp"
#include "station/quality/study.hpp"

namespace calstation::console {
namespace {

/// An entry in the list of file types, when a selection is exported.
struct TableKind {
    const char* title;
    ExportLayout layout;
    CsvDialect dialect = CsvDialect::decimal_point;
};

constexpr std::array<TableKind, 6> table_kinds = {
    {{"Workbook, a row for each measurement (*.xlsx)", ExportLayout::long_rows},
     {"Workbook, a row for each unit (*.xlsx)", ExportLayout::wide_rows},
     {"CSV, a row for each measurement (*.csv)", ExportLayout::long_rows},
     {"CSV, a row for each unit (*.csv)", ExportLayout::wide_rows},
     {"CSV with decimal commas, a row for each measurement (*.csv)", ExportLayout::long_rows,
      CsvDialect::decimal_comma},
     {"CSV with decimal commas, a row for each unit (*.csv)", ExportLayout::wide_rows,
      CsvDialect::decimal_comma}}};

QString ending_of_kind(const QString& kind) {
    return kind.section("*.", 1).chopped(1);
}

/// It is not open yet, and deletes itself once it is closed.
QFileDialog* saving_dialog(QWidget& parent, const QString& title, const QString& name,
                           const QStringList& kinds) {
    auto* dialog = new QFileDialog(&parent, title, name);
    dialog->setNameFilters(kinds);
    dialog->setAcceptMode(QFileDialog::AcceptSave);
    dialog->setDefaultSuffix(ending_of_kind(kinds.front()));
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    // The file's ending chooses the format, and Qt would keep only the "xml" of "dcc.xml".
    QObject::connect(dialog, &QFileDialog::filterSelected, dialog, [dialog](const QString& kind) {
        const auto ending = ending_of_kind(kind);
        dialog->setDefaultSuffix(ending);
        const auto stem = QFileInfo(dialog->selectedFiles().value(0)).baseName();
        if (auto* field = dialog->findChild<QLineEdit*>("fileNameEdit")) field->setText(stem + "." + ending);
    });
    return dialog;
}

/// Returns what there is to say of it.
std::string write_selection(const std::filesystem::path& database, ExportRequest request, bool of_simulated,
                            const std::string& path, CsvDialect dialect) {
    Results results(database);
    request.filter = of_one_kind(results, request.filter, of_simulated);
    const auto counts = export_file(results, request, path, dialect);
    auto sentences = export_notices(results, request, counts);
    sentences.insert(sentences.begin(), export_summary(path, counts) + ".");
    return join(sentences, " ");
}

}  // namespace

void export_run(ViewHost& host, QWidget& parent, const std::string& id) {
    auto* dialog = saving_dialog(parent, "Export", qt(short_id(id)),
                                 {"PDF (*.pdf)", "Digital calibration certificate (*.dcc.xml)",
                                  "Web page (*.html)", "Table (*.csv)", "JUnit (*.xml)", "Record (*.json)"});
    QObject::connect(dialog, &QFileDialog::fileSelected, &parent, [&host, id](const QString& path) {
        host.in_background([&host, id, path, places = host.places()] {
            return [&host, said = run_program(places, {"report", id, "--output", path.toStdString()})] {
                host.say(std::string(trim(said)));
            };
        });
    });
    dialog->open();
}

void export_selection(ViewHost& host, QWidget& parent, const ExportRequest& request, bool of_simulated) {
    QStringList titles;
    for (const auto& kind : table_kinds) titles << kind.title;
    auto* dialog = saving_dialog(parent, "Export all that match", "runs", titles);
    QObject::connect(dialog, &QFileDialog::fileSelected, &parent, [=, &host](const QString& file) {
        const auto place = std::max<qsizetype>(0, titles.indexOf(dialog->selectedNameFilter()));
        const auto kind = table_kinds.at(static_cast<std::size_t>(place));
        auto wanted = request;
        wanted.layout = kind.layout;
        host.say("Writing " + file.toStdString() + "…");
        host.in_background([=, &host, database = host.places().database, path = file.toStdString()] {
            return [&host, said = write_selection(database, wanted, of_simulated, path, kind.dialect)] {
                host.say(said);
            };
        });
    });
    dialog->open();
}

}  // namespace calstation::console
