#include "station/formats/table/date_order.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/stamps.hpp"

namespace calstation {
namespace {

/// What the dates come to when they are read in one order.
struct OrderTrial {
    DateOrder order;
    std::string option;
    std::string words;
    bool is_possible = true;
    bool goes_back = false;
    int first_day = 0;
    int last_day = 0;
    int longest_step = 0;  ///< in days

    void add(const WrittenDate& date, bool is_first) {
        const auto day = date.days(order);
        is_possible = is_possible && day;
        if (!day) return;
        if (is_first) first_day = last_day = *day;
        goes_back = goes_back || *day < last_day;
        longest_step = std::max(longest_step, *day - last_day);
        last_day = *day;
    }
};

/// Tries all orders on the dates of a column.
class OrderTrials {
public:
    void add(std::string_view cell) {
        const auto stamp = parse_stamp(cell);
        if (!stamp || !stamp->date) return;
        has_day_of_several_rows_ = has_day_of_several_rows_ || stamp->date == last_;
        if (stamp->date == last_) return;
        for (auto& trial : trials_) trial.add(*stamp->date, !last_);
        if (last_ && example_.empty()) example_ = cell;
        last_ = stamp->date;
    }

    /// Those in which every date is one, and time goes forward if it does in any.
    std::vector<OrderTrial> remaining() const {
        auto left = trials_;
        std::erase_if(left, [](const OrderTrial& each) { return !each.is_possible; });
        if (std::ranges::count(left, false, &OrderTrial::goes_back) > 0)
            std::erase_if(left, [](const OrderTrial& each) { return each.goes_back; });
        return left;
    }

    bool is_open() const { return last_ && last_->order == DateOrder::unknown && remaining().size() > 1; }
    bool has_day_of_several_rows() const { return has_day_of_several_rows_; }
    bool has_points() const { return last_ && last_->has_points; }
    const std::string& example() const { return example_; }

private:
    std::vector<OrderTrial> trials_ = {{DateOrder::day_first, "dmy", "day"},
                                       {DateOrder::month_first, "mdy", "month"},
                                       {DateOrder::year_first, "ymd", "year"}};
    std::optional<WrittenDate> last_;
    std::string example_;
    bool has_day_of_several_rows_ = false;
};

}  // namespace

DateOrder find_date_order(const TableReader& table, const TimeColumns& time, Decisions& decisions) {
    if (table.options().date_order != DateOrder::unknown) return table.options().date_order;
    const auto column = time.date.value_or(time.main);
    OrderTrials trials;
    for (const auto& cell : table.samples(column)) trials.add(cell);
    if (trials.is_open() && !table.is_sampled_whole()) {
        trials = {};
        table.read_rows([&](const Row& row) { trials.add(row.cell(column)); });
    }
    auto left = trials.remaining();
    if (left.empty()) return DateOrder::day_first;  // the row that fits no order is refused when it is read
    std::ranges::stable_sort(left, {}, &OrderTrial::longest_step);
    const auto& best = left[0];
    const auto other = std::ranges::find_if(left, [&](const OrderTrial& each) {
        return each.last_day - each.first_day != best.last_day - best.first_day;
    });
    if (other == left.end()) return best.order;
    // A log that runs through midnight goes on with the next day, and not with the next month.
    const bool runs_on = best.longest_step <= 1 && trials.has_day_of_several_rows();
    if (!runs_on && !(trials.has_points() && best.order == DateOrder::day_first))
        fail(Cause::input,
             "{}: a date such as '{}' may begin with the {} or with the {}; give --date-order {} or "
             "--date-order {}",
             table.name(), trials.example(), best.words, other->words, best.option, other->option);
    decisions.notes.push_back(
        fmt::format("The dates were read with the {} first, which leaves the shortest gaps. With the {} "
                    "first, give --date-order {}.",
                    best.words, other->words, other->option));
    return best.order;
}

}  // namespace calstation
