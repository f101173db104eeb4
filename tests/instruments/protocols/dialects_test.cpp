// Instruments that end their replies, name themselves and report errors in ways of their own.

#include <random>

#include "instruments/base/standalone_context.hpp"
#include "instruments/bench/discovery.hpp"
#include "instruments/bench/replaying.hpp"
#include "instruments/bench/transcribing.hpp"
#include "instruments/protocols/scpi.hpp"
#include "tests/support/pty.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/scripted_instrument.hpp"

namespace calstation::test {
namespace {

using namespace std::string_literals;

/// A meter that reads 100, and our end of the dialogue with it.
struct Conversation {
    explicit Conversation(const std::string& ending = "\n") {
        meter.replies = {{"*IDN?", {{"Acme,M1,77,1.0" + ending}}},
                         {"SYST:ERR?", {{"0,\"No error\"" + ending}}},
                         {"READ?", {{"100" + ending}}}};
    }

    /// `keys` are those of its role.
    Identity connect(const std::string& keys = "") {
        scpi.reset();
        context.emplace(meter, "scpi", Address(), keys);
        return scpi.emplace(**context, SerialSettings()).connect("");
    }
    double read() { return scpi->query_number("READ?"); }
    std::string block() {
        return scpi->query("DATA?", {.what = "a block", .may_ask_again = false, .is_block = true});
    }
    long times_heard(const std::string& command) const { return std::ranges::count(meter.heard, command); }

    ScriptedInstrument meter;
    std::optional<StandaloneContext> context;
    std::optional<Scpi> scpi;
};

const std::string by_silence = "reply_ending = 'silence'\n";
const std::string no_identity = "identity_query = false\nreply_gap = 0.5\n";
const std::string no_queue = "error_queue = false\n";

}  // namespace

BOOST_AUTO_TEST_SUITE(dialects)

BOOST_AUTO_TEST_CASE(replies_may_be_padded_or_ended_with_nul) {
    for (const auto& ending : {"\n\0\0"s, "\0"s, "\0\0\0\r\n"s}) {
        Conversation with(ending);
        BOOST_TEST(with.connect().text == "Acme,M1,77,1.0");
        BOOST_TEST(with.read() == 100);
        BOOST_TEST(with.times_heard("READ?") == 1);
    }
    Conversation only_readings;
    only_readings.meter.replies["READ?"] = {{"100\0"s}};
    only_readings.connect("reply_ending = 'nul'");
    BOOST_TEST(only_readings.read() == 100);
}

BOOST_AUTO_TEST_CASE(a_nul_does_not_cut_the_reply_of_an_instrument_that_sends_none) {
    Conversation with;
    with.connect();
    with.meter.at_first["READ?"] = {{{"10\0\n"s}}};  // a character with a framing error
    BOOST_TEST(with.read() == 100);
}

BOOST_AUTO_TEST_CASE(with_parity_a_nul_is_a_spoilt_character_and_no_padding) {  // termios(3), INPCK
    Conversation with;
    with.connect("framing = '7E2'");
    with.meter.replies["READ?"] = {{"-100\n"}};
    with.meter.at_first["READ?"] = {{{'\0' + "100\n"s}}};
    BOOST_TEST(with.read() == -100);
}

BOOST_AUTO_TEST_CASE(a_reply_that_ends_by_silence_is_never_cut_at_a_pause) {
    Conversation unstated("");
    BOOST_TEST(refuses([&] { unstated.connect(); }, "reply_ending"));
    for (const auto& keys : {by_silence, by_silence + no_queue}) {
        Conversation with("");
        BOOST_TEST(with.connect(keys).serial == "77");
        // The last 0 would join the next reply, to give 00,"No error".
        with.meter.at_first["READ?"] = {
            {{"10"}, {"0", 0.15}}, {{"1"}, {"00", 5}}, {{"7", 4}}, {{"1"}, {"00", 0.05}}};
        BOOST_TEST(with.read() == 100);
        BOOST_TEST(with.times_heard("READ?") == 4);
        with.meter.replies["READ?"] = {{"10"}, {"0", 0.15}};
        BOOST_TEST(refuses([&] { with.read(); }, "raise its reply_gap"));
        with.connect(keys + "reply_gap = 0.2");
        BOOST_TEST(with.read() == 100);
    }
}

BOOST_AUTO_TEST_CASE(random_pauses_never_give_a_wrong_reading) {
    std::mt19937 random(1);
    const auto in_pieces = [&](const std::string& text) {
        const auto cut = 1 + random() % (text.size() - 1);
        const auto pause = [&] {
            return random() % 12 == 0 ? 0.001 * static_cast<double>(random() % 5000) : 0.002;
        };
        return ScriptedInstrument::Bursts{{text.substr(0, cut), pause()}, {text.substr(cut), pause()}};
    };
    Conversation with("");
    with.connect(by_silence);
    for (int i = 0; i < 15000; ++i) {
        with.meter.at_first["*IDN?"].push_back(in_pieces("Acme,M1,77,1.0"));
        with.meter.at_first["SYST:ERR?"].push_back(in_pieces("0,\"No error\""));
    }
    int answered = 0;
    for (int i = 0; i < 1000; ++i) {
        const int truth = 1000 + i;
        with.meter.replies["READ?"] = in_pieces(fmt::format("{:.3E}", static_cast<double>(truth)));
        try {
            BOOST_TEST(with.read() == truth);
            ++answered;
        } catch (const Error&) {
            // Giving up is safe.
        }
    }
    BOOST_TEST(answered > 500);
}

BOOST_AUTO_TEST_CASE(a_block_of_no_stated_length_is_whole_or_an_error) {
    const auto data = "a\nb\r\n\0\r"s;
    for (const auto& ending : {"\n"s, "\r\n"s, "\n\0\0"s}) {
        Conversation with(ending);
        with.connect();
        with.meter.replies["DATA?"] = {{"#0a"}, {"\n", 1}, {data.substr(2) + ending, 0.05}};
        BOOST_TEST(with.block() == data);
        for (const auto& rest : {"b"s, ""s, "\0"s, "0,a"s}) {
            with.meter.replies["DATA?"] = {{"#0a" + ending}, {rest + ending, 0.3}};
            BOOST_TEST(refuses([&] { with.block(); }, "went on after a silence"));
        }
        BOOST_TEST(with.read() == 100);
    }
}

BOOST_AUTO_TEST_CASE(a_block_may_stand_behind_a_prefix_that_is_stated) {
    Conversation with;
    with.meter.replies["DATA?"] = {{"C1:WF DA"}, {"T2,#"}, {"15he\nlo\n\n"}};
    with.connect();
    BOOST_TEST(refuses([&] { with.block(); }, "'C1:WF DAT2,' before its block"));
    for (const auto* prefix : {"'C1:WF DAT2,'", "[':CURVE ', 'c1:*']"}) {
        with.connect("block_prefix = "s + prefix);
        BOOST_TEST(with.block() == "he\nlo");
    }
    with.meter.replies["DATA?"] = {{"Fault #12 no data\n"}};
    BOOST_TEST(refuses([&] { with.block(); }, "'Fault ' before its block"));
    with.connect("flow = 'XON/XOFF'");
    with.meter.heard.clear();
    BOOST_TEST(refuses([&] { with.block(); }, "takes the bytes 17 and 19"));
    BOOST_TEST(with.meter.heard.empty());
}

BOOST_AUTO_TEST_CASE(no_error_may_be_said_in_other_words) {
    for (const auto& [keys, question, none, error] :
         {std::tuple{"", "SYST:ERR?", "0 No Error", "113 Undefined header"},
          {"", "SYST:ERR?", "No error.", "Bad command"},
          {"error_query = 'ERR?'", "ERR?", "0", "10"},
          {"no_error_reply = 'ALL CLEAR*'", "SYST:ERR?", "All clear (0)", "No error"}}) {
        Conversation with;
        with.meter.replies[question] = {{none + "\n"s}};
        const ScriptedInstrument::Bursts entry = {{error + "\n"s}};
        with.meter.at_first[question] = {entry, entry, entry};  // from its last user
        with.connect(keys);
        with.scpi->command("GOOD");
        with.meter.at_first[question] = {entry};
        BOOST_TEST(refuses([&] { with.scpi->command("BAD"); }, "it reports "s + error));
        with.scpi->command("GOOD");
        with.meter.at_first[question] = {{{none + "\n"s}, entry[0]}};  // the first line came unprompted
        BOOST_TEST(refuses([&] { with.scpi->command("BAD"); }, error));
        BOOST_TEST(with.read() == 100);
    }
    Conversation mixed;
    mixed.meter.replies["SYST:ERR?"] = {{"0 No Error\n"}};
    mixed.meter.at_first["SYST:ERR?"] = {{{"-113,\"Undefined header\"\n"}}};
    mixed.connect();
    BOOST_TEST(mixed.read() == 100);
    Conversation unknown;
    unknown.meter.replies["SYST:ERR?"] = {{"Fine\n"}};
    BOOST_TEST(refuses([&] { unknown.connect(); }, "give it as no_error_reply"));
}

BOOST_AUTO_TEST_CASE(an_ok_after_each_reply_does_not_confirm_the_next_command) {
    for (const auto& keys : {no_queue, ""s}) {
        Conversation with;
        for (auto& [command, reply] : with.meter.replies) reply.push_back({"OK\n", 0.02});
        with.meter.replies["*CLS"] = with.meter.replies["GOOD"] = {{"OK\n"}};
        with.meter.replies["BAD"] = {{"ERROR\n"}};
        with.connect(keys + "good_replies = 'OK'");
        BOOST_TEST(refuses([&] { with.scpi->command("LOST"); }, "did not reply OK"));
        BOOST_TEST(with.scpi->query("READ?", {}) == "100");
        BOOST_TEST(refuses([&] { with.scpi->command("LOST"); }, "did not reply OK"));
        with.scpi->command("GOOD");
        BOOST_TEST(refuses([&] { with.scpi->command("BAD"); }, "it replied 'ERROR'"));
    }
}

BOOST_AUTO_TEST_CASE(another_question_can_be_the_identity_and_the_fence) {
    const auto keys = "identity_query = 'VER?'\n" + no_queue;
    Conversation with;
    with.meter.replies["VER?"] = {{"V2.1\n"}};
    with.meter.send({{"stale reply\n", 0.001}});
    BOOST_TEST(with.connect(keys).text == "V2.1");
    with.meter.at_first["READ?"] = {{{"7\n", 4}}};
    BOOST_TEST(with.read() == 100);
    with.meter.replies["BOOT?"] = {{"loader V2.1\n"}};
    BOOST_TEST(with.scpi->query("BOOT?", {}) == "loader V2.1");
    BOOST_TEST(with.times_heard("*IDN?") == 0);

    with.meter.replies["VER?"] = {{"V3.0\n"}};
    BOOST_TEST(refuses([&] { with.scpi->connect(""); }, "another instrument is now at this address"));
    for (const auto* plain : {"1\n", "1.000\n", "ERROR\n"}) {
        with.meter.replies["VER?"] = {{plain}};
        BOOST_TEST(refuses([&] { with.connect(keys); }, "which other replies could equal"));
    }
}

BOOST_AUTO_TEST_CASE(with_no_identity_a_late_reply_is_waited_for_and_never_taken) {
    for (const auto& keys : {no_identity, no_identity + no_queue}) {
        Conversation with;
        with.meter.send({{"7\n", 0.3}});
        with.connect(keys);
        with.meter.at_first["READ?"] = {{{"7\n", 6}}, {{"7\n"}, {"100\n", 0.4}}};
        BOOST_TEST(with.read() == 100);
        BOOST_TEST(with.times_heard("READ?") == 3);
        with.meter.at_first["READ?"] = {{{"7\n", 28}}};
        BOOST_TEST(refuses([&] { with.read(); }, "no reply to READ?"));
        BOOST_TEST(refuses([&] { with.read(); }, "may still be on its way"));
        BOOST_TEST(with.read() == 100);
        BOOST_TEST(with.times_heard("*IDN?") == 0);
    }
}

BOOST_AUTO_TEST_CASE(a_scan_finds_out_that_replies_end_by_silence) {
    for (const auto& ending : {""s, "\n"s, "\0"s}) {
        Conversation with(ending);
        const auto found =
            discover(with.meter, {parse_address("/dev/scripted")}, {}, [](const std::string&) {});
        BOOST_TEST(found.at(0).serial == "77");
        BOOST_TEST(bool(has(calstation::fixture_for({found[0]}), "reply_ending = \"silence\"")) ==
                   ending.empty());
    }
}

BOOST_AUTO_TEST_CASE(a_dialogue_by_silence_is_replayed) {
    const auto talk = [](Backend& backend) {
        const StandaloneContext context(backend, "scpi", Address(), by_silence);
        Scpi scpi(*context, {});
        scpi.connect("M1");
        const auto reading = scpi.query("READ?", {});
        return reading + scpi.query("DATA?", {.is_block = true});
    };
    Conversation with("");
    with.meter.at_first["READ?"] = {{{"10"}, {"0", 0.15}}};
    with.meter.replies["DATA?"] = {{"#0a\n"}, {"b", 0.05}};
    Transcript transcript;
    TranscribingBackend transcribing(with.meter);
    transcribing.start(transcript);
    BOOST_TEST(talk(transcribing) == "100a\nb");
    ReplayingBackend replaying({transcript});
    BOOST_TEST(talk(replaying) == "100a\nb");
    BOOST_TEST(replaying.departure(0).empty());
}

BOOST_FIXTURE_TEST_CASE(a_bad_key_of_a_link_is_refused_with_its_choices, Sandbox) {
    for (const auto& [driver, keys, words] :
         {std::tuple{"34401a", "flow = 'hardware'",
                     R"(flow: 'hardware' is not one of "none", "rts-cts", "dtr-dsr", "xon-xoff")"},
          {"34401a", "reply_ending = 'eoi'", R"("line", "nul", "silence")"},
          {"34401a", "reply_gap = 100", "reply_gap: a time from 0.005 to 10 s"},
          {"34401a", "usb_quirks = { no_claer = true }", "did you mean 'no_clear'"},
          {"34401a", "identity_query = 'ID?'", "a built-in driver knows its model"},
          {"tester", "flow = 'xon-xoff'", "binary frames"},
          {"aksim", "reply_ending = 'nul'", "'aksim' has no use for this key"},
          {"hart-bath", "error_queue = false", "'hart-bath' has no use for this key"},
          {"serial-stream", "columns = ['a']\nreply_ending = 'silence'", "a pause cannot be told"},
          {"scpi", "definition = { safe = [], identity_query = false }", "needs a 'reply_gap'"},
          {"scpi", "definition = { safe = [], identity_query = true }", "or false if it has none"},
          {"scpi", "definition = { safe = [], no_error_reply = '*' }", "hide every error"},
          {"scpi",
           "reply_ending = 'silence'\nreply_gap = 1\ndefinition = { safe = [], identity_query = false }",
           "needs an identity_query"}}) {
        write("bench.toml", fmt::format("[instruments.it]\ndriver = '{}'\naddress = '{}'\n{}\n", driver,
                                        path("absent"), keys));
        BOOST_TEST(ended(calstation({"check", "--fixture", "bench.toml"}), 2, words));
    }
}

BOOST_FIXTURE_TEST_CASE(silence_alone_does_not_confirm_a_safe_state, Sandbox) {
    Pty port;
    write("bench.toml",
          fmt::format(
              "[instruments.it]\ndriver = 'scpi'\naddress = '{}'\nending = 'cr'\nreply_gap = 0.01\n"
              "definition = {{ safe = 'OFF', ending = '!', identity_query = false, error_queue = false }}",
              port.device()));
    BOOST_TEST(ended(calstation({"safe", "--fixture", "bench.toml", "--operator", "X"}), 3,
                     "nothing shows that it has taken"));
    BOOST_TEST(port.await("\r") == "OFF\r");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
