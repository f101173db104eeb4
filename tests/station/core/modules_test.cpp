// Which libraries each sort of command loads, and what becomes of one whose module is gone.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <set>

#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

constexpr const char* built_modules = BUILD_FOLDER "/lib/calstation";
constexpr const char* one_passing_step = R"(step("a", function() measure("x", 1, { max = 2 }) end))";

/// Runs the program under the eye of the system's loader.
class WatchedLoading : public Sandbox {
public:
    /// The modules that the command loads, with any process that it starts. It must end with `status`.
    std::string modules_of(const Words& words, int status = 0) {
        const TemporaryFolder logs;
        auto watched = options();
        watched.environment =
            watched.environment + Words{"LD_DEBUG=files", "LD_DEBUG_OUTPUT=" + (logs.path() / "log").string(),
                                        "DISPLAY=", "WAYLAND_DISPLAY=", "QT_QPA_PLATFORM="};
        BOOST_TEST(ended(Process(Words{PROGRAM} + words, watched).wait(), status));
        libraries.clear();
        std::set<std::string> modules;
        for (const auto& log : std::filesystem::directory_iterator(logs.path())) {
            for (const auto& line : split(read_file(log.path()), '\n')) {
                if (line.find("calling init: ") == std::string::npos) continue;
                const auto file = line.substr(line.rfind('/') + 1);
                const auto name = file.substr(0, file.find(".so"));
                libraries.insert(name);
                if (name.starts_with("calstation-")) modules.insert(name.substr(name.find('-') + 1));
            }
        }
        return fmt::format("{}", fmt::join(modules, " "));
    }

    void check_loads_nothing_heavy(const Words& words) {
        BOOST_TEST_CONTEXT(join(words, " ")) {
            BOOST_TEST(modules_of(words) == "");
            BOOST_TEST(libraries.contains("libsqlite3"));
            for (const auto* heavy : {"libQt6Core", "libpq", "libcurl", "libcpp-httplib", "libxmlsec1",
                                      "libxml2", "libsndfile", "libasound", "libzint"})
                BOOST_TEST(!libraries.contains(heavy), heavy);
            // A library that is new to the program costs every command; it may belong in a module.
            BOOST_TEST(libraries.size() <= 40U, fmt::format("{}", fmt::join(libraries, " ")));
        }
    }

    std::set<std::string> libraries;  ///< of the last command
};

/// A copy of the program and its modules, which a test may damage.
class CopiedProgram : public Sandbox {
public:
    CopiedProgram() {
        std::filesystem::create_directories(path("usr/bin"));
        std::filesystem::create_directories(path("usr/lib"));
        std::filesystem::copy(PROGRAM, path("usr/bin/calstation"));
        std::filesystem::copy(built_modules, path("usr/lib/calstation"));
        std::filesystem::create_directory_symlink(BUILD_FOLDER "/share", path("usr/share"));
    }

    std::string module_file(const std::string& name) const {
        return path("usr/lib/calstation/calstation-" + name + ".so");
    }

    /// As an upgrade leaves it: it needs another build's stamp.
    void replace_by_other_build(const std::string& name) const {
        const std::string stamp = "calstation_build_";
        auto bytes = read_file(module_file(name));
        BOOST_REQUIRE(bytes.find(stamp) != std::string::npos);
        for (auto at = bytes.find(stamp); at != std::string::npos; at = bytes.find(stamp, at + 1))
            bytes[at + stamp.size()] = 'x';
        write_file(module_file(name), bytes);
    }

    Process start_copy(const Words& words) const {
        return {Words{path("usr/bin/calstation")} + words, options()};
    }
    Ended run_copy(const Words& words) const { return start_copy(words).wait(); }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(late_modules)

BOOST_FIXTURE_TEST_CASE(the_everyday_commands_load_no_module, WatchedLoading) {
    write("logo.svg", R"(<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>)");
    const auto with_logo = write("laboratory.toml", "logo = 'logo.svg'");
    check_loads_nothing_heavy(procedure(one_passing_step) + Words{"--no-report", "--config", with_logo});
    check_loads_nothing_heavy({"runs"});
    check_loads_nothing_heavy({"show", "last"});
    check_loads_nothing_heavy({"verify"});
    check_loads_nothing_heavy({"report", "last", "--format", "junit", "--output", "run.xml"});

    std::string table = "time,x\n";
    for (int i = 0; i < 2000; ++i) table += fmt::format("{},{}\n", i / 50.0, std::sin(i * i * 1e-4));
    write("x.csv", table);
    check_loads_nothing_heavy({"score", "x.csv", "--reference", "x.csv"});
}

BOOST_FIXTURE_TEST_CASE(other_commands_load_only_what_they_use, WatchedLoading) {
    BOOST_TEST(modules_of({"sim", "faults"}) == "virtual_bench");
    BOOST_TEST(modules_of({"query", "SIM::34401a::INSTR", "*IDN?"}) == "virtual_bench");
    BOOST_REQUIRE(ended(run(one_passing_step, "", {"--serial", "A1"}), 0));
    BOOST_TEST(modules_of({"report", "last", "--format", "pdf", "--output", "run.pdf"}) == "graphics");
    BOOST_TEST(libraries.contains("libQt6Core"));
    BOOST_TEST(modules_of({"label", "last", "--output", "label.zpl"}) == "graphics label_drawing");
    BOOST_TEST(modules_of({"verify", "run.pdf"}, 1) == "signing");
    write("x.csv", "time,x\n0,0\n0.001,0.5\n0.002,0\n");
    BOOST_TEST(modules_of({"convert", "x.csv", "x.wav"}) == "sound_files");
    // No server's socket is in this folder.
    BOOST_TEST(modules_of({"sync", "postgresql:///none?host=" + path("")}, 3) == "postgresql");
}

// This also shows that the program has every symbol that a module needs, which no linker has checked.
BOOST_FIXTURE_TEST_CASE(the_console_loads_all_before_it_looks_for_a_display, WatchedLoading) {
    std::set<std::string> all;
    for (const auto& file : std::filesystem::directory_iterator(built_modules))
        all.insert(file.path().stem().string().substr(std::string_view("calstation-").size()));
    BOOST_TEST(all.contains("console"));
    BOOST_TEST(modules_of({"console"}, 2) == fmt::format("{}", fmt::join(all, " ")));
}

BOOST_FIXTURE_TEST_CASE(an_error_keeps_its_cause_on_its_way_out_of_a_module, Sandbox) {
    BOOST_TEST(ended(run_virtual("gsr-ladder", {"--fault", "tester:nonsense"}), 2, "tester:nonsense"));
}

BOOST_FIXTURE_TEST_CASE(a_run_is_kept_although_its_report_lacks_a_module, CopiedProgram) {
    write("p.lua", fmt::format("procedure {{ name = 'p' }} {}", one_passing_step));
    replace_by_other_build("graphics");
    BOOST_TEST(ended(run_copy({"run", "p.lua"}), 0, "the module 'graphics' is of another build"));
    BOOST_TEST(last()["verdict"] == "pass");

    // One in the working directory does not stand in for it.
    std::filesystem::remove(module_file("graphics"));
    std::filesystem::create_directory_symlink(BUILD_FOLDER "/lib", path("lib"));
    std::filesystem::copy(path("lib/calstation/calstation-graphics.so"), path("calstation-graphics.so"));
    const Words report = {"report", "last", "--format", "pdf", "--output", "run.pdf"};
    BOOST_TEST(ended(run_copy(report), 3, "the module 'graphics' cannot be loaded"));

    std::filesystem::copy(path("calstation-graphics.so"), module_file("graphics"));
    BOOST_TEST(ended(run_copy(report), 0));
    BOOST_TEST(read_file(path("run.pdf")).starts_with("%PDF"));
}

BOOST_FIXTURE_TEST_CASE(a_module_that_is_cut_short_is_refused, CopiedProgram) {
    BOOST_REQUIRE(ended(run(one_passing_step, "", {"--serial", "A1"}), 0));
    const auto file = module_file("graphics");
    const Words report = {"report", "last", "--format", "pdf", "--output", "run.pdf"};
    std::filesystem::resize_file(file, 20000);
    BOOST_TEST(ended(run_copy(report), 3, "calstation-graphics.so is cut short"));
    // The labels' module draws it in.
    BOOST_TEST(ended(run_copy({"label", "last", "--output", "label.zpl"}), 3,
                     "calstation-graphics.so is cut short"));
    for (const unsigned size : {100U, 0U}) {
        std::filesystem::resize_file(file, size);
        BOOST_TEST(ended(run_copy(report), 3, "the module 'graphics' cannot be loaded"));
    }
}

BOOST_FIXTURE_TEST_CASE(a_procedure_cannot_pass_by_catching_the_lack_of_a_module, CopiedProgram) {
    write("x.csv", "time,x\n0,0\n0.001,0.5\n0.002,0\n");
    BOOST_REQUIRE(ended(calstation({"convert", "x.csv", "x.wav"}), 0));
    const auto words =
        procedure(R"(step("a", function() pcall(signal.read, "x.wav") measure("x", 1, { max = 2 }) end))");
    BOOST_TEST(ended(run_copy(words), 0));
    std::filesystem::remove(module_file("sound_files"));
    BOOST_TEST(ended(run_copy(words), 3, "the module 'sound_files' cannot be loaded"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
