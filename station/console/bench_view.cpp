#include "station/app/bench_check.hpp"
#include "station/app/places.hpp"
#include "station/console/views.hpp"
#include "station/console/widgets.hpp"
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
        host_.in_background([this, name = listed_, number = ++lists_] {
            std::vector<InstrumentCheck> untested;
            for (const auto& each : load_fixture(find_fixture(name)).instruments)
                untested.push_back({{.role = each.role,
                                     .driver = each.driver,
                                     .address = each.address.text,
                                     .due = each.due}});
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
                list_, {qt(info.role), "", qt(info.driver), qt(info.address), qt(info.identity),
                        qt(info.due.empty() ? "none on file" : info.due)});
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
        const auto work = [checks, fixture = host_.fixture(),
                           database = host_.places().database](BenchJob& job) {
            LoadedBench bench({fixture}, {});
            const Clock::Watch watch(bench.backend().clock(), [&] { job.throw_if_stopped(); });
            Store store(database);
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
    QTreeWidget* list_ = table("instruments", {"Role", "State", "Driver", "Address", "Identity", "Due"});
    QLabel* problems_ = plain_label("problems");
    std::string listed_;
    int lists_ = 0;  ///< counts the requests for a list, so that a late one is dropped
};

}  // namespace

QWidget* make_bench_view(ViewHost& host) {
    return new BenchView(host);
}

}  // namespace calstation::console
