#include "reports/labels/drawing/symbol.hpp"

#include <zint.h>

#include <algorithm>
#include <memory>

#include "station/core/error.hpp"
#include "station/core/letters.hpp"

namespace calstation::label {
namespace {

constexpr int eci_of_utf8 = 26;

/// Gives the symbol its name and its quiet zone, and zint its options.
Symbol prepare_symbol(Symbology symbology, zint_symbol& zint) {
    if (symbology == Symbology::code128) {
        zint.symbology = BARCODE_CODE128;
        return {"Code 128", {}, 10};
    }
    if (symbology == Symbology::qr) {
        zint.symbology = BARCODE_QRCODE;
        zint.option_1 = 2;  // level M of error correction
        return {"QR code", {}, 4};
    }
    zint.symbology = BARCODE_DATAMATRIX;
    zint.option_3 = DM_SQUARE;
    return {"Data Matrix", {}, 2};  // one module would do, but ink spreads
}

}  // namespace

Symbol encode(Symbology symbology, const std::string& content) {
    const std::unique_ptr<zint_symbol, decltype(&ZBarcode_Delete)> zint(ZBarcode_Create(), ZBarcode_Delete);
    if (!zint) throw std::bad_alloc();
    auto symbol = prepare_symbol(symbology, *zint);
    if (std::ranges::any_of(content, [](unsigned char byte) { return byte > 0x7F; })) {
        // Code 128 has a shift to Latin-1, but scanners do not agree on it.
        if (symbology == Symbology::code128) {
            fail(Cause::input,
                 R"(Code 128 carries only ASCII, and so not '{}'; use symbology = "datamatrix" or "qr")",
                 first_bytes(content, 100));
        }
        zint->eci = eci_of_utf8;
    }
    zint->input_mode = DATA_MODE;
    const auto* bytes = reinterpret_cast<const unsigned char*>(content.data());
    const int status = ZBarcode_Encode(zint.get(), bytes, static_cast<int>(content.size()));
    if (status == ZINT_ERROR_TOO_LONG) {
        fail(Cause::input, "{} bytes are too many for a {}; shorten the layout's content{}", content.size(),
             symbol.name, symbology == Symbology::code128 ? R"(, or use symbology = "datamatrix")" : "");
    }
    if (status >= ZINT_ERROR) fail(Cause::input, "cannot make the {}: {}", symbol.name, zint->errtxt);
    symbol.rows.resize(static_cast<std::size_t>(zint->rows));
    for (std::size_t y = 0; y < symbol.rows.size(); ++y) {
        for (int x = 0; x < zint->width; ++x)
            symbol.rows[y].push_back(((zint->encoded_data[y][x / 8] >> (x % 8)) & 1) != 0);
    }
    return symbol;
}

}  // namespace calstation::label
