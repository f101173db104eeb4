#include "station/console/report_buttons.hpp"

#include <QDesktopServices>
#include <QProcess>
#include <QUrl>

#include "station/console/report_line.hpp"
#include "station/core/error.hpp"

namespace calstation::console {
namespace {

QString existing_report(const UnitOutcome& outcome, const char* extension) {
    const auto path = outcome.report_stem.string() + extension;
    if (std::error_code absent; !std::filesystem::is_regular_file(path, absent))
        fail(Cause::input, "There is no report {}. History can export it.", path);
    return qt(path);
}

}  // namespace

ReportButtons::ReportButtons(ViewHost& host, QWidget& next_focus) : host_(host), next_focus_(next_focus) {
    setLayout(row({{open_}, {print_}}));
    layout()->setContentsMargins({});
    offer();
}

void ReportButtons::add(const UnitOutcome& outcome) {
    outcomes_[outcome.socket] = outcome;
    offer();
}

void ReportButtons::choose_socket(const std::string& socket) {
    socket_ = socket;
    offer();
}

void ReportButtons::forget() {
    outcomes_.clear();
    ++batches_;
    offer();
}

void ReportButtons::offer() {
    for (auto* each : {open_, print_}) each->setVisible(outcomes_.contains(socket_));
}

void ReportButtons::open() {
    if (!outcomes_.contains(socket_)) return;
    const auto& outcome = outcomes_.at(socket_);
    const auto show_page = [this, outcome, batch = batches_] {
        const auto page = existing_report(outcome, ".html");
        return [=, this] {
            if (batch != batches_) return;
            const bool is_open = QDesktopServices::openUrl(QUrl::fromLocalFile(page));
            host_.say(is_open ? "" : "No program could open " + page.toStdString());
        };
    };
    if (!host_.reports().after(outcome.id, [=, this] { host_.in_background(show_page); }))
        host_.say("The report is being written, and will then be opened.");
    next_focus_.setFocus();
}

void ReportButtons::print() {
    if (!outcomes_.contains(socket_)) return;
    const auto& outcome = outcomes_.at(socket_);
    const auto send = [this, outcome] {
        const auto pdf = existing_report(outcome, ".pdf");
        const bool sent = QProcess::execute("lp", {"--", pdf}) == 0;
        return [=, this] {
            host_.say((sent ? "Sent to the printer: " : "There is no default printer, or no 'lp', for ") +
                      pdf.toStdString());
        };
    };
    if (!host_.reports().after(outcome.id, [=, this] { host_.in_background(send); }))
        host_.say("The report is being written, and will then be printed.");
    next_focus_.setFocus();
}

}  // namespace calstation::console
