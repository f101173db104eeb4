#include "station/formats/encoding.hpp"

#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/formats/text_decoder.hpp"

namespace calstation {

std::string decode_text(std::string_view bytes, const std::string& name) {
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0"))
        fail(Cause::input, "{} is a workbook or an archive, but plain text is needed here", name);
    return TextDecoder({std::string(bytes), name}, "").whole();
}

std::string read_text(const std::filesystem::path& path) {
    return decode_text(read_file(path), path.string());
}

}  // namespace calstation
