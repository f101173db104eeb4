// board-test, on its twin: alone, in sockets, and on the example's line.

#include <algorithm>
#include <map>

#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// The step that each fault of the board must fail.
const std::map<std::string, std::string> steps_by_board_fault = {{"short", "power"},
                                                                 {"failed-flash", "flash"},
                                                                 {"hung-flash", "flash"},
                                                                 {"no-boot", "boot"},
                                                                 {"boot-loop", "boot"},
                                                                 {"crashes", "stayed up"},
                                                                 {"wrong-firmware", "version"},
                                                                 {"hungry", "running current"},
                                                                 {"low-rail", "rails"}};

/// Runs board-test, and reads what it leaves.
class BoardLine : public Sandbox {
public:
    Ended in_sockets(const Words& more) const {
        return calstation(Words{"run", "board-test", "--fixture", "virtual-boards", "--json", "--no-report"} +
                          more);
    }

    /// Each as its role, its kind's letter and its bytes.
    std::vector<std::string> exchanges_of(const json& record) const {
        BOOST_REQUIRE(
            ended(calstation({"report", record["id"], "--format", "transcript", "--output", "t.json"}), 0));
        const auto whole = json::parse(read_file(path("t.json")));
        std::vector<std::string> lines;
        for (const auto& each : whole.at("transcript"))
            lines.push_back(fmt::format("{} {} {}", each[1].get<std::string>(), each[2].get<std::string>(),
                                        each[3].get<std::string>()));
        return lines;
    }

    void expect_faithful_replay(const json& record) const {
        const auto again = calstation({"replay", record["id"], "--json"}).json();
        BOOST_TEST(again["departure"] == "");
        BOOST_TEST(again["verdict"] == record["verdict"]);
    }

    /// After the reading of the current, the first command that is no question switches that channel off, and
    /// until then no other instrument is told anything.
    void expect_off_first(const json& record, const std::string& channel) const {
        const auto lines = exchanges_of(record);
        auto line = std::ranges::find_if(lines, [](const auto& each) {
            return each.starts_with("psu > ") && each.find("MEAS") != std::string::npos;
        });
        BOOST_REQUIRE((line != lines.end()));
        line = std::find_if(line, lines.end(), [](const std::string& each) {
            const bool is_sent = each.find(" > ") != std::string::npos;
            const auto is_question_or_tag = [](const std::string& unit) {
                return unit.find('?') != std::string::npos || unit.starts_with("psu > *ESE ");
            };
            return is_sent &&
                   !(each.starts_with("psu") && std::ranges::all_of(split(each, ';'), is_question_or_tag));
        });
        BOOST_REQUIRE((line != lines.end()));
        BOOST_TEST(has(*line, "psu > :OUTP CH" + channel + ",OFF"));
        BOOST_TEST(
            std::ranges::none_of(lines, [](const auto& each) { return each.starts_with("programmer >"); }));
    }

    void expect_faults_caught(const std::string& seed) const {
        for (const auto& [fault, step] : steps_by_board_fault) {
            BOOST_TEST_CONTEXT(fault << ", seed " << seed) {
                const auto alone = run_virtual("board-test", {"--seed", seed, "--fault", "board:" + fault});
                BOOST_TEST(ended(alone, 1));
                BOOST_TEST(first_bad_step(alone.json()) == step);
                const auto sockets =
                    in_sockets({"--seed", seed, "--fault", "board@2:" + fault}).json()["sockets"];
                BOOST_TEST(sockets[0]["verdict"] == "pass");
                BOOST_TEST(sockets[1]["verdict"] == "fail");
                BOOST_TEST(first_bad_step(sockets[1]) == step);
                BOOST_TEST(sockets[2]["verdict"] == "pass");
            }
        }
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(board_test, BoardLine)

BOOST_AUTO_TEST_CASE(healthy_boards_pass_on_twenty_seeds_alone_and_in_sockets) {
    for (int seed = 1; seed <= 20; ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            BOOST_TEST(ended(run_virtual("board-test", {"--seed", std::to_string(seed)}), 0));
            BOOST_TEST(ended(in_sockets({"--seed", std::to_string(seed)}), 0));
        }
    }
}

BOOST_AUTO_TEST_CASE(each_fault_fails_its_step_and_only_its_socket) {
    expect_faults_caught("2");
}

BOOST_AUTO_TEST_CASE(on_a_short_the_supply_is_off_before_anything_else_happens) {
    expect_off_first(run_virtual("board-test", {"--fault", "board:short"}).json(), "1");
    expect_off_first(in_sockets({"--fault", "board@3:short"}).json()["sockets"][2], "3");
}

BOOST_AUTO_TEST_CASE(a_version_that_only_resembles_the_right_one_fails) {
    for (const std::string version : {"1.4.21", "11.4.2", "1.3.0"}) {
        for (const auto* seed : {"1", "2", "3", "4"}) {
            const auto record =
                run_virtual("board-test", {"--seed", seed, "--fault", "board:wrong-firmware=" + version})
                    .json();
            BOOST_TEST(record["verdict"] == "fail");
            BOOST_TEST(measurement(record, "firmware")["value"] == version);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_copy_whose_limits_are_missing_is_not_judged_by_the_made_up_ones) {
    write("mine.lua", read_file(SOURCE_FOLDER "/procedures/production/board-test.lua"));
    BOOST_TEST(ended(run_virtual("mine.lua"), 2, "limits/board-test.csv"));
    std::filesystem::copy(SOURCE_FOLDER "/procedures/production/limits", path("limits"));
    BOOST_TEST(ended(run_virtual("mine.lua"), 0));
}

BOOST_AUTO_TEST_CASE(each_socket_reads_its_own_rails) {
    const auto sockets =
        in_sockets({"--fault", "board@1:low-rail=20", "--fault", "board@3:low-rail=50"}).json()["sockets"];
    BOOST_TEST(near(value_of(sockets[0], "rail_1v8"), 1.44, 0.04));
    BOOST_TEST(near(value_of(sockets[1], "rail_1v8"), 1.8, 0.05));
    BOOST_TEST(near(value_of(sockets[2], "rail_1v8"), 0.9, 0.03));
}

BOOST_AUTO_TEST_CASE(passes_and_failures_replay) {
    expect_faithful_replay(run_virtual("board-test").json());
    for (const auto* fault :
         {"board:short", "board:hung-flash", "board:boot-loop", "board:no-boot", "board:crashes"}) {
        BOOST_TEST_CONTEXT(fault) {
            expect_faithful_replay(run_virtual("board-test", {"--fault", fault}).json());
        }
    }
    const auto batch = in_sockets({"--fault", "board@1:hung-flash"}).json();
    for (const auto& socket : batch["sockets"]) expect_faithful_replay(socket);
}

BOOST_AUTO_TEST_CASE(a_mock_can_say_that_the_board_has_restarted) {
    auto table = read_file(SOURCE_FOLDER "/examples/board-line/mock.toml");
    const auto run = [&] {
        return calstation({"run", "board-test", "--json", "--no-report", "--mock", write("m.toml", table)});
    };
    BOOST_TEST(ended(run(), 0));
    const std::string line = "restarts = 0";
    table.replace(table.find(line), line.size(), "restarts = 1");
    BOOST_TEST(first_bad_step(run().json()) == "stayed up");
    table.erase(table.find("restarts"), line.size());
    BOOST_TEST(ended(run(), 0));
}

BOOST_AUTO_TEST_CASE(the_sockets_own_instruments_are_served) {
    const auto server = start({"sim", "serve", "--fixture", "virtual-boards"});
    const auto served = json::parse(split(server.await("Serving"), '\n')[0]);
    BOOST_TEST(served["instruments"].size() == 9U);
    BOOST_TEST(served["instruments"].back()["socket"] == "3");
    BOOST_TEST(!has(read_file(served["fixture"].get<std::string>()), "SIM::"));
    BOOST_TEST(ended(calstation({"check", "--fixture", served["fixture"]}), 0, "uart@3"));
}

BOOST_AUTO_TEST_CASE(the_examples_line_labels_a_pass_and_tells_the_factory_of_every_verdict) {
    write("line.toml", read_file(SOURCE_FOLDER "/examples/board-line/virtual.toml"));
    const Words line = {"run", "--fixture", "line.toml", "--json", "--no-report", "--serial"};
    const auto bad = calstation(line + Words{"CB-100-B-2701-00017", "--fault", "board:low-rail"});
    const auto good = calstation(line + Words{"CB-100-B-2701-00018"});
    BOOST_TEST(ended(bad, 1));
    BOOST_TEST(ended(good, 0));
    BOOST_TEST(good.json()["unit"] == json({{"part", "CB-100"}, {"revision", "B"}, {"lot", "2701"}}));
    BOOST_TEST(ended(calstation(line + Words{"CB-100-2701"}), 2, "CB-100-B-2701-00017"));

    const auto told = read_file(path("factory.jsonl"));
    BOOST_TEST(std::ranges::count(told, '\n') == 2);
    for (const auto* run : {&bad, &good}) BOOST_TEST(has(told, run->json()["id"].get<std::string>()));
    std::vector<std::string> labels;
    for (const auto& file : std::filesystem::directory_iterator(path("labels")))
        labels.push_back(file.path());
    BOOST_REQUIRE(labels.size() == 1U);
    BOOST_TEST(has(labels[0], "CB-100-B-2701-00018"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_FIXTURE_TEST_CASE(board_test_catches_each_fault_on_twenty_seeds, BoardLine) {
    for (int seed = 1; seed <= 20; ++seed) expect_faults_caught(std::to_string(seed));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
