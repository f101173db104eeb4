#include "station/console/report_buttons.hpp"

#include <QDesktopServices>
#include <QProcess>
#include <QUrl>
#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"

namespace calstation::console {

ReportButtons::ReportButtons(ViewHost& host, QWidget& next_focus) : host_(host), next_focus_(next_focus) {
    setLayout(row({{open_}, {print_}}));
    layout()->setContentsMargins({});
    offer();
}

void ReportButtons::file_reports(const UnitOutcome& outcome) {
    host_.in_background([this, outcome, batch = batches_, places = host_.places()] {
        const auto files =
            Json::parse(run_program(places, {"report", outcome.id, "--json", "--out",
                                             places.database.parent_path() / "reports"}))["reports"];
        return [=, this] {
            if (batch == batches_)
                files_[outcome.socket] = {qt(files.value("html", "")), qt(files.value("pdf", ""))};
            offer();
        };
    });
}

void ReportButtons::choose_socket(const std::string& socket) {
    socket_ = socket;
    offer();
}

void ReportButtons::forget() {
    files_.clear();
    ++batches_;
    offer();
}

void ReportButtons::offer() {
    open_->setVisible(!files_[socket_].page.isEmpty());
    print_->setVisible(!files_[socket_].pdf.isEmpty());
}

void ReportButtons::open() {
    const auto& page = files_[socket_].page;
    if (!QDesktopServices::openUrl(QUrl::fromLocalFile(page)))
        host_.say("No program could open " + page.toStdString());
    next_focus_.setFocus();
}

void ReportButtons::print() {
    host_.in_background([this, pdf = files_[socket_].pdf] {
        const bool sent = QProcess::execute("lp", {"--", pdf}) == 0;
        return [=, this] {
            host_.say((sent ? "Sent to the printer: " : "There is no default printer, or no 'lp', for ") +
                      pdf.toStdString());
        };
    });
    next_focus_.setFocus();
}

}  // namespace calstation::console
