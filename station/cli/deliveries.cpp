// calstation deliveries: shows the queue of [[after]], retries it, and settles what cannot be delivered.

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <set>

#include "station/app/places.hpp"
#include "station/app/stop_signals.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/run_deliveries.hpp"
#include "station/cli/run_reports.hpp"
#include "station/core/clock.hpp"

namespace calstation::cli {
namespace {

/// The fixture that --fixture names, if it does.
std::optional<Fixture> fixture_of_deliveries(const Arguments& arguments) {
    if (!arguments.has("--fixture")) return {};
    return load_fixture(find_fixture(arguments.text("--fixture")));
}

/// The entries of the fixtures for which something is pending, as their files are now.
struct CurrentEntries {
    CurrentEntries(const Arguments& arguments, const std::vector<Receiver>& receivers) {
        if (const auto only = fixture_of_deliveries(arguments)) {
            fixtures = {only->file};
            entries = delivery::read_after_entries(*only);
            return;
        }
        std::set<std::filesystem::path> files;
        for (const auto& receiver : receivers) files.insert(receiver.fixture);
        for (const auto& file : files) {
            try {
                if (!std::filesystem::is_regular_file(file)) continue;
                std::ranges::move(delivery::read_after_entries(load_fixture(file)),
                                  std::back_inserter(entries));
                fixtures.push_back(file);
            } catch (const std::exception& problem) {  // the other fixtures are still served
                problems.push_back(
                    fmt::format("nothing is delivered for {}: {}", file.string(), problem.what()));
            }
        }
    }

    std::vector<std::string> warnings(const std::vector<Receiver>& receivers) const {
        auto all = problems;
        std::ranges::move(delivery::backlog_of(receivers, fixtures, entries).warnings,
                          std::back_inserter(all));
        return all;
    }

    std::vector<std::filesystem::path> fixtures;
    std::vector<delivery::AfterEntry> entries;
    std::vector<std::string> problems;
};

/// What a listing shows: all of the store's queue, or one fixture's part of it.
struct QueueListing {
    QueueListing(const Arguments& arguments, DeliveryQueue& queue)
        : receivers(queue.receivers()), deliveries(arguments.has("--all") ? queue.all() : queue.pending()) {
        if (const auto only = fixture_of_deliveries(arguments)) {
            std::erase_if(receivers, [&](const Receiver& each) { return each.fixture != only->file; });
            std::erase_if(deliveries, [&](const Delivery& each) { return each.fixture != only->file; });
        }
        for (const auto& receiver : receivers) pending += receiver.waiting + receiver.refused;
    }

    std::vector<Receiver> receivers;
    std::vector<Delivery> deliveries;
    std::size_t pending = 0;
};

Json queue_json(const QueueListing& listing, DeliveryQueue& queue) {
    Json json = {{"pending", listing.pending}, {"receivers", Json::array()}, {"deliveries", Json::array()}};
    for (const auto& each : listing.receivers) {
        json["receivers"].push_back({{"receiver", delivery::receiver_name(each.number)},
                                     {"address", each.address},
                                     {"fixture", each.fixture.string()},
                                     {"waiting", each.waiting},
                                     {"refused", each.refused},
                                     {"failures", each.failures},
                                     {"next_try", each.is_resting ? Json(each.next_try) : Json()},
                                     {"last_error", each.last_error}});
    }
    for (const auto& each : listing.deliveries) {
        auto entry = delivery_json(each);
        entry["notes"] = Json::array();
        for (const auto& note : queue.notes(each.number)) {
            entry["notes"].push_back({{"time", note.time},
                                      {"author", note.author},
                                      {"action", note.action},
                                      {"reason", note.reason}});
        }
        json["deliveries"].push_back(std::move(entry));
    }
    return json;
}

std::string time_to_the_second(const std::string& time) {
    return time.size() < 19 ? time : fmt::format("{} {} UTC", time.substr(0, 10), time.substr(11, 8));
}

void say_queue(const QueueListing& listing, DeliveryQueue& queue) {
    std::vector<std::vector<std::string>> rows = {
        {"Number", "Queued", "Run", "Unit", "Verdict", "To", "State", "Tries", "Last error"}};
    std::map<std::int64_t, std::string> receivers;
    std::vector<std::string> notes;
    for (const auto& each : listing.deliveries) {
        const auto receiver = delivery::receiver_name(each.receiver);
        rows.push_back({std::to_string(each.number), time_to_the_second(each.queued), short_id(each.run),
                        each.serial, upper(to_string(each.verdict)), receiver, state_in_words(each.state),
                        std::to_string(each.tries), each.last_error});
        receivers[each.receiver] =
            fmt::format("{} is {}, of {}", receiver, each.address, each.fixture.string());
        for (const auto& note : queue.notes(each.number)) {
            notes.push_back(fmt::format("{} was {}, by {} at {}: {}", each.number, note.action, note.author,
                                        time_to_the_second(note.time), note.reason));
        }
    }
    if (!listing.deliveries.empty()) {
        say_table(rows);
        say();
    }
    for (const auto& [number, line] : receivers) say(line);
    std::ranges::for_each(notes, say);
    say(listing.pending == 0 ? "Nothing is pending." : fmt::format("{} pending.", listing.pending));
}

/// Prints the queue, after what the command has done to it. Returns how many are pending.
std::size_t show_queue(const Arguments& arguments, Store& store, const std::string& done = "",
                       std::size_t count = 0) {
    DeliveryQueue queue(store);
    const QueueListing listing(arguments, queue);
    if (arguments.wants_json()) {
        auto json = queue_json(listing, queue);
        if (!done.empty()) json[done] = count;
        say_json(json);
    } else {
        auto words = done;
        std::ranges::replace(words, '_', ' ');
        if (!done.empty()) say(fmt::format("{} {}.", count, words));
        say_queue(listing, queue);
    }
    return listing.pending;
}

/// How one round came out.
struct RetryOutcome {
    std::size_t delivered = 0;
    std::vector<std::string> warnings;
};

RetryOutcome retry_round(const Arguments& arguments, Store& store, delivery::Occasion occasion,
                         const StopRequest& stop) {
    DeliveryQueue queue(store);
    const CurrentEntries current(arguments, queue.receivers());
    // A command may need them.
    const auto of_reports = write_earlier_reports(arguments, std::numeric_limits<double>::infinity(), stop);
    const auto delivered = delivery::deliver(
        store, {current.entries, occasion, arguments.text("--config"), [&] { return stop != nullptr; }});
    RetryOutcome outcome{delivered, current.warnings(queue.receivers())};
    if (!of_reports.empty()) outcome.warnings.push_back(of_reports);
    return outcome;
}

/// As a service does: it may be started before the first run, and outlasts a store or a fixture that is
/// amiss. Each round opens the store anew, which gives a run that was killed its verdict.
void retry_until_stopped(const Arguments& arguments, double interval) {
    const auto& stop = stop_on_signals();
    const auto path = store_path(arguments.text("--db"));
    const CurrentEntries refused_if_mistaken(arguments, {});
    WallClock clock;
    std::set<std::string> told;  // so that a long outage is told once
    auto occasion = delivery::Occasion::request;
    while (stop == nullptr) {
        RetryOutcome outcome;
        try {
            if (std::filesystem::exists(path)) {
                Store store(path);
                outcome = retry_round(arguments, store, occasion, stop);
            }
        } catch (const std::exception& problem) {
            outcome.warnings = {problem.what()};
        }
        occasion = delivery::Occasion::schedule;
        for (const auto& warning : outcome.warnings) {
            if (!told.contains(warning)) tell("calstation: " + warning);
        }
        told = {outcome.warnings.begin(), outcome.warnings.end()};
        if (outcome.delivered > 0) {
            if (arguments.wants_json()) {
                say_json({{"delivered", outcome.delivered}});
            } else {
                say(fmt::format("{} delivered.", outcome.delivered));
            }
            continue;  // a backlog is worked off in short turns, with no pause between them
        }
        const double next_round = clock.now() + interval;
        while (stop == nullptr && clock.now() < next_round) clock.wait(Clock::slice);
    }
}

std::optional<std::int64_t> number_in_queue(std::string_view text) {
    std::int64_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size()) return {};
    return number;
}

Receiver pending_receiver_named(DeliveryQueue& queue, const std::string& name) {
    for (const auto& receiver : queue.receivers()) {
        if (delivery::receiver_name(receiver.number) == upper(name)) return receiver;
    }
    fail(Cause::input,
         "nothing is pending for a receiver '{}'; 'calstation deliveries' names them R1, R2 and so on", name);
}

/// What --give-up names: deliveries by their numbers, and all that is pending for a receiver by its name.
std::vector<std::int64_t> numbers_to_give_up(const Arguments& arguments, DeliveryQueue& queue) {
    std::vector<std::int64_t> numbers;
    for (const auto& given : arguments.all("--give-up")) {
        if (const auto number = number_in_queue(given)) {
            const auto found = queue.find(*number);
            if (!found)
                fail(Cause::input, "there is no delivery {}; 'calstation deliveries' lists them", given);
            if (found->state == DeliveryState::delivered || found->state == DeliveryState::given_up)
                fail(Cause::input, "delivery {} has been {} already", given, state_in_words(found->state));
            numbers.push_back(*number);
            continue;
        }
        const auto receiver = pending_receiver_named(queue, given).number;
        for (const auto& each : queue.pending()) {
            if (each.receiver == receiver) numbers.push_back(each.number);
        }
    }
    return numbers;
}

/// The entry that --to names. Without that it is the only one that can be meant.
PlannedDelivery new_receiver(const Arguments& arguments, const Receiver& old) {
    if (!arguments.has("--fixture") && !std::filesystem::exists(old.fixture))
        fail(Cause::input, "{} is gone; give --fixture with the file that takes its place",
             old.fixture.string());
    const auto fixture =
        arguments.has("--fixture") ? fixture_of_deliveries(arguments).value() : load_fixture(old.fixture);
    const auto plans = delivery::planned_deliveries(fixture);
    const auto chosen = arguments.whole("--to", 1, 1000);
    std::vector<PlannedDelivery> candidates;
    std::vector<std::string> described;
    for (std::size_t place = 0; place < plans.size(); ++place) {
        const auto& plan = plans[place];
        if (plan.entry > 0 || delivery::takes_labels(plan.receiver) != delivery::takes_labels(old.address))
            continue;
        const bool is_same = plan.receiver == old.address;
        if (is_same && plan.fixture == old.fixture) continue;
        if (chosen ? *chosen == static_cast<long>(place + 1) : is_same) return plan;
        candidates.push_back(plan);
        described.push_back(fmt::format("--to {} for {}", place + 1, plan.receiver));
    }
    if (candidates.empty()) {
        fail(Cause::input, "{} names no other receiver of {}; correct its [[after]] first",
             fixture.file.string(), delivery::takes_labels(old.address) ? "labels" : "records");
    }
    if (chosen || candidates.size() > 1)
        fail(Cause::input, "say which entry takes them: {}", join(described, "; "));
    return candidates.front();
}

void check_delivery_options(const Arguments& arguments) {
    const auto given = [&](const char* name) { return arguments.has(name); };
    if (std::ranges::count_if(std::array{"--retry", "--give-up", "--redirect"}, given) > 1)
        fail(Cause::input, "give only one of --retry, --give-up and --redirect");
    if (given("--every") && !given("--retry")) fail(Cause::input, "--every goes with --retry");
    if (given("--to") && !given("--redirect")) fail(Cause::input, "--to goes with --redirect");
    if ((given("--by") || given("--reason")) && !given("--give-up") && !given("--redirect"))
        fail(Cause::input, "--by and --reason go with --give-up or --redirect");
    if (!central_url(arguments).empty())
        fail(Cause::input, "deliveries are queued in each station's own store, and not in the central one");
}

int manage_deliveries(const Arguments& arguments) {
    check_delivery_options(arguments);
    if (const auto interval = arguments.number("--every", 0.1, 1e6)) {
        retry_until_stopped(arguments, *interval);
        return status::success;
    }
    Store store(existing_store(arguments));
    DeliveryQueue queue(store);
    const auto author = valid_utf8(trim(arguments.text("--by")));
    const auto reason = valid_utf8(trim(arguments.text("--reason")));
    if (arguments.has("--retry")) {
        const auto outcome = retry_round(arguments, store, delivery::Occasion::request, stop_on_signals());
        for (const auto& warning : outcome.warnings) tell("calstation: " + warning);
        return show_queue(arguments, store, "delivered", outcome.delivered) == 0 ? status::success
                                                                                 : status::error;
    }
    if (arguments.has("--give-up")) {
        show_queue(arguments, store, "given_up",
                   queue.give_up(numbers_to_give_up(arguments, queue), author, reason));
    } else if (arguments.has("--redirect")) {
        const auto old = pending_receiver_named(queue, arguments.text("--redirect"));
        show_queue(arguments, store, "redirected",
                   queue.redirect(old, new_receiver(arguments, old), author, reason));
    } else {
        show_queue(arguments, store);
    }
    return status::success;
}

}  // namespace

Command deliveries_command() {
    return {
        "deliveries",
        "Show or retry what a fixture's [[after]] has not yet delivered",
        {{"--all", "", "Also list what was delivered or given up"},
         {"--fixture", "F", "Only this fixture's; with --redirect, the fixture that has the new receiver"},
         {"--retry", "", "Try all that is pending now"},
         {"--every", "S", "With --retry: keep doing so, until it is stopped"},
         {"--give-up", "NUMBER|RECEIVER", "Never deliver this one, or any now pending for R1", Option::any},
         {"--redirect", "RECEIVER", "Queue what is pending for R1 for the fixture's corrected entry"},
         {"--to", "N", "With --redirect: the fixture's Nth [[after]], if several could be meant"},
         {"--by", "NAME", "Who gives up or redirects"},
         {"--reason", "TEXT", "Why"}},
        manage_deliveries};
}

}  // namespace calstation::cli
