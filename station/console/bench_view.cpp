#include "station/app/bench_check.hpp"
#include "station/app/laboratory_register.hpp"
#include "station/app/places.hpp"
#include "station/console/views.hpp"
#include "station/console/widgets.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation::console {

namespace {

/// The Bench tab: lists the fixture's instruments, and tests the connection to each.
class BenchView final : public QWidget {
public:
    explicit BenchView(ViewHost& host) : host_(host) {
        auto* layout = new QVBoxLayout(this);
        layout->addLayout(
            row({{button("test", "&Test the connections", [this] { test(); })},
                 {new QLabel("Each instrument is asked who it is. Nothing is set."), nullptr, 1}}));
        layout->addWidget(list_, 1);
        layout->addWidget(problems_);
    }

private:
    void showEvent(QShowEvent* /*event*/) override {
        if (host_.fixture().empty() || host_.fixture() == listed_) return;
        listed_ = host_.fixture();
        host_.in_background([this, name = listed_, config = host_.places().config, number = ++lists_] {
            auto fixture = load_fixture(find_fixture(name));
            if (fixture.names_standards())
                attach_standards(fixture, find_register(fixture.own_register, config));
            std::vector<InstrumentCheck> untested;
            untested.reserve(fixture.instruments.size());
            for (const auto& each : fixture.instruments)
                untested.push_back({{.role = each.role,
                                     .driver = each.driver,
                                     .address = each.address.text,
                                     .certificate = each.certificate,
                                     .due = each.due,
                                     .standard = standard_details(each)}});
            return [=, this] {
                if (number == lists_) fill(untested, false);
            };
        });
    }

    void fill(const std::vector<InstrumentCheck>& checks, bool tested) {
        list_->clear();
        std::vector<std::string> all;
        for (const auto& [info, problems, unconfirmed, remarks] : checks) {
            auto* item = new QTreeWidgetItem(
                list_, {qt(info.role), "", qt(info.driver), qt(info.address),
                        qt(info.standard ? info.standard->id : ""), qt(info.certificate),
                        qt(info.due.empty() ? "none on file" : info.due), qt(info.identity)});
            if (!info.due.empty() && info.due < date_in_days(0))
                show_verdict(*item, 6, Verdict::fail, info.due + ", overdue");
            if (!tested) {
                show_verdict(*item, 1, Verdict::not_run, "not tested");
            } else if (problems.empty()) {
                show_verdict(*item, 1, Verdict::pass, "ready");
            } else {
                show_verdict(*item, 1, Verdict::fail, info.identity.empty() ? "not reached" : "problem");
            }
            all.insert(all.end(), problems.begin(), problems.end());
        }
        for (const auto& check : checks) {  // after the problems, since a long text is cut
            if (!check.unconfirmed.empty()) all.push_back(unconfirmed_line(check));
            all.insert(all.end(), check.remarks.begin(), check.remarks.end());
        }
        problems_->setText(qt(join(all, "\n").substr(0, 1200)));
    }

    void test() {
        if (host_.fixture().empty()) return host_.say("Choose the fixture first.");
        const auto checks = std::make_shared<std::vector<InstrumentCheck>>();
        const auto work = [checks, fixture = host_.fixture(), places = host_.places()](BenchJob& job) {
            LoadedBench bench({.fixture = fixture, .configuration = places.config}, {});
            const Clock::Watch watch(bench.backend().clock(), [&] { job.throw_if_stopped(); });
            Store store(places.database);
            *checks = check_bench(bench, {}, "", &store);
        };
        if (!host_.start(work, [=, this](const BenchJob::Updates& updates) {
                if (updates.has_ended) fill(*checks, true);
            }))
            return;
        ++lists_;
        listed_ = host_.fixture();
        host_.say("Testing…");
    }

    ViewHost& host_;
    QTreeWidget* list_ = table(
        "instruments", {"Role", "State", "Driver", "Address", "Standard", "Certificate", "Due", "Identity"});
    QLabel* problems_ = plain_label("problems");
    std::string listed_;
    int lists_ = 0;  ///< counts the requests for a list, so that a late one is dropped
};

}  // namespace

QWidget* make_bench_view(ViewHost& host) {
    return new BenchView(host);
}

}  // namespace calstation::console
