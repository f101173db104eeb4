// How the ledger divides time, on a clock that moves only when it is told to.

#include "station/core/time_ledger.hpp"

#include <latch>
#include <thread>

#include "station/core/clock.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// A ledger with its clock, and this thread at work for it.
struct LedgerOnSetClock : Clock {
    double now() const override { return time; }
    void sleep(double seconds) override { time += seconds; }

    double time = 100;
    TimeAccount account;
    TimeLedger ledger{*this, account};
    TimeLedger::Strand strand{&ledger};
    const std::string meter = "meter";
    const std::string supply = "supply";
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(booking_time, LedgerOnSetClock)

BOOST_AUTO_TEST_CASE(the_innermost_wait_counts) {
    time += 1;
    {
        const TimeSpent reading(meter);
        time += 2;
        {
            const TimeSpent checking(supply);
            time += 4;
        }
        const TimeSpent asking(Awaited::prompt);
        time += 8;
        const TimeSpent queueing(Awaited::sockets);
        time += 16;
    }
    BOOST_TEST(ledger.end_attempt(0) == 131);
    const auto& shares = account.in_steps;
    BOOST_TEST(shares.station == 1);
    BOOST_TEST(shares.instruments.at(meter) == 2);
    BOOST_TEST(shares.instruments.at(supply) == 4);
    BOOST_TEST(shares.prompts == 8);
    BOOST_TEST(shares.sockets == 16);
}

BOOST_AUTO_TEST_CASE(instruments_at_work_together_share_each_moment) {
    std::latch has_begun(1);
    std::latch may_end(1);
    std::thread other([&] {
        const TimeLedger::Strand own(&ledger);
        const TimeSpent checking(supply);
        has_begun.count_down();
        may_end.wait();
    });
    has_begun.wait();
    time += 1;
    {
        const TimeSpent reading(meter);
        time += 6;
        may_end.count_down();
        other.join();
        time += 2;
    }
    ledger.end_attempt(0);
    BOOST_TEST(account.in_steps.instruments.at(supply) == 1 + 3);
    BOOST_TEST(account.in_steps.instruments.at(meter) == 3 + 2);
    BOOST_TEST(account.in_steps.total() == 9);
}

BOOST_AUTO_TEST_CASE(only_the_longest_steps_keep_their_shares) {
    // Each length from 1 to 1000 s comes once, in a mixed order, and half of it in a second attempt.
    const auto length_of = [](std::size_t step) { return static_cast<double>(step * 377 % 1000 + 1); };
    for (std::size_t attempt = 0; attempt < 2000; ++attempt) {
        time += length_of(attempt / 2) / 2;
        ledger.end_attempt(attempt / 2);
    }
    ledger.end_run();
    BOOST_TEST(account.in_steps.station == 1000 * 1001 / 2);
    BOOST_TEST(account.steps.size() == 200U);
    for (const auto& [place, shares] : account.steps) {
        BOOST_TEST(shares.station == length_of(place));
        BOOST_TEST(shares.station > 800);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
