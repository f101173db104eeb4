// The views of whole records. PostgreSQL's text holds neither a NUL nor anything but whole characters, and
// its JSON operators refuse a document that has such an escape anywhere. So all text is made readable first.

#include <fmt/format.h>

#include "station/store/central_schema.hpp"

namespace calstation {
namespace {

/// An escape that the database has no character for becomes those six letters, so that two serial numbers
/// stay distinct.
constexpr const char* spell_out_foreign_escapes = R"sql(
    FOR letter IN
        SELECT DISTINCT m[1] FROM regexp_matches(source, '\\ud[89ab]..\\ud[c-f]..|\\u(?!00[0-7])....', 'gi') AS m
    LOOP
        BEGIN
            PERFORM ('"' || letter || '"')::jsonb;
        EXCEPTION WHEN OTHERS THEN
            source := replace(source, letter, replace(letter, '\', chr(1)));
        END;
    END LOOP;)sql";

/// These two functions name nothing in the schema, since a role may use the views without a right to that.
constexpr const char* readable_json_function = R"sql(
CREATE OR REPLACE FUNCTION readable(source text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT {parallel} AS $$
DECLARE
    letter text;
BEGIN
    IF strpos(source, '\u') = 0 THEN RETURN source; END IF;
    -- JSON has no bare control character, so one can stand in for the backslashes that are only text.
    source := replace(replace(source, '\\', chr(1)), '\u0000', '{replacement}');
    IF strpos(source, '\ud') > 0 OR strpos(source, '\uD') > 0 THEN
        source := regexp_replace(source, '\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)\\ud[c-f]..',
                                 replace('{replacement}', '\', '\\'), 'gi');
    END IF;{foreign}
    RETURN replace(source, chr(1), '\\');
END $$;
)sql";

/// It works on the bytes in hexadecimal. As in a record's JSON, a character that is cut short is one U+FFFD.
constexpr const char* text_of_bytes_function = R"sql(
CREATE OR REPLACE FUNCTION text_of_bytes(list text) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$
    SELECT coalesce(string_agg(CASE WHEN piece[1] ~ '^(?:{kept})' THEN convert_from(decode(piece[1], 'hex'), 'UTF8')
                                    ELSE '{replacement}' END, '' ORDER BY place), '')
    FROM regexp_matches((SELECT string_agg(lpad(to_hex(byte::integer), 2, '0'), '' ORDER BY place)
                         FROM json_array_elements_text(list::json) WITH ORDINALITY AS bytes (byte, place)),
                        '(?:{kept})+|{replaced}|..', 'g') WITH ORDINALITY AS pieces (piece, place)
$$;
GRANT EXECUTE ON FUNCTION readable(text), text_of_bytes(text) TO PUBLIC;
)sql";

/// The text of a cell, which may have been written as a list of its bytes.
std::string text_in_json_row(std::string_view row, int cell) {
    return fmt::format(
        R"(CASE json_typeof({0}->{1}) WHEN 'array' THEN text_of_bytes({0}->>{1}) ELSE {0}->>{1} END)", row,
        cell);
}

}  // namespace

std::string central_record_views(Repertoire repertoire) {
    const bool is_narrow = repertoire == Repertoire::narrow;
    const std::string replacement = is_narrow ? R"(\ufffd)" : "\uFFFD";

    // Well-formed UTF-8, and the starts of it.
    const std::string ascii = "0[1-9a-f]|[1-7].";
    const auto longer = fmt::format(
        "c[2-9a-f]{0}|d.{0}|e0[ab].{0}|e[1-9a-cef]{0}{0}|ed[89].{0}|f0[9ab].{0}{0}|f[1-3]{0}{0}{0}|f48.{0}{"
        "0}",
        "[89ab].");
    const auto cut_short =
        fmt::format("e0[ab].|e[1-9a-cef]{0}|ed[89].|(?:f0[9ab].|f[1-3]{0}|f48.)(?:{0})?", "[89ab].");

    // OFFSET 0 keeps the record from being parsed again for each column.
    constexpr const char* views = R"sql(
CREATE OR REPLACE VIEW runs AS
    SELECT id, {} AS procedure, {} AS serial, {} AS operator, {} AS fixture, r->>5 = '1' AS simulated,
           {} AS started, readable({})::json AS header, {} AS verdict, digest
    FROM links, LATERAL (SELECT readable(rows)::json->'runs'->0 AS r OFFSET 0) AS first WHERE NOT is_note;
CREATE OR REPLACE VIEW measurements AS
    SELECT id, (m->>0)::integer AS step, (m->>1)::integer AS attempt, readable({})::json AS measurement
    FROM links, json_array_elements(readable(rows)::json->'measurements') AS m;
)sql";
    const auto cell = text_in_json_row;
    return fmt::format(fmt::runtime(readable_json_function), fmt::arg("replacement", replacement),
                       fmt::arg("parallel", is_narrow ? "" : "PARALLEL SAFE"),
                       fmt::arg("foreign", is_narrow ? spell_out_foreign_escapes : "")) +
           fmt::format(fmt::runtime(text_of_bytes_function), fmt::arg("replacement", replacement),
                       fmt::arg("kept", is_narrow ? ascii : ascii + "|" + longer),
                       fmt::arg("replaced", is_narrow ? longer + "|" + cut_short : cut_short)) +
           fmt::format(views, cell("r", 1), cell("r", 2), cell("r", 3), cell("r", 4), cell("r", 6),
                       cell("r", 7), cell("r", 8), cell("m", 3));
}

}  // namespace calstation
