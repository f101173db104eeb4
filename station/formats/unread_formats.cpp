#include "station/formats/unread_formats.hpp"

#include <algorithm>
#include <vector>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/text_decoder.hpp"

namespace calstation {
namespace {

/// Bytes that a format has at a place.
struct FormatMark {
    std::string_view bytes;
    std::size_t at = 0;
};

/// A format is known by any of its marks. One that has none to rely on is known by its ending.
struct UnreadFormat {
    std::string_view name;
    std::string_view instead;
    std::vector<FormatMark> marks;
    std::vector<std::string_view> endings;
};

const std::vector<UnreadFormat>& unread_formats() {
    constexpr std::string_view from_scope = "save the waveform as CSV on the oscilloscope";
    static const std::vector<UnreadFormat> all = {
        {"a BIOPAC .acq file", "in AcqKnowledge, save it as text or EDF", {}, {".acq"}},
        {"a LabChart file",
         "export it as LabChart text or EDF",
         {{"CFWB"}},
         {".adicht", ".adidat", ".adibin"}},
        {"a PicoScope .psdata file", "in PicoScope, save it as CSV", {}, {".psdata"}},
        {"a Keysight binary waveform", from_scope, {{"AG01"}, {"AG03"}, {"AG10"}}},
        {"a Rigol binary waveform", from_scope, {{"RG01"}, {"RG03"}, {"\xA5\xA5"}, {"\x01\xFF\xFF\xFF"}}},
        {"a Tektronix binary waveform", from_scope, {{":WFM#", 2}, {":WFMP"}, {":WFMO"}}, {".isf"}},
        {"a LeCroy .trc waveform", from_scope, {{"WAVEDESC"}, {"WAVEDESC", 11}}, {".trc"}},
        {"a MATLAB .mat file",
         "write its data as CSV, with writematrix",
         {{"MATLAB 5.0"}, {"MATLAB 7.3"}},
         {".mat"}},
        {"an HDF5 file", "export its data as CSV", {{"\x89HDF"}}},
        {"an .xls workbook, or one with a password",
         "save it as .xlsx with no password, or as CSV",
         {{"\xD0\xCF\x11\xE0"}}},
        {"a PDF document", "copy its table into a spreadsheet, and save that", {{"%PDF-"}}},
        {"a packed file",
         "unpack it first",
         {{"\x1F\x8B"},
          {"7z\xBC\xAF"},
          {"Rar!\x1A"},
          {"\xFD"
           "7zXZ"}}},
        {"a picture",
         "save the data as CSV, in place of the screen",
         {{"\x89PNG"}, {"\xFF\xD8\xFF"}},
         {".bmp"}},
        {"a binary waveform, perhaps of a Siglent, Rigol or Tektronix oscilloscope",
         from_scope,
         {},
         {".bin", ".wfm"}}};
    return all;
}

bool is_binary(std::string_view bytes, const std::string& ending) {
    if (bytes.find('\0') == std::string_view::npos) return false;
    // LabChart's files begin with a sentence in UTF-16, and BIOPAC's with small numbers that look like it.
    return !is_utf16(bytes) || !(bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) ||
           ending == ".adicht";
}

}  // namespace

void refuse_unread_format(const Bytes& bytes) {
    const auto beginning = bytes.read(0, 4096);
    const auto ending = lower(std::filesystem::path(bytes.name()).extension().string());
    const auto has_mark = [&](const FormatMark& mark) {
        return beginning.size() > mark.at &&
               std::string_view(beginning).substr(mark.at).starts_with(mark.bytes);
    };
    for (const auto& format : unread_formats()) {
        if (std::ranges::any_of(format.marks, has_mark) ||
            (std::ranges::count(format.endings, ending) > 0 && is_binary(beginning, ending)))
            fail(Cause::input, "{} is {}, which calstation does not read; {}", bytes.name(), format.name,
                 format.instead);
    }
}

}  // namespace calstation
