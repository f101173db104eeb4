#include "station/console/views.hpp"
#include "station/console/widgets.hpp"
#include "station/core/text.hpp"
#include "station/front/bench_check.hpp"
#include "station/front/places.hpp"

namespace calstation::console {

namespace {

class BenchView final : public QWidget {
public:
    explicit BenchView(Desk& desk) : desk_(desk) {
        auto* layout = new QVBoxLayout(this);
        layout->addLayout(
            row({{button("test", "&Test the connections", [this] { test(); })},
                 {new QLabel("Each instrument is asked who it is. Nothing is set."), nullptr, 1}}));
        layout->addWidget(list_, 1);
        layout->addWidget(problems_);
    }

private:
    void showEvent(QShowEvent* /*event*/) override {
        if (desk_.fixture().empty() || desk_.fixture() == listed_) return;
        listed_ = desk_.fixture();
        desk_.in_background([this, name = listed_, number = ++lists_] {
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
        for (const auto& [info, problems] : checks) {
            auto* item = new QTreeWidgetItem(
                list_, {qt(info.role), "", qt(info.driver), qt(info.address), qt(info.identity),
                        qt(info.due.empty() ? "none on file" : info.due)});
            show_verdict(*item, 1,
                         !tested            ? Verdict::not_run
                         : problems.empty() ? Verdict::pass
                                            : Verdict::fail,
                         !tested                 ? "not tested"
                         : problems.empty()      ? "ready"
                         : info.identity.empty() ? "not reached"
                                                 : "problem");
            all.insert(all.end(), problems.begin(), problems.end());
        }
        problems_->setText(qt(join(all, "\n").substr(0, 1200)));
    }

    void test() {
        if (desk_.fixture().empty()) return desk_.say("Choose the fixture first.");
        const auto checks = std::make_shared<std::vector<InstrumentCheck>>();
        const auto work = [checks, fixture = desk_.fixture(),
                           database = desk_.places().database](Session& session) {
            Workbench bench({fixture}, {});
            const Clock::Watch watch(bench.backend().clock(), [&] {
                if (const char* reason = session.stop_request()) throw Error(Cause::aborted, reason);
            });
            Store store(database);
            *checks = check_bench(bench, {}, "", &store);
        };
        if (!desk_.start(work, [=, this](const Session::News& news) {
                if (news.has_ended) fill(*checks, true);
            }))
            return;
        ++lists_;
        listed_ = desk_.fixture();
        desk_.say("Testing…");
    }

    Desk& desk_;
    QTreeWidget* list_ = table("instruments", {"Role", "State", "Driver", "Address", "Identity", "Due"});
    QLabel* problems_ = plain_label("problems");
    std::string listed_;
    int lists_ = 0;
};

}  // namespace

QWidget* make_bench_view(Desk& desk) {
    return new BenchView(desk);
}

}  // namespace calstation::console
