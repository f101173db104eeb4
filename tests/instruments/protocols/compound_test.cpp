// Messages that carry a tag, several questions and the error check, and instruments that do not take them.

#include <set>
#include <tuple>

#include "instruments/base/standalone_context.hpp"
#include "instruments/protocols/compound_message.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/scripted_instrument.hpp"

namespace calstation::test {
namespace {

/// A serial meter that takes compound messages, with two read-backs that give 1 and 2.
struct TaggingMeter {
    using Bursts = ScriptedInstrument::Bursts;

    explicit TaggingMeter(const Bursts& left_behind = {}) {
        meter.replies = {{"*IDN?", {{"Acme,M1,77,1.0\n"}}},
                         {"SYST:ERR?", {{"0,\"No error\"\n"}}},
                         {"*ESE?;:SYST:ERR?;*PSC?", {{"12;0,\"No error\";1\n"}}},
                         {"A?", {{"1\n"}}},
                         {"B?", {{"2\n"}}}};
        answer("A?;:B?", [](int tag) { return Bursts{{fmt::format("{};1;2;0,\"No error\"\n", tag)}}; });
        meter.send(left_behind);
        identity = scpi.connect("").text;
        scpi.try_compound_messages();
    }

    void answer(const std::string& units, const std::function<Bursts(int tag)>& reply) {
        for (int tag = 0; tag < 256; ++tag)
            meter.replies[fmt::format("*ESE {};*ESE?;{};:SYST:ERR?", tag, units)] = reply(tag);
    }

    std::string read_backs() {
        QuestionBatch batch{{"A?", "B?"}};
        scpi.answer_from(&batch);
        const double first = scpi.query_number("A?");
        const double second = scpi.query_number("B?");
        scpi.answer_from(nullptr);
        return fmt::format("{} {}", first, second);
    }

    long messages_with(const std::string& part) const {
        return std::ranges::count_if(meter.heard, [&](const auto& line) { return bool(has(line, part)); });
    }

    ScriptedInstrument meter;
    StandaloneContext context{meter, "scpi", Address()};
    Scpi scpi{*context, SerialSettings()};
    std::string identity;
};

/// Steps on one twin, and what was sent to it.
struct OnOneTwin : Sandbox {
    /// The messages between the start and the end of `body`. The role is `it`.
    Words sent_during(const std::string& before, const std::string& body, const std::string& sort = "takes") {
        const auto mark = "it:query('*OPC?') ";
        result = run(fmt::format("local it = bench.it step('s', function() {} {} {} {} "
                                 "measure('done', 1, {{ equals = 1 }}) end)",
                                 before, mark, body, mark),
                     "needs = { it = '" + kind + "' }",
                     {"--fixture", write("one.toml", "[instruments.it]\n" + role), "--fault",
                      "link:compound=" + sort, "--no-report"});
        BOOST_TEST(ended(result, 0), sort);
        const auto record = calstation({"show", "last", "--json", "--transcript"}).json();
        Words sent;
        std::vector<std::size_t> marks;
        for (const auto& each : record.at("transcript")) {
            if (each[2] != ">") continue;
            sent.emplace_back(trim(each[3].get<std::string>()));
            if (sent.back() == "*OPC?") marks.push_back(sent.size() - 1);
        }
        BOOST_REQUIRE(marks.size() == 2U);
        // A mark is a reading too, with its error check after it and any read-backs around it.
        return {sent.begin() + static_cast<long>(marks[0]) + 2, sent.begin() + static_cast<long>(marks[1])};
    }

    /// How many more messages there are for `body` than for nothing.
    long messages_for(const std::string& before, const std::string& body) {
        const auto without = std::ssize(sent_during(before, ""));
        return std::ssize(sent_during(before, body)) - without;
    }

    void use_twin(const std::string& driver, const std::string& as_kind, const std::string& more = "") {
        role = fmt::format("driver = '{0}'\naddress = 'SIM::{0}::INSTR'\n{1}", driver, more);
        kind = as_kind;
    }
    void use_supply() {
        role = "definition = 'rigol-dp832'\ndriver = 'scpi'\naddress = 'SIM::dp832::INSTR'\n";
        kind = "supply";
    }

    std::string role = "driver = '34461a'\naddress = 'SIM::34461a::INSTR'\n";
    std::string kind = "multimeter";
    Ended result;
};

long messages_holding(const Words& sent, const std::string& part) {
    return std::ranges::count_if(sent, [&](const auto& line) { return bool(has(line, part)); });
}

const std::string configure_ohms = " it:configure { mode = 'resistance_4w', range = 1e5, nplc = 1 } ";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(compound_messages, OnOneTwin)

BOOST_AUTO_TEST_CASE(only_plain_questions_from_the_root_are_joined) {
    BOOST_TEST(joinable_questions(":A:B? 1,\"x;y\";:C?") == (Words{"A:B? 1,\"x;y\"", "C?"}));
    for (const auto* line :
         {"*IDN?", "A?;*OPC?", "A:B?;C?", "A 1;:B?", "A? \"open", "A? #13a;b", "VER", "", "A?;"})
        BOOST_TEST(joinable_questions(line).empty(), line);
    BOOST_TEST(is_joinable_command("DISP:TEXT 'a;b'"));
    for (const auto* line : {"*RST", "*CLS", "*OPC", "SYST:PRES", "A 1;:B 2", "A 'open", "DATA #15ab"})
        BOOST_TEST(!is_joinable_command(line), line);

    const CompoundReply reply(R"(+13;5,"a;b";x;-113,"Undefined header;""Z"";0,""")");
    BOOST_TEST((reply.tag == 13 && !reply.has_no_error));
    BOOST_TEST(reply.answers == R"(5,"a;b";x)");
    BOOST_TEST(reply_units(reply.answers).size() == 2U);
    BOOST_TEST(CompoundReply("13;1.5;+0,\"No err").entry.empty());
    BOOST_TEST(!CompoundReply("13.0").tag);
}

BOOST_AUTO_TEST_CASE(a_stale_line_is_never_taken_even_when_the_tags_have_come_round) {
    TaggingMeter with;
    int last_tag = 0;
    for (int count = 0; count < 60; ++count) {
        with.answer("A?;:B?", [&](int tag) {
            return TaggingMeter::Bursts{
                {fmt::format("7.5\n{};8;9;0,\"No error\"\n{};1;2;0,\"No error\"\n", last_tag, tag)}};
        });
        BOOST_TEST(with.read_backs() == "1 2");
        last_tag = std::stoi(with.meter.heard.back().substr(5));
    }
    BOOST_TEST(with.messages_with("A?") == 60);

    // Too late, and with every tag that there is.
    with.answer("A?;:B?", [](int) {
        TaggingMeter::Bursts late = {{"\n", 5}};
        for (int tag = 0; tag < 256; ++tag) late.push_back({fmt::format("{};8;9;0,\"No error\"\n", tag)});
        return late;
    });
    for (int count = 0; count < 5; ++count) BOOST_TEST(with.read_backs() == "1 2");
    BOOST_TEST(with.messages_with("A?;:B?") == 63);  // then it gives them up
}

BOOST_AUTO_TEST_CASE(an_overload_counts_in_a_line_that_is_discarded) {
    const auto read_backs_after = [](const std::string& rest) {
        TaggingMeter with;
        with.answer("A?;:B?",
                    [&](int tag) { return TaggingMeter::Bursts{{fmt::format("{};{}\n", tag, rest)}}; });
        return with.read_backs();
    };
    BOOST_TEST(read_backs_after("9.9E37;2;-222,\"Data out of range\"").starts_with("9.9e+37"));
    BOOST_TEST(read_backs_after("9.9E37;2;0,\"No err").starts_with("9.9e+37"));
    BOOST_TEST(refuses([&] { read_backs_after("1;2;540,\"Input overload\""); }, "Input overload"));
}

BOOST_AUTO_TEST_CASE(a_line_that_is_spoilt_anywhere_gives_no_wrong_answer) {
    const std::string whole = "13;1;2;0,\"No error\"";
    for (std::size_t place = 0; place < whole.size(); ++place) {
        for (const auto& line :
             {std::string(whole).replace(place, 1, "\xF3"), std::string(whole).erase(place, 1),
              std::string(whole).insert(place, "\n"), whole.substr(0, place)}) {
            TaggingMeter with;
            with.answer("A?;:B?", [&](int) { return TaggingMeter::Bursts{{line + "\n"}}; });
            BOOST_TEST(with.read_backs() == "1 2", printable(line));
            BOOST_TEST(with.messages_with("*ESE 13;") == 1);
        }
    }
}

BOOST_AUTO_TEST_CASE(what_a_killed_run_has_left_is_no_identity) {
    for (const auto* left : {"13;+1.0,+2.0,+3.0;0,\"No error\"\n", "E+00,+2.0,+3.0;0,\"No error\"\n"})
        BOOST_TEST(TaggingMeter({{left, 0.1}}).identity == "Acme,M1,77,1.0");
}

BOOST_AUTO_TEST_CASE(a_command_goes_once_whatever_becomes_of_its_message) {
    for (const auto& [line, problem] : {std::pair{"{};1;0,\"No error\"\n", ""},
                                        {"{};1;-222,\"Data out of range\"\n", "it reports -222"},
                                        {"{}\n", "try compound_messages = false"},
                                        {"{};1;0,\"No\n", "was not confirmed"},
                                        {"", "was not confirmed"}}) {
        TaggingMeter with;
        with.read_backs();
        with.answer("A 1;:A?", [line = line](int tag) {
            return TaggingMeter::Bursts{{fmt::format(fmt::runtime(line), tag)}};
        });
        with.scpi.send_along({{"A?"}, QuestionBatch::Carrier::command, "A 1"});
        // The message is longer than any that it has answered, and could be cut within the value.
        with.scpi.command("A 1");
        BOOST_TEST(with.messages_with("A 1;") == 0);

        QuestionBatch longer{{"A?"}};
        with.answer("B?;:B?;:A?", [](int tag) {
            return TaggingMeter::Bursts{{fmt::format("{};2;2;1;0,\"No error\"\n", tag)}};
        });
        with.scpi.answer_from(&longer);
        with.scpi.query("B?;:B?", {});
        with.scpi.answer_from(nullptr);
        with.scpi.send_along({{"A?"}, QuestionBatch::Carrier::command, "A 1"});
        if (*problem == 0) {
            with.scpi.command("A 1");
            BOOST_TEST(with.scpi.take_riders().answers.at("A?") == "1");
        } else {
            BOOST_TEST(refuses([&] { with.scpi.command("A 1"); }, problem), line);
        }
        BOOST_TEST(with.read_backs() == "1 2");
        BOOST_TEST(with.messages_with("A 1;") == 1);
        BOOST_TEST(with.messages_with("A 1") == 2);
    }
}

BOOST_AUTO_TEST_CASE(a_query_is_one_message_and_a_checked_reading_two) {
    BOOST_TEST(sent_during("", "it:query('SENS:FUNC?')") == Words{"*ESE 16;*ESE?;SENS:FUNC?;:SYST:ERR?"});
    BOOST_TEST(messages_for(configure_ohms, "it:read()") == 2);
    use_supply();
    BOOST_TEST(messages_for("it:set { volts = 1 }", "it:set { volts = 2 }") == 1);
}

BOOST_AUTO_TEST_CASE(every_sort_of_instrument_gives_the_same_reading) {
    for (const auto* driver : {"34461a", "34401a"}) {
        use_twin(driver, "multimeter");
        std::set<double> values;
        for (const std::string sort :
             {"takes", "refuses", "ignores", "first", "lines", "short", "kept-mask"}) {
            const auto sent = sent_during(configure_ohms, "measure('r', it:read())", sort);
            values.insert(value_of(result.json(), "r"));
            BOOST_TEST(result.json()["log"].dump().find("again") == std::string::npos, sort);
            if (sort != "short") BOOST_TEST((messages_holding(sent, ";") > 0) == (sort == "takes"), sort);
            BOOST_TEST(ended(calstation({"replay", "last"}), 0, "went as that did"), sort);
        }
        BOOST_TEST(*values.rbegin() - *values.begin() < 1e-4 * *values.begin());
    }
    use_twin("34461a", "multimeter", "compound_messages = false");
    sent_during(configure_ohms, "it:read()");
    BOOST_TEST(!has(calstation({"show", "last", "--transcript"}).out, "*ESE"));
}

BOOST_AUTO_TEST_CASE(a_serial_link_is_no_slower) {
    const auto seconds = [&](const std::string& key, const std::string& before, const std::string& call) {
        use_twin("34401a", "multimeter", key);
        sent_during(before, "local t = now() " + call + " measure('t', now() - t)");
        return value_of(result.json(), "t");
    };
    const std::string separate = "compound_messages = false";
    BOOST_TEST(near(seconds("", "", "it:query('SENS:FUNC?')"),
                    seconds(separate, "", "it:query('SENS:FUNC?')"), 1e-4));
    BOOST_TEST(seconds("", configure_ohms, "it:read()") < seconds(separate, configure_ohms, "it:read()"));
}

BOOST_AUTO_TEST_CASE(an_error_that_discards_the_rest_of_a_message_is_reported_at_once) {
    for (int seed = 1; seed <= 4; ++seed) {
        const auto ran = run(
            "step('s', function() local t = now() log(select(2, pcall(bench.it.query, bench.it, 'BOGUS?'))) "
            "measure('t', now() - t, { max = 0.1 }) "
            "measure('next', bench.it:query_number('SENS:VOLT:DC:RANG?'), { equals = 1000 }) end)",
            "needs = { it = 'multimeter' }",
            {"--fixture", write("one.toml", "[instruments.it]\n" + role), "--fault", "link:compound=takes",
             "--seed", std::to_string(seed), "--no-report"});
        BOOST_TEST(has(ran.out, "no reply to BOGUS?: it reports -113"));
        for (const auto* name : {"t", "next"}) BOOST_TEST(measurement(ran.json(), name)["verdict"] == "pass");
    }
}

BOOST_AUTO_TEST_CASE(a_procedure_may_have_the_register_of_the_tags) {
    const auto sent =
        sent_during("it:query('SENS:FUNC?')",
                    "measure('at first', it:query_number('*ESE?'), { equals = 0 }) it:write('*ese 1') "
                    "it:query('SENS:FUNC?') measure('kept', it:query_number('*ESE?'), { equals = 1 })");
    BOOST_TEST(messages_holding(sent, ";") == 0);
}

BOOST_AUTO_TEST_CASE(a_setting_that_holds_is_read_back_and_not_sent_again) {
    use_supply();
    const std::string volts = " it:set { volts = 1 } ";
    for (const auto* sort : {"takes", "refuses"})
        BOOST_TEST(messages_holding(sent_during(volts, volts, sort), "VOLT 1") == 0);
    BOOST_TEST(messages_for(volts, volts) == 1);
    BOOST_TEST(messages_holding(sent_during(volts + "it:write(':OUTP:OCP:CLEAR CH1')", volts), "VOLT 1") ==
               1);
    BOOST_TEST(messages_holding(sent_during("it:off()", "it:off()"), "OUTP CH1,OFF") > 0);
    const std::string trip = "it:set { trip_volts = 5 }";
    BOOST_TEST(messages_holding(sent_during(trip, trip), "OVP CH1,ON") == 1);  // only its level is read back
}

BOOST_AUTO_TEST_CASE(a_setting_is_sent_again_unless_all_of_it_is_read_back) {
    BOOST_TEST(messages_holding(sent_during(configure_ohms, configure_ohms), "CONF") == 1);

    const std::string configure = " it:configure { mode = 'dc_volts', range = 10, nplc = 1 } ";
    for (const auto& [command, read_back, times_sent] :
         {std::tuple{"SENS:VOLT:DC:RANG", "'SENS:VOLT:DC:RANG?' = '{range}'", 0},
          {"SENS:VOLT:DC:RANG", "'SENS:FUNC?' = 'VOLT'", 1},
          {"CONF:VOLT:DC", "'SENS:FUNC?' = 'VOLT'", 1}}) {
        role = fmt::format(R"(driver = 'scpi'
address = 'SIM::34461a::INSTR'
[instruments.it.definition]
safe = ['CONF:VOLT:DC 1000']
[instruments.it.definition.readings.dc_volts]
configure = ['{} {{range}}', 'SENS:VOLT:DC:NPLC {{nplc}}']
configure_replies = {{ {}, 'SENS:VOLT:DC:NPLC?' = '{{nplc}}' }}
query = 'READ?'
unit = 'V'
)",
                           command, read_back);
        const auto sent = sent_during(configure, configure);
        BOOST_TEST(messages_holding(sent, "NPLC 1") == times_sent, command << ", " << read_back);
    }

    use_twin("33500", "generator");
    const std::string sweep =
        "it:output { shape = 'sine', amplitude = 1, frequency = 10, sweep_to = 100, sweep_seconds = 5 }";
    BOOST_TEST(messages_holding(sent_during(sweep, sweep), "SWE:STAT ON") == 1);
}

BOOST_AUTO_TEST_CASE(an_identity_with_noise_before_it_is_asked_for_five_times) {
    TaggingMeter with;
    const TaggingMeter::Bursts spoilt = {{"\xF3" + with.identity + "\n"}};
    with.meter.at_first["*IDN?"].assign(4, spoilt);
    BOOST_TEST(with.scpi.connect("").text == with.identity);
    with.meter.at_first["*IDN?"].assign(5, spoilt);
    BOOST_TEST(refuses([&] { with.scpi.connect(""); }, "its reply to *IDN? is"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
