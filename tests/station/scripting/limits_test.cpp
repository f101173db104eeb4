// Limits that could vanish, be loosened unseen, or lose digits.

#include "station/store/postgres.hpp"
#include "tests/support/hand_bench.hpp"
#include "tests/support/postgres_server.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(limits_that_hold, HandBench)

BOOST_AUTO_TEST_CASE(a_limit_that_comes_out_nil_is_remarked_or_refused) {
    write("helper.lua", "return function(low, high) return { min = low, max = high } end");
    for (const auto& [body, words] :
         {std::pair{"measure('rail', 7, { min = 1, max = spec.hgih })", "max"},
          {"measure('rail', 7, {\n -- } max = 1\n note = [[ { ]], ['min'] =\n spec.lwo; })", "min"},
          {"measure('rail', 'v2', { equals = spec.versoin })", "equals"},
          {"measure('rail', 7, spec.rail)", "options"},
          {"local function find() end measure('rail', 7, find())", "options"},
          {"measure('rail', 7, require('helper')(1))", "max"},
          {"local rows = { { limit = {} } } rows[1].limit.min, rows[1].limit.max = 1, spec.hgih "
           "measure('rail', 7, rows[1].limit)",
           "max"},
          {"local function check(o) return measure('rail', 7, o) end check { min = spec.lwo, max = spec.hgih "
           "}",
           "max and min"}}) {
        const auto whole = std::string("local spec = {} measure('other', 1, { max = 1 }) ") + body;
        const auto message = fmt::format("'rail': its {} came out nil", words);
        const auto lenient = step(whole);
        BOOST_TEST(ended(lenient, 0));
        BOOST_TEST(has(remarks_in(lenient), message));
        BOOST_TEST(ended(step("pcall(function() " + whole + " end)", "strict = true"), 3, message));
    }
}

BOOST_AUTO_TEST_CASE(a_limit_may_be_absent_on_purpose) {
    write("l.csv", "name,min,max,unit,comment\nhum,,20,mV\n");
    const auto result = step(R"(
        local spec, late, gone = {}, { max = nil }, { min = 0, max = 1 }
        late.max, gone.min = 9, 1
        gone.max = nil
        measure('a', 7, { min = 1, max = spec.high or no_limit }) measure('b', 7, spec.rail or no_limit) measure('c', 7) measure('d', 7, {})
        measure('e', 7, late) measure('f', 7, gone) measure('g', 7, limits.load('l.csv').hum)
        local tricky = { f = function() local a, max = 1, nil for min = 1, 2 do a = min end return max end, "\"{ max = x }" }
        measure('h', 7, { note = tricky[1], max = (function() local min = nil return min or 8 end)() })
        measure('i', table.unpack { 7, { max = 7 } }) -- the last line is a comment
    )",
                             "strict = true");
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(measurement(result.json(), "i")["max"] == 7);
    BOOST_TEST(ended(step("\n\nlocal t = {\n max = 1 }\nerror('here')"), 3, "test.lua:6: here"));
}

BOOST_AUTO_TEST_CASE(nor_does_a_parameter_vanish_on_its_way_to_an_included_procedure) {
    write("leak.lua",
          "procedure { name = 'leak', params = { most = 5 } } step('s', function() measure('i', 3, { max = "
          "params.most }) end)");
    BOOST_TEST(ended(run("local spec = {} include('leak', { most = spec.leakge })", "strict = true"), 2,
                     "most came out nil"));
    BOOST_TEST(ended(run("include('leak', { most = params.most })",
                         "strict = true, params = { most = { type = 'number' } }"),
                     0));
}

BOOST_AUTO_TEST_CASE(the_template_and_every_shipped_procedure_are_strict) {
    BOOST_TEST(ended(calstation({"new", "mine"}), 0));
    BOOST_TEST(has(read_file(path("mine.lua")), "strict = true"));
    int count = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(SOURCE_FOLDER "/procedures")) {
        if (entry.path().extension() != ".lua") continue;
        const auto text = read_file(entry.path());
        BOOST_TEST(!has(text, ":read()"), entry.path());
        if (entry.path().parent_path().filename() == "lib") continue;
        BOOST_TEST(has(text, "strict = true"), entry.path());
        ++count;
    }
    BOOST_TEST(count >= 24);
}

BOOST_AUTO_TEST_CASE(a_row_that_is_cut_short_is_refused) {
    for (const auto& [row, lacking] :
         {std::pair{"rail;4,5", "max"}, {"rail;4,5;5,5", "unit"}, {"rail", "min"}}) {
        write("l.csv", fmt::format("name;min;max;unit\r\nhum;;20;mV\r\n{}", row));
        BOOST_TEST(ended(step("limits.load('l.csv')"), 3,
                         fmt::format("l.csv:3: the row is cut short before its {}", lacking)));
    }
    write("l.csv", "name,min (mV),max (V)\nrail,4500,5.5\n");
    BOOST_TEST(measurement(step("measure('r', 5000, limits.load('l.csv').rail)").json(), "r")["max"] == 5500);
}

BOOST_AUTO_TEST_CASE(changed_parameters_are_flagged_everywhere) {
    const auto with = [&](const std::string& setting) {
        return step("measure('x', 1, { max = params.most })", "params = { most = 2, points = { 1, 2 } }",
                    {"--set", setting, "--set", "points=1,2"});
    };
    BOOST_TEST(!with("most=2.0").json().contains("changed_parameters"));
    BOOST_TEST(with("most=20").json()["changed_parameters"] ==
               json::parse(R"({"most": {"value": 20, "default": 2}})"));
    BOOST_TEST(has(calstation({"show", "last"}).out, "Note: Changed parameters: most is 20 (default 2)."));
    const auto page = calstation({"report", "last", "--format", "html"}).out;
    BOOST_TEST(has(page, "<p class=\"notice\">Changed parameters"));
    BOOST_TEST(has(page, "20 (CHANGED; the default is 2)"));
}

BOOST_AUTO_TEST_CASE(whole_numbers_keep_every_digit_as_far_as_the_central_database) {
    constexpr std::int64_t id = 9007199254740993;  // 2^53 + 1, the first that a double cannot hold
    write("l.csv", "name,min,max\nid,9007199254740993,0x20000000000001\n");
    write("ids.csv", "id\n9007199254740993\n");
    const auto record =
        step(R"(
        local id = 9007199254740993
        measure('id', params.id, { equals = id }) measure('table', data.load('ids.csv').id[1], limits.load('l.csv').id)
        measure('asked', prompt.number('id'), { equals = id }) measure('again', results('s').id.value, { equals = id })
        measure('other', id - 1, { equals = id }) measure('float', id + 0.0, { equals = id }) measure('over', id, { max = id - 1 })
        measure('list', { id, id - 1 }, { min = id }) measure('least', math.mininteger, { equals = math.mininteger + 1 }))",
             "params = { id = 0 }",
             {"--set", "id=9007199254740993", "--answers", write("a.toml", "id = 9007199254740993")})
            .json();
    for (const auto* name : {"id", "table", "asked", "again"})
        BOOST_TEST(measurement(record, name)["verdict"] == "pass", name);
    for (const auto* name : {"other", "float", "over", "list", "least"})
        BOOST_TEST(measurement(record, name)["verdict"] == "fail", name);
    BOOST_TEST(measurement(last(), "table")["max"].get<std::int64_t>() == id);
    BOOST_TEST(measurement(last(), "list")["series"][0].get<std::int64_t>() == id);
    for (const auto* format : {"csv", "html"})
        BOOST_TEST(has(calstation({"report", "last", "--format", format}).out, "-9223372036854775807"),
                   format);

    const std::string query =
        "import sqlite3; print(sqlite3.connect('store.db').execute(\"SELECT value, min FROM measurements "
        "WHERE name = 'table'\").fetchall())";
    BOOST_TEST(ended(Process({"/usr/bin/python3", "-c", query}, options()).wait(), 0,
                     "[(9007199254740993, 9007199254740993)]"));
    const PostgresServer server;
    BOOST_TEST(ended(calstation({"sync", server.url()}), 0));
    const auto rows = Postgres(server.url())
                          .query(
                              "SELECT measurement->>'value' FROM calstation.measurements WHERE "
                              "measurement->>'name' = 'id'");
    BOOST_TEST(rows.at(0).at(0) == "9007199254740993");
    BOOST_TEST(ended(step("measure('id', 18446744073709551614, { equals = 18446744073709551613 })"), 3,
                     "lost its last digits"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
