#include "station/formats/table/stamps.hpp"

#include <algorithm>
#include <chrono>
#include <string>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/cells.hpp"

namespace calstation {
namespace {

/// English, German, French, Spanish, Italian, Portuguese and Dutch. Any three letters or more begin a name.
constexpr std::array<std::string_view, 12> month_names = {
    " january januar jänner janvier enero gennaio janeiro januari",
    " february februar février fevrier febrero febbraio fevereiro februari",
    " march märz maerz mrz mars marzo março maart mrt",
    " april avril abril aprile",
    " may mai mayo maggio maio mei",
    " june juni juin junio giugno junho",
    " july juli juillet julio luglio julho",
    " august août aout agosto augustus",
    " september septembre septiembre settembre setembro",
    " october oktober octobre octubre ottobre outubro",
    " november novembre noviembre novembro",
    " december dezember décembre decembre diciembre dicembre dezembro"};

/// Weekdays, small words, and zones by name, which move all rows alike.
constexpr std::string_view idle_words =
    " t z h at of de um uhr st nd rd th utc gmt est edt cst cdt mst mdt pst pdt cet cest mez mesz bst jst "
    "ist mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday "
    "sunday mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag 日 ";

bool is_word_letter(char letter) {
    return static_cast<unsigned char>(letter) >= 0x80 || ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
}

/// A run of digits.
struct DigitRun {
    int value = 0;
    std::size_t length = 0;
};

/// Goes through one cell, and collects the parts of a date and a time.
class StampReader {
public:
    explicit StampReader(std::string_view cell) : rest_(cell) {}

    std::optional<Stamp> read() {
        if (rest_.empty() || !(is_digit(rest_[0]) || is_word_letter(rest_[0]))) return {};
        while (!rest_.empty()) {
            if (!read_part()) return {};
        }
        return finish();
    }

private:
    bool digit_at(std::size_t place) const { return place < rest_.size() && is_digit(rest_[place]); }

    /// Takes one of these marks if a digit follows it.
    bool take_mark(std::string_view marks) {
        if (!digit_at(1) || marks.find(rest_[0]) == std::string_view::npos) return false;
        rest_.remove_prefix(1);
        return true;
    }

    DigitRun take_run() {
        DigitRun run;
        for (; digit_at(0); rest_.remove_prefix(1)) {
            if (++run.length <= 9) run.value = 10 * run.value + (rest_[0] - '0');
        }
        return run;
    }

    double take_fraction() {
        double digits = 0;
        double scale = 1;
        for (; digit_at(0); rest_.remove_prefix(1)) {
            digits = 10 * digits + (rest_[0] - '0');
            scale *= 10;
        }
        return digits / scale;
    }

    bool has_date() const { return count_ + (month_ > 0 ? 1 : 0) >= 3; }

    bool read_part() {
        if (is_digit(rest_[0])) return read_digits();
        if (is_word_letter(rest_[0])) return read_word();
        if (parts_ > 0 && has_date() && digit_at(1) && (rest_[0] == '+' || rest_[0] == '-'))
            return read_zone();
        if (std::string_view(" -/.,_").find(rest_[0]) == std::string_view::npos) return false;
        if (count_ > 0 && !has_date()) date_marks_ += rest_[0];
        rest_.remove_prefix(1);
        return true;
    }

    bool read_digits() {
        const auto run = take_run();
        if (parts_ == 0 && (has_date() || (rest_.starts_with(':') && digit_at(1)))) return read_clock(run);
        if (has_date()) return false;
        if (run.length == 8 && count_ == 0 && month_ == 0 && !rest_.empty()) {  // as in 20300131T123005
            numbers_ = {{{run.value / 10000, 4}, {run.value / 100 % 100, 2}, {run.value % 100, 2}}};
            count_ = 3;
            date_marks_ = "--";
            return true;
        }
        numbers_[count_++] = run;
        return run.length <= 2 || run.length == 4;
    }

    /// After a date, points or dashes may stand for the colons.
    bool read_clock(DigitRun first) {
        if (first.length > 9) return false;
        if (first.length == 6 && has_date()) {
            clock_ = {first.value / 10000, first.value / 100 % 100, first.value % 100};
            parts_ = 3;
        } else {
            const auto mark = rest_.substr(0, 1);
            if (mark.find_first_of(":.-_") == std::string_view::npos) return false;
            for (clock_[parts_++] = first.value; parts_ < 3 && take_mark(mark);) {
                const auto run = take_run();
                if (run.length > 2) return false;
                clock_[parts_++] = run.value;
            }
        }
        if (take_mark(parts_ == 3 ? ".,:" : ".,")) fraction_ = take_fraction();
        return parts_ >= 2 && clock_[1] <= 60 && clock_[2] <= 60;
    }

    bool read_zone() {
        const int sign = rest_[0] == '-' ? -1 : 1;
        rest_.remove_prefix(1);
        const auto run = take_run();
        if (run.length > 4) return false;
        int minutes = run.length > 2 ? run.value / 100 * 60 + run.value % 100 : 60 * run.value;
        if (take_mark(":")) minutes += take_run().value % 100;
        zone_seconds_ = sign * 60 * minutes;
        return true;
    }

    bool read_word() {
        auto word = lower(rest_.substr(0, std::ranges::find_if_not(rest_, is_word_letter) - rest_.begin()));
        rest_.remove_prefix(word.size());
        if ((word == "a" || word == "p") && lower(rest_.substr(0, 2)) == ".m") {
            word += 'm';
            rest_.remove_prefix(2);
        }
        if (word == "am" || word == "上午" || word == "午前" || word == "오전") return set_half_of_day(0);
        if (word == "pm" || word == "下午" || word == "午後" || word == "오후") return set_half_of_day(12);
        if (word == "年" || word == "月" || word == "년" || word == "월") {
            date_marks_ += '-';
            return true;
        }
        if (word == "일" || idle_words.find(" " + word + " ") != std::string_view::npos) return true;
        if (word.size() < 3 || month_ > 0 || has_date()) return false;
        for (std::size_t index = 0; index < month_names.size(); ++index) {
            if (month_names[index].find(" " + word) == std::string_view::npos) continue;
            if (month_ > 0) return false;
            month_ = static_cast<int>(index) + 1;
        }
        return month_ > 0;
    }

    bool set_half_of_day(int hours) {
        half_of_day_ = hours;
        return true;
    }

    std::optional<WrittenDate> date() const {
        const auto [first, second, third] = numbers_;
        if (month_ > 0 && first.length == 4)
            return WrittenDate{{first.value, month_, second.value}, DateOrder::year_first};
        if (month_ > 0) return WrittenDate{{first.value, month_, second.value}, DateOrder::day_first};
        // Three numbers with only spaces or commas between them are three numbers.
        auto marks = date_marks_;
        std::erase(marks, ' ');
        if (marks.size() != 2 || marks[0] != marks[1] || marks[0] == ',') return {};
        WrittenDate written{{first.value, second.value, third.value}, DateOrder::unknown, third.length == 4};
        written.has_points = marks[0] == '.';
        if (written.has_points && third.length == 4) written.order = DateOrder::day_first;
        if (first.length == 4) written.order = DateOrder::year_first;
        // So that 1.2.3 stays a version, and 1-2-3 a label.
        if (first.length != 4 && third.length == 1 && parts_ == 0) return {};
        return written;
    }

    std::optional<Stamp> finish() const {
        Stamp stamp{.has_clock = parts_ > 0};
        if (has_date()) {
            stamp.date = date();
            if (!stamp.date ||
                !(stamp.date->days(DateOrder::day_first) || stamp.date->days(DateOrder::month_first) ||
                  stamp.date->days(DateOrder::year_first)))
                return {};
        } else if (count_ > 0 || month_ > 0 || parts_ == 0) {
            return {};
        }
        stamp.has_two_parts = parts_ == 2 && !stamp.date && !half_of_day_;
        const double hours = half_of_day_ && clock_[0] <= 12 ? clock_[0] % 12 + *half_of_day_ : clock_[0];
        const double minutes = 60 * hours + clock_[1];
        if (stamp.has_two_parts) {
            stamp.seconds = minutes + fraction_;
        } else {
            stamp.seconds = 60 * minutes + clock_[2] + (parts_ == 2 ? 60 : 1) * fraction_ - zone_seconds_;
        }
        return stamp;
    }

    std::string_view rest_;
    std::array<DigitRun, 3> numbers_{};
    std::size_t count_ = 0;  ///< of those numbers
    std::string date_marks_;
    int month_ = 0;  ///< if it has a name
    std::array<int, 3> clock_{};
    std::size_t parts_ = 0;  ///< of the clock
    double fraction_ = 0;
    std::optional<int> half_of_day_;
    int zone_seconds_ = 0;
};

}  // namespace

std::optional<int> WrittenDate::days(DateOrder otherwise) const {
    const auto used = order == DateOrder::unknown ? otherwise : order;
    if (used == DateOrder::unknown || (used == DateOrder::year_first && ends_with_year)) return {};
    auto [year, month, day] = numbers;
    if (used != DateOrder::year_first) std::swap(year, day);
    if (used == DateOrder::month_first) std::swap(month, day);
    if (year < 100) year += year < 70 ? 2000 : 1900;
    if (month > 12 || day > 31 || year < 1800 || year > 2999) return {};
    const auto date = std::chrono::year(year) / month / day;
    if (!date.ok()) return {};
    return static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::optional<int> day_in_packed_date(std::string_view cell) {
    const auto number = cell.size() == 8 ? parse_whole(cell) : std::nullopt;
    if (!number || *number < 18000101) return {};
    const auto packed = static_cast<int>(*number);
    return WrittenDate{{packed / 10000, packed / 100 % 100, packed % 100}}.days(DateOrder::year_first);
}

std::optional<Stamp> parse_stamp(std::string_view cell) {
    constexpr std::size_t longest_stamp = 64;
    if (cell.size() < 3 || cell.size() > longest_stamp) return {};
    if (std::ranges::all_of(cell, [](unsigned char letter) { return letter < 0x80; }))
        return StampReader(cell).read();
    return StampReader(with_plain_spaces(cell)).read();
}

}  // namespace calstation
