// A polygraph has no live interface: the operator records in its own program and exports each chart.

#include <fcntl.h>

#include <algorithm>
#include <csignal>
#include <set>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/recordings_from_files.hpp"
#include "instruments/kinds/recorder.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/signal_file.hpp"
#include "station/polygraph/chart.hpp"

namespace calstation {
namespace {

namespace fs = std::filesystem;

constexpr double look_interval = 0.25;
constexpr double longest_pause = 30;  // s for which an export that does not read may still be growing
constexpr double quiet_time = 1;      // s without a change, after which an export counts as complete

TransferFunction read_response(const TomlValue& setting) {
    TransferFunction whole;
    for (const auto& stage : setting.is_list() ? setting.list() : std::vector{setting}) {
        stage.allow({"numerator", "denominator"});
        const TransferFunction part{stage.require("numerator").numbers(),
                                    stage.require("denominator").numbers()};
        if (part.numerator.empty() || part.numerator.size() > part.denominator.size() || !is_stable(part)) {
            stage.refuse("a stable response with no more zeros than poles is needed here");
        }
        whole = series(whole, part);
    }
    return whole;
}

bool may_be_a_chart(const fs::path& path) {
    static const std::set<std::string> others = {".tmp", ".part", ".crdownload", ".lock", ".dat",
                                                 ".atr", ".pdf",  ".ini",        ".db",   ".log"};
    const auto name = path.filename().string();
    std::error_code gone;
    return !name.starts_with('.') && !name.starts_with('~') &&
           !others.contains(lower(path.extension().string())) && fs::is_regular_file(path, gone);
}

/// The kernel gives no read lease on a file that a program here has open for writing.
bool is_being_written(const fs::path& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    fcntl(file.get(), F_SETSIG, SIGURG);  // in place of SIGIO, which would end us
    return fcntl(file.get(), F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
}

/// A recorder whose charts are files, named at a prompt or found in a watched folder.
class ExportedFiles final : public Recorder {
public:
    explicit ExportedFiles(const DriverContext& context)
        : context_(context), options_(reading_in(context.setup.settings)) {
        const auto& settings = context.setup.settings;
        const std::vector<std::string> names(chart::channels.begin(), chart::channels.end());
        const auto columns = settings.find("columns").value_or(TomlValue());
        const auto responses = settings.require("response");
        columns.allow(names);
        responses.allow(names);
        for (const auto& name : names) {
            options_.channels.push_back(name);
            if (const auto theirs = columns.find(name)) options_.names[name] = theirs->text();
            response_[name] = read_response(responses.require(name));
        }
        if (const auto folder = settings.find("folder")) folder_ = context.setup.folder / folder->text();
        patience_ = settings.number("patience", patience_);
    }

    Identity connect() override {
        if (folder_) look_at_folder();
        return {folder_ ? "charts exported to a watched folder" : "charts named at a prompt"};
    }

    void make_safe() override {}  // it drives nothing

    const std::map<std::string, TransferFunction>& nominal_response() const override { return response_; }

    void start(const std::string& label) override {
        const Prompt prompt{
            .id = "recorder.start",
            .text = fmt::format("Start a new chart on the polygraph ({}). Is it recording?", label)};
        if (context_.host.ask(prompt) != Value(true))
            context_.fail(Cause::aborted, "the operator did not start a chart");
        if (folder_) look_at_folder();
        recording_ = true;
    }

    Recording finish() override {
        if (!std::exchange(recording_, false)) context_.fail(Cause::script, "no chart was started");
        return observe_recording(context_, "chart", [this] { return fetch(); });
    }

private:
    void look_at_folder() {
        context_.backend.observe("folder", [&] {
            already_there_ = charts_in_folder();
            return "";
        });
    }

    Recording fetch() {
        if (folder_) return await_export();
        // A slip of the finger must not cost a run that took minutes to play.
        std::string complaint;
        for (int tries_left = 3;; --tries_left) {
            Value answer;
            try {
                answer =
                    context_.host.ask({.kind = Prompt::Kind::text,
                                       .id = "recorder.file",
                                       .text = complaint + "Stop the chart and export it. Which file is it?",
                                       .is_file = true});
            } catch (const Error& error) {
                if (complaint.empty() || error.cause() != Cause::input) throw;
                context_.fail(Cause::input, "{}", complaint);
            }
            try {
                return if_new(read(path_in(answer)));
            } catch (const Error& error) {
                if (tries_left == 1) throw;
                complaint = fmt::format("{}. ", error.what());
            }
        }
    }

    /// Files, each with its size and the time of its last change.
    using Listing = std::set<std::tuple<fs::path, std::uintmax_t, fs::file_time_type>>;

    Listing charts_in_folder() const {
        std::error_code problem;
        Listing listing;
        for (fs::directory_iterator entry(*folder_, problem), end; !problem && entry != end;
             entry.increment(problem)) {
            if (!may_be_a_chart(entry->path())) continue;
            std::error_code gone;
            listing.emplace(entry->path(), entry->file_size(gone), entry->last_write_time(gone));
        }
        if (problem)
            context_.fail(Cause::instrument, "cannot watch the folder {}: {}", folder_->string(),
                          problem.message());
        return listing;
    }

    Recording await_export() {
        context_.host.ask({Prompt::Kind::notice, "recorder.export",
                           fmt::format("Stop the chart and export it into {}", folder_->string())});
        Clock& clock = context_.clock();
        const double deadline = clock.now() + patience_;
        Listing arrived;
        for (double changed_at = clock.now(); clock.now() < deadline; clock.wait(look_interval)) {
            auto fresh = charts_in_folder();
            std::erase_if(fresh, [&](const auto& file) {
                return already_there_.contains(file) || std::get<1>(file) == 0;
            });
            if (fresh != arrived) changed_at = clock.now();
            arrived = fresh;
            if (arrived.empty() || clock.now() - changed_at < quiet_time) continue;
            if (arrived.size() > 1)
                context_.fail(Cause::instrument, "{} new files are in {}; export one chart at a time",
                              arrived.size(), folder_->string());
            const auto& path = std::get<0>(*arrived.begin());
            if (is_being_written(path)) continue;
            Recording chart;
            try {
                chart = read(path);
            } catch (const Error&) {
                if (clock.now() - changed_at > longest_pause) throw;
                continue;
            }
            return if_new(std::move(chart));
        }
        context_.fail(Cause::instrument, "no chart arrived in {} within {} s", folder_->string(), patience_);
    }

    /// Examiners name their exports after people, so only the ending of the name gets into the record.
    Recording read(const fs::path& path) {
        const auto label =
            fmt::format("chart {} (*{})", used_.count() + 1, path.extension().string().substr(0, 4));
        const auto without_name = [&](std::string message) {
            for (auto at = message.find(path.string()); at != std::string::npos;
                 at = message.find(path.string(), at + label.size()))
                message.replace(at, path.string().size(), label);
            return with_keys_for_flags(message);
        };
        std::string how_read;
        std::vector<std::string> remarks;
        auto options = options_;
        options.remark = [&](const std::string& text) { remarks.push_back(without_name(text)); };
        Recording recording;
        try {
            auto file = read_signals(path, options);
            if (auto decisions = file.decisions) {
                decisions->sheet.clear();  // sheets are named after people too
                decisions->other_sheets.clear();
                how_read = record_of(*decisions, label, file.format);
            }
            recording = to_recording(std::move(file), options);
        } catch (const Error& error) {
            throw Error(error.cause(), without_name(error.what()));
        }
        if (!how_read.empty()) context_.log(how_read);
        for (const auto& each : remarks) context_.host.remark_once(each);
        recording.source = label;
        return recording;
    }

    Recording if_new(Recording recording) {
        for (std::size_t index = 0; index < chart::channels.size(); ++index)
            recording.channels[index].name = chart::channels[index];
        if (const auto earlier = used_.add(recording)) {
            context_.fail(
                Cause::input,
                "{} holds the same samples as {}, which was used already; each run needs its own chart",
                recording.source, *earlier);
        }
        return recording;
    }

    DriverContext context_;
    RecordingOptions options_;
    std::map<std::string, TransferFunction> response_;
    std::optional<fs::path> folder_;
    double patience_ = 600;
    bool recording_ = false;
    Listing already_there_;
    UsedRecordings used_;
};

const Registered<Driver> exported_files_driver({.name = "exported-files",
                                                .kind = "recorder",
                                                .make = make_driver<ExportedFiles>,
                                                .keys = with_reading_keys({"folder", "patience", "columns",
                                                                           "response"}),
                                                .has_port = false});

}  // namespace

}  // namespace calstation
